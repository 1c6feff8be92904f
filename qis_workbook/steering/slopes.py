"""How some cells of a return answer to others, by the study's own formulas."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.program import evaluated
from qis_workbook.model.cells import Cell
from qis_workbook.model.operations import Array

_STEP = 2.0**-19
"""Relative. A central difference is then right to about ten digits."""


def recalculated(
    calculation: Calculation, wanted: Sequence[Cell], moved: Mapping[Cell, Array], held: Collection[Cell] = ()
) -> Array:
    """A row for each wanted cell, and a column for each of the values that the moved cells are given.

    Only the formulas in between are worked out, and none of those that are `held`.
    """
    known, reached = dict(moved), set(moved)

    def value_of(cell: Cell) -> Array:
        return known[cell] if cell in known else calculation.rows[cell.index : cell.index + 1]

    for cell in _between(wanted, {*moved, *held} - set(wanted)):
        if cell.formula is not None and cell not in moved and not reached.isdisjoint(cell.operands):
            known[cell] = evaluated(cell.formula, value_of)
            reached.add(cell)
    shape = np.broadcast_shapes(*(each.shape for each in moved.values()))
    return np.nan_to_num([np.broadcast_to(value_of(cell), shape) for cell in wanted])


def slopes(
    calculation: Calculation, wanted: Sequence[Cell], cells: Sequence[Cell], held: Collection[Cell] = ()
) -> Array:
    """The rise in each wanted cell (rows) for a unit of each of these cells (columns), the others held."""
    if not cells:
        return np.zeros((len(wanted), 0))
    values = np.nan_to_num(calculation.rows[[cell.index for cell in cells]])
    steps = _STEP * np.where(values == 0, 1, np.abs(values))
    nudged = values[:, None] + np.hstack([np.diag(steps), -np.diag(steps)])
    up, down = np.hsplit(recalculated(calculation, wanted, dict(zip(cells, nudged, strict=True)), held), 2)
    return (up - down) / (2 * steps)


def _between(wanted: Sequence[Cell], ends: set[Cell]) -> list[Cell]:
    """Each after the cells that it rests on."""
    order, seen, pending = [], set(ends), [(cell, False) for cell in wanted]
    while pending:
        cell, is_ready = pending.pop()
        if is_ready:
            order.append(cell)
        elif cell not in seen:
            seen.add(cell)
            pending += [(cell, True), *((each, False) for each in cell.operands if each.formula is not None)]
    return order
