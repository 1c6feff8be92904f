"""A1 addresses. Rows and columns count from zero."""

import re
from functools import lru_cache

ROWS = 1_048_576
COLUMNS = 16_384

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")


@lru_cache(maxsize=1 << 15)
def address_of(row: int, column: int) -> str:
    """`(11, 7)` is `H12`."""
    return f"{column_letters(column)}{row + 1}"


@lru_cache(maxsize=1 << 15)  # the tabs of a workbook use the same few addresses
def position_of(address: str) -> tuple[int, int]:
    """`H12` is `(11, 7)`. Raises `ValueError` for what is not the address of a cell."""
    if match := _ADDRESS.fullmatch(address):
        row, column = int(match[2]) - 1, column_index(match[1])
        if 0 <= row < ROWS and column < COLUMNS:
            return row, column
    raise ValueError(f"{address!r} is not the address of a cell")


@lru_cache(maxsize=COLUMNS)
def column_letters(index: int) -> str:
    leading, last = divmod(index, 26)
    return (column_letters(leading - 1) if leading else "") + chr(ord("A") + last)


@lru_cache(maxsize=COLUMNS)
def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
