"""`qis validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of
from qis_workbook.cli.console import deliver_all, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.verdicts import exit_status, verdicts_as_text
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading, paths_among
from qis_workbook.pipeline.reading import examine, read_previous
from qis_workbook.pipeline.saving import require_xlsx_name
from qis_workbook.pipeline.templates import examine_reported
from qis_workbook.writer.records import reports_as_csv, to_json


@opt.reads_returns
def validate(
    paths: PathsArgument,
    annotate: Annotated[
        Path | None, Option("--annotate", metavar="OUT", help="Write the workbook with its findings marked.")
    ] = None,
    previous: opt.PreviousOption = None,
    reported: Annotated[
        bool,
        Option(
            "--reported", help="The files hold any firm's reporting templates, as `export --templates` gives."
        ),
    ] = False,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    jobs: JobsOption = None,
    *,
    reading: Reading,
) -> None:
    """Recalculate submitted returns, and give a verdict and the findings for each."""
    form = opt.chosen_format(output_format, output)
    sources = [*paths, *reading.paths, *paths_among(previous)]
    marked: list[tuple[str | bytes, Path | None]] = []
    notice = None
    if reported:
        if annotate or previous:
            raise UsageError("--annotate and --previous are for returns. Leave them out with --reported.")
        reports = [examine_reported(path, reading) for path in paths]
    elif len(paths) == 1 and not paths[0].is_dir():
        examination = examine(paths[0], reading, read_previous(previous, reading))
        reports = [examination.report]
        if annotate and examination.filing is not None:
            from qis_workbook.pipeline.annotating import annotated  # few runs need it

            require_xlsx_name(annotate)
            content, notice = annotated(examination.report, examination.filing)
            marked.append((content, annotate))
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
    deliver_all([*marked, (text, output)], sources)
    if marked:
        tell(f"Wrote {annotate}. {notice or ''}".strip())
    raise typer.Exit(exit_status(report.verdict for report in reports))
