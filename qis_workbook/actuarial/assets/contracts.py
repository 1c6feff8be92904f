"""From a derivative's terms to its legs. Of the CIC codes, all but D1 and D2 are recalled."""

import re
from collections.abc import Callable, Mapping
from math import ceil, exp, isnan, nan, sqrt
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets.derivatives import CREDIT, CURRENCY, PRICE, RATES, Derivatives, Legs
from qis_workbook.actuarial.assets.payments import time_with_duration, years_until
from qis_workbook.actuarial.assets.places import currencies_in
from qis_workbook.actuarial.assets.portfolio import Portfolio
from qis_workbook.actuarial.curves.discounting import CurrencyCurve, SpotRates, rate_at

_RISKS = {
    code: risk
    for risk, codes in {
        PRICE: "A1 A5 B1 B4 B5 C1 C4 C5",
        RATES: "A2 B2 B6 C2 C6 D1 E1",
        CURRENCY: "A3 B3 C3 D2 D3 E2",
        CREDIT: "F1 F2 F3 F4 F9",
    }.items()
    for code in codes.split()
}
_OF_THE_ASSET = ["cic", "value", "currency", "maturity", "term", "duration", "frequency", "schedule", "fund"]
_PERCENT = re.compile(r"(?:^|/)\s*(?:[A-Z]{3}\b|fixed)?\s*(-?\d+(?:[.,]\d+)?)\s*%\s*(?=$|/)", re.IGNORECASE)
_LEAST_VOLATILITY = 0.03


class _Leg(NamedTuple):
    currency: str
    time: float
    amount: float
    is_paid: bool = False
    is_priced: bool = False


class _LacksError(Exception):
    """Its arguments are a column, and what to give there."""


def risk_of(code: str) -> str:
    """Empty where the code does not say."""
    return _RISKS.get(code[-2:], "")


def derivatives_of(portfolio: Portfolio) -> Derivatives:
    """A contract whose terms fall short has no legs, and says what it lacks."""
    terms, today, home = portfolio.terms, portfolio.date, portfolio.currency or ""
    terms = terms.join(portfolio.frame.loc[terms.index, _OF_THE_ASSET].astype({"cic": object}))
    for column in ("start_date", "reset_date"):
        terms[column] = years_until(terms[column], today) if today else nan
    flows = portfolio.cash_flows[portfolio.cash_flows["schedule"].isin(terms["schedule"])]
    schedules = dict(list(flows.groupby("schedule")))

    def curve_for(currency: str) -> SpotRates:
        """A study refuses the reporting currency's in place of another's, wherever that matters."""
        return CurrencyCurve(
            portfolio.curve_for(currency if currency in portfolio.curves else home), currency
        )

    contracts = [_Contract(each, home, curve_for) for each in terms.to_dict("records")]
    legs = [
        (number, *leg)
        for number, contract in enumerate(contracts)
        for leg in contract.legs(schedules.get(contract.terms["schedule"]))
    ]
    found = pd.DataFrame(legs, columns=Legs._fields)
    currencies = pd.Index(sorted({*terms["currency"], *found["currency"], *(c.foreign for c in contracts)}))
    found["currency"] = currencies.get_indexer(pd.Index(found["currency"]))
    kinds = (np.intp, np.intp, float, float, bool, bool)
    shown = ("currency", "foreign", "value", "size", "term", "risk", "sign", "deviation", "spread", "lacks")
    frame = pd.DataFrame(
        {name: [getattr(c, name) for c in contracts] for name in (*shown, "remedy")}, terms.index
    )
    derivatives = Derivatives(
        frame.assign(is_modelled=frame["lacks"] == ""),
        Legs(*(found[name].to_numpy(kind) for name, kind in zip(Legs._fields, kinds, strict=True))),
        {currency: curve_for(currency) for currency in currencies},
    )
    is_implied = ((frame["risk"] == CREDIT) & (frame["lacks"] == "") & frame["spread"].isna()).to_numpy()
    return derivatives.with_spreads_implied(is_implied) if is_implied.any() else derivatives


