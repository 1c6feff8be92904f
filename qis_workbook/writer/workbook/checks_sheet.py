"""The sheet Checks: the verdict, what fails, and below those the list of every check."""

from functools import partial
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.definition import CHECKS_SHEET
from qis_workbook.writer.workbook import check_lines as lines
from qis_workbook.writer.workbook.check_lines import BROKEN, COLUMNS, PASSED, RESULT, SKIPPED, Line
from qis_workbook.writer.workbook.check_list import NAMES, CheckList
from qis_workbook.writer.workbook.failures import HEADINGS, SHOWN, draw_failures
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_firm_line, draw_header
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.verdict import draw_tally, draw_verdict

_TALLY_ROW, _VERDICT_ROW, _FIRM_ROW, _FAILURES_ROW = range(1, 5)
FIRST_LINE = _FAILURES_ROW + SHOWN + 6


def draw_checks(workbook: Any, styles: Styles, checks: CheckList) -> FormPage:
    widths = list(COLUMNS.values())
    page = FormPage(workbook.add_worksheet(CHECKS_SHEET), styles, widths[: len(HEADINGS)])
    for column in range(len(HEADINGS), len(widths)):
        page.worksheet.set_column(column, column, widths[column])
    draw_header(page, CHECKS_SHEET, checks.definition, checks.calibration, stamp_column=lines.WHAT)
    draw_tally(page, _TALLY_ROW, checks)
    draw_verdict(page, _VERDICT_ROW, checks)
    draw_firm_line(page, _FIRM_ROW, checks.definition, span=lines.LEFT)
    last_printed = draw_failures(page, _FAILURES_ROW, checks)
    _draw_list(page, checks)
    for name, column in NAMES.items():
        workbook.define_name(name, f"={checks.column(column)}")
    page.finish(last_printed, frozen_rows=_FIRM_ROW + 1)
    return page


def _draw_list(page: FormPage, checks: CheckList) -> None:
    row, column = checks.if_error
    page.text(row - 1, 0, "Every check", "tally")
    page.reserve(row - 1, 2)
    formula = f'IF({checks.faulty_inputs(Severity.ERROR)}>0,"{SKIPPED}","{BROKEN}")'
    page.slot(row, column, partial(_if_error, checks), page.styles("subtitle"), formula)
    page.text(row, column + 1, "is what a check now says if a cell that it reads shows an error.", "subtitle")
    for column, heading in enumerate(COLUMNS):
        page.value(FIRST_LINE - 1, column, heading, page.styles("band"))
    for row, line in checks.lines.items():
        _draw_line(page, row, line, checks)
    last = max(checks.lines)
    page.worksheet.autofilter(FIRST_LINE - 1, 0, last, len(COLUMNS) - 1)
    looks = {severity.value: severity for severity in Severity} | {BROKEN: Severity.ERROR}
    for word, severity in looks.items():
        is_found = f'{address_of(FIRST_LINE, RESULT)}="{word}"'
        page.highlight((FIRST_LINE, RESULT, last, RESULT), is_found, f"{severity} text")


def _draw_line(page: FormPage, row: int, line: Line, checks: CheckList) -> None:
    plain, area, sheet = page.styles("line"), line.area, line.area.first.sheet_name
    page.slot(row, RESULT, partial(_result, checks, row), plain, line.result)
    page.link(row, lines.CELL, f"{sheet}!{area.address}", sheet, area.address, role="ruled link")
    page.slot(row, lines.PLACE, partial(_place, checks, row), page.styles("working"), checks.place_formula(row))
    texts = {lines.RULE: line.rule.id, lines.WHAT: area.label, lines.SHEET: sheet, lines.ADVICE: line.advice}
    for column, text in texts.items():
        page.value(row, column, text, plain)
    for column, (value, formula, value_type) in line.figures.items():
        style = page.styles("derived", value_type) if value_type else page.styles("relation")
        if callable(value):
            page.slot(row, column, value, style, formula)
        else:
            page.value(row, column, value, style)


def _result(checks: CheckList, row: int, calculation: Calculation) -> str:
    return checks.lines[row].rule.severity.value if row in checks.failures(calculation) else PASSED


def _place(checks: CheckList, row: int, calculation: Calculation) -> int | None:
    failure, cells = checks.failures(calculation).get(row), checks.lines[row].area.cells
    return checks.place(failure.cells[0]) if failure else checks.place(cells[0]) if len(cells) == 1 else None


def _if_error(checks: CheckList, calculation: Calculation) -> str:
    faults = (checks.lines[row].rule for row in checks.failures(calculation) if row in checks.inputs_by_row)
    return SKIPPED if any(rule.severity is Severity.ERROR for rule in faults) else BROKEN
