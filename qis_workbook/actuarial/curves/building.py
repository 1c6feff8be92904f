"""From swap or spot rates to a table of spot rates, forward rates and discount factors."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import CurrencyCurve, SpotRates, discount_factors, through
from qis_workbook.actuarial.curves.eiopa import Publication, publication_in
from qis_workbook.actuarial.curves.fitted import Fit, Method
from qis_workbook.actuarial.curves.illiquidity import illiquidity
from qis_workbook.actuarial.curves.quotes import LONGEST_MATURITY, RateSource, doubts, read_quotes
from qis_workbook.actuarial.curves.shocks import Shocks
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.arguments import Fraction
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.api.study import StudyChoice
from qis_workbook.assumptions import Note
from qis_workbook.errors import UsageError

_USUAL_YEARS = 100


@dataclass(frozen=True)
class _Source:
    basic: SpotRates
    adjusted: SpotRates
    """With the volatility adjustment, if that was asked for."""
    years: int
    notes: list[Note]
    attrs: dict[str, Any]


def curve(
    rates: RateSource,
    method: Method = "constant-forward",
    *,
    years: int | None = None,
    quotes: Literal["swap", "spot"] | None = None,
    coupons_per_year: int = 1,
    credit_adjustment: Fraction = 0.0,
    ufr: Fraction | None = None,
    alpha: float | str | None = None,
    convergence_point: float | None = None,
    currency: str | None = None,
    volatility_adjustment: bool = False,
    illiquidity_premium: Fraction | None = None,
    illiquidity_cutoff: float | None = None,
    illiquidity_bucket: int | str | None = None,
    study: StudyChoice | None = None,
    points_per_year: int = 1,
) -> pd.DataFrame:
    """The columns `maturity`, `spot`, `forward` and `discount`, with rates annually compounded.

    `rates` has the columns `maturity` and `rate`, or is a series by maturity. They are par swap rates,
    unless their heading or `quotes` says `spot`. EIOPA's monthly workbook gives the rates of `currency`
    as published. With a `study`, its shocked spot rates are added. `attrs["notes"]` of the result says
    what was assumed, and `attrs["alpha"]` what `alpha="search"` found.
    """
    arguments.one_of(points_per_year, "The number of points a year", (1, 2, 4, 12))
    arguments.one_of(volatility_adjustment, "The volatility adjustment", (False, True))
    premium = illiquidity(illiquidity_premium, illiquidity_cutoff, illiquidity_bucket, study)
    deduction = arguments.fraction(credit_adjustment, "The credit adjustment, which is deducted,", 0, 0.02)
    fit = Fit(method, quotes, coupons_per_year, deduction, ufr, alpha, convergence_point)
    currency = arguments.currency(currency) if currency else ""
    if publication := publication_in(rates):
        source = _published(publication, fit, currency, volatility_adjustment)
    elif volatility_adjustment:
        raise UsageError("The volatility adjustment is read from EIOPA's monthly workbook. Give that file.")
    else:
        source = _fitted(rates, fit)

    last = (
        source.years if years is None else arguments.whole(years, "The number of years", 1, LONGEST_MATURITY)
    )
    times = np.arange(1, last * points_per_year + 1) / points_per_year
    spots = source.adjusted(times) + premium(times)
    discounts = discount_factors(times, spots)
    forwards = (np.append(1, discounts[:-1]) / discounts) ** points_per_year - 1
    maturities = times.astype(int) if points_per_year == 1 else times
    table = pd.DataFrame({"maturity": maturities, "spot": spots, "forward": forwards, "discount": discounts})
    notes = [*source.notes, *doubts(times, spots)]
    if publication and last > source.years:
        notes.append(
            f"The published rates end at {source.years} years: their last forward rate is carried on."
        )
    request = Request(study)
    if request.target:
        shocks: Shocks | None = request.ask("shocks", CurrencyCurve(source.basic, currency))
        if shocks is None:
            raise UsageError(f"{request.target.name} has no interest rate shocks. Choose another study.")
        for name, shocked in shocks.curves.items():
            table[f"spot_{name}"] = shocked(times) + (spots - source.basic(times))
        notes += shocks.notes(source.basic(times))
    table.attrs |= source.attrs | {"notes": list(request.derivation(table, notes).notes)}
    return table


def _fitted(rates: RateSource, fit: Fit) -> _Source:
    given = read_quotes(rates)
    basic, alpha = fit.to(given)
    return _Source(basic, basic, _USUAL_YEARS, given.rows.notes, {"alpha": alpha} if alpha else {})


def _published(publication: Publication, fit: Fit, currency: str, is_adjusted: bool) -> _Source:
    if fit not in (Fit(), Fit(quotes="spot")):
        raise UsageError(
            f"{publication.name} holds finished spot rates, which are given as published. "
            "Leave out the method, its settings and the credit adjustment."
        )
    maturities, spots, published = publication.rates(currency, is_adjusted or None)
    basic = through(*publication.rates(currency, is_adjusted=False)[:2])
    return _Source(
        basic, through(maturities, spots), int(maturities[-1]), [published.note], {"published": published}
    )
