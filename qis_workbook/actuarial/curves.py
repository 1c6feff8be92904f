"""From swap or spot rates to a table of spot rates, forward rates and discount factors."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from qis_workbook.actuarial import arguments, fitting
from qis_workbook.actuarial.arguments import Fraction
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.discounting import Floats, SpotRates, discount_factors
from qis_workbook.actuarial.keys import keys_of
from qis_workbook.actuarial.quotes import LONGEST_MATURITY, Quotes, RateSource, read_curve, read_quotes
from qis_workbook.api.study import StudyChoice
from qis_workbook.errors import UsageError

Method = Literal["constant-forward", "smith-wilson"]

DEFAULT_UFR, DEFAULT_ALPHA = 0.042, 0.1
"""Those of CEIOPS' worked examples of the method. 4.2% is also QIS5's rate for the euro."""

# From the QIS5 workshop slides: the premium at the end of 2009 and its last full year, by currency.
_QIS5_PREMIUMS = {"EUR": (0.0053, 15), "GBP": (0.0082, 30)}
_RUN_OFF_YEARS = 5
_BUCKETS = {"100": 1.0, "75": 0.75, "50": 0.5, "0": 0.0}


@dataclass(frozen=True)
class _Illiquidity:
    premium: float
    cutoff: float

    def at(self, times: Floats) -> Floats:
        return self.premium * np.clip(1 - (times - self.cutoff) / _RUN_OFF_YEARS, 0, 1)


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
    shocks: StudyChoice | None = None,
    points_per_year: int = 1,
) -> pd.DataFrame:
    """The columns `maturity`, `spot`, `forward` and `discount`, with rates annually compounded.

    `rates` has the columns `maturity` and `rate`, or is a series by maturity. They are par swap rates,
    unless their heading or `quotes` says `spot`. `shocks` names a study whose shocked spot rates are added.
    `attrs["notes"]` of the result says what was assumed.
    """
    arguments.one_of(method, "The method", get_args(Method))
    arguments.one_of(points_per_year, "The number of points a year", (1, 2, 4, 12))
    count = arguments.whole(years, "The number of years", 1, LONGEST_MATURITY) * points_per_year
    illiquidity = _illiquidity(illiquidity_premium, illiquidity_cutoff, illiquidity_bucket)
    deduction = arguments.fraction(credit_adjustment, "The credit adjustment, which is deducted,", 0, 0.02)

    given = read_quotes(rates)
    instruments = _instruments(given, quotes, coupons_per_year, deduction)
    basic = _fitted(given, instruments, method, ufr, alpha)

    times = np.arange(1, count + 1) / points_per_year
    spots = basic(times) + illiquidity.at(times)
    discounts = discount_factors(times, spots)
    forwards = (np.append(1, discounts[:-1]) / discounts) ** points_per_year - 1
    maturities = times.astype(int) if points_per_year == 1 else times
    table = pd.DataFrame({"maturity": maturities, "spot": spots, "forward": forwards, "discount": discounts})
    notes = given.rows.notes
    if shocks is not None:
        keys = keys_of(shocks)
        for name, shocked in keys.shocked_curves(basic).items():
            table[f"spot_{name}"] = shocked(times) + illiquidity.at(times)
        notes += keys.caveats()
    table.attrs["notes"] = notes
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
    rows.refuse(
        ((periods - periods.round()).abs() > 1e-3) | (periods < 0.5) | periods.round().duplicated(),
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


def _illiquidity(premium: Fraction | None, cutoff: float | None, bucket: int | str | None) -> _Illiquidity:
    if premium is None:
        if cutoff is not None or bucket is not None:
            raise UsageError("An illiquidity bucket or cut-off needs the premium: EUR, GBP, or such as 53bp.")
        return _Illiquidity(0, 0)
    premium, usual_cutoff = _QIS5_PREMIUMS.get(str(premium).upper(), (premium, None))
    whole = arguments.fraction(premium, "The illiquidity premium, unless it is EUR or GBP,", 0, 0.05)
    cutoff = usual_cutoff if cutoff is None else cutoff
    if cutoff is None:
        raise UsageError("Give the illiquidity cut-off: the last maturity that has the whole premium.")
    if (share := _BUCKETS.get(str(bucket).removesuffix("%"))) is None:
        raise UsageError(
            "Give the illiquidity bucket: 100 for paid-up contracts with only longevity and expense risk, "
            "75 for those with profit participation, 50 for all others, or 0."
        )
    return _Illiquidity(whole * share, arguments.within(cutoff, "The cut-off", 0, LONGEST_MATURITY))


def derive_term_structure(
    spots: RateSource, study: StudyChoice, *, currency: str, column: str = "first"
) -> Derivation:
    """The inputs of a study's term-structure sheet, in its `first`, `second` or `third` column."""
    return keys_of(study).term_structure(read_curve(spots), currency, column)
