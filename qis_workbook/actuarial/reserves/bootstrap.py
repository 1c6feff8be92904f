"""The over-dispersed Poisson bootstrap of England and Verrall, with gamma process error."""

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.reserves.chain_ladder import completed, development_factors
from qis_workbook.actuarial.reserves.run_off import RunOff, by_period_to_come
from qis_workbook.actuarial.reserves.triangles import Triangle

_BATCH, _CELLS_AT_ONCE = 1000, 4_000_000


def bootstrap(triangle: Triangle, tail: Floats, simulations: int, random: np.random.Generator) -> RunOff:
    claims, latest = triangle.claims, triangle.latest
    factors, is_past = development_factors(claims), np.arange(claims.shape[1]) <= latest[:, None]
    fitted = np.where(is_past, _expected(completed(claims, factors), factors, triangle), np.nan)
    scales = np.sqrt(np.abs(fitted))
    departures = (
        np.diff(np.where(claims == 0, np.nan, claims), prepend=0) - fitted
    )  # as the factors, without 0
    varies = (np.abs(fitted) > 1e-12 * np.nanmax(claims)) & ~np.isnan(departures)
    residuals = departures[varies] / scales[varies] if varies.any() else np.zeros(1)
    freedom = max(len(residuals) - (varies.any(axis=1).sum() + varies.any(axis=0).sum() - 1), 1)
    dispersion = residuals @ residuals / freedom
    residuals *= np.sqrt(len(residuals) / freedom)

    batches, size = [], min(_BATCH, _CELLS_AT_ONCE // (claims.size + len(claims) * len(tail)))
    for done in range(0, simulations, size):
        count = min(size, simulations - done)
        drawn = np.cumsum(fitted + random.choice(residuals, (count, *claims.shape)) * scales, axis=-1)
        future = _expected(
            drawn, np.hstack([development_factors(drawn), np.tile(tail, (count, 1))]), triangle
        )
        if dispersion > 0:
            future = np.sign(future) * random.gamma(np.abs(future) / dispersion, dispersion)
        batches.append(by_period_to_come(future, latest))
    return RunOff(np.vstack(batches), triangle.months)


def _expected(claims: Floats, factors: Floats, triangle: Triangle) -> Floats:
    """What the chain ladder expects to be paid in every cell, past and future."""
    growth = np.cumprod(np.insert(factors, 0, 1, axis=-1), axis=-1)
    first = claims[..., np.arange(len(triangle.latest)), triangle.latest] / growth[..., triangle.latest]
    return np.asarray(first[..., None] * np.diff(growth, prepend=0)[..., None, :])
