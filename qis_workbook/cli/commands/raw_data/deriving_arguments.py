"""The arguments that some of the `qis derive` commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

File = Annotated[Path, Argument(metavar="FILE", help="A table in a CSV file or a workbook.")]
CurveOption = Annotated[
    list[str] | None,
    Option(
        "--curve",
        metavar="[CURRENCY=]FILE",
        help="Spot rates, as `qis curve` gives, or EIOPA's workbook. One for each currency.",
    ),
]
FlatRateOption = Annotated[
    list[str] | None,
    Option("--flat-rate", metavar="[CURRENCY=]RATE", help="One rate instead of a curve, such as 3%."),
]
TotalAssetsOption = Annotated[
    float | None,
    Option(metavar="AMOUNT", help="What concentrations are measured against, if not the list's sum."),
]
