"""Marks findings in an existing workbook: a fill and a comment at each cell, and a linked list."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, MergedCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.properties import PageSetupProperties

from qis_workbook.engine.formulas import quoted
from qis_workbook.findings import Finding, Severity
from qis_workbook.reader.formats.grid import Book
from qis_workbook.writer.marking.restoring import restored
from qis_workbook.writer.workbook.styles import NAVY, SEVERITY_COLOURS
from qis_workbook.writer.workbook.worksheet import count_lines, row_height

FINDINGS_SHEET = "Findings"

_COLUMNS = {"Severity": 10, "Cell": 38, "Key": 38, "Finding": 90, "Rule": 28}
_FIRST_ROW = 5
# Parts and elements that openpyxl drops without a word.
_FRAGILE_PART = re.compile(
    r"media/|embeddings/|ctrlProps/|activeX/|threadedComments/|slicers/|chartEx|vbaProject"
)
_SHAPE = re.compile(rb"<(?:\w+:)?(?:sp|cxnSp|grpSp)[ >]")
_font = partial(Font, name="Calibri", size=10)


class LossyEditError(Exception):
    """The workbook holds something that editing would lose. The argument says what."""


def annotate(data: bytes, book: Book, findings: Sequence[Finding], heading: Sequence[str]) -> bytes:
    """`book` is `data` as read. `heading` gives the lines above the list of findings."""
    workbook = _load(data, book)
    at_cell: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.sheet in workbook.sheetnames and finding.address:
            at_cell[str(finding.sheet), finding.address].append(finding)
    for (sheet, address), found in at_cell.items():
        _mark(workbook[sheet][address], found)
    _add_list(workbook, findings, heading)
    saved = io.BytesIO()
    workbook.save(saved)
    stored = {tab.name: tab.contents.values for tab in book.tabs}
    parts = {sheet.path.lstrip("/"): stored.get(sheet.title, {}) for sheet in workbook.worksheets}
    return restored(saved.getvalue(), data, parts)


def _load(data: bytes, book: Book) -> Any:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        drawings = (
            archive.read(name) for name in names if "drawings/drawing" in name and name.endswith(".xml")
        )
        if any(map(_FRAGILE_PART.search, names)) or any(map(_SHAPE.search, drawings)):
            raise LossyEditError("it holds pictures, shapes, controls or threaded comments")
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        try:
            workbook = openpyxl.load_workbook(io.BytesIO(data), rich_text=True)
        except Exception as error:  # openpyxl raises whatever its parsers do
            raise LossyEditError("it is saved in an unusual way") from error
    is_whole = [sheet.title for sheet in workbook.worksheets] == [tab.name for tab in book.tabs]
    if not is_whole or any(
        re.search("removed|lost|dropped", str(complaint.message)) for complaint in complaints
    ):
        raise LossyEditError("it uses features of Excel that would be dropped")
    return workbook


def _mark(cell: Any, findings: list[Finding]) -> None:
    if isinstance(cell, MergedCell):
        return
    ink, fill = _colours(findings[0].severity)
    edge = Side(style="medium", color=ink)
    cell.fill, cell.border = PatternFill("solid", fgColor=fill), Border(edge, edge, edge, edge)
    remarks = [f"{finding.severity.capitalize()}: {_legal(finding.message)}" for finding in findings]
    text = "\n\n".join([*([cell.comment.text] if cell.comment else []), *remarks])
    cell.comment = Comment(text, "qis-workbook", height=50 + len(text) // 2, width=380)


def _add_list(workbook: Any, findings: Sequence[Finding], heading: Sequence[str]) -> None:
    sheet = workbook.create_sheet(FINDINGS_SHEET, 0)
    for row, line in enumerate(heading, 1):
        _put(sheet, row, 1, line).font = _font(size=15, bold=True, color=NAVY[1:]) if row == 1 else _font()
    for column, (title, width) in enumerate(_COLUMNS.items(), 1):
        cell = _put(sheet, _FIRST_ROW - 1, column, title)
        cell.font, cell.fill = _font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor=NAVY[1:])
        sheet.column_dimensions[cell.column_letter].width = width
    for row, finding in enumerate(findings, _FIRST_ROW):
        texts = (finding.severity.value, finding.place, finding.key or "", finding.message, finding.rule)
        severity, place, *_ = cells = [_put(sheet, row, column, text) for column, text in enumerate(texts, 1)]
        for cell in cells:
            cell.font, cell.alignment = _font(), Alignment(wrap_text=True, vertical="top")
        sheet.row_dimensions[row].height = row_height(max(map(count_lines, texts, _COLUMNS.values())))
        ink, fill = _colours(finding.severity)
        severity.font, severity.fill = _font(bold=True, color=ink), PatternFill("solid", fgColor=fill)
        if finding.sheet in workbook.sheetnames:
            target = f"{quoted(str(finding.sheet))}!{finding.address or 'A1'}"
            place.hyperlink = Hyperlink(place.coordinate, location=target)
            place.font = _font(color="0563C1", underline="single")
    sheet.freeze_panes = f"A{_FIRST_ROW}"
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    for other in workbook.worksheets:
        other.sheet_view.tabSelected = other is sheet
    workbook.active = 0
    workbook.views[0].firstSheet = 0


def _put(sheet: Any, row: int, column: int, text: str) -> Any:
    cell = sheet.cell(row, column, _legal(text))
    cell.data_type = "s"  # even if it starts with =
    return cell


def _legal(text: str) -> str:
    return str(ILLEGAL_CHARACTERS_RE.sub(" ", text)).encode(errors="replace").decode()


def _colours(severity: Severity) -> tuple[str, str]:
    ink, fill = SEVERITY_COLOURS[severity]
    return ink[1:], fill[1:]
