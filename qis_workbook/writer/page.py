"""A worksheet being drawn: XlsxWriter's, with exact values, fitted rows, and failures that are raised."""

import textwrap
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from qis_workbook.engine.encoding import encode
from qis_workbook.engine.formulas import quoted
from qis_workbook.errors import DefinitionError
from qis_workbook.model.types import Value
from qis_workbook.writer.styles import Styles

_LINE_HEIGHT, _PADDING, _TALLEST_ROW = 13.0, 2.0, 409.0
_A4 = 9
_WIDEST_PORTRAIT = 150


class _Exact(float):
    """XlsxWriter prints 16 digits, and a float needs up to 17 to come back unchanged."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


class _EmptyText(str):
    """XlsxWriter takes a result equal to "" for no result at all, and would store none."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return other is self


_EMPTY_TEXT = _EmptyText()


class Page:
    def __init__(self, worksheet: Any, styles: Styles, widths: Sequence[float]) -> None:
        self.worksheet = worksheet
        self.styles = styles
        self.widths = widths
        self._lines: dict[int, int] = {}
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        worksheet.hide_gridlines(2)

    def text(self, row: int, column: int, text: str, role: str, *, span: int = 1, indent: int = 0) -> None:
        style = self.styles(role, None, indent)
        self.merge(row, column, span, style)
        self.value(row, column, text or None, style)
        if text and style.text_wrap:
            self.fit(row, text, sum(self.widths[column : column + span]) - 2 * indent)

    def merge(self, row: int, column: int, span: int, style: Any) -> None:
        if span > 1:
            self.worksheet.merge_range(row, column, row, column + span - 1, "", style)

    def value(self, row: int, column: int, value: Value, style: Any) -> None:
        if value is None:
            self.worksheet.write_blank(row, column, None, style)
        elif isinstance(value, str):
            accepted(self.worksheet.write_string(row, column, value, style), "a text")
        else:
            self.worksheet.write_number(row, column, _Exact(encode(value)), style)

    def formula(self, row: int, column: int, formula: str, result: Value, style: Any) -> None:
        stored = _EMPTY_TEXT if result is None else encode(result) if isinstance(result, date) else result
        self.worksheet.write_formula(row, column, formula, style, stored)

    def link(
        self, row: int, column: int, text: str, sheet: str, address: str = "A1", role: str = "link"
    ) -> None:
        target = f"internal:{quoted(sheet)}!{address}"
        accepted(self.worksheet.write_url(row, column, target, self.styles(role), text), f"the link {target}")

    def fit(self, row: int, text: str, width: float, at_least: int = 1) -> None:
        """Make a row tall enough for wrapped text. Excel does not do so for merged cells."""
        lines = max(at_least, 1 if len(text) < width and "\n" not in text else _count_lines(text, int(width)))
        if lines > self._lines.get(row, 1):
            self._lines[row] = lines
            self.worksheet.set_row(row, min(lines * _LINE_HEIGHT + _PADDING, _TALLEST_ROW))

    def finish(self, height: int, *, frozen_rows: int = 2, frozen_columns: int = 0) -> None:
        """Freeze the headers, set up printing, and lock all but the inputs, without a password."""
        sheet = self.worksheet
        sheet.set_row(0, 24)
        sheet.freeze_panes(frozen_rows, frozen_columns)
        sheet.set_paper(_A4)
        if sum(self.widths) > _WIDEST_PORTRAIT:
            sheet.set_landscape()
        sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0, frozen_rows - 1)
        sheet.print_area(0, 0, height, len(self.widths) - 1)
        sheet.set_footer("&L&8&A&R&8Page &P of &N")
        sheet.protect("", {"format_columns": True, "format_rows": True, "autofilter": True})


@lru_cache(maxsize=4096)
def _count_lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(paragraph, width)) or 1 for paragraph in text[:4000].split("\n"))


def accepted(outcome: int | None, what: str) -> None:
    """XlsxWriter warns and carries on where it cannot write something."""
    if outcome:
        raise DefinitionError(f"Excel cannot hold {what}: it breaks a limit of the file format.")
