"""IV.6 to IV.16: a line's combined ratios and premiums, and what follows from them (¶97)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    COUNT,
    RATIO,
    Cell,
    Rule,
    Severity,
    Sheet,
    Table,
    count_given,
    equals,
    given,
    ratio,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, year_label

WHOLE_YEARS = Rule(
    "input.history",
    Severity.WARNING,
    "A year of the history counts only with both its combined ratio and its premium. A year has just one "
    "of them.",
)
SHORT_HISTORY = Rule(
    "input.short-history",
    Severity.NOTE,
    "Too few of the last five years are given, so next year's premiums are taken to break even.",
)

_YEARS, _RECENT_YEARS = 15, 5
_VARIATION = AMOUNT.shown_to(1)


@dataclass(frozen=True)
class Experience:
    years: Cell
    variation: Cell
    """Σ premiums × (ratio − mean)²."""
    expected_ratio: Cell


def experience(qis2: Context, sheet: Sheet, prefix: str, premium_next: Cell) -> Experience:
    history = _history(sheet, prefix)
    ratios, earned, weights = map(history.down, ("combined_ratio", "earned_net", "counted"))
    table = sheet.table(f"{prefix}.experience", "Experience", status=RECALLED)

    years = table.derived("years", "Complete years", count_given(weights), COUNT)
    qis2.study.check(WHOLE_YEARS, equals(count_given([*ratios, *earned]), 2 * years), at=years)
    weighted = ratio(sum_of_products(weights, ratios), total(weights))
    mean = table.derived("mean", "Mean combined ratio, weighted by premiums", weighted, RATIO)
    column = history.column("deviation", "Premiums × (ratio − mean)²")
    deviations = [
        column.derived(combined.row.code, combined.row.label, weight * (combined - mean) ** 2, _VARIATION)
        for combined, weight in zip(ratios, weights, strict=True)
    ]
    variation = table.derived("variation", "Σ premiums × (ratio − mean)²", total(deviations), _VARIATION)

    recent = weights[:_RECENT_YEARS]
    is_enough = (count_given(recent) >= qis2.p["nonlife.fewest_recent_years"]) & (total(recent) > 0)
    qis2.study.check(SHORT_HISTORY, is_enough, at=ratios[0], when=premium_next > 0)
    recent_mean = where(is_enough, sum_of_products(recent, ratios[:_RECENT_YEARS]) / total(recent), 1)
    label = "Expected ratio: mean of years 1 to 5, or else 100%"
    return Experience(
        years, variation, table.result("expected_ratio", label, recent_mean, RATIO, status=ASSUMED)
    )


def _history(sheet: Sheet, prefix: str) -> Table:
    table = sheet.table(f"{prefix}.history", "History", prefix=prefix, ref="§5.154")
    ratios = table.column("combined_ratio", "Net combined ratio")
    premiums = table.column("earned_net", "Net earned premiums")
    counted = table.column("counted", "Premiums that count")
    for n in range(1, _YEARS + 1):
        year, label = f"y{n}", year_label(n)
        both = given(ratios.input(year, label, RATIO), premiums.input(year, label, AMOUNT))
        counted.derived(year, label, where(both, premiums[year], BLANK))
    return table
