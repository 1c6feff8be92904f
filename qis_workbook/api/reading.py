"""From sources to a return, or to a verdict."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, BinaryIO, TypedDict, Unpack

from qis_workbook.api.returns import Return
from qis_workbook.api.study import StudyChoice, edition_choice
from qis_workbook.errors import InputError
from qis_workbook.findings import Severity
from qis_workbook.model.collector import collector_paused
from qis_workbook.pipeline.filing import understood
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import examine, read_filing, read_previous
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.reader.returns.sources import Source
from qis_workbook.reader.spelling.conventions import Conventions, DateOrder, DecimalMark
from qis_workbook.validation.report import Report

if TYPE_CHECKING:
    import pandas as pd


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of everything that reads a return. They match the commands' options."""

    study: StudyChoice | None
    parameters: ParameterSource | None
    trust_parameters: bool
    map: str | os.PathLike[str] | BinaryIO | None
    decimal: DecimalMark | None
    date_order: DateOrder | None
    encoding: str | None


def read(source: Source, *more: Source, **options: Unpack[ReadOptions]) -> Return:
    """The return in a workbook, a CSV or JSON file, a recipe, a mapping, a binary file or a Workbook.

    Later sources override earlier ones. Raises `InputError` if a key is unknown or a value cannot be
    understood, and `UnreadableError` if a file holds no return.
    """
    filing = understood(read_filing([plain_source(each) for each in (source, *more)], reading_of(options)))
    if lost := [finding for finding in filing.reading_findings() if finding.severity is Severity.ERROR]:
        warnings.warn(
            f"Part of the return is missing or faulty. What is missing counts as blank:\n{InputError(lost)}",
            stacklevel=2,
        )
    return Return(filing)


@collector_paused()
def validate(source: Source, *, previous: Source | None = None, **options: Unpack[ReadOptions]) -> Report:
    """The verdict and the findings for one source, even one that cannot be read.

    With a `previous` return, the large moves since then are warnings too.
    """
    reading = reading_of(options)
    earlier = read_previous(None if previous is None else plain_source(previous), reading)
    return examine(plain_source(source), reading, earlier).report


def validate_reported(
    source: str | os.PathLike[str] | BinaryIO | pd.DataFrame, **options: Unpack[ReadOptions]
) -> Report:
    """The verdict on any firm's filing: XBRL, a workbook of templates, or rows of their cells."""
    from qis_workbook.pipeline.reported import examine_reported  # the taxonomy loads only when it is used

    return examine_reported(source, reading_of(options))


def reading_of(options: ReadOptions) -> Reading:
    if unknown := options.keys() - ReadOptions.__optional_keys__:
        raise TypeError(
            f"Unknown option {min(unknown)!r}. Choose from {', '.join(ReadOptions.__annotations__)}."
        )
    choice = options.get("study")
    return Reading(
        study=edition_choice(choice) if choice else None,
        parameters=options.get("parameters"),
        trust_parameters=options.get("trust_parameters", False),
        map=options.get("map"),
        conventions=Conventions(
            options.get("decimal"), options.get("date_order"), encoding=options.get("encoding")
        ),
    )


def plain_source(source: Source) -> Source:
    return {"study": source.study.name, **source.inputs} if isinstance(source, Return) else source
