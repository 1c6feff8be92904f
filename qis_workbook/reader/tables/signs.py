"""The unit and the currencies of a table's amounts: from its title, headings, texts and number formats."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.errors import UnreadableError
from qis_workbook.reader.spelling.csv_guard import restore
from qis_workbook.reader.spelling.currencies import meanings
from qis_workbook.reader.spelling.numbers import spelling_of
from qis_workbook.reader.spelling.units import money_in
from qis_workbook.reader.tables.cells import text_of, unpacked
from qis_workbook.reader.tables.parsing import TypedColumn
from qis_workbook.reader.tables.untyped import RawTable

Signs = dict[str, NDArray[Any]]
"""For each column of money that has any: the sign in each row, in capitals, or `None`."""

_LARGEST_UNIT = 1e6
_MAY_BE_SIGN = re.compile(r"[^-\d\s\0.,'()]")
_WITHOUT_PLAIN = str.maketrans("", "", "0123456789.,-\0")


def in_one_unit(amounts: Sequence[TypedColumn], table: RawTable, name: str) -> int | None:
    """The unit that the headings or the title state, if any. Columns in a larger one are converted to it.

    A currency alone, as in `in euros`, means whole ones, unless a scale is stated too.
    """
    titled = [unit for text in table.above for unit in money_in(text)]
    own = [each.unit and each.unit.size for each in amounts]
    scales = {unit.size for unit in titled if unit.size}
    if len(scales) > 1 and not all(own):
        raise UnreadableError(
            f"The title of {name} names several units. Put each in its heading, as in Value (EUR 000)."
        )
    if not amounts or not (titled or any(each.unit for each in amounts)):
        return None
    usual = min(scales or set(filter(None, own)) or {1})
    sizes = [(each.unit.size or min(scales or {1})) if each.unit else usual for each in amounts]
    unit = min(*sizes, _LARGEST_UNIT)
    for each, size in zip(amounts, sizes, strict=True):
        np.asarray(each.values)[:] *= size / unit
    return int(unit)


def signs_of(amounts: Sequence[TypedColumn], table: RawTable) -> Signs:
    titled = {unit.currency for text in table.above for unit in money_in(text)} - {None}
    usual = titled.pop() if len(titled) == 1 else None
    typed = {each.column.name: signs for each in amounts if (signs := _typed(each, usual)) is not None}
    if table.contents is None or not table.contents.currencies:
        return typed
    shown = {}
    for each in amounts:
        formats = (
            table.contents.currencies.get((row - 1, each.raw.position), "") for row in table.row_numbers
        )
        signs = np.array([sign.upper() if meanings(sign) else None for sign in formats], object)
        signs = np.where(pd.isna(signs), typed.get(each.column.name, signs), signs)
        if signs.any():
            shown[each.column.name] = signs
    # One format throughout is as likely Excel's default as a statement. Several are meant.
    return shown if first_clash(sign for signs in shown.values() for sign in pd.unique(signs)) else typed


def first_clash(signs: Iterable[str | None]) -> tuple[str, str] | None:
    """Two signs that cannot stand for one currency, if there are such."""
    seen: list[str] = []
    for sign in filter(None, signs):
        if earlier := next((each for each in seen if not meanings(each) & meanings(sign)), None):
            return earlier, sign
        seen.append(sign)
    return None


def _typed(amounts: TypedColumn, usual: str | None) -> NDArray[Any] | None:
    of_title = (amounts.unit and amounts.unit.currency) or usual
    signs = np.full(len(amounts.values), of_title, object) if of_title else None
    for span, block in amounts.raw.cells.spans():
        rest = text_of(block).translate(_WITHOUT_PLAIN)
        if _MAY_BE_SIGN.search(rest) and any(found := list(map(_sign, unpacked(block)))):
            signs = np.full(len(amounts.values), None) if signs is None else signs
            signs[span] = [sign or of_title for sign in found]
    return signs


def _sign(cell: object) -> str | None:
    spelling = spelling_of(restore(cell)) if isinstance(cell, str) and _MAY_BE_SIGN.search(cell) else None
    return sys.intern(spelling.currency.upper()) if spelling and spelling.currency else None
