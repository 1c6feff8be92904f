"""A return's figures as numbers, and the next year's inputs while they are worked out."""

from collections.abc import Iterable
from copy import copy
from typing import Self

import numpy as np

from qis_workbook.authoring.projecting import Calculation, Floats, Movement, Movements

SHEET = "balance.solvency2"


def items(names: str) -> list[str]:
    return [f"{SHEET}.{name}" for name in names.split()]


def growth(new: float, old: float) -> float:
    return new / old if old else 1.0


class Figures:
    def __init__(self, calculation: Calculation) -> None:
        self.calculation = calculation

    def __call__(self, *keys: str) -> float:
        """Their sum. A blank is 0."""
        return sum((value for key in keys if isinstance(value := self.calculation[key], float | int)), 0.0)

    def rates(self, *, of_provisions: bool = False) -> Floats:
        """The spot rates by year, as far as the return has them without a gap."""
        inputs = self.calculation.inputs
        name = "adjusted" if of_provisions and "term_structure.adjusted.y1" in inputs else "first"
        rates = np.array([inputs.get(f"term_structure.{name}.y{n}") for n in range(1, 102)], float)
        return rates[: np.isnan(rates).argmax()]


class Draft:
    """Cash and the result are kept apart, so that the balance sheet tests the one against the other."""

    def __init__(self, before: Figures, year: int) -> None:
        self.before, self.year = before, year
        self.changes: dict[str, float] = {}
        self.movements: Movements = {}
        self.cash = 0.0
        """What has come in, less what has gone out."""

    def copied(self) -> Self:
        other = copy(self)
        other.changes, other.movements = dict(self.changes), dict(self.movements)
        return other

    def now(self, *keys: str) -> float:
        return sum(self.changes[key] if key in self.changes else self.before(key) for key in keys)

    def growth(self, *keys: str) -> float:
        return growth(self.now(*keys), self.before(*keys))

    def book(self, movement: Movement, amount: float, *, is_cash: bool = False) -> None:
        self.movements[movement] = self.movements.get(movement, 0.0) + amount
        self.cash += amount * is_cash

    def add(self, key: str, amount: float) -> None:
        if amount:
            self.changes[key] = self.now(key) + amount

    def scale(self, factor: float, keys: Iterable[str]) -> float:
        """Returns how much that adds to their sum."""
        added = {key: self.now(key) * (factor - 1) for key in keys}
        for key, amount in added.items():
            self.add(key, amount)
        return sum(added.values())
