"""Tables of raw data, such as exposure lists, cash flows and curves, as typed data frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.errors import InputError, UnreadableError
from qis_workbook.findings import Place
from qis_workbook.model.types import ValueType
from qis_workbook.reader.formats.opening import Source, open_book, read_bytes, sniff
from qis_workbook.reader.spelling.values import REAL_TYPES, Conventions
from qis_workbook.reader.tables.categories import categorical
from qis_workbook.reader.tables.layout import Column, Layout
from qis_workbook.reader.tables.parsing import Mask, Values, dtype_of, parse_column, settled
from qis_workbook.reader.tables.review import Review
from qis_workbook.reader.tables.signs import in_one_unit, signs_of
from qis_workbook.reader.tables.untyped import (
    RawColumn,
    RawTable,
    columns_of_book,
    columns_of_csv,
    columns_of_frame,
)

__all__ = ["Column", "Layout", "Table", "find_table", "open_table", "read_table"]

_UNKNOWN = Conventions()
_FEW_KINDS = 5


class NoTableError(UnreadableError):
    """The source has no header that fits."""


@dataclass(frozen=True)
class Table:
    """A table as it was read, with what is needed to point at one of its cells."""

    frame: pd.DataFrame
    layout: Layout
    headings: dict[str, RawColumn]
    """The columns that the source has, without their cells, by their names in the frame."""
    unused: list[str]
    """The titles of the columns that were not asked for."""
    origin: RawTable
    notes: list[str]
    """What its user should know of how it was read. Each is written to follow the name of the file."""
    signs: dict[str, pd.Series[Any]]
    """For each column of money that has any: the sign of currency beside each amount, or `None`."""
    unit: int | None
    """Of its amounts, where its title or its headings say."""
    in_percent: list[str]
    """The columns of shares whose heading or texts say that they are percentages."""
    splitting: list[str]
    """Those of `unused` that alone tell some rows apart, in a layout that adds them up."""

    def place(self, row: int, column: str | None = None) -> Place:
        return self.origin.sheet, self.origin.place(row, self.headings.get(column or ""))


def read_table(
    source: Source,
    columns: Sequence[Column],
    *,
    conventions: Conventions = _UNKNOWN,
    sheet: str | None = None,
    others: ValueType | None = None,
) -> pd.DataFrame:
    """The table in a CSV file or a workbook, indexed by the number of each row in the file.

    With `others`, the remaining columns are kept under their own titles, with that type. Every cell that
    cannot be understood, is out of range or is missing is a finding of one `InputError`.
    """
    return open_table(source, [Layout(columns, others)], conventions=conventions, sheet=sheet).frame


def open_table(
    source: Source | pd.DataFrame,
    layouts: Sequence[Layout],
    *,
    conventions: Conventions = _UNKNOWN,
    sheet: str | None = None,
    mixed_currencies: bool = False,
) -> Table:
    """As `read_table`, in the first layout that fits. A data frame is checked just as a file is.

    Amounts in several currencies are refused, unless the caller will convert them by `Table.signs`.
    """
    table, name = find_table(source, layouts, sheet, conventions.encoding)
    table = table.below_units()
    layout = next(each for each in layouts if each.fits([raw.title for raw in table.columns]))
    table = layout.select(table) if layout.select else table
    matched = layout.match(table, name)
    found = [(column, raw) for column, raw in matched if raw is not None]
    conventions = settled(conventions, found, table)
    typed = [parse_column(column, raw, conventions) for column, raw in found]
    amounts = [each for each in typed if each.column.type.name == "money"]
    unit = in_one_unit(amounts, table, name)
    review, signs = Review(table, typed, conventions), signs_of(amounts, table)
    if not mixed_currencies:
        review.check_one_currency(signs)
    if findings := review.faults.findings():
        raise InputError(findings)

    kept = slice(None) if review.kept.all() else review.kept
    index = pd.Index(review.numbers[kept], name="row")
    values = {each.column.name: _series(each.values[kept], each.column.type, index) for each in typed}
    # Where pandas copies only on writing, the absent columns share their memory.
    blanks = cache(partial(_blanks, index))
    series = {
        column.name: values[column.name]
        if raw
        else blanks(dtype_of(column.type), column.repeats).rename(column.name)
        for column, raw in matched
    }
    used = {raw.position for _, raw in found}
    unused = [raw for raw in table.columns if raw.title and raw.position not in used]
    details = {column.name: values[column.name] for column, _ in found if column.type.name != "money"}
    return Table(
        pd.DataFrame(series, index, copy=False),
        layout,
        headings={column.name: RawColumn(raw.position, raw.title) for column, raw in found},
        unused=[raw.title for raw in unused],
        origin=replace(table, columns=[], contents=None),
        notes=review.notes,
        signs={column: pd.Series(each[kept], index, object) for column, each in signs.items()},
        unit=unit,
        in_percent=[each.column.name for each in typed if each.is_in_percent],
        splitting=_splitting(pd.DataFrame(details), unused, kept) if layout.adds_up and unused else [],
    )


def _splitting(details: pd.DataFrame, unused: Sequence[RawColumn], kept: slice | Mask) -> list[str]:
    """A column in which no value recurs numbers or names the rows, unless it has only a few."""
    alike, found = details.duplicated().sum(), []
    for raw in unused if alike else ():
        codes, texts = pd.factorize(np.fromiter(map(str, raw.cells), object)[kept])
        is_a_kind = "" not in texts and len(texts) <= max(len(codes) / 2, _FEW_KINDS)
        if is_a_kind and details.assign(_unused=codes).duplicated().sum() < alike:
            found.append(raw.title)
    return found


def find_table(
    source: Source | pd.DataFrame, layouts: Sequence[Layout], sheet: str | None, encoding: str | None = None
) -> tuple[RawTable, str]:
    """The table, and the name that messages call it by. They advise the last of the layouts."""
    usual, nearest = layouts[-1], list[Column]()

    def is_header(titles: Sequence[str]) -> bool:
        nonlocal nearest
        nearest = max(nearest, usual.present(titles), key=len)
        return any(layout.fits(titles) for layout in layouts)

    if isinstance(source, pd.DataFrame):
        table, name = columns_of_frame(source, is_header), "The data frame"
    else:
        data, name = read_bytes(source)
        if sniff(data, name) == "workbook":
            table = columns_of_book(open_book(data, name), name, is_header, sheet)
        else:
            table = columns_of_csv(data, name, is_header, encoding)
    if table is None:
        required = [column for column in usual.columns if column.required]
        wanted = ", ".join(column.name for column in required or usual.columns)
        missing = ", ".join(column.name for column in required if column not in nearest)
        fault = f"no column headed {missing}" if nearest and missing else "no header row"
        more = " and more" if usual.others else ""
        raise NoTableError(f"{name} has {fault}. Give it the columns {wanted}{more}.")
    return table, name


def _series(values: Values, value_type: ValueType, index: pd.Index) -> pd.Series:
    if values.dtype == float and value_type.name not in REAL_TYPES and (np.abs(values) < 2**63).all():
        values = values.astype("int64")
    return pd.Series(values, index, values.dtype, copy=False)


def _blanks(index: pd.Index, dtype: str, as_categories: bool) -> pd.Series:
    blank = np.array([None], dtype)
    values = categorical(blank, np.zeros(len(index), np.intp)) if as_categories else blank.repeat(len(index))
    return pd.Series(values, index, values.dtype, copy=False)
