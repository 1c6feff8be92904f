"""The header and rows of a CSV file, whatever its encoding and separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.encoding import encoding_of

HEADER_WITHIN = 100
"""How many rows may be looked through for the header."""

Row = tuple[str, ...]

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
# The two halves of a number that a comma has cut: "(1" and "200.50)", or "12" and "5 %".
_FIRST_HALF = re.compile(r"\s*[^\d\s]{0,4}\s?\d[\d.'’\s]*(?<=\d)")
_SECOND_HALF = re.compile(r"\d[\d.]*(?:[eE][-+]?\d+)?\s?(?:[^\w\s]{0,2}|[A-Z]{3})\s*")


@dataclass(frozen=True)
class Delimited:
    separator: str
    header: Row
    rows: dict[int, Row]
    """What stands below the header, by the line on which it starts. Empty rows are left out."""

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
        """Some programs end each row with a separator."""
        return len(self.rows) > 1 and set(map(len, self.rows.values())) == {len(self.header) + 1}

    @cached_property
    def _before_unnamed(self) -> list[int]:
        titles = pairwise(title.strip() for title in self.header)
        return [index for index, (title, following) in enumerate(titles) if title and not following]


def read_delimited(data: bytes, name: str, is_header: Callable[[Sequence[str]], bool]) -> Delimited | None:
    """The separator is the one under which a header turns up. `None` if none does."""
    encoding = encoding_of(data, name)
    declared = _DECLARED_SEPARATOR.fullmatch(_lines(data, encoding).readline())
    headers: list[tuple[int, Row, str]] = []
    for separator in declared[1] if declared and declared[1] not in '"\r' else _SEPARATORS:
        with suppress(UnreadableError):
            opening = islice(_rows(_lines(data, encoding), separator, name, strict=False), HEADER_WITHIN)
            headers += islice(((line, row, separator) for line, row in opening if is_header(row)), 1)
    if not headers:
        return None
    line, header, separator = min(headers, key=lambda found: (found[0], -len(found[1])))
    lines = _lines(data, encoding)
    # Text keeps its leading spaces, unless the header shows that one follows every separator.
    spaced = len(header) > 1 and all(title.startswith(" ") for title in header[1:])
    rows = _rows(islice(lines, line - 1, None), separator, name, first_line=line, spaced=spaced)
    next(rows)
    return Delimited(separator, header, dict(rows))


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def _rows(
    lines: Iterator[str],
    separator: str,
    name: str,
    *,
    first_line: int = 1,
    strict: bool = True,
    spaced: bool = False,
) -> Iterator[tuple[int, Row]]:
    # Unless it is strict, the reader lets an unclosed quote swallow the rest of the file.
    reader = csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=spaced)
    line, cells = first_line, 0
    try:
        for fields in reader:
            if "".join(fields).strip() not in ("", "\x1a"):  # DOS ends a file with Ctrl-Z
                cells += len(fields)
                if cells > limits.MAX_TABLE_CELLS:
                    raise limits.past_limit(name, f"has more than {limits.MAX_TABLE_CELLS:,} cells")
                yield line, tuple(fields)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise UnreadableError(
            f"{name} cannot be read from line {line} on ({error}). Check the quotes on that line."
        ) from error
