"""Writes a return again in today's layout, in the form that it came in."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.standard_rules import EARLIER_LAYOUT, UNRECORDED_LAYOUT
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import examine
from qis_workbook.pipeline.saving import not_carried_over, save_return
from qis_workbook.reader.returns.sources import Source
from qis_workbook.validation.report import Verdict, has_errors, tally
from qis_workbook.writer.workbook.properties import time_of_saving


@dataclass(frozen=True)
class Upgrade:
    file: str
    verdict: Verdict
    account: str


def failed(file: str, message: str) -> Upgrade:
    return Upgrade(file, Verdict.UNREADABLE, f"not written. {message}")


def new_name(file: Path) -> Path:
    return file if file.suffix.lower() in (".csv", ".json", ".xlsx") else file.with_suffix(".xlsx")


def _errors(findings: Iterable[Finding]) -> set[tuple[str, str | None]]:
    return {(finding.rule, finding.key) for finding in findings if finding.severity is Severity.ERROR}


def upgrade(source: Source, reading: Reading, target: Path) -> Upgrade:
    examination = examine(source, reading)
    report, filing = examination.report, examination.filing
    if filing is None:
        return failed(report.file, report.findings[0].message)
    if isinstance(filing, Closed):
        return Upgrade(report.file, report.verdict, "not written: a recipe always runs in today's layout.")
    ((submission, _),) = filing.sources
    afterwards = Filing(filing.calculation, ()).findings()
    # Writing a damaged or tampered return again would wipe out what it was rejected for.
    if not filing.is_understood or _errors(report.findings) - _errors(afterwards):
        account = f"not written, as it is rejected ({tally(report.findings)}). `qis validate` says why."
        return Upgrade(report.file, report.verdict, account)
    # Its time of saving tells which of an undertaking's versions counts.
    saved = time_of_saving(submission.data)
    save_return(filing, target, filing.paths, with_results=bool(submission.results), saved=saved)
    notes = [f.message for f in report.findings if f.rule in (EARLIER_LAYOUT.id, UNRECORDED_LAYOUT.id)]
    sentences = [f"written to {target}.", *(notes or ["It has today's layout, and nothing moves."])]
    if has_errors(afterwards):
        sentences.append(f"It has {tally(afterwards)}.")
    sentences += not_carried_over(filing)
    return Upgrade(
        report.file, Verdict.REJECTED if has_errors(afterwards) else report.verdict, " ".join(sentences)
    )
