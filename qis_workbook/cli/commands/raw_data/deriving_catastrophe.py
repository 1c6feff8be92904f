"""`qis derive catastrophe`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from qis_workbook.cli.commands.raw_data.deriving_io import Job
from qis_workbook.cli.commands.raw_data.deriving_options import derives


@derives
def catastrophe(
    job: Job,
    file: Annotated[
        Path, Argument(metavar="SUMS", help="A table of peril, region, zone, fire, marine and motor.")
    ],
) -> None:
    """Exposures and specified losses of natural catastrophes, from sums insured by zone.

    A zone goes by its number in the law. Without a peril, a row counts for each peril of its region.
    """
    from qis_workbook import actuarial

    job.hand_over(actuarial.derive_catastrophe(job.table(file), job.study, **job.reporting))
