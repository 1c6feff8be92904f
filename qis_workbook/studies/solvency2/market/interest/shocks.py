"""The interest shocks until 2027: a share of each basic spot rate (Art. 166, 167)."""

from collections.abc import Callable, Sequence
from typing import Protocol

from qis_workbook.authoring import Cell, Expr, Parameters, Status, counted, maximum
from qis_workbook.studies.solvency2.context import Context

WAYS = {"up": "Interest rates up", "down": "Interest rates down"}

Reader = Callable[[Sequence[Cell]], Expr]
"""Reads a figure, at some duration, off a column that runs from 1 year."""


class Shocks(Protocol):
    status: Status
    """That of the formula for the shocked rates."""
    simplified_status: Status

    def rate(self, way: str, years: int) -> Expr:
        """The spot rate for a maturity after a shock."""

    def move(self, way: str, at_duration: Reader) -> Expr:
        """The change in a rate, for the simplification of Art. 103."""


def years_to(last: int) -> dict[str, str]:
    return {f"y{years}": counted(years, "year") for years in range(1, last + 1)}


_LAST_LISTED, _LAST_SHOCKED = 20, 90


class RelativeShocks:
    status = simplified_status = Status.DOCUMENTED

    def __init__(self, context: Context, p: Parameters) -> None:
        labels = years_to(_LAST_LISTED) | {f"y{_LAST_SHOCKED}": f"{_LAST_SHOCKED} years and over"}
        self._rates = context.curve.rates
        self._shares = {way: list(p.series(f"market.interest.shock_{way}", labels).values()) for way in WAYS}
        limits = p.series("market.interest.limit", {"least_rise": "Least rise of any rate"})
        self._least_rise = limits["least_rise"]

    def rate(self, way: str, years: int) -> Expr:
        rate, share = self._rates[years - 1], self._share(way, years)
        if way == "up":
            return rate + maximum(rate * share, self._least_rise)
        return rate - maximum(rate, 0) * share

    def move(self, way: str, at_duration: Reader) -> Expr:
        """Art. 103 takes the share alone: it has no least rise."""
        rate, share = at_duration(self._rates), at_duration(self._shares[way])
        return rate * share if way == "up" else -maximum(rate, 0) * share

    def _share(self, way: str, years: int) -> Expr:
        *listed, last = self._shares[way]
        if years <= _LAST_LISTED:
            return listed[years - 1]
        if years >= _LAST_SHOCKED:
            return last
        return listed[-1] + (last - listed[-1]) * (years - _LAST_LISTED) / (_LAST_SHOCKED - _LAST_LISTED)
