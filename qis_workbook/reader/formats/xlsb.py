"""`.xlsb`: the package of an `.xlsx`, with binary records in place of XML.

calamine reads the format, but gives an error cell as a blank and builds the whole rectangle up to the
last stray value. Finding either beforehand takes this very pass over the records.
"""

import struct
from collections.abc import Iterator
from enum import IntEnum
from functools import partial
from math import isfinite

from qis_workbook.model.addresses import COLUMNS, ROWS
from qis_workbook.reader.formats.archive import Archive
from qis_workbook.reader.formats.grid import Book, Contents, ErrorValue, Raw
from qis_workbook.reader.formats.number_formats import NumberFormat, telling_styles
from qis_workbook.reader.formats.package import drawings_of, holds_cells, links_of
from qis_workbook.reader.formats.refusals import lazy_tab, not_a_workbook
from qis_workbook.reader.formats.xls import error_value
from qis_workbook.reader.limits import Allowance


class Record(IntEnum):
    """The records that matter here, by their numbers in Microsoft's [MS-XLSB]."""

    ROW = 0
    BLANK = 1
    PACKED_NUMBER = 2
    ERROR = 3
    BOOLEAN = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    FORMULA_TEXT = 8
    FORMULA_NUMBER = 9
    FORMULA_BOOLEAN = 10
    FORMULA_ERROR = 11
    SHARED_STRING = 19
    NUMBER_FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    END_OF_CELLS = 146
    WORKBOOK_PROPERTIES = 153
    SHEET = 156
    MERGED_RANGE = 176
    START_OF_CELL_STYLES = 617
    COMMENT = 635


# Records 12 to 18 are 1 to 7 without the column, which is then the next one.
_SHORT_CELLS = range(12, 19)


def open_xlsb(archive: Archive, part: str) -> Book:
    sheets, date1904 = [], False
    for kind, body in _records(archive, part):
        if kind == Record.WORKBOOK_PROPERTIES:
            date1904 = bool(body[0] & 1)
        elif kind == Record.SHEET and _integer(body, 8) != 0xFFFFFFFF:  # an old macro module has no part
            sheets.append((_text(body, 8), _text(body, 12 + 2 * _integer(body, 8))))
    if not sheets:
        raise not_a_workbook(archive.name)
    links = links_of(archive, part)
    strings = _shared_strings(archive, links.first("sharedStrings"))
    formats = _formats(archive, links.first("styles"))
    tabs = [
        lazy_tab(
            title, partial(_load, archive, links[link].part, strings, formats, date1904), archive.allowance
        )
        for link, title in sheets
        if holds_cells(links[link])
    ]
    charts = [title for link, title in sheets if links[link].kind == "chartsheet"]
    return Book(tabs, "xlsb", has_formulas=False, date1904=date1904, chart_sheets=charts)


def _load(
    archive: Archive, part: str, strings: list[str], formats: dict[int, NumberFormat], date1904: bool
) -> Contents:
    links = links_of(archive, part)
    comments = sum(kind == Record.COMMENT for kind, _ in _records(archive, links.first("comments")))
    contents = Contents(comments=comments, drawings=drawings_of(archive, links))
    row = column = -1
    has_ended = False
    for kind, body in _records(archive, part):
        if kind == Record.MERGED_RANGE:
            archive.allowance.spend_cells(1)
            top, bottom, left, right = struct.unpack_from("<4I", body)
            contents.merged.append(((top, left), (bottom, right)))
        if has_ended:
            continue
        if kind in _SHORT_CELLS:
            kind, body = kind - _SHORT_CELLS.start + Record.BLANK, struct.pack("<I", column + 1) + body
        if kind == Record.ROW:
            row, column = _integer(body, 0), -1
        elif kind <= Record.FORMULA_ERROR or kind == Record.RICH_TEXT:
            column, style = _integer(body, 0), _integer(body, 4) & 0xFFFFFF
            if not (0 <= row < ROWS and column < COLUMNS):
                raise ValueError("a cell lies outside the sheet")
            value = _value(kind, body[8:], strings)
            if value != "":
                if style in formats:
                    value = formats[style].applied(value, (row, column), contents, date1904)
                archive.allowance.spend_cells(1)
                contents.values[row, column] = value
        elif kind == Record.END_OF_CELLS:
            has_ended = True
    if not has_ended:
        raise ValueError("the cells of a sheet have no end")
    return contents


def _value(kind: int, stored: bytes, strings: list[str]) -> Raw:
    match kind:
        case Record.SHARED_TEXT:
            return strings[_integer(stored, 0)]
        case Record.TEXT | Record.FORMULA_TEXT:
            return _text(stored, 0)
        case Record.RICH_TEXT:
            return _text(stored, 1)
        case Record.BOOLEAN | Record.FORMULA_BOOLEAN:
            return bool(stored[0])
        case Record.ERROR | Record.FORMULA_ERROR:
            return error_value(stored[0])
        case Record.BLANK:
            return ""
    number = _unpacked(stored) if kind == Record.PACKED_NUMBER else _double(stored)
    return number if isfinite(number) else ErrorValue("#NUM!")


def _unpacked(stored: bytes) -> float:
    """Thirty bits of an integer or of the top of a double, and two flags: which, and whether in cents."""
    (bits,) = struct.unpack_from("<i", stored)
    number = float(bits >> 2) if bits & 2 else _double(struct.pack("<ii", 0, bits & ~3))
    return number / 100 if bits & 1 else number


def _shared_strings(archive: Archive, part: str | None) -> list[str]:
    strings, allowance = [], Allowance(archive.name)
    for kind, body in _records(archive, part):
        if kind == Record.SHARED_STRING:
            allowance.spend_cells(1)
            strings.append(_text(body, 1))
    return strings


def _formats(archive: Archive, part: str | None) -> dict[int, NumberFormat]:
    formats: list[int] = []
    codes = {}
    try:
        for kind, body in _records(archive, part):
            if kind == Record.NUMBER_FORMAT:
                codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)
            elif kind == Record.START_OF_CELL_STYLES:
                formats.clear()  # those so far were named styles
            elif kind == Record.STYLE:
                formats.append(struct.unpack_from("<H", body, 2)[0])
    except (IndexError, ValueError, struct.error):
        return {}  # broken styles never block a value
    return telling_styles(formats, codes)


def _records(archive: Archive, part: str | None) -> Iterator[tuple[int, bytes]]:
    data = b"".join(archive.chunks(part)) if part and part in archive else b""
    offset = 0
    while offset < len(data):
        kind, offset = _varint(data, offset)
        size, offset = _varint(data, offset)
        if offset + size > len(data):
            raise ValueError("a record is cut short")
        yield kind, data[offset : offset + size]
        offset += size


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    """A number in groups of seven bits, and the offset that follows it."""
    number = 0
    for index in range(4):
        byte = data[offset + index]
        number |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return number, offset + index + 1
    raise ValueError("a record's header is too long")


def _integer(body: bytes, offset: int) -> int:
    return int(struct.unpack_from("<I", body, offset)[0])


def _double(body: bytes) -> float:
    return float(struct.unpack_from("<d", body)[0])


def _text(body: bytes, offset: int) -> str:
    (encoded,) = struct.unpack_from(f"{2 * _integer(body, offset)}s", body, offset + 4)
    return str(encoded, "utf-16-le", "surrogatepass")
