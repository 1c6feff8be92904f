"""Carries a return of an earlier layout into today's, with its verdict."""

from collections.abc import Sequence
from dataclasses import replace

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import LIST_TOO_LONG, UNKNOWN_KEY
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value


def calibration_for(definition: Definition, calibration: Calibration) -> Calibration:
    """Without the parameters that this layout lacks."""
    overlay = {key: setting for key, setting in calibration.overlay.items() if key in definition.cells}
    return calibration if len(overlay) == len(calibration.overlay) else replace(calibration, overlay=overlay)


def carry_inputs(submission: Submission, today: Definition) -> None:
    """Fill in `submission.carried`. A value that has nowhere to go is refused, and never dropped."""
    submission.carried = {}
    for key, value in submission.inputs.items():
        old, cell = submission.definition.cells[key], today.find(key)
        if cell is not None and cell.kind is Kind.INPUT:
            try:
                submission.carried[cell.key] = parse_value(value, cell.type, Conventions())
            except NotUnderstoodError as error:
                submission.refuse(error.finding(submission.place(old), key), old)
        elif value is not None:
            table = today.overflowing(key)
            remedy = table.overflow if table else "Clear it, and enter it where the new template asks for it."
            message = f"Layout {today.layout} of {today.name} has no place for this input. {remedy}"
            rule = LIST_TOO_LONG if table else UNKNOWN_KEY
            submission.refuse(rule.finding(message, submission.place(old), key), old)


def judged_as_then(today: Sequence[Finding], then: Sequence[Finding]) -> list[Finding]:
    """The errors are those of the return's own layout. What only today's rules object to is a warning."""
    errors = [finding for finding in then if finding.severity is Severity.ERROR]
    reported = {(finding.rule, finding.key) for finding in errors}
    return errors + [
        replace(finding, severity=Severity.WARNING) if finding.severity is Severity.ERROR else finding
        for finding in today
        if (finding.rule, finding.key) not in reported
    ]
