"""The chain ladder, with the standard error of Mack (1993)."""

import numpy as np
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.reserves.run_off import RunOff, by_period_to_come
from qis_workbook.actuarial.reserves.triangles import Triangle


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
