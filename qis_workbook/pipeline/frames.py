"""Many returns at once, as pandas data frames."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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


def evaluate(definition: Definition, calibration: Calibration, frame: pd.DataFrame) -> pd.DataFrame:
    frame = _without_study_column(frame, definition)
    cells = [definition.cell(key) for key in frame.columns]
    if len(set(cells)) < len(cells):
        repeated = next(cell for cell in cells if cells.count(cell) > 1)
        raise UsageError(f"The frame has more than one column for {repeated.key}. Keep one of them.")
    numbers, others = _columns(frame, cells)

    program = program_of(definition, with_checks=False)
    values = np.repeat(program.start(calibration, {})[:, None], len(frame), axis=1)
    rows = np.array([cell.index for cell in cells], dtype=np.intp)
    preset = np.flatnonzero(~np.isnan(program.start(calibration, {})[rows]))
    numbers[preset] = np.where(np.isnan(numbers[preset]), values[rows[preset]], numbers[preset])
    values[rows] = numbers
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


def _columns(frame: pd.DataFrame, cells: Sequence[Cell]) -> tuple[Array, dict[Cell, list[Value]]]:
    """The frame as the engine's numbers, a row for each cell; and the values of its texts and dates."""
    is_plain = np.array(
        [
            dtype.kind in "fiu" and (cell.type.name in REAL_TYPES or cell.type.name == "count")
            for cell, dtype in zip(cells, frame.dtypes, strict=True)
        ],
        dtype=bool,
    )
    numbers = np.empty((len(cells), len(frame)))
    numbers[is_plain] = frame.loc[:, is_plain].to_numpy(dtype=float, na_value=np.nan).T
    too_large = is_plain & (
        np.abs(numbers, where=is_plain[:, None], out=np.zeros_like(numbers)) > LARGEST_NUMBER
    ).any(axis=1)
    findings: list[Finding] = []
    others = {}
    for n in map(int, np.flatnonzero(~is_plain | too_large)):
        parsed = list(_parse(cells[n], frame.iloc[:, n], findings))
        numbers[n] = [encode(value) for value in parsed]
        others[cells[n]] = parsed
    for n, cell in enumerate(cells):
        if cell.kind is Kind.PARAMETER:
            findings += [
                OUT_OF_RANGE.finding(cell.type.explain_refusal(number), (None, f"row {label}"), cell.key)
                for label, number in zip(frame.index, numbers[n].tolist(), strict=True)
                if not cell.type.admits(number)
            ]
    if findings:
        raise InputError(findings)
    return numbers, others


def _parse(cell: Cell, column: pd.Series[Any], findings: list[Finding]) -> Iterator[Value]:
    known: dict[str, Value] = {}
    conventions = Conventions()
    for label, raw in zip(column.index, column.tolist(), strict=True):
        try:
            if not isinstance(raw, str):
                yield parse_value(raw, cell.type, conventions)
            else:
                yield (
                    known[raw]
                    if raw in known
                    else known.setdefault(raw, parse_value(raw, cell.type, conventions))
                )
        except NotUnderstoodError as error:
            findings.append(error.finding((None, f"row {label}"), cell.key))
            yield None


def _result(
    definition: Definition, values: Array, others: dict[Cell, list[Value]], index: pd.Index[Any]
) -> pd.DataFrame:
    keys = list(definition.cells)
    result = pd.DataFrame(values.T, index=index, columns=keys, copy=False)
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
    return pd.concat([result.drop(columns=words.columns), words], axis=1)[keys]
