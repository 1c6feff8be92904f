"""The study's tables of spread stresses, for many durations at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qis_workbook.authoring.deriving import Floats, Target

_PREFIX = "market.spread"


@dataclass(frozen=True)
class Scale:
    """One step's column: stress = a + b × (duration − the band's lower edge), and at most 100%."""

    bands: list[str]
    lowers: Floats
    a: Floats
    b: Floats
    shortest: float

    @classmethod
    def of(cls, target: Target, table: str, step: str) -> "Scale":
        """A table without bands has one, without a name."""
        shortest, slopes = target.parameter(f"{_PREFIX}.shortest_duration"), f"{_PREFIX}.{table}_b"
        if f"{slopes}.{step}" in target.definition.cells:
            return cls(
                [""], np.zeros(1), np.zeros(1), np.array([target.parameter(f"{slopes}.{step}")]), shortest
            )
        keys = [cell.key for cell in target.definition.parameters if cell.key.startswith(f"{slopes}.")]
        bands = [key.split(".")[-2] for key in keys if key.endswith(f".{step}")]
        a, b = (
            np.array([target.parameter(f"{_PREFIX}.{table}_{part}.{band}.{step}") for band in bands])
            for part in "ab"
        )
        return cls(
            bands, np.array([0, *(float(band.removeprefix("to")) for band in bands[:-1])]), a, b, shortest
        )

    def band_of(self, durations: Floats) -> NDArray[np.intp]:
        """An edge belongs to the band below it."""
        return np.searchsorted(self.lowers[1:], durations)

    def stress(self, durations: Floats) -> Floats:
        at = self.band_of(durations)
        over = np.maximum(durations, self.shortest) - self.lowers[at]
        return np.asarray(np.minimum(self.a[at] + self.b[at] * over, 1))

    def held(self, durations: Floats) -> Floats:
        """Durations between the shortest and that of 100%, so that their mean gives the mean stress."""
        to_whole = np.divide(
            1 - self.a, self.b, np.full(len(self.b), np.inf), where=(self.b > 0) & (self.a < 1)
        )
        longest = (self.lowers + to_whole)[self.band_of(durations)]
        return np.asarray(np.maximum(np.minimum(durations, longest), self.shortest))
