"""The curve of each currency in a table."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import CurrencyCurve, Floats, SpotRates, flat
from qis_workbook.actuarial.curves.eiopa import Publication, publication_in
from qis_workbook.actuarial.curves.quotes import ADJUSTED, published_in, read_curve
from qis_workbook.actuarial.options import CurveChoice
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Assumption, Note


class Curves:
    """A curve that names no currency is that of the reporting currency, or else of the table's only one.

    EIOPA's workbook serves every currency that has no curve of its own.
    """

    def __init__(self, choice: CurveChoice, rows: Rows, home: str | None, is_needed: bool = True) -> None:
        currencies = rows.frame["currency"].drop_duplicates()
        # Where one is needed and none is given, `read_curve` says so.
        sources: dict[str, TableSource | float | Publication | None]
        sources = dict(choice) or dict.fromkeys(currencies, None if is_needed else 0.0)
        if publication := publication_in(choice.get("")):
            sources = dict.fromkeys(currencies, publication) | {
                name: s for name, s in sources.items() if name
            }
        elif published := published_in(choice.get("")):
            sources.setdefault(published.currency, choice[""])
        elif "" in choice:
            sources.setdefault(home or (currencies.item() if len(currencies) == 1 else ""), sources[""])
        rows.refuse(
            ~currencies.isin(sources),
            "currency",
            lambda row: (
                f"There is no curve for {currencies[row]}. Give --curve {currencies[row]}=FILE."
                if currencies[row]
                else "The curves are by currency, but the table names none. Give it, or pass --currency."
            ),
        )
        rows.settle()
        self._curves = {currency: read_curve(sources[currency], currency) for currency in currencies}
        self.spots: dict[str, SpotRates] = {
            currency: CurrencyCurve(curve.spot, currency) for currency, curve in self._curves.items()
        }

    def basic(self, currency: str) -> CurrencyCurve:
        return CurrencyCurve(self._curves[currency].basic, currency)

    def adjustments(self, is_wanted: bool, notes: list[Note]) -> dict[str, SpotRates]:
        """The volatility adjustment of each currency, if it is wanted or its curve was given with it."""
        found: dict[str, SpotRates] = {}
        for currency, curve in self._curves.items():
            found[currency] = curve.adjustment if is_wanted or curve.is_adjusted else flat(0.0)
            if is_wanted and not (curve.other or curve.is_adjusted):
                what = (
                    f"The curve of {currency} has no rates with the volatility adjustment, so it gets none."
                )
                notes.append(Assumption(what, f"Give them in a column {ADJUSTED}, or give EIOPA's workbook."))
        return found

    def require_date(self, today: date | None) -> None:
        for curve in self._curves.values():
            curve.require_date(today)

    def require_basic(self, purpose: str) -> None:
        for curve in self._curves.values():
            curve.require_basic(purpose)

    def notes(self, payments: pd.DataFrame, is_adjusted: bool = False) -> list[Note]:
        """What the user should know, given the `currency` and the `time` of the payments."""
        latest, found = payments.groupby("currency", observed=True)["time"].max(), list[Note]()
        for name, curve in self._curves.items():
            own = curve.published
            used = {own.note: replace(own, is_adjusted=True).note} if own and is_adjusted else {}
            found += (used.get(str(note), note) for note in curve.notes(latest.get(name, 0)))
        return found


def rates_of(payments: pd.DataFrame, curves: Mapping[str, SpotRates]) -> Floats:
    """The spot rate for the `time` of each row, on the curve of its `currency`."""
    times, rates = payments["time"].to_numpy(float), np.zeros(len(payments))
    for currency, curve in curves.items():
        chosen = (payments["currency"] == currency).to_numpy()
        rates[chosen] = curve(times[chosen])
    return rates
