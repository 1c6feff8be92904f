"""The Index, a dashboard: the verdict, the headline figures, and how far each sheet has come."""

from math import ceil
from typing import Any

from qis_workbook.engine.formulas import ExcelPrinter, within_limit
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell, sources_of
from qis_workbook.model.definition import CHECKS_SHEET, INDEX_SHEET, READ_ME_SHEET
from qis_workbook.model.headlines import Role
from qis_workbook.model.standard_rules import ASSUMED
from qis_workbook.model.tables import Sheet
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.filling import Filling, getter, value_of
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_caveats, draw_firm_line, draw_header
from qis_workbook.writer.workbook.input_checks import open_inputs
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.verdict import draw_verdict

_COLUMNS = {
    "Sheet": 23,
    "Contents": 25,
    "Reference": 10,
    "To fill in": 16,
    "Filled": 5,
    "of": 4,
    "": 6.5,
    "Errors": 5.5,
    "Warnings": 8,
}
_SHEET, _CONTENTS, _REFERENCE, _APPLIES, _FILLED, _INPUTS, _BAR, _ERRORS, _WARNINGS = range(len(_COLUMNS))
_FIRM_ROW, _VERDICT_ROW, _BELOW_VERDICT = 2, 3, 5
_BAR_STEPS = 5
_HIDDEN = "Empty sheets are hidden. To use one, right-click a tab and choose Unhide."
_KIND = "general.undertaking"
_YES, _NO, _NO_BUT_FILLED, _UNKNOWN = (
    "yes",
    "not needed",
    "not needed, but filled",
    "give your type first",
)


def draw_index(workbook: Any, styles: Styles, checks: CheckList) -> FormPage:
    definition = checks.definition
    page = FormPage(workbook.add_worksheet(INDEX_SHEET), styles, list(_COLUMNS.values()))
    draw_header(page, "Index", definition, checks.calibration, stamp_column=_APPLIES)
    page.text(1, 0, definition.title, "subtitle")
    draw_firm_line(page, _FIRM_ROW, definition, span=len(_COLUMNS))
    draw_verdict(page, _VERDICT_ROW, checks)
    top = _draw_headlines(page, _draw_assumed(page, checks), checks)
    for column, heading in enumerate(_COLUMNS):
        page.text(top, column, heading, "band" if column < _FILLED else "right band")
    _draw_entry(page, top + 1, READ_ME_SHEET, "How to fill it in, and the legend")
    for row, sheet in enumerate(definition.sheets, top + 2):
        number = sheet.name.partition(" ")[0]
        title = sheet.title.removeprefix(f"{number} ") if "." in number else sheet.title
        _draw_entry(page, row, sheet.name, title, sheet.reference)
        _draw_findings(page, row, sheet, checks)
        if inputs := open_inputs(sheet, checks.calibration):
            _draw_progress(page, row, sheet, inputs, checks)
    last = top + 2 + len(definition.sheets)
    _draw_entry(page, last, CHECKS_SHEET, "What fails on all sheets, with links")
    _draw_findings(page, last, None, checks)
    for column, severity in ((_ERRORS, Severity.ERROR), (_WARNINGS, Severity.WARNING)):
        page.highlight(
            (top + 1, column, last, column), f"{address_of(top + 1, column)}>0", f"{severity} text"
        )
    page.highlight((top + 1, _SHEET, last, _INPUTS), f'${address_of(top + 1, _APPLIES)}="{_NO}"', "skipped")
    page.slot(last + 1, 0, _hidden_sheets(), page.styles("margin heading"))
    page.finish(last + 1, frozen_rows=_VERDICT_ROW + 1)
    return page


def _draw_assumed(page: FormPage, checks: CheckList) -> int:
    """Return the next free row."""
    assumed = [note.message for note in checks.provenance.notes if note.rule == ASSUMED.id]
    if not assumed:
        return _BELOW_VERDICT
    page.text(_BELOW_VERDICT, 0, "Assumed, the largest effect first", "band", span=len(_COLUMNS))
    for row, message in enumerate(assumed, _BELOW_VERDICT + 1):
        page.text(row, 0, message, "label", span=len(_COLUMNS))
    return row + 2


