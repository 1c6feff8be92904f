"""Dates written as text, or as a bare number."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cache
from unicodedata import normalize

from qis_workbook.model.sparing import pattern
from qis_workbook.reader.formats.number_formats import date_from_serial
from qis_workbook.reader.spelling.conventions import Conventions, DateOrder, NotUnderstoodError, quoted

_LONGEST = 60
_TIME_OF_DAY = pattern(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d(?::?\d\d)?))?$"
)
_YEAR_FIRST = pattern(r"(\d{4})([-/.]) ?(\d\d?)\2 ?(\d\d?)\.?")
_YEAR_LAST = pattern(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})\.?")
_DAY, _MONTH, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|[º°])?", r"(?P<month>[^\W\d]+)", r"[-/., ]"
_FILLERS = pattern(r"(?<= )(?:of|del?) ")  # "31 de marzo de 2005"
_POLISH_YEAR = pattern(r"(?<=\d{4}) ?r\.?$")  # "31.03.2005 r."
_IN_WORDS = (
    pattern(rf"{_DAY}{_GAP}*{_MONTH}{_GAP}*(?P<year>\d{{4}})"),
    pattern(rf"{_MONTH}{_GAP}*{_DAY}{_GAP}+(?P<year>\d{{4}})"),
)
_BARE_NUMBER = pattern(r"\d{5}(?:[.,]\d+)?|\d{8}")
# From 1927 to 2173. A smaller number is more likely a year, or a slip, than a date.
_SERIALS = range(10_000, 100_000)


def date_from_text(text: str, conventions: Conventions) -> date:
    tidy = _tidy(text)
    if _BARE_NUMBER.fullmatch(tidy):
        return date_from_number(float(tidy.replace(",", ".")), conventions)
    if day := _self_evident(tidy):
        return day
    readings = _readings_by_order(tidy)
    if not readings:
        raise not_a_date(quoted(text))
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    # Wherever dates are written with dots, the day comes first.
    if order := conventions.date_order or ("dmy" if "." in tidy else None):
        return readings[order]
    first, second = (f"{day.day} {day:%B %Y}" for day in readings.values())
    raise NotUnderstoodError(
        "input.ambiguous",
        f"{quoted(text.strip())} could be {first} or {second}. "
        "Retype it as year-month-day, or pass --date-order dmy or --date-order mdy.",
    )


def date_from_number(number: float, conventions: Conventions) -> date:
    """A serial number of Excel, or eight digits such as 20051231."""
    if _SERIALS.start <= number < _SERIALS.stop:
        return date_from_serial(number, conventions.date1904)
    if number.is_integer() and 1900_00_00 < number < 2200_00_00:
        with suppress(ValueError):
            return date.fromisoformat(f"{number:.0f}")
    raise not_a_date(f"{number:.15g}")


def date_orders_shown(texts: Iterable[str]) -> set[DateOrder]:
    """The orders that one text or another cannot be read without."""
    every_reading = (_readings_by_order(_tidy(text)) for text in set(texts))
    return {order for readings in every_reading if len(readings) == 1 for order in readings}


def not_a_date(shown: str) -> NotUnderstoodError:
    return NotUnderstoodError(
        "input.type", f"{shown} is not a date. Write it with a year of four digits, as in 2005-12-31."
    )


def _tidy(text: str) -> str:
    tidy = " ".join(text.lower().split())
    return _TIME_OF_DAY.sub("", _POLISH_YEAR.sub("", normalize("NFC", tidy))) if len(tidy) <= _LONGEST else ""


def _self_evident(text: str) -> date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return _date(match[1], match[3], match[4])
    for wording in _IN_WORDS:
        if match := wording.fullmatch(_FILLERS.sub("", text)):
            return _date(match["year"], month_number(match["month"]), match["day"])
    return None


def _readings_by_order(text: str) -> dict[DateOrder, date]:
    if not (match := _YEAR_LAST.fullmatch(text)):
        return {}
    first, _, second, year = match.groups()
    readings: dict[DateOrder, date | None] = {
        "dmy": _date(year, second, first),
        "mdy": _date(year, first, second),
    }
    return {order: day for order, day in readings.items() if day}


def _date(year: str, month: str | int, day: str) -> date | None:
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        return None


_ENGLISH = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_ENGLISH.split(), 1) for length in (3, 4, 9)}
_LOCALES = ("de", "de_AT", "fr", "es", "it", "nl", "pl")


def month_number(name: str) -> int:
    """0 for a word that names no month. `name` is in lower case."""
    return _MONTHS.get(name) or _other_languages().get(_unaccented(name), 0)


@cache
def _other_languages() -> dict[str, int]:
    from babel.dates import get_month_names

    names = {
        _unaccented(name.lower().rstrip(".")): number
        for locale in _LOCALES
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")  # Polish declines the month within a date
        for number, name in get_month_names(width, context, locale).items()
    }
    return names | {"mrz": 3, "maerz": 3, "fev": 2, "aou": 8}  # as Excel and SAP write them


def _unaccented(name: str) -> str:
    return "".join(letter for letter in normalize("NFD", name) if letter.isalpha())
