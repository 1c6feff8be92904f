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
from qis_workbook.api.members import MemberList
from qis_workbook.api.returns import Return
from qis_workbook.api.study import Study, StudyChoice
from qis_workbook.api.study import study as load_study
from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import InputError, UnreadableError, UsageError
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.findings import Severity
from qis_workbook.reader.conventions import Conventions, DateOrder, DecimalMark, quoted
from qis_workbook.reader.mapping import CellMap
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.reader.sources import OpenSource, Source, open_source
from qis_workbook.reader.submission import Submission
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
            f"Part of the return is missing or faulty. What is missing counts as blank:\n{InputError(lost)}",
            stacklevel=2,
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
    trust = options.get("trust_parameters", False)
    submissions = _read_each(opened, study, conventions, trust)
    named = (*sources, options.get("parameters"), options.get("map"))
    paths = [Path(item).absolute() for item in named if isinstance(item, str | os.PathLike)]
    return Filing.merge(submissions, study._calibration, trust, paths)


def _read_each(
    sources: Sequence[OpenSource], study: Study, conventions: Conventions, trust: bool
) -> list[Submission]:
    definition = study._definition
    read: dict[int, Submission] = {}
    in_force = conventions
    for n, source in enumerate(sources):
        if source.study in (None, definition.name):
            read[n] = source.read(definition, in_force)
            read[n].data = source.data
            in_force = replace(
                in_force, currency=str(read[n].inputs.get("general.currency") or "") or in_force.currency
            )
    if definition.members is not None:
        # Members come second, whatever their place among the sources: they need the unit of the whole.
        inputs = {key: value for submission in read.values() for key, value in submission.inputs.items()}
        members = MemberList(Calculation(definition, study._calibration, inputs), definition.members)
        for n, source in enumerate(sources):
            if n not in read:
                own = source.read(named_definition(definition.members.study), conventions)
                read[n] = members.row_for(source.name, Filing.merge([own], Calibration(), trust, ()))
    return [read[n] for n in sorted(read)]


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
    # A lone return of the members' study is more likely in the wrong place than a group of one.
    members = study._definition.members if len(sources) > 1 else None
    for source in sources:
        is_member = members is not None and source.study == members.study
        definition = named_definition(str(source.study)) if is_member else study._definition
        if source.study not in (None, definition.name):
            raise UnreadableError(
                f"{source.name} is a return for {quoted(str(source.study))}, not for {study.name}. Read it "
                "on its own."
            )
        if source.layout is not None and source.layout > definition.layout:
            raise UnreadableError(
                f"{source.name} has layout {source.layout} of {definition.name}, and this release knows up "
                f"to {definition.layout}. Upgrade qis-workbook."
            )
    return study


def _declared_study(sources: Sequence[OpenSource]) -> Study:
    """The first study that a source names; or a later one, if the first is that of its members."""
    named = {source.study: source for source in sources if source.study}
    if not named:
        raise UnreadableError(
            f"{sources[0].name} does not name its study. Add the key `study`, or pass --study."
        )
    for name, source in named.items():
        if not is_known(name):
            raise UnreadableError(
                f"{source.name} is a return for {quoted(name)}, which is none of {', '.join(study_names())}. "
                "Pass that study's file with --study."
            )
    first, *others = map(named_definition, named)
    whole = (other for other in others if other.members and other.members.study == first.name)
    return Study(next(whole, first), Calibration())
