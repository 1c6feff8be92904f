"""Draws one of a study's own sheets."""

from itertools import pairwise
from typing import Any

from qis_workbook.engine.formulas import formulas_of, quoted
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.layout import (
    CALIBRATION_PREFIX,
    CODE_COLUMN,
    FIRST_TABLE_ROW,
    FIRST_VALUE_COLUMN,
    LABEL_COLUMN,
    REFERENCE_COLUMN,
    last_row,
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
from qis_workbook.writer.workbook.header import draw_caveats, draw_firm_line, draw_header, draw_notice
from qis_workbook.writer.workbook.hiding import foldable_on
from qis_workbook.writer.workbook.input_checks import limit_inputs, open_inputs
from qis_workbook.writer.workbook.printing import (
    Block,
    points_of,
    print_area,
    set_up_printing,
    spare_width,
    strips_of,
)
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.widths import holds_words, is_helper, width_of_remark, widths_of
from qis_workbook.writer.workbook.worksheet import Page

_NOTE_SPAN = FIRST_VALUE_COLUMN + 4
_GAP_HEIGHT, _FIRM_HEIGHT = 4.5, 12
_STAMP_WIDTH, _MARGIN_WIDTH, _MARGIN_COLUMNS = 38, 30, 10
_HEADER_ROWS = _NOTICE_ROW = 2
_ROWS_OF_A_PAGE = 70
_NOT_PRINTED = "Only the sources are printed. To print parameters, select them and choose Print Selection."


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
        self._strips = strips_of(self._page.widths)
        self._span = len(self._strips[0])
        """How many columns a text may cover, and still be on one page."""

    def draw(self) -> FormPage:
        page, sheet = self._page, self._sheet
        draw_header(
            page, sheet.title, self._definition, self._calibration, len(page.widths), self._link_column()
        )
        draw_firm_line(page, 1, self._definition, span=self._span)
        page.set_height(1, _FIRM_HEIGHT)
        if not (
            sheet.is_overview and draw_caveats(page, (_NOTICE_ROW, 0), self._checks, sheet.name, self._span)
        ):
            draw_notice(page, _NOTICE_ROW)
        for block in sheet.blocks:
            if isinstance(block, Chart):
                draw_chart(self._workbook, page, block, self._definition.headlines)
            elif isinstance(block, Listing):
                self._draw_listing(block)
            else:
                self._draw_table(block)
        limit_inputs(page, open_inputs(sheet, self._calibration))
        _mark_faults(self._workbook, page, sheet, self._checks)
        self._draw_margin()
        if self._has_only_standard_parameters():
            self._print_sources()
        else:
            self._print_blocks(self._draw_sources(self._span))
        page.lock(_HEADER_ROWS, frozen_columns=1)
        return page

    def _link_column(self) -> int:
        return max(column for column in self._strips[0] if self._page.widths[column])

    def _draw_margin(self) -> None:
        """To the right of the tables, and not printed: the stamp and remarks, then room for notes."""
        page, first, remarks = self._page, len(self._page.widths), self._remarks.in_margin
        for row, text in remarks.items():
            page.text(row, first, text, "status")
        widest = max(map(width_of_remark, remarks.values()), default=0)
        page.worksheet.set_column(first, first, max(widest, _STAMP_WIDTH))
        page.worksheet.set_column(first + 1, first + _MARGIN_COLUMNS, _MARGIN_WIDTH, page.styles("margin"))
        page.text(0, first + 1, "Not printed:", "margin heading")
        page.text(1, first + 1, "Your notes", "margin heading")

    def _has_only_standard_parameters(self) -> bool:
        cells = [cell for table in self._sheet.tables for cell in table.grid.values()]
        is_own = (
            cell.is_typed_in or cell.is_result or cell.key in self._calibration.overlay for cell in cells
        )
        return bool(self._remarks.sources) and not any(is_own) and self._sheet.height > _ROWS_OF_A_PAGE

    def _print_sources(self) -> None:
        page, top = self._page, self._sheet.height
        upright = [n for n in range(self._span + 1) if spare_width(page.widths[:n], is_landscape=False) >= 0]
        stop = self._draw_sources(span := upright[-1])
        page.text(stop, LABEL_COLUMN, _NOT_PRINTED, "note", span=span)
        self._print([range(span)], [Block(top, stop + 1)], top)

    def _print_blocks(self, stop: int) -> None:
        sheet = self._sheet
        tops = [_NOTICE_ROW, *(block.position for block in sheet.blocks[1:]), sheet.height]
        blocks = [
            Block(start, end, self._last_column(block) if isinstance(block, Table) else 0)
            for block, (start, end) in zip(sheet.blocks, pairwise(tops), strict=False)
        ]
        self._print(self._strips, [*blocks, Block(sheet.height, stop)], 0)

    def _last_column(self, table: Table) -> int:
        """With the remarks beside it."""
        after, widths = FIRST_VALUE_COLUMN + len(table.columns), self._page.widths
        remarks = (self._remarks.by_position.get((row.position, after)) for row in table.rows.values())
        needed = max(map(width_of_remark, filter(None, remarks)), default=0)
        return after - 1 + sum(sum(widths[after:column]) < needed for column in range(after, len(widths)))

    def _print(self, strips: list[range], blocks: list[Block], first_row: int) -> None:
        page, name, definition = self._page, self._sheet.name, self._definition
        pages = ([page.widths[column] for column in {LABEL_COLUMN, *strip}] for strip in strips)
        footer = (
            f"{definition.name}, layout {definition.layout}. {CALIBRATION_PREFIX}{self._calibration.name:.40}"
        )
        flow = set_up_printing(
            page.worksheet,
            max(pages, key=points_of),
            page.heights(blocks[-1].stop),
            _HEADER_ROWS,
            blocks,
            footer,
        )
        page.folding = foldable_on(self._sheet), flow
        if strips[1:]:
            page.worksheet.repeat_columns(LABEL_COLUMN)
        area = print_area(name, strips, blocks, first_row)
        self._workbook.define_name(f"{quoted(name)}!_xlnm.Print_Area", f"={area}")

    def _draw_listing(self, listing: Listing) -> None:
        self._page.text(listing.position, LABEL_COLUMN, listing.title, "band", span=FIRST_VALUE_COLUMN)
        for row, (line, reference) in enumerate(listing.lines.items(), listing.position + 1):
            self._page.text(row, LABEL_COLUMN, line, "label")
            self._page.text(row, REFERENCE_COLUMN, reference, "reference", span=_NOTE_SPAN - 2)

    def _draw_table(self, table: Table) -> None:
        page, top = self._page, table.position
        title = f"{table.title} ({table.reference})" if table.reference else table.title
        page.text(top, LABEL_COLUMN, title, "band", span=CODE_COLUMN)
        page.text(top, CODE_COLUMN, marker(table), "band code")
        for column in table.columns.values():
            page.text(top, column.position, column.code, "band code")
        if table.has_column_labels:
            for position in range(FIRST_VALUE_COLUMN):
                page.text(top + 1, position, "", "heading")
            for column in table.columns.values():
                page.text(top + 1, column.position, column_heading(column), "column heading")
        for row in table.rows.values():
            self._draw_row(table, row)
        if table.note:
            span = min(max(FIRST_VALUE_COLUMN + len(table.columns), _NOTE_SPAN), self._span)
            page.text(note_row(table), LABEL_COLUMN, table.note, "note", span=span)
        page.set_height(last_row(table) + 1, _GAP_HEIGHT)

    def _draw_row(self, table: Table, row: Heading) -> None:
        page = self._page
        cells = [cell for column in table.columns if (cell := table.grid.get((row.code, column))) is not None]
        role = "result label" if all(cell.is_result for cell in cells) else "label"
        page.text(row.position, LABEL_COLUMN, row.label, role, indent=row.indent)
        page.text(row.position, REFERENCE_COLUMN, reference_of(row), "reference")
        page.text(row.position, CODE_COLUMN, row.code, "code")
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
        style = page.styles("code") if is_helper(cell) else page.styles(self._role(cell), cell.type)
        page.slot(row, column, value_of(cell.key), style, self._formulas.get(cell))

    def _role(self, cell: Cell) -> str:
        if cell.kind is Kind.DERIVED:
            return "result" if cell.is_result else "derived"
        if self._calibration.setting(cell):
            return "parameter"
        if cell.key in self._derived:
            return "derived input"
        return "required input" if cell in self._checks.required else "input"

    def _draw_sources(self, span: int) -> int:
        """List the sources that the statuses point to, and return the first row after them."""
        row, sources = self._sheet.height, self._remarks.sources
        if not sources:
            return row
        self._page.text(row, LABEL_COLUMN, "Sources", "band", span=span)
        for source, number in sources.items():
            self._page.text(row + number, LABEL_COLUMN, f"[{number}] {source}", "prose", span=span)
        return row + len(sources) + 1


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
        for area, check in checks.of_inputs[sheet]:
            if check.rule.severity is severity:
                count = (check.mark or check.count)(area.first.address)
                page.highlight(area.corners, f"{count}>0", severity)
        if results:
            count = (
                f'COUNTIFS(qis_results_{number},"{severity}",qis_places_{number},{PER_ROW}*ROW()+COLUMN())'
            )
            page.highlight(figures, f"{count}>0", severity)
