"""`.ods`: the stored values of its cells. Its formulas are in another language, and are left aside.

calamine reads the format, but gives an error cell as a blank and builds the whole rectangle up to the
last stray value. Finding either beforehand takes this very pass over the XML.
"""

import re
from collections.abc import Callable
from datetime import date
from math import isfinite

from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Archive, Attributes, local_name
from qis_workbook.reader.formats.grid import Book, Contents, ErrorValue, Raw, Tab
from qis_workbook.reader.formats.refusals import not_a_workbook, password_protected

_MANIFEST = "META-INF/manifest.xml"
_CELLS = ("table-cell", "covered-table-cell")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_DAY_ZERO = date(1899, 12, 30)
_NEVER_CALCULATED = ErrorValue("#N/A")  # a formula without a stored result must not pass for a blank


def open_ods(archive: Archive) -> Book:
    if _MANIFEST in archive and archive.elements(_MANIFEST, "file-entry/encryption-data"):
        raise password_protected(archive.name)
    document = _Document(archive)
    archive.parse("content.xml", document.start, document.end, document.text)
    if not document.tabs:
        raise not_a_workbook(archive.name)
    return Book(document.tabs, "ods", has_formulas=False, date1904=document.date1904)


class _Document:
    """Gathers the tabs as the XML streams by. All of them are in one part, so none can wait."""

    def __init__(self, archive: Archive) -> None:
        self.tabs: list[Tab] = []
        self.date1904 = False
        self._archive = archive
        self._open_tags = [""]
        self._contents = Contents()
        self._row = self._column = self._rows_repeated = 0
        self._cell: Attributes = {}
        self._paragraphs: list[list[str]] = []
        # How deep the open cell and its open paragraph are. Comments and shapes have paragraphs
        # too, and even tables, but further down.
        self._cell_depth: int | None = None
        self._paragraph_depth: int | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, parent, depth = local_name(tag), self._open_tags[-1], len(self._open_tags)
        if depth > limits.MAX_NESTING:
            raise self._archive.nested_too_deeply()
        self._open_tags.append(tag)
        if self._cell_depth is not None:
            self._start_within_cell(tag, _unprefixed(attributes), depth, self._cell_depth)
        elif tag == "table" and parent == "spreadsheet":
            self._contents, self._row = Contents(), 0
            self.tabs.append(Tab(_unprefixed(attributes)["name"], _giving(self._contents)))
        elif tag == "table-row" and self._in_tab():
            self._column, self._rows_repeated = 0, _count(_unprefixed(attributes), "number-rows-repeated")
        elif tag in _CELLS and self._in_tab():
            self._cell, self._cell_depth, self._paragraphs = _unprefixed(attributes), depth, []
        elif tag == "null-date":
            self.date1904 = _unprefixed(attributes).get("date-value", "").startswith("1904")

    def end(self, tag: str) -> None:
        tag = self._open_tags.pop()
        depth = len(self._open_tags)
        if depth == self._paragraph_depth:
            self._paragraph_depth = None
        elif depth == self._cell_depth:
            self._cell_depth = None
            self._keep_cell()
        elif tag == "table-row" and self._cell_depth is None and self._in_tab():
            self._row += self._rows_repeated

    def text(self, text: str) -> None:
        if self._paragraph_depth is not None:
            self._paragraphs[-1].append(text)

    def _in_tab(self) -> bool:
        # Beside the tabs are the cached tables of links to other files, and the history of changes.
        return self._open_tags[3:5] == ["spreadsheet", "table"] and "shapes" not in self._open_tags

    def _start_within_cell(self, tag: str, attributes: Attributes, depth: int, cell_depth: int) -> None:
        if tag == "annotation":
            self._contents.comments += 1
        elif tag in ("p", "h") and depth == cell_depth + 1:
            self._paragraph_depth = depth
            self._paragraphs.append([])
        elif tag == "s":
            spaces = _count(attributes, "c")
            self._archive.allowance.spend_characters(spaces)
            self.text(" " * spaces)
        elif tag in ("tab", "line-break"):
            self.text("\t" if tag == "tab" else "\n")

    def _keep_cell(self) -> None:
        columns = range(self._column, self._column + _count(self._cell, "number-columns-repeated"))
        self._column = columns.stop
        value = _value(self._cell, "\n".join(map("".join, self._paragraphs)))
        if (
            value == ""
            and "formula" in self._cell
            and not self._paragraphs
            and "value-type" not in self._cell
        ):
            value = _NEVER_CALCULATED
        if value != "":
            count = self._rows_repeated * len(columns)
            self._archive.allowance.spend_cells(count)
            self._archive.allowance.spend_characters(count * len(value) if isinstance(value, str) else 0)
            if (height := _count(self._cell, "number-rows-spanned")) > 1:
                last = (
                    self._row + height - 1,
                    columns.start + _count(self._cell, "number-columns-spanned") - 1,
                )
                self._contents.merged.append(((self._row, columns.start), last))
            for row in range(self._row, self._row + self._rows_repeated):
                for column in columns:
                    self._contents.values[row, column] = value
                    if currency := self._cell.get("currency"):
                        self._contents.currencies[row, column] = currency


def _value(cell: Attributes, shown: str) -> Raw:
    # Without LibreOffice's mark, only its text tells an error from the 0 or "" stored for it.
    if "error" in cell or ("formula" in cell and _ERROR.fullmatch(shown)):
        return ErrorValue(shown or "#N/A")
    match cell.get("value-type", "string"):
        case "float" | "percentage" | "currency":
            number = float(cell["value"])
            return number if isfinite(number) else ErrorValue("#NUM!")
        case "date":
            day = date.fromisoformat(cell["date-value"][:10])
            return day if day > _DAY_ZERO else float((day - _DAY_ZERO).days)
        case "boolean":
            return cell["boolean-value"] in ("true", "1")
        case "time":
            return shown or cell["time-value"]
        case "string" | "void":
            return cell.get("string-value") or shown
        case unknown:
            raise ValueError(f"a cell of type {unknown!r}")


def _unprefixed(attributes: Attributes) -> Attributes:
    plain = {}
    for key, value in attributes.items():
        name = local_name(key)
        # LibreOffice adds a second value-type, in a namespace of its own, to mark an error.
        plain["error" if (name, value) == ("value-type", "error") else name] = value
    return plain


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise ValueError(f"{name} is {count}")
    return count


def _giving(contents: Contents) -> Callable[[], Contents]:
    return lambda: contents
