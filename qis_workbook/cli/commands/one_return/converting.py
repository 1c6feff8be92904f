"""`qis convert` and `qis impact`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.console import deliver, finish, tell, tell_verdict
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Option
from qis_workbook.cli.reports import Destination
from qis_workbook.cli.sources import load_both, load_to_convert
from qis_workbook.cli.summary import summary
from qis_workbook.errors import UsageError
from qis_workbook.pipeline import conversion
from qis_workbook.pipeline.catalogue import names_study
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.impact import compare
from qis_workbook.pipeline.options import paths_among
from qis_workbook.pipeline.saving import on_parameters, save_return
from qis_workbook.validation.report import tally
from qis_workbook.writer.reports.impact import cautions, impact_report

ToOption = Annotated[str, Option("--to", metavar="STUDY", help="The study to carry the return into.")]


def convert(
    sources: opt.Sources,
    to: ToOption,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="FILE", help="A workbook; or a .csv or .json file, for the inputs."),
    ],
    assignments: opt.SetOption = None,
    keep: Annotated[
        str, Option("--keep", metavar="KEY,...", help="Figures of the old rules that stay as they are.")
    ] = "",
    clear: Annotated[
        str, Option("--clear", metavar="KEY,...", help="Those that are left blank, to be entered anew.")
    ] = "",
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Carry a return into another study, and list what could not be carried and what is now needed."""
    target = load_edition(to).definition
    original, answers = load_to_convert(sources, reading, assignments, target)
    filing = conversion.convert_for_filing(original, target, answers, keep, clear)
    findings = filing.findings()
    save_return(filing, output, [*filing.paths, *paths_among(to)], with_results=False)
    for sentence in on_parameters(filing, are_written=output.suffix.lower() not in (".csv", ".json")):
        tell(sentence)
    tell_verdict(findings, f"Wrote {output}: {tally(findings)}.")
    deliver(summary(filing.calculation), None)
    finish(findings)


def impact(
    sources: opt.Sources,
    to: Annotated[
        str, Option("--to", metavar="NEW", help="A later return or recipe; or a study, for another law.")
    ],
    output: opt.ReportOption = None,
    output_format: opt.PrintedOption = Format.TEXT,
    assignments: opt.SetOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Show why the figures move, cause by cause: from one return to the next, or from one law to another."""
    if any(path.is_dir() for path in sources):
        raise UsageError("This shows one firm. For a folder of returns, use `qis aggregate --to STUDY`.")
    if names_study(to):
        target = load_edition(to).definition
        filing, answers = load_to_convert(sources, reading, assignments, target)
        destination = Destination(output_format, output, [*filing.paths, *paths_among(to)])
        comparison = compare(filing, target, answers)
        destination.hand_over(impact_report(comparison), cautions(comparison), comparison.findings)

    from qis_workbook.steering import change, change_report

    old, new = load_both(sources, [Path(to)], reading, assignments)
    destination = Destination(output_format, output, [*old.paths, *new.paths])
    moved = change.movement(old, new)
    findings = [*moved.earlier_findings, *moved.comparison.findings]
    destination.hand_over(change_report.change_report(moved), change_report.cautions(moved), findings)
