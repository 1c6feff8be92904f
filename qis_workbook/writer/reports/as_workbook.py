"""A document as a workbook of values. Its charts draw only what its cells show."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from qis_workbook.engine.formulas import quoted
from qis_workbook.errors import UsageError
from qis_workbook.writer.reports.document import (
    Badge,
    Block,
    Chart,
    Document,
    Field,
    Figure,
    Findings,
    Link,
    Row,
    Section,
    Sentences,
    Table,
    Tone,
    Tree,
    present,
)
from qis_workbook.writer.workbook.lettering import count_lines
from qis_workbook.writer.workbook.printing import print_across, spare_width, strips_of
from qis_workbook.writer.workbook.rendering import new_workbook
from qis_workbook.writer.workbook.styles import BASE, GREY, NAVY, RULE_GREY, SEVERITY_COLOURS, Styles
from qis_workbook.writer.workbook.worksheet import Page, row_height

_MOST_ROWS, _LONGEST_TEXT, _LONGEST_PATH, _LONGEST_NAME = 1_048_576, 32_000, 220, 31
_NARROWEST, _WIDEST_LABEL, _WIDEST_TEXT, _PROSE_WIDTH = 12, 54, 80, 100
_MEASURED_ROWS, _NARROWEST_TEXT = 1000, 22
_BUTTON = 2  # the indent that keeps a heading clear of its filter
_PIXELS_PER_WIDTH, _PIXELS_PER_ROW = 7, 15
_BARS = {"total": NAVY, "deduction": "#C9A227"}
_TONES = dict(zip(("bad", "doubtful", "good"), SEVERITY_COLOURS.values(), strict=True))

_Part = Table | Sentences | Chart


def as_workbook(document: Document) -> bytes:
    content = io.BytesIO()
    writer = _Writer(new_workbook(content, f"{document.title}: {document.kind}"), document)
    for sheet in document.sheets or [Section("Report", document.body)]:
        writer.add(sheet)
    writer.close()
    return content.getvalue()


def _parts(blocks: Sequence[Block]) -> Iterator[_Part | str]:
    """Sections dissolve into their titles and what they hold."""
    for block in present(blocks):
        if isinstance(block, Section):
            yield from (block.title, *_parts(block.blocks))
        elif isinstance(block, Findings | Tree):
            yield block.as_table()
        elif isinstance(block, _Part):
            yield block


class _Writer:
    def __init__(self, workbook: Any, document: Document) -> None:
        self._workbook = workbook
        self._document = document
        self._styles = Styles(workbook)
        self._look = cache(self._new_look)
        self._anchors: dict[str, str] = {}
        self._links: list[tuple[Any, int, int, Link, Any]] = []

    def add(self, section: Section) -> None:
        if not (parts := list(_parts(section.blocks))):
            return
        sheet = self._workbook.add_worksheet(self._free_name(section.title))
        if len(parts) == 1 and isinstance(parts[0], Table) and parts[0].is_list:
            self._list(sheet, section, parts[0])
        else:
            self._page(sheet, section, parts)

    def close(self) -> None:
        """Links come last, when every anchor has its place."""
        for sheet, row, column, link, look in self._links:
            if target := _file_link(link.target) or self._anchors.get(str(link.target)):
                sheet.write_url(row, column, target, look)
                _write(sheet, row, column, link.text, look)
        self._workbook.close()

    def _free_name(self, title: str) -> str:
        name = stem = re.sub(r"[][:*?/\\\x00-\x1f]", " ", title)[:_LONGEST_NAME].strip(" '") or "Table"
        taken, number = {sheet.name.casefold() for sheet in self._workbook.worksheets()}, 1
        while name.casefold() in taken:
            name = f"{stem[: _LONGEST_NAME - 4]} {(number := number + 1)}"
        return name

    def _title(self, sheet: Any, section: Section) -> None:
        _write(sheet, 0, 0, f"{self._document.title}: {section.title}", self._styles("title"))

    def _subtitle(self, section: Section) -> str:
        lines = (line.removesuffix(".") for line in self._document.subtitle(section.unit))
        stamps = [f"{stamp.word}." for stamp in [self._document.verdict] if stamp]
        return _storable(" ".join([*(f"{line}." for line in lines), *stamps]))

    def _list(self, sheet: Any, section: Section, table: Table) -> None:
        """Unprotected, so that it filters and sorts. Without a title, its headings are in the first row."""
        top, numeric = 2 if table.title else 0, table.numeric_columns
        if top + len(table.rows) >= _MOST_ROWS:
            raise UsageError(f"{section.title} has {len(table.rows):,} rows, too many for a sheet of Excel.")
        if table.title:
            self._title(sheet, section)
            _write(sheet, 1, 0, self._subtitle(section), self._styles("subtitle"))
        widths = _narrowed([width + _BUTTON for width in _widths(table)])
        for column, (heading, width) in enumerate(zip(table.headings, widths, strict=True)):
            sheet.set_column(column, column, width)
            look = (
                self._styles("heading", None, _BUTTON) if column in numeric else self._styles("left heading")
            )
            _write(sheet, top, column, heading, look)
        for number, row in enumerate(table.rows, top + 1):
            self._row(sheet, number, row, _BUTTON)
            if (lines := _lines(row.fields, widths)) > 1:
                sheet.set_row(number, row_height(lines))
        sheet.set_row(top, row_height(_lines(table.headings, [width - _BUTTON for width in widths]) + 1))
        sheet.autofilter(top, 0, top + len(table.rows), len(table.headings) - 1)
        sheet.freeze_panes(top + 1, 1)
        sheet.hide_gridlines(2)
        print_across(sheet)
        sheet.repeat_rows(top)

    def _page(self, sheet: Any, section: Section, parts: Sequence[_Part | str]) -> None:
        page = Page(sheet, self._styles, _page_widths(parts))
        first_page = strips_of(page.widths)[0]
        self._title(sheet, section)
        page.text(1, 0, self._subtitle(section), "note", span=len(first_page))
        row = start = 3
        blocks = []
        for part in parts:
            if isinstance(part, str):
                page.text(row, 0, _storable(part), "tally")
            elif isinstance(part, Sentences):
                role = "prose" if part.style == "list" else part.style
                for text in part.texts:
                    page.text(row, 0, _storable(str(text)), role, span=len(first_page))
                    row += 1
            else:
                row = (
                    self._table(page, row, part) if isinstance(part, Table) else self._chart(page, row, part)
                )
            if not isinstance(part, str):  # a title stays on the page of what follows it
                blocks.append(range(start, row))
                start = row + 1
            row += 1
        page.finish(row, blocks=blocks)
        if len(first_page) < len(page.widths):
            print_across(sheet)
            sheet.set_h_pagebreaks([])  # they were set for smaller type

    def _table(self, page: Page, top: int, table: Table) -> int:
        """Gives the first row below it."""
        numeric = table.numeric_columns
        page.text(top, 0, _storable(table.title), "band", span=len(table.headings))
        for column, heading in enumerate(table.headings):
            page.text(top + 1, column, _storable(heading), "heading" if column in numeric else "left heading")
        for number, row in enumerate(table.rows, top + 2):
            self._row(page.worksheet, number, row, 0)
            page.reserve(number, _lines(row.fields, page.widths))
        return top + 2 + len(table.rows)

    def _row(self, sheet: Any, number: int, row: Row, margin: int) -> None:
        if row.anchor:
            self._anchors.setdefault(row.anchor, f"internal:{quoted(sheet.name)}!A{number + 1}")
        for column, field in enumerate(row.fields):
            value, number_format = _stored(field)
            tone = field.tone if isinstance(field, Figure | Badge) else None
            indent = margin if number_format else row.indent * (column == 0)
            is_word = isinstance(field, Figure) and isinstance(value, str)
            look = (number_format, indent, row.is_result, tone, is_word)
            _write(sheet, number, column, value, self._look(*look))
            if isinstance(field, Link):
                self._links.append((sheet, number, column, field, self._look(*look, is_link=True)))

    def _new_look(
        self,
        number_format: str,
        indent: int,
        is_result: bool,
        tone: Tone | None,
        is_word: bool,
        is_link: bool = False,
    ) -> Any:
        look = BASE | {"bottom": 1, "bottom_color": RULE_GREY, "valign": "top", "indent": indent}
        look |= {"num_format": number_format, "align": "right"} if number_format else {"text_wrap": True}
        look |= {"align": "left"} if indent and not number_format else {}  # or the indent is ignored
        look |= {"bold": True, "bg_color": "#F2F2F2"} if is_result else {}
        look |= dict(zip(("font_color", "bg_color"), _TONES[tone], strict=True)) if tone else {}
        look |= {"font_color": GREY, "italic": True, "bold": False} if is_word else {}
        look |= {"font_color": "#0563C1", "underline": 1} if is_link else {}
        return self._workbook.add_format(look)

    def _chart(self, page: Page, top: int, chart: Chart) -> int:
        """Stacked bars, of which the first is invisible and carries the others to where each starts.

        A word in place of a figure gets no line, since Excel would draw it as 0.
        """
        chart = replace(chart, bars=[bar for bar in chart.bars if not isinstance(bar.figure.value, str)])
        below = self._table(page, top, _table_of(chart)) + 1
        name, first, last = page.worksheet.name, top + 2, top + 1 + len(chart.bars)
        drawn = self._workbook.add_chart({"type": "bar", "subtype": "stacked"})
        colours = {"points": [{"fill": {"color": _BARS.get(bar.style, "#5B8AC6")}} for bar in chart.bars]}
        texts = [{"value": str(bar.figure)} for bar in chart.bars]
        labels = {
            "data_labels": {"value": True, "custom": texts, "position": "inside_base", "font": {"size": 9}}
        }
        for column, look in ((2, {"fill": {"none": True}}), (3, colours), (4, colours | labels)):
            ranges = {"categories": [name, first, 0, last, 0], "values": [name, first, column, last, column]}
            drawn.add_series({**ranges, **look, "gap": 40})
        drawn.set_title({"name": chart.title, "name_font": {"size": 11, "color": NAVY}})
        drawn.set_legend({"none": True})
        drawn.set_y_axis({"reverse": True, "label_position": "low", "num_font": {"size": 9}})
        is_positive = all(min(bar.start, bar.end) >= 0 for bar in chart.bars)
        drawn.set_x_axis(
            {"visible": False, "major_gridlines": {"visible": False}, "min": 0 if is_positive else None}
        )
        drawn.set_chartarea({"border": {"color": RULE_GREY}})
        rows = 6 + len(chart.bars) * 4 // 3
        drawn.set_size({"width": (_PROSE_WIDTH - 1) * _PIXELS_PER_WIDTH, "height": rows * _PIXELS_PER_ROW})
        page.worksheet.insert_chart(below, 0, drawn, {"description": chart.title})
        return below + rows


def _table_of(chart: Chart) -> Table:
    """Beside each figure: the gap between zero and its bar, and the bar's parts above and below zero."""
    rows = []
    for bar in chart.bars:
        low, high = sorted((bar.start, bar.end))
        parts = (max(low, 0) + min(high, 0), max(high, 0) - max(low, 0), min(low, 0) - min(high, 0))
        drawn = (Figure(part, bar.figure.decimals, bar.figure.is_ratio) for part in parts)
        rows.append(Row((bar.label, bar.figure, *drawn), bar.style == "total"))
    return Table(chart.title, ("", "Amount", "Bar: gap", "Bar: right", "Bar: left"), rows)


