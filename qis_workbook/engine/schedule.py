"""The order in which a study is worked out, as plain data, so that it can be kept in a file.

Every cell and every part of a formula gets a row. Parts that apply the same operation and do not depend on
each other make one step, and the steps of a stage rest only on earlier stages.
"""

from collections import defaultdict
from typing import TypedDict

import numpy as np

from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.operations import Operation
from qis_workbook.model.vocabulary import OPERATIONS

ROW = "<i4"
_COPY = Operation(lambda x: x, lambda p, x: p(x))
STEPS = OPERATIONS | {"COPY": _COPY}
_NAMES = {operation: name for name, operation in STEPS.items()}


class Schedule(TypedDict):
    height: int
    constants: list[tuple[float | str | None, int]]
    """Each with its row."""
    stages: list[list[tuple[str, int, bytes]]]
    """A step is one of `STEPS`, its number of operands, and each result's row before its operands' rows."""
    watched: list[int]
    """The rows of the expressions that were asked for."""


def schedule_of(definition: Definition, watched: list[Expr]) -> Schedule:
    """A cell's row is its index."""
    scheduler = Scheduler(len(definition.cells), {cell: cell.index for cell in definition.cells.values()})
    for cell in definition.derived:
        scheduler.add_cell(cell)
    return scheduler.schedule(list(map(scheduler.row, watched)))


class Scheduler:
    def __init__(self, cell_count: int, rows: dict[Expr, int]) -> None:
        self.depths = [0] * cell_count
        self.constants: dict[float | str | None, int] = {}
        self.work: dict[int, dict[tuple[Operation, int], list[int]]] = defaultdict(lambda: defaultdict(list))
        self.rows = rows
        self._shared: dict[tuple[Operation, tuple[int, ...]], int] = {}

    def schedule(self, watched: list[int]) -> Schedule:
        return {
            "height": len(self.depths),
            "constants": list(self.constants.items()),
            "stages": [
                [(_NAMES[op], arity, np.array(jobs, ROW).tobytes()) for (op, arity), jobs in steps.items()]
                for _, steps in sorted(self.work.items())
            ],
            "watched": watched,
        }

    def add_cell(self, cell: Cell) -> None:
        # A cell's row is never shared with an equal formula elsewhere, since a pin changes the cell alone.
        formula = cell.formula
        assert formula is not None
        operation, operands = (
            (formula.operation, formula.operands) if isinstance(formula, Call) else (_COPY, (formula,))
        )
        self._add(operation, tuple(map(self.row, operands)), cell.index)

    def row(self, expr: Expr) -> int:
        if (row := self.rows.get(expr)) is not None:
            return row
        if isinstance(expr, Call):
            row = self.rows[expr] = self.result(expr.operation, tuple(map(self.row, expr.operands)))
            return row
        assert isinstance(expr, Constant)
        if expr.value not in self.constants:
            self.constants[expr.value] = self._new_row()
        return self.constants[expr.value]

    def result(self, operation: Operation, operands: tuple[int, ...]) -> int:
        """Its row. The same work is done once."""
        if (row := self._shared.get((operation, operands))) is None:
            row = self._shared[operation, operands] = self._new_row()
            self._add(operation, operands, row)
        return row

    def _new_row(self) -> int:
        self.depths.append(0)
        return len(self.depths) - 1

    def _add(self, operation: Operation, operands: tuple[int, ...], result: int) -> None:
        depth = self.depths[result] = 1 + max(map(self.depths.__getitem__, operands))
        self.work[depth][operation, len(operands)] += (result, *operands)
