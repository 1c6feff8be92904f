"""A study compiled for NumPy.

Every cell and every part of a formula has a row in one array, with a column for each return. Each step of
the schedule works out many rows together, so a few hundred NumPy calls calculate one return or thousands.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from qis_workbook.engine.encoding import encode
from qis_workbook.engine.kept import kept
from qis_workbook.engine.schedule import ROW, STEPS, Schedule, schedule_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.operations import IF, Array
from qis_workbook.model.types import Value

Rows = NDArray[np.intp]

# Returns per pass: enough to spread the cost of a call, few enough to stay in the processor's cache.
_BATCH = 128


class _Step(NamedTuple):
    function: Callable[..., Any]
    operands: Rows
    results: Rows


class _Stage(NamedTuple):
    steps: list[_Step]
    cells: Rows
    """The derived cells that are known once these steps are done."""


class Machine:
    """Runs a schedule, of which the first `cell_count` rows are given."""

    def __init__(self, schedule: Schedule, cell_count: int) -> None:
        self._cell_count, self._height = cell_count, schedule["height"]
        self._constant_rows = np.array([row for _, row in schedule["constants"]], dtype=np.intp)
        self._constant_values = np.array([encode(value) for value, _ in schedule["constants"]])[:, None]
        self._stages = [self._stage(steps) for steps in schedule["stages"]]

    def _stage(self, scheduled: Sequence[tuple[str, int, bytes]]) -> _Stage:
        steps = []
        for name, arity, jobs in scheduled:
            rows = np.frombuffer(jobs, ROW).reshape(-1, 1 + arity).T.astype(np.intp, order="C")
            steps.append(_Step(STEPS[name].numpy, rows[1:], rows[0]))
        results = np.concatenate([step.results for step in steps])
        return _Stage(steps, results[results < self._cell_count])

    def for_rows(self, rows: Sequence[int]) -> tuple[Self, NDArray[np.bool_]]:
        """With only the work that these rows rest on; and which rows that takes."""
        is_needed, part = np.zeros(self._height, bool), copy(self)
        is_needed[rows] = True
        part._stages = []
        for stage in reversed(self._stages):
            steps = []
            for function, operands, results in stage.steps:
                if (kept := is_needed[results]).any():
                    steps.append(_Step(function, operands[:, kept], results[kept]))
                    is_needed[steps[-1].operands] = True
            part._stages.insert(0, _Stage(steps, stage.cells[is_needed[stage.cells]]))
        return part, is_needed

    def run(self, start: Array) -> Array:
        """Every row, for one return."""
        return self.run_columns(start[:, None])[:, 0]

    def run_columns(self, start: Array) -> Array:
        return self._run(start, None)[0]

    def _run(self, start: Array, pinned: NDArray[np.bool_] | None) -> tuple[Array, Array]:
        """Every row; and every cell as it was before its own pin took hold."""
        values = np.empty((self._height, start.shape[1]))
        values[: self._cell_count] = start
        values[self._constant_rows] = self._constant_values
        unpinned = values if pinned is None else start.copy()
        # Both branches of an IF are worked out, and the one that is not taken may divide by zero.
        with np.errstate(all="ignore"):
            for stage in self._stages:
                for step in stage.steps:
                    values[step.results] = step.function(*values.take(step.operands, axis=0))
                if pinned is not None:
                    cells = stage.cells
                    unpinned[cells] = values[cells]
                    values[cells] = np.where(pinned[cells], start[cells], values[cells])
        return values, unpinned


class Program(Machine):
    def __init__(self, definition: Definition, with_checks: bool) -> None:
        self.definition = definition
        tests = [check.passes for check in definition.checks] if with_checks else []
        watched = [*tests, *_shown(definition)] if with_checks else []
        what = "checks" if with_checks else "figures"
        schedule = kept(definition, what, lambda: schedule_of(definition, watched))
        super().__init__(schedule, len(definition.cells))
        self._watched = dict(zip(watched, schedule["watched"], strict=True))
        self.check_rows = np.array(schedule["watched"][: len(tests)], dtype=np.intp)
        self.derived_rows = np.array([cell.index for cell in definition.derived], dtype=np.intp)
        self._may_be_blank = np.array([cell.may_be_blank for cell in definition.derived], dtype=bool)
        self._defaults = np.array(
            [cell.setting.value if cell.setting else np.nan for cell in definition.cells.values()]
        )

    def towards(self, cells: Sequence[Cell]) -> "Program":
        """With only the work that these cells rest on. Every other derived cell stays blank."""
        part, is_needed = self.for_rows([cell.index for cell in cells])
        part._may_be_blank = self._may_be_blank | ~is_needed[self.derived_rows]
        return part

    def value(self, expr: Expr, rows: Array) -> float:
        """Of any expression, given the result of `run`. What has no row there is worked out now."""
        if (row := self._watched.get(expr)) is not None:
            return rows.item(row)
        return float(evaluated(expr, lambda cell: rows[cell.index : cell.index + 1]).item())

    def start(self, calibration: Calibration, inputs: Mapping[str, Value]) -> Array:
        """One value for each cell of one return: its inputs and parameters, and NaN for the rest."""
        cells, values = self.definition.cells, self._defaults.copy()
        values[[cells[key].index for key in inputs]] = [encode(value) for value in inputs.values()]
        for key, setting in calibration.overlay.items():
            values[cells[key].index] = setting.value
        return values

    def run_many(self, start: Array) -> Array:
        """Every cell (rows) of many returns (columns), in place. A number in a derived row pins that cell."""
        for batch in _batches(start.shape[1]):
            part = start[:, batch]
            pinned = ~np.isnan(part)
            values, _ = self._run(part, pinned if pinned[self.derived_rows].any() else None)
            start[:, batch] = values[: self._cell_count]
        return start

    def vary(self, start: Array, changes: Sequence[Mapping[Cell, float]]) -> Iterator[Array]:
        """Every row of one return, after each set of changed inputs in turn."""
        for batch in _batches(len(changes)):
            part = np.repeat(start[:, None], len(changes[batch]), axis=1)
            for column, changed in enumerate(changes[batch]):
                part[[cell.index for cell in changed], column] = list(changed.values())
            yield from self.run_columns(part).T

    def first_failure(self, values: Array) -> Cell | None:
        """The first derived cell that has no number where it must have one, in one return or any of many."""
        derived = values[self.derived_rows].reshape(len(self.derived_rows), -1)
        failed = np.isinf(derived).any(axis=1) | (np.isnan(derived).any(axis=1) & ~self._may_be_blank)
        return self.definition.derived[failed.argmax()] if failed.any() else None

    def follow(self, stored: Array, is_stored: NDArray[np.bool_]) -> Array:
        """Each cell's formula applied to the stored values of its operands, for one return."""
        return self._run(stored[:, None], is_stored[:, None])[1][:, 0]