def _draw_headlines(page: FormPage, row: int, checks: CheckList) -> int:
    """The totals and the ratios, or all headlines where there are none. Return the next free row."""
    headlines = checks.definition.headlines
    if not headlines:
        return row
    page.text(row, 0, "Headline figures", "band", span=_FILLED)
    main = [line for line in headlines if line.role in (Role.TOTAL, Role.RATIO, Role.COVERAGE)]
    for line in main or headlines:
        page.text(row := row + 1, 0, line.label, "label", span=_REFERENCE)
        style, figure = page.styles("result", line.cell.type), ExcelPrinter(INDEX_SHEET)(line.cell)
        page.merge(row, _REFERENCE, 2, style)
        page.slot(row, _REFERENCE, value_of(line.cell.key), style, f'IF({figure}="","",{figure})')
    row += draw_caveats(page, (row + 1, 0), checks, INDEX_SHEET, len(_COLUMNS))
    return row + 2


def _draw_entry(page: FormPage, row: int, name: str, title: str, reference: str | None = None) -> None:
    page.link(row, _SHEET, name, name, role="ruled link")
    page.text(row, _CONTENTS, title, "label")
    page.text(row, _REFERENCE, reference or "", "reference")
    for column in range(_APPLIES, len(_COLUMNS)):
        page.text(row, column, "", "line")


def _draw_findings(page: FormPage, row: int, sheet: Sheet | None, checks: CheckList) -> None:
    for column, severity in ((_ERRORS, Severity.ERROR), (_WARNINGS, Severity.WARNING)):
        count = _count(severity.value, sheet.name if sheet else None)
        page.slot(row, column, count, page.styles("count"), checks.findings(severity, sheet))


def _draw_progress(page: FormPage, row: int, sheet: Sheet, inputs: list[Cell], checks: CheckList) -> None:
    keys = [cell.key for cell in inputs]
    page.slot(row, _FILLED, _filled(keys), page.styles("line"), checks.filled(sheet))
    page.value(row, _INPUTS, len(inputs), page.styles("line"))
    page.slot(
        row,
        _BAR,
        _bar(keys),
        page.styles("bar"),
        f'REPT("■",ROUNDUP({_BAR_STEPS}*{address_of(row, _FILLED)}/{address_of(row, _INPUTS)},0))',
    )
    _draw_scope(page, row, sheet, keys, checks)


def _draw_scope(page: FormPage, row: int, sheet: Sheet, keys: list[str], checks: CheckList) -> None:
    if (scope := sheet.scope) is None:
        page.text(row, _APPLIES, _YES, "line")
        return
    printer, kind = ExcelPrinter(INDEX_SHEET), checks.definition.cells[_KIND]
    asks_kind = kind in sources_of(scope)
    applies = _applies(checks.definition.sheets.index(sheet), asks_kind, keys)
    formula = f'IF({printer(scope)},"{_YES}",IF({address_of(row, _FILLED)}>0,"{_NO_BUT_FILLED}","{_NO}"))'
    if asks_kind:
        formula = f'IF({printer(kind)}="","{_UNKNOWN}",{formula})'
    page.slot(
        row, _APPLIES, applies, page.styles("line"), within_limit(f'IFERROR({formula},"{_YES}")', sheet.name)
    )


@getter
def _hidden_sheets(filling: Filling, /) -> str | None:
    return _HIDDEN if filling.hidden.sheets else None


@getter
def _count(filling: Filling, severity: str, sheet: str | None, /) -> int:
    return filling.count(Severity(severity), sheet)


@getter
def _filled(filling: Filling, keys: list[str], /) -> int:
    return filling.calculation.given(keys)


@getter
def _bar(filling: Filling, keys: list[str], /) -> str:
    return "■" * ceil(_BAR_STEPS * filling.calculation.given(keys) / len(keys))


@getter
def _applies(filling: Filling, sheet: int, asks_kind: bool, keys: list[str], /) -> str:
    calculation = filling.calculation
    if asks_kind and calculation[_KIND] is None:
        return _UNKNOWN
    scope = calculation.definition.sheets[sheet].scope
    if scope is None or calculation.number(scope):
        return _YES
    return _NO_BUT_FILLED if calculation.given(keys) else _NO
