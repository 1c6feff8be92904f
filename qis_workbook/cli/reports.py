"""Hands a report over: as a file, and on standard output."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

from qis_workbook.cli.console import deliver, deliver_all, finish, tell
from qis_workbook.cli.options import Format
from qis_workbook.findings import Finding
from qis_workbook.validation.report import tally
from qis_workbook.wording import one_line
from qis_workbook.writer.output import check_outputs
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.formats import format_of, printed, render


class Destination:
    """Where a report will go. Made before the work, so that a file is refused before anyone has waited."""

    def __init__(self, form: Format, output: Path | None, sources: Iterable[Path | None]) -> None:
        self._form, self._output, self._sources = form, output, list(filter(None, sources))
        if output is not None:
            format_of(output)
            check_outputs([output], self._sources)

    def hand_over(self, report: Document, cautions: Iterable[str], findings: Sequence[Finding]) -> NoReturn:
        if self._output is not None:
            deliver_all([(render(report, self._output), self._output)], self._sources)
            tell(f"Wrote {self._output}: {tally(findings)}.")
        if self._form is not Format.TEXT:  # rows have no place for them
            for caution in cautions:
                tell(one_line(caution))
        deliver(printed(report, self._form), None)
        finish(findings)
