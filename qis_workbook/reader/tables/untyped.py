"""Raw data as columns of untyped cells, whether it is a CSV file, a workbook or a data frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.addresses import address_of
from qis_workbook.reader import limits
from qis_workbook.reader.formats.delimited import read_delimited
from qis_workbook.reader.formats.grid import Book
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.tables.tab_rows import rows_of, title_of

if TYPE_CHECKING:
    import pandas as pd

HeaderTest = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class RawColumn:
    position: int
    title: str
    cells: Sequence[object]


@dataclass(frozen=True)
class RawTable:
    columns: list[RawColumn]
    row_numbers: list[int]
    """As a user counts them, from one."""
    sheet: str | None = None
    date1904: bool = False
    separator: str | None = None
    cut_rows: dict[int, str] = field(default_factory=dict)
    """The rows whose fields have slipped out of their columns, each with what to tell the user."""
    labels: pd.Index | None = None
    """A data frame's own names for its rows."""

    def place(self, row_number: int, column: RawColumn | None = None) -> str:
        if self.labels is not None:
            return f"row {self.labels[row_number - 1]}"
        if self.sheet is None or column is None:
            return f"{'line' if self.sheet is None else 'row'} {row_number}"
        return address_of(row_number - 1, column.position)


def columns_of_csv(data: bytes, name: str, is_header: HeaderTest) -> RawTable | None:
    table = read_delimited(data, name, is_header)
    if table is None:
        return None
    _check_area(len(table.rows), len(table.header), name)
    width = len(table.header)
    # Under a header without gaps, a row of the right length is sound.
    is_even = set(map(len, table.rows.values())) <= {width} and all(map(str.strip, table.header))
    cut = (
        {}
        if is_even
        else {line: table.describe_cut() for line, row in table.rows.items() if table.is_cut(row)}
    )
    rows = table.rows
    if not is_even:
        rows = {line: (*row, *[""] * width)[:width] for line, row in rows.items() if line not in cut}
    fields = list(chain.from_iterable(rows.values()))
    columns = [RawColumn(at, title.strip(), fields[at::width]) for at, title in enumerate(table.header)]
    return RawTable(columns, list(rows), separator=table.separator, cut_rows=cut)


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
    tables = [table for tab in tabs if (table := rows_of(tab, is_header))]
    if not tables:
        return None
    if len(tables) > 1:
        names = ", ".join(table.name for table in tables)
        raise UnreadableError(
            f"{name} has such a table on several sheets: {names}. Name one, or keep only one."
        )
    (table,) = tables
    positions = sorted(set(table.header).union(*table.rows.values()))
    _check_area(len(table.rows), len(positions), name)
    columns = [
        RawColumn(at, table.header.get(at, ""), [cells.get(at, "") for cells in table.rows.values()])
        for at in positions
    ]
    return RawTable(columns, [row + 1 for row in table.rows], sheet=table.name, date1904=book.date1904)


def columns_of_frame(frame: pd.DataFrame, is_header: HeaderTest) -> RawTable | None:
    """The levels of the index that have names count as columns."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    levels = [(name, frame.index.get_level_values(frame.index.names.index(name))) for name in named]
    titled = [(title, cells.tolist()) for title, cells in (*levels, *frame.items())]
    columns = [RawColumn(at, title_of(title), cells) for at, (title, cells) in enumerate(titled)]
    if not is_header([column.title for column in columns]):
        return None
    return RawTable(columns, list(range(1, len(frame) + 1)), labels=frame.index)


def _check_area(rows: int, columns: int, name: str) -> None:
    """A wide header over many short rows is small as a file, but not as a table."""
    if rows * columns > limits.MAX_TABLE_CELLS:
        raise limits.past_limit(name, f"has more than {limits.MAX_TABLE_CELLS:,} cells")
