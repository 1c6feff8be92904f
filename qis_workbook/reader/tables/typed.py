"""Tables of raw data, such as exposure lists, cash flows and curves, as typed data frames."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import repeat
from typing import TYPE_CHECKING, Any

from qis_workbook.errors import InputError, UnreadableError
from qis_workbook.findings import Finding, Place, Severity
from qis_workbook.model.types import Value, ValueType
from qis_workbook.reader.formats.opening import Source, open_book, read_bytes, sniff
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.csv_guard import restore
from qis_workbook.reader.spelling.numbers import casts_doubt_on_point
from qis_workbook.reader.spelling.values import (
    REAL_TYPES,
    Conventions,
    NotUnderstoodError,
    parse_value,
    settle,
)
from qis_workbook.reader.tables.untyped import (
    RawColumn,
    RawTable,
    columns_of_book,
    columns_of_csv,
    columns_of_frame,
)

if TYPE_CHECKING:
    import pandas as pd

_UNKNOWN = Conventions()
_ABSENT = RawColumn(-1, "", ())
_ONES = str.maketrans("23456789", "1" * 8)
# Finds a line that is neither empty nor a number as programs write it, which needs only `float`.
_NOT_PLAIN = {
    mark: re.compile(rf"^(?!(?:-?[0-9]{{1,20}}{decimals})?$)", re.MULTILINE)
    for mark, decimals in {None: "", "point": r"(?:\.[0-9]+)?", "comma": "(?:,[0-9]+)?"}.items()
}


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    type: ValueType
    required: bool = True
    """A required column must be there, and filled in every row. Any other may be blank, or absent."""
    aliases: tuple[str, ...] = ()
    translate: Callable[[str], object] | None = None
    """Turns a text into what the type can read, where the column has spellings of its own, such as 10Y."""

    def is_titled(self, title: str) -> bool:
        return folded(title) in _folded_titles(self.name, self.aliases)


@cache
def _folded_titles(name: str, aliases: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(folded, (name, *aliases)))


@dataclass(frozen=True, slots=True)
class Layout:
    """One shape in which a table may come."""

    columns: Sequence[Column]
    others: ValueType | None = None
    """With this, the remaining columns are kept under their own titles, with that type."""

    def present(self, titles: Sequence[str]) -> list[Column]:
        words = set(map(folded, titles))
        return [column for column in self.columns if words & _folded_titles(column.name, column.aliases)]

    def fits(self, titles: Sequence[str]) -> bool:
        if self.others is not None and sum(bool(title.strip()) for title in titles) < 2:
            return False  # a title above the table may be the very name of its first column
        present = self.present(titles)
        has_required = all(column in present for column in self.columns if column.required)
        return has_required and (bool(present) or not self.columns)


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

    def place(self, row: int, column: str | None = None) -> Place:
        return self.origin.sheet, self.origin.place(row, self.headings.get(column or ""))


@dataclass(frozen=True, slots=True)
class _Fault:
    rule: str
    message: str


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
) -> Table:
    """As `read_table`, in the first layout that fits. A data frame is checked just as a file is."""
    import pandas as pd

    table, name = _find_table(source, layouts, sheet)
    layout = next(each for each in layouts if each.fits([raw.title for raw in table.columns]))
    found = _match(layout.columns, table, layout.others, name)
    conventions = _settled(conventions, found, table)

    findings = [
        (row, Finding("input.type", Severity.ERROR, message, address=table.place(row)))
        for row, message in table.cut_rows.items()
    ]
    values: dict[str, list[Any]] = {}
    for column, raw in found:
        if raw is _ABSENT:
            continue
        values[column.name] = parsed = _parse(raw.cells, column, conventions)
        if _Fault not in set(map(type, parsed)):
            continue
        findings += [
            (row, Finding(v.rule, Severity.ERROR, v.message, table.sheet, table.place(row, raw), column.name))
            for row, v in zip(table.row_numbers, parsed, strict=True)
            if isinstance(v, _Fault)
        ]
    if findings:
        raise InputError(finding for _, finding in sorted(findings, key=lambda item: item[0]))

    index = pd.Index(table.row_numbers, dtype="int64", name="row")
    series = {column.name: _series(values.get(column.name), column.type, index) for column, _ in found}
    headings = {column.name: replace(raw, cells=()) for column, raw in found if raw is not _ABSENT}
    used = {raw.position for raw in headings.values()}
    unused = [raw.title for raw in table.columns if raw.title and raw.position not in used]
    return Table(pd.DataFrame(series, index), layout, headings, unused, replace(table, columns=[]))


def _find_table(
    source: Source | pd.DataFrame, layouts: Sequence[Layout], sheet: str | None
) -> tuple[RawTable, str]:
    """The table, and the name that messages call it by. They advise the last of the layouts."""
    import pandas as pd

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
            table = columns_of_csv(data, name, is_header)
    if table is None:
        required = [column for column in usual.columns if column.required]
        wanted = ", ".join(column.name for column in required or usual.columns)
        missing = ", ".join(column.name for column in required if column not in nearest)
        fault = f"no column headed {missing}" if nearest and missing else "no header row"
        more = " and more" if usual.others else ""
        raise UnreadableError(f"{name} has {fault}. Give it the columns {wanted}{more}.")
    return table, name


def _match(
    columns: Sequence[Column], table: RawTable, others: ValueType | None, name: str
) -> list[tuple[Column, RawColumn]]:
    """Each column with its cells. An absent column has none."""
    found = []
    for column in columns:
        titled = [raw for raw in table.columns if column.is_titled(raw.title)]
        if len(titled) > 1:
            raise _repeated(column.name, name)
        found.append((column, titled[0] if titled else _ABSENT))
    if others is None:
        return found
    titles = set()
    for raw in table.columns:
        if raw.title in titles:
            raise _repeated(raw.title, name)
        if not raw.title and any(str(cell).strip() for cell in raw.cells):
            raise UnreadableError(
                f"{name} has values but no title in column {raw.position + 1}. Give it one."
            )
        if raw.title and not any(column.is_titled(raw.title) for column in columns):
            titles.add(raw.title)
            found.append((Column(raw.title, others, required=False), raw))
    return found


def _repeated(title: str, name: str) -> UnreadableError:
    return UnreadableError(f"{name} has more than one column for {title}. Keep one of them.")


def _settled(given: Conventions, found: list[tuple[Column, RawColumn]], table: RawTable) -> Conventions:
    typed = [
        (raw.cells if column.type.name == "date" else _shapes(raw.cells), column.type)
        for column, raw in found
        if not column.type.is_textual
    ]
    samples = (sample for cells, value_type in typed for sample in zip(cells, repeat(value_type)))
    conventions = settle(replace(given, date1904=given.date1904 or table.date1904), samples)
    if conventions.decimal is None and table.separator == ",":
        # Where commas part the fields, points part the decimals, unless a value says otherwise.
        doubt = any(casts_doubt_on_point(str(cell)) for cells, _ in typed for cell in cells)
        return conventions if doubt else replace(conventions, decimal="point")
    return conventions


def _shapes(cells: Sequence[Any]) -> set[str]:
    """The texts with every digit but 0 as a 1. They are few, and spelt just as the texts are."""
    try:
        text = "\0".join(cells)
    except TypeError:
        text = "\0".join(cell for cell in cells if isinstance(cell, str))
    return set(text.translate(_ONES).split("\0"))


def _parse(cells: Sequence[Any], column: Column, conventions: Conventions) -> list[Any]:
    """A value or a `_Fault` for each cell."""
    if set(map(type, cells)) != {str}:
        return [_parse_cell(cell, column, conventions) for cell in cells]
    if column.type.name in REAL_TYPES and (numbers := _plain_numbers(cells, column, conventions)):
        return numbers
    known = {text: _parse_cell(text, column, conventions) for text in set(cells)}  # ratings and names repeat
    return list(map(known.__getitem__, cells))


def _plain_numbers(cells: Sequence[str], column: Column, conventions: Conventions) -> list[Any]:
    """The quick way through a column that a program wrote. Empty if any cell needs a closer look."""
    text = "\n".join(cells)
    lines = text.replace(",", ".").split("\n")
    if len(lines) != len(cells) or _NOT_PLAIN[conventions.decimal].search(text):
        return []
    numbers = list(map(float, filter(None, lines)))
    if not (numbers and column.type.admits(min(numbers)) and column.type.admits(max(numbers))):
        return []
    if len(numbers) == len(cells):
        return numbers
    return [] if column.required else [float(line) if line else None for line in lines]


def _parse_cell(cell: object, column: Column, conventions: Conventions) -> Value | _Fault:
    value_type = column.type
    if isinstance(cell, str):
        cell = column.translate(restore(cell)) if column.translate else restore(cell)
    try:
        value = parse_value(cell, value_type, conventions)
    except NotUnderstoodError as error:
        return _Fault(error.rule, error.message)
    if value is None and column.required:
        return _Fault("input.required", "The value is missing. Fill it in, or delete the row.")
    if isinstance(value, int | float) and not value_type.admits(value):
        message = f"{value_type.show(value)} is out of range: it must be {value_type.describe_range()}."
        if value_type.name == "ratio" and value_type.admits(value / 100):
            message += f" If {value:g}% is meant, write it with the sign."
        return _Fault("input.range", message)
    return value


def _series(values: list[Any] | None, value_type: ValueType, index: pd.Index) -> pd.Series:
    """Without values, a column of blanks."""
    import numpy as np
    import pandas as pd

    dtype = _dtype(value_type, [None] if values is None else values)
    cells = np.full(len(index), None, dtype) if values is None else np.array(values, dtype)
    return pd.Series(cells, index, dtype)


def _dtype(value_type: ValueType, values: list[Any]) -> str:
    if value_type.is_textual:
        return "object"
    if value_type.name == "date":
        return "datetime64[s]"
    are_integers = value_type.name not in REAL_TYPES and all(v is not None and abs(v) < 2**63 for v in values)
    return "int64" if are_integers else "float64"
