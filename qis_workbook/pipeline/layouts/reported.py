"""Reported figures name no layout, so those that an earlier one gave stay accepted."""

from dataclasses import replace

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import EARLIER_LAYOUT
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.layouts.carrying import calibration_for
from qis_workbook.pipeline.layouts.choosing import earlier_layouts
from qis_workbook.reader.tables.reported import Reported
from qis_workbook.validation.report import has_errors
from qis_workbook.validation.reported.judgement import judge


def judged_on_their_layout(edition: Edition, reported: list[Reported]) -> list[Finding]:
    today, findings = edition.definition, judge(edition.blank(), reported)
    for then in earlier_layouts(today) if has_errors(findings) else ():
        pairs = [(each, _as_it_was(each.cell, then)) for each in reported]
        known = [replace(each, cell=cell) for each, cell in pairs if cell is not None]
        if len(known) < len(reported):
            continue
        for cell in (cell for cell in today.cells.values() if cell.codes):
            if (earlier := _as_it_was(cell, then)) is not None:
                earlier.codes = cell.codes  # a record has none
        blank = Calculation(then, calibration_for(then, edition.calibration), {})
        as_then = judge(blank, known)
        if all(finding.severity is Severity.NOTE for finding in as_then):
            message = f"Some figures follow only under layout {then.layout}. Export them again."
            return [EARLIER_LAYOUT.finding(message), *as_then]
    return findings


def _as_it_was(cell: Cell, then: Definition) -> Cell | None:
    """A code may since have moved from an input to the figure that is `used` in its place."""
    return then.cells.get(cell.key, then.cells.get(cell.key.removesuffix(".used")))
