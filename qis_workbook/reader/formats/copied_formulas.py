"""Filled-down formulas, and how A1 references move when a formula is copied."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain

from qis_workbook.model.addresses import COLUMNS, ROWS, column_index, column_letters
from qis_workbook.model.sparing import pattern
from qis_workbook.reader.formats.grid import Position
from qis_workbook.reader.limits import Allowance

_LITERAL_OR_REFERENCE = pattern(
    r"""
    "[^"]*" | '[^']*' | \[[^\[\]]*\]
    | (?<![\w.$]) (?P<reference>
        \$?[A-Z]{1,3}\$?[0-9]{1,7}
        | \$?[A-Z]{1,3} : \$?[A-Z]{1,3}
        | \$?[0-9]{1,7} : \$?[0-9]{1,7}
    ) (?![\w.(!\[])  # LOG10( is a function, and QIS2! a sheet
    """,
    re.VERBOSE | re.IGNORECASE,
)
_COORDINATE = pattern(r"(\$?)([A-Za-z]+|[0-9]+)")


def copied(formula: str, rows: int, columns: int) -> str:
    """The formula as it reads when copied so many rows down and columns to the right."""

    def move_coordinate(match: re.Match[str]) -> str:
        anchored, coordinate = match.groups()
        if anchored:
            return match[0]
        if coordinate.isdigit():
            return str((int(coordinate) - 1 + rows) % ROWS + 1)
        return column_letters((column_index(coordinate) + columns) % COLUMNS)

    def move_reference(match: re.Match[str]) -> str:
        return _COORDINATE.sub(move_coordinate, match[0]) if match["reference"] else match[0]

    return _LITERAL_OR_REFERENCE.sub(move_reference, formula)


class SharedFormulas(Mapping[Position, str]):
    """Excel writes a filled-down formula once; the other cells only give its number.

    A copy is spelled out when it is asked for, since most are on tabs that nobody reads.
    """

    def __init__(self, written: dict[Position, str], allowance: Allowance) -> None:
        self._written, self._allowance = written, allowance
        self._originals: dict[str, Position] = {}
        self._copies: dict[Position, str] = {}

    def add(self, number: str, position: Position) -> None:
        if position in self._written:
            self._originals.setdefault(number, position)
        else:
            self._copies[position] = number

    def completed(self) -> Mapping[Position, str]:
        """All the formulas of the tab."""
        if not self._originals.keys() >= set(self._copies.values()):
            raise ValueError("a shared formula has no original")
        return self if self._copies else self._written

    def __getitem__(self, position: Position) -> str:
        if position in self._written:
            return self._written[position]
        original = self._originals[self._copies[position]]
        self._allowance.spend_copied_characters(len(self._written[original]))
        return copied(self._written[original], position[0] - original[0], position[1] - original[1])

    def __contains__(self, position: object) -> bool:
        return position in self._written or position in self._copies

    def __iter__(self) -> Iterator[Position]:
        return chain(self._written, self._copies)

    def __len__(self) -> int:
        return len(self._written) + len(self._copies)
