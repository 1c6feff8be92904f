"""Gives every table, row, column and cell its position. Rows and columns count from zero."""

import re

from qis_workbook.errors import DefinitionError
from qis_workbook.model.addresses import position_of
from qis_workbook.model.tables import Chart, Listing, Sheet, Table

LABEL_COLUMN, REFERENCE_COLUMN, CODE_COLUMN, FIRST_VALUE_COLUMN = range(4)
FIRST_TABLE_ROW = 3
CHART_ROWS = 17
_FEWEST_VALUE_COLUMNS = 4
_LONGEST_FOOTNOTED = 20

CALIBRATION_PREFIX = "Calibration: "
_STAMP = re.compile(r"qis-workbook: study (?P<study>[a-z0-9_-]+), layout (?P<layout>\d{1,9})")


def stamp(study: str, layout: int) -> str:
    """The line on every sheet from which a reader tells the study and the layout version."""
    return f"qis-workbook: study {study}, layout {layout}"


def read_stamp(text: str) -> tuple[str, int] | None:
    match = _STAMP.fullmatch(text.strip().lower())
    return (match["study"], int(match["layout"])) if match else None


def marker(table: Table) -> str:
    """The code of a table as printed. Its column codes stand to the right of it, its row codes below."""
    return f"[{table.code}]"


def lay_out(sheet: Sheet) -> None:
    row = FIRST_TABLE_ROW
    for block in sheet.blocks:
        if isinstance(block, Chart):
            block.position = row
            row += CHART_ROWS
        elif isinstance(block, Listing):
            block.position = row
            row += len(block.lines) + 2
        else:
            row = _place(block, row) + 1
    sheet.height = row
    widest = max(map(_columns_needed, sheet.tables), default=0)
    sheet.width = FIRST_VALUE_COLUMN + max(widest, _FEWEST_VALUE_COLUMNS)


def _columns_needed(table: Table) -> int:
    """The status of a parameter stands to the right of it."""
    return len(table.columns) + any(cell.setting or cell.is_national for cell in table.grid.values())


def _place(table: Table, top: int) -> int:
    """Place a table at or below a row, and return the first row after it."""
    heading_rows = 1 + table.has_column_labels + _has_note_on_top(table)
    if table.pinned:
        cell, address = table.pinned
        wanted_row = position_of(address)[0]
        top = max(top, wanted_row - heading_rows - cell.row.number)
    table.position = top
    for position, row in enumerate(table.rows.values(), top + heading_rows):
        row.position = position
    for position, column in enumerate(table.columns.values(), FIRST_VALUE_COLUMN):
        column.position = position
    for cell in table.grid.values():
        cell.position = (cell.row.position, cell.column.position)
    if table.pinned and table.pinned[0].address != table.pinned[1]:
        cell, address = table.pinned
        raise DefinitionError(
            f"{cell.key} is pinned to {address}, but lands on {cell.address}. "
            "Shorten the tables above it, or change the columns before it."
        )
    return top + heading_rows + len(table.rows) + (table.note is not None and not _has_note_on_top(table))


def _has_note_on_top(table: Table) -> bool:
    """Below a long table, a note would be out of sight."""
    return table.note is not None and len(table.rows) > _LONGEST_FOOTNOTED


def last_row(table: Table) -> int:
    """With its note."""
    return max(note_row(table) if table.note else 0, *(row.position for row in table.rows.values()))


def note_row(table: Table) -> int:
    rows = [row.position for row in table.rows.values()]
    return rows[0] - 1 if _has_note_on_top(table) else rows[-1] + 1
