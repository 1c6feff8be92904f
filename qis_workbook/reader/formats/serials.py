"""Excel keeps a date as a count of days; only the cell's number format says that it is one."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

_BUILT_IN_DATE_FORMATS = frozenset([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)])
# Quoted text, escapes, padding, colours and currencies; [h] is elapsed time, and stays.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_DATE_PART = re.compile(r"[dmyhs]", re.IGNORECASE)
_DIGIT_PLACEHOLDER = re.compile(r"[#?]|(?<![.0])0")
_LAST_SERIAL = 2_957_003  # the end of the year 9999, in the date system that reaches it first


def date_styles(format_of_style: Iterable[int], codes: Mapping[int, str]) -> set[int]:
    """The indexes of the styles that show a number as a date or a time."""
    formats = {number for number, code in codes.items() if _is_date_format(code)}
    formats |= _BUILT_IN_DATE_FORMATS - codes.keys()
    return {style for style, number in enumerate(format_of_style) if number in formats}


def date_from_serial(serial: float, date1904: bool) -> date:
    if date1904:
        return date(1904, 1, 1) + timedelta(days=int(serial))
    # Excel counts a 29 February 1900 that never was.
    return date(1899, 12, 30 if serial >= 60 else 31) + timedelta(days=int(serial))


def shown_as_date(serial: float, date1904: bool) -> date | str | float:
    """What a number in a date format stands for.

    A time of day becomes text, so that `1:30` typed into an amount is not taken for 0.0625.
    """
    if 0 < serial < 1:
        return str(timedelta(seconds=round(serial * 86_400)))
    if 1 <= serial <= _LAST_SERIAL:
        return date_from_serial(serial, date1904)
    return serial


def _is_date_format(code: str) -> bool:
    bare = _DECORATION.sub("", code).partition(";")[0]
    return bool(_DATE_PART.search(bare)) and not _DIGIT_PLACEHOLDER.search(bare)
