"""The lines of the list on the sheet Checks. Each has its formulas, and beside them their stored results."""

from collections.abc import Sequence
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import ExcelPrinter, within_limit
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import CHECKS_SHEET
from qis_workbook.model.expressions import Constant
from qis_workbook.model.rules import Check, Rule
from qis_workbook.model.standard_rules import NO_AMOUNTS
from qis_workbook.model.types import COUNT, NUMBER, Value, ValueType
from qis_workbook.writer.workbook.areas import Area
from qis_workbook.writer.workbook.input_checks import InputCheck

COLUMNS = {
    "Result": 8,
    "Rule": 24,
    "Cell": 34,
    "What": 52,
    "Figure": 12,
    "Should be": 9,
    "Compared with": 14,
    "Allowance or type": 17,
    "Filled in": 9,
    "Sheet": 28,
    "Place": 14,
    "Line": 6,
    "What should hold": 120,
}
RESULT, RULE, CELL, WHAT, LEFT, RELATION, RIGHT, ALLOWANCE, FILLED, SHEET, PLACE, NUMBERS, ADVICE = range(
    len(COLUMNS)
)
TYPE = ALLOWANCE
"""A line about inputs has their type where a rule has its allowance."""

PASSED, SKIPPED, BROKEN = "ok", "skipped", "broken"
"""A check that cannot be worked out is skipped while an input is faulty. Otherwise it counts as an error."""
_FAULTY = "faulty"
FORMULA_ERROR = Rule(
    "formula.error",
    Severity.ERROR,
    "A formula shows an error, though every input fits. Undo what was cut, deleted or typed over, or paste "
    "your inputs into a fresh template.",
)


class Entry(NamedTuple):
    """A cell of a line: a constant, or a formula."""

    constant: Value = None
    formula: str | None = None
    type: ValueType | None = None


class Line:
    """Its formulas are printed only when a form is drawn."""

    def __init__(self, rule: Rule, area: Area, detail: str | None = None) -> None:
        self.rule = rule
        self.area = area
        self.counts_for: str | None = area.first.sheet_name
        """The sheet beside which the Index counts it."""
        self.advice = f"{rule.text} {detail}" if detail else rule.text

    def result(self, row: int, if_error: str) -> str:
        """The formula that gives `ok`, or else the severity."""
        raise NotImplementedError

    def entries(self) -> dict[int, Entry]:
        """Its figures, by column."""
        return {}

    def figure(self, column: int, calculation: Calculation, faulty: Sequence[Cell]) -> Value:
        """What one of `entries` comes to."""
        return None


class InputLine(Line):
    """Its figure is the number of faulty cells."""

    def __init__(self, area: Area, check: InputCheck) -> None:
        super().__init__(check.rule, area)
        self._check = check

    def result(self, row: int, if_error: str) -> str:
        return f'IF({address_of(row, LEFT)}=0,"{PASSED}","{self.rule.severity}")'

    def entries(self) -> dict[int, Entry]:
        cells = self.area.reference
        entries = {LEFT: Entry(None, self._check.count(cells), COUNT), RELATION: Entry(_FAULTY)}
        if self.rule.severity is Severity.ERROR:
            entries[FILLED] = Entry(None, f"COUNTA({cells})", COUNT)
            entries[TYPE] = Entry(self.area.first.type.name)
        return entries

    def figure(self, column: int, calculation: Calculation, faulty: Sequence[Cell]) -> Value:
        if column == LEFT:
            return len(faulty)
        if column == FILLED:
            return calculation.given([cell.key for cell in self.area.cells])
        return _FAULTY if column == RELATION else None


class RuleLine(Line):
    def __init__(self, check: Check) -> None:
        super().__init__(check.rule, Area((check.cell,)), check.detail)
        self._check, both = check, check.comparison
        self._relation = both.relation if both else None
        self._operands = {LEFT: both.left, RIGHT: both.right, ALLOWANCE: both.allowance} if both else {}

    def result(self, row: int, if_error: str) -> str:
        spelled = {expr: address_of(row, column) for column, expr in self._operands.items()}
        test = ExcelPrinter(CHECKS_SHEET, spelled=spelled)(self._check.passes)
        return within_limit(f'IFERROR(IF({test},"{PASSED}","{self.rule.severity}"),{if_error})', self.rule.id)

    def entries(self) -> dict[int, Entry]:
        entries = {RELATION: Entry(self._relation)} if self._operands else {}
        value_type = NUMBER if self._check.cell.type.is_textual else self._check.cell.type
        for column, expr in self._operands.items():
            shown_as = value_type.shown_to(1) if column == ALLOWANCE else value_type
            if isinstance(expr, Constant):
                entries[column] = Entry(expr.value, None, shown_as)
            else:
                formula = within_limit(ExcelPrinter(CHECKS_SHEET)(expr), self.rule.id)
                entries[column] = Entry(None, formula, shown_as)
        return entries

    def figure(self, column: int, calculation: Calculation, faulty: Sequence[Cell]) -> Value:
        if (expr := self._operands.get(column)) is None:
            return self._relation if column == RELATION else None
        return expr.value if isinstance(expr, Constant) else calculation.number(expr)


class AmountsLine(Line):
    """Every other rule asks for something only because of an amount, and so passes a return without any."""

    def __init__(self, at: Cell, amounts: str, other_errors: str) -> None:
        super().__init__(NO_AMOUNTS, Area((at,)))
        self.counts_for = None
        self._passes = f"{amounts}+{other_errors}>0"

    def result(self, row: int, if_error: str) -> str:
        return f'IF({self._passes},"{PASSED}","{self.rule.severity}")'


class HeadlineLine(Line):
    """So that a broken headline figure is found where no rule rests on it."""

    def __init__(self, cell: Cell) -> None:
        super().__init__(FORMULA_ERROR, Area((cell,)))

    def result(self, row: int, if_error: str) -> str:
        return f'IF(ISERROR({self.area.reference}),{if_error},"{PASSED}")'
