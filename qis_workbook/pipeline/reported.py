"""Any firm's filing, as XBRL, rows or a workbook of templates: EIOPA's rules, and the standard formula."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.filing.checking import Checked, examine
from qis_workbook.filing.facts import DATE, Facts
from qis_workbook.filing.instances import is_xbrl, read_xbrl
from qis_workbook.filing.rows import CONTENTS, facts_in, is_whole, module_of
from qis_workbook.filing.taxonomy import Module, version_for
from qis_workbook.filing.workbook import read_templates
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import split_code
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import EARLIER_LAYOUT
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.layouts.reported import judged_on_their_layout
from qis_workbook.pipeline.options import Reading, name_of
from qis_workbook.pipeline.templates import STUDY_IN_FORCE
from qis_workbook.reader.formats.opening import Source, read_bytes
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.reader.tables.reported import Lines, Reported, read_lines, reported_in
from qis_workbook.validation.report import Report, capped, has_errors, unreadable, worst_first
from qis_workbook.validation.reported import rules
from qis_workbook.wording import listed

if TYPE_CHECKING:
    import pandas as pd

_REVISED_STUDY, _REVISED_FROM = "solvency2-2027", dt.date(2027, 1, 30)
_OPENING_BYTES = 4096
_RANKS = {severity: rank for rank, severity in enumerate(Severity)}


class Examined(NamedTuple):
    report: Report
    facts: Facts | None = None
    rules_run: int = 0


def read_facts(
    source: Source | pd.DataFrame, conventions: Conventions, module: Module | None = None
) -> Facts:
    """Whatever is wrong with single facts is among their findings."""
    content = _read(source, conventions, module)
    if module and isinstance(content, Lines):
        # One file of rows may serve both modules: what is due only once a year waits until then.
        annual = module.taxonomy.modules["ars"]
        due = [line for line in content.lines if module.find(*line.code) or not annual.find(*line.code)]
        content = replace(content, lines=due)
    facts = content if isinstance(content, Facts) else facts_in(content, module or module_of(content, None))
    if module is not None and facts.module is not module:
        raise UsageError(f"{name_of(source)} is a filing of {facts.module}, and this is one of {module}.")
    return facts


def examine_reported(source: Source | pd.DataFrame, reading: Reading) -> Report:
    return examine_filing(source, reading).report


def examine_filing(source: Source | pd.DataFrame, reading: Reading) -> Examined:
    if reading.study:
        _edition(reading, None)  # a study without templates is refused before the file is read
    name = name_of(source)
    try:
        content = _read(source, reading.conventions, None)
        if isinstance(content, Lines) and not is_whole(content):
            return _examine_published(content, reading, name)
        if isinstance(content, Facts):
            return examine_facts(content, reading, name)
        return examine_facts(facts_in(content, module_of(content, None)), reading, name)
    except UnreadableError as error:
        return Examined(unreadable(name, str(error)))


def examine_facts(facts: Facts, reading: Reading, name: str) -> Examined:
    """An instance is a whole filing, and so is whatever has S.01.01."""
    whole = facts.instant is not None or CONTENTS in facts.filed
    edition, checked = _edition(reading, facts.general(DATE)), examine(facts, whole=whole)
    figures = list(_figures(facts, edition.definition))
    recalculated = judged_on_their_layout(edition, figures) if figures else []
    codes = {figure.code for figure in figures}
    findings = _in_a_filing(checked, recalculated) if whole else _in_a_part(checked, recalculated, codes)
    return _examined(name, edition, facts, checked, findings)


def _examine_published(lines: Lines, reading: Reading, name: str) -> Examined:
    """Some templates, in any unit. They may be of a study of one's own, of which EIOPA knows nothing."""
    is_revised = bool(reading.study) and _edition(reading, None).definition.name == _REVISED_STUDY
    module = module_of(lines, _REVISED_FROM if is_revised else None)
    edition = _edition(reading, _REVISED_FROM if module.taxonomy.version != version_for(None) else None)
    figures, faults = reported_in(lines, edition.definition, lambda code: module.find(*code) is not None)
    # A choice may be spelled as the study does, or as EIOPA does. Only one that neither knows is a fault.
    in_own_words = {figure.place for figure in figures if figure.cell.type.is_textual}
    others = [line for line in lines.lines if line.place not in in_own_words]
    facts = facts_in(replace(lines, lines=others), module, as_published=True)
    objected = {finding.place for finding in facts.findings}
    understood = {line.place for line in lines.lines if faults and module.find(*line.code)}
    faults = [
        fault
        for fault in faults
        if fault.rule != "input.choice"
        or fault.place in objected
        or (fault.sheet, fault.address) not in understood
    ]
    settled = {figure.code for figure in figures} | {fault.key for fault in faults if fault.key}
    facts.findings = [finding for finding in facts.findings if finding.key not in settled]
    if not (figures or len(facts) or has_errors([*faults, *facts.findings])):
        study = edition.definition.name
        raise UnreadableError(
            f"{lines.name} has no cell of a template of {study}. `qis cells {study}` lists their codes."
        )
    checked = examine(facts, whole=False) if len(facts) else Checked(facts.findings)
    recalculated = judged_on_their_layout(edition, figures)
    findings = _in_a_part(checked, recalculated, {figure.code for figure in figures})
    return _examined(name, edition, facts, checked, capped(faults) + findings)


