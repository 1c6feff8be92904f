"""The assets, with the holdings of their funds, as a study classifies them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.assets import places
from qis_workbook.actuarial.assets.derivatives import Derivatives
from qis_workbook.actuarial.assets.payments import Payments
from qis_workbook.actuarial.curves.discounting import CurrencyCurve, SpotRates, flat
from qis_workbook.actuarial.curves.quotes import Discounting
from qis_workbook.actuarial.tables.categories import is_among, recoded
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.categories import Codes, categorical
from qis_workbook.wording import counted

Mask = NDArray[np.bool_]

_SHOWN = ["id", "name", "fund", "cic", "kind", "currency", "single_name", "step", "booked", "value"]


@dataclass
class Portfolio:
    """`frame` has a row for each position, and then one for each holding of a fund.

    Beside the list's columns it has `kind`, `listing` (the start of the CIC code), `single_name`, `fund`
    (that holds it), `booked` (its value on the balance sheet, which is 0 within a fund) and `interest_basis`.
    A fund's `value` is what is not looked through. Closed lists hold their meanings, or are empty.
    """

    frame: pd.DataFrame
    terms: pd.DataFrame
    """Those of the derivatives, as they were read, by their places in the frame."""
    tables: Sequence[Rows]
    """Those that describe the positions and the holdings of funds. The frame has each one's `table`."""
    cash_flows: pd.DataFrame
    currency: str | None
    """The reporting currency."""
    date: date | None
    curves: Mapping[str, Discounting]
    total_assets: float | None
    notes: list[Note]
    unit: float | None
    """Of its amounts, where that is known."""
    derivatives: Derivatives | None = None
    """They are made once the reporting currency has its curve, if there are any."""
    explained: dict[str, Any] = field(default_factory=dict)
    """The study's columns of the workings."""
    effects: dict[str, "pd.Series[float]"] = field(default_factory=dict)
    """What some assets add to an input, by their places, where those columns do not tell."""

    def of(self, *kinds: str) -> Mask:
        return self.says("kind", *kinds)

    def says(self, column: str, *meanings: str) -> Mask:
        """For a column of categories."""
        return is_among(self.frame[column], meanings)

    def gives(self, column: str) -> Mask:
        return ~np.asarray(pd.isna(self.frame[column].array))

    def put(self, marked: Mask, column: str, value: Any) -> None:
        """Change some cells in a column of their own, and leave a long list uncopied where there are none."""
        if marked.any():
            self.frame[column] = self.frame[column].mask(marked, value)

    def marks(self, column: str) -> Mask:
        """For a column of truth values."""
        return self.frame[column].to_numpy(bool)

    def is_tender(self) -> Mask:
        """Whether each asset's currency is that of its issuer's country, or else of its listing's."""
        codes, tenders = self._tenders
        currencies = self.frame["currency"].cat
        is_legal = np.array([currencies.categories.isin(each) for each in tenders])
        return np.asarray(is_legal[codes, currencies.codes])

    def local_currencies(self) -> "pd.Series[str]":
        """That country's currency. It is missing where there is no such country."""
        codes, tenders = self._tenders
        return pd.Series(
            categorical([each[0] if each else None for each in tenders], codes), self.frame.index
        )

    @cached_property
    def _tenders(self) -> tuple[Codes, list[list[str]]]:
        """Where each asset's country is among some, and the legal tender of each at the reporting date."""
        stated, listing = self.frame["country"].cat, self.frame["listing"].cat
        codes = np.where(
            self.says("country", ""), len(stated.categories) + listing.codes.astype(np.int16), stated.codes
        )
        return codes, [
            places.currencies_of(each, self.date) for each in (*stated.categories, *listing.categories)
        ]

    def curve_for(self, currency: str) -> SpotRates:
        """Its own, or else rates of 0, which give the longest durations."""
        return CurrencyCurve(self.curves[currency].spot if currency in self.curves else flat(0.0), currency)

    def payments(self, marked: Mask, curve: SpotRates) -> Payments:
        columns = ["interest_basis", "schedule", "term", "duration", "coupon", "frequency", "value"]
        return Payments.of(self.frame.loc[marked, columns], self.cash_flows, curve)

    def choices(self, column: str, meaning: Callable[[str], str | None], advice: str) -> "pd.Series[str]":
        """A column whose words are the study's own."""
        cells = self.frame[column]
        meant = recoded(cells, meaning)
        self.refuse(meant.isna().to_numpy(), column, f"This is not understood. {advice}", "input.choice")
        return meant.fillna("")

    def remark(self, marked: Mask, message: str) -> None:
        """A note on some assets, which names the largest of them."""
        if marked.any():
            self.notes.append(f"{self._named(marked)}: {message}.")

    def assume(self, marked: Mask, what: str, remedy: str) -> Assumption:
        """Record the prudent reading of what the list leaves open for some assets, if there are any."""
        if not marked.any():
            return Assumption(what, remedy)
        self.notes.append(assumption := Assumption(what, remedy, self._named(marked)))
        return assumption

    def _named(self, marked: Mask) -> str:
        places = np.flatnonzero(marked)
        values = self.frame["value"].to_numpy()[places]
        largest = places[pd.Series(np.abs(values)).nlargest(3).index]
        columns = [self.frame[name].iloc[largest] for name in ("name", "id", "single_name")]
        titles = [next(filter(pd.notna, each)) for each in zip(*columns, strict=True)]
        names = ", ".join(map(quoted, dict.fromkeys(titles))) + " and others" * (len(places) > len(titles))
        return f"{counted(len(places), 'asset')} of {values.sum():,.2f} ({names})"

    def refuse(self, marked: Mask, column: str, message: str, rule: str = "input.required") -> None:
        """Record a fault at the row that describes each asset that is marked."""
        if not marked.any():
            return
        tables, rows = self.frame["table"][marked], self.frame["row"][marked]
        for number in tables.unique():
            self.tables[number].refuse(
                pd.Series(True, rows[tables == number].unique()), column, message, rule
            )

    def settle(self) -> None:
        for rows in self.tables:
            rows.settle()

    def workings(self) -> pd.DataFrame:
        shown = self.frame.filter([*_SHOWN, "traded"]).astype({"single_name": object})
        return pd.DataFrame(dict(shown.items()) | self.explained, copy=False)
