"""`qis register`."""

import sys
from pathlib import Path
from typing import Annotated, NoReturn

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import (
    JobsOption,
    PathsArgument,
    UseOption,
    batch_of,
    deliverable,
    read_all,
    read_filings,
    report_suffix,
)
from qis_workbook.cli.console import ExitStatus, deliver_all, tell
from qis_workbook.cli.parameters import Option
from qis_workbook.cli.verdicts import exit_status
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading
from qis_workbook.validation.report import Verdict
from qis_workbook.wording import counted


def register(
    paths: PathsArgument,
    output: opt.ReportOption = None,
    output_format: opt.FormatOption = None,
    expected: Annotated[
        Path | None,
        Option(metavar="FILE", help="Who should answer: a table with a column id or name, or a plain list."),
    ] = None,
    use: UseOption = None,
    jobs: JobsOption = None,
    reported: Annotated[bool, Option("--reported", help="The files are filings, such as XBRL.")] = False,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """List each undertaking with its versions, verdict, figures and outliers. Confidential."""
    from qis_workbook.supervisor import Intake
    from qis_workbook.supervisor.inbox.receipts import Questions
    from qis_workbook.supervisor.undertakings.expected import ExpectedList
    from qis_workbook.supervisor.undertakings.selection import HOW_TO_CHOOSE

    suffix = report_suffix(output_format, output)
    if reported:
        if expected or use:
            raise UsageError("--expected and --use are for returns. Leave them out with --reported.")
        _register_filings(paths, reading, suffix, output)
    if expected:
        ExpectedList(expected)  # a fault in it is told before the returns are read
    batch = batch_of(paths, reading, [output] if output else [], Questions(), ignoring=expected)
    intake = Intake(batch, read_all(batch, jobs), use or ())
    listed = intake.register(expected)
    content = deliverable(listed.render(suffix, output and output.parent), output)
    deliver_all([(content, output)], [*batch.sources, expected])
    if output:
        tell(f"Wrote {output}, which is confidential. {listed.summary}")
    verdicts = [Verdict(row["verdict"]) for row in listed.rows if row["versions"]]
    if intake.undecided:
        tell(f"No version counts yet for {counted(len(intake.undecided), 'undertaking')}. {HOW_TO_CHOOSE}")
    sys.exit(max(exit_status(verdicts), ExitStatus.FINDINGS if intake.undecided else ExitStatus.SOUND))


def _register_filings(paths: list[Path], reading: Reading, suffix: str, output: Path | None) -> NoReturn:
    from qis_workbook.supervisor.filings import register_of_filings, summary
    from qis_workbook.writer.reports.formats import render

    received, sources = read_filings(paths, reading, output)
    deliver_all([(deliverable(render(register_of_filings(received), suffix), output), output)], sources)
    if output:
        tell(f"Wrote {output}, which is confidential. {summary(received)}")
    sys.exit(exit_status(each.report.verdict for each in received))
