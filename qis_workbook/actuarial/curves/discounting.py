"""Term structures, a study's shocks to them, and the present value of cash flows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
SpotRates = Callable[[Floats], Floats]
"""From times in years to spot rates, annually compounded."""
FOR_EVER = 1e6
"""The time at which a spot rate is as good as the ultimate forward rate."""
_FITTING_NOISE = 1e-12
"""A quote of 0% can be fitted a hair below zero."""


@dataclass(frozen=True)
class ConstantForwards:
    """A curve through given discount factors. The forward rate is constant between two, and past the last."""

    maturities: Floats
    log_discounts: Floats

    def __call__(self, times: Floats) -> Floats:
        knots, logs = self.maturities, self.log_discounts
        times = np.maximum(times, knots[1])  # the first forward is the spot rate of all before it
        last_slope = (logs[-1] - logs[-2]) / (knots[-1] - knots[-2])
        log_discounts = np.interp(times, knots, logs) + last_slope * np.maximum(times - knots[-1], 0)
        return np.asarray(np.expm1(-log_discounts / times))


@dataclass(frozen=True)
class CurrencyCurve:
    """Spot rates that know their currency, for a study whose shocks depend on it."""

    spot: SpotRates
    currency: str

    def __call__(self, times: Floats) -> Floats:
        return self.spot(times)


def currency_of(curve: SpotRates) -> str:
    """Empty if it is not known."""
    return curve.currency if isinstance(curve, CurrencyCurve) else ""


def through(maturities: Floats, spots: Floats) -> SpotRates:
    """Constant forward rates between these spot rates, which come back to the last digit."""
    between = ConstantForwards(np.append(0.0, maturities), np.append(0.0, -maturities * np.log1p(spots)))

    def spot_rates(times: Floats) -> Floats:
        nearest = maturities[:-1].searchsorted(times)
        return np.where(maturities[nearest] == times, spots[nearest], between(times))

    return spot_rates


def remembering(curve: SpotRates) -> SpotRates:
    """For one run, whose streams ask for the same times again and again."""
    known: dict[bytes, Floats] = {}

    def spot_rates(times: Floats) -> Floats:
        if (rates := known.get(key := times.astype(float, copy=False).tobytes())) is None:
            rates = known[key] = curve(times)
            rates.flags.writeable = False
        return rates

    return spot_rates


def flat(rate: float) -> SpotRates:
    return lambda times: np.full(np.shape(times), rate)


def rate_at(curve: SpotRates, time: float) -> float:
    return float(curve(np.array([time]))[0])


def discount_factors(times: Floats, rates: ArrayLike) -> Floats:
    return np.asarray(np.exp(-times * np.log1p(rates)))


def present_value(times: Floats, amounts: Floats, rates: Floats) -> float:
    return float(amounts @ discount_factors(times, rates))


def modified_duration(times: Floats, amounts: Floats, rates: Floats) -> float | None:
    """−(dV/dr) / V for a parallel shift of the spot rates. `None` where the value is nil."""
    values = amounts * discount_factors(times, rates)
    if abs(values.sum()) <= 1e-12 * np.abs(values).sum():
        return None
    return float(values @ (times / (1 + rates)) / values.sum())


@dataclass(frozen=True)
class Shocks:
    curves: Mapping[str, SpotRates] = field(default_factory=dict)
    """The shocked curves, by the name of the shock."""
    negative_rates: str | None = None
    """What shocks that are shares of a rate do to a negative one, since that would surprise."""
    further: Mapping[str, SpotRates] = field(default_factory=dict)
    """More curves for the interest scenario, which `qis curve` does not show."""

    def notes(self, rates: Floats) -> list[str]:
        if self.negative_rates is None or (rates > -_FITTING_NOISE).all():
            return []
        return [
            f"Some rates are negative, and the study's shocks are shares of a rate: {self.negative_rates}."
        ]