def _widths(table: Table) -> list[int]:
    widths = []
    for column, heading in enumerate(table.headings):
        fields = [row.fields[column] for row in table.rows[:_MEASURED_ROWS]]
        texts = [*heading.split(), *(f"{f:.8g}" if isinstance(f, float) else str(f or "") for f in fields)]
        longest = max(_NARROWEST, len(heading) // 2, *map(len, texts), 0)
        widths.append(min(longest + 1, _WIDEST_TEXT if column else _WIDEST_LABEL))
    return widths


def _narrowed(widths: list[int]) -> list[int]:
    """Columns of text give up to two fifths of their width, if that brings them all onto one page."""
    for percent in range(100, 59, -2):
        narrow = [min(width, max(_NARROWEST_TEXT, width * percent // 100)) for width in widths]
        if spare_width(narrow, is_landscape=True) >= 0:
            return narrow
    return widths


def _lines(fields: Sequence[Field], widths: Sequence[float]) -> int:
    """LibreOffice does not fit a row to its wrapped text."""
    pairs = zip(fields, widths, strict=False)
    texts = ((str(field), width) for field, width in pairs if isinstance(field, str | Link))
    return max((count_lines(*text) for text in texts), default=1)


def _page_widths(parts: Sequence[_Part | str]) -> list[int]:
    tables = [_table_of(p) if isinstance(p, Chart) else p for p in parts if isinstance(p, Table | Chart)]
    each = list(map(_widths, tables))
    count = max(map(len, each), default=0)
    widths = [max(own[column] for own in each if column < len(own)) for column in range(count)]
    lacking = _PROSE_WIDTH - sum(widths)
    return [*widths, lacking] if lacking > 0 else _narrowed(widths)


def _stored(field: Field) -> tuple[object, str]:
    """The value of a cell, and its number format, which text has none of."""
    match field:
        case Figure(value, decimals, is_ratio, is_change):
            digits = "#,##0" + f".{'0' * decimals}".rstrip(".") + "%" * is_ratio
            return value, f'+{digits};-{digits};"–"' if is_change else digits
        case Link(text) | Badge(text):
            return _stored(text)
        case bool():
            return "yes" if field else "no", ""
        case date():
            return field, "yyyy-mm-dd"
    return field, "General" if isinstance(field, Real) else ""


def _write(sheet: Any, row: int, column: int, value: Any, look: Any) -> None:
    if value is None or value != value or value == "":
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(row, column, value, look)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, look)
    else:
        sheet.write_string(row, column, _storable(str(value)), look)


def _storable(text: str) -> str:
    """XlsxWriter would take a text between <r> and </r> for its own markup."""
    text = text[:_LONGEST_TEXT].encode(errors="replace").decode()
    return text + " " * text.endswith("</r>")


def _file_link(target: str | Path | None) -> str | None:
    """Excel takes what follows a # for a place in the file, so such a name gets no link."""
    way = str(target)
    is_linkable = isinstance(target, Path) and "#" not in way and way.isprintable()
    # Left to XlsxWriter, a name with %20 in it would pass for one that is already escaped.
    escaped = re.sub(r'[]%" <>[^`{}]', lambda match: f"%{ord(match[0]):02x}", way)
    return f"external:{escaped}" if is_linkable and len(way) < _LONGEST_PATH else None
