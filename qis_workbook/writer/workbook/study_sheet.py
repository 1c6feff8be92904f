"""Draws one of a study's own sheets."""

from itertools import pairwise, starmap
from typing import Any

from qis_workbook.engine.formulas import formulas_of
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.layout import (
    CODE_COLUMN,
    FIRST_TABLE_ROW,
    FIRST_VALUE_COLUMN,
    LABEL_COLUMN,
    REFERENCE_COLUMN,
    marker,
    note_row,
)
from qis_workbook.model.tables import Chart, Heading, Listing, Sheet, Table
from qis_workbook.writer.workbook.captions import Remarks, column_heading, reference_of
from qis_workbook.writer.workbook.charts import draw_chart
from qis_workbook.writer.workbook.check_lines import PLACE, RESULT
from qis_workbook.writer.workbook.check_list import PER_ROW, CheckList
from qis_workbook.writer.workbook.filling import value_of
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_caveats, draw_firm_line, draw_header
from qis_workbook.writer.workbook.input_checks import limit_inputs, open_inputs
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.widths import holds_words, is_helper, widths_of
from qis_workbook.writer.workbook.worksheet import Page

_NOTE_SPAN = FIRST_VALUE_COLUMN + 4
_GAP_HEIGHT = 6
_MARGIN_WIDTH, _MARGIN_COLUMNS = 30, 10


