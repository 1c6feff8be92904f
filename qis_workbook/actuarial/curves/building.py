"""From swap or spot rates to a table of spot rates, forward rates and discount factors."""

from typing import Literal, get_args

import numpy as np
import pandas as pd

from qis_workbook.actuarial.common import arguments
from qis_workbook.actuarial.common.arguments import Fraction
from qis_workbook.actuarial.common.request import Request
from qis_workbook.actuarial.curves import fitting
from qis_workbook.actuarial.curves.discounting import SpotRates, discount_factors
from qis_workbook.actuarial.curves.illiquidity import illiquidity
from qis_workbook.actuarial.curves.quotes import LONGEST_MATURITY, Quotes, RateSource, doubts, read_quotes
from qis_workbook.actuarial.curves.shocks import Shocks
from qis_workbook.api.study import StudyChoice
from qis_workbook.errors import UsageError

Method = Literal["constant-forward", "smith-wilson"]

DEFAULT_UFR, DEFAULT_ALPHA = 0.042, 0.1
"""Those of CEIOPS' worked examples of the method."""


def curve(
    rates: RateSource,
    method: Method = "constant-forward",
    *,
    years: int = 100,
    quotes: Literal["swap", "spot"] | None = None,
    coupons_per_year: int = 1,
    credit_adjustment: Fraction = 0.0,
    ufr: Fraction | None = None,
    alpha: float | None = None,
    illiquidity_premium: Fraction | None = None,
    illiquidity_cutoff: float | None = None,
    illiquidity_bucket: int | str | None = None,
    study: StudyChoice | None = None,
    points_per_year: int = 1,
) -> pd.DataFrame:
    """The columns `maturity`, `spot`, `forward` and `discount`, with rates annually compounded.

    `rates` has the columns `maturity` and `rate`, or is a series by maturity. They are par swap rates,
    unless their heading or `quotes` says `spot`. With a `study`, its shocked spot rates are added.
    `attrs["notes"]` of the result says what was assumed.
    """
    arguments.one_of(method, "The method", get_args(Method))
    arguments.one_of(points_per_year, "The number of points a year", (1, 2, 4, 12))
    count = arguments.whole(years, "The number of years", 1, LONGEST_MATURITY) * points_per_year
    premium = illiquidity(illiquidity_premium, illiquidity_cutoff, illiquidity_bucket, study)
    deduction = arguments.fraction(credit_adjustment, "The credit adjustment, which is deducted,", 0, 0.02)

    given = read_quotes(rates)
    instruments = _instruments(given, quotes, coupons_per_year, deduction)
    basic = _fitted(given, instruments, method, ufr, alpha)

    times = np.arange(1, count + 1) / points_per_year
    spots = basic(times) + premium(times)
    discounts = discount_factors(times, spots)
    forwards = (np.append(1, discounts[:-1]) / discounts) ** points_per_year - 1
    maturities = times.astype(int) if points_per_year == 1 else times
    table = pd.DataFrame({"maturity": maturities, "spot": spots, "forward": forwards, "discount": discounts})
    notes = [*given.rows.notes, *doubts(times, spots)]
    request = Request(study)
    if request.target:
        shocks: Shocks | None = request.ask("shocks", basic)
        if shocks is None:
            raise UsageError(f"{request.target.name} has no interest rate shocks. Choose another study.")
        for name, shocked in shocks.curves.items():
            table[f"spot_{name}"] = shocked(times) + premium(times)
        notes += shocks.notes(basic(times))
    table.attrs["notes"] = list(request.derivation(table, notes).notes)
    return table


def _instruments(
    given: Quotes, kind: str | None, coupons_per_year: int, deduction: float
) -> list[fitting.Instrument]:
    arguments.one_of(kind or "swap", "The kind of quotes", ("swap", "spot"))
    arguments.one_of(coupons_per_year, "The number of coupons a year", (1, 2, 4, 12))
    rows = given.rows
    if kind and given.kind and kind != given.kind:
        raise UsageError(f"{rows.name} heads its rates as {given.kind} rates, not {kind} rates. Mend one.")
    pairs = zip(rows.frame["maturity"], rows.frame["rate"] - deduction, strict=True)
    if (kind or given.kind) == "spot":
        if coupons_per_year != 1:
            raise UsageError("Spot rates have no coupons. Give them annually compounded.")
        return [fitting.zero_coupon_bond(maturity, rate) for maturity, rate in pairs]

    periods = rows.frame["maturity"] * coupons_per_year
    is_between = ((periods - periods.round()).abs() > 1e-3) | (periods < 0.5)
    rows.refuse(
        is_between | periods.round().mask(is_between).duplicated(),
        "maturity",
        f"A swap must end on a coupon date of its own, and there are {coupons_per_year} a year. "
        "Delete the row, or give the right --coupons-per-year.",
    )
    rows.settle()
    return [fitting.par_swap(maturity, rate, coupons_per_year) for maturity, rate in pairs]


def _fitted(
    given: Quotes,
    instruments: list[fitting.Instrument],
    method: Method,
    ufr: Fraction | None,
    alpha: float | None,
) -> SpotRates:
    if method == "smith-wilson":
        if ufr is None:
            given.rows.notes.append(f"The ultimate forward rate is taken as {DEFAULT_UFR:.1%}.")
        if alpha is None:
            given.rows.notes.append(f"Alpha is taken as {DEFAULT_ALPHA}.")
        return fitting.smith_wilson(
            instruments,
            arguments.fraction(DEFAULT_UFR if ufr is None else ufr, "The ultimate forward rate", -0.02, 0.2),
            arguments.within(DEFAULT_ALPHA if alpha is None else alpha, "Alpha", 0.01, 2),
        )
    if ufr is not None or alpha is not None:
        raise UsageError("Only the method smith-wilson has an ultimate forward rate and an alpha. Choose it.")
    try:
        return fitting.constant_forward(instruments)
    except fitting.UnpricedError as error:
        message = "No plausible forward rate leads from the shorter rates to this one. Check it and them."
        given.rows.fail(given.rows.frame.index[error.position], "rate", message)
