"""Reads a source against the layout that it was made on."""

from collections.abc import Iterator

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.findings import Severity
from qis_workbook.model import standard_rules as rules
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.catalogue import BUILT_IN
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.layouts.carrying import calibration_for, carry_inputs
from qis_workbook.reader.returns.sources import OpenSource
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.validation.integrity import integrity_findings

_ABSENCES = {
    rule.id for rule in (rules.MISSING_SHEET, rules.MISSING_TABLE, rules.MISSING_ROW, rules.MISSING_COLUMN)
}


def read_on_its_layout(source: OpenSource, edition: Edition, conventions: Conventions) -> Submission:
    today = edition.definition
    if source.layout is None:
        submission = _best_fit(source, edition, conventions)
    elif source.layout > today.layout:
        remedy = "Upgrade qis-workbook" if today.name in BUILT_IN else "Get the study's newer definition"
        raise UnreadableError(
            f"{source.name} has layout {source.layout} of {today.name}, and the latest that is known here is "
            f"{today.layout}. {remedy}."
        )
    elif not 0 < source.layout < today.layout:
        submission = source.read(today, conventions)
    elif (then := _earlier_layout(today, source.layout)) is not None:
        submission = source.read(then, conventions)
    else:
        submission = _inputs_alone(source.read(today, conventions), source.layout)
    if submission.definition is not today:
        carry_inputs(submission, today)
    return submission


def _best_fit(source: OpenSource, edition: Edition, conventions: Conventions) -> Submission:
    """An export names no layout. It counts as the latest that it departs from least."""
    best = source.read(edition.definition, conventions)
    layouts = earlier_layouts(edition.definition)
    fewest = _departures(best, edition) if edition.definition.layout > 1 else 0
    while fewest and (then := next(layouts, None)):
        try:
            candidate = source.read(then, conventions)
        except UsageError:
            continue  # a map that names keys of a later layout
        if (departures := _departures(candidate, edition)) < fewest:
            best, fewest = candidate, departures
    return best


def _earlier_layout(today: Definition, layout: int) -> Definition | None:
    from qis_workbook.pipeline.layouts.restoring import earlier_layout  # most returns have today's

    return earlier_layout(today, layout)


def earlier_layouts(today: Definition) -> Iterator[Definition]:
    return filter(None, (_earlier_layout(today, layout) for layout in range(today.layout - 1, 0, -1)))


def _departures(submission: Submission, edition: Edition) -> int:
    findings = submission.findings
    if submission.results or submission.parameters:
        then = submission.definition
        right = Calculation(then, calibration_for(then, edition.calibration), submission.inputs)
        findings = findings + integrity_findings(submission, right)
    return sum(finding.severity is Severity.ERROR for finding in findings)


def _inputs_alone(submission: Submission, layout: int) -> Submission:
    """Without a record, what differs from today's layout may be the study's own doing."""
    today = submission.definition
    message = (
        f"The workbook has layout {layout} of {today.name}, of which the study keeps no record. Its inputs "
        f"are read, and calculated under layout {today.layout}. Its formulas, parameters and results are not "
        "checked. `qis upgrade` writes it again."
    )
    kept = [finding for finding in submission.findings if finding.rule not in _ABSENCES]
    submission.findings = [rules.UNRECORDED_LAYOUT.finding(message), *kept]
    submission.unusable -= submission.misplaced
    submission.parameters, submission.results, submission.formulas = {}, {}, None
    submission.has_our_layout = False
    return submission
