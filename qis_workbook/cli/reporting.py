"""`qis report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qis_workbook.api.reading import read_filing
from qis_workbook.cli import options as opt
from qis_workbook.cli.console import finish, tell
from qis_workbook.cli.sources import load
from qis_workbook.validation.report import tally


def report(
    sources: Annotated[
        list[Path], Argument(metavar="SOURCE...", help="A return. Later sources override earlier ones.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The HTML page to write.")],
    study: opt.StudyOption = None,
    parameters: opt.ParametersOption = None,
    assignments: opt.SetOption = None,
    trust_parameters: opt.TrustOption = False,
    cell_map: opt.MapOption = None,
    decimal: opt.DecimalOption = None,
    date_order: opt.DateOrderOption = None,
) -> None:
    """Show one return on one page: verdict, ratios, waterfall, balance sheet, findings and drill-down."""
    from qis_workbook.supervisor.reporting import save_report

    options = opt.read_options(study, parameters, trust_parameters, cell_map, decimal, date_order)
    filing = load(sources, options, assignments)._filing if assignments else read_filing(sources, options)
    findings = save_report(filing, output)
    tell(f"Wrote {output}: {tally(findings)}.")
    finish(findings)
