"""A1 references: as positions, and as they move when a formula is copied."""

import re
from functools import lru_cache

from qis_workbook.reader.grid import Position

ROWS = 1_048_576
COLUMNS = 16_384

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_LITERAL_OR_REFERENCE = re.compile(
    r"""
    "[^"]*" | '[^']*' | \[[^\]]*\]
    | (?<![\w.$]) (?P<reference>
        \$?[A-Z]{1,3}\$?[0-9]+
        | \$?[A-Z]{1,3} : \$?[A-Z]{1,3}
        | \$?[0-9]+ : \$?[0-9]+
    ) (?![\w.(!\[])  # LOG10( is a function, and QIS2! a sheet
    """,
    re.VERBOSE | re.IGNORECASE,
)
_COORDINATE = re.compile(r"(\$?)([A-Za-z]+|[0-9]+)")


@lru_cache(maxsize=1 << 15)  # the tabs of a workbook use the same few addresses
def position_of(address: str) -> Position:
    """`B3` is (2, 1). Raises `ValueError` for what is not the address of a cell."""
    if match := _ADDRESS.fullmatch(address):
        row, column = int(match[2]) - 1, _column_index(match[1])
        if 0 <= row < ROWS and column < COLUMNS:
            return row, column
    raise ValueError(f"{address!r} is not the address of a cell")


def address_of(position: Position) -> str:
    row, column = position
    return f"{_column_letters(column)}{row + 1}"


def copied(formula: str, rows: int, columns: int) -> str:
    """The formula as it reads when copied so many rows down and columns to the right."""

    def move_coordinate(match: re.Match[str]) -> str:
        anchored, coordinate = match.groups()
        if anchored:
            return match[0]
        if coordinate.isdigit():
            return str((int(coordinate) - 1 + rows) % ROWS + 1)
        return _column_letters((_column_index(coordinate) + columns) % COLUMNS)

    def move_reference(match: re.Match[str]) -> str:
        return _COORDINATE.sub(move_coordinate, match[0]) if match["reference"] else match[0]

    return _LITERAL_OR_REFERENCE.sub(move_reference, formula)


@lru_cache(maxsize=COLUMNS)
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _column_letters(index: int) -> str:
    leading, last = divmod(index, 26)
    return (_column_letters(leading - 1) if leading else "") + chr(ord("A") + last)
