"""Sources merged into one return, with the record of where each value came from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import InputError, UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, Kind, Location
from qis_workbook.model.definition import Definition
from qis_workbook.model.provenance import Provenance
from qis_workbook.model.standard_rules import (
    ASSUMED,
    CONVERTED_UNIT,
    DERIVATION_NOTE,
    EARLIER_LAYOUT,
    KEPT_FIGURES,
    NO_AMOUNTS,
    NOT_CARRIED,
)
from qis_workbook.model.types import Value
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.layouts.carrying import calibration_for, judged_as_then
from qis_workbook.pipeline.layouts.movements import what_moved
from qis_workbook.pipeline.merging import in_unit_of, merged_inputs
from qis_workbook.reader.parameter_file import checked_parameter
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError
from qis_workbook.validation.integrity import integrity_findings
from qis_workbook.validation.previous import large_moves
from qis_workbook.validation.report import capped, has_errors, worst_first
from qis_workbook.validation.study_rules import rule_findings

_OF_READING = (DERIVATION_NOTE.id, CONVERTED_UNIT.id)
_SCALE_KEYS = ("general.unit", "general.currency", "general.eur_rate")


@dataclass(frozen=True, eq=False, repr=False)
class Filing:
    calculation: Calculation
    sources: tuple[tuple[Submission, Calibration], ...]
    """Each with the calibration that its own claims are held against."""
    paths: tuple[Path, ...] = ()
    updated_keys: frozenset[str] = frozenset()

    @classmethod
    def merge(
        cls,
        submissions: Sequence[Submission],
        edition: Edition,
        trust_parameters: bool,
        paths: Sequence[Path],
    ) -> Filing:
        definition, calibration, sources = edition.definition, edition.calibration, []
        for submission in submissions:
            if trust_parameters:
                calibration = _trusting(submission, calibration, definition)
            sources.append((submission, calibration_for(submission.definition, calibration)))
        calculation = Calculation(definition, calibration, merged_inputs(submissions, definition))
        return cls(calculation, tuple(sources), tuple(paths))

    def with_source(self, submission: Submission) -> Filing:
        old = self.calculation
        new = Calculation(
            old.definition, old.calibration, merged_inputs([submission], old.definition, old.inputs)
        )
        return replace(self, calculation=new, sources=(*self.sources, (submission, old.calibration)))

    @property
    def assumed(self) -> list[Finding]:
        """What a workbook or a derived file among the sources says was assumed."""
        return [f for source, _ in self.sources for f in self._attributed(source, source.assumed)]

    @property
    def derived_inputs(self) -> dict[str, str]:
        """The name of the table behind each input that was derived, and not set since."""
        last = {key: source for source, _ in self.sources for key in source.given}
        return {
            key: Path(source.name).name
            for key, source in last.items()
            if source.is_derived and key in self.calculation.inputs and key not in self.updated_keys
        }

    @property
    def provenance(self) -> Provenance:
        read = self._as_read()
        # What a conversion kept or lost would otherwise leave no trace in its workbook.
        converted = (ASSUMED.finding(f.message) for f in read if f.rule in (KEPT_FIGURES.id, NOT_CARRIED.id))
        facts = (DERIVATION_NOTE.finding(f.message) for f in read if f.rule in _OF_READING)
        return Provenance((), (*self.assumed, *converted, *facts), tuple(self.derived_inputs.items()))

    @property
    def edition(self) -> Edition:
        return Edition(self.calculation.definition, self.calculation.calibration)

    @property
    def given(self) -> dict[str, Value]:
        """The inputs that are filled in, with those that a parameter file fixes."""
        definition, calibration = self.calculation.definition, self.calculation.calibration
        fixed = {key: s.value for key, s in calibration.overlay.items() if definition.cells[key].is_typed_in}
        return {**self.calculation.inputs, **fixed}

    def remade(self, change: Callable[[Filing], Filing]) -> Filing:
        """With a change to what was typed in. A closing then derives the rest again."""
        return change(self)

    @property
    def is_understood(self) -> bool:
        return all(submission.is_understood for submission, _ in self.sources)

    def location(self, cell: Cell) -> Location:
        """Where a cell stands in the last workbook that has it, or else in the template."""
        for submission, _ in reversed(self.sources):
            if (own := submission.definition.cells.get(cell.key)) in submission.spots:
                return submission.location(own)
        return cell.location()

    def reading_findings(self) -> list[Finding]:
        """What the reader found, without any calculation."""
        return worst_first(capped(self._as_read()))

    def _as_read(self) -> list[Finding]:
        return [f for source, _ in self.sources for f in self._attributed(source, source.findings)]

    def findings(self, previous: Filing | None = None) -> list[Finding]:
        return worst_first([*self.assumed, *self.faults(previous)])

    def faults(self, previous: Filing | None = None, *, seek_causes: bool = True) -> list[Finding]:
        """The findings without the assumptions, each of which takes a closing a run to weigh."""
        findings = self._as_read()
        definition = self.calculation.definition
        keys = {cell.key for source, _ in self.sources for cell in source.unusable} - self.updated_keys
        unusable = {cell for cell in map(definition.find, keys) if cell is not None}
        by_rules = rule_findings(self.calculation, self.location, unusable, seek_causes=seek_causes)
        for submission, calibration in self.sources:
            is_earlier = submission.definition is not definition
            if (
                submission.results
                or submission.parameters
                or submission.formulas
                or calibration.overlay
                or is_earlier
            ):
                own = self._own_calculation(submission, calibration)
                findings += self._attributed(submission, integrity_findings(submission, own))
                if is_earlier:
                    findings += self._attributed(submission, [self._layout_note(submission, own)])
                if is_earlier and self._is_one_source:
                    then = rule_findings(own, submission.location, submission.unusable)
                    by_rules = judged_as_then(by_rules, then, submission.definition)
        if self._is_empty and not has_errors(findings + by_rules):
            findings.append(NO_AMOUNTS.finding(NO_AMOUNTS.text))
        moves = [] if previous is None else large_moves(self.calculation, previous.calculation, self.location)
        return worst_first(capped(findings + by_rules + moves))

    @property
    def _is_empty(self) -> bool:
        """Every other rule asks for something only because of an amount, and so passes such a return."""
        inputs = self.calculation.definition.inputs
        return not self.calculation.has_amounts and any(cell.type.name == "money" for cell in inputs)

    @property
    def _is_one_source(self) -> bool:
        return len(self.sources) == 1 and not self.updated_keys

    def _own_calculation(self, submission: Submission, calibration: Calibration) -> Calculation:
        if self._is_one_source and submission.definition is self.calculation.definition:
            return self.calculation
        return Calculation(submission.definition, calibration, submission.inputs)

    def _layout_note(self, submission: Submission, then: Calculation) -> Finding:
        today = self.calculation
        if not self._is_one_source:
            today = Calculation(
                today.definition, calibration_for(today.definition, then.calibration), submission.given
            )
        return EARLIER_LAYOUT.finding(
            f"This return has layout {then.definition.layout} of {today.definition.name}. Its "
            f"figures are calculated under layout {today.definition.layout}. {what_moved(then, today)}"
        )

    def _attributed(self, submission: Submission, findings: list[Finding]) -> list[Finding]:
        if len(self.sources) == 1:
            return findings
        return [replace(finding, message=f"In {submission.name}: {finding.message}") for finding in findings]

    def updated(self, changes: Mapping[str, Any], conventions: Conventions) -> Filing:
        return self.with_values(*self.parsed(changes, conventions))

    def with_values(self, values: Mapping[str, Value], calibration: Calibration) -> Filing:
        old = self.calculation
        inputs = {key: value for key, value in {**old.inputs, **values}.items() if value is not None}
        changed = {key for key, s in calibration.overlay.items() if old.calibration.overlay.get(key) != s}
        calculation = Calculation(old.definition, calibration, inputs)
        return replace(self, calculation=calculation, updated_keys=self.updated_keys | {*values, *changed})

    def parsed(
        self, changes: Mapping[str, Any], conventions: Conventions
    ) -> tuple[dict[str, Value], Calibration]:
        """The inputs among a user's changes, and the calibration with the parameters among them."""
        # A workbook that is read as it is does without.
        from qis_workbook.reader.returns.key_lists import Entry, header_entries, submission_from_entries

        old = self.calculation
        definition = old.definition
        named = {key: definition.entries.get(str(key).lower(), definition.cell(key)) for key in changes}
        cells = {cell: changes[key] for key, cell in named.items()}
        if len(cells) < len(changes):
            names = Counter(cell.key for cell in named.values())
            raise UsageError(
                f"{names.most_common(1)[0][0]} is given twice, by key or by code. Keep one of them."
            )
        if derived := [cell.key for cell in cells if cell.kind is Kind.DERIVED]:
            raise UsageError(
                f"{', '.join(derived)} is calculated, and cannot be set. "
                "Set the inputs or parameters that `qis explain` shows behind it."
            )
        is_converted = any(source.is_member or source.header for source, _ in self.sources)
        scale = [cell.key for cell in cells if cell.key in _SCALE_KEYS]
        if is_converted and scale:
            raise UsageError(
                f"A source's amounts were converted as it was read. Give {scale[0]} in a source instead."
            )
        conventions = replace(conventions, currency=str(old["general.currency"] or "") or None)
        fixed = {cell: raw for cell, raw in cells.items() if old.calibration.setting(cell) is not None}
        entries = [Entry(cell.key, raw, None) for cell, raw in cells.items() if cell not in fixed]
        update = submission_from_entries(
            "The update", [*header_entries(changes), *entries], definition, conventions
        )
        given = in_unit_of({**old.inputs, **update.inputs}, update, definition)
        parameters = _checked_parameters(fixed, conventions, update)
        if has_errors(update.findings):
            raise InputError(update.findings)
        values = {entry.key: given.get(entry.key) for entry in entries}
        return values, old.calibration.overlaid(parameters, "Set by the user.")


def understood(filing: Filing) -> Filing:
    if not filing.is_understood:
        raise InputError(f for f in filing.reading_findings() if f.severity is Severity.ERROR)
    return filing


def _checked_parameters(
    raws: Mapping[Cell, object], conventions: Conventions, source: Submission
) -> dict[str, float]:
    values = {}
    for cell, raw in raws.items():
        try:
            values[cell.key] = checked_parameter(cell, raw, conventions)
        except NotUnderstoodError as error:
            source.refuse(error.finding(source.place_of_key(cell.key), cell.key), cell)
    return values


def _trusting(submission: Submission, calibration: Calibration, today: Definition) -> Calibration:
    """The calibration with the parameters that a source has changed from those of its own layout."""
    claims = {
        today.cells[cell.key]: claim
        for cell, claim, setting in submission.claimed_settings(calibration)
        if claim != setting.value and cell.key in today.cells
    }
    changed = _checked_parameters(claims, Conventions(), submission)
    trusted = calibration.overlaid(changed, f"Taken on trust from {Path(submission.name).name}.")
    theirs = submission.calibration_name
    if changed:
        submission.calibration_name = None  # its statuses are taken on trust too
    return replace(trusted, name=theirs) if changed and theirs and theirs != calibration.name else trusted
