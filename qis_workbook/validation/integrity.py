"""Compares what a source claims, its parameters, formulas and results, with what the study gives."""

import math

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.standard_rules import CHANGED_PARAMETER
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.validation.audit import Audit
from qis_workbook.validation.formulas import check_formulas
from qis_workbook.validation.results import check_results

# Spreadsheet programs keep fifteen digits when they save.
_SAVING_NOISE = 1e-13


def integrity_findings(submission: Submission, right: Calculation) -> list[Finding]:
    """`right` is the calculation from this source's own inputs, under the calibration in force."""
    audit = Audit(submission, right)
    _check_parameters(audit)
    check_formulas(audit)
    check_results(audit)
    return audit.findings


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
