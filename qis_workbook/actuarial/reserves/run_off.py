"""The claims that are still to be paid, and their value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates
from qis_workbook.actuarial.provisions.valuation import Estimate, Valuation, value


@dataclass(frozen=True)
class RunOff:
    payments: Floats
    """A row for each simulation, or one row of expected payments; a column for each period to come."""
    months: int
    """The length of a period."""
    standard_error: float | None = None
    """Of the total, where the method gives it by formula."""

    @property
    def expected(self) -> Floats:
        return np.asarray(self.payments.mean(axis=0))

    def times(self, in_middle: bool) -> Floats:
        return (np.arange(self.payments.shape[1]) + (0.5 if in_middle else 1.0)) * self.months / 12


def by_period_to_come(payments: Floats, latest: NDArray[np.int64]) -> Floats:
    """Sums the future diagonals of each rectangle of payments. `latest` is each origin's last past column."""
    periods = payments.shape[-1] - 1
    sums = np.zeros((len(payments), max(periods - latest.min(), 1)))
    for origin, last in enumerate(latest):
        sums[:, : periods - last] += payments[:, origin, last + 1 :]
    return sums


def valued(parts: Sequence[tuple[RunOff, SpotRates]], in_middle: bool) -> Valuation:
    """The sum of run-offs, each discounted on its own curve, without diversification between them."""
    payments = np.hstack([part.payments[part.payments.sum(axis=1).argsort()] for part, _ in parts])
    times = np.concatenate([part.times(in_middle) for part, _ in parts])
    rates = np.concatenate([curve(part.times(in_middle)) for part, curve in parts])
    simulations = np.repeat(np.arange(len(payments)), len(times))
    plain = value(np.tile(times, len(payments)), payments.ravel(), np.tile(rates, len(payments)), simulations)
    reserve, errors = plain.undiscounted.best, np.array([part.standard_error for part, _ in parts], float)
    if np.isnan(errors).any() or reserve <= 0:
        return plain
    spread = _lognormal(reserve, float(errors.sum()))
    return replace(plain, undiscounted=spread, discounted=spread.times(plain.discounted.best / reserve))


def paid_by_year(parts: Sequence[RunOff]) -> Floats:
    years = np.concatenate([part.times(in_middle=True) for part in parts]).astype(int)
    return np.asarray(np.bincount(years, np.concatenate([part.expected for part in parts])), float)


def _lognormal(mean: float, deviation: float) -> Estimate:
    sigma = np.sqrt(np.log1p((deviation / mean) ** 2))
    p75, p90 = (mean * np.exp(NormalDist().inv_cdf(level) * sigma - sigma**2 / 2) for level in (0.75, 0.9))
    return Estimate(mean, float(p75), float(p90), deviation)
