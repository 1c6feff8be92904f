"""A study compiled for NumPy.

Every cell and every part of a formula has a row in one array, with a column for each return. Parts that
apply the same operation and do not depend on each other are worked out together, so a few hundred NumPy
calls calculate one return or thousands.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qis_workbook.engine.encoding import encode
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.operations import Array, Operation
from qis_workbook.model.types import Value

Rows = NDArray[np.intp]

_COPY = Operation(lambda x: x, lambda p, x: p(x))
# Returns per pass: enough to spread the cost of a call, few enough to stay in the processor's cache.
_BATCH = 128


@dataclass(frozen=True, slots=True)
class _Step:
    function: Callable[..., Any]
    operands: Rows
    results: Rows


@dataclass(frozen=True, slots=True)
class _Stage:
    steps: list[_Step]
    cells: Rows
    """The derived cells that are known once these steps are done."""


class Program:
    def __init__(self, definition: Definition, with_checks: bool) -> None:
        self.definition = definition
        self._cell_count = len(definition.cells)
        self._depths = [0] * self._cell_count
        self._constants: dict[float | str | None, int] = {}
        self._rows: dict[Expr, int] = {cell: cell.index for cell in definition.cells.values()}
        self._shared: dict[tuple[Operation, tuple[int, ...]], int] = {}
        self._work: dict[int, dict[tuple[Operation, int], list[tuple[int, ...]]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for cell in definition.derived:
            self._schedule_cell(cell)
        checks = definition.checks if with_checks else ()
        self.check_rows = np.array([self.row(check.passes) for check in checks], dtype=np.intp)
        for sheet in definition.sheets:
            if with_checks and sheet.scope is not None:
                self.row(sheet.scope)
        self.derived_rows = np.array([cell.index for cell in definition.derived], dtype=np.intp)
        self._may_be_blank = np.array([cell.may_be_blank for cell in definition.derived], dtype=bool)
        self._constant_rows = np.array(list(self._constants.values()), dtype=np.intp)
        self._constant_values = np.array([encode(value) for value in self._constants])[:, None]
        self._stages = [self._stage(depth) for depth in sorted(self._work)]
        self._defaults = np.array(
            [cell.setting.value if cell.setting else np.nan for cell in definition.cells.values()]
        )

    def row(self, expr: Expr) -> int:
        """The row of `run`'s result that holds a cell, or any part of a formula or a check."""
        if (row := self._rows.get(expr)) is not None:
            return row
        if isinstance(expr, Call):
            work = (expr.operation, tuple(map(self.row, expr.operands)))
            if (row := self._shared.get(work)) is None:
                row = self._shared[work] = self._new_row()
                self._schedule(*work, row)
            self._rows[expr] = row
            return row
        if isinstance(expr, Cell):
            return expr.index
        assert isinstance(expr, Constant)
        if expr.value not in self._constants:
            self._constants[expr.value] = self._new_row()
        return self._constants[expr.value]

    def _new_row(self) -> int:
        self._depths.append(0)
        return len(self._depths) - 1

    def _schedule_cell(self, cell: Cell) -> None:
        # A cell's row is never shared with an equal formula elsewhere, since a pin changes the cell alone.
        formula = cell.formula
        assert formula is not None
        operation, operands = (
            (formula.operation, formula.operands) if isinstance(formula, Call) else (_COPY, (formula,))
        )
        self._schedule(operation, tuple(map(self.row, operands)), cell.index)

    def _schedule(self, operation: Operation, operands: tuple[int, ...], result: int) -> None:
        depth = self._depths[result] = 1 + max(map(self._depths.__getitem__, operands))
        self._work[depth][operation, len(operands)].append((result, *operands))

    def _stage(self, depth: int) -> _Stage:
        steps = []
        for (operation, _), jobs in self._work[depth].items():
            rows = np.array(jobs, dtype=np.intp).T.copy()
            steps.append(_Step(operation.numpy, rows[1:], rows[0]))
        results = np.concatenate([step.results for step in steps])
        return _Stage(steps, results[results < self._cell_count])

    def start(self, calibration: Calibration, inputs: Mapping[str, Value]) -> Array:
        """One value for each cell of one return: its inputs and parameters, and NaN for the rest."""
        cells, values = self.definition.cells, self._defaults.copy()
        values[[cells[key].index for key in inputs]] = [encode(value) for value in inputs.values()]
        for key, setting in calibration.overlay.items():
            values[cells[key].index] = setting.value
        return values

    def run(self, start: Array) -> Array:
        """Every row, for one return."""
        return self._run(start[:, None], None)[0][:, 0]

    def run_many(self, start: Array) -> Array:
        """Every cell (rows) of many returns (columns), in place. A number in a derived row pins that cell."""
        for batch in _batches(start.shape[1]):
            part = start[:, batch]
            pinned = ~np.isnan(part)
            values, _ = self._run(part, pinned if pinned[self.derived_rows].any() else None)
            start[:, batch] = values[: self._cell_count]
        return start

    def vary(self, start: Array, changes: Sequence[tuple[Cell, float]], rows: Rows) -> Array:
        """Some rows of one return, with a column for each change of a single input."""
        outcomes = np.empty((len(rows), len(changes)))
        for batch in _batches(len(changes)):
            cells, numbers = zip(*changes[batch], strict=True)
            part = np.repeat(start[:, None], len(cells), axis=1)
            part[[cell.index for cell in cells], range(len(cells))] = numbers
            outcomes[:, batch] = self._run(part, None)[0][rows]
        return outcomes

    def first_failure(self, values: Array) -> Cell | None:
        """A derived cell that has no number where it must have one, in one return or in any of many."""
        derived = values[self.derived_rows].reshape(len(self.derived_rows), -1)
        failed = np.isinf(derived).any(axis=1) | (np.isnan(derived).any(axis=1) & ~self._may_be_blank)
        cells = [self.definition.derived[n] for n in np.flatnonzero(failed)]
        return min(cells, key=lambda cell: self._depths[cell.index], default=None)

    def follow(self, stored: Array, is_stored: NDArray[np.bool_]) -> Array:
        """Each cell's formula applied to the stored values of its operands, for one return."""
        return self._run(stored[:, None], is_stored[:, None])[1][:, 0]

    def _run(self, start: Array, pinned: NDArray[np.bool_] | None) -> tuple[Array, Array]:
        """Every row; and every cell as it was before its own pin took hold."""
        values = np.empty((len(self._depths), start.shape[1]))
        values[: self._cell_count] = start
        values[self._constant_rows] = self._constant_values
        unpinned = values if pinned is None else start.copy()
        # Both branches of an IF are worked out, and the one that is not taken may divide by zero.
        with np.errstate(all="ignore"):
            for stage in self._stages:
                for step in stage.steps:
                    values[step.results] = step.function(*values[step.operands])
                if pinned is not None:
                    cells = stage.cells
                    unpinned[cells] = values[cells]
                    values[cells] = np.where(pinned[cells], start[cells], values[cells])
        return values, unpinned


def _batches(count: int) -> Iterator[slice]:
    return (slice(first, first + _BATCH) for first in range(0, count, _BATCH))


def program_of(definition: Definition, with_checks: bool = True) -> Program:
    return _compiled(definition, with_checks)  # one key, however it is called


@cache
@collector_paused()
def _compiled(definition: Definition, with_checks: bool) -> Program:
    return Program(definition, with_checks)
