"""Raw data as columns of untyped cells, whether it is a CSV file, a workbook or a data frame."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.addresses import COLUMNS, address_of
from qis_workbook.reader import limits
from qis_workbook.reader.formats.delimited import Block, Delimited, read_delimited
from qis_workbook.reader.formats.grid import Book, Contents
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.units import Unit, unit_of
from qis_workbook.reader.tables.cells import Cells
from qis_workbook.reader.tables.tab_rows import rows_of, title_of
from qis_workbook.wording import listed

if TYPE_CHECKING:
    import pandas as pd

HeaderTest = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class RawColumn:
    position: int
    title: str
    cells: Cells = field(default_factory=Cells)
    merged: Sequence[range] = ()
    """The rows into which a merged cell was carried down."""
    unit: Unit | None = None
    """From a row of units below the header."""


@dataclass(frozen=True)
class RawTable:
    columns: list[RawColumn]
    row_numbers: Sequence[int]
    """As a user counts them, from one."""
    sheet: str | None = None
    contents: Contents | None = None
    date1904: bool = False
    separator: str | None = None
    cut_rows: Sequence[int] = ()
    """The numbers of the rows whose fields have slipped out of their columns. They are left out."""
    cut_message: str = ""
    encoding_note: str | None = None
    labels: pd.Index | None = None
    """A data frame's own names for its rows."""
    above: Sequence[str] = ()
    """The filled cells above the header."""

    def below_units(self) -> RawTable:
        """A first row of nothing but units and dashes belongs to the header."""
        texts = [str(raw.cells[0]).strip(" -") for raw in self.columns] if self.row_numbers else ["0"]
        if any(text and not (re.search(r"[^\d.,\s]", text) and unit_of(text)) for text in texts):
            return self
        columns = [
            RawColumn(
                raw.position,
                raw.title,
                Cells(list(raw.cells)[1:]),
                [range(max(span.start - 1, 0), span.stop - 1) for span in raw.merged],
                unit_of(text),
            )
            for raw, text in zip(self.columns, texts, strict=True)
        ]
        return replace(self, columns=columns, row_numbers=self.row_numbers[1:])

    def place(self, row_number: int, column: RawColumn | None = None) -> str:
        if self.labels is not None:
            return f"row {self.labels[row_number - 1]}"
        if self.sheet is None or column is None:
            return f"{'line' if self.sheet is None else 'row'} {row_number}"
        return address_of(row_number - 1, column.position)

    def places(self, row_numbers: Sequence[int], column: RawColumn | None = None) -> str:
        """Such as `line 3, line 4 and 12 more`."""
        return listed([*(self.place(row, column) for row in row_numbers[:3]), *row_numbers[3:]], 3)


def columns_of_csv(data: bytes, name: str, is_header: HeaderTest, encoding: str | None) -> RawTable | None:
    table = read_delimited(data, name, is_header, encoding)
    if table is None:
        return None
    width, has_gaps = len(table.header), not all(map(str.strip, table.header))
    if width > COLUMNS:
        raise limits.past_limit(name, f"has more than {COLUMNS:,} columns")
    columns = [RawColumn(at, title.strip()) for at, title in enumerate(table.header)]
    numbers, cut = array("q"), array("q")

    for block in table.blocks():
        # A wide header over many short rows is small as a file, but not as a table.
        height = len(numbers) + len(cut) + len(block.lines)
        limits.check_table(name, height, height * width)
        if has_gaps or set(map(len, block.rows)) != {width}:
            block = _evened(block, table, cut)
        fields = list(chain.from_iterable(block.rows))
        for column in columns if block.rows else ():
            column.cells.add(fields[column.position :: width])
        numbers.extend(block.lines)
    return RawTable(
        columns,
        numbers,
        separator=table.separator,
        cut_rows=cut,
        cut_message=table.describe_cut(),
        encoding_note=table.encoding_note,
        above=table.above,
    )


def _evened(block: Block, table: Delimited, cut: array[int]) -> Block:
    """Each row as wide as the header. The lines of those that are cut go to `cut` instead."""
    width = len(table.header)
    sound = {line: row for line, row in zip(*block, strict=True) if not table.is_cut(row)}
    cut.extend(line for line in block.lines if line not in sound)
    return Block(list(sound), [(row + ("",) * (width - len(row)))[:width] for row in sound.values()])


def columns_of_book(book: Book, name: str, is_header: HeaderTest, sheet: str | None) -> RawTable | None:
    tabs = book.tabs
    if sheet is not None:
        tabs = [tab for tab in tabs if tab.name == sheet] or [
            t for t in tabs if folded(t.name) == folded(sheet)
        ]
        if not tabs:
            raise UsageError(
                f"{name} has no sheet {sheet}. It has: {', '.join(tab.name for tab in book.tabs)}."
            )
    tables = [table for tab in tabs if (table := rows_of(book, tab, is_header))]
    if not tables:
        return None
    if len(tables) > 1:
        names = ", ".join(table.name for table in tables)
        raise UnreadableError(
            f"{name} has such a table on several sheets: {names}. Name one, or keep only one."
        )
    (table,) = tables
    positions = sorted({*table.header, *table.filled})
    limits.check_table(name, len(table.rows), len(table.rows) * len(positions))
    # A merged text is as long in each of the rows that it covers.
    limits.Allowance(name).spend_characters(
        sum(
            len(covered) * len(str(table.filled[at][table.rows[covered.start - 1]]))
            for at, ranges in table.merged.items()
            for covered in ranges
        )
    )
    columns = [
        RawColumn(at, table.header.get(at, ""), Cells(table.column(at)), table.merged.get(at, ()))
        for at in positions
    ]
    numbers = [row + 1 for row in table.rows]
    return RawTable(columns, numbers, table.name, table.contents, book.date1904, above=table.above)


def columns_of_frame(frame: pd.DataFrame, is_header: HeaderTest) -> RawTable | None:
    """The levels of the index that have names count as columns."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    levels = [(name, frame.index.get_level_values(frame.index.names.index(name))) for name in named]
    titled = [(title_of(title), cells) for title, cells in (*levels, *frame.items())]
    if not is_header([title for title, _ in titled]):
        return None
    columns = [RawColumn(at, title, Cells(cells.tolist())) for at, (title, cells) in enumerate(titled)]
    return RawTable(columns, range(1, len(frame) + 1), labels=frame.index)
