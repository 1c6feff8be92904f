"""`qis allocate`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Option
from qis_workbook.cli.reports import Destination
from qis_workbook.cli.sources import load


def allocate(
    sources: opt.Sources,
    trade: Annotated[
        Path | None,
        Option(
            "--trade", metavar="FILE", help="Rows to add to a recipe's list of assets. A sale is negative."
        ),
    ] = None,
    output: opt.ReportOption = None,
    output_format: opt.PrintedOption = Format.TEXT,
    assignments: opt.SetOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Show what uses the capital: the SCR by risk, line of business, counterparty and asset."""
    from qis_workbook.steering.allocation import allocated  # loads pandas
    from qis_workbook.steering.allocation_report import allocation_report, cautions

    filing = load(sources, reading, assignments)
    destination = Destination(output_format, output, [*filing.paths, trade])
    how = reading.conventions
    table = {"file": trade, "decimal": how.decimal, "date_order": how.date_order, "encoding": how.encoding}
    result = allocated(filing, trade and {name: value for name, value in table.items() if value})
    told = [*cautions(result), *([*result.trade.cautions(), *result.trade.outcome()] if result.trade else [])]
    destination.hand_over(allocation_report(result), told, result.findings)
