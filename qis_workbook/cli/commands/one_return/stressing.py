"""`qis stress`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption
from qis_workbook.cli.console import progress_bar
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.cli.reports import Destination
from qis_workbook.cli.sources import load
from qis_workbook.pipeline.processes import available_cores


def stress(
    sources: Annotated[
        list[Path],
        Argument(
            metavar="SOURCE... [SCENARIOS.toml]",
            help="A return or a recipe; and then the scenarios, without which a usual set runs.",
        ),
    ],
    keys: opt.FiguresOption = None,
    until: Annotated[
        str | None, Option("--until", metavar="RATIO", help="Scale each scenario until the ratio is this.")
    ] = None,
    grid: Annotated[
        str | None,
        Option("--grid", metavar="SHOCK,SHOCK", help="Two shocks to cross, such as equity,claims."),
    ] = None,
    estimate: opt.EstimateOption = False,
    output: opt.ReportOption = None,
    output_format: opt.PrintedOption = Format.TEXT,
    assignments: opt.SetOption = None,
    jobs: JobsOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Show what moves of the markets or of the business do to own funds, the SCR and the ratios."""
    from qis_workbook.steering.stress import stressed  # loads pandas
    from qis_workbook.steering.stress_report import cautions, stress_report
    from qis_workbook.steering.workers import Workers

    scenarios = sources[-1] if len(sources) > 1 and sources[-1].suffix.lower() == ".toml" else None
    read = partial(load, sources[:-1] if scenarios else sources, reading, assignments)
    filing, workers = read(), Workers(jobs or available_cores(), read)
    destination = Destination(output_format, output, [*filing.paths, scenarios])
    with progress_bar("Scenarios") as progress:
        result = stressed(
            filing,
            scenarios,
            keys=keys or (),
            until=until,
            grid=grid,
            estimate=estimate,
            progress=progress,
            workers=workers,
        )
    destination.hand_over(stress_report(result), cautions(result), result.findings)
