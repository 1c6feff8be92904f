"""The little that is kept of each return, made where the return is read."""

import hashlib
import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fnmatch import fnmatchcase

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.operations import Array
from qis_workbook.model.standard_rules import KEPT_FIGURES
from qis_workbook.pipeline.editions import EditionChoice, load_edition
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.impact import compare_accepted
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import examine
from qis_workbook.reader.parameter_file import ParameterSource, read_calibration
from qis_workbook.supervisor.inbox.countries import country_code
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.folders import declared_study
from qis_workbook.validation.report import Report, Verdict, unreadable
from qis_workbook.writer.reports.comparison import Values
from qis_workbook.writer.workbook.properties import time_of_saving

Figures = Mapping[str, float]
"""By key. Amounts are in euros, and NaN is a blank that is no amount."""


@dataclass(frozen=True)
class Questions:
    """What is wanted of each return, beyond its verdict and its headline figures."""

    what_if: ParameterSource | None = None
    to: EditionChoice | None = None
    keys: Sequence[str] = ()
    marks: bool = False

    def __post_init__(self) -> None:
        if self.what_if is not None and self.to is not None:
            raise UsageError("A report shows a what-if or another study, not both. Leave one of them out.")

    @property
    def has_after(self) -> bool:
        return self.what_if is not None or self.to is not None


@dataclass(frozen=True, slots=True)
class Firm:
    """Who a return is from, and its figures. It has none if a value could not be understood."""

    file: str
    study: str
    name: str
    id: str
    country: str | None
    undertaking: str
    date: str
    size: float
    figures: Figures
    after: Figures | None = None
    """Under the what-if, or in the other study."""
    stages: Sequence[tuple[str, Figures]] = ()
    """After each change on the way to the other study."""
    has_kept_figures: bool = False
    has_new_findings: bool = False
    """Errors or warnings that only the other study has, such as a question that is not yet answered."""
    packed: tuple[bytes, ...] = ()

    def cells(self, stage: int) -> Array:
        """The value of every cell: 0 as it was sent, and 1 under the what-if or in the other study."""
        return np.frombuffer(zlib.decompress(self.packed[stage]))


@dataclass(frozen=True, slots=True)
class Receipt:
    report: Report
    firm: Firm | None = None
    digest: str = ""
    """The same for two returns with the same inputs and parameters."""
    saved: datetime | None = None
    """As the workbook itself states it."""
    marked: tuple[bytes, str | None] | None = None
    """The workbook with its findings marked, and what to say about it."""


def unreadable_file(file: str, message: str) -> Receipt:
    return Receipt(unreadable(file, message))


def summarised_cells(definition: Definition) -> list[Cell]:
    """The headline figures, and then any other amounts that their ratios are made of."""
    parts = [part for headline in definition.headlines for part in headline.parts or ()]
    return list(dict.fromkeys([*(headline.cell for headline in definition.headlines), *parts]))


def plain_figures(definition: Definition, figures: Figures) -> dict[str, float | None]:
    """The headline figures, with `None` for a blank."""
    values = {line.cell.key: figures.get(line.cell.key, math.nan) for line in definition.headlines}
    return {key: value if math.isfinite(value) else None for key, value in values.items()}


def cells_matching(definition: Definition, pattern: str) -> list[Cell]:
    """The figure with this key or code; or with a `*` in it, all that match and are no parameters."""
    if (cell := definition.find(pattern)) is not None:
        return [cell] if cell.type.is_quantity else []
    figures = (c for c in definition.cells.values() if c.type.is_quantity and c.kind is not Kind.PARAMETER)
    return [cell for cell in figures if fnmatchcase(cell.key, pattern.strip().lower())]


def read_receipt(file: Delivery, reading: Reading, questions: Questions) -> Receipt:
    examination = examine(file.source(), reading)
    report, filing = examination.report, examination.filing
    if filing is None:
        return Receipt(report, _of_another_study(file, reading))
    calculation = filing.calculation
    chosen = [cell for pattern in questions.keys for cell in cells_matching(calculation.definition, pattern)]
    keys = [cell.key for cell in (*summarised_cells(calculation.definition), *chosen)]
    firm = _firm(report.file, calculation, keys if filing.is_understood else [])
    if questions.has_after and report.verdict is Verdict.ACCEPTED:
        firm = _with_after(firm, filing, questions)
    given = {key: setting.value for key, setting in calculation.calibration.overlay.items()}
    digest = hashlib.sha256(ascii(sorted({**given, **calculation.inputs}.items())).encode()).hexdigest()
    receipt = Receipt(report, firm, digest, time_of_saving(filing.sources[0][0].data))
    if not questions.marks:
        return receipt

    from qis_workbook.pipeline.annotating import annotated  # few runs need it

    return replace(receipt, marked=annotated(report, filing))


def _of_another_study(file: Delivery, reading: Reading) -> Firm | None:
    """Whose it is, if all that keeps it from being read is that another study was asked for."""
    if reading.study is None or declared_study(file) in (None, load_edition(reading.study).definition.name):
        return None
    filing = examine(file.source(), Reading(conventions=reading.conventions)).filing
    return None if filing is None else _firm(file.name, filing.calculation, [])


def _firm(file: str, calculation: Calculation, keys: Sequence[str]) -> Firm:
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
        figures=_figures(calculation.definition, calculation, keys),
        packed=(_packed(calculation),),
    )


def _with_after(firm: Firm, filing: Filing, questions: Questions) -> Firm:
    before = filing.calculation
    try:
        if questions.to is None:
            after = _recalibrated(before, questions.what_if or {})
            figures = _figures(before.definition, after, firm.figures)
            return replace(firm, after=figures, packed=(*firm.packed, _packed(after)))
        target = load_edition(questions.to).definition
        comparison = compare_accepted(filing, target)
    except UsageError:
        return firm  # most likely of another study, which is for the whole market to tell
    return replace(
        firm,
        after=_figures(target, comparison.after, firm.figures),
        packed=(*firm.packed, _packed(comparison.after)),
        stages=[(each.label, _figures(target, each.calculation, firm.figures)) for each in comparison.stages],
        has_kept_figures=any(finding.rule == KEPT_FIGURES.id for finding in comparison.findings),
        has_new_findings=any(finding.rule != KEPT_FIGURES.id for finding in comparison.new_findings),
    )


def _recalibrated(calculation: Calculation, what_if: ParameterSource) -> Calculation:
    """The what-if is laid over the parameters in force, so that nothing else differs."""
    definition, before = calculation.definition, calculation.calibration
    overlay = {**before.overlay, **read_calibration(what_if, definition).overlay}
    return Calculation(definition, replace(before, overlay=overlay), calculation.inputs)


def _packed(calculation: Calculation) -> bytes:
    """Most cells are blank, and a market has thousands of returns."""
    return zlib.compress(calculation.rows[: len(calculation.definition.cells)].tobytes(), 1)


def _figures(definition: Definition, values: Values, keys: Iterable[str]) -> Figures:
    return {key: _figure(values, definition.cells[key]) for key in keys if key in definition.cells}


def _figure(values: Values, cell: Cell) -> float:
    def number(key: str, blank: float) -> float:
        return float(value) if isinstance(value := values[key], int | float) else blank

    if cell.type.name != "money":
        return number(cell.key, math.nan)
    return number(cell.key, 0.0) * number("general.euros_per_unit", math.nan)
