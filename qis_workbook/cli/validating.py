"""`qis validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of
from qis_workbook.cli.console import ExitStatus, deliver, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.verdicts import verdicts_as_text
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import examine
from qis_workbook.pipeline.saving import require_xlsx_name
from qis_workbook.validation.report import Report, Verdict
from qis_workbook.writer.output import write_file
from qis_workbook.writer.records import reports_as_csv, to_json

_STATUS = {
    Verdict.ACCEPTED: ExitStatus.SOUND,
    Verdict.REJECTED: ExitStatus.FINDINGS,
    Verdict.UNREADABLE: ExitStatus.UNUSABLE,
}


@opt.reads_returns
def validate(
    paths: PathsArgument,
    annotate: Annotated[
        Path | None, Option("--annotate", metavar="OUT", help="Write the workbook with its findings marked.")
    ] = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    jobs: JobsOption = None,
    *,
    reading: Reading,
) -> None:
    """Recalculate submitted returns, and give a verdict and the findings for each."""
    form = opt.chosen_format(output_format, output)
    if annotate:
        reports = [_annotate(paths, annotate, reading)]
    elif len(paths) == 1 and not paths[0].is_dir():
        reports = [examine(paths[0], reading).report]
    else:
        with batch_of(paths, reading, jobs, [output] if output else []) as batch:
            reports = batch.reports()
    if form is Format.JSON:
        text = to_json([report.to_dict() for report in reports])
    else:
        text = reports_as_csv(reports) if form is Format.CSV else verdicts_as_text(reports, set(paths))
    deliver(text, output, [*paths, *reading.paths])
    raise typer.Exit(max(_STATUS[report.verdict] for report in reports))


def _annotate(paths: list[Path], target: Path, reading: Reading) -> Report:
    from qis_workbook.pipeline.annotating import annotated  # loads openpyxl

    if len(paths) > 1 or paths[0].is_dir():
        raise UsageError("--annotate marks one return at a time. Name a single file.")
    require_xlsx_name(target)
    examination = examine(paths[0], reading)
    if examination.filing is not None:
        content, notice = annotated(examination.report, examination.filing)
        write_file(target, content, sources=examination.filing.paths)
        tell(f"Wrote {target}. {notice or ''}".strip())
    return examination.report
