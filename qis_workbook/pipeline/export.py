"""A filing: what a return states, what its raw tables list, and the firm's own rows, as one set of facts."""

from __future__ import annotations

import datetime as dt
import io
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from qis_workbook.errors import InputError, UsageError
from qis_workbook.filing.checking import check
from qis_workbook.filing.drawing import draw_templates
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.kinds import MISSING, NO_CELL, OWED
from qis_workbook.filing.taxonomy import PUBLIC, Module, Point, load_module, version_for
from qis_workbook.filing.values import parse
from qis_workbook.filing.xbrl import write_xbrl
from qis_workbook.findings import Finding, Place, Severity
from qis_workbook.model.cells import split_code
from qis_workbook.model.statement import Entry, Statement
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.options import name_of
from qis_workbook.pipeline.reported import read_facts
from qis_workbook.pipeline.templates import statement_of
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError
from qis_workbook.validation.report import capped, has_errors, tally, worst_first
from qis_workbook.wording import counted
from qis_workbook.writer.output import Holds, write_file

_CONTENTS = "S.01.01"
_REPORTED, _OTHER_REASON = r"\d+\W+Reported", r"0\b"
_CENTS, _FINEST = 2, 12


@dataclass(frozen=True, eq=False, repr=False)
class Export:
    """A return in EIOPA's templates. Get one from `Return.filing`."""

    _filing: Filing
    _facts: Facts
    _statement: Statement
    owed: dict[str, str]
    """The templates that the firm must still add or complete, with their titles or what they lack."""
    _sources: tuple[Path, ...]
    _filed: Export | None = None
    """What the public templates are taken from."""

    @property
    def module(self) -> str:
        return self._facts.module.name

    @property
    def taxonomy(self) -> str:
        return self._facts.module.taxonomy.version

    @property
    def templates(self) -> list[str]:
        return [code for code in self._facts.module.templates if self._facts.filed.get(code)]

    @cached_property
    def missing(self) -> list[Finding]:
        """What no filing can be written without. An input is asked for once, however many cells need it."""
        findings: dict[str, Finding] = {}
        for code, (key, why) in self._statement.questions.items():
            point = self._facts.module.find(*split_code(code))
            if point and not self._facts.contexts_of(point):
                remedy = f"Fill in {key}, or give the cell" if key else "Give the cell"
                message = f"The filing needs {self._facts.describe(point)}. {why} {remedy} with --rows."
                finding = MISSING.finding(message.replace("  ", " "), _place(self._filing, key), key or code)
                findings.setdefault(key or code, finding)
        return list(findings.values())

    @property
    def questions(self) -> dict[str, str]:
        """The inputs among what is missing, each with the reason why it is asked, if there is any."""
        asked = {finding.key for finding in self.missing}
        return {key: why for key, why in self._statement.questions.values() if key and key in asked}

    @cached_property
    def checked(self) -> list[Finding]:
        """The findings of EIOPA's rules, which wait until nothing is missing."""
        if self.missing:
            return capped([*self._facts.findings, *self.missing])
        return check(self._facts, whole=True)

    @cached_property
    def findings(self) -> list[Finding]:
        """The return's own, those on the filing, and one that lists what is owed."""
        own = [
            replace(each, severity=Severity.ERROR) if each.rule in self._statement.blocking else each
            for each in self._filing.findings()
        ]
        if filed := self._filed:
            advice = "These are not in the workbook, or not whole:"
            checked = [*self.missing, *(each for each in filed.checked if each not in filed.missing)]
        else:
            advice = f"Add these with --rows, or give there {_CONTENTS}'s reason why one is not due:"
            checked = self.checked
        owed = "".join(f"\n    {code}  {what}" for code, what in self.owed.items())
        return worst_first([*own, *checked, *([OWED.finding(advice + owed)] if owed else [])])

    @property
    def summary(self) -> str:
        state = "It is complete."
        if (self._filed or self).missing:
            state = "EIOPA's rules are run once a filing has all that it asks for."
        elif has_errors(self.findings):
            state = "Do not file it as it is." if not self._filed else "Do not publish it as it is."
        elif self.owed:
            state = f"It is not complete: the firm still owes {counted(len(self.owed), 'template')}."
        size = counted(len(self.templates), "template")
        return f"{self._facts.module} with {size}: {tally(self.findings)}. {state}"

    @property
    def can_be_xbrl(self) -> bool:
        return not (self.missing or has_errors(self._facts.findings))

    def public(self) -> Export:
        """The templates of the solvency and financial condition report, which are written in thousands."""
        if self.module != "ars":
            raise UsageError("The public templates are annual. Give --module ars.")
        filed, facts = self._facts, Facts(self._facts.module.taxonomy.modules[PUBLIC])
        _put(facts, self._statement.published.items(), self._filing)
        facts.update(filed)
        templates = facts.module.templates
        facts.filed = {
            code: bool(filed.filed.get(code)) and any(any(facts.of(table)) for table in template.tables)
            for code, template in templates.items()
        }
        absent = {code: each.label for code, each in templates.items() if not facts.filed[code]}
        owed = {code: what for code, what in absent.items() if filed.filed.get(code) or code in self.owed}
        return replace(
            self,
            _facts=facts,
            _filed=self,
            owed=dict(sorted((owed | _incomplete(facts, self._statement)).items())),
        )

    def content(self, name: str | os.PathLike[str]) -> bytes:
        """XBRL or a workbook of templates, by the ending of its name."""
        suffix = Path(name).suffix.lower()
        if suffix not in ((".xlsx",) if self._filed else (".xbrl", ".xml", ".xlsx")):
            raise UsageError(f"End {name} in .xlsx" + ("." if self._filed else ", or for XBRL in .xbrl."))
        if self._filed:
            return draw_templates(self._facts)
        if suffix == ".xlsx":
            remarks = {
                code: f"To be completed: {what}" if self._facts.filed.get(code) else "To be filled in"
                for code, what in self.owed.items()
            }
            return draw_templates(self._facts, self.owed, remarks)
        if not self.can_be_xbrl:
            raise InputError(capped([*self._facts.findings, *self.missing]))
        write_xbrl(self._facts, file := io.BytesIO())
        return file.getvalue()

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        write_file(path, self.content(path), sources=self._sources, holds=Holds.RETURN, force=force)


