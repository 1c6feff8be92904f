"""Reads the labels of a triangle: `2005`, `2005Q3`, `200507`, a date, `Dev 3`, `Q3` or `9 months`."""

import re
from contextlib import suppress
from dataclasses import dataclass

from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError
from qis_workbook.reader.spelling.dates import date_from_text

MONTHS = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}

_UNITS = {
    6: {"h", "half", "halves", "semester"},
    3: {"q", "dq", "qtr", "quarter", "quarters", "quarterly"},
    1: {"m", "mth", "mths", "month", "months", "monthly"},
    12: {"y", "dy", "yr", "yrs", "year", "years", "yearly", "annual"},
}
_PLAIN_WORDS = "accident age ay cum cumulative d dev development incremental lag origin paid period t uwy"
KNOWN_WORDS = frozenset(_PLAIN_WORDS.split()).union(*_UNITS.values())

_NUMBERED = re.compile(r"[^\d#]*?(?<![-−])(\d{1,4})(?:[.,]0+)?[^\d]*")
_GROUPED_YEAR = re.compile(r"^(2)[.,'\s](0\d\d)$(?<!000)")  # from a number format; 2.000 may be 2
_FINANCIAL_YEAR = re.compile(r"(\d{4})/(?:\d\d)?(\d\d)")
_PARTS_OF_A_YEAR = (
    re.compile(r"(?P<year>\d{4})[-/ _]?(?P<unit>[qhm]|-)(?P<part>\d\d?)"),
    re.compile(r"(?P<year>(?:19|20)\d\d)(?P<unit>)(?P<part>\d\d)(?:[.,]0+)?"),
    re.compile(r"(?P<unit>[qhm]?)(?P<part>\d\d?)[-/ _](?P<year>\d{4})"),
    re.compile(r"(?P<part>\d)(?P<unit>[qh])[-/ _]?(?P<year>\d{4})"),
)


@dataclass(frozen=True)
class Label:
    number: int
    """As it is written; or, for a place in the calendar, the months from year 0 to its end."""
    months: int | None = None
    """The length of the period, where the label tells."""
    is_dated: bool = False
    is_start: bool = False
    """The first day of a month, by which a period is often named."""


def words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", text.casefold()))


def months_in(text: str) -> int | None:
    """The length of the period that a heading speaks of."""
    return next((months for months, words in _UNITS.items() if words & words_of(text)), None)


def is_financial_year(text: str) -> bool:
    match = _FINANCIAL_YEAR.fullmatch(text.strip())
    return match is not None and (int(match[1]) + 1) % 100 == int(match[2])


def label_of(text: str) -> Label | None:
    text = _GROUPED_YEAR.sub(r"\1\2", text.strip().casefold())
    if is_financial_year(text):
        return Label(int(text[:4]), MONTHS["year"])
    for pattern in _PARTS_OF_A_YEAR:
        if match := pattern.fullmatch(text):
            months = months_in(match["unit"]) or 1
            within = int(match["part"]) * months
            return Label(int(match["year"]) * 12 + within, months, True) if 0 < within <= 12 else None
    if match := _NUMBERED.fullmatch(text):
        return Label(int(match[1]), months_in(text))
    with suppress(NotUnderstoodError):
        day = date_from_text(text, Conventions())
        return Label(day.year * 12 + day.month, is_dated=True, is_start=day.day == 1)
    return None


def month_name(month: int) -> str:
    """Such as `2005-12`, for the months from year 0 to its end."""
    return f"{(month - 1) // 12}-{(month - 1) % 12 + 1:02}"
