"""`qis validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from qis_workbook.api.reading import ReadOptions, examine
from qis_workbook.api.saving import require_xlsx_name
from qis_workbook.cli import options as opt
from qis_workbook.cli.console import ExitStatus, deliver, harmless, tell
from qis_workbook.cli.options import Format
from qis_workbook.errors import UsageError
from qis_workbook.validation.report import Report, Verdict, tally
from qis_workbook.writer.output import write_file
from qis_workbook.writer.records import reports_as_csv, to_json

_STATUS = {
    Verdict.ACCEPTED: ExitStatus.SOUND,
    Verdict.REJECTED: ExitStatus.FINDINGS,
    Verdict.UNREADABLE: ExitStatus.UNUSABLE,
}


def validate(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Returns, or folders of them.")],
    annotate: Annotated[
        Path | None, Option("--annotate", metavar="OUT", help="Write the workbook with its findings marked.")
    ] = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    study: opt.StudyOption = None,
    parameters: opt.ParametersOption = None,
    trust_parameters: opt.TrustOption = False,
    cell_map: opt.MapOption = None,
    decimal: opt.DecimalOption = None,
    date_order: opt.DateOrderOption = None,
) -> None:
    """Recalculate submitted returns, and give a verdict and the findings for each."""
    form = opt.chosen_format(output_format, output)
    options = opt.read_options(study, parameters, trust_parameters, cell_map, decimal, date_order)
    reports = (
        [_annotate(paths, annotate, options)]
        if annotate
        else [examine(path, options).report for path in paths]
    )
    if form is Format.JSON:
        text = to_json([report.to_dict() for report in reports])
    else:
        text = reports_as_csv(reports) if form is Format.CSV else "".join(map(_in_full, reports))
    deliver(text, output, [*paths, parameters, cell_map])
    raise typer.Exit(max(_STATUS[report.verdict] for report in reports))


def _in_full(report: Report) -> str:
    lines = [*map(str, report.findings), f"{report.file}: {report.verdict} ({tally(report.findings)})"]
    return harmless("\n".join(lines)) + "\n"


def _annotate(paths: list[Path], target: Path, options: ReadOptions) -> Report:
    from qis_workbook.api.annotating import annotated  # loads openpyxl

    if len(paths) > 1 or paths[0].is_dir():
        raise UsageError("--annotate marks one return at a time. Name a single file.")
    require_xlsx_name(target)
    examination = examine(paths[0], options)
    if examination.filing is not None:
        content, notice = annotated(examination.report, examination.filing)
        write_file(target, content, sources=examination.filing.paths)
        tell(f"Wrote {target}. {notice or ''}".strip())
    return examination.report
