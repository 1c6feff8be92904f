"""`qis derive assets`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qis_workbook.cli.commands.raw_data.deriving_arguments import (
    CurveOption,
    File,
    FlatRateOption,
    TotalAssetsOption,
)
from qis_workbook.cli.commands.raw_data.deriving_io import Job
from qis_workbook.cli.commands.raw_data.deriving_options import derives


@derives
def assets(
    job: Job,
    file: File,
    details: Annotated[
        Path | None, Argument(metavar="[DETAILS]", help="S.06.02's second table, if it is a file of its own.")
    ] = None,
    funds: Annotated[
        Path | None, Option(metavar="FILE", help="The holdings of funds: the same columns, and fund.")
    ] = None,
    cash_flows: Annotated[
        Path | None, Option(metavar="FILE", help="Cash flows of single assets: id, time or date, and amount.")
    ] = None,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    total_assets: TotalAssetsOption = None,
) -> None:
    """Sort the list of assets (S.06.02) into Solvency II's market and default risk, and its balance sheet.

    The columns go by the template's codes or titles (C0170, C0290), or by the names of `derive credit`.
    Interest rate risk needs a curve: one of these options, or that of --base.
    """
    from qis_workbook.actuarial import derive_assets

    details_table, funds_table, flows_table = (
        path and job.table(path, is_main=False) for path in (details, funds, cash_flows)
    )
    derived = derive_assets(
        job.table(file),
        job.study,
        details=details_table,
        funds=funds_table,
        cash_flows=flows_table,
        curve=job.curves(curve, flat_rate),
        total_assets=total_assets,
        **job.reporting,
    )
    job.hand_over(derived)
