"""A short cut through cells and strings that are written as Excel, LibreOffice and we write them.

One regular expression takes a whole cell, where the parser calls into Python for each tag. A part with
anything else in it gives `None`, and is left to the parser, which alone refuses anything.
"""

import re
from itertools import accumulate, islice
from typing import NamedTuple
from xml.parsers import expat

from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Archive

_MOST_CHUNKS = 8
_DECLARATION = re.compile(rb'<\?xml version="1\.0" encoding="UTF-8"(?: standalone="yes")?\?>')
_NOT_A_TAG, _OTHER_REFERENCE = re.compile("<[!?]"), re.compile("&#(?!10;)")
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&#10;": "\n", "&amp;": "&"}

_TEXT = '<t(?: xml:space="preserve")?>([^<]{0,32767}+)</t>'
_ROW = '<row r="[0-9]{1,7}"[ A-Za-z0-9:=".]*+'
_OPENING = 'c r="([A-Z][A-Z]?+[1-9][0-9]{0,5}+)"(?: s="([0-9]++)")?+'
_FORMULA = '<(f)(?: aca="false"| t="shared"(?: ref="[A-Z0-9:]++")? si="([0-9]++)")?+(?:>([^<]*+)</f>|/>)'
_VALUE = f'(?:<v>([^<]*+)</v>|(?<= t="inlineStr">)<is>{_TEXT}</is>)'
_CELL = f'{_OPENING}(?:/>|(?: t="([A-Za-z]++)")?+>(?:{_FORMULA})?+{_VALUE}</c>)'
# In both, the last group takes all the rest, from the first tag that is unknown.
_CELLS = re.compile(f"<(?:{_CELL}|/row>(?:{_ROW}/>)*+{_ROW}>|(.+))", re.DOTALL)
_STRINGS = re.compile(f"<(?:si>{_TEXT}</si>|(.+))", re.DOTALL)

_MERGED = re.compile('<mergeCell ref="([A-Z0-9:]*+)"/>')
_OF_CELLS = re.compile(r"[<:](?:c|t|row|mergeCell)[\s/>]")
_STEPS = {"<": 1, "</": -1, "/>": -1}
_STEP = re.compile("</?|/>")


class PlainSheet(NamedTuple):
    cells: list[tuple[str, str, str, str, str, str, str, str, str]]
    """Address, style, type; `f` for a formula, its shared number, its text; value, inline text; nothing.

    What is absent is empty, as is all of a break between rows. Texts are not yet `spelled_out`.
    """
    merged: list[str]


def plain_sheet(archive: Archive, part: str) -> PlainSheet | None:
    before, _, rest = _text_of(archive, part).partition("<sheetData>")
    rows, closing, after = rest.partition("</sheetData>")
    around = _MERGED.sub("", before + after)
    if not closing or _OF_CELLS.search(around) or _depths(before)[-1] != 1:
        return None
    # Closed before and opened after, so that a cell can match only within a row.
    cells = _CELLS.findall(f'</row>{rows}<row r="1">')
    if cells[-1][-1] or max(_depths(around)) >= limits.MAX_NESTING:
        return None
    return PlainSheet(cells, _MERGED.findall(before + after))


def plain_strings(archive: Archive, part: str) -> list[str] | None:
    text = _text_of(archive, part)
    before, first, rest = text.rstrip().removesuffix("</sst>").partition("<si>")
    strings = _STRINGS.findall(first + rest)
    if not strings or strings[-1][-1] or before.count("<") != 1:
        return None
    return [spelled_out(string) for string, _ in strings]


def spelled_out(text: str) -> str:
    """A text without its entities."""
    if "&" in text:
        for entity, character in _ENTITIES.items():
            text = text.replace(entity, character)
    return text


def _depths(xml: str) -> list[int]:
    return list(accumulate(map(_STEPS.__getitem__, _STEP.findall(xml)), initial=0))


def _text_of(archive: Archive, part: str) -> str:
    """Empty unless the part is small and well-formed, and each `<` in it starts a tag."""
    chunks = list(islice(archive.chunks(part), _MOST_CHUNKS + 1))
    data = b"".join(chunks)
    declaration = _DECLARATION.match(data)
    if not declaration or len(chunks) > _MOST_CHUNKS or not all(b"<" in chunk for chunk in chunks):
        return ""
    text = data[declaration.end() :].decode(errors="replace")
    if _NOT_A_TAG.search(text) or _OTHER_REFERENCE.search(text):
        return ""
    try:
        expat.ParserCreate().Parse(data, True)
    except expat.ExpatError:
        return ""
    return text.replace("\r\n", "\n").replace("\r", "\n")  # as XML reads them
