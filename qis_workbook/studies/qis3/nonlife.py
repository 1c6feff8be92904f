"""IV.5 and IV.6: non-life underwriting risk."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    NUMBER,
    RATIO,
    TEXT,
    Cell,
    Rule,
    Severity,
    Table,
    aggregate,
    equals,
    expect_listed_once,
    maximum,
    nonzero,
    sqrt,
    sum_of_products,
    sum_of_squares,
    total,
    where,
)
from qis_workbook.studies.common.history import ratio_history
from qis_workbook.studies.common.labels import NON_PROPORTIONAL_LINES
from qis_workbook.studies.common.lognormal import lognormal_factor
from qis_workbook.studies.qis3.context import LINES, RECALLED, Context, Module
from qis_workbook.studies.qis3.provisions import Provisions
from qis_workbook.studies.qis3.scenarios import module_result

YEAR_HAS_BUSINESS = Rule(
    "input.empty-year",
    Severity.WARNING,
    "A year of this line has premiums of 0. It earns credibility and adds no variance, which lowers the "
    "charge. Leave it blank.",
)

_DEVIATION = RATIO.shown_to(2)
_SCENARIOS = 12
_PREMIUMS = {
    "written_next": "Written, next year",
    "earned_next": "Earned, next year",
    "written_last": "Written, last year",
}


@dataclass(frozen=True)
class NonlifeRisk(Module):
    volumes: Table
    """A row for each line, with its `written_last` premiums and its `reserve_volume`."""


def nonlife_risk(qis3: Context, provisions: Provisions) -> NonlifeRisk:
    results = qis3.sheets.nonlife.table(
        "nonlife.results", "Non-life underwriting risk", prefix="nonlife", status=RECALLED
    )
    volumes = _volumes(qis3, provisions)
    amount = _diversified(qis3, volumes, _premium_deviations(qis3, volumes))
    whole = volumes.total_row("premium_volume", "reserve_volume")

    volume = results.derived(
        "volume",
        "Volume V: premiums and claims provisions",
        whole["premium_volume"] + whole["reserve_volume"],
    )
    deviation = results.derived("deviation", "Standard deviation σ", amount / volume, _DEVIATION)
    factor = results.derived(
        "factor", "ρ(σ)", lognormal_factor(deviation, qis3.p["scr.confidence"]), _DEVIATION
    )
    parts = [
        results.derived("premium_reserve", "Premium and reserve risk", factor * volume),
        results.derived("cat_risk", "Catastrophe risk", _catastrophe(qis3)),
    ]
    module = module_result(results, "nonlife", sqrt(sum_of_squares(parts)), 0)
    return NonlifeRisk(module.charge, module.kc, volumes)


def _volumes(qis3: Context, provisions: Provisions) -> Table:
    note = "The reserve volume is the net best estimate of claims on sheet III.3."
    title = "Volumes, net of reinsurance"
    table = qis3.sheets.nonlife.table("nonlife.volumes", title, prefix="nonlife", status=RECALLED, note=note)
    for name, label in LINES.items():
        row, line = table.row(name, label), provisions.nonlife.row(name)
        written, earned, last = [row.input(code, heading, AMOUNT) for code, heading in _PREMIUMS.items()]
        row.derived(
            "premium_volume", "Premium volume", maximum(written, earned, qis3.p["nonlife.growth"] * last)
        )
        row.derived("reserve_volume", "Reserve volume", line["claims.net"])
    return table


def _premium_deviations(qis3: Context, volumes: Table) -> dict[str, Cell]:
    """A credibility mix of the variance of a line's own loss ratios and the market-wide one."""
    p, deviations = qis3.p, {}
    table = qis3.sheets.nonlife.table("nonlife.own", "Standard deviation of premium risk", status=RECALLED)
    for name, standard in p.series("nonlife.premium_deviation", LINES).items():
        past = qis3.sheets.history.table(
            f"nonlife.{name}.history", LINES[name], prefix=f"nonlife.{name}", status=RECALLED
        )
        usual = "non_proportional_loss_ratio" if name in NON_PROPORTIONAL_LINES else "loss_ratio"
        history = ratio_history(qis3.study, past, "loss_ratio", "Net loss ratio", f"history.{usual}")
        with_business = total(where(nonzero(weight), 1, 0) for weight in history.weights)
        qis3.study.check(YEAR_HAS_BUSINESS, equals(with_business, history.years), at=history.years)
        row = table.row(name, LINES[name])
        shown = row.derived("standard", "Market-wide σ", standard)
        years = row.derived("years", "Years of loss ratios", history.years)
        weight = where(
            years >= p["nonlife.fewest_years"], years / (years + p["nonlife.credibility_constant"]), 0
        )
        credibility = row.derived("credibility", "Credibility", weight, RATIO)
        variance = history.variance(volumes.row(name)["premium_volume"])
        own = row.derived("variance", "Own variance", variance, NUMBER.shown_to(5))
        deviations[name] = row.derived(
            "deviation", "σ as used", sqrt(credibility * own + (1 - credibility) * shown**2), _DEVIATION
        )
    return deviations


def _diversified(qis3: Context, volumes: Table, premium_deviations: dict[str, Cell]) -> Cell:
    """σ × V of all lines, premiums and reserves together."""
    p, sheet = qis3.p, qis3.sheets.nonlife
    table = sheet.table("nonlife.aggregation", "Aggregation of the lines", status=RECALLED)
    totals = sheet.table("nonlife.diversified", "σ × volume of all lines, diversified", status=RECALLED)
    deviations = {"premium": premium_deviations, "reserve": p.series("nonlife.reserve_deviation", LINES)}
    for risk, by_line in deviations.items():
        column = table.column(risk, f"σ × {risk} volume")
        amounts = {
            name: column.derived(name, label, by_line[name] * volumes.row(name)[f"{risk}_volume"])
            for name, label in LINES.items()
        }
        workings = table.column(f"{risk}_correlated", f"Σ correlation × σ × {risk} volume")
        totals.derived(
            risk,
            f"{risk.capitalize()} risk",
            aggregate(p.matrix("nonlife.correlation", LINES), amounts, workings),
        )
    across = p["nonlife.premium_reserve_correlation"] * sum_of_products(
        table.down("premium"), table.down("reserve_correlated")
    )
    return totals.result(
        "total", "Both together", sqrt(totals["premium"] ** 2 + totals["reserve"] ** 2 + 2 * across)
    )


def _catastrophe(qis3: Context) -> Cell:
    note = "The scenarios are set nationally. The charge is the root sum of squares of their costs."
    table = qis3.sheets.nonlife.table("nonlife.cat", "Catastrophe scenarios", status=RECALLED, note=note)
    for row in table.numbered_rows(_SCENARIOS, "Enter the root sum of squares of the smallest in one row."):
        name = row.input("name", "Scenario", TEXT)
        qis3.study.require(row.input("cost", "Cost, net of reinsurance", AMOUNT), because=name)
    expect_listed_once(qis3.study, table.down("name"))
    costs = table.down("cost")
    return table.row("total", "Charge").result(
        "cost", "", sqrt(sum_of_squares(costs)), key="nonlife.cat.charge"
    )
