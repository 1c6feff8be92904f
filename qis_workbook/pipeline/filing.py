"""Sources merged into one return, with the record of where each value came from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import InputError, UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, Kind, Location
from qis_workbook.model.standard_rules import CHANGED_UNIT
from qis_workbook.model.types import Value
from qis_workbook.reader.parameter_file import checked_parameter
from qis_workbook.reader.returns.from_entries import submission_from_entries
from qis_workbook.reader.returns.key_lists import Entry
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError
from qis_workbook.validation.integrity import integrity_findings
from qis_workbook.validation.report import worst_first
from qis_workbook.validation.study_rules import rule_findings

_SCALE_KEYS = ("general.unit", "general.currency", "general.eur_rate")


@dataclass(frozen=True)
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
        calibration: Calibration,
        trust_parameters: bool,
        paths: Sequence[Path],
    ) -> Filing:
        inputs: dict[str, Value] = {}
        sources = []
        for submission in submissions:
            if trust_parameters:
                calibration = _trusting(submission, calibration)
            submission.findings += _unit_changes(submission, inputs)
            inputs |= submission.inputs
            sources.append((submission, calibration))
        given = {key: value for key, value in inputs.items() if value is not None}
        return cls(Calculation(submissions[0].definition, calibration, given), tuple(sources), tuple(paths))

    @property
    def is_understood(self) -> bool:
        return all(submission.is_understood for submission, _ in self.sources)

    def location(self, cell: Cell) -> Location:
        """Where a cell stands in the last workbook that has it, or else in the template."""
        holders = (submission for submission, _ in reversed(self.sources) if cell in submission.spots)
        return next((submission.location(cell) for submission in holders), cell.location())

    def reading_findings(self) -> list[Finding]:
        """What the reader found, without any calculation."""
        return worst_first(f for source, _ in self.sources for f in self._attributed(source, source.findings))

    def findings(self) -> list[Finding]:
        findings = self.reading_findings()
        unusable: set[Cell] = set()
        for submission, calibration in self.sources:
            unusable |= {cell for cell in submission.unusable if cell.key not in self.updated_keys}
            if submission.results or submission.parameters or submission.formulas or calibration.overlay:
                own = self._own_calculation(submission, calibration)
                findings += self._attributed(submission, integrity_findings(submission, own))
        return worst_first(findings + rule_findings(self.calculation, self.location, unusable))

    def _own_calculation(self, submission: Submission, calibration: Calibration) -> Calculation:
        if len(self.sources) == 1 and not self.updated_keys:
            return self.calculation
        return Calculation(submission.definition, calibration, submission.inputs)

    def _attributed(self, submission: Submission, findings: list[Finding]) -> list[Finding]:
        if len(self.sources) == 1:
            return findings
        return [replace(finding, message=f"In {submission.name}: {finding.message}") for finding in findings]

    def updated(self, changes: Mapping[str, Any], conventions: Conventions) -> Filing:
        old = self.calculation
        definition = old.definition
        cells = {definition.cell(key): raw for key, raw in changes.items()}
        if derived := [cell.key for cell in cells if cell.kind is Kind.DERIVED]:
            raise UsageError(
                f"{', '.join(derived)} is calculated, and cannot be set. "
                "Set the inputs or parameters that `qis explain` shows behind it."
            )
        has_members = any(submission.is_member for submission, _ in self.sources)
        if has_members and (scale := [cell.key for cell in cells if cell.key in _SCALE_KEYS]):
            raise UsageError(
                f"The solo returns are converted as they are read. Give {scale[0]} in a source instead."
            )
        conventions = replace(conventions, currency=str(old["general.currency"] or "") or None)
        fixed = {cell: raw for cell, raw in cells.items() if old.calibration.setting(cell) is not None}
        entries = [Entry(cell.key, raw, None) for cell, raw in cells.items() if cell not in fixed]
        update = submission_from_entries("The update", entries, definition, conventions)
        parameters = _checked_parameters(fixed, conventions, update)
        if not update.is_understood:
            raise InputError(update.findings)
        inputs = {**old.inputs, **{entry.key: update.inputs.get(entry.key) for entry in entries}}
        calculation = Calculation(
            definition,
            old.calibration.overlaid(parameters, "Set by the user."),
            {key: value for key, value in inputs.items() if value is not None},
        )
        return replace(
            self, calculation=calculation, updated_keys=self.updated_keys | {cell.key for cell in cells}
        )


def _checked_parameters(
    raws: Mapping[Cell, object], conventions: Conventions, source: Submission
) -> dict[str, float]:
    values = {}
    for cell, raw in raws.items():
        try:
            values[cell.key] = checked_parameter(cell, raw, conventions)
        except NotUnderstoodError as error:
            source.refuse(error.finding(source.place(cell), cell.key), cell)
    return values


def _trusting(submission: Submission, calibration: Calibration) -> Calibration:
    """The calibration with the parameters that a source holds."""
    claims = {
        cell: claim
        for cell, claim, setting in submission.claimed_settings(calibration)
        if claim != setting.value
    }
    changed = _checked_parameters(claims, Conventions(), submission)
    trusted = calibration.overlaid(changed, f"Taken on trust from {Path(submission.name).name}.")
    theirs = submission.calibration_name
    return replace(trusted, name=theirs) if changed and theirs and theirs != calibration.name else trusted


def _unit_changes(submission: Submission, earlier: Mapping[str, Value]) -> Iterator[Finding]:
    """Amounts are never converted, so a later unit or currency would change what the earlier ones mean."""
    cells = submission.definition.cells
    for key in ("general.unit", "general.currency"):
        before, after = earlier.get(key), submission.inputs.get(key)
        if None not in (before, after) and before != after:
            kept = (k for k, value in earlier.items() if value and k not in submission.inputs)
            if any(cells[k].type.name == "money" for k in kept):
                message = (
                    f"This source says {after}, but an earlier one gave its amounts under {before}. "
                    "They are not converted: restate them, unless this corrects a slip."
                )
                yield CHANGED_UNIT.finding(message, submission.place(cells[key]), key)
