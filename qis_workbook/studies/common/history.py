"""What an undertaking's own past results say about their volatility."""

from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    COUNT,
    RATIO,
    Cell,
    Expr,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    count_given,
    equals,
    expect_series,
    expect_within,
    given,
    maximum,
    mean,
    ratio,
    standard_deviation,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.rules import STAND_IN

WHOLE_YEARS = Rule(
    "input.history",
    Severity.WARNING,
    "A year of the history counts only with both its ratio and its premiums. A year has just one of them.",
)

_HEALTH_YEARS, _RECENT_YEARS, _NONLIFE_YEARS = 10, 3, 15
_RESULT_RATIO = RATIO.shown_to(2).usually_under(1)
_VARIATION = AMOUNT.shown_to(1)


def year_label(years_back: int) -> str:
    return "Year 1 (latest)" if years_back == 1 else f"Year {years_back}"


def health_subrisk(study: StudyBuilder, table: Table, name: str, premium: Cell, multiple: Cell) -> None:
    """Fill a table with the inputs `health.NAME_ratio.yN`, and their `spread` and `expected_result`."""
    ratios = [
        table.input(
            f"y{n}",
            f"{year_label(n)}: {name} result / premiums",
            _RESULT_RATIO,
            key=f"health.{name}_ratio.y{n}",
        )
        for n in range(1, _HEALTH_YEARS + 1)
    ]
    detail = "With fewer than two years, the spread is 0."
    study.check(STAND_IN, count_given(ratios) > 1, at=ratios[0], when=premium > 0, detail=detail)
    why = "The deviation and the mean are taken over the years that are given, the latest first."
    expect_series(study, ratios, why, factor=None, anchor=ratios[0])
    expect_within(study, ratios, limit="health.result_ratio", when=premium > 0)

    deviation = table.derived(
        "deviation", "Standard deviation of the ratios", standard_deviation(ratios), _RESULT_RATIO
    )
    recent = table.derived("mean", "Mean of years 1 to 3", mean(ratios[:_RECENT_YEARS]), _RESULT_RATIO)
    spread = table.derived(
        "spread", "Spread: a multiple of the deviation × premiums", multiple * deviation * premium
    )
    expected = table.derived("expected_result", "Expected result: the mean × premiums", recent * premium)
    table.result("charge", "Charge: spread less expected result", spread - expected)


class History(NamedTuple):
    ratios: list[Cell]
    weights: list[Cell]
    """The premiums of each year, blank unless it counts."""
    years: Cell
    variation: Cell
    """Σ premiums × (ratio − mean)²."""

    def variance(self, volume: Cell) -> Expr:
        """Of the ratio in a year with this volume of premiums."""
        return self.variation / (maximum(0, self.years - 1) * volume)


def ratio_history(study: StudyBuilder, table: Table, name: str, label: str, limit: str) -> History:
    """Fill a table with the columns `name` and `earned_net`. A year counts only if it has both.

    `limit` names the usual range of the ratio.
    """
    ratios, earned = table.column(name, label), table.column("earned_net", "Net earned premiums")
    counted = table.column("counted", "Premiums that count")
    for n in range(1, _NONLIFE_YEARS + 1):
        year, heading = f"y{n}", year_label(n)
        both = given(ratios.input(year, heading, RATIO), earned.input(year, heading, AMOUNT))
        counted.derived(year, heading, where(both, earned[year], BLANK))
    past, premiums, weights = map(table.down, (name, "earned_net", "counted"))

    weighted = ratio(sum_of_products(weights, past), total(weights))
    average = ratios.derived("mean", "Weighted mean, and sum", weighted, RATIO)
    column = table.column("deviation", "Premiums × (ratio − mean)²")
    deviations = [
        column.derived(each.row.code, "", weight * (each - average) ** 2, _VARIATION)
        for each, weight in zip(past, weights, strict=True)
    ]
    variation = column.derived("mean", "", total(deviations), _VARIATION, key=f"{table.prefix}.variation")
    years = counted.derived(
        "years", "Complete years", count_given(weights), COUNT, key=f"{table.prefix}.years"
    )
    is_whole = equals(count_given([*past, *premiums]), 2 * years)
    study.check(WHOLE_YEARS, is_whole, at=years)
    expect_series(study, premiums, limit="history.premiums", when=is_whole)
    expect_within(study, past, limit=limit, weight=total(weights))
    return History(past, weights, years, variation)
