"""How the parts of an `.xlsx` or `.xlsb` package point to each other, and to drawings."""

import posixpath
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from qis_workbook.reader.formats.archive import Archive
from qis_workbook.reader.formats.grid import Drawing


class Link(NamedTuple):
    kind: str
    """The last word of the relationship's type, which Strict and Transitional OOXML have in common."""
    part: str


class Links(dict[str, Link]):
    """The relationships of one part, by their ids."""

    def first(self, kind: str) -> str | None:
        return next((link.part for link in self.values() if link.kind == kind), None)


def listing_of(part: str) -> str:
    """The part that lists the relationships of another."""
    folder, file = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{file}.rels")


def links_of(archive: Archive, part: str) -> Links:
    folder, listing = posixpath.dirname(part), listing_of(part)
    links = Links()
    if listing in archive:
        for _, relationship in archive.elements(listing, "Relationships/Relationship"):
            target = posixpath.normpath(posixpath.join(folder, relationship["Target"].replace("\\", "/")))
            kind = relationship["Type"].rpartition("/")[2]
            links[relationship["Id"]] = Link(kind, target if target in archive else unquote(target))
    return links


def workbook_part(archive: Archive) -> str | None:
    usual = (part for part in ("xl/workbook.xml", "xl/workbook.bin") if part in archive)
    return links_of(archive, "").first("officeDocument") or next(usual, None)


def holds_cells(link: Link) -> bool:
    """Whether a tab is a worksheet, and not a chart, a dialog or a sheet of macros."""
    return link.kind not in ("chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet")


_KINDS: dict[str, Drawing] = {
    "graphicFrame": "chart",
    "AlternateContent": "chart",  # the newer kinds of chart, and slicers
    "pic": "picture",
    "sp": "shape",
    "cxnSp": "shape",
    "grpSp": "shape",
}
_PATHS = {
    f"{anchor}/{tag}": kind
    for anchor in ("twoCellAnchor", "oneCellAnchor", "absoluteAnchor")
    for tag, kind in _KINDS.items()
}


def drawings_of(archive: Archive, links: Links) -> list[Drawing]:
    """`links` are the tab's. A broken drawing never blocks a value."""
    part = links.first("drawing")
    if part is None or part not in archive:
        return []
    try:
        return [_PATHS[path] for path, _ in archive.elements(part, *_PATHS)]
    except ExpatError:
        return ["shape"]
