"""Quartiles that are no firm's own value."""

import numpy as np

from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.algebra import TOLERANCE

QUARTILES = {"q1": 0.25, "median": 0.5, "q3": 0.75}
_NEIGHBOURS = 3


def exact_quartiles(values: Array) -> dict[str, float]:
    return {name: float(np.quantile(values, share)) for name, share in QUARTILES.items()}


def blurred_quartiles(values: Array) -> dict[str, float]:
    """Each is the mean of the usual quartile and the values one rank below and above it.

    Those are left out that, with the total, would give a firm's value: among five firms, the middle one
    is 3 × (q1 + q3) − total.
    """
    ranked = np.sort(values)
    sums = [np.ones(len(ranked))]
    found: dict[str, float] = {}
    for names in (["median"], ["q1", "q3"]):
        windows = {name: _window(len(ranked), QUARTILES[name]) for name in names}
        usable = {name: window for name, window in windows.items() if _is_crowded(window, ranked)}
        if usable and not _isolates_a_firm(np.array([*sums, *usable.values()])[:, ranked != 0]):
            sums += usable.values()
            found |= {name: float(window @ ranked) / _NEIGHBOURS for name, window in usable.items()}
    return found


def rounded(quartile: float, is_ratio: bool) -> float:
    """Rounding defeats what the audit of one row cannot see: sums over the quartiles of several rows."""
    return round(quartile, 2) if is_ratio and abs(quartile) >= 1 else float(f"{quartile:.2g}")


def _window(count: int, share: float) -> Array:
    """The weight of each rank: 1 within a rank of the quartile, falling to 0 over the next."""
    return np.asarray(np.clip(2 - np.abs(np.arange(count) - share * (count - 1)), 0, 1))


def _is_crowded(window: Array, ranked: Array) -> bool:
    """Zeros are no cover for the one or two values beside them."""
    contributors = np.count_nonzero(window * ranked)
    return bool(window.sum() == _NEIGHBOURS and (contributors == 0 or contributors >= _NEIGHBOURS))


def _isolates_a_firm(sums: Array) -> bool:
    leverage = (np.linalg.pinv(sums, TOLERANCE).T * sums).sum(axis=0)
    return bool((leverage > 1 - TOLERANCE).any())
