"""`qis curve`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.commands.raw_data.deriving_io import Job
from qis_workbook.cli.commands.raw_data.deriving_options import FOR_RETURN, derives_from_rates
from qis_workbook.cli.commands.raw_data.deriving_text import table_as
from qis_workbook.errors import UsageError


class Method(StrEnum):
    CONSTANT_FORWARD = "constant-forward"
    SMITH_WILSON = "smith-wilson"


class Quotes(StrEnum):
    SWAP = "swap"
    SPOT = "spot"


_ADJUSTING = "Adjustments"


@derives_from_rates
def curve(
    job: Job,
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="A table with the columns maturity and rate, or EIOPA's monthly workbook."
        ),
    ],
    method: Annotated[
        Method, Option(case_sensitive=False, help="How to interpolate and extrapolate.")
    ] = Method.CONSTANT_FORWARD,
    years: Annotated[
        int | None, Option(metavar="N", help="The longest maturity to give. By default 100, or EIOPA's.")
    ] = None,
    currency: Annotated[
        str | None, Option(metavar="CODE", help="Which of EIOPA's curves to take. By default the return's.")
    ] = None,
    ufr: Annotated[
        str | None, Option(metavar="RATE", help="Smith-Wilson: the ultimate forward rate. By default 4.2%.")
    ] = None,
    alpha: Annotated[
        str | None, Option(metavar="A|search", help="Smith-Wilson: the speed of convergence. By default 0.1.")
    ] = None,
    convergence_point: Annotated[
        float | None,
        Option(
            metavar="YEARS", help="For --alpha search. By default 40 after the last rate, and at least 60."
        ),
    ] = None,
    quotes: Annotated[
        Quotes | None,
        Option(case_sensitive=False, help="What the rates are. Par swaps, unless their heading is spot."),
    ] = None,
    coupons_per_year: Annotated[int, Option(metavar="N", help="Of the swaps: 1, 2, 4 or 12.")] = 1,
    points_per_year: Annotated[int, Option(metavar="N", help="Of the result: 1, 2, 4 or 12.")] = 1,
    credit_adjustment: Annotated[
        str, Option(metavar="RATE", help="Deducted from each rate, such as 10bp.", rich_help_panel=_ADJUSTING)
    ] = "0",
    volatility_adjustment: Annotated[
        bool,
        Option("--volatility-adjustment", help="Take EIOPA's rates with it.", rich_help_panel=_ADJUSTING),
    ] = False,
    illiquidity_premium: Annotated[
        str | None,
        Option(metavar="RATE", help="Such as 53bp; or EUR or GBP for QIS5's.", rich_help_panel=_ADJUSTING),
    ] = None,
    illiquidity_cutoff: Annotated[
        float | None,
        Option(metavar="YEARS", help="After this, it runs off in five years.", rich_help_panel=_ADJUSTING),
    ] = None,
    illiquidity_bucket: Annotated[
        str | None,
        Option(metavar="100|75|50", help="The percentage of it that counts.", rich_help_panel=_ADJUSTING),
    ] = None,
    term_structure: Annotated[
        str | None,
        Option(
            metavar="CURRENCY",
            help="Give the inputs of the study's term-structure sheet instead.",
            rich_help_panel=FOR_RETURN,
        ),
    ] = None,
    column: Annotated[
        str,
        Option(metavar="first|second|third", help="The column of that sheet.", rich_help_panel=FOR_RETURN),
    ] = "first",
    chart: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the curve, as .xlsx or .svg.")
    ] = None,
) -> None:
    """Build a curve of spot rates, forward rates and discount factors from swap or spot rates.

    With --study, its shocked spot rates are added.
    """
    from qis_workbook import actuarial
    from qis_workbook.actuarial.curves.chart import curve_picture, curve_workbook

    drawings = {".xlsx": curve_workbook, ".svg": curve_picture}
    if chart is not None and chart.suffix.lower() not in drawings:
        raise UsageError(f"A chart is a workbook or a picture. End {chart} in .xlsx or .svg.")
    chosen, form = job.study, opt.chosen_format(job.output_format, job.output)
    if term_structure is not None and chosen is None:
        raise UsageError("The term-structure sheet is a study's. Choose one with --study.")
    if term_structure is not None and illiquidity_premium is not None:
        raise UsageError(
            "The term-structure sheet takes rates without the illiquidity premium. Leave it out."
        )
    if currency and term_structure and currency.upper() != term_structure.upper():
        raise UsageError("--currency and --term-structure name different currencies. Leave out --currency.")
    reported_in = None if job.base is None else job.base.inputs.get("general.currency")

    table = actuarial.curve(
        job.table(file),
        method.value,
        years=years,
        quotes=quotes.value if quotes else None,
        coupons_per_year=coupons_per_year,
        points_per_year=points_per_year,
        credit_adjustment=credit_adjustment,
        ufr=ufr,
        alpha=alpha,
        convergence_point=convergence_point,
        currency=currency or term_structure or str(reported_in or ""),
        volatility_adjustment=volatility_adjustment,
        illiquidity_premium=illiquidity_premium,
        illiquidity_cutoff=illiquidity_cutoff,
        illiquidity_bucket=illiquidity_bucket,
        study=chosen if term_structure is None else None,
    )
    drawn = [(drawings[chart.suffix.lower()](table), chart)] if chart else []
    if chosen is None or term_structure is None:
        job.deliver(table_as(form, table), table.attrs["notes"], *drawn)
        return
    inputs = actuarial.derive_term_structure(
        table, chosen, currency=term_structure, column=column, base=job.base, date=job.date
    )
    job.hand_over(replace(inputs, notes=tuple(dict.fromkeys([*table.attrs["notes"], *inputs.notes]))), *drawn)
