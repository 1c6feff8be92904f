"""A firm's own results on III.2 and III.7 hold for one size of loss, which stresses and plans change."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

Figures = Callable[[str], float]

_OWN = "market.own."
_YEARS = range(1, 21)
"""The size of an interest shock is its mean over these."""
_CREDIT_DERIVATIVES = ("spread.widening", "spread.narrowing")


def resized_interest(keys: Iterable[str], was: Figures, now: Figures) -> dict[str, float]:
    """These values after an interest shock, with each loss or gain in proportion to the shock's size."""

    @cache
    def sizes(way: str) -> list[float]:
        rates = ((f"market.interest.flows.y{n}.rate_{way}", f"term_structure.first.y{n}") for n in _YEARS)
        given = [(shocked, basic) for shocked, basic in rates if was(basic)]
        return [sum(figures(shocked) - figures(basic) for shocked, basic in given) for figures in (was, now)]

    found = {}
    for key in keys:
        row, _, column = key.rpartition(".")
        side, _, way = column.removeprefix("net_").rpartition("_")
        unshocked = 0 if side == "derivatives" else now(f"{row}.{side}")
        old, new = sizes(way)
        if old:
            found[key] = unshocked + (now(key) - unshocked) * new / old
    return found


class OwnRow(NamedTuple):
    """Of III.7."""

    name: str
    """As `equity.type1` or `spread.bonds`."""

    @property
    def key(self) -> str:
        return _OWN + self.name

    @property
    def risk(self) -> str:
        return self.name.partition(".")[0]

    @property
    def assets(self) -> str:
        """The row of the assets that it is about."""
        return f"market.{self.name}" + ".ordinary" * (self.risk == "equity")

    def held(self, figures: Figures) -> float:
        return figures(f"{self.assets}.exposure")

    def loss(self, figures: Figures) -> float:
        """By the formula, without hedges."""
        if self.risk != "spread":
            return figures(f"market.{self.name}.shock") * self.held(figures)
        protection = figures(f"{self.key}.protection") if self.name == "spread.bonds" else 0
        return self.held(figures) - figures(f"{self.key}.formula") + protection

    def resized(self, was: Figures, now: Figures, factor: float) -> dict[str, float]:
        """Each value after the shock, this many times as far from its value before the shock."""
        owed = f"{self.key}.liabilities"
        starts = {
            "assets_after": f"{self.assets}.exposure",
            "liabilities_after": owed,
            "net_liabilities_after": owed,
        }
        keys = {f"{self.key}.{column}": start for column, start in starts.items()}
        return {key: now(start) - factor * (was(start) - was(key)) for key, start in keys.items()}


def own_rows(keys: Iterable[str]) -> list[OwnRow]:
    """Those that any of these inputs is in."""
    names = (key.removeprefix(_OWN).rpartition(".")[0] for key in keys if key.startswith(_OWN))
    return [OwnRow(name) for name in dict.fromkeys(names) if name not in _CREDIT_DERIVATIVES]
