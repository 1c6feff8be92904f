"""EIOPA's monthly workbook of risk-free rates, as it is published."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.reader.formats.grid import Position, Raw, Tab
from qis_workbook.reader.formats.opening import open_book, read_bytes, sniff

_BASIC, _ADJUSTED = "RFR_spot_no_VA", "RFR_spot_with_VA"
_IDENTIFIER = re.compile(r"(EUR|[A-Z]{2})_(\d{1,2}_\d{1,2}_\d{4})_")
"""How a column's heading starts: `EUR_31_12_2022_SWP_LLP_20_EXT_40_UFR_3.45`."""
_WIDEST_RATE = 1.0


@dataclass(frozen=True)
class Published:
    """Which of the workbook's curves some rates are."""

    currency: str
    date: datetime.date
    is_adjusted: bool

    @property
    def note(self) -> str:
        adjustment = "with" if self.is_adjusted else "without"
        return (
            f"The rates are EIOPA's for {self.currency} at {self.date}, {adjustment} volatility adjustment."
        )


@dataclass(frozen=True)
class Publication:
    name: str
    tabs: dict[str, Tab]
    is_adjusted: bool
    """Whether the user named the sheet with the volatility adjustment."""

    def rates(
        self, currency: str | None, is_adjusted: bool | None = None
    ) -> tuple[Floats, Floats, Published]:
        """The maturities, and a currency's spot rates."""
        is_adjusted = self.is_adjusted if is_adjusted is None else is_adjusted
        sheet = _ADJUSTED if is_adjusted else _BASIC
        if sheet not in self.tabs:
            raise UnreadableError(f"{self.name} has no sheet {sheet}. Use EIOPA's workbook as published.")
        values, currency = self.tabs[sheet].contents.values, (currency or "").upper()
        headings = _headings(values)
        if not headings:
            raise UnreadableError(
                f"{self.name} names no curve on {sheet}. Use EIOPA's workbook as published."
            )
        if currency not in headings:
            fault = f"has no rates for {currency}" if currency else "has the rates of many currencies"
            raise UsageError(f"{self.name} {fault}. Choose by --currency from {', '.join(sorted(headings))}.")
        (top, column), date = headings[currency]
        left = min(at[1] for at, _ in headings.values()) - 1
        rows = sorted(
            at[0] for at, each in values.items() if at[1] == left and at[0] > top and _is_number(each)
        )
        if not rows or [values[row, left] for row in rows] != list(range(1, len(rows) + 1)):
            raise UnreadableError(
                f"{self.name} does not list the maturities 1, 2, 3 and so on, on {sheet}. "
                "Use EIOPA's workbook as published."
            )
        spots = [values.get((row, column)) for row in rows]
        for years, spot in enumerate(spots, 1):
            if not (isinstance(spot, float) and abs(spot) < _WIDEST_RATE):
                raise UnreadableError(
                    f"{self.name} has no usable rate for {currency} in row {rows[years - 1] + 1} of {sheet}, "
                    f"at the maturity {years}. Download it again, or give that currency a curve of its own."
                )
        return np.arange(1.0, len(rows) + 1), np.array(spots), Published(currency, date, is_adjusted)


def publication_in(file: TableSource | float | None) -> Publication | None:
    """`None` for any other source of rates."""
    if not isinstance(file, TableSource) or file.frame is not None:
        return None
    if file.content is None and not Path(file.name).is_file():
        return None  # a pipe can be read only once, so it is left to the reader of tables
    data, name = read_bytes(file.file())
    if sniff(data, name) != "workbook":
        return None
    sheets = {sheet.casefold(): sheet for sheet in (_BASIC, _ADJUSTED)}
    tabs = {sheets[key]: tab for tab in open_book(data, name).tabs if (key := tab.name.casefold()) in sheets}
    chosen = sheets.get((file.sheet or _BASIC).casefold())
    return Publication(name, tabs, chosen == _ADJUSTED) if tabs and chosen else None


def _is_number(value: Raw) -> bool:
    return isinstance(value, float)


def _headings(values: dict[Position, Raw]) -> dict[str, tuple[Position, datetime.date]]:
    """By currency. The workbook goes by country, and a currency's code starts with that of its issuer."""
    from babel.numbers import get_territory_currencies

    headings: dict[str, tuple[Position, datetime.date]] = {}
    for at, text in values.items():
        if match := isinstance(text, str) and _IDENTIFIER.match(text):
            try:
                date = datetime.datetime.strptime(match[2], "%d_%m_%Y").date()
            except ValueError:
                continue
            issuer = match[1].replace("UK", "GB")
            in_use = ["EUR"] if issuer == "EUR" else get_territory_currencies(issuer, date)
            headings |= {currency: (at, date) for currency in in_use if currency.startswith(issuer)}
    return headings
