"""The sums that hold in one market, though not in every return: what firms have in common is no secret.

A rate that they share is as public as a parameter, and makes a charge a known multiple of its exposure.
So is the branch of a formula that they all take, and an input that they all leave blank.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qis_workbook.engine.program import evaluated
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.expressions import Call, Expr
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.identities import Addends, addends, sums_among

_NOISE = 1e-11


def regularities(
    amounts: Sequence[Cell], values: Array, cells: Array, members: Sequence[NDArray[np.intp]], few: int
) -> Array:
    """Rows of coefficients under which the amounts add up to 0 for all firms, or for all but a `few`.

    `values` has a row for each firm, with its amounts. `cells` has a column for each, with all its cells.
    """
    found = [sums_among(amounts, _Market(cells, exceptions).addends) for exceptions in (0, few)]
    for firms in (group for group in members[1:] if len(group) > few):
        rows, own = sums_among(amounts, _Market(cells[:, firms], few).addends), values[firms]
        found.append(rows[(np.abs(own @ rows.T) > _NOISE * np.abs(own) @ np.abs(rows.T)).any(axis=0)])
    rows = np.vstack(found)
    rows = rows[np.count_nonzero(rows, axis=1) > 1]
    return np.asarray(rows[np.unique(rows.round(9), axis=0, return_index=True)[1]])


class _Market:
    def __init__(self, cells: Array, exceptions: int) -> None:
        self._cells, self._exceptions = cells, exceptions

    def addends(self, expr: Expr) -> Addends:
        own = self._values(expr)
        if self._is_usual(own == 0):
            return []
        if not isinstance(expr, Call) or expr.operation in (op.ADD, op.SUM, op.SUBTRACT, op.NEGATE):
            return addends(expr)
        operands, half = expr.operands, len(expr.operands) // 2
        if expr.operation in (op.MULTIPLY, op.SUM_OF_PRODUCTS):
            products = [self._product(*pair) for pair in zip(operands[:half], operands[half:], strict=True)]
            return [*filter(None, products)] if all(products) else None
        if expr.operation is op.DIVIDE and (divisor := self._shared(operands[1], own != 0)):
            return [(1 / divisor, operands[0])]
        # A choice, a limit, or the aggregate of a single charge.
        for part in (*operands, *cells_in(expr)):
            if part.sort == "number" and self._is_usual(_are_equal(self._values(part), own)[own != 0]):
                return [(1, part)]
        return None

    def _product(self, first: Expr, second: Expr) -> tuple[float, Expr] | None:
        """A firm without the exposure need not give the rate."""
        smaller_first = sorted((first, second), key=lambda part: np.abs(self._values(part)).max())
        for rate, amount in (smaller_first, smaller_first[::-1]):
            if (factor := self._shared(rate, self._values(amount) != 0)) is not None:
                return factor, amount
        return None

    def _shared(self, expr: Expr, among: NDArray[np.bool_]) -> float | None:
        values = np.sort(self._values(expr)[among])
        middle = values[len(values) // 2] if len(values) else 0.0
        return float(middle) if self._is_usual(_are_equal(values, middle)) else None

    def _is_usual(self, holds: NDArray[np.bool_]) -> bool:
        return int(np.sum(~holds)) <= min(self._exceptions, max(len(holds) - 1, 0) // 2)

    def _values(self, expr: Expr) -> Array:
        values = evaluated(expr, lambda cell: self._cells[cell.index])
        return np.broadcast_to(np.nan_to_num(values), self._cells.shape[1])


def _are_equal(first: Array, second: Array | float) -> NDArray[np.bool_]:
    return np.asarray(np.abs(first - second) <= _NOISE * np.abs(first))
