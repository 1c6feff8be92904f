"""Many returns at once, as pandas data frames."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.engine.encoding import decode_text, encode, text_origins
from qis_workbook.engine.program import program_of
from qis_workbook.errors import InputError, UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.operations import Array
from qis_workbook.model.standard_rules import OUT_OF_RANGE
from qis_workbook.model.types import Value
from qis_workbook.reader.spelling.values import (
    LARGEST_NUMBER,
    REAL_TYPES,
    Conventions,
    NotUnderstoodError,
    parse_value,
)

# Fresh memory costs more than the arithmetic, so no copy of the whole frame is made.
_COLUMNS_AT_ONCE = 64
# Unlike 1, 1.0 and True, no values of two of these types are equal.
_NEVER_CONFUSED = {str, float, date, type(None)}


def evaluate(definition: Definition, calibration: Calibration, frame: pd.DataFrame) -> pd.DataFrame:
    frame = _without_study_column(frame, definition)
    cells = [definition.cell(key) for key in frame.columns]
    if len(set(cells)) < len(cells):
        repeated = next(cell for cell in cells if cells.count(cell) > 1)
        raise UsageError(f"The frame has more than one column for {repeated.key}. Keep one of them.")
    program = program_of(definition, with_checks=False)
    start = program.start(calibration, {})
    values = np.empty((len(start), len(frame)))
    values[:] = start[:, None]
    others = _take_columns(frame, cells, values)
    for row in (cell.index for cell in cells if not np.isnan(start[cell.index])):
        values[row, np.isnan(values[row])] = start[row]
    program.run_many(values)
    if (overflown := program.first_failure(values)) is not None:
        raise UsageError(
            f"{overflown.key} cannot be calculated. Look for an input or a pin far out of its range."
        )
    return _result(definition, values, others, frame.index)


def _without_study_column(frame: pd.DataFrame, definition: Definition) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise UsageError(
            f"evaluate takes a DataFrame with a row for each undertaking, not a {type(frame).__name__}."
        )
    if "study" not in frame.columns:
        return frame
    if strangers := {str(name).lower() for name in frame["study"].dropna()} - {definition.name}:
        raise UsageError(
            f"The frame holds returns of {', '.join(sorted(strangers))}, not only of {definition.name}."
        )
    return frame.drop(columns="study")


def _take_columns(frame: pd.DataFrame, cells: Sequence[Cell], values: Array) -> dict[Cell, list[Value]]:
    """Put each column, as the engine's numbers, in its cell's row. Return the values of texts and dates."""
    is_plain = np.array(
        [
            dtype.kind in "fiu" and (cell.type.name in REAL_TYPES or cell.type.name == "count")
            for cell, dtype in zip(cells, frame.dtypes, strict=True)
        ],
        dtype=bool,
    )
    rows = np.array([cell.index for cell in cells], dtype=np.intp)
    plain = np.flatnonzero(is_plain)
    for first in range(0, len(plain), _COLUMNS_AT_ONCE):
        some = plain[first : first + _COLUMNS_AT_ONCE]
        numbers = values[rows[some]] = frame.iloc[:, some].to_numpy(dtype=float, na_value=np.nan).T
        is_plain[some] = ~(np.abs(numbers) > LARGEST_NUMBER).any(axis=1)
    findings: list[Finding] = []
    others = {}
    for n in map(int, np.flatnonzero(~is_plain)):
        distinct, choices = _parse(cells[n], frame.iloc[:, n], findings)
        values[rows[n]] = np.array([encode(value) for value in distinct])[choices]
        others[cells[n]] = [distinct[choice] for choice in choices]
    for cell in cells:
        if cell.kind is Kind.PARAMETER:
            findings += [
                OUT_OF_RANGE.finding(cell.type.explain_refusal(number), (None, f"row {label}"), cell.key)
                for label, number in zip(frame.index, values[cell.index].tolist(), strict=True)
                if not cell.type.admits(number)
            ]
    if findings:
        raise InputError(findings)
    return others


def _parse(cell: Cell, column: pd.Series[Any], findings: list[Finding]) -> tuple[list[Value], list[int]]:
    """The distinct values of a column, each parsed once; and which of them each row has."""
    raws = column.tolist()
    if (kinds := set(map(type, raws))) <= _NEVER_CONFUSED or kinds == {int}:
        numbered = {raw: n for n, raw in enumerate(dict.fromkeys(raws))}
        raws, choices = list(numbered), [numbered[raw] for raw in raws]
    else:
        choices = list(range(len(raws)))
    distinct: list[Value] = [None] * len(raws)
    errors, conventions = {}, Conventions()
    for n, raw in enumerate(raws):
        try:
            distinct[n] = parse_value(raw, cell.type, conventions)
        except NotUnderstoodError as error:
            errors[n] = error
    for label, n in zip(column.index, choices, strict=True) if errors else ():
        if n in errors:
            findings.append(errors[n].finding((None, f"row {label}"), cell.key))
    return distinct, choices


def _result(
    definition: Definition, values: Array, others: dict[Cell, list[Value]], index: pd.Index[Any]
) -> pd.DataFrame:
    result = pd.DataFrame(values.T, index=index, columns=list(definition.cells), copy=False)
    blank: list[Value] = [None] * len(index)

    def texts(cell: Cell) -> list[Value]:
        origins = [
            others.get(origin, blank) if isinstance(origin, Cell) else [origin.value] * len(index)
            for origin in text_origins(cell)
        ]
        return list(map(decode_text, values[cell.index].tolist(), zip(*origins, strict=True)))

    wordy = [cell for cell in definition.inputs if cell.type.is_textual or cell.type.name == "date"]
    columns = {cell.key: others.get(cell, blank) for cell in wordy}
    columns |= {cell.key: texts(cell) for cell in definition.derived if cell.sort == "text"}
    words = pd.DataFrame(columns, index=index, dtype=object)
    result.isetitem([definition.cells[key].index for key in columns], words)  # type: ignore[arg-type]
    return result
