"""A worksheet being drawn: XlsxWriter's, with rows that fit their text, and failures that are raised."""

from collections.abc import Iterable, Sequence
from typing import Any

from qis_workbook.engine.encoding import encode
from qis_workbook.engine.formulas import quoted
from qis_workbook.errors import DefinitionError
from qis_workbook.model.types import Value
from qis_workbook.writer.workbook.lettering import count_lines
from qis_workbook.writer.workbook.printing import Block, set_up_printing
from qis_workbook.writer.workbook.styles import Styles

# Arial 9 takes 15 pixels on a screen. Excel's own fit adds one for each line, which a wrapped text needs.
_SINGLE_HEIGHT, _LINE_HEIGHT = 11.25, 12.0
_TITLE_HEIGHT, _TALLEST_ROW = 18.0, 409.0
_UNHIDDEN, _INDENT = 24, 1.4
# Excel counts a comment among the objects.
_ALLOWED = ("format_columns", "format_rows", "insert_rows", "objects", "autofilter")


class Page:
    def __init__(self, worksheet: Any, styles: Styles, widths: Sequence[float]) -> None:
        """A column of no width is hidden."""
        self.worksheet = worksheet
        self.styles = styles
        self.widths = widths
        self.printed: dict[tuple[int, int], str | float | None] = {}
        self._lines: dict[int, int] = {}
        self._heights = {0: _TITLE_HEIGHT}
        worksheet.set_default_row(row_height(1))
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width or _UNHIDDEN, None, {"hidden": not width})
        worksheet.hide_gridlines(2)

    def text(self, row: int, column: int, text: str, role: str, *, span: int = 1, indent: int = 0) -> None:
        style = self.styles(role, None, indent)
        self.merge(row, column, span, style)
        self.value(row, column, text or None, style)
        if text and style.text_wrap and self.widths[column]:
            width = sum(self.widths[column : column + span]) - _INDENT * indent
            self.reserve(row, count_lines(text, max(1, width), bool(style.bold)))

    def merge(self, row: int, column: int, span: int, style: Any) -> None:
        if span > 1:
            self.worksheet.merge_range(row, column, row, column + span - 1, "", style)

    def value(self, row: int, column: int, value: Value, style: Any) -> None:
        if value is None:
            self.worksheet.write_blank(row, column, None, style)
        elif isinstance(value, str):
            self.printed[row, column] = value
            accepted(self.worksheet.write_string(row, column, value, style), "a text")
        else:
            self.printed[row, column] = number = encode(value)
            self.worksheet.write_number(row, column, number, style)

    def link(
        self, row: int, column: int, text: str, sheet: str, address: str = "A1", role: str = "link"
    ) -> None:
        self.printed[row, column] = text
        target = f"internal:{quoted(sheet)}!{address}"
        accepted(self.worksheet.write_url(row, column, target, self.styles(role), text), f"the link {target}")

    def lines_in(self, row: int) -> int:
        return self._lines.get(row, 1)

    def reserve(self, row: int, lines: int) -> None:
        """Make a row tall enough for wrapped text. Excel does not do so for merged cells."""
        if lines > self.lines_in(row):
            self._lines[row] = lines
            self.set_height(row, row_height(lines))

    def set_height(self, row: int, points: float) -> None:
        self._heights[row] = points

    def highlight(self, corners: Sequence[int], formula: str, role: str) -> None:
        """Give cells a look while a formula holds. It is written for the first of them."""
        rule = {"type": "formula", "criteria": f"={formula}", "format": self.styles.highlight(role)}
        self.worksheet.conditional_format(*corners, rule | {"stop_if_true": True})

    def finish(self, height: int, *, frozen_rows: int = 2, blocks: Iterable[range] = ()) -> None:
        """Freeze the headers, lock all but the inputs, and print one page wide.

        `height` is the last row that is printed. `blocks` are the rows that should stay on one page.
        """
        printed = [Block(rows.start, rows.stop) for rows in blocks] or [Block(frozen_rows, height + 1)]
        self.lock(frozen_rows, 0)
        set_up_printing(self.worksheet, self.widths, self.heights(height + 1), frozen_rows, printed)
        self.worksheet.print_area(0, 0, height, len(self.widths) - 1)

    def heights(self, rows: int) -> list[float]:
        return [self._heights.get(row, row_height(1)) for row in range(rows)]

    def lock(self, frozen_rows: int, frozen_columns: int) -> None:
        """Without a password."""
        for row, points in self._heights.items():
            self.worksheet.set_row(row, points)
        self.worksheet.freeze_panes(frozen_rows, frozen_columns)
        self.worksheet.protect("", dict.fromkeys(_ALLOWED, True))


def row_height(lines: int) -> float:
    return _SINGLE_HEIGHT if lines == 1 else min(lines * _LINE_HEIGHT, _TALLEST_ROW)


def accepted(outcome: int | None, what: str) -> None:
    """XlsxWriter warns and carries on where it cannot write something."""
    if outcome:
        raise DefinitionError(f"Excel cannot hold {what}: it breaks a limit of the file format.")
