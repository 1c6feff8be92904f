"""A document in the format that a file's name asks for."""

from pathlib import PurePath

from qis_workbook.errors import UsageError
from qis_workbook.writer.output import StrPath
from qis_workbook.writer.records import encoded, to_csv, to_json
from qis_workbook.writer.reports.as_text import as_text
from qis_workbook.writer.reports.document import Document

_FORMATS = {".xlsx": "xlsx", ".html": "html", ".htm": "html", ".json": "json", ".csv": "csv", ".txt": "text"}


def format_of(name: StrPath) -> str:
    """From a file's name, or from its ending alone."""
    if (suffix := PurePath(f"_{name}").suffix.lower()) not in _FORMATS:
        raise UsageError(f"The format of {name} is not known. End it in .xlsx, .html, .json, .csv or .txt.")
    return _FORMATS[suffix]


def render(document: Document, name: StrPath) -> bytes:
    """What a file of this name holds. Each format's library is loaded only for that format."""
    match form := format_of(name):
        case "xlsx":
            from qis_workbook.writer.reports.as_workbook import as_workbook

            return as_workbook(document)
        case "html":
            from qis_workbook.writer.reports.as_page import as_page

            return as_page(document).encode("utf-8", "replace")
    return encoded(printed(document, form), f".{form}")


def printed(document: Document, form: str) -> str:
    """As `text`, `json` or `csv`."""
    if form == "csv":
        return to_csv(list(next(iter(document.rows), ())), document.rows)
    return to_json(document.rows) if form == "json" else as_text(document)
