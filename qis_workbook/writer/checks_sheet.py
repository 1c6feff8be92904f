"""The sheet on which a study's rules stand live, each linked to its cell."""

from collections import Counter
from functools import cache
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import ExcelPrinter, within_limit
from qis_workbook.model.cells import address_of
from qis_workbook.model.definition import CHECKS_SHEET, Definition
from qis_workbook.model.expressions import Constant, Expr
from qis_workbook.model.findings import Severity
from qis_workbook.model.rules import Check, Rule
from qis_workbook.writer.header import draw_header
from qis_workbook.writer.page import Page
from qis_workbook.writer.styles import Styles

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


def draw_checks(workbook: Any, styles: Styles, calculation: Calculation) -> None:
    definition = calculation.definition
    page = Page(workbook.add_worksheet(CHECKS_SHEET), styles, list(_COLUMNS.values()))
    draw_header(page, CHECKS_SHEET, calculation, stamp_column=_LEFT)
    first = _first_check_row(definition)
    last = first + len(definition.checks) - 1
    _draw_summary(page, calculation, first, last)
    for column, heading in enumerate(_COLUMNS):
        page.text(first - 1, column, heading, "band")
    failed = set(calculation.failed_checks)
    for row, (check, formulas) in enumerate(
        zip(definition.checks, _formulas(definition), strict=True), first
    ):
        outcome = check.rule.severity.value if check in failed else _PASSED
        page.formula(row, _RESULT, formulas[_RESULT], outcome, styles("label"))
        _draw_check(page, row, check, formulas, calculation)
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


def _live_rules(definition: Definition) -> list[Rule]:
    rules = {check.rule for check in definition.checks}
    return sorted(rules, key=lambda rule: (list(Severity).index(rule.severity), rule.id))


def _first_check_row(definition: Definition) -> int:
    return _FIRST_RULE_ROW + len(_live_rules(definition)) + 2


def _draw_summary(page: Page, calculation: Calculation, first: int, last: int) -> None:
    results, rule_ids = (
        f"{address_of(first, column)}:{address_of(last, column)}" for column in (_RESULT, _RULE)
    )
    failed = [check.rule for check in calculation.failed_checks]
    severities = Counter(rule.severity for rule in failed)
    tally = '&", "&'.join(f'"{severity}s: "&COUNTIF({results},"{severity}")' for severity in Severity)
    stored = ", ".join(f"{severity}s: {severities[severity]}" for severity in Severity)
    page.formula(1, 0, f'"Found "&{tally}', f"Found {stored}", page.styles("subtitle"))
    page.text(_FIRST_RULE_ROW - 1, _RESULT, "Found", "band")
    page.text(_FIRST_RULE_ROW - 1, _RULE, "Rule", "band")
    page.text(_FIRST_RULE_ROW - 1, _CELL, "What should hold", "band", span=len(_COLUMNS) - _CELL)
    for row, rule in enumerate(_live_rules(calculation.definition), _FIRST_RULE_ROW):
        count = f'COUNTIFS({rule_ids},{address_of(row, _RULE)},{results},"{rule.severity}")'
        page.formula(row, _RESULT, count, failed.count(rule), page.styles("tally"))
        page.text(row, _RULE, rule.id, "label")
        page.text(
            row, _CELL, f"{rule.severity.capitalize()}. {rule.text}", "label", span=len(_COLUMNS) - _CELL
        )
        highlight = {"type": "cell", "criteria": ">", "value": 0, "format": page.styles.alert(rule.severity)}
        page.worksheet.conditional_format(row, _RESULT, row, _RESULT, highlight)


def _draw_check(
    page: Page, row: int, check: Check, formulas: dict[int, str], calculation: Calculation
) -> None:
    cell = check.cell
    page.text(row, _RULE, check.rule.id, "label")
    page.link(
        row, _CELL, f"{cell.sheet_name}!{cell.address}", cell.sheet_name, cell.address, role="ruled link"
    )
    page.text(row, _WHAT, cell.label, "label")
    if check.comparison:
        page.text(row, _RELATION, check.comparison.relation, "relation")
    for column, expr in _operands(check).items():
        style = page.styles("derived", cell.type.shown_to(1) if column == _ALLOWANCE else cell.type)
        if isinstance(expr, Constant):
            page.value(row, column, expr.value, style)
        else:
            page.formula(row, column, formulas[column], calculation.number(expr), style)


def _operands(check: Check) -> dict[int, Expr]:
    both = check.comparison
    return {_LEFT: both.left, _RIGHT: both.right, _ALLOWANCE: both.allowance} if both else {}


@cache
def _formulas(definition: Definition) -> list[dict[int, str]]:
    """For each check, the formula of each of its columns."""
    plain = ExcelPrinter(CHECKS_SHEET)
    rows = []
    for row, check in enumerate(definition.checks, _first_check_row(definition)):
        operands = _operands(check)
        shown = {expr: address_of(row, column) for column, expr in operands.items()}
        test = ExcelPrinter(CHECKS_SHEET, spelled=shown)(check.passes)
        formulas = {column: plain(expr) for column, expr in operands.items()}
        formulas[_RESULT] = f'IF({test},"{_PASSED}","{check.rule.severity}")'
        rows.append({column: within_limit(text, check.rule.id) for column, text in formulas.items()})
    return rows
