"""Draws any module's templates as a workbook: blank, filled in, or for the public."""

from __future__ import annotations

import datetime as dt
import io
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache, partial
from itertools import groupby, pairwise
from typing import Any

from qis_workbook.errors import UsageError
from qis_workbook.filing.facts import CURRENCY, DATE, NAME, Fact, Facts, Keys, Value
from qis_workbook.filing.taxonomy import PUBLIC, Key, Label, Point, Table, Template
from qis_workbook.filing.values import written
from qis_workbook.filing.workbook import STAMP
from qis_workbook.model.addresses import ROWS, column_letters
from qis_workbook.writer.workbook import printing
from qis_workbook.writer.workbook.rendering import new_workbook
from qis_workbook.writer.workbook.styles import BASE, INPUT_BLUE, NAVY

Block = dict[Keys, dict[tuple[str, str], Fact]]
"""One copy of a table: by the keys of its rows, the facts by row and column."""

_GRID = {"border": 1, "border_color": "#BFBFBF"}
_HEADING = {"bg_color": "#F2F2F2", "text_wrap": True, "align": "center", **_GRID}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font_size": 14, "bold": True, "font_color": NAVY, "text_wrap": True},
    "note": {"font_color": "#595959"},
    "prose": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": "#0563C1", "underline": 1, "valign": "top"},
    "band": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "table code": {"font_color": "#FFFFFF", "bg_color": NAVY},
    "heading": {**_HEADING, "bold": True},
    "code": {**_HEADING, "font_color": "#595959"},
    "group": {"bold": True, "text_wrap": True, "bg_color": "#F2F2F2", **_GRID},
    "label": {"text_wrap": True, **_GRID},
    "shaded": {"pattern": 14, "fg_color": "#A6A6A6", "bg_color": "#E7E6E6", **_GRID},
    "cell": _GRID,
}
_FORMATS: dict[str, dict[str, Any]] = {
    "monetary": {"num_format": "#,##0", "shrink": True},
    "percent": {"num_format": "0.00##%"},
    "decimal": {"num_format": "#,##0.00##"},
    "integer": {"num_format": "#,##0"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}
_TEXT = {"num_format": "@", "text_wrap": True, "indent": 1}
_LABEL, _CODE, _FIGURE, _WORDS, _TITLE = 52, 12, 14, 26, 50
"""The widths of columns, in characters."""
_LABEL_AND_CODE, _FIRST_KEY = range(2), range(2, 3)
_CONTENTS = (14, 60, 30)
_LINE, _ROW = 13, 15
"""Heights, in points."""
_SPARE_ROWS, _SPARE_IN_A_LIST, _MOST_WITH_EMPTY_COLUMNS = 5, 30, 8
_HOW = (
    "Fill in the blue cells, with amounts in whole units of the reporting currency, and leave blank what "
    "does not apply. Grey cells are not reported. Add rows to a list as you need them. For another line of "
    "business, currency or fund, copy the whole table below itself, with its dark band. Keep the codes: "
    "cells are read by them."
)


def draw_templates(facts: Facts, also: Collection[str] = (), remarks: Mapping[str, str] = {}) -> bytes:
    """The filed templates with their facts, and blank ones for `also`. `remarks` stand in the contents."""
    file = io.BytesIO()
    book = _Book(new_workbook(file, "Solvency II templates"), facts)
    chosen = [t for code, t in facts.module.templates.items() if facts.filed.get(code) or code in also]
    contents = book.sheet("Contents", "Solvency II templates")
    book.contents(contents, [(page, remarks.get(t.code, "")) for t in chosen for page in book.add(t)])
    book.close()
    return file.getvalue()


class _Book:
    def __init__(self, workbook: Any, facts: Facts) -> None:
        self.workbook, self.facts, self.is_public = workbook, facts, facts.module.name == PUBLIC
        self.look = cache(self._look)
        self.words = cache(partial(written, facts.module.taxonomy))
        self._lists: dict[str, int] = {}

    def _look(self, role: str, kind: str | None = None, indent: int = 0) -> Any:
        look = BASE | _LOOKS[role] | {"indent": indent}
        if kind is not None:
            look |= _FORMATS.get(kind, _TEXT) | ({} if self.is_public else {"bg_color": INPUT_BLUE})
            look |= {"num_format": "0.0%"} if self.is_public and kind == "percent" else {}
        return self.workbook.add_format(look)

    def sheet(self, name: str, title: str, is_list: bool = False) -> Any:
        facts, sheet = self.facts, self.workbook.add_worksheet(name)
        currency = str(facts.general(CURRENCY) or "").rpartition(":")[2]
        unit = f"Amounts in {'thousands of ' * self.is_public}{currency or 'the reporting currency'}"
        about = [str(each) for each in (facts.general(NAME), facts.general(DATE), unit) if each]
        sheet.merge_range(0, 0, 0, (_FIRST_KEY if is_list else _LABEL_AND_CODE)[-1], "", self.look("title"))
        sheet.write_string(0, 0, title, self.look("title"))
        sheet.set_row(0, 20 * len(textwrap.wrap(title, _TITLE)))
        sheet.write_string(1, 0, " · ".join(about), self.look("note"))
        stamp = STAMP.format(module=facts.module.name, version=facts.module.taxonomy.version)
        sheet.write_string(2, 0, stamp, self.look("note"))
        sheet.hide_gridlines(2)
        return sheet

    def add(self, template: Template) -> Iterator[tuple[str, str]]:
        """The name and title of each sheet. A list has its own, so that it can grow."""
        is_filed = bool(self.facts.filed.get(template.code))
        for is_list, tables in groupby(sorted(template.tables, key=lambda t: t.is_list), lambda t: t.is_list):
            for group in ([table] for table in tables) if is_list else [list(tables)]:
                name = group[0].code if is_list else template.variant
                blocks = [(t, *block) for t in group for block in self._blocks(t, is_filed).items()]
                if not blocks:
                    continue
                _Page(self, self.sheet(name, f"{template.variant} {template.label}", is_list), blocks)
                yield name, template.label + (f": {group[0].label}" if is_list else "")

    def _blocks(self, table: Table, is_filed: bool) -> dict[Keys, Block]:
        blocks: dict[Keys, Block] = defaultdict(lambda: defaultdict(dict))
        of_rows = [key.axis == "Y" for key in table.keys]
        for fact in self.facts.of(table) if is_filed else ():
            outer, inner = (
                tuple(key for key, is_of_row in zip(fact.keys, of_rows, strict=True) if is_of_row == side)
                for side in (False, True)
            )
            blocks[outer][inner][fact.point.row, fact.point.column] = fact
        if self.is_public:
            return blocks
        return blocks or {tuple(key.default for key in table.keys if key.axis != "Y"): {}}

    def offer(self, sheet: Any, first: int, last: int, column: int, choices: str) -> None:
        if choices and not self.is_public:
            at, count = self._lists.setdefault(choices, len(self._lists)), len(self._members(choices))
            source = f"=Choices!${column_letters(at)}$1:${column_letters(at)}${count}"
            rule = {"validate": "list", "source": source, "error_type": "warning"}
            sheet.data_validation(first, column, last, column, rule)

    def _members(self, choices: str) -> Mapping[str, str]:
        return self.facts.module.taxonomy.choices[choices]

    def contents(self, sheet: Any, pages: list[tuple[tuple[str, str], str]]) -> None:
        for column, width in enumerate(_CONTENTS):
            sheet.set_column(column, column, width)
        notice = self.facts.module.taxonomy.notice
        sheet.merge_range(4, 0, 4, 2, notice if self.is_public else f"{_HOW}\n{notice}", self.look("prose"))
        sheet.set_row(4, _LINE * (3 if self.is_public else 6))
        for row, ((name, title), remark) in enumerate(pages, 6):
            sheet.write_url(row, 0, f"internal:'{name}'!A1", self.look("link"), f"{name} ›")
            sheet.write_string(row, 1, title, self.look("prose"))
            sheet.write_string(row, 2, remark, self.look("prose"))
            lines = map(textwrap.wrap, (name, title, remark), _CONTENTS)
            sheet.set_row(row, 2 + _LINE * max(map(len, lines)))
        printing.print_upright(sheet)

    def close(self) -> None:
        if self._lists:
            sheet = self.workbook.add_worksheet("Choices")
            sheet.hide()
            for choices, column in self._lists.items():
                for row, name in enumerate(self._members(choices)):
                    sheet.write_string(row, column, self.words(choices, name))
        self.workbook.close()


class _Page:
    """Tables one below the other: labels, then the codes of the rows, then keys and cells."""

    def __init__(self, book: _Book, sheet: Any, blocks: list[tuple[Table, Keys, Block]]) -> None:
        self._book, self._sheet, self._row = book, sheet, 4
        self._repeated_rows = self._row
        self._heights: dict[int, float] = {}
        is_list, self._is_alone = blocks[0][0].is_list, len(blocks) == 1
        self._widths = [_WORDS + _CODE if is_list else _LABEL, _CODE]
        for table, _, block in blocks:
            for at, column in enumerate(self._columns(table, block), 2):
                self._widths += [_FIGURE] * (at + 1 - len(self._widths))
                if isinstance(column, Key) or _is_in_words(table, column):
                    self._widths[at] = _LABEL if len(blocks) == len(table.columns) == 1 else _WORDS
        for at, width in enumerate(self._widths):
            sheet.set_column(at, at, width)
        starts = [self._table(*each) for each in blocks]
        for row, height in self._heights.items():
            sheet.set_row(row, height)
        self._paginate([*starts, self._row], is_list)

    def _columns(self, table: Table, block: Block) -> list[Key | str]:
        columns = list(table.columns)
        if self._book.is_public and block and len(columns) > _MOST_WITH_EMPTY_COLUMNS and table.rows:
            used = {column for facts in block.values() for _, column in facts}
            is_triangle = any(key.axis == "Z" for key in table.keys)
            columns = [column for column in columns if column in used or is_triangle]
        return [*(key for key in table.keys if key.axis == "Y"), *columns]

    def _table(self, table: Table, keys: Keys, block: Block) -> int:
        start, columns = self._row, self._columns(table, block)
        self._text(0, table.label, "band")
        self._sheet.write_string(start, 1, table.code, self._book.look("table code"))
        for at in range(len(columns)):
            self._sheet.write_blank(start, at + 2, None, self._book.look("band"))
        self._row += 1
        for key, value in zip((key for key in table.keys if key.axis != "Y"), keys, strict=True):
            self._text(0, key.label, "label")
            self._text(1, key.code, "code")
            self._value(2, key, value)
            self._book.offer(self._sheet, self._row, self._row, 2, key.choices)
            self._row += 1
        self._headings([(c.label,) if isinstance(c, Key) else table.columns[c] for c in columns])
        for at, column in enumerate(columns, 2):
            self._text(at, column.code if isinstance(column, Key) else column, "code")
        self._row += 1
        if self._is_alone:
            self._repeated_rows = self._row
        (self._list if table.is_list else self._grid)(table, columns, block)
        self._row += 1
        return start

    def _headings(self, labels: list[Label]) -> None:
        """A heading spans the columns under it, and the last of each reaches down to the codes."""
        top, depth, look = self._row, max(map(len, labels)), self._book.look("heading")
        for level in range(depth):
            at = 2
            # A column's own text spans no other, even if that has the same.
            paths = [(label[: level + 1], n * (len(label) <= level + 1)) for n, label in enumerate(labels, 1)]
            for (path, is_last), group in groupby(paths):
                span, first = len(list(group)), top + level
                last = top + depth - 1 if is_last else first
                if len(path) > level:
                    if span > 1 or last > first:
                        self._sheet.merge_range(first, at, last, at + span - 1, "", look)
                    self._sheet.write_string(first, at, path[-1], look)
                    self._make_room(last, path[-1], sum(self._widths[at : at + span]), last - first)
                at += span
        self._row += depth

    def _grid(self, table: Table, columns: list[Key | str], block: Block) -> None:
        has_keys = isinstance(columns[0], Key)
        spare = (0 if self._book.is_public else _SPARE_ROWS) if has_keys else int(not block)
        for keys, facts in [*block.items(), *[((), {})] * spare]:
            shown: set[Label] = set()
            for row, label in table.rows.items():
                for depth in range(1, len(label)):
                    if label[:depth] not in shown and not has_keys:
                        self._text(0, label[depth - 1], "group", depth - 1)
                        for at in range(1, len(columns) + 2):
                            self._text(at, "", "group")
                        self._row += 1
                shown.update(label[:depth] for depth in range(1, len(label) + 1))
                self._text(0, label[-1], "label", len(label) - 1)
                self._text(1, row, "code")
                for at, of in self._line(table, row, columns, keys, facts):
                    self._book.offer(self._sheet, self._row - 1, self._row - 1, at, of.choices)

    def _list(self, table: Table, columns: list[Key | str], block: Block) -> None:
        first = self._row
        if first + len(block) + _SPARE_IN_A_LIST >= ROWS:
            raise UsageError(f"{table.code} has {len(block):,} rows, too many for a sheet of Excel.")
        self._sheet.freeze_panes(first, 0)
        for keys, facts in [*block.items(), *[((), {})] * (_SPARE_ROWS if block else _SPARE_IN_A_LIST)]:
            cells = self._line(table, "", columns, keys, facts)
        for at, of in cells:
            self._book.offer(self._sheet, first, self._row + 10_000, at, of.choices)

    def _line(
        self,
        table: Table,
        row: str,
        columns: list[Key | str],
        keys: Keys,
        facts: Mapping[tuple[str, str], Fact],
    ) -> list[tuple[int, Key | Point]]:
        """Returns the cells that are not shaded."""
        cells: list[tuple[int, Key | Point]] = []
        for at, column in enumerate(columns, 2):
            if isinstance(column, Key):
                cells.append((at, column))
                self._value(at, column, keys[at - 2] if keys and keys[at - 2] != column.default else None)
            elif point := table.points.get((row, column)):
                cells.append((at, point))
                fact = facts.get((row, column))
                is_foreign = fact and fact.measure.currency
                self._value(at, point, fact and (f"{fact.value} {is_foreign}" if is_foreign else fact.value))
            else:
                self._sheet.write_blank(self._row, at, None, self._book.look("shaded"))
        self._row += 1
        return cells

    def _value(self, at: int, of: Key | Point, value: Value | None) -> None:
        kind = "string" if isinstance(of, Key) else of.type
        place, look = (self._row, at), self._book.look("cell", kind)
        if value is None or value == "":
            self._sheet.write_blank(*place, None, look)
        elif isinstance(value, str):
            text = self._book.words(of.choices, value) if of.choices else value
            self._sheet.write_string(*place, text, look)
            self._make_room(self._row, text, self._widths[at] * 1.1 - 2)
        elif isinstance(value, bool):
            self._sheet.write_boolean(*place, value, look)
        elif isinstance(value, dt.date):
            self._sheet.write_datetime(*place, value, look)
        else:
            is_in_thousands = self._book.is_public and kind == "monetary"
            self._sheet.write_number(*place, round(value / 1000) if is_in_thousands else value, look)

    def _text(self, at: int, text: str, role: str, indent: int = 0) -> None:
        self._sheet.write_string(self._row, at, text, self._book.look(role, None, indent))
        self._make_room(self._row, text, self._widths[at] * 1.1 - 2 * indent)

    def _make_room(self, row: int, text: str, width: float, lines_above: int = 0) -> None:
        if len(text) > width and (lines := len(textwrap.wrap(text, int(width))) - lines_above) > 1:
            self._heights[row] = max(self._heights.get(row, 0), _LINE * lines + 2)

    def _paginate(self, starts: list[int], is_list: bool) -> None:
        """What is too wide goes on over further pages, beside what names its rows."""
        heights = [self._heights.get(row, _ROW) for row in range(starts[-1])]
        blocks = [printing.Block(*rows) for rows in pairwise([self._repeated_rows, *starts[1:]])]
        first_page = self._widths[: len(printing.strips_of(self._widths)[0])]
        printing.set_up_printing(self._sheet, first_page, heights, self._repeated_rows, blocks)
        if first_page != self._widths:
            printing.print_across(self._sheet, _FIRST_KEY if is_list else _LABEL_AND_CODE)


def _is_in_words(table: Table, column: str) -> bool:
    kinds = (point.type for (_, own), point in table.points.items() if own == column)
    return any(kind in ("string", "enumeration") for kind in kinds)
