"""From the untyped cells of a column to an array of values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.model.types import MONEY, Value, ValueType
from qis_workbook.reader.spelling.conventions import Unusable, quoted
from qis_workbook.reader.spelling.csv_guard import restore
from qis_workbook.reader.spelling.numbers import casts_doubt_on_point, decimal_marks_shown
from qis_workbook.reader.spelling.python_values import error_value
from qis_workbook.reader.spelling.units import Unit
from qis_workbook.reader.spelling.values import (
    LARGEST_NUMBER,
    REAL_TYPES,
    Conventions,
    NotUnderstoodError,
    is_blank_marker,
    is_error_text,
    parse_value,
    settle,
)
from qis_workbook.reader.tables.categories import categorical
from qis_workbook.reader.tables.cells import SEPARATOR, Block, Cells, text_of, unpacked
from qis_workbook.reader.tables.layout import Column
from qis_workbook.reader.tables.untyped import RawColumn, RawTable

Mask = NDArray[np.bool_]
Values = NDArray[Any] | pd.Categorical

_PLAIN_NUMBERS = {
    decimal: re.compile(rf"(?:(?:-?[0-9]{{1,20}}+{fraction})?+\0)*+")
    for decimal, fraction in ((None, ""), ("point", r"(?:\.[0-9]++)?+"), ("comma", "(?:,[0-9]++)?+"))
}
_ONES = str.maketrans("23456789", "1" * 8)
_NO_POINT_OR_SEPARATOR = bytes(code for code in range(128) if chr(code) not in (".", SEPARATOR))
# Too long for a marker of a blank, and with nothing that an error or a guard starts with.
_PLAIN_NAME = re.compile(r"(?!Err:)\w[ -\u052f]{7,999}+(?<! )")
_PLAIN_NAMES = re.compile(rf"(?:{_PLAIN_NAME.pattern}\0)*+")
# What databases, pandas and pivot tables write where a name is missing.
_NO_NAME = {"null", "none", "nan", "<na>", "(null)", "(blank)", "(leer)", "(vide)", "(leeg)", "(puste)"}
_NO_NAME |= {"(en blanco)", "(vuoto)"}
_MOST_REMEMBERED = 100_000
_PERCENT = 0.01


class Fault(NamedTuple):
    rule: str
    message: str


@dataclass(frozen=True)
class TypedColumn:
    column: Column
    raw: RawColumn
    values: Values
    """Blank where the cell is faulty."""
    faulty: Mask
    unit: Unit | None = None
    """That of its heading. Shares and times are converted from it."""

    @cached_property
    def blank(self) -> Mask:
        return np.asarray(pd.isna(self.values) & ~self.faulty)

    @property
    def is_in_percent(self) -> bool:
        texts = map(text_of, self.raw.cells.blocks)
        return self.column.type.name == "ratio" and bool(self.unit or any("%" in text for text in texts))


def settled(given: Conventions, found: Sequence[tuple[Column, RawColumn]], table: RawTable) -> Conventions:
    """The conventions that are given, and those that the table's own values show."""
    conventions = settle(replace(given, date1904=given.date1904 or table.date1904), _samples(found))
    if conventions.decimal is None and table.separator == ",":
        # Where commas part the fields, points part the decimals, unless a value says otherwise.
        doubt = any(casts_doubt_on_point(text) for text, _ in _samples(found))
        return conventions if doubt else replace(conventions, decimal="point")
    return conventions


def _samples(found: Sequence[tuple[Column, RawColumn]]) -> Iterator[tuple[str, ValueType]]:
    """The texts that may show a convention. With every digit but 0 as a 1, numbers are few."""
    shows_point = False
    for column, raw in found:
        seen: set[str] = set()
        for text in () if column.type.is_textual else map(text_of, raw.cells.blocks):
            if column.type.name == "date":
                texts = set(text.split(SEPARATOR))
            elif _may_show_comma(text) or ("." in text and not shows_point):
                texts = set(text.translate(_ONES).split(SEPARATOR))
                shows_point = shows_point or "point" in decimal_marks_shown(texts - seen)
            else:
                continue
            yield from ((each, column.type) for each in texts - seen)
            if len(seen) < _MOST_REMEMBERED:
                seen |= texts


def _may_show_comma(text: str) -> bool:
    """Whether any of the joined cells has a comma, or two points."""
    return "," in text or b".." in text.encode("ascii", "ignore").translate(None, _NO_POINT_OR_SEPARATOR)


class CellParser(dict[str, Value | Fault]):
    """Remembers the texts that it has parsed, since ratings and names repeat."""

    def __init__(self, column: Column, conventions: Conventions) -> None:
        self._column, self._conventions = column, conventions
        self._keeps_names = column.is_free_text and column.translate is None
        self.has_met_fault = False

    def __call__(self, cell: object) -> Value | Fault:
        return self[cell] if type(cell) is str else self._parse(cell)

    def __missing__(self, text: str) -> Value | Fault:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[text] = value = text if self._keeps_names and _PLAIN_NAME.fullmatch(text) else self._parse(text)
        return value

    def all_of(self, block: Block) -> Sequence[Value | Fault]:
        if not isinstance(block, str):
            return list(map(self, block))
        texts = block.split(SEPARATOR)
        # Names that do not repeat are not worth remembering.
        if self._keeps_names and _PLAIN_NAMES.fullmatch(block + SEPARATOR) and len(set(texts)) == len(texts):
            return texts
        return list(map(self.__getitem__, texts))

    def _parse(self, cell: object) -> Value | Fault:
        value = _parse_cell(cell, self._column, self._conventions)
        self.has_met_fault |= type(value) is Fault
        return value


