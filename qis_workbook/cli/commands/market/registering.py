"""`qis register`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import (
    JobsOption,
    PathsArgument,
    ReportOption,
    batch_of,
    deliverable,
    read_all,
    report_suffix,
)
from qis_workbook.cli.console import deliver_all, tell
from qis_workbook.cli.verdicts import exit_status
from qis_workbook.pipeline.options import Reading
from qis_workbook.validation.report import Verdict


@opt.reads_returns
def register(
    paths: PathsArgument,
    output: ReportOption = None,
    output_format: opt.FormatOption = None,
    expected: Annotated[
        Path | None,
        Option(metavar="FILE", help="Who should answer: a table with a column id or name, or a plain list."),
    ] = None,
    jobs: JobsOption = None,
    *,
    reading: Reading,
) -> None:
    """List each undertaking with its versions, verdict, figures and outliers. Confidential."""
    from qis_workbook.supervisor import Intake
    from qis_workbook.supervisor.inbox.receipts import Questions
    from qis_workbook.supervisor.undertakings.expected import read_expected

    suffix = report_suffix(output_format, output)
    if expected:
        read_expected(expected)  # a fault in it is told before the returns are read
    batch = batch_of(paths, reading, [output] if output else [], Questions(), ignoring=expected)
    listed = Intake(batch, read_all(batch, jobs)).register(expected)
    content = deliverable(listed.render(suffix, output and output.parent), output)
    deliver_all([(content, output)], [*batch.sources, expected])
    if output:
        tell(f"Wrote {output}, which is confidential. {listed.summary}")
    verdicts = [Verdict(row["verdict"]) for row in listed.rows if row["versions"]]
    raise typer.Exit(exit_status(verdicts))
