"""The claims that are still to be paid."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.provisions.streams import Stream, stream_of


@dataclass(frozen=True)
class RunOff:
    payments: Floats
    """A row for each simulation, or one row of expected payments; a column for each period to come."""
    months: int
    """The length of a period."""
    standard_error: float | None = None
    """Of the total, where the method gives it by formula."""

    @property
    def expected(self) -> Floats:
        return np.asarray(self.payments.mean(axis=0))

    def stream(self, in_middle: bool, **kind: Any) -> Stream:
        """The simulations are ranked, so that several triangles add up without diversification."""
        number, periods = self.payments.shape
        times = (np.arange(periods) + (0.5 if in_middle else 1.0)) * self.months / 12
        ranked, simulations = (
            self.payments[self.payments.sum(axis=1).argsort()],
            np.arange(number).repeat(periods),
        )
        return stream_of(
            np.tile(times, number), ranked.ravel(), simulations, number, error=self.standard_error, **kind
        )


def by_period_to_come(payments: Floats, latest: NDArray[np.int64]) -> Floats:
    """Sums the future diagonals of each rectangle of payments. `latest` is each origin's last past column."""
    periods = payments.shape[-1] - 1
    sums = np.zeros((len(payments), max(periods - latest.min(), 1)))
    for origin, last in enumerate(latest):
        sums[:, : periods - last] += payments[:, origin, last + 1 :]
    return sums
