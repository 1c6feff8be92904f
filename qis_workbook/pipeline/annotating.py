"""The workbook that goes back to a participant, with its findings marked."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qis_workbook.findings import Finding
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.validation.report import Report, tally
from qis_workbook.writer.marking.annotation import annotate, is_signed
from qis_workbook.writer.marking.splicing import LossyEditError
from qis_workbook.writer.workbook.rendering import render_workbook


def annotated(report: Report, filing: Filing) -> tuple[bytes, str | None]:
    """The marked workbook; and, if it is not the participant's own and whole, a sentence that says so."""
    submission, _ = filing.sources[0]
    heading = [
        f"Findings for {Path(report.file).name}",
        f"{report.verdict.capitalize()}: {tally(report.findings)}.",
    ]
    book, data = submission.book, submission.data
    try:
        if isinstance(filing, Closed):
            raise LossyEditError("it is a recipe")
        if book is None or data is None:
            raise LossyEditError("it is a list of keys and values")
        if book.format != "xlsx":
            raise LossyEditError(f"it is an .{book.format} workbook")
        notice = "The submitted file's digital signature does not hold for it." if is_signed(data) else None
        return annotate(data, book, report.findings, heading), notice
    except LossyEditError as obstacle:
        notice = f"This is a regenerated workbook: the submitted file cannot be marked, as {obstacle}."
    data = render_workbook(filing.calculation, filing.provenance)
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
