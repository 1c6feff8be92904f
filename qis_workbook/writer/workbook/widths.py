"""The width of each column of a study's sheet: what its contents need and no more, so that print is large."""

from qis_workbook.model.cells import Cell
from qis_workbook.model.layout import FIRST_VALUE_COLUMN, LABEL_COLUMN, marker
from qis_workbook.model.tables import Heading, Sheet
from qis_workbook.writer.workbook.captions import Remarks, column_heading, reference_of
from qis_workbook.writer.workbook.printing import legible_width

# A width counts digits of 11 points. These are the widths of a letter in each of the smaller types.
_LABEL_LETTER, _HEADING_LETTER, _SMALL_LETTER, _CODE_LETTER = 0.93, 1.0, 0.72, 0.55
_NARROWEST, _FIGURE, _WORDS, _PROSE = 9, 12, 24, 32
_NARROWEST_LABELS, _WIDEST_LABELS, _WIDEST_REFERENCES, _WIDEST_HEADING = 38, 52, 11, 14
_HEADING_LINES = 3
# The title and the firm stand above the labels, the references and the codes.
_NARROWEST_HEADER = 58


def is_helper(cell: Cell) -> bool:
    """Whether a cell only respells a name for comparison, and is not there to be read."""
    return cell.column.code.endswith(".plain")


def holds_words(cell: Cell) -> bool:
    """Whether a cell's text may need several lines."""
    return cell.type.name == "text" and cell.type.code_length is None and not is_helper(cell)


def widths_of(sheet: Sheet, remarks: Remarks) -> list[float]:
    widths = _left_widths(sheet) + [_NARROWEST] * (sheet.width - FIRST_VALUE_COLUMN)
    for table in sheet.tables:
        for column in table.columns.values():
            widths[column.position] = max(widths[column.position], _heading_width(column))
        for cell in table.grid.values():
            widths[cell.position[1]] = max(widths[cell.position[1]], _cell_width(cell))
    # A remark runs on over the empty cells to its right, and gets a column where those are too few.
    lacking = (
        len(text) * _SMALL_LETTER + 2 - sum(widths[column:])
        for (_, column), text in remarks.by_position.items()
    )
    if (extra := max(lacking, default=0)) > 0:
        widths.append(extra)
    return _squeezed([round(width) or 1 for width in widths])


def _squeezed(widths: list[float]) -> list[float]:
    """Let the labels wrap sooner where that gets a sheet onto an upright page, or keeps it legible on any."""
    spare = max(0, widths[LABEL_COLUMN] - _NARROWEST_LABELS)
    excess = sum(widths) - legible_width(is_landscape=False)
    if excess > spare:
        excess = sum(widths) - legible_width(is_landscape=True)
    widths[LABEL_COLUMN] -= min(max(0, excess), spare)
    return widths


def _left_widths(sheet: Sheet) -> list[float]:
    rows = [row for table in sheet.tables for row in table.rows.values()]
    longest = max((len(row.label) + 2 * row.indent for row in rows), default=_WIDEST_LABELS)
    labels = min(longest * _LABEL_LETTER + 2, _WIDEST_LABELS)
    references = min(
        max([2, *(len(reference_of(row)) for row in rows)]) * _SMALL_LETTER + 1, _WIDEST_REFERENCES
    )
    # A table's code runs on into the empty cell to its left.
    codes = [len(row.code) * _CODE_LETTER for row in rows]
    codes += [len(marker(table)) * _CODE_LETTER - references for table in sheet.tables]
    code = max([4, *codes]) + 1
    header = max(_NARROWEST_HEADER, len(sheet.title) * 1.3)
    return [max(labels, header - references - code), references, code]


def _heading_width(column: Heading) -> float:
    text = column_heading(column)
    letters = max([len(text) / _HEADING_LINES, *map(len, text.split())])
    return min(max(letters * _HEADING_LETTER, len(column.code) * _CODE_LETTER) + 1, _WIDEST_HEADING)


def _cell_width(cell: Cell) -> float:
    value_type = cell.type
    if holds_words(cell):
        return _PROSE if value_type.lines > 1 else _WORDS
    if value_type.choices:
        return max(len(str(choice)) for choice in value_type.choices) * _LABEL_LETTER + 2
    return _FIGURE if value_type.name in ("money", "count", "date") else _NARROWEST
