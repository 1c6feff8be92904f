"""The little that is kept of each return, made where the return is read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import examine
from qis_workbook.reader.parameter_file import ParameterSource, read_calibration
from qis_workbook.supervisor.countries import country_code
from qis_workbook.validation.report import Verdict, tally


@dataclass(frozen=True, slots=True)
class Firm:
    """An accepted return. Its amounts are in euros, and NaN is a ratio without a denominator."""

    file: str
    study: str
    name: str
    id: str
    country: str | None
    undertaking: str
    date: str
    size: float
    figures: Mapping[str, float]
    what_if: Mapping[str, float] | None = None


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A file that is not in the aggregates. This is for the operator: it names the file."""

    file: str
    cause: str
    """`unreadable`, `rejected`, `other study`, `duplicate` or `what-if`."""
    message: str


def unreadable_file(file: str, message: str) -> LeftOut:
    return LeftOut(file, Verdict.UNREADABLE.value, message)


def summarised_cells(definition: Definition) -> list[Cell]:
    """The headline figures, and then any other amounts that their ratios are made of."""
    parts = [part for headline in definition.headlines for part in headline.parts or ()]
    return list(dict.fromkeys([*(headline.cell for headline in definition.headlines), *parts]))


def read_firm(file: Path, reading: Reading, what_if: ParameterSource | None) -> Firm | LeftOut:
    examination = examine(file, reading)
    report, filing = examination.report, examination.filing
    if filing is None:
        return unreadable_file(report.file, report.findings[0].message)
    if report.verdict is not Verdict.ACCEPTED:
        return LeftOut(report.file, report.verdict.value, f"It has {tally(report.findings)}.")
    calculation = filing.calculation
    firm = _firm(report.file, calculation)
    if what_if is None:
        return firm
    try:
        return replace(firm, what_if=_figures(_recalibrated(calculation, what_if)))
    except UsageError:
        return firm  # most likely of another study, which is for the whole market to tell


def _firm(file: str, calculation: Calculation) -> Firm:
    def text(name: str) -> str:
        return str(calculation[f"general.{name}"] or "")

    size = calculation.definition.size
    return Firm(
        file=file,
        study=calculation.definition.name,
        name=text("name"),
        id=text("id"),
        country=country_code(text("country")),
        undertaking=text("undertaking"),
        date=text("date"),
        size=0.0 if size is None else _figure(calculation, size),
        figures=_figures(calculation),
    )


def _recalibrated(calculation: Calculation, what_if: ParameterSource) -> Calculation:
    """The what-if is laid over the parameters in force, so that nothing else differs."""
    definition, before = calculation.definition, calculation.calibration
    overlay = {**before.overlay, **read_calibration(what_if, definition).overlay}
    return Calculation(definition, replace(before, overlay=overlay), calculation.inputs)


def _figures(calculation: Calculation) -> dict[str, float]:
    return {cell.key: _figure(calculation, cell) for cell in summarised_cells(calculation.definition)}


def _figure(calculation: Calculation, cell: Cell) -> float:
    number = calculation.number(cell)
    if cell.type.name != "money":
        return number
    rate = calculation.number(calculation.definition.cells["general.euros_per_unit"])
    return 0.0 if math.isnan(number) else number * rate
