"""Reads interest rates: the quotes that a curve is fitted to, and a curve to discount with."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, flat, through
from qis_workbook.actuarial.curves.eiopa import Publication, Published, publication_in
from qis_workbook.actuarial.options import LONGEST_MATURITY
from qis_workbook.actuarial.tables.arguments import HIGHEST_RATE, LOWEST_RATE
from qis_workbook.actuarial.tables.columns import TIME
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.errors import UsageError
from qis_workbook.model.types import NUMBER, RATE
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.units import split_heading
from qis_workbook.reader.tables.typed import Column, Layout

_HIGHEST_USUAL_FORWARD, _WIDEST_ADJUSTMENT = 0.15, 0.02

_RATE = RATE.within(LOWEST_RATE, HIGHEST_RATE)
_MATURITY = replace(
    TIME, name="maturity", type=NUMBER.within(0, LONGEST_MATURITY), aliases=(*TIME.aliases, "time", "tenor")
)
_SPOT_TITLES = ("spot", "spot rate", "zero", "zero rate", "zero coupon rate")
_SWAP_TITLES = ("swap", "swap rate", "par", "par rate", "par swap", "par swap rate", "par yield")
_KINDS = {"spot": _SPOT_TITLES, "swap": _SWAP_TITLES}
_QUOTE = Column("rate", _RATE, aliases=(*_SPOT_TITLES, *_SWAP_TITLES, "interest rate"))
ADJUSTED = "with_adjustment"
LAST_QUOTE = "last_quote"
"""Among the `attrs` of a built curve: the maturity after which it only carries a forward rate on."""
_ADJUSTED_TITLES = ("with VA", "spot with VA", "with volatility adjustment", "adjusted")
_ADJUSTED = Column(ADJUSTED, _RATE, required=False, aliases=_ADJUSTED_TITLES)


@dataclass(frozen=True)
class Quotes:
    rows: Rows
    """Its frame has `maturity` and `rate`, in order of maturity."""
    kind: str | None
    """`spot` or `swap`, where the heading says which."""


def _check_forwards(rows: Rows) -> None:
    """Percentages under 0.25 without their sign pass for rates, but seldom make a curve that a market has."""
    years, rates = (np.append(0, rows.frame[name]) for name in ("maturity", "rate"))
    forwards = np.expm1(np.minimum(np.diff(years * np.log1p(rates)) / np.diff(years), 100))
    if abs(forwards[worst := np.abs(forwards).argmax()]) > _HIGHEST_USUAL_FORWARD:
        message = (
            f"This gives a forward rate of {forwards[worst]:.1%}, which is hardly plausible. Check it, and "
            "write the rates as percentages: with the sign %, or under a heading that ends in (%)."
        )
        rows.fail(rows.frame.index[worst], "rate", message)


def read_quotes(source: TableSource) -> Quotes:
    rows = Rows(source, Layout([_MATURITY, _QUOTE, _ADJUSTED]), harmless=("forward", "discount", "spot_"))
    maturities = rows.frame["maturity"]
    rows.refuse(maturities == 0, "maturity", "A rate needs a maturity above 0. Delete the row.")
    rows.refuse(maturities.duplicated(), "maturity", "An earlier row has this maturity. Keep one of them.")
    if rows.has(ADJUSTED):
        gaps = rows.frame[ADJUSTED] - rows.frame["rate"]
        message = f"Give the whole rate with the adjustment, within {_WIDEST_ADJUSTMENT:.0%} of that without."
        rows.refuse(~(gaps.abs() <= _WIDEST_ADJUSTMENT), ADJUSTED, message)
    rows.settle()
    rows.frame = rows.frame.sort_values("maturity")
    if "rate" not in rows.table.in_percent and "discount" not in rows.table.unused:  # as `qis curve` writes
        _check_forwards(rows)
    title = folded(split_heading(rows.title("rate"))[0])
    return Quotes(rows, next((kind for kind, titles in _KINDS.items() if title in map(folded, titles)), None))


@dataclass(frozen=True)
class Discounting:
    """The curve that a derivation discounts with."""

    spot: SpotRates
    longest: float = float("inf")
    remarks: tuple[Note, ...] = ()
    published: Published | None = None
    other: Callable[[], SpotRates] | None = None
    """Of a source that has rates with the volatility adjustment and without: gives the other ones."""

    @property
    def is_adjusted(self) -> bool:
        return bool(self.published and self.published.is_adjusted)

    @property
    def basic(self) -> SpotRates:
        return self.other() if self.is_adjusted and self.other else self.spot

    def adjustment(self, times: Floats) -> Floats:
        """The rates with it less those without. It is not flat: it fades where they are extrapolated."""
        adjusted = self.other() if self.other and not self.is_adjusted else self.spot
        return adjusted(times) - self.basic(times)

    def require_date(self, today: date | None) -> None:
        if self.published:
            self.published.require_date(today)

    def require_basic(self, purpose: str) -> None:
        if self.is_adjusted:
            raise UsageError(f"{purpose} takes the rates without the volatility adjustment. Give those.")

    def notes(self, latest: float) -> list[Note]:
        """What the user should know, given the time of the last payment."""
        extended = Assumption(
            f"The curve ends at {self.longest:g} years, and its last forward rate is carried on.",
            "Give one that reaches the last payment, such as EIOPA's.",
        )
        return [*self.remarks, extended] if latest > self.longest else [*self.remarks]


def read_curve(source: TableSource | float | Publication | None, currency: str | None = None) -> Discounting:
    """`currency` chooses among those of EIOPA's workbook."""
    if source is None:
        raise UsageError("There is no curve to discount with. Give spot rates (--curve), or one --flat-rate.")
    if isinstance(source, float | int):
        return Discounting(flat(source))
    if publication := source if isinstance(source, Publication) else publication_in(source):
        maturities, spots, published = publication.rates(currency)
        other = cache(lambda: through(*publication.rates(currency, not published.is_adjusted)[:2]))
        return Discounting(through(maturities, spots), maturities[-1], (published.note,), published, other)
    assert isinstance(source, TableSource)
    quotes = read_quotes(source)
    if quotes.kind != "spot":
        doubt = "" if quotes.kind else ", as far as its heading tells. If they are spot rates, head them spot"
        raise UsageError(f"{source.name} holds swap rates{doubt}. Make spot rates of swaps with `qis curve`.")
    maturities, spots, adjusted = (
        quotes.rows.frame[name].to_numpy() for name in ("maturity", "rate", ADJUSTED)
    )
    has_both, notes = quotes.rows.has(ADJUSTED), tuple(quotes.rows.notes)
    with_it = cache(lambda: through(maturities, adjusted)) if has_both else None
    longest = min(maturities[-1], _attrs(source).get(LAST_QUOTE, np.inf))
    return Discounting(through(maturities, spots), longest, notes, published_in(source), with_it)


def published_in(source: object) -> Published | None:
    """For a data frame that `curve` made of EIOPA's rates."""
    return _attrs(source).get("published")


def _attrs(source: object) -> Mapping[Hashable, Any]:
    frame = source.frame if isinstance(source, TableSource) else None
    return {} if frame is None else frame.attrs