def parse_column(column: Column, raw: RawColumn, conventions: Conventions) -> TypedColumn:
    if not (column.repeats or column.type.name == "date"):
        unit = raw.unit if column.suits(raw.unit) else column.unit_in(raw.title)
        if unit and unit.of != "money" and unit.size not in (None, 1) and not column.type.is_textual:
            raw = replace(raw, cells=Cells(_converted(raw, column, unit, conventions)))
        return TypedColumn(column, raw, *_parsed(column, raw.cells, conventions), unit)
    codes, distinct = _distinct(raw.cells)
    values, faulty = _parsed(column, distinct, conventions)
    return TypedColumn(
        column, raw, categorical(values, codes) if column.repeats else values[codes], faulty[codes]
    )


def _converted(raw: RawColumn, column: Column, unit: Unit, conventions: Conventions) -> list[object]:
    """Each bare number in the unit of the heading. A cell with a unit of its own keeps that."""
    parse = CellParser(Column(column.name, MONEY), conventions)  # which takes no percentage
    numbers = [number if isinstance(number := parse(cell), float) else None for cell in raw.cells]
    size, given = unit.size or 1, list(filter(None, numbers))
    if size == _PERCENT and given and all(abs(each) <= 1 and column.type.admits(each) for each in given):
        # So would a column of fractions be, and Excel stores 2.8% as one.
        doubt = Unusable(
            f"{given[0]:g} under {quoted(raw.title)} could be {given[0] * 100:g}% or {given[0]:g}%. "
            "Take the unit out of the heading, and give each value the sign % if it lacks it."
        )
        return [doubt if number else cell for cell, number in zip(raw.cells, numbers, strict=True)]
    pairs = zip(raw.cells, numbers, strict=True)
    return [cell if number is None else float(f"{number * size:.15g}") for cell, number in pairs]


def _distinct(cells: Cells) -> tuple[NDArray[np.intp], Cells]:
    """Where each cell is among the distinct ones, and those. Only texts are compared, since `True` is 1."""
    if not all(isinstance(block, str) for block in cells.blocks):
        return np.arange(len(cells)), cells
    codes, texts = pd.factorize(np.fromiter(cells, object, len(cells)))
    return codes, Cells(texts.tolist())


def _parsed(column: Column, cells: Cells, conventions: Conventions) -> tuple[NDArray[Any], Mask]:
    """The values, and which cells are faulty."""
    values, faulty = np.empty(len(cells), dtype_of(column.type)), np.zeros(len(cells), bool)
    parser = CellParser(column, conventions)
    for span, block in cells.spans():
        if (numbers := _plain_numbers(block, column.type, conventions)) is not None:
            values[span] = numbers
            continue
        parsed = parser.all_of(block)
        if parser.has_met_fault:
            faulty[span] = [type(value) is Fault for value in parsed]
            parsed = [None if type(value) is Fault else value for value in parsed]
        values[span] = parsed
    return values, faulty


def dtype_of(value_type: ValueType) -> str:
    return "object" if value_type.is_textual else "datetime64[s]" if value_type.name == "date" else "float64"


def _plain_numbers(block: Block, value_type: ValueType, conventions: Conventions) -> NDArray[Any] | None:
    """The quick way through numbers that a program wrote. `None` if any cell needs a closer look."""
    if value_type.name not in (*REAL_TYPES, "count"):
        return None
    if isinstance(block, str):
        if not _PLAIN_NUMBERS[conventions.decimal].fullmatch(block + SEPARATOR):
            return None
        numbers = np.array([cell or "nan" for cell in unpacked(block.replace(",", "."))], float)
    elif set(map(type, block)) == {float}:
        numbers = np.array(block)
    else:
        return None
    given = numbers[~np.isnan(numbers)]
    if not given.size:
        return numbers
    is_in_range = all(
        value_type.admits(end) and abs(end) <= LARGEST_NUMBER for end in (given.min(), given.max())
    )
    return numbers if is_in_range and not (value_type.name == "count" and (given % 1).any()) else None


def _parse_cell(cell: object, column: Column, conventions: Conventions) -> Value | Fault:
    value_type = column.type
    try:
        if isinstance(cell, str):
            cell = restore(cell)
            if column.is_free_text and _is_no_name(cell, column):
                return None
            cell = column.translate(cell) if column.translate else cell
        value = parse_value(cell, value_type, conventions)
    except NotUnderstoodError as error:
        return Fault(error.rule, error.message)
    if isinstance(value, int | float) and not value_type.admits(value):
        message = f"{value_type.show(value)} is out of range: it must be {value_type.describe_range()}."
        if value_type.name == "ratio" and value_type.admits(value / 100):
            message += f" If {value:g}% is meant, write it with the sign."
        return Fault("input.range", message)
    return value


def _is_no_name(text: str, column: Column) -> bool:
    """A return keeps any text as it is. In a table, texts are names by which rows are added up."""
    if is_error_text(text):
        raise error_value(text.strip())
    if column.required and text.isalpha():
        return False  # where a name must stand, NA is one
    return is_blank_marker(text) or text.strip().lower() in _NO_NAME
