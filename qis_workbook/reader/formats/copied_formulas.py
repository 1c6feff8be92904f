"""How A1 references move when a formula is copied."""

import re

from qis_workbook.model.addresses import COLUMNS, ROWS, column_index, column_letters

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
