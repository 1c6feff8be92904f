"""A workbook that the caller has open in openpyxl."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import partial
from math import isnan
from numbers import Number
from typing import TYPE_CHECKING, Any

from qis_workbook.reader.formats.grid import Book, Contents, ErrorValue, Position, Raw
from qis_workbook.reader.formats.refusals import lazy_tab
from qis_workbook.reader.limits import Allowance

if TYPE_CHECKING:
    from openpyxl import Workbook


def book_from_openpyxl(workbook: Workbook) -> Book:
    """openpyxl holds either the formulas or, when loaded with `data_only`, their stored results."""
    allowance = Allowance("The workbook")
    tabs = [lazy_tab(sheet.title, partial(_load, sheet), allowance) for sheet in workbook.worksheets]
    return Book(tabs, "xlsx", has_formulas=not workbook.data_only, date1904=workbook.epoch.year == 1904)


def _load(sheet: Any) -> Contents:
    formulas: dict[Position, str] = {}
    contents = Contents(formulas=formulas)
    for cell in _cells(sheet):
        contents.comments += getattr(cell, "comment", None) is not None
        if cell.value is None:
            continue
        position = (cell.row - 1, cell.column - 1)
        if cell.data_type == "f":
            # An array formula is an object with a text; a data table is one without.
            formula = cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", None)
            formulas[position] = (formula or "TABLE()").removeprefix("=")
        elif cell.data_type == "e":
            contents.values[position] = ErrorValue(cell.value)
        elif (value := _value(cell.value)) != "":
            contents.values[position] = value
    for merged in [] if sheet.parent.read_only else sheet.merged_cells.ranges:
        contents.merged.append(
            ((merged.min_row - 1, merged.min_col - 1), (merged.max_row - 1, merged.max_col - 1))
        )
    return contents


def _cells(sheet: Any) -> Iterable[Any]:
    if sheet.parent.read_only:
        sheet.reset_dimensions()  # the size that a file declares may be wrong
        return (cell for row in sheet.iter_rows() for cell in row)
    # iter_rows would create a cell in the caller's workbook for every gap up to the last stray value.
    return list(sheet._cells.values())  # noqa: SLF001


def _value(value: Any) -> Raw:
    if isinstance(value, bool):
        return value
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if value in (time(), timedelta()):
        return 0.0  # zero in a date format
    if isinstance(value, Number):
        number = float(value)  # type: ignore[arg-type]  # Decimal is a Number, but not a Real
        return "" if isnan(number) else number
    return str(value)
