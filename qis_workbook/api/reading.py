"""From sources to a return, or to a verdict."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypedDict, Unpack, get_args

from qis_workbook.api.catalogue import is_known, named_definition, study_names
from qis_workbook.api.filing import Filing
from qis_workbook.api.returns import Return
from qis_workbook.api.study import Study, StudyChoice
from qis_workbook.api.study import study as load_study
from qis_workbook.errors import InputError, UnreadableError, UsageError
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.findings import Severity
from qis_workbook.reader.conventions import Conventions, DateOrder, DecimalMark, quoted
from qis_workbook.reader.mapping import CellMap
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.reader.sources import OpenSource, Source, open_source
from qis_workbook.validation.report import Report, unreadable


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of everything that reads a return. They match the commands' options."""

    study: StudyChoice | None
    parameters: ParameterSource | None
    trust_parameters: bool
    map: str | os.PathLike[str] | None
    decimal: DecimalMark | None
    date_order: DateOrder | None


def read(source: Source, *more: Source, **options: Unpack[ReadOptions]) -> Return:
    """The return in a workbook, a CSV or JSON file, a mapping, a binary file or an openpyxl Workbook.

    Later sources override earlier ones. Raises `InputError` if a key is unknown or a value cannot be
    understood, and `UnreadableError` if a file holds no return.
    """
    filing = understood(read_filing([source, *more], options))
    if lost := [finding for finding in filing.reading_findings() if finding.severity is Severity.ERROR]:
        warnings.warn(
            f"Part of the return is missing, and counts as blank:\n{InputError(lost)}", stacklevel=2
        )
    return Return(filing)


def validate(source: Source, **options: Unpack[ReadOptions]) -> Report:
    """The verdict and the findings for one source, even one that cannot be read."""
    return examine(source, options).report


@dataclass(frozen=True)
class Examination:
    report: Report
    filing: Filing | None


def examine(source: Source, options: ReadOptions) -> Examination:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else str(getattr(source, "name", ""))
    try:
        filing = read_filing([source], options)
    except UnreadableError as error:
        return Examination(unreadable(name, str(error)), None)
    return Examination(Report(name, filing.calculation.definition.name, tuple(filing.findings())), filing)


def understood(filing: Filing) -> Filing:
    if not filing.is_understood:
        raise InputError(f for f in filing.reading_findings() if f.severity is Severity.ERROR)
    return filing


def read_filing(sources: Sequence[Source], options: ReadOptions) -> Filing:
    conventions = _conventions(options)
    cell_map = _read_map(options.get("map"))
    opened = [open_source(_with_study(source), cell_map) for source in sources]
    study = _study_of(opened, options)
    submissions = []
    for source in opened:
        submission = source.read(study._definition, conventions)
        submission.data = source.data
        submissions.append(submission)
        if currency := submission.inputs.get("general.currency"):
            conventions = replace(conventions, currency=str(currency))
    named = (*sources, options.get("parameters"), options.get("map"))
    paths = [Path(item).absolute() for item in named if isinstance(item, str | os.PathLike)]
    return Filing.merge(submissions, study._calibration, options.get("trust_parameters", False), paths)


def _with_study(source: Source) -> Source:
    return {"study": source.study.name, **source.inputs} if isinstance(source, Return) else source


def _conventions(options: ReadOptions) -> Conventions:
    if unknown := options.keys() - ReadOptions.__optional_keys__:
        raise TypeError(
            f"Unknown option {min(unknown)!r}. Choose from {', '.join(ReadOptions.__annotations__)}."
        )
    decimal, date_order = options.get("decimal"), options.get("date_order")
    for value, allowed in ((decimal, get_args(DecimalMark)), (date_order, get_args(DateOrder))):
        if value is not None and value not in allowed:
            raise UsageError(f"{value!r} is not understood. Choose from {' and '.join(allowed)}.")
    return Conventions(decimal, date_order)


def _read_map(path: str | os.PathLike[str] | None) -> CellMap | None:
    try:
        return None if path is None else CellMap.read(path)
    except UnreadableError as error:
        raise UsageError(str(error)) from None  # the fault is the user's, not the participant's


def _study_of(sources: Sequence[OpenSource], options: ReadOptions) -> Study:
    choice = options.get("study") or _declared_study(sources)
    try:
        study = load_study(choice, options.get("parameters"))
    except UnreadableError as error:
        raise UsageError(str(error)) from None
    layout = study._definition.layout
    for source in sources:
        if source.study not in (None, study.name):
            raise UnreadableError(
                f"{source.name} is a return for {quoted(str(source.study))}, not for {study.name}. Read it "
                "on its own."
            )
        if source.layout is not None and source.layout > layout:
            raise UnreadableError(
                f"{source.name} has layout {source.layout} of {study.name}, and this release knows up to "
                f"{layout}. Upgrade qis-workbook."
            )
    return study


def _declared_study(sources: Sequence[OpenSource]) -> Study:
    source = next((source for source in sources if source.study), None)
    if source is None or source.study is None:
        raise UnreadableError(
            f"{sources[0].name} does not name its study. Add the key `study`, or pass --study."
        )
    if not is_known(source.study):
        raise UnreadableError(
            f"{source.name} is a return for {quoted(source.study)}, which is none of "
            f"{', '.join(study_names())}. Pass that study's file with --study."
        )
    return Study(named_definition(source.study), Calibration())
