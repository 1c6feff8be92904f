"""`qis sample`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli.console import deliver, tell
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.cli.summary import summary
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.pipeline.samples import sample_of
from qis_workbook.pipeline.saving import save_return
from qis_workbook.writer.output import Holds


def sample(
    study: Annotated[str, Argument(metavar="STUDY", help="A built-in study.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A workbook; or a .csv or .json file, for the inputs."),
    ] = None,
    kind: Annotated[
        str | None,
        Option("--kind", metavar="KIND", help="Which sample, where there are several, such as life."),
    ] = None,
) -> None:
    """Write the completed return of a fictional insurer."""
    inputs = sample_of(study.strip().lower(), kind)
    target = output or Path(f"{inputs.stem}.xlsx")
    filing = read_filing([inputs], Reading())
    save_return(filing, target, filing.paths, with_results=False, holds=Holds.SPECIMEN)
    tell(f"Wrote {target}")
    deliver(summary(filing.calculation), None)
