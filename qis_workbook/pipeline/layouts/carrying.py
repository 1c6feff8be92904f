"""Carries a return of an earlier layout into today's, with its verdict."""

from collections.abc import Sequence
from dataclasses import replace

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.rules import REQUIRED, REQUIRED_BECAUSE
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


def judged_as_then(today: Sequence[Finding], then: Sequence[Finding], layout: Definition) -> list[Finding]:
    """Today's figures are judged by today's rules, and what broke a rule of its own layout stays an error.

    Only an input that the layout did not have may be lacking, unless the result is wrong without it.
    """

    def is_excused(finding: Finding) -> bool:
        return finding.rule in (REQUIRED.id, REQUIRED_BECAUSE.id) and finding.key not in layout.cells

    judged = [replace(each, severity=Severity.WARNING) if is_excused(each) else each for each in today]
    errors = {(each.rule, each.key) for each in judged if each.severity is Severity.ERROR}
    earlier = [
        each for each in then if each.severity is Severity.ERROR and (each.rule, each.key) not in errors
    ]
    replaced = {(each.rule, each.key) for each in earlier}
    return earlier + [each for each in judged if (each.rule, each.key) not in replaced]