def export_of(
    filing: Filing, module: str | None, version: str | None, rows: Iterable[Any], conventions: Conventions
) -> Export:
    statement = statement_of(filing.calculation, filing if isinstance(filing, Closed) else None)
    rows = list(rows)
    day = statement["general.date"]
    if not isinstance(day, dt.date):
        raise UsageError("A filing needs the reporting date. Fill in general.date.")
    facts = Facts(load_module((module or statement.module).lower(), version or version_for(day)))
    _put(facts, [*sorted(statement.entries.items()), *statement.repeated], filing)
    paths = (*filing.paths, *(Path(each) for each in rows if isinstance(each, str | os.PathLike)))
    if isinstance(filing, Closed):
        for step in filing.closing.steps:
            step.report(filing.edition, filing.given, facts)
        rows = [*(_named(filing.closing.tables[name], name) for name in filing.closing.rows), *rows]
    theirs = [read_facts(each, conventions, facts.module) for each in rows]
    for each in theirs:
        # A workbook that we wrote says "not reported" of what the firm has filled in since.
        for point, template in _contents(facts.module):
            if each.get(point) == _option(each, point, _OTHER_REASON) and any(
                source.filed.get(template) for source in (facts, *theirs)
            ):
                each.discard(point)
    for each, source in zip(theirs, rows, strict=True):
        facts.update(each, Path(name_of(source)).name or "The rows")
    _put(facts, statement.presumed.items(), filing, unless_given=True)
    owed = _list_contents(facts, statement) | _incomplete(facts, statement)
    return Export(filing, facts, statement, dict(sorted(owed.items())), paths)


