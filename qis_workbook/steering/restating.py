"""The typed inputs of a return on their way to a scenario, as a study's own functions see them."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from fnmatch import translate
from functools import cache

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.headlines import main_total
from qis_workbook.steering.holdings import Curve
from qis_workbook.steering.scenarios import Scenario

MATTERS = 0.01
"""The share of the SCR from which a doubt about own funds leaves a scenario without a ratio."""

_ESTIMATE = "Let the scenario set the model's results, or allow an estimate with --estimate."


class Typed:
    """The numbers of a return that no step of a closing derives."""

    def __init__(
        self, before: Calculation, derived: Collection[str], currencies: Mapping[str, float]
    ) -> None:
        self.before, self.derived, self.currencies = before, derived, currencies
        numbers = ((key, each) for key, each in before.inputs.items() if isinstance(each, float))
        self.numbers = {key: each for key, each in numbers if key not in derived}
        self.keys, self.series = cache(self._keys), cache(self._series)

    def _keys(self, patterns: tuple[str, ...], is_typed: bool) -> list[str]:
        is_meant = re.compile("|".join(map(translate, patterns)) or "$^").match
        return list(filter(is_meant, self.numbers if is_typed else self.before.inputs))

    def _series(self, pattern: str, numbers: range) -> Floats:
        keys, cells = map(pattern.format, numbers), self.before.definition.cells
        return np.array([self.before[key] if key in cells else None for key in keys], float)


class Restating:
    """Inputs are named by patterns, as in `market.equity.*.exposure`. Those that are derived never match."""

    def __init__(self, typed: Typed, scenario: Scenario, curve: Curve, chosen: Collection[str]) -> None:
        self._typed, self.scenario, self.before = typed, scenario, typed.before
        self.curve = curve
        self.chosen = chosen
        """The keys that the scenario sets, which win over whatever is put here."""
        self.derived = typed.derived
        self.flow_currencies = typed.currencies
        """What the provisions that a closing has as cash flows are worth, by currency."""
        self.home = str(self.before["general.currency"] or "")
        self.adjustment = 1.0
        """What the volatility adjustment is multiplied by."""
        self.changes: dict[str, float] = {}
        self.held: list[str] = []
        self.estimated: list[str] = []
        self.gaps: list[str] = []

    def was(self, key: str) -> float:
        """Any figure before the scenario. A blank is 0, and so is one that the study lacks."""
        value = self.before[key] if key in self.before.definition.cells else None
        return value if isinstance(value, float) else 0.0

    def keys(self, *patterns: str) -> list[str]:
        return self._typed.keys(patterns, True)

    def every(self, *patterns: str) -> list[str]:
        """The inputs that are given, with the derived ones."""
        return self._typed.keys(patterns, False)

    def series(self, pattern: str, numbers: range) -> Floats:
        """The figures before the scenario whose keys have these numbers in place of `{}`. A blank is NaN."""
        return self._typed.series(pattern, numbers)

    def now(self, key: str) -> float:
        return self.changes.get(key, self._typed.numbers.get(key, 0.0))

    def sum(self, *patterns: str) -> float:
        return sum(map(self.now, self.keys(*patterns)))

    def scale(self, factor: float, *patterns: str) -> float:
        """Returns how much that adds to their sum."""
        before = self.sum(*patterns)
        if factor != 1:
            self.changes |= {key: self.now(key) * factor for key in self.keys(*patterns)}
        return before * (factor - 1)

    def add(self, key: str, amount: float) -> None:
        self.changes[key] = self.now(key) + amount

    def share(self, amount: float, *groups: Sequence[str]) -> float:
        """Add it to the first group that has anything, in proportion. Returns what no group could bear."""
        for patterns in groups:
            if amount and (whole := self.sum(*patterns)) > 0:
                borne = max(amount, -whole)
                self.scale(1 + borne / whole, *patterns)
                amount -= borne
        return amount

    def hold(self, sentence: str, when: object = True) -> None:
        """Say what stays as it is, or is approximated."""
        self.held += [sentence] * bool(when)

    def lacks(self, what: str, remedy: str, at_stake: float, keys: Collection[str] = ()) -> None:
        """Something cannot be revalued, unless the scenario sets one of these keys."""
        if not at_stake or any(key in self.chosen for key in keys):
            return
        if self._matters(at_stake):
            self.gaps.append(f"{what} {remedy}")
        else:
            self.hold(f"{what} That is too small to matter, and is left out.")

    def estimates(self, what: str, at_stake: float, keys: Collection[str]) -> bool:
        """Whether a result of the firm's own model is to be taken in proportion to the shock."""
        if not at_stake or any(key in self.chosen for key in keys):
            return False
        if not self._matters(at_stake):
            self.hold(f"{what} That matters little, and is taken in proportion to the shock.")
        elif self.scenario.estimate:
            self.estimated.append(f"{what} That is taken in proportion to the shock.")
        else:
            self.gaps.append(f"{what} {_ESTIMATE}")
        return True

    def _matters(self, amount: float) -> bool:
        total = main_total(self.before.definition.headlines)
        return total is None or abs(amount) > MATTERS * self.was(total.cell.key)


Figures = Callable[[str], float]
"""Those of the stressed return, by key. A blank is 0."""
