"""Reported figures name no layout, so those that an earlier one gave stay accepted."""

from dataclasses import replace

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding, Severity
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
        if any(each.cell.key not in then.cells for each in reported):
            continue
        for key in then.cells.keys() & today.cells.keys():
            then.cells[key].codes = today.cells[key].codes  # a record has none
        blank = Calculation(then, calibration_for(then, edition.calibration), {})
        as_then = judge(blank, [replace(each, cell=then.cells[each.cell.key]) for each in reported])
        if all(finding.severity is Severity.NOTE for finding in as_then):
            message = f"Some figures follow only under layout {then.layout}. Export them again."
            return [EARLIER_LAYOUT.finding(message), *as_then]
    return findings
