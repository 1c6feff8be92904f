"""A short cut through cells and strings that are written as Excel, LibreOffice and we write them.

One regular expression takes a whole cell, where the parser calls into Python for each tag. It matches
nothing but well-formed XML. A part with anything else in it gives `None`, and is left to the parser, which
alone refuses anything.
"""

import re
from itertools import islice
from typing import NamedTuple
from xml.parsers import expat

from qis_workbook.model.addresses import column_letters
from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Archive

_MOST_CHUNKS = 8
_DEEPEST = limits.MAX_NESTING // 4
_DECLARATION = re.compile(rb'<\?xml version="1\.0" encoding="UTF-8"(?: standalone="yes")?\?>')
_PLAIN_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>'
_CONTROL_CHARACTERS = bytes(set(range(32)) - set(b"\t\n\r"))
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&#10;": "\n", "&amp;": "&"}
_OTHER_ENTITY = re.compile(f"&(?!{'|'.join(entity[1:] for entity in _ENTITIES)})")
_NOT_A_TAG = re.compile(b"<[!?]")

_TEXT = '<t(?: xml:space="preserve")?>([^<]{0,32767}+)</t>'
# In the order of the schema, so that none can stand twice.
_ROW_ATTRIBUTES = "spans s customFormat ht hidden customHeight outlineLevel collapsed thickTop thickBot"
_ROW = '<row r="[0-9]{1,7}+"' + "".join(
    f'(?: {name}="[0-9a-z:.]*+"|)' for name in [*_ROW_ATTRIBUTES.split(), "x14ac:dyDescent"]
)
_ADDRESS = "[A-Z][A-Z]?+[1-9][0-9]{0,5}+"
_NOTHING = f'<c r="{_ADDRESS}"(?: s="[0-9]++"|)/>|</row>{_ROW}(?:/>{_ROW})*+>'
_FORMULA = '<(f)(?: aca="false"| t="shared"(?: ref="[A-Z0-9:]++"|) si="([0-9]++)"|)(?:>([^<]*+)</f>|/>)'
_VALUE = f'(?:<v>([^<]*+)</v>|(?<= t="inlineStr">)<is>{_TEXT}</is>)'
_CELL = f'<c r="({_ADDRESS})"(?: s="([0-9]++)"|)(?: t="([A-Za-z]++)"|)>(?:{_FORMULA}|){_VALUE}</c>'
# In both, the last group takes all the rest, from the first thing that is unknown.
_CELLS = re.compile(f"(?:{_CELL}|(.+))(?:{_NOTHING})*+", re.DOTALL)
_STRINGS = re.compile(f"<si>{_TEXT}</si>|(.+)", re.DOTALL)

_MERGED = re.compile(b'<mergeCell ref="([A-Z0-9:]*+)"/>')
# One for each first character, which is then looked for many times as fast.
_OF_CELLS = [re.compile(start + rb"(?:c|t|row|mergeCell)[\s/>]") for start in (b"<", b":")]
_ALL_BUT_TAGS = bytes(set(range(256)) - set(b"<\0"))


class PlainSheet(NamedTuple):
    cells: list[tuple[str, str, str, str, str, str, str, str, str]]
    """Address, style, type; `f` for a formula, its shared number, its text; value, inline text; nothing.

    What is absent is empty. Texts are not yet `spelled_out`.
    """
    merged: list[str]


def plain_sheet(archive: Archive, part: str) -> PlainSheet | None:
    before, _, rest = _bytes_of(archive, part).partition(b"<sheetData>")
    rows, closing, after = rest.rpartition(b"</sheetData>")
    frame = b"<sheetData/>".join((before, after))
    around = _MERGED.sub(b"", frame)
    if not closing or not _is_well_formed(frame) or any(tag.search(around) for tag in _OF_CELLS):
        return None
    if _left_open(before) != b"<" or _left_open(around):
        return None
    cells = _cells_in(rows)
    return None if cells is None else PlainSheet(cells, list(map(bytes.decode, _MERGED.findall(frame))))


def plain_first_row(archive: Archive, part: str, width: int) -> PlainSheet | None:
    """The first row alone, if the sheet says that it has exactly `width` columns."""
    top, closing, _ = archive.opening(part).partition(b"</row>")
    before, opening, row = top.partition(b"<sheetData>")
    is_plain = opening and re.search(rf'<dimension ref="A1:{column_letters(width - 1)}[0-9]'.encode(), before)
    cells = _cells_in(row + closing) if is_plain else None
    return None if cells is None else PlainSheet(cells, [])


def _cells_in(rows: bytes) -> list[tuple[str, str, str, str, str, str, str, str, str]] | None:
    # After a dummy cell, and closed before and opened after, so that a cell can match only within a row.
    cells = _CELLS.findall(_text_of(b'<c r="A1"><v></v></c></row>%b<row r="1">' % rows))
    return None if not cells or cells[-1][-1] else cells[1:]


def plain_strings(archive: Archive, part: str) -> list[str] | None:
    before, first, rest = _bytes_of(archive, part).partition(b"<si>")
    items, closing, after = rest.rpartition(b"</sst>")
    if before.count(b"<") != 1 or not closing or not _is_well_formed(before + closing + after):
        return None
    strings = _STRINGS.findall(_text_of(first + items))
    if not strings or strings[-1][-1]:
        return None
    return [spelled_out(text) if "&" in text else text for text, _ in strings]


def spelled_out(text: str) -> str:
    """A text without its entities."""
    for entity, character in _ENTITIES.items():
        text = text.replace(entity, character)
    return text


def _left_open(xml: bytes) -> bytes:
    """A `<` for each tag that is not closed, or that holds a deeper nest of tags than any plain sheet."""
    tags = xml.replace(b"</", b"\0").replace(b"/>", b"\0").translate(None, _ALL_BUT_TAGS)
    for _ in range(_DEEPEST):
        tags = tags.replace(b"<\0", b"")
    return tags


def _bytes_of(archive: Archive, part: str) -> bytes:
    """What follows the declaration. Empty unless the part is small, and in UTF-8."""
    chunks = list(islice(archive.chunks(part), _MOST_CHUNKS + 1))
    data = b"".join(chunks)
    declaration = _DECLARATION.match(data)
    if not declaration or len(chunks) > _MOST_CHUNKS or not all(b"<" in chunk for chunk in chunks):
        return b""
    return data[declaration.end() :]


def _text_of(data: bytes) -> str:
    """Empty if there is a character that XML forbids, or an entity that is unusual."""
    text = data.decode(errors="replace")
    if (
        len(data.translate(None, _CONTROL_CHARACTERS)) < len(data)
        or any(forbidden in text for forbidden in "\ufffd\ufffe\uffff")
        or "]]>" in text[text.find("]") :]
        or _OTHER_ENTITY.search(text)
    ):
        return ""
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text  # as XML reads them


def _is_well_formed(xml: bytes) -> bool:
    """And each `<` in it starts a tag."""
    try:
        expat.ParserCreate().Parse(_PLAIN_DECLARATION + xml, True)
    except expat.ExpatError:
        return False
    return not _NOT_A_TAG.search(xml)
