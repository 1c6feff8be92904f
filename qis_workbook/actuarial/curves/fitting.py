"""Curves that price given instruments exactly: by constant forward rates, or by Smith and Wilson."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qis_workbook.actuarial.curves.discounting import ConstantForwards, Floats, SpotRates
from qis_workbook.actuarial.options import LONGEST_MATURITY
from qis_workbook.errors import UsageError

_FORWARD_LIMITS = (-1.0, 2.0)
"""Continuously compounded. No market lies outside them."""
_HALVINGS = 64

_LEAST_ALPHA, _MOST_ALPHA = 50_000, 2_000_000
_ALPHA_STEPS = (100_000, 10_000, 1000, 100, 10, 1)
"""In millionths, since EIOPA publishes six decimals."""
_CONVERGED = 0.0001
_MOST_DATES = 12 * LONGEST_MATURITY
"""Smith and Wilson's matrix has a row and a column for each."""


@dataclass(frozen=True)
class Instrument:
    """Payments that are worth 1 today."""

    times: Floats
    payments: Floats


def par_swap(maturity: float, rate: float, coupons_per_year: int) -> Instrument:
    times = np.arange(1, round(maturity * coupons_per_year) + 1) / coupons_per_year
    payments = np.full(len(times), rate / coupons_per_year)
    payments[-1] += 1
    return Instrument(times, payments)


def zero_coupon_bond(maturity: float, spot: float) -> Instrument:
    return Instrument(np.array([maturity]), np.array([(1 + spot) ** maturity]))


class UnpricedError(Exception):
    """No positive discount factor prices the instrument at this position in the list."""

    def __init__(self, position: int) -> None:
        self.position = position


def constant_forward(instruments: Sequence[Instrument]) -> SpotRates:
    """Annex C of the QIS2 spreadsheet instructions. The instruments are in order of maturity."""
    if all(len(each.times) == 1 for each in instruments):
        return _through_single_payments(instruments)
    knots, logs = [0.0], [0.0]
    for position, instrument in enumerate(instruments):
        forward = _forward_that_prices(instrument, knots, logs)
        if forward is None:
            raise UnpricedError(position)
        logs.append(logs[-1] - forward * (instrument.times[-1] - knots[-1]))
        knots.append(instrument.times[-1])
    return ConstantForwards(np.array(knots), np.array(logs))


def _through_single_payments(bonds: Sequence[Instrument]) -> SpotRates:
    """Each gives its own discount factor, so there is nothing to search for."""
    knots = np.concatenate([[0.0], *(each.times for each in bonds)])
    logs = -np.log(np.concatenate([[1.0], *(each.payments for each in bonds)]))
    forwards, (low, high) = -np.diff(logs) / np.diff(knots), _FORWARD_LIMITS
    if not (is_plausible := (low < forwards) & (forwards <= high)).all():
        raise UnpricedError(int(is_plausible.argmin()))
    return ConstantForwards(knots, logs)


def _forward_that_prices(instrument: Instrument, knots: list[float], logs: list[float]) -> float | None:
    """By bisection. There is one root at most, even under a negative coupon (Descartes' rule of signs)."""
    known = instrument.payments * np.exp(np.interp(instrument.times, knots, logs))
    years_beyond = np.maximum(instrument.times - knots[-1], 0)

    def is_too_low(forward: float) -> bool:
        return bool(known @ np.exp(-forward * years_beyond) > 1)

    low, high = _FORWARD_LIMITS
    if is_too_low(high) or not is_too_low(low):
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if is_too_low(middle) else (low, middle)
    return (low + high) / 2


def smith_wilson(instruments: Sequence[Instrument], ufr: float, alpha: float) -> SpotRates:
    """The forward rate tends to `ufr`, annually compounded; the faster, the larger `alpha` is."""
    corrections_at = _corrections(instruments, ufr, alpha)

    def spot_rates(times: Floats) -> Floats:
        corrections = corrections_at(times)
        if (corrections <= 0).any():
            raise UsageError(
                f"The Smith-Wilson discount factor is not positive at {times[corrections <= 0][0]:g} years. "
                "Check the longest rates, or raise alpha or the ultimate forward rate."
            )
        return np.asarray((1 + ufr) * corrections ** (-1 / times) - 1)

    return spot_rates


def least_alpha(instruments: Sequence[Instrument], ufr: float, point: float) -> float:
    """The lowest from 0.05 at which the forward intensity at `point` is within 1bp of the ultimate one."""

    def converges(millionths: int) -> bool:
        alpha = millionths / 1e6
        here, later = _corrections(instruments, ufr, alpha)(np.array([point, point + 1]))
        # Past the last payment a correction is a + b exp(−alpha t), so two values give its slope exactly.
        slope = (later - here) * alpha / -np.expm1(-alpha)
        return bool(abs(slope) <= _CONVERGED * here)

    if converges(_LEAST_ALPHA):
        return _LEAST_ALPHA / 1e6
    too_low = _LEAST_ALPHA
    for step in _ALPHA_STEPS:
        while not converges(too_low + step):
            too_low += step
            if too_low > _MOST_ALPHA:
                raise UsageError(
                    f"No alpha brings the forward rate to the ultimate one by {point:g} years. "
                    "Check the longest rates, or choose a later convergence point."
                )
    return (too_low + 1) / 1e6


def _corrections(instruments: Sequence[Instrument], ufr: float, alpha: float) -> Callable[[Floats], Floats]:
    """Each discount factor over that at the ultimate forward rate."""
    dates = np.unique(np.concatenate([instrument.times for instrument in instruments]))
    if len(dates) > _MOST_DATES:
        raise UsageError(
            f"Smith-Wilson fits at most {_MOST_DATES:,} rates, and there are {len(dates):,}. "
            "Keep one for each year or month, or use --method constant-forward."
        )
    payments = np.zeros((len(instruments), len(dates)))
    for row, instrument in zip(payments, instruments, strict=True):
        row[np.searchsorted(dates, instrument.times)] = instrument.payments

    def kernel(times: Floats) -> Floats:
        """The Wilson function without its discounting, in a form that cannot overflow."""
        early, late = np.minimum.outer(times, dates), np.maximum.outer(times, dates)
        return np.asarray(
            alpha * early - (np.exp(alpha * (early - late)) - np.exp(-alpha * (early + late))) / 2
        )

    at_ufr = payments * (1 + ufr) ** -dates
    weights = at_ufr.T @ np.linalg.solve(at_ufr @ kernel(dates) @ at_ufr.T, 1 - at_ufr.sum(axis=1))
    return lambda times: np.asarray(1 + kernel(times) @ weights)
