"""The development after a triangle's last period: a factor that is given, or fitted."""

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.tables import arguments
from qis_workbook.errors import UsageError

Tail = float | str
"""A factor, or `"fit"`."""

_YEARLY_DECAY = 0.5
"""Assumed for a given factor: each year pays this share of the year before."""
_LONGEST_YEARS, _NEGLIGIBLE = 50, 1e-3
_LOWEST, _HIGHEST = 0.5, 3
_LEAST_GROWTH, _FITTED_YEARS = 1.00001, 100


def tail_factors(tail: Tail | None, factors: Floats, months: int, name: str) -> Floats:
    """The factors of the periods to come. Their product is the tail factor, and their payments decay."""
    if tail is None:
        return np.empty(0)
    if str(tail).strip().lower() == "fit":
        whole, decay = _fitted(factors, months, name)
    else:
        whole, decay = (
            arguments.factor(tail, "The tail factor", _LOWEST, _HIGHEST),
            _YEARLY_DECAY ** (months / 12),
        )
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
