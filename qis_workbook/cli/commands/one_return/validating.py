"""`qis validate`."""

import sys
from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of, read_all, read_filings
from qis_workbook.cli.console import deliver_all, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Option
from qis_workbook.cli.verdicts import exit_status, verdicts_as_text
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import paths_among
from qis_workbook.pipeline.reading import examine, read_previous
from qis_workbook.pipeline.saving import require_xlsx_name
from qis_workbook.writer.records import reports_as_csv, to_json


def validate(
    paths: PathsArgument,
    annotate: Annotated[
        Path | None,
        Option(
            "--annotate",
            metavar="OUT",
            help="Write the workbook with its findings marked; for many, into this folder.",
        ),
    ] = None,
    previous: opt.PreviousOption = None,
    reported: Annotated[
        bool,
        Option(
            "--reported",
            help="The files are any firm's filings: XBRL, or templates as a workbook or as rows.",
        ),
    ] = False,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    jobs: JobsOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Recalculate submitted returns, and give a verdict and the findings for each."""
    form = opt.chosen_format(output_format, output)
    sources = [*paths, *reading.paths, *paths_among(previous)]
    marked: list[tuple[str | bytes, Path | None]] = []
    remarks: list[str] = []
    if reported:
        if annotate or previous:
            raise UsageError("--annotate and --previous are for returns. Leave them out with --reported.")
        received, sources = read_filings(paths, reading, output)
        reports = [each.report for each in received]
    elif len(paths) == 1 and not paths[0].is_dir() and paths[0].suffix.lower() != ".zip":
        examination = examine(paths[0], reading, read_previous(previous, reading))
        reports = [examination.report]
        if annotate and examination.filing is not None:
            from qis_workbook.pipeline.annotating import annotated  # few runs need it

            require_xlsx_name(annotate)
            content, notice = annotated(examination.report, examination.filing)
            marked.append((content, annotate))
            remarks.append(f"Wrote {annotate}. {notice or ''}".strip())
    elif previous:
        raise UsageError("--previous takes one return at a time. Name a single file.")
    else:
        from qis_workbook.supervisor import Intake
        from qis_workbook.supervisor.inbox.marked_copies import MarkedCopies
        from qis_workbook.supervisor.inbox.receipts import Questions

        batch = batch_of(paths, reading, [output] if output else [], Questions(marks=annotate is not None))
        copies = MarkedCopies(annotate, batch.files, paths) if annotate else None
        receipts = read_all(batch, jobs)
        intake = Intake(batch, receipts)
        reports, remarks, sources = intake.reports, intake.resubmissions, batch.sources
        if copies:
            marked += copies.outputs(receipts)
            remarks += copies.remarks(receipts)
    if form is Format.JSON:
        text = to_json([report.to_dict() for report in reports])
    else:
        text = reports_as_csv(reports) if form is Format.CSV else verdicts_as_text(reports, set(paths))
    deliver_all([*marked, (text, output)], sources)
    for remark in remarks:
        tell(remark)
    sys.exit(exit_status(report.verdict for report in reports))
