"""III.2: the items of own funds, by tier (OF.1 to OF.4)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    any_given,
    at_most,
    maximum,
    nonzero,
    total,
    where,
)
from qis_workbook.studies.common.blocks import margin_over
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE

DATED_NOT_GRANDFATHERED = Rule(
    "consistency.grandfathering",
    Severity.ERROR,
    "Only an undated instrument can be grandfathered into tier 1. A dated one goes into tier 2.",
)

_TIERS = {"tier1": "Tier 1", "tier2": "Tier 2", "tier3": "Tier 3"}
_EQUITY = {
    "share_capital": (
        "Ordinary share capital, net of own shares: paid up (tier 1), called up (tier 2)",
        2,
        AMOUNT,
    ),
    "initial_fund": ("Initial fund: paid up (tier 1), called up (tier 2)", 2, AMOUNT),
    "share_premium": ("Share premium account", 1, AMOUNT),
    "retained_earnings": ("Retained earnings, net of foreseeable dividends", 1, MONEY),
    "other_reserves": ("Other reserves of the accounts", 1, MONEY),
    "surplus_funds": ("Surplus funds", 1, AMOUNT),
    "other": ("Other items within the excess of assets over liabilities", 3, AMOUNT),
}
_TERMS = {"dated": "dated", "callable": "undated, with a call option", "perpetual": "undated, not redeemable"}
_INSTRUMENTS = {
    f"{name}.{term}": f"{label}: {words}"
    for name, label in (
        ("preference", "Preference shares"),
        ("subordinated", "Subordinated liabilities"),
        ("members", "Subordinated member accounts"),
    )
    for term, words in _TERMS.items()
}
_ANCILLARY = {
    "uncalled": "Share capital or initial fund that is not called up",
    "letters_of_credit": "Letters of credit and guarantees",
    "member_calls": "Calls on members",
    "other": "Other binding commitments",
}
_FUTURE_PREMIUMS = {"life": "Life", "health": "Health", "nonlife": "Non-life"}


def basic_items(study: StudyBuilder, sheet: Sheet, bases: Mapping[str, Line]) -> Line:
    """The excess of assets over liabilities, item by item. Returns its total in each tier."""
    table = sheet.table("capital.item", "Basic own funds, other than capital instruments", ref="OF.1")
    for name, (label, tiers, value_type) in _EQUITY.items():
        for tier in list(_TIERS)[:tiers]:
            table.row(name, label).input(tier, _TIERS[tier], value_type)
    listed = total(cell for tier in _TIERS for cell in table.down(tier))
    profit = _profit_in_future_premiums(study, sheet)
    table.row("future_premiums", "Expected profit in future premiums").derived("tier1", "", profit)
    reserve = _reconciliation_reserve(sheet, bases, listed, profit)
    table.row("reconciliation", "Reconciliation reserve").derived("tier1", "", reserve)
    return table.total_row(*_TIERS)


def _profit_in_future_premiums(study: StudyBuilder, sheet: Sheet) -> Cell:
    note = "Regular-premium business only. Take the homogeneous groups whose future premiums are profitable."
    table = sheet.table("capital.future_premiums", "Expected profit in future premiums", note=note)
    for name, label in _FUTURE_PREMIUMS.items():
        row = table.row(name, label)
        base = row.input("best_estimate", "Best estimate", MONEY)
        paid_up = row.input("paid_up", "The same with every contract paid up", MONEY)
        row.derived("profit", "Expected profit", maximum(0, margin_over(paid_up, base)))
        study.require(paid_up, because=base)
        study.require(base, because=paid_up)
    return table.total_row("profit")["profit"]


def _reconciliation_reserve(sheet: Sheet, bases: Mapping[str, Line], listed: Expr, profit: Cell) -> Cell:
    note = "It brings the items to the QIS5 excess of assets over liabilities on II.1, less the dividends."
    table = sheet.table("capital.reconciliation", "Reconciliation reserve", note=note)
    qis5, accounts = bases["qis5"], bases["accounting"]
    is_valued = nonzero(qis5["assets"])

    def revalued(name: str) -> Expr:
        return where(is_valued, qis5[name] - accounts[name], 0)

    assets = table.derived("assets", "Adjustments to assets", revalued("assets"))
    provisions = table.derived("provisions", "Adjustments to technical provisions", -revalued("provisions"))
    others = table.derived(
        "liabilities", "Adjustments to other liabilities", -revalued("liabilities") - provisions
    )
    rest = table.derived(
        "other",
        "Equity of the accounts that is not listed above",
        where(is_valued, accounts["net_assets"] - listed, 0),
    )
    dividends = table.input(
        "dividends", "Less: foreseeable dividends, and own shares among the assets", AMOUNT
    )
    expected = table.derived("future_premiums", "Less: expected profit in future premiums", profit)
    reserve = total((assets, provisions, others, rest)) - dividends - expected
    return table.result("total", "Reconciliation reserve", reserve)


def capital_instruments(study: StudyBuilder, sheet: Sheet, balance: Line) -> Line:
    """Returns the total in each tier: `tierN`, and `grandfathered_tierN.used`."""
    note = "An instrument whose row is blank under grandfathering keeps its tiers."
    table = sheet.table("capital.instrument", "Other paid-in capital instruments", ref="OF.4", note=note)
    for name, label in _INSTRUMENTS.items():
        row = table.row(name, label)
        plain = [row.input(tier, heading, AMOUNT) for tier, heading in _TIERS.items()]
        moved = [
            row.input(f"grandfathered_{tier}", f"{heading}, grandfathered", AMOUNT)
            for tier, heading in _TIERS.items()
        ]
        for before, after in zip(plain, moved, strict=True):
            row.derived(
                f"{after.column.code}.used",
                f"{after.column.label}, as used",
                where(any_given(moved), after, before),
            )
        if name.endswith(".dated"):
            study.check(DATED_NOT_GRANDFATHERED, at_most(moved[0], plain[0]), at=moved[0])
    bases = (list(_TIERS), [f"grandfathered_{tier}.used" for tier in _TIERS])
    last = table.total_row(*bases[0], *bases[1])
    for columns in bases:
        is_within = at_most(total(last[column] for column in columns), balance["subordinated"])
        detail = "The instruments must stand among the QIS5 liabilities on II.1, or they count twice."
        study.check(
            PART_WITHIN_WHOLE, is_within, at=last[columns[0]], when=nonzero(balance["assets"]), detail=detail
        )
    return last


def ancillary_items(sheet: Sheet) -> Line:
    table = sheet.table("capital.ancillary", "Ancillary own funds, as approved by the supervisor", ref="OF.1")
    for name, label in _ANCILLARY.items():
        for tier in ("tier2", "tier3"):
            table.row(name, label).input(tier, _TIERS[tier], AMOUNT)
    return table.total_row("tier2", "tier3")
