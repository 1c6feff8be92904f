"""Solvency II's curve from 2027: constant forward rates to a first smoothing point, and extrapolation."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, rate_at
from qis_workbook.actuarial.curves.quotes import Quotes
from qis_workbook.actuarial.options import CurveOptions
from qis_workbook.errors import UsageError
from qis_workbook.extrapolation import further_growth, last_liquid_forward

SPEED, KRONA_SPEED = 0.11, 0.4
"""Recital 11 of Regulation 2026/269."""
EURO_WEIGHTS = {20: 0.33, 25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}
"""Those of EIOPA's demonstration workbook of May 2026, second-hand. The first is of the years 15 to 20."""
_EURO_POINT, _BEFORE_EURO_POINT = 20, 15
# Rates that run further are those of a finished curve, and say nothing of the market.
_LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Smoothed:
    market: SpotRates
    ufr: float
    speed: float
    weights: Mapping[int, float]
    """Of the maturities in the last liquid forward rate, from the first smoothing point on."""

    @property
    def point(self) -> int:
        return min(self.weights)

    @property
    def has_euro_weights(self) -> bool:
        return self.weights == EURO_WEIGHTS

    @property
    def forward(self) -> float:
        before = _BEFORE_EURO_POINT if self.has_euro_weights else self.point - 1
        return float(last_liquid_forward(self._growth, before, self.weights))

    def __call__(self, times: Floats) -> Floats:
        later = np.maximum(times, self.point)
        further = further_growth(later - self.point, self.forward, np.log1p(self.ufr), self.speed, np.exp)
        extrapolated = np.expm1((self._growth(self.point) + further) / later)
        return np.where(times > self.point, extrapolated, self.market(times))

    def _growth(self, years: int) -> float:
        return years * float(np.log1p(rate_at(self.market, years)))


def smoothed(market: SpotRates, given: Quotes, options: CurveOptions, currency: str | None) -> Smoothed:
    assert options.ufr is not None
    assert not isinstance(options.alpha, str)
    speed = options.alpha or (KRONA_SPEED if currency == "SEK" else SPEED)
    curve = Smoothed(market, options.ufr, speed, _weights(given, options, currency))
    weights = ", ".join(f"{weight:.0%} at {years} years" for years, weight in curve.weights.items())
    given.rows.note(
        f"extrapolated as from 2027, at a speed of {speed * 100:g}%, from a last liquid forward rate of "
        f"{curve.forward:.4%}, compounded continuously. Its weights are {weights}."
    )
    return curve


def _weights(given: Quotes, options: CurveOptions, currency: str | None) -> Mapping[int, float]:
    rows, quoted = given.rows, set(given.rows.frame["maturity"])
    last, point = max(quoted), options.last_liquid_point
    if options.weights:
        weights = {int(years): share for years, share in sorted(options.weights.items())}
        if missing := weights.keys() - quoted:
            raise UsageError(f"{rows.name} has no rate for {min(missing)} years, which has a weight. Add it.")
        return weights
    if not (point or currency):
        raise UsageError("The first smoothing point is not known. Give --currency, or --last-liquid-point.")
    if currency == "EUR" and point in (None, _EURO_POINT) and last >= _EURO_POINT:
        if quoted >= EURO_WEIGHTS.keys() and last <= _LONGEST_QUOTE:
            return EURO_WEIGHTS
        what = "The last liquid forward rate is that up to 20 years alone, and the long end only an estimate."
        rows.assume(what, "Give the market's rates for 25, 30, 40 and 50 years, and none beyond.")
        return {_EURO_POINT: 1}
    if point is None:
        if not 1 <= last <= _LONGEST_QUOTE:
            raise UsageError(f"No first smoothing point lies at {last:g} years. Give --last-liquid-point.")
        rows.assume("The first smoothing point is the longest maturity.", "Give --last-liquid-point.")
    elif last > point:
        rows.assume("The rates beyond the first smoothing point have no weight.", "Give EIOPA's --weights.")
    return {point or int(last): 1}
