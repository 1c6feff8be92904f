"""`qis validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of
from qis_workbook.cli.console import deliver, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.verdicts import exit_status, verdicts_as_text
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading, paths_among
from qis_workbook.pipeline.reading import Examination, examine, read_previous
from qis_workbook.pipeline.saving import require_xlsx_name
from qis_workbook.writer.output import write_file
from qis_workbook.writer.records import reports_as_csv, to_json


@opt.reads_returns
def validate(
    paths: PathsArgument,
    annotate: Annotated[
        Path | None, Option("--annotate", metavar="OUT", help="Write the workbook with its findings marked.")
    ] = None,
    previous: opt.PreviousOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    jobs: JobsOption = None,
    *,
    reading: Reading,
) -> None:
    """Recalculate submitted returns, and give a verdict and the findings for each."""
    form = opt.chosen_format(output_format, output)
    sources = [*paths, *reading.paths, *paths_among(previous)]
    if len(paths) == 1 and not paths[0].is_dir():
        examination = examine(paths[0], reading, read_previous(previous, reading))
        reports = [examination.report]
        if annotate:
            _annotate(examination, annotate, sources)
    elif annotate or previous:
        raise UsageError(
            f"{'--annotate' if annotate else '--previous'} takes one return at a time. Name a single file."
        )
    else:
        with batch_of(paths, reading, jobs, [output] if output else []) as batch:
            reports = batch.reports()
    if form is Format.JSON:
        text = to_json([report.to_dict() for report in reports])
    else:
        text = reports_as_csv(reports) if form is Format.CSV else verdicts_as_text(reports, set(paths))
    deliver(text, output, sources)
    raise typer.Exit(exit_status(report.verdict for report in reports))


def _annotate(examination: Examination, target: Path, sources: list[Path]) -> None:
    from qis_workbook.pipeline.annotating import annotated  # loads openpyxl

    require_xlsx_name(target)
    if examination.filing is not None:
        content, notice = annotated(examination.report, examination.filing)
        write_file(target, content, sources=sources)
        tell(f"Wrote {target}. {notice or ''}".strip())
