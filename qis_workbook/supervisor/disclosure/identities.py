"""The sums that tie a study's amounts together, and so let one be worked out from others."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.algebra import TOLERANCE, echelon

Addends = list[tuple[float, Expr]] | None
"""The parts of a sum with their factors, or `None` for an expression that is no sum."""

_SIGNS = {Role.MODULE: 1, Role.DEDUCTION: -1}


def identities_among(amounts: Sequence[Cell], headlines: Sequence[Headline]) -> Array:
    """Rows of coefficients, one for each amount, under which the amounts of a full return add up to 0."""
    steps = [step for step in _waterfall(headlines) if step.keys() <= set(amounts)]
    declared = [[step.get(cell, 0) for cell in amounts] for step in steps]
    return np.array([*declared, *sums_among(amounts, addends)], dtype=float).reshape(-1, len(amounts))


def remainders_among(amounts: Sequence[Cell]) -> Array:
    """Rows of coefficients for each sum less those of its parts that are among the amounts too."""
    unit = dict(zip(amounts, np.eye(len(amounts)), strict=True))

    @cache
    def listed_parts(expr: Expr) -> Array:
        parts = (
            factor * (unit[part] if isinstance(part, Cell) and part in unit else listed_parts(part))
            for factor, part in addends(expr) or ()
        )
        return sum(parts, np.zeros(len(amounts)))

    rows = [unit[cell] - listed_parts(cell) for cell in amounts if listed_parts(cell).any()]
    return np.array(rows).reshape(-1, len(amounts))


def _waterfall(headlines: Sequence[Headline]) -> Iterator[dict[Cell, int]]:
    running: dict[Cell, int] = {}
    for headline in headlines:
        if headline.role in _SIGNS:
            running[headline.cell] = _SIGNS[headline.role]
        elif headline.role is Role.TOTAL:
            if running:
                yield running | {headline.cell: -1}
            running = {headline.cell: 1}


def sums_among(amounts: Sequence[Cell], split: Callable[[Expr], Addends]) -> Array:
    """Such as a surplus that is assets less liabilities, or a figure that repeats another."""

    @cache
    def terms(expr: Expr) -> dict[Expr, float]:
        parts = split(expr)
        if parts is None:
            return {expr: 1}
        summed: dict[Expr, float] = defaultdict(float)
        for factor, part in parts:
            for term, weight in terms(part).items():
                summed[term] += factor * weight
        return summed

    expanded = [terms(cell) for cell in amounts]
    atoms = list(dict.fromkeys(term for each in expanded for term in each))
    weights = np.array([[each.get(atom, 0) for atom in atoms] for each in expanded], dtype=float)
    vectors, strengths, _ = np.linalg.svd(weights, full_matrices=len(atoms) < len(amounts))
    return echelon(vectors.T[np.count_nonzero(strengths > TOLERANCE) :])


def addends(expr: Expr) -> Addends:
    if isinstance(expr, Cell):
        return None if expr.formula is None else [(1, expr.formula)]
    if not isinstance(expr, Call):
        return None
    first, last = expr.operands[0], expr.operands[-1]
    if expr.guards_blank or expr.operation is op.ADD or expr.operation is op.SUM:
        return [(1, operand) for operand in expr.operands]
    if expr.operation is op.SUBTRACT:
        return [(1, first), (-1, last)]
    if expr.operation is op.IF and isinstance(last, Constant) and not last.value:
        return [(1, expr.operands[1])]  # blank or 0 only while it waits for its inputs
    if expr.operation is op.NEGATE:
        return [(-1, first)]
    for factor, other in ((first, last), (last, first)) if expr.operation is op.MULTIPLY else ():
        if isinstance(factor, Constant) and isinstance(factor.value, int | float):
            return [(factor.value, other)]
    return None
