"""Compares what a source claims, its parameters, formulas and results, with what the study gives."""

import math
import re
from dataclasses import replace

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Status
from qis_workbook.model.standard_rules import CHANGED_FORMULA, CHANGED_PARAMETER, CHANGED_STATUS, STALE_RESULT
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.validation.audit import Audit
from qis_workbook.validation.formulas import check_formulas
from qis_workbook.validation.results import check_results
from qis_workbook.wording import listed

# Spreadsheet programs keep fifteen digits when they save.
_SAVING_NOISE = 1e-13
_STATUS = re.compile("|".join(Status))
_MOST_APART = 10
_IN_BULK = {
    STALE_RESULT: "results were not calculated from these inputs",
    CHANGED_FORMULA: "formulas were changed",
    CHANGED_PARAMETER: "parameters are not those in force",
}


def integrity_findings(submission: Submission, right: Calculation) -> list[Finding]:
    """`right` is the calculation from this source's own inputs, under the calibration in force."""
    audit = Audit(submission, right)
    _check_parameters(audit)
    _check_statuses(audit)
    check_formulas(audit)
    check_results(audit)
    return _by_cause(audit.findings)


def _by_cause(findings: list[Finding]) -> list[Finding]:
    """So many faults of a kind were not made one by one. The first stands for them all."""
    for rule, what in _IN_BULK.items():
        if len(kind := [finding for finding in findings if finding.rule == rule.id]) > _MOST_APART:
            where = listed([*dict.fromkeys(finding.sheet or finding.key or "" for finding in kind)])
            message = f"{len(kind):,} {what}, in {where}. For example: {kind[0].message}"
            findings = [replace(kind[0], message=message), *(f for f in findings if f.rule != rule.id)]
    return findings


def _check_parameters(audit: Audit) -> None:
    calibration, theirs = audit.right.calibration, audit.submission.calibration_name
    advice = "Restore it, or pass --trust-parameters."
    if theirs is not None and theirs != calibration.name:
        advice = (
            f"The workbook names the calibration {quoted(theirs)}, but is checked against "
            f"{quoted(calibration.name)}. Pass the right file with --parameters, or pass --trust-parameters."
        )
    for cell, claim, setting in audit.submission.claimed_settings(calibration):
        if not (isinstance(claim, int | float) and math.isclose(claim, setting.value, rel_tol=_SAVING_NOISE)):
            audit.report(CHANGED_PARAMETER, cell, "This parameter was changed.", advice, {cell: claim})


def _check_statuses(audit: Audit) -> None:
    """The status of a row's parameters stands to the right of its last column."""
    submission, calibration = audit.submission, audit.right.calibration
    if not submission.has_our_layout or submission.calibration_name != calibration.name:
        return
    for cell in submission.parameters:
        tab, (row, column) = submission.spots[cell]
        at = row, column + len(cell.table.columns) - cell.column.number
        printed, status = tab.contents.values.get(at), calibration.status(cell)
        shown = _STATUS.findall(printed.lower()) if isinstance(printed, str) else []
        # A figure that is taken on trust has whatever status its own file gave it.
        if shown and status not in (*shown, Status.SUPPLIED) and cell not in audit.explained:
            message = f"This says {shown[0]}, but the parameter is {status}. Restore it from the template."
            audit.findings.append(CHANGED_STATUS.finding(message, (tab.name, address_of(*at)), cell.key))
            return
