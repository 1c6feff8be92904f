"""`qis project`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Argument
from qis_workbook.cli.reports import Destination
from qis_workbook.cli.sources import load


def project(
    sources: opt.Sources,
    plan: Annotated[Path, Argument(metavar="PLAN.toml", help="The business plan.")],
    keys: opt.FiguresOption = None,
    estimate: opt.EstimateOption = False,
    output: opt.ReportOption = None,
    output_format: opt.PrintedOption = Format.TEXT,
    assignments: opt.SetOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Roll a return forward by a business plan: own funds, the SCR and the MCR of each year."""
    from qis_workbook.steering.projection import Projected  # loads pandas
    from qis_workbook.steering.projection_report import cautions, projection_report

    filing = load(sources, reading, assignments)
    destination = Destination(output_format, output, [*filing.paths, plan])
    result = Projected(filing, plan, estimate=estimate)
    findings = [*result.findings, *result.later_findings]
    destination.hand_over(projection_report(result, keys or ()), cautions(result), findings)
