"""The test that a figure must pass to be published."""

from dataclasses import dataclass

import numpy as np

from qis_workbook.errors import UsageError
from qis_workbook.model.operations import Array

_ROUNDING = 1e-12


@dataclass(frozen=True)
class DisclosureRule:
    """A figure is hidden if too few firms contribute to it, or its largest two make up too much of it."""

    min_firms: int = 5
    dominance: float = 0.85

    def __post_init__(self) -> None:
        if self.min_firms < 1:
            raise UsageError(f"The least number of firms is {self.min_firms}. Give 1 or more.")
        if not 0 < self.dominance <= 1:
            raise UsageError(
                f"The share of the largest two is {self.dominance:g}. Give one above 0 and at most 1, such "
                "as 0.85 for 85%."
            )

    def passes(self, contributions: Array) -> bool:
        sizes = np.sort(np.abs(contributions[contributions != 0]))
        limit = (self.dominance + _ROUNDING) * sizes.sum()
        return len(sizes) >= self.min_firms and bool(sizes[-2:].sum() <= limit)

    def is_broken_by(self, contributions: Array) -> bool:
        """A sum of zeros does not pass, but gives no figure away."""
        return bool(contributions.any()) and not self.passes(contributions)
