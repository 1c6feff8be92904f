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
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError
from qis_workbook.reader.spelling.dates import date_from_text

_BASIC, _ADJUSTED = "RFR_spot_no_VA", "RFR_spot_with_VA"
_MENU = "Main_Menu"
_IDENTIFIER = re.compile(r"([A-Z]{2})[A-Z]?_(?:(\d{1,2}_\d{1,2}_\d{4})_|[A-Z]{3}_LLP_)")
"""How a heading starts: `UK_31_12_2022_SWP_LLP_50`. In 2015 it had `GBP`, and in May 2023 no date."""
_WIDEST_RATE = 1.0
_MONTH_END = 4
"""In days: a month may be closed on its last working day."""


@dataclass(frozen=True)
class Published:
    """Which of the workbook's curves some rates are."""

    currency: str
    date: datetime.date
    is_adjusted: bool

    def require_date(self, today: datetime.date | None) -> None:
        if today and abs(today - self.date).days > _MONTH_END:
            raise UsageError(
                f"EIOPA's rates are of {self.date}, but the reporting date is {today}. Give those of that "
                "day; or, to use these all the same, save them by `qis curve -o`, and give that file."
            )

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
        headings = _headings(values, self.tabs.get(_MENU))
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
    sheets = {sheet.casefold(): sheet for sheet in (_BASIC, _ADJUSTED, _MENU)}
    tabs = {sheets[key]: tab for tab in open_book(data, name).tabs if (key := tab.name.casefold()) in sheets}
    chosen = sheets.get((file.sheet or _BASIC).casefold())
    return Publication(name, tabs, chosen == _ADJUSTED) if chosen and tabs.keys() - {_MENU} else None


def _is_number(value: Raw) -> bool:
    return isinstance(value, float)


def _headings(values: dict[Position, Raw], menu: Tab | None) -> dict[str, tuple[Position, datetime.date]]:
    """By currency. The workbook goes by country, and a currency's code starts with that of its issuer."""
    from babel.numbers import get_territory_currencies

    headings: dict[str, tuple[Position, datetime.date]] = {}
    for at, text in values.items():
        if match := isinstance(text, str) and _IDENTIFIER.match(text):
            written = match[2] or str(menu and menu.contents.values.get((0, 0)))
            try:
                date = date_from_text(written.replace("_", "-"), Conventions(date_order="dmy"))
            except NotUnderstoodError:
                continue
            issuer = match[1].replace("UK", "GB")
            in_use = ["EUR"] if issuer == "EU" else get_territory_currencies(issuer, date)
            headings |= {currency: (at, date) for currency in in_use if currency.startswith(issuer)}
    return headings
