"""`qis derive`: inputs of a study, worked out from raw tables."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from qis_workbook.api.returns import Return
from qis_workbook.cli import options as opt
from qis_workbook.cli.deriving_io import SheetOption, chosen_study, hand_over, table_file
from qis_workbook.cli.sources import load
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading

if TYPE_CHECKING:
    from qis_workbook.actuarial.curves.quotes import CurveSource

derive = Typer(no_args_is_help=True, help="Work out a study's inputs from raw data, as a source for `fill`.")


class Approach(StrEnum):
    CURVE = "curve"
    DURATION = "duration"


class Timing(StrEnum):
    END = "end"
    MIDDLE = "middle"


class ReservingMethod(StrEnum):
    MACK = "mack"
    BOOTSTRAP = "bootstrap"


File = Annotated[Path, Argument(metavar="FILE", help="A table in a CSV file or a workbook.")]
StudyOption = Annotated[
    str | None, Option("--study", metavar="STUDY", help="The study to give inputs of. Without it: workings.")
]
CurveOption = Annotated[
    Path | None, Option("--curve", metavar="FILE", help="Spot rates to discount with, as `qis curve` gives.")
]
FlatRateOption = Annotated[
    str | None, Option("--flat-rate", metavar="RATE", help="One rate to discount with, such as 3%.")
]
SegmentOption = Annotated[
    str | None, Option("--segment", metavar="NAME", help="The segment of rows that name none.")
]
NetShareOption = Annotated[
    str | None,
    Option(
        "--net-share", metavar="SHARE", help="Net over gross, where the table has nothing net, such as 80%."
    ),
]
TimingOption = Annotated[
    Timing, Option("--timing", case_sensitive=False, help="When, within its year, an amount is paid.")
]
BaseOption = Annotated[
    Path | None,
    Option("--base", metavar="RETURN", help="PFS and QIS1: the return whose risk groups the segments name."),
]
WorkingsOption = Annotated[
    Path | None, Option("--workings", metavar="FILE", help="Also write the figures behind the inputs.")
]


def _curve(path: Path | None, flat_rate: str | None, decimal: opt.Decimal | None) -> CurveSource | None:
    from qis_workbook.actuarial.curves.quotes import flat_rate_of

    if flat_rate is None:
        return None if path is None else table_file(path, None, decimal)
    if path is not None:
        raise UsageError("--curve and --flat-rate each say what to discount with. Give one of them.")
    return flat_rate_of(flat_rate)


def _base(path: Path | None, study: str | None, parameters: Path | None) -> Return | None:
    return None if path is None else Return(load([path], Reading(study, parameters)))


@derive.command()
def provisions(
    file: File,
    study: StudyOption = None,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    approach: Annotated[
        Approach, Option(case_sensitive=False, help="The full curve, or its rate at each segment's duration.")
    ] = Approach.CURVE,
    timing: TimingOption = Timing.END,
    segment: SegmentOption = None,
    net_share: NetShareOption = None,
    base: BaseOption = None,
    parameters: opt.ParametersOption = None,
    workings: WorkingsOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    sheet: SheetOption = None,
    decimal: opt.DecimalOption = None,
) -> None:
    """Value cash flows or policies. The columns say what the table holds.

    \b
    segment, time, amount: best estimates and durations
    segment, simulation, time, amount: percentiles too
    segment, best_estimate, surrender_value: surrender values and their excess
    side, time, amount: the interest scenario of assets and liabilities
    """
    from qis_workbook.actuarial import derive_provisions

    derived = derive_provisions(
        table_file(file, sheet, decimal),
        chosen_study(study, parameters),
        curve=_curve(curve, flat_rate, decimal),
        approach=approach.value,
        timing=timing.value,
        segment=segment,
        net_share=net_share,
        base=_base(base, study, parameters),
    )
    hand_over(derived, output_format, output, workings, [file, curve, base, parameters])


@derive.command()
def risk_margin(
    file: File,
    study: StudyOption = None,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    scr: Annotated[
        float | None, Option(metavar="AMOUNT", help="Today's SCR, for a table of best estimates alone.")
    ] = None,
    cost_of_capital: Annotated[
        str | None, Option(metavar="RATE", help="Where the study has no such parameter. By default 6%.")
    ] = None,
    segment: SegmentOption = None,
    base: BaseOption = None,
    parameters: opt.ParametersOption = None,
    workings: WorkingsOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    sheet: SheetOption = None,
    decimal: opt.DecimalOption = None,
) -> None:
    """Work out the cost-of-capital margin.

    The table has a row for each segment and time (0, 1, 2 and so on), with the scr of every year; or with
    that of year 0, which then runs off with the best_estimate.
    """
    from qis_workbook.actuarial import derive_risk_margin

    derived = derive_risk_margin(
        table_file(file, sheet, decimal),
        chosen_study(study, parameters),
        curve=_curve(curve, flat_rate, decimal),
        scr=scr,
        cost_of_capital=cost_of_capital,
        segment=segment,
        base=_base(base, study, parameters),
    )
    hand_over(derived, output_format, output, workings, [file, curve, base, parameters])


@derive.command()
def credit(
    file: File,
    study: StudyOption = None,
    total_assets: Annotated[
        float | None,
        Option(metavar="AMOUNT", help="What concentrations are measured against, if not the list's sum."),
    ] = None,
    parameters: opt.ParametersOption = None,
    workings: WorkingsOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    sheet: SheetOption = None,
    decimal: opt.DecimalOption = None,
) -> None:
    """Sort a list of exposures into credit, spread, concentration and default inputs.

    The table has the columns counterparty, type, value, rating and duration, and may have more.
    """
    from qis_workbook.actuarial import derive_credit

    derived = derive_credit(
        table_file(file, sheet, decimal), chosen_study(study, parameters), total_assets=total_assets
    )
    hand_over(derived, output_format, output, workings, [file, parameters])


@derive.command()
def reserves(
    file: File,
    study: StudyOption = None,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    method: Annotated[
        ReservingMethod, Option(case_sensitive=False, help="Which of the two gives the inputs.")
    ] = ReservingMethod.MACK,
    incremental: Annotated[
        bool, Option("--incremental", help="The amounts are yearly payments, not cumulative.")
    ] = False,
    timing: TimingOption = Timing.MIDDLE,
    segment: SegmentOption = None,
    net_share: NetShareOption = None,
    simulations: Annotated[int, Option(metavar="N", help="Of the bootstrap.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", help="Of the bootstrap's random numbers.")] = 1,
    workings: WorkingsOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    sheet: SheetOption = None,
    decimal: opt.DecimalOption = None,
) -> None:
    """Project triangles of paid claims, by Mack's chain ladder and by the bootstrap.

    The table has the columns origin, development and amount; or origin, and one for each development year.
    """
    from qis_workbook.actuarial import derive_reserves

    derived = derive_reserves(
        table_file(file, sheet, decimal),
        study,
        curve=_curve(curve, flat_rate, decimal),
        method=method.value,
        incremental=incremental,
        timing=timing.value,
        segment=segment,
        net_share=net_share,
        simulations=simulations,
        seed=seed,
    )
    hand_over(derived, output_format, output, workings, [file, curve])
