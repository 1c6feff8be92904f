"""The chain ladder: Mack's standard error (1993), the bootstrap of England and Verrall, and tails."""

import numpy as np
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.reserves.run_off import RunOff, by_period_to_come
from qis_workbook.actuarial.reserves.triangles import Triangle
from qis_workbook.errors import UsageError

Tail = float | str
"""A factor, or `"fit"`."""

_YEARLY_DECAY = 0.5
"""Assumed for a given factor: each year pays this share of the year before."""
_LONGEST_YEARS, _NEGLIGIBLE = 50, 1e-3
_HIGHEST = 3
_LEAST_GROWTH, _FITTED_YEARS = 1.00001, 100
_BATCH, _CELLS_AT_ONCE = 1000, 4_000_000


def links(claims: Floats) -> NDArray[np.bool_]:
    """The steps that show a development: those between two known amounts, neither of them 0."""
    is_known = np.nan_to_num(claims) != 0
    return np.asarray(is_known[..., :-1] & is_known[..., 1:])


def development_factors(claims: Floats) -> Floats:
    """Weighted by volume, and 1 where no step shows any. The last two axes are origin and development."""
    is_link = links(claims)
    before, after = (np.sum(each, axis=-2, where=is_link) for each in (claims[..., :-1], claims[..., 1:]))
    return np.asarray(np.divide(after, before, out=np.ones_like(after), where=before != 0))


def completed(claims: Floats, factors: Floats) -> Floats:
    """Every gap and every period to come, projected from the amount before it."""
    full = np.pad(claims, ((0, 0), (0, len(factors) + 1 - claims.shape[1])), constant_values=np.nan)
    for age, factor in enumerate(factors, 1):
        full[:, age] = np.where(np.isnan(full[:, age]), full[:, age - 1] * factor, full[:, age])
    return np.asarray(np.nan_to_num(full))


def mack(triangle: Triangle, tail: Floats) -> RunOff:
    """`tail` has the factors of the periods after the last, which add no uncertainty of their own."""
    factors = development_factors(triangle.claims)
    full = completed(triangle.claims, np.append(factors, tail))
    payments = by_period_to_come(np.diff(full, prepend=0)[None], triangle.latest)
    is_link, variances, squared_error = links(triangle.claims), list[float](), 0.0
    for age, factor in enumerate(factors):
        before, after = triangle.claims[is_link[:, age], age : age + 2].T
        variances.append(_variance(before, after, factor, variances))
        current = full[triangle.latest <= age, age]
        if before.sum() and current.any():
            later = factors[age + 1 :].prod() * tail.prod()
            estimation = current.sum() ** 2 * np.abs(before).sum() / before.sum() ** 2
            squared_error += variances[-1] * later**2 * (np.abs(current).sum() + estimation)
    return RunOff(payments, triangle.months, squared_error**0.5 if np.isfinite(squared_error) else None)


def _variance(before: Floats, after: Floats, factor: float, earlier: list[float]) -> float:
    """Of one period's development. With a single step, it is carried on from the two periods before."""
    if len(before) > 1:
        return float(np.abs(before) @ (after / before - factor) ** 2 / (len(before) - 1))
    if len(earlier) < 2:
        return earlier[-1] if earlier else np.nan
    older, last = earlier[-2:]
    return min(last**2 / older, older, last) if older else 0.0


def bootstrap(triangle: Triangle, tail: Floats, simulations: int, random: np.random.Generator) -> RunOff:
    """Over-dispersed Poisson, with gamma process error."""
    claims, latest = triangle.claims, triangle.latest
    factors, is_past = development_factors(claims), np.arange(claims.shape[1]) <= latest[:, None]
    fitted = np.where(is_past, _expected(completed(claims, factors), factors, triangle), np.nan)
    scales = np.sqrt(np.abs(fitted))
    # As the factors do, they leave out a cumulative 0.
    departures = np.diff(np.where(claims == 0, np.nan, claims), prepend=0) - fitted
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


def tail_factors(tail: Tail | None, factors: Floats, months: int, name: str) -> Floats:
    """The factors of the periods to come. Their product is the tail factor, and their payments decay."""
    if tail is None:
        return np.empty(0)
    if isinstance(tail, str):
        whole, decay = _fitted(factors, months, name)
    else:
        whole, decay = tail, _YEARLY_DECAY ** (months / 12)
    if whole == 1:
        return np.empty(0)
    periods = min(np.ceil(np.log(_NEGLIGIBLE) / np.log(decay)), _LONGEST_YEARS * 12 // months)
    growth = 1 + (whole - 1) * (1 - decay ** np.arange(periods + 1)) / (1 - decay**periods)
    return np.asarray(growth[1:] / growth[:-1])


def _fitted(factors: Floats, months: int, name: str) -> tuple[float, float]:
    """The tail factor of an exponential curve through the factors, and its decay in one period."""
    growing = np.flatnonzero(factors > _LEAST_GROWTH)
    if len(growing) > 1:
        slope, intercept = np.polyfit(growing, np.log(factors[growing] - 1), 1)
        later = len(factors) + np.arange(_FITTED_YEARS * 12 // months)
        if slope < 0 and (whole := np.prod(1 + np.exp(intercept + slope * later))) <= _HIGHEST:
            return float(whole), float(np.exp(slope))
    raise UsageError(f"No tail fits {name}: its development does not die away. Give a tail factor.")