def evaluated(expr: Expr, value_of: Callable[[Cell], Array]) -> Array:
    """One formula without a schedule. A cell's value is an array of one number, or of many."""
    with np.errstate(all="ignore"):
        return _evaluated(expr, value_of)


def _evaluated(expr: Expr, value_of: Callable[[Cell], Array]) -> Array:
    if isinstance(expr, Cell):
        return value_of(expr)
    if isinstance(expr, Constant):
        return np.array([encode(expr.value)])
    assert isinstance(expr, Call)
    first = _evaluated(expr.operands[0], value_of)
    if expr.operation is IF and (taken := np.count_nonzero(first)) in (0, first.size):
        return _evaluated(expr.operands[1 if taken else 2], value_of)
    operands = [first, *[_evaluated(operand, value_of) for operand in expr.operands[1:]]]
    function = expr.operation.numpy
    is_lenient = (
        isinstance(function, np.ufunc) or expr.operation is IF or len(set(map(np.shape, operands))) == 1
    )
    alike = operands if is_lenient else np.broadcast_arrays(*operands)
    return np.asarray(function(*alike), float)


def _shown(definition: Definition) -> Iterator[Expr]:
    """What every workbook shows of its checks, the scope of its sheets, and its provisos."""
    for check in definition.checks:
        if both := check.comparison:
            yield from (both.left, both.right, both.allowance)
    yield from (sheet.scope for sheet in definition.sheets if sheet.scope is not None)
    yield from dict.fromkeys(definition.provisos.values())


def _batches(count: int) -> Iterator[slice]:
    return (slice(first, first + _BATCH) for first in range(0, count, _BATCH))


def program_of(definition: Definition, with_checks: bool = True) -> Program:
    return _compiled(definition, with_checks)  # one key, however it is called


@cache
@collector_paused()
def _compiled(definition: Definition, with_checks: bool) -> Program:
    return Program(definition, with_checks)
