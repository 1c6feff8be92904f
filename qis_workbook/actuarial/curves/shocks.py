"""A study's shocks to a curve."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates

_FITTING_NOISE = 1e-12
"""A quote of 0% can be fitted a hair below zero."""


@dataclass(frozen=True)
class Shocks:
    curves: Mapping[str, SpotRates] = field(default_factory=dict)
    """The shocked curves, by the name of the shock."""
    negative_rates: str | None = None
    """What shocks that are shares of a rate do to a negative one, since that would surprise."""
    further: Mapping[str, SpotRates] = field(default_factory=dict)
    """More curves for the interest scenario, which `qis curve` does not show."""

    def notes(self, rates: Floats) -> list[str]:
        if self.negative_rates is None or (rates > -_FITTING_NOISE).all():
            return []
        return [
            f"Some rates are negative, and the study's shocks are shares of a rate: {self.negative_rates}."
        ]