def _examined(
    name: str, edition: Edition, facts: Facts, checked: Checked, findings: list[Finding]
) -> Examined:
    if checked.evaluated:
        findings = [finding for finding in findings if finding.rule != rules.NOTHING_CHECKED.id]
    report = Report(name, edition.definition.name, tuple(worst_first(findings)))
    return Examined(report, facts, len(checked.evaluated))


def _in_a_filing(checked: Checked, recalculated: list[Finding]) -> list[Finding]:
    """Where both object to a figure, EIOPA's finding stands, unless it is the milder one."""
    theirs, ours = list(checked.findings), []
    for finding in recalculated:
        same = [each for each in theirs if finding.key in checked.cells.get(each, ())]
        if all(_RANKS[each.severity] > _RANKS[finding.severity] for each in same):
            theirs = [each for each in theirs if each not in same]
            ours.append(_with_ids(finding, same))
    return theirs + ours


def _in_a_part(checked: Checked, recalculated: list[Finding], codes: set[str]) -> list[Finding]:
    """Published rows may be older than any taxonomy, so among the study's own figures the study decides."""
    among_ours = [finding for finding, cells in checked.cells.items() if cells and cells <= codes]
    theirs = [finding for finding in checked.findings if finding not in among_ours]
    ours = []
    for finding in recalculated:
        same = [each for each in among_ours if finding.key in checked.cells[each]]
        among_ours = [each for each in among_ours if each not in same]
        ours.append(_with_ids(finding, same))
    is_earlier = any(finding.rule == EARLIER_LAYOUT.id for finding in recalculated)
    for each in among_ours:
        remark = " That would block a filing." * (each.severity is Severity.ERROR)
        severity = Severity.NOTE if is_earlier else Severity.WARNING
        ours.append(replace(each, severity=severity, message=each.message + remark))
    return _in_a_filing(replace(checked, findings=theirs), ours)


def _with_ids(finding: Finding, same: list[Finding]) -> Finding:
    ids = listed(list(dict.fromkeys(each.rule for each in same)))
    return replace(finding, message=f"{finding.message} It also fails EIOPA's {ids}.") if ids else finding


def _figures(facts: Facts, definition: Definition) -> Iterator[Reported]:
    """The numbers that the study has a cell for, on the sheets of ordinary reporting."""
    for cell in definition.cells.values():
        for code in cell.codes:
            point = facts.module.find(*split_code(code))
            if point is None or not facts.filed.get(point.table.template) or cell.type.is_textual:
                continue
            context = facts.contexts_of(point).get(tuple(key.default for key in point.table.keys))
            if context is None:
                continue
            series = facts.series[point.metric]
            if type(value := series.values[context]) in (float, int):
                decimals = series.measure(context).decimals
                yield Reported(code, cell, value, facts.origin(point.metric, context), decimals)


def _edition(reading: Reading, date: object) -> Edition:
    is_revised = isinstance(date, dt.date) and date >= _REVISED_FROM
    edition = load_edition(
        reading.study or (_REVISED_STUDY if is_revised else STUDY_IN_FORCE), reading.parameters
    )
    if not any(cell.codes for cell in edition.definition.cells.values()):
        raise UsageError(f"{edition.definition.name} has no reporting templates. {STUDY_IN_FORCE} has.")
    return edition


def _read(source: Source | pd.DataFrame, conventions: Conventions, module: Module | None) -> Facts | Lines:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        return read_lines(source, conventions)
    with _opened(source) as file:  # type: ignore[arg-type]
        opening = file.read(_OPENING_BYTES)
        file.seek(0)
        if is_xbrl(opening):
            return read_xbrl(file, name_of(source) or "The file")
        if (facts := read_templates(file, conventions, module)) is not None:
            return facts
        file.seek(0)
        return read_lines(file, conventions)


@contextmanager
def _opened(source: Source) -> Iterator[BinaryIO]:
    """An instance may be too large to hold in memory, so a file on disk is read as it is needed."""
    if isinstance(source, str | os.PathLike) and Path(source).is_file() and os.access(source, os.R_OK):
        with Path(source).open("rb") as file:
            yield file
    else:
        data, name = read_bytes(source)
        stream = BytesIO(data)
        stream.name = name
        yield stream
