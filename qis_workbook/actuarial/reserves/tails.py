"""The development after a triangle's last period: a factor that is given, or fitted by `chainladder`."""

import warnings

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.tables import arguments
from qis_workbook.errors import UsageError

Tail = float | str
"""A factor, or `"fit"`."""

_YEARLY_DECAY = 0.5
"""Assumed for a given factor: each year pays this share of the year before."""
_LONGEST_YEARS, _NEGLIGIBLE = 50, 1e-3
_LOWEST, _HIGHEST = 0.5, 3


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
    try:
        import chainladder
    except ImportError as error:
        raise UsageError(
            'Fitting a tail needs the package chainladder. Install it: pip install "qis-workbook[reserves]"'
        ) from error
    refusal = UsageError(f"No tail fits {name}: its development does not die away. Give a tail factor.")
    if (factors > 1.00001).sum() < 2:  # the package passes over the others
        raise refusal
    # The package fits to a triangle, so it gets a yearly one that has just these factors.
    growth = np.cumprod(np.append(1, factors))
    origin, age = np.nonzero(np.add.outer(*[np.arange(len(growth))] * 2) < len(growth))
    dates = {"origin": 1950 + origin, "development": 1950 + origin + age}
    cells = pd.DataFrame(dates).astype(str).assign(paid=growth[age])
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):  # its variances are nil
        claims = chainladder.Triangle(
            cells, *dates, "paid", origin_format="%Y", development_format="%Y", cumulative=True
        )
        curve = chainladder.TailCurve("exponential", extrap_periods=1200 // months).fit(claims)
        whole, slope = (float(np.asarray(each).item()) for each in (curve.tail_, curve.slope_))
    if not (slope < 0 and whole <= _HIGHEST):
        raise refusal
    return whole, float(np.exp(slope))
