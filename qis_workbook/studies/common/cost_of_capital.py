"""The risk margin as the cost of holding each future year's SCR."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    NUMBER,
    Cell,
    Expr,
    StudyBuilder,
    Table,
    counted,
    given,
    maximum,
    sum_of_products,
)
from qis_workbook.studies.common.rules import STAND_IN

# A rate this low is far out of range. Holding it there keeps a long power from overflowing.
_LOWEST_RATE = -0.1


class Projection(NamedTuple):
    scrs: list[Cell]
    discount_factors: list[Cell]
    margin: Expr
    """Rate × Σ SCR(t) / (1 + r(t+1))^(t+1), for the study to put in a cell."""


def projected_scrs(study: StudyBuilder, table: Table, rate: Cell, spot_rates: Sequence[Cell]) -> Projection:
    """Fill a table with a row `tN` for each spot rate: the input `scr`, and its `discount_factor`.

    `spot_rates` start at the maturity of one year, since a year's cost of capital is paid at its end.
    """
    for year, spot_rate in enumerate(spot_rates):
        row = table.row(f"t{year}", f"After {counted(year, 'year')}" if year else "At the reporting date")
        scr = row.input("scr", "Projected SCR", AMOUNT)
        factor = 1 / (1 + maximum(spot_rate, _LOWEST_RATE)) ** (year + 1)
        row.derived("discount_factor", "Discount factor to the end of that year", factor, NUMBER.shown_to(4))
        study.require(spot_rate, because=scr)
    scrs, factors = table.down("scr"), table.down("discount_factor")
    return Projection(scrs, factors, rate * sum_of_products(scrs, factors))


def check_run_off(study: StudyBuilder, years: Sequence[Cell], when: Expr | None = None) -> None:
    """A blank year costs nothing, so a projection that stops at once or has gaps understates the margin."""
    first, second, *later = years
    detail = "Project every year until the business has run off. Enter 0 if it has by then."
    for year, neighbour in ((second, first + later[0]), *pairwise(later)):
        is_needed = neighbour > 0 if when is None else when & (neighbour > 0)
        study.check(STAND_IN, given(year), at=year, when=is_needed, detail=detail)
