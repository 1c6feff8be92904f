"""What a scenario does to each asset of a closing's list."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qis_workbook.actuarial.assets.columns import SHOCKED
from qis_workbook.actuarial.assets.derivatives import CREDIT, CURRENCY, PRICE, RATES, Move
from qis_workbook.actuarial.assets.payments import Numbers, Payments
from qis_workbook.actuarial.assets.portfolio import Mask, Portfolio
from qis_workbook.actuarial.curves.discounting import (
    CurrencyCurve,
    Floats,
    SpotRates,
    currency_of,
    discount_factors,
)
from qis_workbook.steering.scenarios import Scenario

Curve = Callable[[str, Floats, Floats], Floats]

_TEN_YEARS = np.array([10.0]), np.array([0.03])


class Following(NamedTuple):
    """Which assets follow which shock, as a study's classes have it. All but the `held` follow a currency.

    For a derivative, `property` and `government_spreads` say what its underlying follows.
    """

    equity: Mask
    property: Mask
    rates: Mask
    corporate_spreads: Mask
    government_spreads: Mask
    on_property: Mask
    """Loans whose collateral is a building."""
    mixed: Mask
    """Bonds that follow equities too, by how much is not known."""
    held: Mask
    spread_durations: Floats


class _Debts(NamedTuple):
    """Of one currency, and that follow one spread."""

    places: Numbers
    currency: str
    spread: str
    payments: Payments
    factors: Floats
    """Those that discount the payments before any scenario."""
    longer: Floats
    """A floating rate's spread duration, which its payments do not show. It is 0 for the others."""

    def growth(self, scenario: Scenario, curve: Curve) -> Floats:
        payments, spread = self.payments, getattr(scenario, self.spread) if self.spread else 0.0
        rates = curve(self.currency, payments.times, payments.rates)

        def at(new: Floats) -> Floats:
            return payments.weighted(discount_factors(payments.times, new) / self.factors) / payments.worth

        if not self.longer.any():
            return at(rates + spread)
        return np.where(self.longer > 0, at(rates) * (1 + spread) ** -self.longer, at(rates + spread))


class Holdings:
    """A portfolio as its study has classified it."""

    def __init__(self, portfolio: Portfolio, following: Following) -> None:
        self.portfolio, self.following = portfolio, following
        self.values: Floats = portfolio.numbers("value")
        self.untimed = following.rates & ~(
            portfolio.gives("interest_basis") & portfolio.says("currency", *portfolio.curves)
        )
        self._currencies = portfolio.texts("currency")
        self._is_in_fund = portfolio.gives("fund")
        self._debts = list(self._grouped())

    def _grouped(self) -> Iterator[_Debts]:
        portfolio, following = self.portfolio, self.following
        spreads = {name: getattr(following, name) for name in ("corporate_spreads", "government_spreads")}
        for currency in portfolio.curves:
            is_its = following.rates & ~self.untimed & portfolio.says("currency", currency)
            for spread, marked in [*spreads.items(), ("", ~np.any(list(spreads.values()), axis=0))]:
                if (places := is_its & marked).any():
                    payments = portfolio.payments(places, portfolio.curve_for(currency))
                    stated = following.spread_durations[places]
                    longer = np.where(stated > 1.1 * payments.durations() + 0.1, stated, 0)
                    factors = discount_factors(payments.times, payments.rates)
                    yield _Debts(np.flatnonzero(places), currency, spread, payments, factors, longer)

    def doubts(self, scenario: Scenario, curve: Curve) -> Iterator[tuple[str, str, float]]:
        """What cannot be revalued, the remedy, and about how much it may move own funds."""
        sizes, portfolio = np.abs(self.values), self.portfolio
        rates = np.abs(curve(str(portfolio.currency), *_TEN_YEARS) - _TEN_YEARS[1]).item()
        spreads = max(abs(scenario.corporate_spreads), abs(scenario.government_spreads))
        at_stake = sizes[self.untimed].sum() * 10 * (rates + spreads)
        yield "Some bonds have no curve.", "Give the recipe one.", at_stake
        yield (
            "The list does not show how far its convertibles and structured notes follow equities.",
            'Split each into a row with the treatment "bond or loan", and a row for the rest.',
            sizes[self.following.mixed].sum() * abs(scenario.equity),
        )
        if (model := portfolio.derivatives) is not None:
            rise = max(map(abs, (scenario.currency or {"": 0}).values()))
            by_risk = {PRICE: abs(scenario.equity) + abs(scenario.property), CURRENCY: rise}
            by_risk |= {RATES: 10 * rates, CREDIT: 10 * spreads}
            shocks = model.contracts["risk"].map(by_risk).fillna(sum(by_risk.values())).astype(float)
            is_unknown = ~model.contracts["is_modelled"] & ~self.following.held[model.contracts.index]
            at_risk = model.contracts["size"].where(model.contracts["size"] > 0, np.inf)
            yield (
                "Some derivatives lack the terms that would value them anew.",
                "Give those in the list.",
                (at_risk * shocks)[is_unknown & (shocks > 0)].sum(),
            )

    def revalue(self, scenario: Scenario, curve: Curve, portfolio: Portfolio) -> None:
        """Changes a copy of the portfolio as it was read, which its study then classifies again."""
        following, columns, home = self.following, portfolio.columns, str(self.portfolio.currency)
        rises = np.array([scenario.rise_of(code, home) for code in self._currencies.categories.tolist()])
        exchanged = np.where(following.held, 1, 1 + rises.take(self._currencies.codes))
        growth = exchanged * (1 + scenario.equity * following.equity + scenario.property * following.property)
        for debts in self._debts:
            growth[debts.places] *= debts.growth(scenario, curve)
        of_cover = exchanged * (1 + scenario.property * following.on_property)
        columns |= {
            "collateral": columns["collateral"] * of_cover,
            "guarantee": columns["guarantee"] * exchanged,
        }
        changes = self.values * (growth - 1)
        if (model := self.portfolio.derivatives) is not None:
            places = model.contracts.index.to_numpy()
            move = Move(
                {code: _moved(curve, code, spots) for code, spots in model.curves.items()},
                {code: scenario.rise_of(code, home) for code in model.curves},
                np.where(following.property[places], scenario.property, scenario.equity),
                np.where(
                    following.government_spreads[places],
                    scenario.government_spreads,
                    scenario.corporate_spreads,
                ),
            )
            portfolio.derivatives = model.moved(move)
            gains = portfolio.derivatives.contracts["value"] - model.contracts["value"]
            changes[places] = gains * ~following.held[places]
            portfolio.terms = portfolio.terms.assign(**{n: portfolio.terms[n] + gains for n in SHOCKED})
        columns |= self._booked(changes)
        portfolio.curves = {
            code: replace(each, spot=_moved(curve, code, each.spot))
            for code, each in self.portfolio.curves.items()
        }

    def _booked(self, changes: Floats) -> dict[str, Floats]:
        """The balance sheet has funds as they are held, so they share the change in all their holdings."""
        is_inside, booked = self._is_in_fund, self.portfolio.numbers("booked")
        looked_through = np.where(is_inside, 0, np.abs(booked - self.values))
        shared = looked_through * (changes[is_inside].sum() / (looked_through.sum() or 1))
        return {"value": self.values + changes, "booked": booked + np.where(is_inside, 0, changes) + shared}


def _moved(curve: Curve, currency: str, spots: SpotRates) -> SpotRates:
    """It keeps its currency, by which a study shocks it."""
    return CurrencyCurve(lambda times: curve(currency, times, spots(times)), currency_of(spots) or currency)
