"""Derivatives as plain data, and what any move of the markets does to their values.

Each contract receives some legs and pays others. It is worth their difference; or, if it is an option to
exchange them, what Black's formula makes of the two. Only the change is taken from that model, and is added
to the market value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import erfc, sqrt
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, discount_factors

PRICE, RATES, CURRENCY, CREDIT = "price", "rates", "currency", "credit"
"""What a contract is mainly exposed to."""
LOSS_AT_DEFAULT = 0.6
"""That of the market's standard model for senior debt, which recovers 40%."""


class Move(NamedTuple):
    """At once, and with every volatility as it is. A number may be an array, with one for each contract."""

    curves: Mapping[str, SpotRates] = MappingProxyType({})
    """The new spot rates of some currencies."""
    currencies: Mapping[str, float] = MappingProxyType({})
    """How far some currencies rise against the reporting currency, such as -0.25."""
    prices: Floats | float = 0.0
    """How far the underlying equities, commodities or buildings rise."""
    spreads: Floats | float = 0.0
    """What is added to the credit spread of the underlying."""


class Legs(NamedTuple):
    """Amounts are in the reporting currency, at the exchange rates of the reporting date."""

    contract: NDArray[np.intp]
    currency: NDArray[np.intp]
    """Its place among the curves."""
    time: Floats
    amount: Floats
    is_paid: NDArray[np.bool_]
    is_priced: NDArray[np.bool_]
    """It is in proportion to the underlying's price; or, for credit protection, it is times the spread."""


@dataclass(frozen=True, eq=False)
class Derivatives:
    contracts: pd.DataFrame
    """By their places in the portfolio.

    `value`, `currency`, `size`, `term`, `risk`; `sign`, which is -1 for one that is sold; `deviation`, an
    option's σ√T; `spread`; `is_modelled`, and otherwise the column that it `lacks`, and the `remedy`.
    """
    legs: Legs
    curves: Mapping[str, SpotRates]
    """For each currency of a contract or a leg."""

    def changes(self, move: Move) -> Floats:
        """In the value of each contract. What its legs do not explain moves with its own currency."""
        return self._worth(move) - self.worth + self._unexplained * self._rises(move)[self._currencies]

    def moved(self, move: Move) -> "Derivatives":
        contracts = self.contracts
        values, spreads = contracts["value"] + self.changes(move), self._spreads(move)
        return Derivatives(
            contracts.assign(value=values, spread=spreads),
            self.legs._replace(amount=self._amounts(move)),
            {currency: move.curves.get(currency, curve) for currency, curve in self.curves.items()},
        )

    def with_spreads_implied(self, marked: NDArray[np.bool_]) -> "Derivatives":
        """With those spreads at which the marked contracts have their market values, found by halving."""
        values, signs = self.contracts["value"].to_numpy(), self.contracts["sign"].to_numpy()
        spreads, step = np.where(marked, 1.0, self.contracts["spread"]), 1.0
        trial = replace(self, contracts=self.contracts.assign(spread=np.where(marked, 0.0, spreads)))
        values = values - trial.worth
        for _ in range(45):
            step /= 2
            missing = values - trial.changes(Move(spreads=np.where(marked, spreads, 0)))
            spreads += step * marked * signs * np.sign(missing)
        return replace(self, contracts=self.contracts.assign(spread=spreads))

    @cached_property
    def worth(self) -> Floats:
        """Of each contract, by its legs."""
        return self._worth(Move())

    def _worth(self, move: Move) -> Floats:
        legs, spreads = self.legs, self._spreads(move)
        values = self._amounts(move) * self._discounted(self._factors.copy(), move.curves)
        at_risk = np.flatnonzero(~np.isnan(spreads)[legs.contract])
        spreads = spreads[legs.contract[at_risk]]
        survival = np.exp(-spreads / LOSS_AT_DEFAULT * legs.time[at_risk])
        values[at_risk] *= survival * np.where(legs.is_priced[at_risk], spreads, 1)
        sides = np.bincount(2 * legs.contract + legs.is_paid, values, 2 * len(self.contracts))
        received, paid = sides.astype(float).reshape(-1, 2).T
        worth, deviations = received - paid, self.contracts["deviation"].to_numpy()
        is_option = ~np.isnan(deviations)
        worth[is_option] = black(received[is_option], paid[is_option], deviations[is_option])
        return np.asarray(worth * self.contracts["sign"].to_numpy())

    def _amounts(self, move: Move) -> Floats:
        legs, prices = self.legs, np.where(self._is_on_price, move.prices, 0)
        rises = self._rises(move)[legs.currency]
        return np.asarray(legs.amount * (1 + rises) * (1 + legs.is_priced * prices[legs.contract]))

    def _spreads(self, move: Move) -> Floats:
        return np.asarray(np.maximum(self.contracts["spread"].to_numpy() + move.spreads, 0))

    def _rises(self, move: Move) -> Floats:
        return np.array([move.currencies.get(currency, 0.0) for currency in self.curves])

    def _discounted(self, factors: Floats, curves: Mapping[str, SpotRates]) -> Floats:
        """The legs' discount factors, with those in the currencies of these curves filled in."""
        for number, currency in enumerate(self.curves):
            if currency in curves:
                times = self.legs.time[is_its := self.legs.currency == number]
                factors[is_its] = discount_factors(times, curves[currency](times))
        return factors

    @cached_property
    def _factors(self) -> Floats:
        return self._discounted(np.ones(len(self.legs.time)), self.curves)

    @cached_property
    def _currencies(self) -> NDArray[np.intp]:
        return pd.Index(list(self.curves)).get_indexer(pd.Index(self.contracts["currency"]))

    @cached_property
    def _is_on_price(self) -> NDArray[np.bool_]:
        return (self.contracts["risk"] == PRICE).to_numpy()

    @cached_property
    def _unexplained(self) -> Floats:
        """The legs of an exchange have its currencies, whichever it is priced in."""
        is_exchange = self.contracts["is_modelled"] & (self.contracts["risk"] == CURRENCY)
        return np.where(is_exchange, 0, self.contracts["value"] - self.worth)


def black(received: Floats, paid: Floats, deviations: Floats) -> Floats:
    """The right to exchange two present values. Where one is not above 0, it is worth their difference."""
    is_open = (received > 0) & (paid > 0) & (deviations > 0)
    with np.errstate(all="ignore"):
        upper = np.where(is_open, np.log(received / paid) / deviations + deviations / 2, 0)
    worth = received * _normal(upper) - paid * _normal(upper - deviations)
    return np.where(is_open, worth, np.maximum(received - paid, 0))


def _normal(bounds: Floats) -> Floats:
    return np.array([erfc(-bound / sqrt(2)) / 2 for bound in bounds.tolist()])
