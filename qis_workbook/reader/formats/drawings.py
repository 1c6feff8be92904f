"""The charts, pictures and shapes on a tab of an `.xlsx` or `.xlsb` package."""

from xml.parsers.expat import ExpatError

from qis_workbook.reader.formats.archive import Archive
from qis_workbook.reader.formats.grid import Drawing
from qis_workbook.reader.formats.package import Links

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