class StudySheet:
    def __init__(self, workbook: Any, styles: Styles, checks: CheckList, sheet: Sheet) -> None:
        self._workbook = workbook
        self._sheet = sheet
        self._checks = checks
        self._definition = checks.definition
        self._calibration = checks.calibration
        self._formulas = formulas_of(checks.definition)
        self._derived = dict(checks.provenance.derived)
        self._remarks = Remarks(sheet, checks.calibration, checks.required, self._derived)
        self._page = FormPage(workbook.add_worksheet(sheet.name), styles, widths_of(sheet, self._remarks))

    def draw(self) -> FormPage:
        page, sheet = self._page, self._sheet
        draw_header(page, sheet.title, self._definition, self._calibration, FIRST_VALUE_COLUMN)
        draw_firm_line(page, 1, self._definition, span=FIRST_VALUE_COLUMN)
        if not (
            sheet.is_overview and draw_caveats(page, (2, LABEL_COLUMN), self._checks, sheet.name, sheet.width)
        ):
            page.set_height(2, _GAP_HEIGHT)
        for block in sheet.blocks:
            if isinstance(block, Chart):
                draw_chart(self._workbook, page, block, self._definition.headlines)
            elif isinstance(block, Listing):
                self._draw_listing(block)
            else:
                self._draw_table(block)
        limit_inputs(page, open_inputs(sheet, self._calibration))
        _mark_faults(self._workbook, page, sheet, self._checks)
        self._open_margin()
        last_row = self._draw_sources()
        tops = [*(block.position for block in sheet.blocks), min(sheet.height, last_row + 1), last_row + 1]
        page.finish(last_row, frozen_columns=1, blocks=starmap(range, pairwise(tops)))
        return page

    def _open_margin(self) -> None:
        """Unlock the columns to the right of the tables, which are not printed."""
        page, first = self._page, len(self._page.widths)
        page.worksheet.set_column(first, first + _MARGIN_COLUMNS - 1, _MARGIN_WIDTH, page.styles("margin"))
        page.text(1, first, "Your notes", "margin heading")

    def _draw_listing(self, listing: Listing) -> None:
        self._page.text(listing.position, LABEL_COLUMN, listing.title, "band", span=FIRST_VALUE_COLUMN)
        for row, (line, reference) in enumerate(listing.lines.items(), listing.position + 1):
            self._page.text(row, LABEL_COLUMN, line, "label")
            self._page.text(row, REFERENCE_COLUMN, reference, "reference", span=2)

    def _draw_table(self, table: Table) -> None:
        page, top = self._page, table.position
        title = f"{table.title} ({table.reference})" if table.reference else table.title
        page.text(top, LABEL_COLUMN, title, "band")
        page.text(top, REFERENCE_COLUMN, "", "band")
        page.text(top, CODE_COLUMN, marker(table), "table code")
        for column in table.columns.values():
            page.text(top, column.position, column.code, "column code")
        if table.has_column_labels:
            for position in range(FIRST_VALUE_COLUMN):
                page.text(top + 1, position, "", "heading")
            for column in table.columns.values():
                page.text(top + 1, column.position, column_heading(column), "column heading")
        for row in table.rows.values():
            self._draw_row(table, row)
        last_row = max(row.position for row in table.rows.values())
        if table.note:
            span = max(FIRST_VALUE_COLUMN + len(table.columns), _NOTE_SPAN)
            page.text(note_row(table), LABEL_COLUMN, table.note, "note", span=span)
            last_row = max(last_row, note_row(table))
        page.set_height(last_row + 1, _GAP_HEIGHT)

    def _draw_row(self, table: Table, row: Heading) -> None:
        page = self._page
        cells = [cell for column in table.columns if (cell := table.grid.get((row.code, column))) is not None]
        role = "result label" if all(cell.is_result for cell in cells) else "label"
        page.text(row.position, LABEL_COLUMN, row.label, role, indent=row.indent)
        page.text(row.position, REFERENCE_COLUMN, reference_of(row), "reference")
        page.text(row.position, CODE_COLUMN, row.code, "row code")
        for cell in cells:
            self._draw_cell(cell)
        if remark := self._remarks.by_position.get(
            at := (row.position, FIRST_VALUE_COLUMN + len(table.columns))
        ):
            page.text(*at, remark, "status")

    def _draw_cell(self, cell: Cell) -> None:
        page, (row, column) = self._page, cell.position
        if holds_words(cell):
            page.reserve(row, cell.type.lines)
            page.grow_with(row, cell, page.widths[column])
        style = page.styles("reference") if is_helper(cell) else page.styles(self._role(cell), cell.type)
        page.slot(row, column, value_of(cell.key), style, self._formulas.get(cell))

    def _role(self, cell: Cell) -> str:
        if cell.kind is Kind.DERIVED:
            return "result" if cell.is_result else "derived"
        if self._calibration.setting(cell):
            return "parameter"
        if cell.key in self._derived:
            return "derived input"
        return "required input" if cell in self._checks.required else "input"

    def _draw_sources(self) -> int:
        """List the sources that the statuses point to, and return the last row of the sheet."""
        row, sources = self._sheet.height, self._remarks.sources
        if not sources:
            return row - 1
        span = len(self._page.widths)
        self._page.text(row, LABEL_COLUMN, "Sources", "band", span=span)
        for source, number in sources.items():
            self._page.text(row + number, LABEL_COLUMN, f"[{number}] {source}", "prose", span=span)
        return row + len(sources)


def _mark_faults(workbook: Any, page: Page, sheet: Sheet, checks: CheckList) -> None:
    """Marks a faulty cell where it stands, for as long as it is faulty."""
    results, places = checks.of_rules(RESULT, sheet), checks.of_rules(PLACE, sheet)
    number = checks.definition.sheets.index(sheet) + 1
    if results:
        # Excel 2007 lets a conditional format see another sheet only through a name.
        workbook.define_name(f"qis_results_{number}", f"={results}")
        workbook.define_name(f"qis_places_{number}", f"={places}")
    figures = (FIRST_TABLE_ROW, FIRST_VALUE_COLUMN, sheet.height, sheet.width - 1)
    # The first look that applies wins.
    for severity in (Severity.ERROR, Severity.WARNING):
        for check in checks.of_inputs[sheet]:
            if check.rule.severity is severity:
                count = (check.mark or check.count)(check.area.first.address)
                page.highlight(check.area.corners, f"{count}>0", severity)
        if results:
            count = (
                f'COUNTIFS(qis_results_{number},"{severity}",qis_places_{number},{PER_ROW}*ROW()+COLUMN())'
            )
            page.highlight(figures, f"{count}>0", severity)
