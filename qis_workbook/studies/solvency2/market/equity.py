"""Equity risk (Art. 168 to 172) and property risk (Art. 174)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    SHARE,
    Cell,
    Parameters,
    Rule,
    Severity,
    Sheet,
    aggregate,
    equals,
    expect_within,
    held_within,
    nonzero,
    total,
)
from qis_workbook.studies.solvency2.charges import Charge, workings_column
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.market.revaluations import Scenarios
from qis_workbook.studies.solvency2.market.template import charged

TYPES = {
    "type1": "Type 1 equities",
    "type2": "Type 2 equities",
    "corporate": "Infrastructure corporate equities",
    "project": "Infrastructure project equities",
}
ADJUSTMENT_HELD = Rule(
    "plausibility.symmetric-adjustment",
    Severity.NOTE,
    "The symmetric adjustment is beyond the law's limit, and the limit is used instead.",
)
ADJUSTMENT_AT_OLD_LIMIT = Rule(
    "plausibility.former-limit",
    Severity.WARNING,
    "10% was the limit of the symmetric adjustment until 2027. Enter the figure before that limit.",
)

_REDUCED = {"strategic": "Art. 171", "long_term": "Art. 171a", "duration_based": "Art. 170"}
_ADJUSTMENT = RATIO.within(-0.5, 0.5).shown_to(2)
_FORMER_LIMIT = 0.1


def equity_risk(scenarios: Scenarios, sheet: Sheet, p: Parameters) -> Charge:
    adjustment = _symmetric_adjustment(scenarios, sheet, p)
    table = sheet.table("market.equity.types", "Equity shocks", prefix="market.equity", ref="Art. 169")
    base = p.series("market.equity.base_shock", TYPES)
    weights = p.series("market.equity.adjustment_weight", TYPES)
    charges = {}
    for name, label in TYPES.items():
        shock = base[name] + weights[name] * adjustment
        shown = table.row(name, label).derived(
            "shock", "Shock on ordinary holdings", shock, SHARE.shown_to(2)
        )
        charges[name] = _one_type(scenarios, p, name, shown)

    ordinary = [scenarios.template.row(f"equity.{name}.ordinary")["exposure"] for name in TYPES]
    scenarios.study.require(adjustment.table["symmetric_adjustment"], because=ordinary)
    matrix = p.matrix("market.equity.correlation", TYPES)
    gross = aggregate(matrix, {n: c.gross for n, c in charges.items()}, workings_column(table, "gross"))
    net = aggregate(matrix, {n: c.net for n, c in charges.items()}, workings_column(table, "net"))
    return charged(scenarios.template.row("equity"), gross, net, "Art. 168(4)")


def _symmetric_adjustment(scenarios: Scenarios, sheet: Sheet, p: Parameters) -> Cell:
    note = "EIOPA publishes it each month. Enter it before its limit, and it serves under either law."
    table = sheet.table(
        "market.equity.adjustment", "Symmetric adjustment", prefix="market.equity", ref="Art. 172", note=note
    )
    entered = table.input("symmetric_adjustment", "Symmetric adjustment at the reporting date", _ADJUSTMENT)
    limit = p["market.equity.adjustment_limit"]
    scenarios.study.check(ADJUSTMENT_HELD, abs(entered) <= limit, at=entered)
    if Change.SYMMETRIC_ADJUSTMENT in scenarios.context.law:
        scenarios.study.check(ADJUSTMENT_AT_OLD_LIMIT, ~equals(abs(entered), _FORMER_LIMIT), at=entered)
    expect_within(scenarios.study, abs(entered), limit="market.symmetric_adjustment", when=nonzero(entered))
    used = held_within(entered, -limit, limit)
    return table.derived("symmetric_adjustment.used", "Within its limits", used, _ADJUSTMENT)


def _one_type(scenarios: Scenarios, p: Parameters, name: str, shock: Cell) -> Charge:
    template, key, label = scenarios.template, f"equity.{name}", TYPES[name]
    rows = [template.row(f"{key}.ordinary")]
    ordinary = rows[0].input("exposure", "", AMOUNT, ref="Art. 168")
    gain = scenarios.derivatives(key, label, shock, "Art. 169") if name in ("type1", "type2") else None
    after = scenarios.assets_after(key, label, ordinary, shock * ordinary, "Art. 169", gain)
    rows[0].derived("assets_after", "", after, ref="Art. 169")
    for kind, ref in _REDUCED.items():
        if f"{key}.{kind}" in template.rows:
            rows.append(row := template.row(f"{key}.{kind}"))
            exposure = row.input("exposure", "", AMOUNT, ref=ref)
            row.derived("assets_after", "", exposure * (1 - p[f"market.equity.{kind}_shock"]), ref=ref)
    for column in ("exposure", "assets_after"):
        template.row(key).derived(column, "", total(row[column] for row in rows), ref="Art. 169")
    return scenarios.charge(key, label, "Art. 169")


def property_risk(scenarios: Scenarios, p: Parameters) -> Charge:
    exposure = scenarios.template.row("property").input("exposure", "", AMOUNT, ref="Art. 174")
    shock = p["market.property.shock"]
    gain = scenarios.derivatives("property", "Property", shock, "Art. 174")
    return scenarios.fall("property", "Property", shock * exposure, "Art. 174", gain=gain)
