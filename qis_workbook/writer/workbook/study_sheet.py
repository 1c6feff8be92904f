"""Draws one of a study's own sheets."""

from itertools import pairwise, starmap
from operator import itemgetter
from typing import Any

from qis_workbook.engine.formulas import formulas_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.layout import (
    CODE_COLUMN,
    FIRST_VALUE_COLUMN,
    LABEL_COLUMN,
    REFERENCE_COLUMN,
    marker,
    note_row,
)
from qis_workbook.model.tables import Chart, Heading, Listing, Sheet, Table
from qis_workbook.writer.workbook.charts import draw_chart
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_header, draw_unit_line
from qis_workbook.writer.workbook.input_limits import limit_inputs
from qis_workbook.writer.workbook.styles import Styles

UNVERIFIED_MARK = "†"

_VALUE_WIDTH, _TEXT_WIDTH, _REFERENCE_WIDTH = 15, 28, 11
_NARROWEST_LABELS, _WIDEST_LABELS = 44, 60
_CODE_SCALE = 0.68
_TEXT_SPAN, _CHOICE_SPAN = 4, 2


class StudySheet:
    def __init__(
        self, workbook: Any, styles: Styles, definition: Definition, calibration: Calibration, sheet: Sheet
    ) -> None:
        self._workbook = workbook
        self._sheet = sheet
        self._definition = definition
        self._calibration = calibration
        self._formulas = formulas_of(definition)
        self._page = FormPage(workbook.add_worksheet(sheet.name), styles, _widths(sheet))
        self._open_inputs: list[Cell] = []
        self._sources: dict[str, int] = {}

    def draw(self) -> FormPage:
        page, sheet = self._page, self._sheet
        draw_header(page, sheet.title, self._definition, self._calibration, FIRST_VALUE_COLUMN)
        draw_unit_line(page, self._definition)
        if sheet.is_overview and (caveat := self._calibration.caveat(self._definition)):
            page.text(2, LABEL_COLUMN, caveat, "caveat", span=sheet.width)
        for block in sheet.blocks:
            if isinstance(block, Chart):
                draw_chart(self._workbook, page, block, self._definition.headlines)
            elif isinstance(block, Listing):
                self._draw_listing(block)
            else:
                self._draw_table(block)
        limit_inputs(page, self._open_inputs)
        last_row = self._draw_sources()
        tops = [*(block.position for block in sheet.blocks), min(sheet.height, last_row + 1), last_row + 1]
        page.finish(last_row, frozen_columns=1, blocks=starmap(range, pairwise(tops)))
        return page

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
        last = FIRST_VALUE_COLUMN + len(table.columns) - 1
        beside = range(last + 1, last + max(self._span(cell) for cell in table.grid.values()))
        for position in beside:
            page.text(top, position, "", "band")
        if table.has_column_labels:
            for position in (*range(FIRST_VALUE_COLUMN), *beside):
                page.text(top + 1, position, "", "heading")
            for column in table.columns.values():
                separator = "\n" if column.reference else " "
                page.text(
                    top + 1,
                    column.position,
                    f"{column.label}{separator}{_reference(column)}".strip(),
                    "column heading",
                )
        for row in table.rows.values():
            self._draw_row(table, row)
        if table.note:
            page.text(
                note_row(table),
                LABEL_COLUMN,
                table.note,
                "note",
                span=FIRST_VALUE_COLUMN + max(len(table.columns), _TEXT_SPAN),
            )

    def _draw_row(self, table: Table, row: Heading) -> None:
        page = self._page
        cells = [cell for column in table.columns if (cell := table.grid.get((row.code, column))) is not None]
        role = "result label" if all(cell.is_result for cell in cells) else "label"
        page.text(row.position, LABEL_COLUMN, row.label, role, indent=row.indent)
        page.text(row.position, REFERENCE_COLUMN, _reference(row), "reference")
        page.text(row.position, CODE_COLUMN, row.code, "row code")
        statuses: dict[str, None] = {}
        for cell in cells:
            setting = self._calibration.setting(cell)
            self._draw_cell(cell, is_fixed=setting is not None)
            if setting:
                number = self._sources.setdefault(setting.source, len(self._sources) + 1)
                statuses[f"{setting.status} [{number}]"] = None
        if statuses:
            page.text(row.position, FIRST_VALUE_COLUMN + len(table.columns), ", ".join(statuses), "status")

    def _draw_cell(self, cell: Cell, is_fixed: bool) -> None:
        page, value, (row, column) = self._page, itemgetter(cell.key), cell.position
        if cell.kind is Kind.DERIVED:
            style = page.styles("result" if cell.is_result else "derived", cell.type)
            page.slot(row, column, value, style, self._formulas[cell])
            return
        style = page.styles("parameter" if is_fixed else "input", cell.type)
        if not is_fixed:
            self._open_inputs.append(cell)
        if _needs_room(cell):
            span = self._span(cell)
            page.merge(row, column, span, style)
            page.reserve(row, cell.type.lines)
            page.grow_with(row, value, sum(page.widths[column : column + span]))
        page.slot(row, column, value, style)

    def _span(self, cell: Cell) -> int:
        """A text at the end of its row runs on over the empty columns."""
        is_wide = _needs_room(cell) and _is_last_in_row(cell)
        wanted = _CHOICE_SPAN if cell.type.choices else _TEXT_SPAN
        return min(wanted, self._sheet.width - cell.position[1]) if is_wide else 1

    def _draw_sources(self) -> int:
        """List the sources that the statuses point to, and return the last row of the sheet."""
        row = self._sheet.height
        if not self._sources:
            return row - 1
        span = FIRST_VALUE_COLUMN + _TEXT_SPAN
        self._page.text(row, LABEL_COLUMN, "Sources", "band", span=span)
        for source, number in self._sources.items():
            self._page.text(row + number, LABEL_COLUMN, f"[{number}] {source}", "prose", span=span)
        return row + len(self._sources)


def _reference(heading: Heading) -> str:
    return f"{heading.reference or ''} {UNVERIFIED_MARK if heading.is_unverified else ''}".strip()


def _needs_room(cell: Cell) -> bool:
    if cell.type.choices:
        return max(len(str(choice)) for choice in cell.type.choices) > _VALUE_WIDTH
    return cell.type.name == "text" and cell.type.code_length is None


def _is_last_in_row(cell: Cell) -> bool:
    return cell.position[1] == FIRST_VALUE_COLUMN + len(cell.table.columns) - 1


def _widths(sheet: Sheet) -> list[float]:
    tables = sheet.tables
    rows = [row for table in tables for row in table.rows.values()]
    labels = max([_NARROWEST_LABELS, *(len(row.label) + 2 for row in rows)])
    # A table's code runs on into the empty cell to its left.
    codes = [len(row.code) * _CODE_SCALE for row in rows]
    codes += [len(marker(table)) * _CODE_SCALE - _REFERENCE_WIDTH for table in tables]
    widths: list[float] = [min(labels, _WIDEST_LABELS), _REFERENCE_WIDTH, round(max([4, *codes])) + 1]
    widths += [_VALUE_WIDTH] * (sheet.width - FIRST_VALUE_COLUMN)
    for table in tables:
        for cell in table.grid.values():
            if _needs_room(cell) and not (_is_last_in_row(cell) and cell.position[1] < sheet.width - 1):
                widths[cell.position[1]] = _TEXT_WIDTH
    return widths
