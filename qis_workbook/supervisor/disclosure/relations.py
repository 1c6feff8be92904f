"""What a reader who knows the study can take off a total: a related amount, or a value that the law sets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, sources_of
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.identities import remainders_among

_NOISE = 1e-9
_NEAR = 0.1
_PLAINEST = 1000
_LEAST_AMOUNT = 10_000  # a smaller parameter is no floor in euros


class Relations:
    """Among the amounts of a report, in their order."""

    def __init__(self, amounts: Sequence[Cell], calibration: Calibration) -> None:
        self._amounts = amounts
        self._sources = [sources_of(cell) for cell in amounts]
        settings = [filter(None, map(calibration.setting, sources)) for sources in self._sources]
        self._parameters = [
            np.unique([each.value for each in own if isinstance(each.value, int | float)]) for own in settings
        ]

    def differences(self, values: Array) -> Array:
        """Rows of coefficients. Each gives a difference that means something, such as gross less net."""
        unit = np.eye(len(self._amounts))
        pairs = [unit[first] - share * unit[second] for first, second, share in self._pairs(values)]
        return np.vstack([*pairs, remainders_among(self._amounts)])

    def public_part(self, values: Array) -> Array:
        """The values that stand at a floor which the law gives in euros, or at the sum of two such."""
        public = np.zeros_like(values)
        for column, parameters in enumerate(self._parameters):
            floors = parameters[parameters >= _LEAST_AMOUNT]
            known = np.append(floors, np.add.outer(floors, floors))
            is_public = _are_equal(values[:, [column]], known).any(axis=1)
            public[is_public, column] = values[is_public, column]
        return public

    def _pairs(self, values: Array) -> Iterator[tuple[int, int, float]]:
        cells = self._amounts
        for first, second in combinations(range(len(cells)), 2):
            names = {cells[number].key.replace("gross", "net") for number in (first, second)}
            if len(names) == 1 or are_alike(values[:, first], values[:, second]):
                yield first, second, 1
        # A cap or a floor, such as an MCR of a quarter of the SCR.
        for first, second in permutations(range(len(cells)), 2):
            if cells[second] in self._sources[first]:
                parameters = self._parameters[first]
                shares = parameters[(parameters > 0) & (parameters < 1)]
                is_met = _are_equal(values[:, [first]], np.outer(values[:, second], shares)).any(axis=0)
                yield from ((first, second, share) for share in shares[is_met])


def scalings(before: Array, after: Array) -> Array:
    """Rows of coefficients over both, for each amount after less its common multiple of that before."""
    unit = np.eye(before.shape[1])
    factors = ((row, common_factor(after @ row, before @ row)) for row in unit)
    rows = [np.append(-factor * row, row) for row, factor in factors if factor and factor != 1]
    return np.array(rows).reshape(-1, 2 * len(unit))


def common_factor(first: Array, second: Array) -> float | None:
    """A plain fraction, such as a new shock over the old, that the one is of the other for several firms."""
    both = (first != 0) & (second != 0)
    factors = Counter(float(f"{factor:.10g}") for factor in first[both] / second[both])
    for factor, firms in factors.most_common():
        plain = float(Fraction(factor).limit_denominator(_PLAINEST)) if firms > 1 else 0
        if abs(plain - factor) < _NOISE * abs(factor):
            return plain
    return None


def are_alike(first: Array, second: Array) -> bool:
    """Whether two amounts are equal for some firm, or close for most."""
    larger = np.maximum(np.abs(first), np.abs(second))
    is_near = np.abs(first - second) < _NEAR * larger
    return bool(_are_equal(first, second).any() or 2 * is_near.sum() > np.count_nonzero(larger))


def _are_equal(first: Array, second: Array) -> Array:
    return np.asarray(np.abs(first - second) < _NOISE * np.abs(first))
