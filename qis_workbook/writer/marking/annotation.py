"""Marks findings in an existing workbook: a fill and a comment at each cell, and a linked list.

Only the parts that take a mark are edited. All others are copied, whatever they hold. A marked cell
is unhidden.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from itertools import chain, count
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile
from zlib import error as ZlibError  # noqa: N812

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.addresses import position_of
from qis_workbook.reader.formats.archive import Attributes
from qis_workbook.reader.formats.grid import Book, Position
from qis_workbook.reader.formats.package import workbook_part
from qis_workbook.reader.formats.xlsx_sheet import unescaped
from qis_workbook.writer.marking.comments import (
    Comments,
    has_shapes,
    no_boxes,
    no_comments,
    remarks,
    with_boxes,
)
from qis_workbook.writer.marking.listing import FINDINGS_SHEET, is_earlier_list, list_of_findings
from qis_workbook.writer.marking.parts import DECLARATION, Parts, relationships_beside
from qis_workbook.writer.marking.splicing import Document, Element, LossyEditError, tag
from qis_workbook.writer.marking.stylesheet import Stylesheet

_SELECTED = re.compile(rb"""(<(?:\w+:)?sheetView\b[^<>]*?)\stabSelected=["'](?:1|true)["']""")

_AFTER_BOXES = (
    "legacyDrawingHF",
    "drawingHF",
    "picture",
    "oleObjects",
    "controls",
    "AlternateContent",
    "webPublishItems",
    "tableParts",
    "extLst",
)


def annotate(data: bytes, book: Book, findings: Sequence[Finding], heading: Sequence[str]) -> bytes:
    """`book` is `data` as read. `heading` gives the lines above the list of findings."""
    try:
        parts = Parts(data)
        _edit(parts, book, findings, heading)
    except (BadZipFile, EOFError, ExpatError, LookupError, StopIteration, ValueError, ZlibError) as error:
        raise LossyEditError("it is encrypted, or a part of it is damaged") from error
    return parts.zipped()


def is_signed(data: bytes) -> bool:
    return b"_xmlsignatures/" in data  # the names in a zip file are not compressed


def _edit(parts: Parts, book: Book, findings: Sequence[Finding], heading: Sequence[str]) -> None:
    main = str(workbook_part(parts.archive))
    workbook, links = Document(parts[main]), parts.links(main)
    sheets = {unescaped(each.get("name")): each for each in workbook.root.below("sheet")}
    part_of = {name: links[link].part for name, each in sheets.items() if (link := _link_of(each))}
    if (styles_part := links.first("styles")) is None:
        blank = f'{DECLARATION}<styleSheet xmlns="{workbook.namespace}"/>'
        styles_part, _ = parts.add("xl/styles{}.xml", blank, "styles", main, workbook.namespace)
    styles = Stylesheet(parts[styles_part])
    earlier = next((tab.name for tab in book.tabs if is_earlier_list(tab)), None)
    tabs, at_cell = {tab.name: part_of[tab.name] for tab in book.tabs}, _by_cell(findings)
    for name, part in tabs.items():
        _mark_tab(parts, part, at_cell[name], styles)
        if at_cell[name] and sheets[name].get("state") == "hidden":
            workbook.set(sheets[name], state="visible")
    for part in filter(parts.__contains__, part_of.values()):
        parts[part] = _SELECTED.sub(rb"\1", parts[part])  # or what is typed in one tab would go into both
    listing = list_of_findings(findings, heading, tabs.keys(), styles, workbook.namespace)
    if earlier is None:
        _, link = parts.add("xl/worksheets/sheet{}.xml", listing, "worksheet", main, workbook.namespace)
        _put_first(workbook, sheets, link)
    else:
        parts[part_of[earlier]] = listing.encode()
        workbook.set(sheets[earlier], state="visible")
    for view in workbook.root.below("workbookView"):
        workbook.set(view, activeTab=list(sheets).index(earlier) if earlier else 0, firstSheet=0)
    parts[main], parts[styles_part] = workbook.edited(), styles.edited()
    parts.declare(main, "spreadsheetml.sheet.main+xml")  # it may have come as a template


def _link_of(sheet: Element) -> str:
    return next(value for name, value in sheet.attributes.items() if name.endswith(":id"))


def _by_cell(findings: Sequence[Finding]) -> dict[str | None, dict[Position, list[Finding]]]:
    at_cell: dict[str | None, dict[Position, list[Finding]]] = defaultdict(dict)
    for finding in findings:
        with suppress(ValueError):  # it has no cell
            at_cell[finding.sheet].setdefault(position_of(finding.address or ""), []).append(finding)
    return at_cell


def _put_first(workbook: Document, sheets: dict[str, Element], link: str) -> None:
    taken = {name.casefold() for name in sheets}
    names = chain([FINDINGS_SHEET], (f"{FINDINGS_SHEET} {number}" for number in count(2)))
    attributes = {
        "xmlns:r": relationships_beside(workbook.namespace),
        "name": next(name for name in names if name.casefold() not in taken),
        "sheetId": max(int(each.get("sheetId", "0")) for each in sheets.values()) + 1,
        "r:id": link,
    }
    workbook.insert(tag("sheet", attributes), before=next(iter(sheets.values())))
    for name in workbook.root.below("definedName"):
        if name.get("localSheetId"):  # which is a sheet's position, and not its id
            workbook.set(name, localSheetId=int(name.get("localSheetId")) + 1)


def _mark_tab(
    parts: Parts, part: str, findings: Mapping[Position, Sequence[Finding]], styles: Stylesheet
) -> None:
    """Also takes out the remarks of an earlier round. A tab that has neither is not touched."""
    links = parts.links(part)
    link = next((key for key, each in links.items() if each.kind == "comments" and each.part in parts), None)
    new = {at: remarks(found) for at, found in findings.items()}
    comments = Comments(parts[links[link].part], new) if link else None
    if not findings and not (comments and comments.had_remarks):
        return
    cells = _CellFinder(findings.keys())
    sheet = Document(parts[part], cells)
    for cell, at in zip(sheet.root.below("c"), cells.found, strict=True):
        worst = min((finding.severity for finding in findings[at]), key=list(Severity).index)
        sheet.set(cell, s=styles.marked(int(cell.get("s", "0")), worst))
    for row in sheet.root.below("row"):
        if row.get("hidden") in ("1", "true"):
            sheet.set(row, hidden=0)
    comments = comments or Comments((DECLARATION + no_comments(sheet.namespace)).encode(), new)
    _draw_boxes(parts, part, sheet, comments)
    if link is None:
        parts.add("xl/comments{}.xml", comments.edited().decode(), "comments", part, sheet.namespace)
    elif comments.are_none:
        parts.remove(part, link)
    else:
        parts[links[link].part] = comments.edited()
    parts[part] = sheet.edited()


def _draw_boxes(parts: Parts, part: str, sheet: Document, comments: Comments) -> None:
    if (drawing := sheet.root.child("legacyDrawing")) is not None:
        link = next(value for name, value in drawing.attributes.items() if name.endswith(":id"))
        boxes = parts.links(part)[link].part
        parts[boxes] = with_boxes(parts[boxes], comments.written, comments.removed)
        if not has_shapes(parts[boxes]):
            parts.remove(part, link)
            sheet.replace(drawing, "")
    elif comments.written:
        blank = no_boxes(parts[name] for name in parts.names() if name.endswith(".vml")).encode()
        drawn = with_boxes(blank, comments.written, set()).decode()
        _, link = parts.add("xl/drawings/vmlDrawing{}.vml", drawn, "vmlDrawing", part, sheet.namespace)
        xml = tag("legacyDrawing", {"xmlns:r": relationships_beside(sheet.namespace), "r:id": link})
        if following := sheet.root.child(*_AFTER_BOXES):
            sheet.insert(xml, following)
        else:
            sheet.append(sheet.root, xml)


class _CellFinder:
    """Wants the sections of a worksheet, these cells and their rows. A cell need not state its address."""

    def __init__(self, wanted: Set[Position]) -> None:
        self.found: list[Position] = []
        self._wanted, self._rows, self._at = wanted, {row for row, _ in wanted}, (-1, -1)

    def __call__(self, depth: int, name: str, attributes: Attributes) -> bool:
        row, column = self._at
        if (depth, name) == (2, "row"):
            self._at = int(attributes["r"]) - 1 if "r" in attributes else row + 1, -1
            return self._at[0] in self._rows
        if (depth, name) == (3, "c"):
            self._at = position_of(attributes["r"]) if "r" in attributes else (row, column + 1)
            if self._at in self._wanted:
                self.found.append(self._at)
                return True
        return depth < 2
