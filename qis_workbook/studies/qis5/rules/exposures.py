"""Each asset of the balance sheet is stressed somewhere, and nothing is stressed that is not held."""

from qis_workbook.authoring import (
    Cell,
    Exposure,
    Expr,
    StudyBuilder,
    expect_near,
    given,
    maximum,
    minimum,
    require_charges,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.completeness import stressed
from qis_workbook.studies.common.figures import Figures, row_of
from qis_workbook.studies.common.rules import expect_fit
from qis_workbook.studies.qis5.balance_sheet import BONDS

_DERIVATIVES = ("calls", "puts", "swaps", "forwards")
_INDIRECT = ("funds", "other_investments", "structured_notes")
# The items that may stand under each risk, beside those that are looked through.
_ROOM = {
    "global": ("listed_equities",),
    "other": ("listed_equities", "unlisted_equities"),
    "property": ("property", "own_property"),
    "bonds": ("corporate_bonds", "deposits", "unsecured_loans", "secured_loans"),
    "structured": ("asset_backed",),
    "derivatives": (*_DERIVATIVES, "futures"),
    "banks": ("cash", "cedant_deposits", "deposits", "receivables", "other_recoverables"),
    "receivables": ("receivables", "unsecured_loans", "policy_loans", "other_assets"),
    "mortgages": ("secured_loans",),
    "reinsurers": ("receivables", "other_recoverables"),
}
# Holdings that are small enough to pass for those of ring-fenced funds.
_BESIDE_FUNDS = (
    ("other", "market.equity.other", "unlisted_equities"),
    ("property", "market.property", "property"),
    ("receivables", "default.type2", "receivables"),
)
# Where a finding on the whole list of counterparties stands. At its first row, it would bear that row's name.
_ALL_NAMES = "default.type1.formula"


def expect_exposures(study: StudyBuilder, f: Figures) -> None:
    owed = f.like("default.type1.r*.exposure")
    derivatives = sum_where(f.like("default.type1.r*.kind"), "derivative", owed)
    entered = {
        "global": f["market.equity.global.exposure"],
        "other": f["market.equity.other.exposure"],
        "property": f["market.property.exposure"],
        "bonds": f["market.spread.bonds.total.value"] + f["market.spread.covered.aaa.value"],
        "structured": f["market.spread.structured.value"],
        "derivatives": derivatives,
        "banks": f.sum("default.type1.r*.cash"),
        "receivables": f.sum("default.type2.receivables.exposure", "default.type2.overdue.exposure"),
        "mortgages": f.sum("default.type2.residential.exposure", "default.type2.commercial.exposure"),
        "reinsurers": total(owed) - derivatives,
    }
    ceded = maximum(0, f.sum("provisions.life.total.recoverable", "provisions.ceded.total.recoverable"))
    require_charges(study, _charges(f, entered))
    assets = f.held("assets")
    for name, items in _ROOM.items():
        more = ceded if name == "reinsurers" else f.held(*_INDIRECT)
        at = f[_ALL_NAMES] if name in ("banks", "reinsurers", "derivatives") else None
        expect_fit(study, entered[name], f.held(*items) + more, limit="coverage.most", at=at, when=assets > 0)
    direct = f.held(
        "listed_equities", "unlisted_equities", "property", "own_property", "corporate_bonds", "asset_backed"
    )
    beyond = total(entered[name] for name in ("global", "other", "property", "bonds", "structured")) - direct
    funds = f["balance.qis5.funds"]
    expect_fit(
        study, maximum(0, beyond), funds, limit="coverage.funds", at=funds, when=(funds > 0) & (beyond >= 0)
    )
    for name, scenario, item in _BESIDE_FUNDS:
        is_due = (f["ring_fenced.total.scr"] > 0) & ~given(f[f"{scenario}.nav_change"])
        expect_fit(study, entered[name], f.held(item), limit="coverage.least", when=is_due)
    _expect_protection(study, f)


def _charges(f: Figures, entered: dict[str, Expr]) -> dict[Expr, list[Exposure]]:
    held, fenced = f.held, f["ring_fenced.total.scr"]
    note = "These figures only serve the checks. A ΔNAV covers what it can revalue, up to all the assets."
    table = f["balance.qis5.assets"].table.sheet.table(
        "balance.covered", "What the risk sheets cover", note=note
    )
    # What ring-fenced funds hold is on no risk sheet. Their SCR tells about how much that can be.
    in_funds = {
        module: table.derived(
            f"ring_fenced_{module}", f"Allowed for ring-fenced funds, under {module} risk", times * fenced
        )
        for module, times in (("market", 5), ("default", 2))
    }

    def risk(name: str, at: str, rate: float, *amounts: Expr, slack: float = 0.02) -> Exposure:
        code = name.partition(" on ")[0].replace(" ", "_")
        shown = table.derived(code, name[0].upper() + name[1:], total(amounts))
        return Exposure(name, [shown, in_funds[at.partition(".")[0]]], rate, slack, f[at])

    def revalued(scenario: str, name: str, rate: Expr | float, own: Expr) -> Expr:
        row = row_of(f[f"market.{scenario}.nav_change"])
        return stressed(row, entered[name], maximum(0, row["loss"] - row["formula"]) / rate, own)

    def unless_revalued(scenario: str, amount: Expr) -> Expr:
        listed = amount if isinstance(amount, Cell) else f[f"{scenario}.formula"]
        return where((f[f"{scenario}.nav_change"] < 0) & (listed <= 0), held("assets"), amount)

    indirect = table.derived("indirect", "Investments that are looked through", held(*_INDIRECT))
    listed, unlisted = held("listed_equities"), held("unlisted_equities")
    buildings, further = held("property", "own_property"), f.sum("default.type1.further.*.lgd")
    equity, other_equity = (
        risk(
            f"{name} equity risk on IV.1",
            f"market.equity.{name}.exposure",
            0.4,
            revalued(f"equity.{name}", name, f[f"market.equity.{name}.shock"], own + indirect),
        )
        for name, own in (("global", listed), ("other", unlisted))
    )
    realty = risk(
        "property risk on IV.1",
        "market.property.exposure",
        0.25,
        revalued("property", "property", f["market.property.shock"], buildings + indirect),
    )
    spread = risk(
        "spread risk on IV.2",
        "market.spread.bonds.total.value",
        0.2,
        revalued("spread.bonds", "bonds", 0.01, held("corporate_bonds")),
        5 * fenced,
        slack=0.03,
    )
    structured = risk(
        "structured credit on IV.2",
        "market.spread.structured.value",
        0.4,
        unless_revalued("market.spread.structured", entered["structured"]),
    )
    # Of further names only the LGD is known, which is about half of a recoverable.
    banks, reinsurers, hedges = (
        risk(
            f"{name} on IV.4",
            _ALL_NAMES,
            0.15,
            unless_revalued("default.type1", entered[name] + times * further),
            slack=0.05,
        )
        for name, times in (("banks", 1), ("reinsurers", 2), ("derivatives", 1))
    )
    receivables, mortgages = (
        risk(
            f"{name} on IV.4",
            f"default.type2.{row}.exposure",
            0.15,
            unless_revalued("default.type2", entered[name]),
        )
        for name, row in (("receivables", "receivables"), ("mortgages", "residential"))
    )
    has_scenarios = given(*f.like("market.interest_*.nav_change"))
    earning, owing = (
        risk(
            f"interest rate risk of {side} on IV.1",
            value.key,
            0.1,
            where(has_scenarios, held(side), value),
            slack=0.05,
        )
        for side, value in zip(("assets", "liabilities"), f.like("market.interest.*.value"), strict=True)
    )
    shares = Exposure("participations on III.1", [f["participations.total.value"]], 0.4)
    debtors = receivables | banks
    anything = equity | other_equity | realty | spread | structured | debtors
    # A fund may hold exempt governments, of which only the value under interest rate risk tells.
    rated = f["market.interest.assets.value"]
    exempt = where(given(rated), maximum(0, rated - held(*BONDS)), held("funds"))
    linked = f.sum("provisions.life.linked.*.net")
    best = f.sum("provisions.life.total.net", "provisions.line.total.net") - linked
    rest = table.derived(
        "funds", "Funds that are not of exempt bonds", held("funds") - minimum(held("funds"), exempt)
    )
    ceded = [*f.amounts("balance.qis5.recoverables.*"), held("calculated.recoverables")]
    return {
        held("own_property"): [realty],
        held("property"): [realty],
        held("participations"): [shares],
        listed: [equity | other_equity],
        unlisted: [other_equity],
        held("government_bonds"): [earning],
        held("asset_backed"): [structured, earning],
        held("corporate_bonds"): [spread, earning],
        held("structured_notes"): [anything],
        rest: [anything],
        maximum(0, held(*_DERIVATIVES) - held("financial_liabilities")): [hedges | banks],
        held("deposits"): [spread | banks],
        held("other_investments"): [anything],
        held("cedant_deposits"): [debtors],
        held("unsecured_loans"): [spread | receivables],
        held("secured_loans"): [mortgages | spread],
        **{share: [reinsurers] for share in ceded},
        -minimum(held("reinsurer_deposits"), maximum(0, total(ceded))): [reinsurers],
        held("other_recoverables"): [reinsurers | debtors],
        held("receivables"): [reinsurers | debtors],
        held("cash"): [banks],
        maximum(0, minimum(held("provisions"), best)): [owing],
    }


def _expect_protection(study: StudyBuilder, f: Figures) -> None:
    exposed, mitigation = f.sum("default.type1.r*.exposure"), f.sum("default.type1.r*.mitigation")
    charges = f.sum("scr.market", "scr.life", "scr.health", "scr.nonlife")
    collateral, at = f.sum("default.type1.r*.collateral"), f[_ALL_NAMES]
    expect_near(study, mitigation, 5 * abs(exposed) + charges, limit="default.mitigation", at=at)
    expect_near(study, collateral, abs(exposed) + mitigation, limit="default.collateral", at=at)
    assets = f.held("assets")
    for figure in (f.sum("default.type1.further.*.lgd"), f["default.type1.loss"], f["default.type2.loss"]):
        expect_near(study, figure, assets, limit="default.loss", when=assets > 0)
    for kind in ("residential", "commercial"):
        collateral, loans = (f[f"default.type2.{kind}.{name}"] for name in ("collateral", "exposure"))
        expect_near(study, collateral, loans, limit="default.mortgage_collateral", when=loans > 0)
