"""Hands a report over: as a file, and on standard output."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

from qis_workbook.cli.console import deliver, finish, tell
from qis_workbook.cli.options import Format
from qis_workbook.findings import Finding
from qis_workbook.validation.report import tally
from qis_workbook.wording import one_line
from qis_workbook.writer.output import write_file
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.formats import printed, render


def hand_over(
    report: Document,
    cautions: Iterable[str],
    findings: Sequence[Finding],
    form: Format,
    output: Path | None,
    sources: Sequence[Path],
) -> NoReturn:
    if output is not None:
        write_file(output, render(report, output), sources=sources)
        tell(f"Wrote {output}: {tally(findings)}.")
    if form is not Format.TEXT:  # rows have no place for them
        for caution in cautions:
            tell(one_line(caution))
    deliver(printed(report, form), None)
    finish(findings)
