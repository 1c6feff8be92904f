"""One return, worked out: the value of every cell, and the outcome of every check."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property

import numpy as np

from qis_workbook.engine.encoding import decode, decode_text, text_origins
from qis_workbook.engine.program import Program, program_of
from qis_workbook.errors import UsageError
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition, Waiver, with_limits
from qis_workbook.model.expressions import Expr
from qis_workbook.model.headlines import Headline
from qis_workbook.model.operations import Array
from qis_workbook.model.rules import Check
from qis_workbook.model.types import Value


class Calculation:
    def __init__(self, definition: Definition, calibration: Calibration, inputs: Mapping[str, Value]) -> None:
        self.definition = definition
        self.calibration = calibration
        self.inputs = inputs

    @cached_property
    def program(self) -> Program:
        return program_of(with_limits(self.definition, self.calibration.limits))

    @cached_property
    def start(self) -> Array:
        return self.program.start(self.calibration, self.inputs)

    @cached_property
    def rows(self) -> Array:
        rows = self.program.run(self.start)
        if (overflown := self.program.first_failure(rows)) is not None:
            raise UsageError(
                f"{overflown.key} is too large to calculate. Look for an input far out of its range."
            )
        return rows

    def __getitem__(self, key: str) -> Value:
        cell = self.definition.cells[key]
        if cell.is_typed_in and key not in self.calibration.overlay:
            return self.inputs.get(key)
        if cell.sort == "text":
            origins = text_origins(cell)
            texts = (self.inputs.get(each.key) if isinstance(each, Cell) else each.value for each in origins)
            return decode_text(self.rows.item(cell.index), texts)
        return decode(self.rows.item(cell.index), cell.type)

    def numbers(self, keys: Iterable[str]) -> Array:
        """Of many cells at once. NaN is blank."""
        cells = self.definition.cells
        return self.rows[[cells[key].index for key in keys]]

    def given(self, keys: Sequence[str]) -> int:
        """How many of these open inputs are filled in."""
        return len(keys) - list(map(self.inputs.get, keys)).count(None)

    @property
    def has_amounts(self) -> bool:
        return any(self.definition.cells[key].type.name == "money" for key in self.inputs)

    def label(self, cell: Cell) -> str:
        """A cell's label within its table, with a row of a list under the name that the return gives it."""
        name = self.definition.row_names.get(cell.row)
        return cell.label_in_row(None if name is None else self.inputs.get(name.key))

    def number(self, expr: Expr) -> float:
        """The value of a cell, or of any part of a formula or a check. NaN is blank."""
        return self.program.value(expr, self.rows) + 0.0

    @cached_property
    def failed_checks(self) -> list[Check]:
        checks = self.program.definition.checks
        return [checks[n] for n in np.flatnonzero(self.rows[self.program.check_rows] == 0)]

    @cached_property
    def idle(self) -> frozenset[Cell]:
        """The unverified cells that do not count in this return."""
        return frozenset(cell for cell, counts in self.definition.provisos.items() if not self.number(counts))

    @property
    def waiver(self) -> Waiver | None:
        """The study's, if this return makes use of it."""
        waiver = self.definition.waiver
        return waiver if waiver and self[waiver.cell.key] is not None else None

    @property
    def caveats(self) -> list[str]:
        """What a reader of the headline figures must know."""
        doubt = self.calibration.caveat(self.definition, self.idle)
        return [text for text in (self.waiver.remark if self.waiver else None, doubt) if text]

    def headlines_if(self, cell: Cell, number: float) -> dict[Headline, Value]:
        """The headline figures, were one cell of any kind to hold another number."""
        start = self.start.copy()
        start[cell.index] = number
        rows = self.program.run_many(start[:, None])
        return {
            line: decode(rows.item(line.cell.index), line.cell.type) for line in self.definition.headlines
        }

    def part(self, prefixes: tuple[str, ...]) -> "Calculation":
        """Only the cells whose keys start so, and those that they rest on. It has no checks."""
        part = Calculation(self.definition, self.calibration, self.inputs)
        part.program = _towards(self.program, prefixes)
        return part


@cache
def _towards(program: Program, prefixes: tuple[str, ...]) -> Program:
    return program.towards([cell for cell in program.definition.derived if cell.key.startswith(prefixes)])
