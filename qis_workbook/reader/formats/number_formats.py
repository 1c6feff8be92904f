"""What a cell's number format says of its value: that it is a date, or money, or to be shown as another."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from qis_workbook.reader.formats.grid import Contents, Position, Raw

_BUILT_IN_DATES = frozenset([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)])
_LONGEST = 255  # as in Excel
# Quoted text, escapes, padding, colours and currencies; [h] is elapsed time, and stays.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_SECTION = re.compile(r';((?:"[^"]*"|[\\_*].|[^;])*)')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^-\]]*)[^\]]*\]|[_*].|\[[^\]]*\]|([$€£¥1-9(−-])')
_DATE_PART = re.compile(r"[dmyhs]", re.IGNORECASE)
_GENERAL = re.compile("general", re.IGNORECASE)
_DIGIT_PLACEHOLDER = re.compile(r"[#?]|(?<![.0])0")
_CONDITION = re.compile(r"\[[<>=]")
_COLOUR = re.compile(r"\[(?:red|colou?r)", re.IGNORECASE)
_SCALED = re.compile(r"[0#?],+(?![0#?,])")  # each trailing comma divides by a thousand


class NumberFormat(NamedTuple):
    code: str
    is_date: bool = False
    currency: str = ""
    """Any text that is shown beside the number. It may turn out to be no currency."""
    disguises: frozenset[str] = frozenset()
    """Which values do not show as what they are: `positive`, `negative`, `zero`, `text`."""

    def applied(self, value: Raw, at: Position, contents: Contents, date1904: bool) -> Raw:
        """The value as it is read. What else the format tells is recorded in `contents`."""
        if isinstance(value, float):
            if self.is_date:
                return shown_as_date(value, date1904)
            if self.currency:
                contents.currencies[at] = self.currency
            kind = "positive" if value > 0 else "negative" if value else "zero"
        else:
            kind = "text" if value != "" else ""
        if kind in self.disguises:
            contents.disguised[at] = self.code
        return value


def telling_styles(format_of_style: Iterable[int], codes: Mapping[int, str]) -> dict[int, NumberFormat]:
    """The formats that say anything at all, by the index of the style."""
    formats = dict.fromkeys(_BUILT_IN_DATES, NumberFormat("", is_date=True))
    formats |= {number: number_format(code) for number, code in codes.items()}
    telling = {number: each for number, each in formats.items() if each != NumberFormat(each.code)}
    return {style: telling[number] for style, number in enumerate(format_of_style) if number in telling}


def number_format(code: str) -> NumberFormat:
    if not code or len(code) > _LONGEST:
        return NumberFormat(code)
    sections = _SECTION.findall(f";{code}")
    first = _GENERAL.sub("", _DECORATION.sub("", sections[0]))
    if _DATE_PART.search(first) and not _DIGIT_PLACEHOLDER.search(first):
        return NumberFormat(code, is_date=True)
    return NumberFormat(code, False, _literals(sections[0]).strip(" (-\xa0"), frozenset(_disguised(sections)))


def _disguised(sections: list[str]) -> list[str]:
    """A format has up to four sections: for positive and negative numbers, for zero, and for text."""
    kinds = ["text"] if len(sections) > 3 and not _shows(sections[3], "@") else []
    numeric = sections[:3]
    if _CONDITION.search(numeric[0]):  # any number may then fall to any section
        return kinds if all(map(_shows_number, numeric)) else [*kinds, "positive", "negative"]
    positive, negative, zero = (*numeric, numeric[0], numeric[0])[:3]
    if not _shows_number(positive):
        kinds.append("positive")
    is_signed = (
        len(numeric) == 1 or {"-", "−", "–", "("} & set(_literals(negative)) or _COLOUR.search(negative)
    )
    if not (_shows_number(negative) and is_signed):
        kinds.append("negative")
    if re.search("[1-9]", _literals(zero)) and not _shows_number(
        zero
    ):  # a dash, or nothing, is a usual way to show 0
        kinds.append("zero")
    return kinds


def _shows_number(section: str) -> bool:
    if "/" in (bare := _DECORATION.sub("", section)):
        return True  # a fraction, whose denominator may be a digit
    has_digits = any(map(str.isdecimal, _literals(section)))
    return _shows(section, "0", "#", "?", "@") and not has_digits and not _SCALED.search(bare)


def _shows(section: str, *placeholders: str) -> bool:
    bare = _DECORATION.sub("", section)
    return any(each in bare for each in placeholders) or bool(_GENERAL.search(bare))


def _literals(section: str) -> str:
    return "".join(map("".join, _LITERAL.findall(section)))


_LAST_SERIAL = 2_957_003  # the end of the year 9999, in the date system that reaches it first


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
