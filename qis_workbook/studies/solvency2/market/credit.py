"""Credit quality steps, and the scales that turn an unrated insurer's solvency ratio into one."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from qis_workbook.authoring import NUMBER, RATIO, Cell, Expr, Operand, Table, band

_RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC or lower")
STEPS = {f"step{step}": f"Step {step} ({rating})" for step, rating in enumerate(_RATINGS)}
UNRATED = {"unrated": "Unrated"}

SOLVENCY_RATIO = RATIO.within(0).shown_to(0).usually_under(20)
_FINE = NUMBER.shown_to(5)


class SolvencyScale(NamedTuple):
    """Straight lines between points, and level beyond the first and the last."""

    table: Table

    def at(self, ratio: Expr) -> Expr:
        limits = self.table.down("limit")
        intercept, slope = (band(ratio, limits, self.table.down(name)) for name in ("intercept", "slope"))
        return intercept + slope * ratio


def solvency_scale(table: Table, ratios: Sequence[Cell], values: Sequence[Operand]) -> SolvencyScale:
    """Fill a table with a row for each stretch between ratios, which are in rising order."""
    slopes: list[Operand] = [
        (y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(zip(ratios, values, strict=True))
    ]
    for n, slope in enumerate([0.0, *slopes, 0.0]):
        row, point = table.row(f"s{n + 1}", f"Stretch {n + 1}"), max(n - 1, 0)
        if n < len(ratios):
            row.derived("limit", "Solvency ratio up to", ratios[n])
        shown = row.derived("slope", "Slope", slope, _FINE)
        row.derived("intercept", "Value at a ratio of 0", values[point] - shown * ratios[point], _FINE)
    return SolvencyScale(table)
