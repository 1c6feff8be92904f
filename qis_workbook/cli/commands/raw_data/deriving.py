"""`qis derive`: inputs of a study, worked out from raw tables."""

from enum import StrEnum
from typing import Annotated

from typer import Option, Typer

from qis_workbook.cli.commands.raw_data.deriving_arguments import (
    CurveOption,
    File,
    FlatRateOption,
    TotalAssetsOption,
)
from qis_workbook.cli.commands.raw_data.deriving_assets import assets
from qis_workbook.cli.commands.raw_data.deriving_catastrophe import catastrophe
from qis_workbook.cli.commands.raw_data.deriving_io import Job, by_name
from qis_workbook.cli.commands.raw_data.deriving_options import derives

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


class Period(StrEnum):
    YEAR = "year"
    HALF_YEAR = "half-year"
    QUARTER = "quarter"
    MONTH = "month"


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
    Timing, Option("--timing", case_sensitive=False, help="When, within its period, an amount is paid.")
]


@derive.command()
@derives
def provisions(
    job: Job,
    file: File,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    approach: Annotated[
        Approach, Option(case_sensitive=False, help="The full curve, or its rate at each segment's duration.")
    ] = Approach.CURVE,
    timing: TimingOption = Timing.END,
    segment: SegmentOption = None,
    net_share: NetShareOption = None,
) -> None:
    """Value cash flows or policies. The columns say what the table holds.

    \b
    segment, time, amount: best estimates and durations
    segment, simulation, time, amount: percentiles too
    segment, best_estimate, surrender_value: surrender values and their excess
    side, time, amount: the interest scenario of assets and liabilities

    A time may be a calendar year, or a column date may stand in its place.
    """
    from qis_workbook.actuarial import derive_provisions

    derived = derive_provisions(
        job.table(file),
        job.study,
        curve=job.curves(curve, flat_rate),
        approach=approach.value,
        timing=timing.value,
        segment=segment,
        net_share=net_share,
        **job.reporting,
    )
    job.hand_over(derived)


@derive.command()
@derives
def risk_margin(
    job: Job,
    file: File,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    scr: Annotated[
        float | None, Option(metavar="AMOUNT", help="Today's SCR, for a table of best estimates alone.")
    ] = None,
    cost_of_capital: Annotated[
        str | None, Option(metavar="RATE", help="Where the study has no such parameter. By default 6%.")
    ] = None,
    segment: SegmentOption = None,
) -> None:
    """Work out the cost-of-capital margin.

    The table has a row for each segment and time (0, 1, 2 and so on), with the scr of every year; or with
    that of year 0, which then runs off with the best_estimate.
    """
    from qis_workbook.actuarial import derive_risk_margin

    derived = derive_risk_margin(
        job.table(file),
        job.study,
        curve=job.curves(curve, flat_rate),
        scr=scr,
        cost_of_capital=cost_of_capital,
        segment=segment,
        **job.reporting,
    )
    job.hand_over(derived)


@derive.command()
@derives
def credit(
    job: Job,
    file: File,
    total_assets: TotalAssetsOption = None,
) -> None:
    """Sort a list of exposures into credit, spread, concentration and default inputs.

    The table has the columns counterparty, type, value, rating and duration, and may have more.
    """
    from qis_workbook.actuarial import derive_credit

    derived = derive_credit(job.table(file), job.study, total_assets=total_assets, **job.reporting)
    job.hand_over(derived)


@derive.command()
@derives
def reserves(
    job: Job,
    file: File,
    curve: CurveOption = None,
    flat_rate: FlatRateOption = None,
    method: Annotated[
        ReservingMethod, Option(case_sensitive=False, help="Which of the two gives the inputs.")
    ] = ReservingMethod.MACK,
    incremental: Annotated[
        bool, Option("--incremental", help="The amounts are the payments of each period.")
    ] = False,
    cumulative: Annotated[
        bool, Option("--cumulative", help="The amounts are cumulative, however much they fall.")
    ] = False,
    development: Annotated[
        Period | None,
        Option(case_sensitive=False, help="What development 1, 2, 3 counts, if no heading says."),
    ] = None,
    tail: Annotated[
        list[str] | None,
        Option(metavar="[SEGMENT=]FACTOR|fit", help="Development after the last period, such as 1.05."),
    ] = None,
    timing: TimingOption = Timing.MIDDLE,
    segment: SegmentOption = None,
    net_share: NetShareOption = None,
    simulations: Annotated[int, Option(metavar="N", help="Of the bootstrap.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", help="Of the bootstrap's random numbers.")] = 1,
) -> None:
    """Project triangles of paid claims, by Mack's chain ladder and by the bootstrap.

    The table has the columns origin, development and amount; or origin, and one for each development period.
    """
    from qis_workbook.actuarial import derive_reserves

    derived = derive_reserves(
        job.table(file),
        job.study,
        curve=job.curves(curve, flat_rate),
        method=method.value,
        incremental=incremental,
        cumulative=cumulative,
        development=development.value if development else None,
        tail=by_name(tail, "--tail"),
        timing=timing.value,
        segment=segment,
        net_share=net_share,
        simulations=simulations,
        seed=seed,
        **job.reporting,
    )
    job.hand_over(derived)


derive.command()(assets)
derive.command()(catastrophe)
