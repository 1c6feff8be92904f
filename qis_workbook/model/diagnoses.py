"""For a return that fails an expectation: the cell at fault, and the figures in words.

A check holds one of these as a `partial`, which unlike a closure can be kept between runs.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.expressions import Call, Expr, unguarded
from qis_workbook.model.rules import ValueOf
from qis_workbook.model.types import MONEY, NUMBER, RATIO, ValueType
from qis_workbook.wording import listed


def type_of(expr: Expr) -> ValueType:
    """What a formula gives, going by its cells: money over money is a ratio, money times a ratio is money."""
    if isinstance(expr, Cell):
        return expr.type
    if not isinstance(expr, Call) or expr.sort != "number" or expr.operation is op.COUNT:
        return NUMBER
    types = [type_of(operand) for operand in expr.operands]
    if expr.operation is op.DIVIDE and types[1].name == "money":
        return RATIO if types[0].name == "money" else NUMBER
    if expr.operation is op.DIVIDE and types[1].name == "count":
        return NUMBER  # an amount per head is too small to be measured against the firm's total
    return (
        MONEY
        if any(t.name == "money" for t in types)
        else next((t for t in types if t is not NUMBER), NUMBER)
    )


def limits(low: float | None, high: float | None, show: Callable[[float], str]) -> str:
    if low is not None and high is not None:
        return f"{show(low)} to {show(high)}"
    return f"at least {show(low)}" if low is not None else f"at most {show(high or 0)}"


def _figure(expr: Expr, value_type: ValueType, value_of: ValueOf, at: Cell) -> str:
    """The value, with its key if that is not the finding's own."""
    cell = unguarded(expr)
    number = value_of(cell)
    shown = value_type.show(None if math.isnan(number) else number)
    return f"{shown} ({cell.key})" if isinstance(cell, Cell) and cell is not at else shown


def out_of_proportion(
    at: Cell, value_type: ValueType, left: Expr, relation: str, right: Expr, value_of: ValueOf
) -> tuple[Cell, str]:
    figure, yardstick = (_figure(side, value_type, value_of, at) for side in (left, right))
    return at, f"Found {figure}, where {relation} {yardstick} is usual."


def missing(at: Cell, business: Expr, value_of: ValueOf) -> tuple[Cell, str]:
    return at, f"The business comes to {_figure(business, MONEY, value_of, at)}."


def out_of_range(
    at: Cell,
    value_type: ValueType,
    values: Sequence[Expr],
    low: float | None,
    high: float | None,
    value_of: ValueOf,
) -> tuple[Cell, str]:
    def overshoot(value: Expr) -> float:
        number = value_of(value)
        return max(0.0, 0 if low is None else low - number, 0 if high is None else number - high)

    worst = max(values, key=overshoot)
    cell = worst if len(values) > 1 and isinstance(worst, Cell) else at
    usual = limits(low, high, value_type.show)
    return cell, f"Found {_figure(worst, value_type, value_of, cell)}, where {usual} is usual."


def unsteady(
    series: Sequence[Cell],
    spread: float | None,
    step: Expr,
    gaps: bool,
    anchor: Cell | None,
    value_of: ValueOf,
) -> tuple[Cell, str]:
    filled = [n for n, cell in enumerate(series) if not math.isnan(value_of(cell))]
    needed = [*(() if gaps else series[filled[0] : filled[-1]]), *(() if anchor is None else (anchor,))]
    blank = next((cell for cell in needed if math.isnan(value_of(cell))), None)
    if blank is not None:
        return blank, "This cell is blank, though others of its series are not. Enter 0 if there is nothing."
    least = value_of(step)
    jumps = [(a, b) for a, b in pairwise(series) if op.is_jump(value_of(a), value_of(b), spread, least)]
    typical = float(np.median([number for n in filled if (number := value_of(series[n]))]))

    def oddness(cell: Cell) -> tuple[int, bool, float]:
        """A spike makes two jumps. At an end of the series, the figure farther from the rest is it."""
        multiple = value_of(cell) / (typical or 1)
        return sum(cell in pair for pair in jumps), multiple < 0, abs(math.log(abs(multiple)))

    odd = max((cell for pair in jumps for cell in pair), key=oddness)
    neighbour = next(cell for pair in jumps if odd in pair for cell in pair if cell is not odd)
    found, beside = (_figure(cell, odd.type, value_of, odd) for cell in (odd, neighbour))
    return odd, f"Found {found} next to {beside}."


def uncharged(
    at: Cell, entered: Expr, held: Expr, items: Sequence[Expr], value_of: ValueOf
) -> tuple[Cell, str]:
    gap = value_of(held) - value_of(entered)
    likeliest = sorted((i for i in items if value_of(i) > 0), key=lambda i: abs(value_of(i) - gap))
    names = [f"{next(cells_in(item)).row.label} {MONEY.show(value_of(item))}" for item in likeliest]
    shown = MONEY.show(value_of(entered))
    return at, f"Only {shown} is entered, so {MONEY.show(gap)} is missing of: {listed(names, 3)}."


def lacking(at: Cell, against: tuple[Expr, Expr] | None, value_of: ValueOf) -> tuple[Cell, str]:
    figures = [MONEY.show(value_of(each)) for each in against or ()]
    return at, "Found {}, against {}.".format(*figures) if figures else ""
