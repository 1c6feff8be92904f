"""The header and rows of a CSV file, whatever its encoding and separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, compress, islice, pairwise, takewhile
from typing import NamedTuple

from qis_workbook.errors import UnreadableError
from qis_workbook.model.sparing import pattern, record
from qis_workbook.reader import limits
from qis_workbook.reader.formats.encoding import decode

HEADER_WITHIN = 100
"""How many rows may be looked through for the header."""
BLOCK_ROWS = 1024
"""Rows are read so many at a time: as Python's objects they take twenty times the room of the file."""

Row = tuple[str, ...]

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = pattern(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_LINE_END = pattern(r"\r\n?|\n")
# The two halves of a number that a comma has cut: "(1" and "200.50)", or "12" and "5 %".
_FIRST_HALF = pattern(r"\s*+[^\d\s]{0,4}\s?\d[\d.'’\s]*(?<=\d)")
_SECOND_HALF = pattern(r"\d[\d.]*(?:[eE][-+]?\d+)?\s?(?:[^\w\s]{0,2}|[A-Z]{3})\s*")


class Block(NamedTuple):
    lines: Sequence[int]
    """The line on which each row starts."""
    rows: list[Row]


@record
class Delimited:
    name: str
    data: bytes
    codec: str
    encoding_note: str | None
    separator: str
    header: Row
    header_line: int
    above: list[str]
    """The filled cells above the header."""

    def blocks(self) -> Iterator[Block]:
        """What stands below the header. Empty rows are left out."""
        # Text keeps its leading spaces, unless the header shows that one follows every separator.
        spaced = len(self.header) > 1 and all(title.startswith(" ") for title in self.header[1:])
        text = _text(self.data, self.codec)
        _, line = self._read(islice(text, self.header_line - 1, None), self.header_line, 1, spaced)
        while True:
            block, line = self._read(text, line, BLOCK_ROWS, spaced)
            if not block.rows:
                return
            if (block := _without_empty_rows(block)).rows:
                yield block

    def _read(self, lines: Iterator[str], line: int, count: int, spaced: bool) -> tuple[Block, int]:
        """So many rows from this line on, and the line after them."""
        # Unless it is strict, the reader lets an unclosed quote swallow the rest of the file.
        reader = csv.reader(lines, delimiter=self.separator, strict=True, skipinitialspace=spaced)
        rows: list[Row] = []
        try:
            rows.extend(map(tuple, islice(reader, count)))  # which the collector soon ignores
        except csv.Error as error:
            raise UnreadableError(
                f"{self.name} cannot be read from line {_starts(line, rows)[-1]} on ({error}). "
                "Check the quotes on that line."
            ) from error
        end = line + reader.line_num
        return Block(range(line, end) if end - line == len(rows) else _starts(line, rows)[:-1], rows), end

    def is_cut(self, row: Row) -> bool:
        """Whether a value has spilled into the next field, through a separator that lacks its quotes."""
        width = len(self.header)
        if len(row) > width:
            if "".join(row[width:]).strip():
                return True
            if not self._every_row_is_longer and any(self.halves_a_number(row, at) for at in range(width)):
                return True
        return any(self.halves_a_number(row, at) for at in self._before_unnamed)

    def halves_a_number(self, row: Row, index: int) -> bool:
        """Whether this field and the next could be one number."""
        if self.separator != "," or index + 1 >= len(row):
            return False
        return bool(_FIRST_HALF.fullmatch(row[index]) and _SECOND_HALF.fullmatch(row[index + 1]))

    def describe_cut(self) -> str:
        return (
            "The row has more fields than it should, so a value may have been cut in two. "
            f"Put quotes around a value that contains {self.separator!r}."
        )

    @cached_property
    def _every_row_is_longer(self) -> bool:
        """Some programs end each row with a separator. The first block shows it."""
        rows = next(self.blocks()).rows
        return len(rows) > 1 and set(map(len, rows)) == {len(self.header) + 1}

    @cached_property
    def _before_unnamed(self) -> list[int]:
        titles = pairwise(title.strip() for title in self.header)
        return [index for index, (title, following) in enumerate(titles) if title and not following]


def read_delimited(
    data: bytes, name: str, is_header: Callable[[Sequence[str]], bool], encoding: str | None = None
) -> Delimited | None:
    """The separator is the one under which a header turns up. `None` if none does."""
    text, codec, note = decode(data, name, encoding)
    opening = text[: limits.MEGABYTE]
    declared = _DECLARED_SEPARATOR.fullmatch(io.StringIO(opening, newline="").readline())
    headers: list[tuple[int, Row, str]] = []
    for separator in declared[1] if declared and declared[1] not in '"\r' else _SEPARATORS:
        within = min([HEADER_WITHIN, *(line for line, _, _ in headers)])  # the first header is taken
        with suppress(csv.Error):
            rows = islice(_opening_rows(opening, separator), within)
            headers += islice(((line, row, separator) for line, row in rows if is_header(row)), 1)
    if not headers:
        return None
    line, header, separator = min(headers, key=lambda each: (each[0], -len(each[1])))
    lines = text.count("\n")  # a quicker count than `_check_size`, and never a lower one
    if lines > limits.MAX_TABLE_ROWS or lines + text.count(separator) > limits.MAX_TABLE_CELLS:
        _check_size(_text(data, codec), separator, name, line, len(header))
    earlier = takewhile(lambda each: each[0] < line, _opening_rows(opening, separator))
    above = [cell for _, row in earlier for cell in row if cell.strip()]
    return Delimited(name, data, codec, note, separator, header, line, above)


def _text(data: bytes, codec: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), codec, newline="")


def _opening_rows(opening: str, separator: str) -> Iterator[tuple[int, Row]]:
    reader, line = csv.reader(io.StringIO(opening, newline=""), delimiter=separator), 1
    for row in reader:
        if "".join(row).strip():
            yield line, tuple(row)
        line = reader.line_num + 1


def _starts(line: int, rows: list[Row]) -> list[int]:
    """The line of each row and of the next, where a quoted text may have several."""
    return list(accumulate((1 + len(_LINE_END.findall(" ".join(row))) for row in rows), initial=line))


def _without_empty_rows(block: Block) -> Block:
    texts = list(map(str.strip, map("".join, block.rows)))
    if texts[-1] == "\x1a":  # DOS ends a file with Ctrl-Z
        texts[-1] = ""
    return (
        block if all(texts) else Block(list(compress(block.lines, texts)), list(compress(block.rows, texts)))
    )


def _check_size(text: io.TextIOWrapper, separator: str, name: str, header_line: int, width: int) -> None:
    """Counts the fields without building them, so that a refusal is quick and a single row is bounded."""
    empty_rows = re.compile(rf"\n(?:{re.escape(separator)}{{0,1000}}+\r?\n)++")
    rows, cells, is_quoted = -header_line, -header_line * width, False
    while window := text.read(limits.MEGABYTE) + text.readline(limits.MEGABYTE):
        pieces = window.split('"')
        unquoted = empty_rows.sub("\n", "\n" + "_".join(pieces[is_quoted::2]))[1:]
        is_quoted ^= len(pieces) % 2 == 0
        rows += (lines := unquoted.count("\n"))
        cells += lines + unquoted.count(separator)
        limits.check_table(name, rows, cells)
