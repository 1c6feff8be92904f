"""From swap or spot rates to a table of spot rates, forward rates and discount factors."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves import fitting, term_structure
from qis_workbook.actuarial.curves.discounting import (
    FOR_EVER,
    CurrencyCurve,
    Shocks,
    SpotRates,
    discount_factors,
    flat,
    rate_at,
    through,
)
from qis_workbook.actuarial.curves.eiopa import Publication, publication_in
from qis_workbook.actuarial.curves.illiquidity import illiquidity
from qis_workbook.actuarial.curves.quotes import ADJUSTED, LAST_QUOTE, Discounting, Quotes, read_quotes
from qis_workbook.actuarial.curves.smoothing import Smoothed, smoothed
from qis_workbook.actuarial.options import REVISED, CurveOptions
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Note
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation

_USUAL_YEARS = 100
_CONVERGENCE_PERIOD, _EARLIEST_CONVERGENCE = 40, 60


@dataclass(frozen=True)
class Curve:
    table: pd.DataFrame
    basic: SpotRates
    """Without the volatility adjustment and the illiquidity premium."""
    for_discounting: TableSource
    """EIOPA's workbook stands for itself, since it serves every currency."""


def read(request: Request, rates: TableSource, options: CurveOptions) -> Curve:
    premium, notes = illiquidity(request, options), request.notes
    if publication := publication_in(rates):
        basic, adjusted, longest, attrs = _published(publication, request, options)
    else:
        given = read_quotes(rates)
        currency = options.currency or request.reporting.currency
        basic, alpha = fitted_to(given, options, currency)
        adjusted, longest, attrs = basic, _USUAL_YEARS, {"alpha": alpha} if alpha else {}
        if options.volatility_adjustment:
            adjusted = fitted_to(_with_adjustment(given), options, currency)[0]
        notes += given.rows.notes

    last, per_year = options.years or longest, options.points_per_year
    times = np.arange(1, last * per_year + 1) / per_year
    spots = adjusted(times) + premium(times)
    discounts = discount_factors(times, spots)
    forwards = (np.append(1, discounts[:-1]) / discounts) ** per_year - 1
    maturities = times.astype(int) if per_year == 1 else times
    table = pd.DataFrame({"maturity": maturities, "spot": spots, "forward": forwards, "discount": discounts})
    table.attrs |= attrs
    if publication and last > longest:
        notes.append(f"The published rates end at {longest} years: their last forward rate is carried on.")
    if publication and not options.illiquidity_premium:
        return Curve(table, basic, replace(rates, sheet=None) if options.volatility_adjustment else rates)
    both = table.assign(**({"spot": basic(times), ADJUSTED: spots} if options.volatility_adjustment else {}))
    if not publication and options.method == "constant-forward":
        both.attrs[LAST_QUOTE] = given.rows.frame["maturity"].max()
    return Curve(table, basic, TableSource(rates.name, both))


def _with_adjustment(given: Quotes) -> Quotes:
    if not (given.rows.has(ADJUSTED) and given.kind == "spot"):
        raise UsageError(
            "The volatility adjustment is read from EIOPA's monthly workbook. Give that file, or a table "
            f"with the columns maturity, spot and {ADJUSTED}."
        )
    rows = copy(given.rows)
    rows.frame = rows.frame.assign(rate=rows.frame[ADJUSTED])
    return Quotes(rows, given.kind)


def _published(
    publication: Publication, request: Request, options: CurveOptions
) -> tuple[SpotRates, SpotRates, int, dict[str, Any]]:
    how = options.method, options.quotes or "spot", options.coupons_per_year, options.credit_adjustment
    if how != (CurveOptions.method, "spot", 1, 0):
        raise UsageError(
            f"{publication.name} holds finished spot rates, which are given as published. "
            "Leave out the method, its settings and the credit adjustment."
        )
    currency = options.currency or request.reporting.currency
    maturities, spots, published = publication.rates(currency, options.volatility_adjustment or None)
    basic = through(*publication.rates(currency, is_adjusted=False)[:2])
    request.notes.append(published.note)
    return basic, through(maturities, spots), int(maturities[-1]), {"published": published}


