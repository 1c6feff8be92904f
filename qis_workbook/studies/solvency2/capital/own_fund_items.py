"""V.5: basic and ancillary own funds by tier, and the reconciliation reserve: the upper part of S.23.01."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    Line,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    maximum,
    total,
)
from qis_workbook.studies.solvency2.templates import code_table

TIERS = {
    "tier1_unrestricted": "Tier 1, unrestricted",
    "tier1_restricted": "Tier 1, restricted",
    "tier2": "Tier 2",
    "tier3": "Tier 3",
}
TIER_CODES = {name: f"C00{n}0" for n, name in enumerate(("total", *TIERS), 1)}
UNRESTRICTED, RESTRICTED, TIER2, TIER3 = TIERS

_EQUITY, _HYBRID = (UNRESTRICTED, TIER2), (RESTRICTED, TIER2, TIER3)
# Each item's code, its label, and the tiers in which it is typed in.
_BASIC = {
    "share_capital": ("R0010", "Ordinary share capital, gross of own shares", _EQUITY),
    "share_premium": ("R0030", "Share premium on ordinary shares", _EQUITY),
    "initial_fund": ("R0040", "Initial fund or members' contributions of a mutual", _EQUITY),
    "member_accounts": ("R0050", "Subordinated mutual member accounts", _HYBRID),
    "surplus_funds": ("R0070", "Surplus funds", (UNRESTRICTED,)),
    "preference_shares": ("R0090", "Preference shares", _HYBRID),
    "preference_premium": ("R0110", "Share premium on preference shares", _HYBRID),
    "reconciliation": ("R0130", "Reconciliation reserve", ()),
    "subordinated": ("R0140", "Subordinated liabilities", _HYBRID),
    "deferred_taxes": ("R0160", "Net deferred tax assets", ()),
    "other": ("R0180", "Other items approved by the supervisor", tuple(TIERS)),
}
_ANCILLARY = {
    "share_capital": ("R0300", "Ordinary share capital, unpaid and uncalled", (TIER2,)),
    "initial_fund": ("R0310", "Initial fund or contributions, unpaid and uncalled", (TIER2,)),
    "preference_shares": ("R0320", "Preference shares, unpaid and uncalled", (TIER2, TIER3)),
    "subordinated": ("R0330", "Binding commitments to pay for subordinated liabilities", (TIER2, TIER3)),
    "letters_in_trust": ("R0340", "Letters of credit and guarantees under Dir. 96(2)", (TIER2,)),
    "letters_other": ("R0350", "Other letters of credit and guarantees", (TIER2, TIER3)),
    "shipowners_calls": ("R0360", "Calls on members under Dir. 96(3), first subparagraph", (TIER2,)),
    "member_calls": ("R0370", "Other calls on members", (TIER2, TIER3)),
    "other": ("R0390", "Other ancillary own funds", (TIER2, TIER3)),
}
_RESERVE_CODES = {
    "net_assets": "R0700",
    "own_shares": "R0710",
    "dividends": "R0720",
    "other_items": "R0730",
    "ring_fenced": "R0740",
    "reserve": "R0760",
    "future_profits.life": "R0770",
    "future_profits.nonlife": "R0780",
    "future_profits": "R0790",
}


def tiered_table(sheet: Sheet, code: str, title: str, ref: str, note: str | None = None) -> Table:
    table = sheet.table(code, title, ref=ref, status=Status.DOCUMENTED, note=note)
    for name, label in {"total": "Total", **TIERS}.items():
        table.column(name, label)
    return table


def add_across(row: Line, key: str | None = None) -> Cell:
    return row.derived("total", "", total(row[tier] for tier in TIERS if tier in row.cells), key=key)


def basic_items(study: StudyBuilder, sheet: Sheet, balance: Line, ring_fenced: Cell) -> Table:
    """The items before any deduction, which `basic_own_funds` then makes."""
    note = "Retained earnings and other reserves are not entered: the reconciliation reserve holds them."
    table = tiered_table(sheet, "capital.item", "Basic own funds", "Art. 69-77", note)
    _typed_items(table, _BASIC)

    extra = sheet.table("capital.further", "Further inputs", ref="Art. 70, 76")
    indirect = extra.input("indirect_shares", "Own shares held indirectly", AMOUNT)
    stated = extra.input(
        "tax_assets", "Net deferred tax assets, if not all liabilities can be set off", AMOUNT
    )
    taxes = extra.default(
        stated,
        maximum(0, balance["deferred_tax_assets"] - balance["deferred_tax_liabilities"]),
        "Net deferred tax assets, as used",
    )
    table.row("deferred_taxes").derived(TIER3, "", taxes)
    add_across(table.row("deferred_taxes"))

    # Subordinated liabilities count on top of the excess of assets; every other item is a part of it.
    others = total(
        table.row(name)["total"] for name in _BASIC if name not in ("reconciliation", "subordinated")
    )
    reserve = _reconciliation_reserve(
        study, sheet, balance["net_assets"], balance["own_shares"] + indirect, others, ring_fenced
    )
    table.row("reconciliation").derived(UNRESTRICTED, "", reserve)
    add_across(table.row("reconciliation"))
    return table


def basic_own_funds(study: StudyBuilder, table: Table, participations: Mapping[str, Expr]) -> Line:
    items = {tier: table.down(tier) for tier in TIERS}
    barred = table.row("barred", "Less: equity of the accounts that meets no tier's criteria").input(
        "total", "", AMOUNT
    )
    deducted = table.row("participations", "Less: financial participations", ref="Art. 68")
    for tier, amount in participations.items():
        deducted.derived(tier, "", amount)
    deducted.input(TIER3, "", AMOUNT)
    add_across(deducted)

    row = table.row("basic", "Basic own funds after deductions")
    for tier, key in zip(TIERS, (UNRESTRICTED, RESTRICTED, "tier2_basic", "tier3_basic"), strict=True):
        left = total(items[tier]) - deducted[tier]
        row.result(tier, "", left - barred if tier == UNRESTRICTED else left, key=f"capital.{key}")
    add_across(row, "capital.basic").is_result = True
    codes = {name: code for name, (code, *_) in _BASIC.items()}
    codes |= {"barred": "R0220", "participations": "R0230", "basic": "R0290"}
    code_table(study, table, "S.23.01", codes, TIER_CODES)
    return row


def ancillary_own_funds(study: StudyBuilder, sheet: Sheet) -> Line:
    table = tiered_table(sheet, "capital.ancillary", "Ancillary own funds, as approved", "Art. 74, 78")
    _typed_items(table, _ANCILLARY)
    row = table.row("all", "Ancillary own funds")
    for tier in (TIER2, TIER3):
        row.result(tier, "", total(table.down(tier)), key=f"capital.{tier}_ancillary")
    add_across(row).is_result = True
    codes = {name: code for name, (code, *_) in _ANCILLARY.items()}
    code_table(study, table, "S.23.01", codes | {"all": "R0400"}, TIER_CODES)
    return row


def _typed_items(table: Table, items: Mapping[str, tuple[str, str, tuple[str, ...]]]) -> None:
    for name, (_, label, tiers) in items.items():
        row = table.row(name, label)
        for tier in tiers:
            row.input(tier, "", AMOUNT)
        if tiers:
            add_across(row)


def _reconciliation_reserve(
    study: StudyBuilder, sheet: Sheet, net_assets: Cell, own_shares: Expr, others: Expr, ring_fenced: Cell
) -> Cell:
    table = sheet.table(
        "capital.reconciliation", "Reconciliation reserve", ref="Art. 70", status=Status.DOCUMENTED
    )
    excess = table.derived("net_assets", "Excess of assets over liabilities", net_assets)
    taken = [
        table.derived("own_shares", "Less: own shares, held directly and indirectly", own_shares),
        table.input("dividends", "Less: foreseeable dividends, distributions and charges", AMOUNT),
        table.derived("other_items", "Less: other basic own-fund items", others),
        table.derived("ring_fenced", "Less: surplus of ring-fenced funds", ring_fenced, ref="Art. 81"),
    ]
    reserve = table.result("reserve", "Reconciliation reserve", excess - total(taken))
    profits = [
        table.input(
            f"future_profits.{name}", f"  Expected profit in future premiums: {label}", MONEY, ref="Art. 260"
        )
        for name, label in (("life", "life"), ("nonlife", "non-life"))
    ]
    table.derived(
        "future_profits",
        "Expected profit in future premiums, for information",
        total(profits),
        ref="Art. 260",
    )
    code_table(study, table, "S.23.01", _RESERVE_CODES, "C0060")
    return reserve
