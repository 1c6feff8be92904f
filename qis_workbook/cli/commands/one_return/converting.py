"""`qis convert` and `qis impact`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.console import deliver, finish, tell, tell_verdict
from qis_workbook.cli.options import Format
from qis_workbook.cli.sources import load_to_convert
from qis_workbook.cli.summary import summary
from qis_workbook.errors import UsageError
from qis_workbook.pipeline import conversion
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.impact import compare
from qis_workbook.pipeline.options import Reading, paths_among
from qis_workbook.pipeline.saving import on_parameters, save_return
from qis_workbook.validation.report import tally
from qis_workbook.wording import one_line
from qis_workbook.writer.output import check_outputs, write_file
from qis_workbook.writer.reports.formats import printed, render
from qis_workbook.writer.reports.impact import cautions, impact_report

Sources = Annotated[
    list[Path], Argument(metavar="SOURCE...", help="A return, in one or more files; or a recipe.")
]
ToOption = Annotated[str, Option("--to", metavar="STUDY", help="The study to carry the return into.")]


@opt.reads_returns
def convert(
    sources: Sources,
    to: ToOption,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="FILE", help="A workbook; or a .csv or .json file, for the inputs."),
    ],
    assignments: opt.SetOption = None,
    *,
    reading: Reading,
) -> None:
    """Carry a return into another study, and list what could not be carried and what is now needed."""
    target = load_edition(to).definition
    original, answers = load_to_convert(sources, reading, assignments, target)
    filing = conversion.convert(original, target, answers)
    findings = filing.findings()
    save_return(filing, output, [*filing.paths, *paths_among(to)], with_results=False)
    for sentence in on_parameters(filing, are_written=output.suffix.lower() not in (".csv", ".json")):
        tell(sentence)
    tell_verdict(findings, f"Wrote {output}: {tally(findings)}.")
    deliver(summary(filing.calculation), None)
    finish(findings)


@opt.reads_returns
def impact(
    sources: Sources,
    to: ToOption,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="An .html, .xlsx, .json, .csv or .txt file."),
    ] = None,
    output_format: Annotated[
        Format, Option("--format", case_sensitive=False, help="Of what is printed.")
    ] = Format.TEXT,
    assignments: opt.SetOption = None,
    *,
    reading: Reading,
) -> None:
    """Show one firm under two laws: its figures before and after, and what each change does to them."""
    if any(path.is_dir() for path in sources):
        raise UsageError("This shows one firm. For a folder of returns, use `qis aggregate --to STUDY`.")
    target = load_edition(to).definition
    filing, answers = load_to_convert(sources, reading, assignments, target)
    read = [*filing.paths, *paths_among(to)]
    check_outputs([output] if output else [], read)
    comparison = compare(filing, target, answers)
    report = impact_report(comparison)
    if output is not None:
        write_file(output, render(report, output), sources=read)
        tell(f"Wrote {output}: {tally(comparison.findings)}.")
    if output_format is not Format.TEXT:  # rows have no place for them
        for caution in cautions(comparison):
            tell(one_line(caution))
    deliver(printed(report, output_format), None)
    finish(comparison.findings)
