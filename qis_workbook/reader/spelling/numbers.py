"""Numbers written as text, in the spellings of Europe's offices."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from qis_workbook.model.sparing import pattern
from qis_workbook.reader.spelling.conventions import DecimalMark, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.currencies import CURRENCY_PATTERN

_LONGEST = 80
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒－", "-") | dict.fromkeys("’‘ʼ´`", "'") | dict.fromkeys("\u200b\u200e\u200f\ufeff")
)
_PARTS = pattern(
    r"(?P<before>[^0-9]*?) (?P<digits>[.,]?[0-9](?:[0-9.,'\ ]*[0-9])?[.,]?)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))? (?P<after>[^0-9]*)",
    re.VERBOSE,
)
_BASIS_POINTS = pattern(r"(?<![a-z])(?:bps?|basis points?)\.?", re.IGNORECASE)
_CURRENCY = pattern(CURRENCY_PATTERN, re.IGNORECASE)
# What may stand before and after the digits, once currency, percent sign and spaces are gone.
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{thousands}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    return pattern(rf"(?P<whole>[0-9]*|{grouped})(?:[{decimal}](?P<fraction>[0-9]*))?")


_DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _digits_pattern(decimal=".", thousands=","),
    "comma": _digits_pattern(decimal=",", thousands="."),
}


class Spelling(NamedTuple):
    """What a text may mean."""

    text: str
    readings: dict[DecimalMark, float]
    """Its value under each decimal mark that makes sense of it."""
    percent: bool
    currency: str | None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def value(self, decimal: DecimalMark | None) -> float:
        if not self.is_ambiguous:
            return next(iter(self.readings.values()))
        if decimal:
            return self.readings[decimal]
        scale, suffix = (100, "%") if self.percent else (1, "")
        small, large = (
            f"{number * scale:.10g}{suffix}" for number in sorted(self.readings.values(), key=abs)
        )
        raise NotUnderstoodError(
            "input.ambiguous",
            f"{quoted(self.text)} could be {large} or {small}. "
            "Retype it as a number, or pass --decimal point or --decimal comma.",
        )


def spelling_of(text: str) -> Spelling | None:
    """`None` for a text that is no number."""
    tidy = " ".join(text.translate(_LOOKALIKES).split())
    parts = _PARTS.fullmatch(tidy) if len(tidy) <= _LONGEST else None
    if parts is None:
        return None
    before, digits, exponent, after = parts.groups()
    after, is_in_basis_points = _BASIS_POINTS.subn("%", after)
    currencies = _CURRENCY.findall(f"{before}0{after}")
    before, after = (_CURRENCY.sub("", side).replace(" ", "") for side in (before, after))
    percent = "%" in after
    if digits[-1] in ".," and after in ("-", "--"):
        after = ""  # "500,-" is a round 500, not a negative one
    sign = _SIGNS.get((before, after.replace("%", "", 1)))
    if sign is None or len(currencies) + percent > 1:
        return None
    # Moving the point is exact; dividing by 100 is not.
    power = int(exponent or 0) - 2 * (percent + is_in_basis_points)
    readings = {}
    for mark, spelling in _DIGITS.items():
        if (match := spelling.fullmatch(digits)) and not (exponent and match["gap"]):
            whole = match["whole"].replace(match["gap"] or " ", "")
            readings[mark] = float(f"{sign}{whole}.{match['fraction'] or ''}e{power}")
    return Spelling(text.strip(), readings, percent, next(iter(currencies), None)) if readings else None


def decimal_marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The marks that one text or another cannot be read without."""
    shown: set[DecimalMark] = set()
    for text in texts:
        points, commas = text.count("."), text.count(",")
        # Most texts of a long table can tell nothing new, and need no closer look.
        may_show_point = (points == 1 or commas > 1) and "point" not in shown
        may_show_comma = (commas == 1 or points > 1) and "comma" not in shown
        if (may_show_point or may_show_comma) and (spelling := spelling_of(text)):
            shown.update(spelling.readings if len(spelling.readings) == 1 else ())
    return shown


def casts_doubt_on_point(text: str) -> bool:
    """Whether a text is a number that has, or may have, been written with a decimal comma in mind."""
    if "," not in text and text.count(".") < 2:
        return False
    spelling = spelling_of(text)
    return spelling is not None and "comma" in spelling.readings
