"""IV.13: the single scenario in which all risks strike at once and cost the basic SCR (SCR.2)."""

from collections.abc import Iterator, Mapping

from qis_workbook.authoring import (
    BLANK,
    RATE,
    RATIO,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Table,
    given,
    total,
    where,
)
from qis_workbook.studies.qis5.charges import Part
from qis_workbook.studies.qis5.curves import WAYS, Curve
from qis_workbook.studies.qis5.participations import EQUITY_CLASSES
from qis_workbook.studies.qis5.spread import SPREAD_RATINGS

_SHOCK = RATIO.shown_to(2)
# Each risk, and the parameters that its weight scales.
_SCALED = {
    "market.interest_down": ("market.interest.least_fall",),
    "market.spread": ("market.spread.derivative_narrowing", "market.spread.covered_factor"),
    "market.property": ("market.property.shock",),
    "market.currency": ("market.currency.shock",),
    "market.illiquidity": ("market.illiquidity.shock",),
    "default.type2": ("default.type2_factor", "default.overdue_factor"),
    "life.mortality": ("life.mortality.shock",),
    "life.longevity": ("life.longevity.shock",),
    "life.disability": (
        "life.disability.first_shock",
        "life.disability.later_shock",
        "life.disability.recovery_shock",
    ),
    "life.lapse": ("life.lapse.shock", "life.lapse.retail_shock", "life.lapse.non_retail_shock"),
    "life.expense": ("life.expense.shock", "life.expense.inflation_shock"),
    "life.revision": ("life.revision.shock",),
    "life.cat": ("life.cat.shock",),
}


def equivalent_scenario(
    sheet: Sheet, p: Parameters, modules: Mapping[str, Part], intangible: Cell, curve: Curve
) -> None:
    note = "Where no shock is listed below, scale the risk's own shock, or its loss, by its overall weight."
    table = sheet.table("equivalent", "Weights", ref="SCR.2", note=note)
    weights = dict(_weights(table, modules))
    row = table.row("intangible", "Intangible asset risk")
    charge = row.derived("charge", "", intangible)
    shares = [*(table.row(name)["contribution"] for name in modules), row.derived("contribution", "", charge)]
    table.row("total", "Basic SCR").result("contribution", "", total(shares))

    note = "For lapse, each currency and credit derivatives, apply only the scenario that gave the charge."
    scaled = sheet.table("equivalent.shock", "Shocks", ref="SCR.2", note=note)
    for name, label, shock, risk in _standard_shocks(p):
        row = scaled.row(name, label)
        standard = row.derived("standard", "Standard shock", shock, _SHOCK)
        row.result("scaled", "In the equivalent scenario", standard * weights[risk], _SHOCK)

    _interest_rates(sheet, curve, {way: weights[f"market.interest_{way}"] for way in WAYS})


def _interest_rates(sheet: Sheet, curve: Curve, weights: Mapping[str, Cell]) -> None:
    note = "A rate falls by at least the scaled least fall above, which the last column allows for."
    table = sheet.table("equivalent.interest", "Interest rates", ref="SCR.2", note=note)
    relative = table.column("value", "Relative change", prefix="equivalent.interest")
    resulting = table.column("rate", "First currency: rate in the scenario", prefix="equivalent.rate")
    for n, maturity in enumerate(curve.shocks.maturities):
        year, rate = maturity.row, curve.rates[n]
        relative.result(
            year.code, year.label, total(weights[way] * curve.shocks.by_way[way][n] for way in WAYS), _SHOCK
        )
        moved = total(weights[way] * (curve.shocked[way][n] - rate) for way in WAYS)
        resulting.result(year.code, year.label, where(given(rate), rate + moved, BLANK), RATE.shown_to(3))


def _weights(
    table: Table, parts: Mapping[str, Part], path: str = "", above: Cell | None = None
) -> Iterator[tuple[str, Cell]]:
    """Add a row for each part and, below it, for its own parts. Yields each row's overall weight."""
    for name, part in parts.items():
        row = table.row(path + name, "  " * path.count(".") + part.weight.row.label)
        charge = row.derived("charge", "Gross charge", part.charge.gross)
        own = row.derived("own_weight", "Weight within its level", part.weight)
        overall = row.derived("weight", "Overall weight", own if above is None else own * above, RATIO)
        row.derived("contribution", "Share of the basic SCR", overall * charge)
        yield path + name, overall
        yield from _weights(table, part.charge.parts, f"{path}{name}.", overall)


def _standard_shocks(p: Parameters) -> Iterator[tuple[str, str, Expr, str]]:
    """The code, label and size of each shock, and the risk whose weight scales it."""
    for name, shock in p.series("market.equity.base_shock", EQUITY_CLASSES).items():
        risk = f"market.equity.{name}"
        yield risk, f"Fall in {name} equity", shock + p["market.equity.symmetric_adjustment"], risk
        yield (
            f"{risk}.strategic",
            f"Fall in strategic participations, {name}",
            p["market.equity.strategic_shock"],
            risk,
        )
    for series in ("bond_factor", "government_factor", "derivative_widening"):
        for cell in p.series(f"market.spread.{series}", SPREAD_RATINGS).values():
            yield cell.key, f"{cell.table.title}, {cell.row.label}", cell, "market.spread"
    for risk, keys in _SCALED.items():
        for key in keys:
            yield key, p[key].row.label, p[key], risk
