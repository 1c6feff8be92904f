"""From sources to a filing, or to a verdict."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import InputError, UnreadableError, UsageError
from qis_workbook.model.collector import collector_paused
from qis_workbook.pipeline.catalogue import is_known, named_definition, study_names
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.filing import Filing, understood
from qis_workbook.pipeline.layouts.choosing import read_on_its_layout
from qis_workbook.pipeline.members import MemberList
from qis_workbook.pipeline.options import Reading, name_of, paths_among
from qis_workbook.reader.returns.sources import OpenSource, Source, open_source
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import Conventions, quoted
from qis_workbook.validation.report import Report, unreadable


class Examination(NamedTuple):
    report: Report
    filing: Filing | None


def examine(source: Source, reading: Reading, previous: Filing | None = None) -> Examination:
    name = name_of(source)
    try:
        filing = read_filing([source], reading)
    except UnreadableError as error:
        return Examination(unreadable(name, str(error)), None)
    except InputError as error:  # of a recipe's tables
        return Examination(Report(name, None, error.findings), None)
    except UsageError as error:
        if not is_recipe(source):
            raise
        return Examination(unreadable(name, str(error)), None)
    return Examination(
        Report(name, filing.calculation.definition.name, tuple(filing.findings(previous))), filing
    )


def read_previous(source: Source | None, reading: Reading) -> Filing | None:
    """The return to compare with. A fault in it is the user's, and no verdict on the return at hand."""
    try:
        return None if source is None else understood(read_filing([source], reading))
    except (InputError, UnreadableError) as error:
        raise UsageError(f"The previous return cannot be used:\n{error}") from None


def is_recipe(source: Source) -> bool:
    """Only one that is named by its path: a stream is an upload, and must not reach other files."""
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".toml")


@collector_paused()
def read_filing(sources: Sequence[Source], reading: Reading) -> Filing:
    if recipes := list(filter(is_recipe, sources)):
        from qis_workbook.actuarial.recipes import closing_of

        if len(sources) > 1:
            raise UsageError(f"A recipe is the only source. List the others under `base` in {recipes[0]}.")
        return closing_of(str(recipes[0]), {}, reading).run().settled()
    cell_map = reading.cell_map()
    opened = [open_source(source, cell_map, reading.conventions.encoding) for source in sources]
    edition = _edition_of(opened, reading)
    submissions = _read_each(opened, edition, reading.conventions, reading.trust_parameters)
    paths = [*paths_among(*sources), *reading.paths]
    return Filing.merge(submissions, edition, reading.trust_parameters, paths)


def _read_each(
    sources: Sequence[OpenSource], edition: Edition, conventions: Conventions, trust: bool
) -> list[Submission]:
    definition = edition.definition
    read: dict[int, Submission] = {}
    in_force = conventions
    for n, source in enumerate(sources):
        if source.study in (None, definition.name):
            read[n] = read_on_its_layout(source, edition, in_force)
            read[n].data = source.data
            in_force = replace(
                in_force, currency=str(read[n].inputs.get("general.currency") or "") or in_force.currency
            )
    if definition.members is not None:
        # Members come second, whatever their place among the sources: they need the unit of the whole.
        inputs = {key: value for submission in read.values() for key, value in submission.given.items()}
        members = MemberList(Calculation(definition, edition.calibration, inputs), definition.members)
        for n, source in enumerate(sources):
            if n not in read:
                solo = Edition(named_definition(definition.members.study))
                own = read_on_its_layout(source, solo, conventions)
                read[n] = members.row_for(source.name, Filing.merge([own], solo, trust, ()))
    return [read[n] for n in sorted(read)]


def _edition_of(sources: Sequence[OpenSource], reading: Reading) -> Edition:
    choice = reading.study or _declared_study(sources)
    try:
        edition = load_edition(choice, reading.parameters)
    except UnreadableError as error:
        raise UsageError(str(error)) from None
    # A lone return of the members' study is more likely in the wrong place than a group of one.
    members = edition.definition.members if len(sources) > 1 else None
    for source in sources:
        is_member = members is not None and source.study == members.study
        definition = named_definition(str(source.study)) if is_member else edition.definition
        if source.study not in (None, definition.name):
            raise UnreadableError(
                f"{source.name} is a return for {quoted(str(source.study))}, "
                f"not for {edition.definition.name}. Read it on its own."
            )
    return edition


def _declared_study(sources: Sequence[OpenSource]) -> Edition:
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
    return Edition(next(whole, first))
