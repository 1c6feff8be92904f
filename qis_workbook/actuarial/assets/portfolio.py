"""The assets, with the holdings of their funds, as a study classifies them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.assets import places
from qis_workbook.actuarial.assets.derivatives import Derivatives
from qis_workbook.actuarial.assets.payments import Payments, Terms
from qis_workbook.actuarial.curves.discounting import CurrencyCurve, Floats, SpotRates, flat
from qis_workbook.actuarial.curves.quotes import Discounting
from qis_workbook.actuarial.tables.categories import is_among, meanings_of
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.categories import Codes, categorical
from qis_workbook.wording import counted

Mask = NDArray[np.bool_]

_SHOWN = ("id", "name", "fund", "cic", "kind", "currency", "single_name", "step", "booked", "value", "traded")
_NAMED = 3
"""How many of some assets a note names."""


@dataclass
class Portfolio:
    """Each of the `columns` has a place for each position, and then one for each holding of a fund.

    Beside the list's own there are `kind`, `listing` (the start of the CIC code), `single_name`, `fund`
    (that holds it), `booked` (its value on the balance sheet, which is 0 within a fund) and `interest_basis`.
    A fund's `value` is what is not looked through. Closed lists hold their meanings, or are empty.
    """

    columns: dict[str, Any]
    """Plain arrays and categoricals, which copies share. To change one is to put another in its place."""
    terms: pd.DataFrame
    """Those of the derivatives, as they were read, by their places."""
    tables: Sequence[Rows]
    """Those that describe the positions and the holdings of funds. Each asset has its `table`."""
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
    explain: Callable[[], Mapping[str, Any]] = dict
    """Gives the study's columns of the workings, which few of a closing's runs are asked for."""
    effects: dict[str, "pd.Series[float]"] = field(default_factory=dict)
    """What some assets add to an input, by their places, where those columns do not tell."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "Portfolio":
        tables = [rows.with_own_faults() for rows in self.tables]
        columns, notes = dict(self.columns), list(self.notes)
        return replace(self, columns=columns, tables=tables, notes=notes, effects={})

    @property
    def frame(self) -> pd.DataFrame:
        return _frame_of(self.columns)

    def numbers(self, column: str) -> Floats:
        return np.asarray(self.columns[column])

    def texts(self, column: str) -> pd.Categorical:
        found: pd.Categorical = self.columns[column]
        return found

    def of(self, *kinds: str) -> Mask:
        return self.says("kind", *kinds)

    def says(self, column: str, *meanings: str) -> Mask:
        """For a column of categories."""
        return is_among(self.columns[column], meanings)

    def gives(self, column: str) -> Mask:
        return ~np.asarray(pd.isna(self.columns[column]))

    def put(self, marked: Mask, column: str, value: Any) -> None:
        """Change some cells in a column of their own, and leave a long list uncopied where there are none."""
        if marked.any():
            self.columns[column] = self.columns[column].copy()
            self.columns[column][marked] = value

    def marks(self, column: str) -> Mask:
        """For a column of truth values."""
        return np.asarray(self.columns[column], bool)

    def currencies(self, marked: Mask) -> Iterator[tuple[str, Mask]]:
        """Those that some assets have, in the order of the list, each with its own of these assets."""
        texts = self.texts("currency")
        for code in pd.unique(texts.codes[marked]):
            yield texts.categories[code], marked & (texts.codes == code)

    def is_tender(self) -> Mask:
        """Whether each asset's currency is that of its issuer's country, or else of its listing's."""
        (codes, tenders), currencies = self._tenders, self.texts("currency")
        used = currencies.categories.tolist()
        is_legal = np.array([[currency in each for currency in used] for each in tenders])
        return np.asarray(is_legal[codes, currencies.codes])

    def has_local_currency(self) -> Mask:
        """Whether there is such a country."""
        codes, tenders = self._tenders
        return np.array(list(map(bool, tenders))).take(codes)

    def localise(self, marked: Mask) -> None:
        """Give some assets that country's currency."""
        if marked.any():
            (codes, tenders), own = self._tenders, self.texts("currency")
            texts = [*(each[0] if each else None for each in tenders), *own.categories]
            numbers = np.where(marked, codes, len(tenders) + own.codes.astype(np.int16))
            self.columns["currency"] = categorical(texts, numbers)

    @cached_property
    def _tenders(self) -> tuple[Codes, list[tuple[str, ...]]]:
        """Where each asset's country is among some, and the legal tender of each at the reporting date."""
        stated, listing = self.texts("country"), self.texts("listing")
        codes = np.where(
            self.says("country", ""), len(stated.categories) + listing.codes.astype(np.int16), stated.codes
        )
        countries = (*stated.categories.tolist(), *listing.categories.tolist())
        return codes, [places.currencies_of(each, self.date) for each in countries]

    def curve_for(self, currency: str) -> SpotRates:
        """Its own, or else rates of 0, which give the longest durations."""
        return CurrencyCurve(self.curves[currency].spot if currency in self.curves else flat(0.0), currency)

    def payments(self, marked: Mask, curve: SpotRates) -> Payments:
        at = np.flatnonzero(marked)
        terms = Terms._make(self.numbers(name).take(at) for name in Terms._fields)
        return Payments.of(terms, self.texts("interest_basis").codes.take(at), self.cash_flows, curve)

    def choices(self, column: str, meaning: Callable[[str], str | None], advice: str) -> pd.Categorical:
        """A column whose words are the study's own."""
        codes, meant = meanings_of(self.texts(column), meaning)
        self.refuse(pd.isna(meant).take(codes), column, f"This is not understood. {advice}", "input.choice")
        return categorical([each or "" for each in meant], codes)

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
        at = np.flatnonzero(marked)
        sizes = np.abs(values := self.numbers("value").take(at))
        large = np.flatnonzero(sizes >= np.partition(sizes, -min(_NAMED, len(at)))[-_NAMED:].min())
        largest = at[large[np.argsort(-sizes[large], kind="stable")[:_NAMED]]]
        columns = [self.columns[name] for name in ("name", "id", "single_name")]
        titles = [next(filter(pd.notna, (each[place] for each in columns))) for place in largest]
        names = ", ".join(map(quoted, dict.fromkeys(titles))) + " and others" * (len(at) > len(titles))
        return f"{counted(len(at), 'asset')} of {values.sum():,.2f} ({names})"

    def refuse(self, marked: Mask, column: str, message: str, rule: str = "input.required") -> None:
        """Record a fault at the row that describes each asset that is marked."""
        if not marked.any():
            return
        tables, rows = self.columns["table"][marked], self.columns["row"][marked]
        for number in pd.unique(tables):
            faulty = pd.Series(True, pd.unique(rows[tables == number]))
            self.tables[number].refuse(faulty, column, message, rule)

    def settle(self) -> None:
        for rows in self.tables:
            rows.settle()

    def workings(self) -> pd.DataFrame:
        shown = {name: self.columns[name] for name in _SHOWN if name in self.columns}
        return _frame_of(
            shown | {"single_name": np.asarray(shown["single_name"], object)} | dict(self.explain())
        )


def _frame_of(columns: Mapping[str, Any]) -> pd.DataFrame:
    """With their own types, where pandas would look for others."""
    typed = {name: pd.Series(each, dtype=each.dtype, copy=False) for name, each in columns.items()}
    return pd.DataFrame(typed, copy=False)
