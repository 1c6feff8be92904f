"""IV.6 to IV.16: a line's combined ratios and premiums, and what follows from them (¶97)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    RATIO,
    Cell,
    Rule,
    Severity,
    Sheet,
    count_given,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.history import History, ratio_history
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context

SHORT_HISTORY = Rule(
    "input.short-history",
    Severity.NOTE,
    "Too few of the last five years are given, so next year's premiums are taken to break even.",
)

_RECENT_YEARS = 5


@dataclass(frozen=True)
class Experience:
    history: History
    expected_ratio: Cell


def experience(qis2: Context, sheet: Sheet, prefix: str, premium_next: Cell) -> Experience:
    years = sheet.table(f"{prefix}.history", "History", prefix=prefix, ref="§5.154", status=RECALLED)
    history = ratio_history(
        qis2.study, years, "combined_ratio", "Net combined ratio", "history.combined_ratio"
    )

    weights, ratios = history.weights[:_RECENT_YEARS], history.ratios[:_RECENT_YEARS]
    is_enough = (count_given(weights) >= qis2.p["nonlife.fewest_recent_years"]) & (total(weights) > 0)
    qis2.study.check(SHORT_HISTORY, is_enough, at=ratios[0], when=premium_next > 0)
    recent_mean = where(is_enough, sum_of_products(weights, ratios) / total(weights), 1)
    table = sheet.table(f"{prefix}.experience", "Expected combined ratio", status=ASSUMED)
    label = "Mean of years 1 to 5, or else 100%"
    return Experience(history, table.result("expected_ratio", label, recent_mean, RATIO))
