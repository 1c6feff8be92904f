"""The width of each column of a study's sheet: what its contents need and no more, so that print is large."""

from typing import NamedTuple

from qis_workbook.model.cells import Cell
from qis_workbook.model.layout import FIRST_VALUE_COLUMN, LABEL_COLUMN
from qis_workbook.model.tables import Heading, Sheet
from qis_workbook.writer.workbook.captions import Remarks, column_heading, reference_of
from qis_workbook.writer.workbook.lettering import width_of
from qis_workbook.writer.workbook.printing import spare_width

_HEADING_LINES, _MOST_HEADING_LINES, _WIDEST_HEADING = 3, 5, 14
_PIXELS = 7
# What the lines above the tables and the footer need. The title's type is larger.
_NARROWEST_SHEET, _TITLE_SIZE = 80, 13 / 9


class Room(NamedTuple):
    """The widths that a column may have."""

    tight: float
    """Only where that keeps a table from being printed in two parts."""
    least: float
    best: float

    def __or__(self, other: "Room") -> "Room":
        return Room(*map(max, self, other))

    def at_most(self, width: float) -> "Room":
        return Room(*(min(width, each) for each in self))


_NUMBER, _FIGURE, _WORDS, _PROSE = Room(7, 7, 9), Room(10, 10, 12), Room(13, 17, 24), Room(20, 24, 32)
_SQUARE = Room(13, 13, 15)
"""For a plain number without decimals, such as a variance."""
_LABELS, _REFERENCES, _HIDDEN = Room(23, 32, 50), Room(7, 10, 14), Room(0, 0, 0)


def is_helper(cell: Cell) -> bool:
    """Whether a cell only respells a name for comparison, and is not there to be read."""
    return cell.column.code.endswith(".plain")


def holds_words(cell: Cell) -> bool:
    """Whether a cell's text may need several lines."""
    return cell.type.name == "text" and cell.type.code_length is None and not is_helper(cell)


def widths_of(sheet: Sheet, remarks: Remarks) -> list[float]:
    """The roomiest that fit an upright page, or else a page on its side."""
    rooms = _left_rooms(sheet) + [_NUMBER] * (sheet.width - FIRST_VALUE_COLUMN)
    for table in sheet.tables:
        for column in table.columns.values():
            rooms[column.position] |= _heading_room(column)
    cells = [cell for table in sheet.tables for cell in table.grid.values()]
    for cell in {(cell.column, cell.type): cell for cell in cells}.values():
        rooms[cell.position[1]] |= _cell_room(cell)
    to_read = {cell.position[1] for cell in cells if not is_helper(cell)} | {
        at[1] for at in remarks.by_position
    }
    for position in {cell.position[1] for cell in cells} - to_read:
        rooms[position] = _HIDDEN
    # A remark runs on over the empty cells to its right, and gets a column where those are too few.
    lacking = (
        width_of_remark(text) - sum(room.least for room in rooms[column:])
        for (_, column), text in remarks.by_position.items()
    )
    if (extra := max(lacking, default=0)) > 0:
        rooms.append(Room(extra, extra, extra))
    above = max(_NARROWEST_SHEET, width_of(sheet.title, bold=True) * _TITLE_SIZE + rooms[-1].best)
    if (short := above - sum(room.best for room in rooms)) > 0:
        rooms[LABEL_COLUMN] |= Room(0, 0, rooms[LABEL_COLUMN].best + short)
    tight, least, best = zip(*rooms, strict=True)
    for narrow, wide, is_landscape in ((least, best, False), (least, best, True), (tight, least, True)):
        if (spare := spare_width(narrow, is_landscape=is_landscape)) >= 0:
            share = min(1, spare / (sum(wide) - sum(narrow)))
            return [_in_pixels(low + share * (high - low)) for low, high in zip(narrow, wide, strict=True)]
    return list(map(_in_pixels, least))


def _in_pixels(width: float) -> float:
    """A file holds whole pixels."""
    return int(width * _PIXELS + 1e-9) / _PIXELS


def width_of_remark(text: str) -> float:
    return width_of(text) + 1.5


def _left_rooms(sheet: Sheet) -> list[Room]:
    """Of the labels, the references, and the codes."""
    rows = [row for table in sheet.tables for row in table.rows.values()]
    label = max((width_of(row.label, bold=True) + 2 * row.indent for row in rows), default=_LABELS.best)
    reference = max([1, *(width_of(reference_of(row)) + 0.5 for row in rows)])
    return [_LABELS.at_most(max(label, _LABELS.least)), _REFERENCES.at_most(reference), _HIDDEN]


def _heading_room(column: Heading) -> Room:
    text = column_heading(column)
    word = max([0, *(width_of(word, bold=True) + 0.2 for word in text.replace("-", "- ").split())])
    whole = width_of(text, bold=True)
    least, best = (
        max(word, min(whole / lines + 1, _WIDEST_HEADING)) for lines in (_MOST_HEADING_LINES, _HEADING_LINES)
    )
    return Room(word, least, best + 0.5)


def _cell_room(cell: Cell) -> Room:
    value_type = cell.type
    if holds_words(cell):
        return _PROSE if value_type.lines > 1 else _WORDS
    if value_type.choices:
        width = max(width_of(str(choice)) for choice in value_type.choices) + 0.5
        return Room(width, width, width + 1)
    if value_type.name in ("money", "count", "date"):
        return _FIGURE
    if value_type.name == "number" and not value_type.decimals:
        return _SQUARE
    digits = width_of("0" * value_type.decimals + ("100.%" if value_type.name == "ratio" else "-0."))
    return _NUMBER | Room(digits, digits, digits)