def blank_templates(module: str, version: str) -> bytes:
    chosen = load_module(module, version)
    return draw_templates(Facts(chosen), chosen.templates)


def _named(table: Any, name: str) -> Any:
    if isinstance(table, bytes):
        table = io.BytesIO(table)
        table.name = name
    return table


def _put(
    facts: Facts, entries: Iterable[tuple[str, Entry]], filing: Filing, unless_given: bool = False
) -> None:
    module, cells = facts.module, filing.calculation.definition.cells
    annual, unit = module.taxonomy.modules["ars"], float(str(filing.calculation["general.unit"] or 1))
    for code, (raw, key, keys) in entries:
        place = _place(filing, key)
        if (point := module.find(*split_code(code))) is None:
            if raw and annual.find(*split_code(code)) is None:
                message = (
                    f"Taxonomy {module.taxonomy.version} has no cell {code}. Check the study and --taxonomy."
                )
                facts.findings.append(NO_CELL.finding(message, place, key))
            continue
        try:
            own = {
                k.code: str(parse(keys[k.code] or "", k, module.taxonomy, Conventions()) or "")
                for k in point.table.keys
                if k.code in keys
            }
            value = parse(raw, point, module.taxonomy, Conventions())
            if isinstance(value, float):
                is_money = point.type == "monetary" and not (key and cells[key].type.name == "ratio")
                value = round(value * unit, _CENTS) + 0.0 if is_money else round(value, _FINEST) + 0.0
            if not (unless_given and facts.get(point, own) is not None):
                facts.put(point, value, own, origin=place)
        except NotUnderstoodError as error:
            facts.findings.append(error.finding(place, key or code))
        except UsageError as error:
            facts.findings.append(MISSING.finding(str(error), place, key or code))


def _place(filing: Filing, key: str | None) -> Place:
    """The line of the last source that gives an input, or else the cell of the workbook."""
    if key is None:
        return None, None
    for source, _ in reversed(filing.sources):
        if (line := source.lines.get(source.definition.cells.get(key))) and not source.is_derived:  # type: ignore[arg-type]
            return Path(source.name).name, line
    return filing.location(filing.calculation.definition.cells[key])


def _contents(module: Module) -> Iterator[tuple[Point, str]]:
    """Each row of the table of contents, with the template that it is about."""
    for point in module.templates[_CONTENTS].tables[0].points.values():
        yield point, ".".join(point.label.split(".")[:3])


def _option(facts: Facts, point: Point, pattern: str) -> str | None:
    options = facts.module.taxonomy.choices[point.choices].items()
    return next((name for name, label in options if re.match(pattern, label)), None)


def _list_contents(facts: Facts, statement: Statement) -> dict[str, str]:
    """Says of each template whether it is reported, unless the firm has. Returns those that lack a reason."""
    facts.filed, owed = dict.fromkeys(facts.module.templates, False) | facts.filed, {}
    for point, template in _contents(facts.module):
        other, why = _option(facts, point, _OTHER_REASON), statement.reasons.get(template)
        if facts.get(point) is None:
            pattern = (
                _REPORTED if facts.filed.get(template) else f".*Not reported.*{why}" if why else _OTHER_REASON
            )
            facts.put(point, _option(facts, point, pattern) or other)
        if facts.get(point) in (other, None):
            owed[template] = point.label.partition(" - ")[2]
    return owed


def _incomplete(facts: Facts, statement: Statement) -> dict[str, str]:
    lacking: dict[str, list[str]] = {}
    for what, codes in statement.rest:
        points = [point for code in codes if (point := facts.module.find(*split_code(code)))]
        if (
            points
            and facts.filed.get(template := points[0].table.template)
            and not any(map(facts.contexts_of, points))
        ):
            lacking.setdefault(template, []).append(what)
    return {template: "; ".join(dict.fromkeys(parts)) for template, parts in lacking.items()}
