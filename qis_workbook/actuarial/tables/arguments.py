"""Checks of the figures that are given as options, not in a table."""

import datetime
from collections.abc import Collection
from math import isfinite
from numbers import Real
from typing import cast

from qis_workbook.errors import UsageError
from qis_workbook.model.types import DATE
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.spelling.numbers import spelling_of
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value

Fraction = float | str
"""0.001, `"0.1%"` and `"10bp"` are the same."""


def fraction(given: Fraction, what: str, lowest: float, highest: float) -> float:
    """A rate or a share within its limits, which are tight enough to catch a forgotten percent sign."""
    number = _number(given, what)
    if lowest <= number <= highest:
        return number
    is_bare = not (isinstance(given, str) and given.strip().lower().endswith(("%", "bp", "bps")))
    meant = [
        f"{number:g}{unit}"
        for unit, size in (("%", 100), ("bp", 10_000))
        if is_bare and lowest <= number / size <= highest and (unit == "%" or highest < 0.1)
    ]
    advice = f" If {' or '.join(meant)} is meant, write it so." if meant else ""
    raise UsageError(
        f"{what} is {number * 100:,g}%. It must be between {lowest * 100:g}% and {highest * 100:g}%.{advice}"
    )


def _number(given: Fraction, what: str) -> float:
    if isinstance(given, Real) and not isinstance(given, bool) and isfinite(given):
        return float(given)
    text = str(given).strip().lower()
    digits = text.removesuffix("bps").removesuffix("bp")
    spelling = spelling_of(digits)
    if spelling is None or spelling.currency or (spelling.percent and digits != text):
        raise UsageError(f"{what} is {quoted(str(given))}. Write it as 0.042, 4.2% or 420bp.")
    # No rate has thousands, so a point or a comma is the decimal mark.
    return min(spelling.readings.values(), key=abs) / (1 if digits == text else 10_000)


def factor(given: Fraction, what: str, lowest: float, highest: float) -> float:
    spelling = spelling_of(str(given))
    if spelling is None or spelling.currency:
        raise UsageError(f"{what} is {quoted(str(given))}. Write it as a number, such as 1.05.")
    return within(min(spelling.readings.values(), key=abs), what, lowest, highest)


def within(number: float, what: str, lowest: float, highest: float) -> float:
    if not (isinstance(number, Real) and lowest <= number <= highest):
        raise UsageError(f"{what} is {number!r}. It must be between {lowest:,g} and {highest:,g}.")
    return number


def whole(number: int, what: str, lowest: int, highest: int) -> int:
    if within(number, what, lowest, highest) % 1:
        raise UsageError(f"{what} is {number!r}. It must be a whole number.")
    return int(number)


def one_of(given: object, what: str, choices: Collection[object]) -> None:
    if given not in choices:
        raise UsageError(f"{what} is {given!r}. Choose from {', '.join(map(str, choices))}.")


def currency(given: object) -> str:
    if not (isinstance(given, str) and len(given) == 3 and given.isascii() and given.isalpha()):
        raise UsageError(f"The currency is {given!r}. Give its code of three letters, such as EUR.")
    return given.upper()


def date(given: datetime.date | str | None) -> datetime.date | None:
    try:
        return cast("datetime.date | None", parse_value(given, DATE, Conventions()))
    except NotUnderstoodError:
        raise UsageError(f"The reporting date is {quoted(str(given))}. Write it as 2005-12-31.") from None


def net_share(given: Fraction | None) -> float | None:
    return None if given is None else fraction(given, "The net share", 0, 1)