def fill(request: Request, curve: Curve, options: CurveOptions) -> Derivation:
    if options.illiquidity_premium is not None:
        raise UsageError(
            "The term-structure sheet takes rates without the illiquidity premium. Leave it out."
        )
    if isinstance(curve.basic, Smoothed) and request.has("extrapolation"):
        market = CurrencyCurve(curve.basic.market, options.currency or request.reporting.currency or "")
        ufr = rate_at(request.varied(replace(market, spot=flat(curve.basic.ufr))), FOR_EVER)
        request.fill("extrapolation", replace(curve.basic, market=request.varied(market), ufr=ufr))
    maturities, rates = (curve.table[name].to_numpy(float) for name in ("maturity", "spot"))
    spots = Discounting(through(maturities, rates), maturities[-1], (), curve.table.attrs.get("published"))
    if options.volatility_adjustment:
        adjusted, published = spots.spot, spots.published and replace(spots.published, is_adjusted=False)
        spots = Discounting(curve.basic, spots.longest, (), published, lambda: adjusted)
    derived = term_structure.fill(request, spots, options)
    return replace(derived, work_out=lambda: curve.table)


def with_shocks(request: Request, rates: TableSource, options: object) -> pd.DataFrame:
    """The curve as a table, and beside it the shocked spot rates of the study, if there is one."""
    chosen = cast("CurveOptions", options)
    if chosen.from_2027:
        raise UsageError("--from-2027 is for a recipe's [curve], which serves both laws. Leave it out.")
    curve = read(request, rates, chosen)
    table, times = curve.table, curve.table["maturity"].to_numpy(float)
    if request.target:
        currency = chosen.currency or request.reporting.currency or ""
        shocks: Shocks | None = request.ask("shocks", CurrencyCurve(curve.basic, currency))
        if shocks is None:
            raise UsageError(f"{request.target.name} has no interest rate shocks. Choose another study.")
        for name, shocked in shocks.curves.items():
            table[f"spot_{name}"] = shocked(times) + (table["spot"] - curve.basic(times))
        request.notes += shocks.notes(curve.basic(times))
    table.attrs["notes"] = list(request.derivation(table).notes)
    return table


def fitted_to(given: Quotes, options: CurveOptions, currency: str | None) -> tuple[SpotRates, float | None]:
    """The curve, and its alpha if it has one."""
    instruments, notes = _instruments(given, options), given.rows.notes
    point, ufr = options.last_liquid_point, options.ufr
    if point and point not in set(given.rows.frame["maturity"]):
        raise UsageError(f"{given.rows.name} has no rate at the last liquid point, {point} years. Add it.")
    if options.method == "smith-wilson" and ufr is not None:
        liquid = [each for each in instruments if not point or each.times[-1] <= point]
        alpha = _alpha(liquid, ufr, options, notes)
        return fitting.smith_wilson(liquid, ufr, alpha), alpha
    try:
        market = fitting.constant_forward(instruments)
    except fitting.UnpricedError as error:
        message = "No plausible forward rate leads from the shorter rates to this one. Check it and them."
        given.rows.fail(given.rows.frame.index[error.position], "rate", message)
    if options.method != REVISED:
        return market, None
    curve = smoothed(market, given, options, currency)
    return curve, curve.speed


def _alpha(
    instruments: list[fitting.Instrument], ufr: float, options: CurveOptions, notes: list[Note]
) -> float:
    if isinstance(options.alpha, float | int):
        return options.alpha
    last = float(instruments[-1].times[-1])
    point = options.convergence_point or max(last + _CONVERGENCE_PERIOD, _EARLIEST_CONVERGENCE)
    if point < last + 1:
        raise UsageError(f"The convergence point is {point:g}. It must lie a year or more after {last:g}.")
    alpha = fitting.least_alpha(instruments, ufr, point)
    notes.append(
        f"Alpha is {alpha:.6f}, the lowest from 0.05 that brings the forward rate within 1bp of the "
        f"ultimate one at {point:g} years."
    )
    return alpha


def _instruments(given: Quotes, options: CurveOptions) -> list[fitting.Instrument]:
    rows, kind, coupons_per_year = given.rows, options.quotes, options.coupons_per_year
    if kind and given.kind and kind != given.kind:
        raise UsageError(f"{rows.name} heads its rates as {given.kind} rates, not {kind} rates. Mend one.")
    pairs = zip(rows.frame["maturity"], rows.frame["rate"] - options.credit_adjustment, strict=True)
    if not (kind := kind or given.kind):
        swaps = rows.assume("The rates are taken as par swap rates.", "Head their column swap, or spot.")
        kind = "spot" if swaps.in_doubt().is_reversed() else "swap"
    if kind == "spot":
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
