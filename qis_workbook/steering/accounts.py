"""The arithmetic of a plan's year that knows no study: claims, tax, and how own funds move."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.types import Value
from qis_workbook.pipeline.filing import Filing
from qis_workbook.steering.plans import Strike

if TYPE_CHECKING:
    import pandas as pd


class Movement(StrEnum):
    """What moves own funds within a year, in the order in which it is shown."""

    LAW = "Change of law, after tax"
    PREMIUMS = "Non-life premiums earned, net"
    CLAIMS = "Claims of the year, undiscounted"
    EXPENSES = "Non-life expenses"
    DISCOUNT = "Discount on new claims, less that unwound"
    ADVANCE = "Profit that the premium provision had counted"
    LIFE = "Life: premiums, less outgo and growth of provisions"
    INVESTMENTS = "Investment return"
    OTHER = "Interest on debt, and other expenses"
    RISK_MARGIN = "Change in the risk margin"
    TRANSITIONAL = "Run-off of the transitional deduction"
    TAX = "Tax"
    DIVIDENDS = "Dividends declared"
    CAPITAL = "New capital"
    SUBORDINATED = "Subordinated debt, raised or redeemed"
    DEDUCTIONS = "Change in what is deducted"
    STRESS = "The stress, after tax"

    @property
    def key(self) -> str:
        return f"movement.{self.name.lower()}"


Movements = dict[Movement, float]
RESULT = tuple(Movement)[1 : list(Movement).index(Movement.TAX)]
"""Those that make up the result before tax."""


class Scaled(NamedTuple):
    """A charge whose inputs are not worked out anew."""

    charge: str
    driver: str
    keys: str
    """Patterns of those inputs."""


class Books(Protocol):
    """A firm on its way through a plan. A study's deriving module gives them by `books(filing, plan)`.

    That refuses a plan which does not fit the return. With `law_on(day, study)`, the module names the study
    that takes over by a later date. With `business(filing)`, it names the `line`s and `life`s to plan for.
    """

    own_funds: str
    """The key of the figure that the movements add up to."""
    to_eligible: Sequence[tuple[str, str]]
    """The keys and labels of what leads to that, and on to the ratio. So for the two below."""
    balance_sheet: Sequence[tuple[str, str]]
    tiers: Sequence[tuple[str, str]]
    assumed: list[str]
    """What the plan left open, and how to say otherwise."""
    held: list[str]
    scaled: set[Scaled]

    def after_law(self, old: Calculation, new: Filing) -> Filing:
        """`new` is the return `old` under a later law. Gives it with what follows from that, such as tax."""

    def next_year(self, start: Filing, chosen: Mapping[str, Value], strike: Strike | None) -> YearEnd:
        """`chosen` are inputs of the year's end that the plan sets. `start` may have been stressed since."""


class YearEnd(NamedTuple):
    calculation: Calculation
    movements: Movements


class ExhaustedError(Exception):
    """The plan cannot go on. The message says why."""


@dataclass(frozen=True)
class Payments:
    """What is still to be paid for claims, in the middle of each coming year."""

    amounts: Floats

    @classmethod
    def of(cls, shares: Sequence[float] | Floats) -> Payments:
        return cls(np.array(shares, float))

    @classmethod
    def left_by(cls, pattern: Sequence[float]) -> Payments:
        """By past years that were all of one size, and are paid in this pattern."""
        return cls.of(np.cumsum(pattern[:0:-1])[::-1])

    def value(self, rates: Floats) -> float:
        """Each at the spot rate of its year. The last rate goes on."""
        years = np.arange(len(self.amounts))
        return float(self.amounts @ (1 + rates[np.minimum(years, len(rates) - 1)]) ** -(years + 0.5))

    def worth(self, provision: float, rates: Floats) -> Payments:
        """In the same proportions, or else all within a year."""
        shape = self if self.value(rates) else Payments.of([1])
        return Payments(shape.amounts * provision / shape.value(rates))

    def after_year(self, claims: float, pattern: Sequence[float]) -> tuple[float, Payments]:
        """What is paid in a year with these new claims, and what is then left."""
        due = np.zeros(max(len(self.amounts), len(pattern)))
        due[: len(self.amounts)] += self.amounts
        due[: len(pattern)] += claims * np.array(pattern)
        return float(due[0]), Payments(due[1:])


def pattern_of(triangles: pd.DataFrame, segment: str) -> tuple[float, ...]:
    """The chain ladder's, with a tail in one more year. Only a whole gross triangle by years gives one."""
    cells = triangles[(triangles["segment"] == segment) & (triangles["basis"] == "gross")]
    origins = ["table", "currency", "origin"]
    if cells.empty or cells["paid"].isna().any() or (cells["months"] % 12).any():
        return ()
    cells = cells.sort_values("months")
    by_origin = cells.groupby(origins, dropna=False)
    ultimate = by_origin["paid"].transform("last") + by_origin["outstanding"].transform("sum")
    reached = cells["paid"].groupby(cells["months"]).sum() / ultimate.groupby(cells["months"]).sum()
    is_whole = (
        list(reached.index) == list(range(12, 12 * len(reached) + 1, 12)) and np.isfinite(reached).all()
    )
    return tuple(np.diff([0, *reached, 1]).tolist()) if is_whole else ()


class Taxes(NamedTuple):
    """Amounts of tax. A loss releases what is owed, and makes no asset: the rest of it is carried forward."""

    owed: float
    """Deferred tax liabilities."""
    asset: float
    carried: float = 0

    def after(self, due: float) -> tuple[float, Taxes]:
        """What is paid of the tax on a year's result, and what then stands."""
        if due < 0:
            released = min(-due, max(self.owed - self.asset, 0))
            return 0, Taxes(self.owed - released, self.asset, self.carried - due - released)
        used = min(due, self.asset)
        spared = min(due - used, self.carried)
        return due - used - spared, Taxes(self.owed, self.asset - used, self.carried - spared)