class _Contract:
    def __init__(self, terms: Mapping[Any, Any], home: str, curve_for: Callable[[str], SpotRates]) -> None:
        self.terms, self._home, self._curve_for = terms, home, curve_for
        self.currency, self.value, self.term = terms["currency"], terms["value"], terms["term"]
        self.code = (self._given("valued_as") or self._given("cic", ""))[-2:]
        self.is_option, self.risk = self.code[:1] in ("B", "C"), self._risk()
        named = (terms["bought_currency"], terms["sold_currency"], self.currency)
        self.foreign = next((each for each in named if each not in ("", home)), home)
        self.size = abs(self._given("notional", 0.0))
        self.sign, self.deviation, self.spread, self.lacks, self.remedy = 1.0, nan, nan, "", ""

    def legs(self, flows: pd.DataFrame | None) -> list[_Leg]:
        by_risk = {
            PRICE: self._on_price,
            RATES: self._on_rates,
            CURRENCY: self._exchange,
            CREDIT: self._credit,
        }
        try:
            if flows is not None:
                return self._as_given(flows)
            if self.risk not in by_risk:
                raise _LacksError("cic", "There is no model for this kind of derivative.")
            legs = by_risk[self.risk]()
            if self.is_option:
                self.sign = self._position(self.value)
                volatility = self._needed("volatility", "its implied volatility")
                if volatility < _LEAST_VOLATILITY and self.risk == RATES:
                    raise _LacksError("volatility", "Give Black's lognormal volatility, not the normal one.")
                self.deviation = volatility * sqrt(self._end())
        except _LacksError as error:
            self.lacks, self.remedy = error.args
            return []
        return legs

    def _risk(self) -> str:
        if self._given("bought_currency") or self._given("sold_currency"):
            return CURRENCY
        by_terms = RATES if self._given("receives") else PRICE if self._given("underlying") else ""
        return risk_of(self.code) or by_terms

    def _given(self, column: str, otherwise: Any = None) -> Any:
        value = self.terms[column]
        return otherwise if value is pd.NaT or value is None or value == "" or value != value else value

    def _needed(self, column: str, what: str, otherwise: Any = None) -> Any:
        if (value := self._given(column, otherwise)) is None:
            raise _LacksError(column, f"Give {what} under {column}.")
        return value

    def _notional(self) -> float:
        return float(abs(self._needed("notional", "its notional amount")))

    def _end(self) -> float:
        if isnan(self.term):
            dated = "A maturity date needs the reporting date. Give --base or --date."
            raise _LacksError("maturity", dated if self._given("maturity") else "Give its maturity.")
        if self.term < 0 and not self._given("fund"):  # a fund's list may be of an earlier day
            raise _LacksError("maturity", "It matured before the reporting date. Correct the date.")
        return float(max(self.term, 0))

    def _position(self, hint: float = 0) -> float:
        """A negative notional is sold, and so is an option whose value, the `hint`, is negative."""
        is_short = self._given("notional", 0) < 0
        implied = "sold" if is_short or hint < 0 else "bought" if hint > 0 else None
        position = self._needed("position", '"bought" or "sold"', implied)
        if position not in ("bought", "sold") or (is_short and hint > 0):
            raise _LacksError("position", 'Give a positive notional, and say "bought" or "sold".')
        if implied not in (None, position):
            raise _LacksError("position", f"The sign of its value or its notional says that it is {implied}.")
        return 1.0 if position == "bought" else -1.0

    def _discount(self, currency: str, time: float) -> float:
        return float((1 + rate_at(self._curve_for(currency), time)) ** -time)

    def _as_given(self, flows: pd.DataFrame) -> list[_Leg]:
        if self.is_option or self.risk in (PRICE, CREDIT):
            raise _LacksError("id", "Cash flows value only a swap or a forward. Take its rows out of them.")
        legs = [
            _Leg(currency, time, amount * self.terms["scale"])
            for currency, time, amount in flows[["currency", "time", "amount"]].itertuples(index=False)
        ]
        self.risk = RATES if {leg.currency for leg in legs} == {self.currency} else CURRENCY
        self.size = max(abs(leg.amount) for leg in legs)
        self.term = max(leg.time for leg in legs) if isnan(self.term) else self.term
        return legs

    def _on_price(self) -> list[_Leg]:
        currency, notional = self.currency, self._notional()
        if not self.is_option:
            self.sign = self._position()
            return [_Leg(currency, 0, notional, is_priced=True), _Leg(currency, 0, notional, is_paid=True)]
        strike = self._needed("strike", "the strike price", self._number_in("trigger"))
        if not strike > 0:
            raise _LacksError("strike", "Give a strike price above 0.")
        price, end = self._needed("underlying_price", "today's price of the underlying"), self._end()
        underlying = notional * price / strike * exp(-self._given("dividend_yield", 0) * end)
        is_put = self.code[0] == "C"
        return [_Leg(currency, 0, underlying, is_put, True), _Leg(currency, end, notional, not is_put)]

    def _on_rates(self) -> list[_Leg]:
        if self.code in ("B2", "C2"):
            raise _LacksError("cic", "There is no model for an option on a bond, or for a cap or a floor.")
        if self.code == "A2":
            return self._bond_future()
        notional, currency, start = self._notional(), self.currency, self._given("start_date", 0)
        by_position = {"delivers fixed": "floating", "delivers floating": "fixed"}.get(self.terms["position"])
        receives = self._needed("receives", '"fixed" or "floating"', by_position)
        stated = self._rate_in("received" if receives == "fixed" else "delivered", "trigger")
        rate, end = self._needed("fixed_rate", "the rate of its fixed leg", stated), self._end()
        if self.is_option:
            start, end = end, end + self._needed("tenor", "the years of the swap that it gives")
        if start >= end > 0:
            raise _LacksError("start_date", "It starts no sooner than it matures. Correct one of the dates.")
        reset = max(start, 0) if start > 0 else min(max(self._given("reset_date", 0), 0), end)
        # Until it is next set, the floating leg is a payment that is worth the notional today.
        at_par = notional / (1 if start > 0 else self._discount(currency, reset))
        pays_fixed = receives == "floating"
        floating = [
            _Leg(currency, reset, at_par, not pays_fixed),
            _Leg(currency, end, -notional, not pays_fixed),
        ]
        return [*floating, *self._coupons(currency, notional * rate, start, end, pays_fixed)]

    def _coupons(self, currency: str, yearly: float, start: float, end: float, is_paid: bool) -> list[_Leg]:
        """Counted back from the end. The first is whole, unless the contract is still to start."""
        period = 1 / max(self._given("frequency", 1), 1)
        times = [end - n * period for n in range(ceil((end - max(start, 0)) / period - 1e-9))]
        earliest = start if start > 0 else -period
        return [_Leg(currency, time, yearly * min(period, time - earliest), is_paid) for time in times]

    def _rate_in(self, *columns: str) -> float | None:
        """S.08.01 has a leg as a text, such as `EUR 3%`; or both, as in `Euribor+2%/3%`."""
        found = (_PERCENT.findall(self._given(column, "")) for column in columns)
        return next((float(rates[0].replace(",", ".")) / 100 for rates in found if len(rates) == 1), None)

    def _number_in(self, column: str) -> float | None:
        """Only where no mark could be one between thousands."""
        text = self._given(column, "")
        return float(text) if re.fullmatch(r"\d+(\.(\d{1,2}|\d{4,}))?", text) else None

    def _bond_future(self) -> list[_Leg]:
        """One payment with the duration of the bond, bought with cash."""
        if not re.fullmatch(r"(..)?[17]\d|exempt|", self._given("underlying", ""), re.IGNORECASE):
            raise _LacksError(
                "underlying", "There is no model for a future on a bond that bears spread risk."
            )
        notional, currency, self.sign = self._notional(), self.currency, self._position()
        duration = abs(self._needed("duration", "the modified duration of the underlying"))
        time = time_with_duration(np.fmax([duration], 0), self._curve_for(currency)).item()
        return [
            _Leg(currency, time, notional / self._discount(currency, time)),
            _Leg(currency, 0, notional, True),
        ]

    def _exchange(self) -> list[_Leg]:
        (buys, bought), (sells, sold) = self._sides()
        end = self._end()
        rates = [self._given("bought_rate", self._rate_in("received"))]
        rates += [self._given("sold_rate", self._rate_in("delivered"))]
        is_swap = (self.code in ("D2", "D3") and end > 1) or rates != [None, None]

        def unit_leg(currency: str, rate: float | None, is_paid: bool) -> list[_Leg]:
            if not is_swap:
                return [_Leg(currency, end, 1, is_paid)]
            if rate is None:  # it floats, and so stays at par
                return [_Leg(currency, 0, 1, is_paid)]
            return [_Leg(currency, end, 1, is_paid), *self._coupons(currency, rate, 0, end, is_paid)]

        received, paid = unit_leg(buys, rates[0], False), unit_leg(sells, rates[1], True)
        if None in (bought, sold):
            if self.is_option:
                self._needed("sold" if sold is None else "bought", "both amounts, this one")
            up, down = (
                sum(e.amount * self._discount(e.currency, e.time) for e in leg) for leg in (received, paid)
            )
            sold = (bought * up - self.value) / down if sold is None else sold
            bought = (sold * down + self.value) / up if bought is None else bought
        self.size = max(bought, sold)
        self.foreign = buys if buys != self._home else sells
        sides = ((received, bought), (paid, sold))
        return [leg._replace(amount=leg.amount * amount) for legs, amount in sides for leg in legs if amount]

    def _sides(self) -> tuple[tuple[str, Any], tuple[str, Any]]:
        """The currency and the amount that are bought, and those that are sold. One amount may be open.

        In S.08.01 the currency and the notional are the bought ones, and the trigger names the other.
        """
        buys = self._given("bought_currency") or self._currency_in("received")
        sells = self._given("sold_currency") or self._currency_in("delivered")
        bought, sold = self._given("bought"), self._given("sold")
        if not (buys or sells):
            named = self._currency_in("trigger", unlike=self.currency)
            is_sold = self.terms["position"] == "sold" or self._given("notional", 0) < 0
            is_bought, other = self.terms["position"] == "bought" or named, named or self._home
            if not self.is_option and (self.currency != self._home if is_sold else is_bought):
                buys, sells = (other, self.currency) if is_sold else (self.currency, other)
        if not (buys and sells) or (buys == sells and 0 not in (bought, sold)):
            column = "sold_currency" if buys else "bought_currency"
            raise _LacksError(column, "Give two currencies, under bought_currency and sold_currency.")
        if bought is None and sold is None:
            notional = abs(
                self._needed("bought", "what it buys, in the reporting currency,", self._given("notional"))
            )
            bought, sold = (None, notional) if self.currency == sells != self._home else (notional, None)
        return (buys, bought), (sells, sold)

    def _currency_in(self, column: str, unlike: str = "") -> str | None:
        return next((code for code in currencies_in(self._given(column, "")) if code != unlike), None)

    def _credit(self) -> list[_Leg]:
        """The buyer of protection gets the spread and pays the premium, both all the time until a default."""
        if self.code != "F1":
            raise _LacksError("cic", "Of credit derivatives, only a credit default swap (F1) has a model.")
        notional, self.sign, end = self._notional(), self._position(), self._end()
        spread = self._given("underlying_spread")
        premium = self._needed("fixed_rate", "its yearly premium, such as 1%,", spread)
        self.spread, count = nan if spread is None else spread, max(ceil(12 * end), 1)
        times, amount = [(n + 0.5) * end / count for n in range(count)], notional * end / count
        protection = [_Leg(self.currency, time, amount, is_priced=True) for time in times]
        return [*protection, *(_Leg(self.currency, time, amount * premium, is_paid=True) for time in times)]
