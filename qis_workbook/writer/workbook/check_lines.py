"""The lines of the list on the sheet Checks. Each has its formulas, and beside them their stored results."""

from dataclasses import dataclass, field
from operator import methodcaller
from typing import NamedTuple

from qis_workbook.engine.excel_limits import within_limit
from qis_workbook.engine.formulas import ExcelPrinter
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import CHECKS_SHEET
from qis_workbook.model.expressions import Constant
from qis_workbook.model.rules import Check, Rule
from qis_workbook.model.types import COUNT, NUMBER, Value, ValueType
from qis_workbook.writer.workbook.areas import Area
from qis_workbook.writer.workbook.form import Getter
from qis_workbook.writer.workbook.input_checks import InputCheck

COLUMNS = {
    "Result": 9,
    "Rule": 25,
    "Cell": 28,
    "What": 48,
    "Figure": 12,
    "Should be": 10,
    "Compared with": 13,
    "Allowance": 10,
    "Filled in": 9,
    "Sheet": 28,
    "Place": 14,
    "Line": 6,
    "What should hold": 120,
}
RESULT, RULE, CELL, WHAT, LEFT, RELATION, RIGHT, ALLOWANCE, FILLED, SHEET, PLACE, NUMBERS, ADVICE = range(
    len(COLUMNS)
)

PASSED, SKIPPED, BROKEN = "ok", "skipped", "broken"
"""A check that cannot be worked out is skipped while an input is faulty. Otherwise it counts as an error."""
FORMULA_ERROR = Rule(
    "formula.error",
    Severity.ERROR,
    "A formula shows an error, though every input fits. Undo what was cut, deleted or typed over, or paste "
    "your inputs into a fresh template.",
)


class Entry(NamedTuple):
    """A cell of a line: a constant, or a formula and its result."""

    value: Getter | Value
    formula: str | None = None
    type: ValueType | None = None


@dataclass(frozen=True, eq=False)
class Line:
    rule: Rule
    area: Area
    result: str
    """The formula that gives `ok`, or else the severity."""
    advice: str
    figures: dict[int, Entry] = field(default_factory=dict)


def input_line(check: InputCheck, row: int) -> Line:
    """Its figure is the number of faulty cells."""
    area, count = check.area, address_of(row, LEFT)
    figures = {
        LEFT: Entry(lambda filled: len(check.faulty_cells(filled)), check.count(area.reference), COUNT),
        RELATION: Entry("faulty"),
    }
    if check.rule.severity is Severity.ERROR:
        figures[FILLED] = Entry(
            lambda filled: sum(filled[cell.key] is not None for cell in area.cells),
            f"COUNTA({area.reference})",
            COUNT,
        )
    return Line(
        check.rule, area, f'IF({count}=0,"{PASSED}","{check.rule.severity}")', check.rule.text, figures
    )


def rule_line(check: Check, row: int, if_error: str) -> Line:
    cell, both, rule = check.cell, check.comparison, check.rule
    operands = {LEFT: both.left, RIGHT: both.right, ALLOWANCE: both.allowance} if both else {}
    figures = {RELATION: Entry(both.relation)} if both else {}
    value_type = NUMBER if cell.type.is_textual else cell.type
    for column, expr in operands.items():
        shown_as = value_type.shown_to(1) if column == ALLOWANCE else value_type
        if isinstance(expr, Constant):
            figures[column] = Entry(expr.value, None, shown_as)
        else:
            formula = within_limit(ExcelPrinter(CHECKS_SHEET)(expr), rule.id)
            figures[column] = Entry(methodcaller("number", expr), formula, shown_as)
    spelled = {expr: address_of(row, column) for column, expr in operands.items()}
    test = ExcelPrinter(CHECKS_SHEET, spelled=spelled)(check.passes)
    result = within_limit(f'IFERROR(IF({test},"{PASSED}","{rule.severity}"),{if_error})', rule.id)
    return Line(rule, Area((cell,)), result, " ".join(filter(None, (rule.text, check.detail))), figures)


def headline_line(cell: Cell, if_error: str) -> Line:
    """So that a broken headline figure is found where no rule rests on it."""
    area = Area((cell,))
    return Line(
        FORMULA_ERROR, area, f'IF(ISERROR({area.reference}),{if_error},"{PASSED}")', FORMULA_ERROR.text
    )
