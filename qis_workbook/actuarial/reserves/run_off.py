"""Two ways from a cumulative triangle to the claims that are still to be paid, and their uncertainty."""

import warnings
from dataclasses import dataclass, replace
from statistics import NormalDist
from types import ModuleType

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.provisions.valuation import Estimate, Valuation, value
from qis_workbook.errors import UsageError

_BATCH = 1000


@dataclass(frozen=True)
class RunOff:
    payments: Floats
    """A row for each simulation, or one row of expected payments; a column for each year to come."""
    standard_error: float | None = None
    """Of the total, where the method gives it by formula."""

    @property
    def expected(self) -> Floats:
        return np.asarray(self.payments.mean(axis=0))

    def valued(self, times: Floats, rates: Floats) -> Valuation:
        count, years = self.payments.shape
        simulations = np.repeat(np.arange(count), years)
        plain = value(np.tile(times, count), self.payments.ravel(), np.tile(rates, count), simulations)
        reserve = plain.undiscounted.best
        if self.standard_error is None or reserve <= 0:
            return plain
        spread = _lognormal(reserve, self.standard_error)
        return replace(plain, undiscounted=spread, discounted=spread.times(plain.discounted.best / reserve))


def _lognormal(mean: float, deviation: float) -> Estimate:
    sigma = np.sqrt(np.log1p((deviation / mean) ** 2))
    p75, p90 = (mean * np.exp(NormalDist().inv_cdf(level) * sigma - sigma**2 / 2) for level in (0.75, 0.9))
    return Estimate(mean, float(p75), float(p90), deviation)


def _chainladder() -> ModuleType:
    try:
        import chainladder
    except ImportError as error:
        raise UsageError(
            'Reserves need the package chainladder. Install it: pip install "qis-workbook[reserves]"'
        ) from error
    return chainladder  # type: ignore[no-any-return]


def mack(triangle: Floats) -> RunOff:
    """The chain ladder with Mack's (1993) standard error, and no tail."""
    cl, (years, ages) = _chainladder(), triangle.shape
    # The package takes a triangle to be square. Claims stay level after the last development year.
    square = np.pad(triangle, ((0, 0), (0, years - ages)), "edge")
    origin, age = np.nonzero(np.add.outer(np.arange(years), np.arange(years)) < years)
    dates = {"origin": 1950 + origin, "development": 1950 + origin + age}
    cells = pd.DataFrame(dates).astype(str).assign(paid=square[origin, age])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # it divides by the nil variance of years in which nothing is paid
        claims = cl.Triangle(
            cells, *dates, "paid", origin_format="%Y", development_format="%Y", cumulative=True
        )
        developed = cl.Development(sigma_interpolation="mack").fit_transform(claims)
        for estimate in (developed.sigma_, developed.std_err_):
            estimate.values[..., ages - 1 :] = 0  # or a variance is carried on into the level years
        model = cl.MackChainladder().fit(developed)
        completed = np.asarray(model.full_triangle_.values)[0, :1, :, :ages]
        error = float(np.asarray(model.total_mack_std_err_).item())
    if np.nanstd(triangle[:, 1:] / triangle[:, :-1], axis=0).max() < 1e-12:
        error = 0.0  # every origin year develops alike, and the package takes a nil for a blank
    return RunOff(_by_year_to_come(np.diff(completed, prepend=0)), error if np.isfinite(error) else None)


def development_factors(triangles: Floats) -> Floats:
    """Weighted by volume. The last two axes are origin and development."""
    later = triangles[..., 1:]
    earlier = np.where(np.isnan(later), np.nan, triangles[..., :-1])
    return np.asarray(np.nansum(later, axis=-2) / np.nansum(earlier, axis=-2))


def bootstrap(triangle: Floats, simulations: int, seed: int) -> RunOff:
    """The over-dispersed Poisson bootstrap of England and Verrall, with gamma process error.

    The chainladder package has one, but it cannot cope with a development year in which nothing is paid.
    """
    fitted = np.where(np.isnan(triangle), np.nan, _fitted_payments(triangle))
    varies = np.abs(np.nan_to_num(fitted)) > 1e-12 * np.nanmax(triangle)
    scales = np.sqrt(np.abs(fitted))
    residuals = (np.diff(triangle, prepend=0) - fitted)[varies] / scales[varies]
    freedom = max(len(residuals) - (len(triangle) + varies.any(axis=0).sum() - 1), 1)
    dispersion = residuals @ residuals / freedom
    residuals *= np.sqrt(len(residuals) / freedom)

    random, batches = np.random.default_rng(seed), []
    for done in range(0, simulations, _BATCH):
        drawn = random.choice(residuals, (min(_BATCH, simulations - done), *triangle.shape))
        future = _fitted_payments(np.cumsum(fitted + drawn * scales, axis=-1))
        if dispersion > 0:
            future = np.sign(future) * random.gamma(np.abs(future) / dispersion, dispersion)
        batches.append(_by_year_to_come(future))
    return RunOff(np.vstack(batches))


def _fitted_payments(triangles: Floats) -> Floats:
    """What the chain ladder expects to be paid in every cell, past and future."""
    years, ages = triangles.shape[-2:]
    factors = development_factors(triangles)
    growth = np.cumprod(np.insert(factors, 0, 1, axis=-1), axis=-1)
    latest_age = np.minimum(np.arange(years)[::-1], ages - 1)
    first_year = triangles[..., np.arange(years), latest_age] / growth[..., latest_age]
    return np.asarray(first_year[..., None] * np.diff(growth, prepend=0)[..., None, :])


def _by_year_to_come(payments: Floats) -> Floats:
    """Sums the future diagonals of each rectangle of yearly payments."""
    years, ages = payments.shape[-2:]
    ahead = np.add.outer(np.arange(years), np.arange(ages)) - (years - 1)
    return np.stack([payments[:, ahead == year].sum(axis=1) for year in range(1, ages)], axis=1)
