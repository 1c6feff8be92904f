"""The workbook that goes back to a participant, with its findings marked."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qis_workbook.findings import Finding
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.reader.returns.leftovers import input_formulas
from qis_workbook.validation.report import Report, tally
from qis_workbook.writer.marking.annotation import LossyEditError, annotate
from qis_workbook.writer.workbook.rendering import render_workbook


def annotated(report: Report, filing: Filing) -> tuple[bytes, str | None]:
    """The marked workbook; and, if it is not the participant's own, a sentence that says why."""
    ((submission, _),) = filing.sources
    heading = [
        f"Findings for {Path(report.file).name}",
        f"{report.verdict.capitalize()}: {tally(report.findings)}.",
    ]
    book, data = submission.book, submission.data
    try:
        if book is None or data is None or book.format != "xlsx":
            raise LossyEditError("it is not an .xlsx workbook")
        if input_formulas(submission):
            raise LossyEditError("some of its inputs are formulas")
        return annotate(data, book, report.findings, heading), None
    except LossyEditError as obstacle:
        notice = (
            "This is a regenerated workbook: the submitted file cannot be edited without loss, as "
            f"{obstacle}."
        )
    data = render_workbook(filing.calculation)
    findings = _at_standard_places(report.findings, filing)
    return annotate(data, open_book(data, report.file), findings, [*heading, notice]), notice


def _at_standard_places(findings: Sequence[Finding], filing: Filing) -> list[Finding]:
    moved = []
    for finding in findings:
        cell = filing.calculation.definition.find(finding.key or "")
        sheet, address = (None, None) if cell is None else cell.location()
        has_moved = finding.place and (sheet, address) != (finding.sheet, finding.address)
        origin = f" (In the submitted file: {finding.place}.)" if has_moved else ""
        moved.append(replace(finding, sheet=sheet, address=address, message=finding.message + origin))
    return moved
