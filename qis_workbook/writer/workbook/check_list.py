"""Every check of a study as a line of one list, and the formulas by which other cells consult that list.

The lines about inputs come first, then those about rules. In both parts a sheet's lines stand together.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import column_letters
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import CHECKS_SHEET, Definition, with_limits
from qis_workbook.model.provenance import Provenance
from qis_workbook.model.rules import Check
from qis_workbook.model.tables import Sheet
from qis_workbook.writer.workbook import check_lines as lines
from qis_workbook.writer.workbook.areas import Area
from qis_workbook.writer.workbook.check_lines import BROKEN, FILLED, LEFT, NUMBERS, RESULT, TYPE, Line
from qis_workbook.writer.workbook.input_checks import InputCheck, input_checks, required_inputs

# A place is one number for a row and a column. Being a formula, it follows inserted rows.
PER_ROW = 1000


class Failure(NamedTuple):
    line: Line
    row: int
    cells: list[Cell]

    @property
    def area(self) -> Area:
        """Where to look: the cell at fault, or the run in which there are several."""
        return Area((self.cells[0],)) if len(self.cells) == 1 else self.line.area


class CheckList:
    def __init__(
        self, definition: Definition, calibration: Calibration, first_row: int, provenance: Provenance
    ) -> None:
        self.definition, self.calibration, self.provenance = definition, calibration, provenance
        self.of_inputs = {sheet: input_checks(sheet, calibration) for sheet in definition.sheets}
        self.lines: dict[int, Line] = {}
        """By row."""
        self.inputs_by_row: dict[int, InputCheck] = {}
        self.if_error = (first_row - 2, RESULT)
        """Where the result stands that a check takes if it cannot be worked out."""
        self.first_row = first_row
        self._rows: dict[Check, int] = {}
        self._input_rows = dict(self._add_inputs())
        self._rule_rows = dict(self._add_rules())
        self._amounts_row = self._add_amounts()

    @cached_property
    def required(self) -> frozenset[Cell]:
        return required_inputs(self.definition)

    @property
    def _next_row(self) -> int:
        return self.first_row + len(self.lines)

    def _add_inputs(self) -> Iterator[tuple[Sheet | None, range]]:
        for sheet, checks in self.of_inputs.items():
            start = self._next_row
            for row, (area, check) in enumerate(checks, start):
                self.lines[row], self.inputs_by_row[row] = lines.InputLine(area, check), check
            yield sheet, range(start, self._next_row)
        yield None, range(self.first_row, self._next_row)

    def _add_rules(self) -> Iterator[tuple[Sheet | None, range]]:
        first, checks = self._next_row, defaultdict(list)
        for check in with_limits(self.definition, self.calibration.limits).checks:
            checks[check.cell.table.sheet].append(check)
        for sheet in self.definition.sheets:
            start = self._next_row
            for row, check in enumerate(checks[sheet], start):
                self._rows[check], self.lines[row] = row, lines.RuleLine(check)
            for headline in self.definition.headlines:
                if headline.cell.table.sheet is sheet:
                    self.lines[self._next_row] = lines.HeadlineLine(headline.cell)
            yield sheet, range(start, self._next_row)
        yield None, range(first, self._next_row)

    def _add_amounts(self) -> int | None:
        """The last line, which belongs to no sheet. Like the validator, it yields to any other error."""
        firsts = (self.lines[row].area.first for row in self.inputs_by_row)
        first = next((cell for cell in firsts if cell.type.name == "money"), None)
        if first is None:
            return None
        row, inputs = self._next_row, self._input_rows[None]
        amounts = f'SUMIF({self.column(TYPE, inputs)},"money",{self.column(FILLED, inputs)})'
        at = first if self.definition.size is None else self.definition.size
        self.lines[row] = lines.AmountsLine(at, amounts, self.findings(Severity.ERROR))
        self._rule_rows[None] = range(inputs.stop, row + 1)
        return row

    def column(self, column: int, rows: range | None = None) -> str:
        """The reference to a column of the list, or to some of its rows."""
        rows, letters = rows or range(self.first_row, self._next_row), column_letters(column)
        return f"{CHECKS_SHEET}!${letters}${rows.start + 1}:${letters}${rows.stop}"

    def faulty_inputs(self, severity: Severity, sheet: Sheet | None = None) -> str:
        rows = self._input_rows[sheet]
        return f'SUMIF({self.column(RESULT, rows)},"{severity}",{self.column(LEFT, rows)})' if rows else "0"

    def findings(self, severity: Severity, sheet: Sheet | None = None) -> str:
        """The formula that counts the findings of a sheet, or of all."""
        rows = self._rule_rows[sheet]
        words = [severity, BROKEN] if severity is Severity.ERROR else [severity]
        counts = [f'COUNTIF({self.column(RESULT, rows)},"{word}")' for word in words if rows]
        return "+".join([self.faulty_inputs(severity, sheet), *counts])

    def filled(self, sheet: Sheet) -> str:
        """The formula that counts the inputs of a sheet that are filled in."""
        return f"SUM({self.column(FILLED, self._input_rows[sheet])})"

    def failures(self, calculation: Calculation) -> dict[int, Failure]:
        """The lines that fail, by row: the worst first, and otherwise from the top."""
        of_inputs = self.inputs_by_row.items()
        cells = {row: check.faulty_cells(self.lines[row].area, calculation) for row, check in of_inputs}
        cells |= {self._rows[check]: [check.cell] for check in calculation.failed_checks}
        found = [Failure(self.lines[row], row, faulty) for row, faulty in cells.items() if faulty]
        is_rejected = any(failure.line.rule.severity is Severity.ERROR for failure in found)
        if (row := self._amounts_row) is not None and not is_rejected and not calculation.has_amounts:
            found.append(Failure(self.lines[row], row, list(self.lines[row].area.cells)))
        found.sort(key=lambda failure: (list(Severity).index(failure.line.rule.severity), failure.row))
        return {failure.row: failure for failure in found}

    def place_formula(self, row: int) -> str:
        """The place of a line's cell. A line about several inputs has one while exactly one is faulty."""
        area = self.lines[row].area
        place = f"{PER_ROW}*ROW({Area((area.first,)).reference})+{area.first.position[1] + 1}"
        if len(area.cells) == 1:
            return place
        weigh = self.inputs_by_row[row].weigh
        if weigh is None:
            return '""'
        numbers = self.column(NUMBERS, range(self.first_row, self.first_row + len(area.cells)))
        further = f"{PER_ROW}*(MATCH({weigh(area.reference, numbers)},{numbers},0)-1)"
        return f'IF({column_letters(LEFT)}{row + 1}=1,IFERROR({place}+{further},""),"")'

    def of_rules(self, column: int, sheet: Sheet) -> str | None:
        """The reference to a column of the lines about one sheet's rules, if it has any."""
        rows = self._rule_rows[sheet]
        return self.column(column, rows) if rows else None
