"""The sheet on which a study's rules stand live, each linked to its cell."""

from collections import Counter
from functools import partial
from operator import methodcaller
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import ExcelPrinter, within_limit
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.definition import CHECKS_SHEET, Definition
from qis_workbook.model.expressions import Constant
from qis_workbook.model.rules import Check, Rule
from qis_workbook.model.types import NUMBER
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_header
from qis_workbook.writer.workbook.styles import Styles

_COLUMNS = {
    "Result": 10,
    "Rule": 38,
    "Cell": 36,
    "What": 72,
    "Figure": 15,
    "Should be": 11,
    "Compared with": 15,
    "Allowance": 11,
}
_RESULT, _RULE, _CELL, _WHAT, _LEFT, _RELATION, _RIGHT, _ALLOWANCE = range(len(_COLUMNS))
_FIRST_RULE_ROW = 4
_PASSED = "ok"


def draw_checks(workbook: Any, styles: Styles, definition: Definition, calibration: Calibration) -> FormPage:
    page = FormPage(workbook.add_worksheet(CHECKS_SHEET), styles, list(_COLUMNS.values()))
    draw_header(page, CHECKS_SHEET, definition, calibration, stamp_column=_LEFT)
    live = {check.rule for check in definition.checks}
    rules = sorted(live, key=lambda rule: (list(Severity).index(rule.severity), rule.id))
    first = _FIRST_RULE_ROW + len(rules) + 2
    last = first + len(definition.checks) - 1
    _draw_summary(page, rules, first, last)
    for column, heading in enumerate(_COLUMNS):
        page.text(first - 1, column, heading, "band")
    for row, check in enumerate(definition.checks, first):
        _draw_check(page, row, check)
    page.worksheet.autofilter(first - 1, 0, last, _ALLOWANCE)
    for severity in Severity:
        highlight = {
            "type": "cell",
            "criteria": "==",
            "value": f'"{severity}"',
            "format": styles.alert(severity),
        }
        page.worksheet.conditional_format(first, _RESULT, last, _RESULT, highlight)
    page.finish(last)
    return page


def _draw_summary(page: FormPage, rules: list[Rule], first: int, last: int) -> None:
    results, rule_ids = (
        f"{address_of(first, column)}:{address_of(last, column)}" for column in (_RESULT, _RULE)
    )
    tally = '&", "&'.join(f'"{severity}s: "&COUNTIF({results},"{severity}")' for severity in Severity)
    page.slot(1, 0, _tally, page.styles("subtitle"), f'"Found "&{tally}')
    page.text(_FIRST_RULE_ROW - 1, _RESULT, "Found", "band")
    page.text(_FIRST_RULE_ROW - 1, _RULE, "Rule", "band")
    page.text(_FIRST_RULE_ROW - 1, _CELL, "What should hold", "band", span=len(_COLUMNS) - _CELL)
    for row, rule in enumerate(rules, _FIRST_RULE_ROW):
        count = f'COUNTIFS({rule_ids},{address_of(row, _RULE)},{results},"{rule.severity}")'
        page.slot(row, _RESULT, partial(_failures, rule), page.styles("tally"), count)
        page.text(row, _RULE, rule.id, "label")
        page.text(
            row, _CELL, f"{rule.severity.capitalize()}. {rule.text}", "label", span=len(_COLUMNS) - _CELL
        )
        highlight = {"type": "cell", "criteria": ">", "value": 0, "format": page.styles.alert(rule.severity)}
        page.worksheet.conditional_format(row, _RESULT, row, _RESULT, highlight)


def _draw_check(page: FormPage, row: int, check: Check) -> None:
    cell, both = check.cell, check.comparison
    operands = {_LEFT: both.left, _RIGHT: both.right, _ALLOWANCE: both.allowance} if both else {}
    shown = {expr: address_of(row, column) for column, expr in operands.items()}
    test = within_limit(ExcelPrinter(CHECKS_SHEET, spelled=shown)(check.passes), check.rule.id)
    formula = f'IF({test},"{_PASSED}","{check.rule.severity}")'
    page.slot(row, _RESULT, partial(_outcome, check), page.styles("label"), formula)
    page.text(row, _RULE, check.rule.id, "label")
    page.link(row, _CELL, "!".join(cell.location()), *cell.location(), role="ruled link")
    page.text(row, _WHAT, cell.label, "label")
    if both:
        page.text(row, _RELATION, both.relation, "relation")
    value_type = NUMBER if cell.type.is_textual else cell.type
    for column, expr in operands.items():
        style = page.styles("derived", value_type.shown_to(1) if column == _ALLOWANCE else value_type)
        if isinstance(expr, Constant):
            page.value(row, column, expr.value, style)
        else:
            formula = within_limit(ExcelPrinter(CHECKS_SHEET)(expr), check.rule.id)
            page.slot(row, column, methodcaller("number", expr), style, formula)


def _outcome(check: Check, calculation: Calculation) -> str:
    return check.rule.severity.value if check in calculation.failed_checks else _PASSED


def _failures(rule: Rule, calculation: Calculation) -> int:
    return sum(check.rule == rule for check in calculation.failed_checks)


def _tally(calculation: Calculation) -> str:
    counts = Counter(check.rule.severity for check in calculation.failed_checks)
    return "Found " + ", ".join(f"{severity}s: {counts[severity]}" for severity in Severity)
