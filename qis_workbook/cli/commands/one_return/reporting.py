"""`qis report`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.console import finish, tell
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.cli.sources import load
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.pipeline.saving import save_report
from qis_workbook.validation.report import tally


def report(
    sources: Annotated[
        list[Path], Argument(metavar="SOURCE...", help="A return. Later sources override earlier ones.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The HTML page to write.")],
    assignments: opt.SetOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Show one return on one page: verdict, ratios, waterfall, balance sheet, findings and drill-down."""
    filing = load(sources, reading, assignments) if assignments else read_filing(sources, reading)
    findings = filing.findings()
    save_report(filing, findings, output)
    tell(f"Wrote {output}: {tally(findings)}.")
    finish(findings)
