"""Cash flows as plain data. Triangles and tables both become streams, and to add them is to list them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, discount_factors, flat
from qis_workbook.actuarial.tables.segments import WHOLE, Segment
from qis_workbook.model.types import YEARS

TOTAL, PROVISIONS = "total", "provisions"


class Simulated(NamedTuple):
    """Each payment of each simulation."""

    places: NDArray[np.intp]
    """Of its time, among those of the stream."""
    simulations: NDArray[np.intp]
    amounts: Floats
    number: int
    share: float = 1.0


@dataclass(frozen=True, eq=False)
class Stream:
    """The expected payments of one kind in one currency. What the undertaking pays is positive."""

    times: Floats
    amounts: Floats
    currency: str
    table: str
    segment: Segment = WHOLE
    provision: str = TOTAL
    basis: str = "gross"
    is_linked: bool = False
    """Whether it moves with the assets that are held for it."""
    side: str = PROVISIONS
    """Or `assets` or `liabilities`, for a table of the interest scenario."""
    part: str = "payments"
    """Or `expenses` or `default`, which are loaded on them."""
    flow: str = ""
    """`benefits`, `expenses`, `premiums` or `other`, where its table says. Only a filing asks."""
    simulated: Simulated | None = None
    error: float | None = None
    """The standard error of its sum, where a formula gives one."""
    curve: SpotRates = field(default=flat(0.0))
    """The basic rates of its currency."""
    spreads: Floats | float = 0.0
    """What it is discounted with beyond them."""
    adds: bool | None = None
    """Whether its table is said to add to what others give for its side."""
    reinsurers: Mapping[str, float] = field(default_factory=dict)
    """Their shares of what is recoverable."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "Stream":
        return self

    @cached_property
    def rates(self) -> Floats:
        return self.curve(self.times) + self.spreads

    @property
    def is_adjusted(self) -> bool:
        return self.side == PROVISIONS and bool(np.any(self.spreads))

    @cached_property
    def values(self) -> Floats:
        return self.amounts * discount_factors(self.times, self.rates)

    def scaled(self, share: float, **changes: Any) -> "Stream":
        simulated = self.simulated and self.simulated._replace(share=self.simulated.share * share)
        error = None if self.error is None else self.error * share
        return replace(self, amounts=self.amounts * share, simulated=simulated, error=error, **changes)

    def outcomes(self, factors: Floats) -> Floats:
        """The sum of the payments times these factors, for each simulation."""
        assert self.simulated
        places, simulations, amounts, number, share = self.simulated
        return np.asarray(share * np.bincount(simulations, amounts * factors[places], number), float)

    def columns(self) -> dict[str, Any]:
        """Its rows among the cash flows of a closing."""
        is_provision = self.side == PROVISIONS
        kind = {"segment": self.segment.name, "provision": self.provision, "basis": self.basis}
        return {
            "table": self.table,
            "side": self.side,
            **(kind if is_provision else dict.fromkeys(kind)),
            "part": self.part,
            "flow": self.flow,
            "currency": self.currency,
            "linked": self.is_linked,
            "time": self.times,
            "amount": self.amounts,
            "rate": self.rates,
            "basic_rate": self.curve(self.times),
        }


def stream_of(
    times: Floats, amounts: Floats, simulations: NDArray[np.intp] | None = None, number: int = 1, **kind: Any
) -> Stream:
    """From single payments. `simulations` numbers that of each, from 0 to below `number`."""
    distinct, places = np.unique(times, return_inverse=True)
    expected = np.asarray(np.bincount(places, amounts) / number, float)
    simulated = Simulated(places, simulations, amounts, number) if simulations is not None else None
    return Stream(distinct.astype(float), expected, simulated=simulated if number > 1 else None, **kind)


def value_of(streams: Iterable[Stream]) -> float:
    return float(sum(each.values.sum() for each in streams))


def laid_out(streams: Sequence[Stream]) -> tuple[Floats, Floats, Floats]:
    """The times, the amounts and the rates of them all."""
    times, amounts, rates = zip(*((each.times, each.amounts, each.rates) for each in streams), strict=True)
    return np.concatenate(times), np.concatenate(amounts), np.concatenate(rates)


def mean_term(streams: Sequence[Stream]) -> float | None:
    """The times, weighted by the undiscounted gross cash flows. `None` where those nearly cancel."""
    times, amounts, _ = laid_out(min(grouped(streams, "basis").items())[1])
    if not amounts.any():
        return 0.0
    term = float(times @ amounts / amounts.sum()) if amounts.sum() else None
    return term if term is not None and YEARS.admits(term) else None


def grouped(streams: Iterable[Stream], by: str) -> dict[Any, list[Stream]]:
    """By an attribute, in the order of their first appearance."""
    groups: dict[Any, list[Stream]] = {}
    for each in streams:
        groups.setdefault(getattr(each, by), []).append(each)
    return groups
