"""Marks the cells of one tab."""

from collections.abc import Mapping, Sequence, Set

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.addresses import position_of
from qis_workbook.reader.formats.archive import Attributes
from qis_workbook.reader.formats.grid import Position
from qis_workbook.writer.marking.comment_boxes import has_shapes, no_boxes, with_boxes
from qis_workbook.writer.marking.comments import Comments, no_comments, remarks
from qis_workbook.writer.marking.parts import DECLARATION, Parts, relationships_beside
from qis_workbook.writer.marking.splicing import Document, tag
from qis_workbook.writer.marking.stylesheet import Stylesheet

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


def mark_tab(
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
    """Wants the sections of a worksheet, and of its cells only these. A cell need not state its address."""

    def __init__(self, wanted: Set[Position]) -> None:
        self.found: list[Position] = []
        self._wanted, self._at = wanted, (-1, -1)

    def __call__(self, depth: int, name: str, attributes: Attributes) -> bool:
        row, column = self._at
        if (depth, name) == (2, "row"):
            self._at = int(attributes["r"]) - 1 if "r" in attributes else row + 1, -1
        elif (depth, name) == (3, "c"):
            self._at = position_of(attributes["r"]) if "r" in attributes else (row, column + 1)
            if self._at in self._wanted:
                self.found.append(self._at)
                return True
        return depth < 2
