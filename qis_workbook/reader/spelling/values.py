"""From what a file or a caller gives to a value of the cell's type, without ever guessing."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from math import inf
from typing import TypeVar

from qis_workbook.model.types import Value, ValueType
from qis_workbook.reader.spelling.choices import choice_of, named_choice
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.currencies import may_stand_for
from qis_workbook.reader.spelling.dates import date_from_number, date_from_text, date_orders_shown, not_a_date
from qis_workbook.reader.spelling.numbers import decimal_marks_shown, spelling_of
from qis_workbook.reader.spelling.python_values import Scalar, as_text, error_value, scalar_of, shown

__all__ = ["Conventions", "NotUnderstoodError", "is_blank_marker", "is_error_text", "parse_value", "settle"]

LARGEST_NUMBER = 1e30
LONGEST_TEXT = 32_767
REAL_TYPES = ("money", "ratio", "number")

_T = TypeVar("_T")

_NOT_GIVEN = re.compile(r"n ?[/.]? ?a\.?|[-–—−]{1,3}", re.IGNORECASE)
# Excel's errors in any language, LibreOffice's, Bloomberg's, and what a column that is too narrow shows.
_ERROR_TEXT = re.compile(
    r"#[¡¿]?[^\W\d][\w/.¡]*[!?]|#N/?[AVDB]|Err:\d+|#N/A [A-Z][\w/ .]*|#(?:GETTING_DATA|Error)|#{4,}"
)
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


def settle(given: Conventions, samples: Iterable[tuple[object, ValueType]]) -> Conventions:
    """Fills in the decimal mark and the order of dates, where the file's texts show one and only one."""
    numbers, dates = [], []
    for raw, value_type in samples:
        if isinstance(raw, str):
            if value_type.name == "date":
                dates.append(raw)
            elif not value_type.is_textual:
                numbers.append(raw)
    return replace(
        given,
        decimal=given.decimal or _sole(decimal_marks_shown(numbers)),
        date_order=given.date_order or _sole(date_orders_shown(dates)),
    )


def parse_value(raw: object, value_type: ValueType, conventions: Conventions) -> Value:
    """The value that `raw` stands for, or `NotUnderstoodError`. Its range is for the caller to judge."""
    if type(raw) is float and value_type.name in REAL_TYPES and abs(raw) <= LARGEST_NUMBER:
        return raw
    scalar = scalar_of(raw)
    if scalar is None:
        return None
    if value_type.name == "text" and value_type.code_length is None:
        return _free_text(scalar)
    if isinstance(scalar, str):
        text = scalar.strip()
        if is_error_text(text):
            raise error_value(text)
        if is_blank_marker(text) and not _is_meant(text, value_type):
            return None
    match value_type.name:
        case "text":
            return _code(scalar, value_type)
        case "choice":
            return choice_of(scalar, value_type, conventions)
        case "date":
            return _date(scalar, conventions)
        case "count":
            return _count(scalar, value_type, conventions)
        case _:
            return _number(scalar, value_type, conventions)


def is_error_text(text: str) -> bool:
    return _ERROR_TEXT.fullmatch(text.strip()) is not None


def is_blank_marker(text: str) -> bool:
    return _NOT_GIVEN.fullmatch(text.strip()) is not None


def _is_meant(text: str, value_type: ValueType) -> bool:
    """Whether a text that usually stands for a blank is a value here, as NA is for Namibia."""
    return named_choice(text, value_type) is not None or (
        text.isalpha() and len(text) == value_type.code_length
    )


def _number(scalar: Scalar, value_type: ValueType, conventions: Conventions) -> float:
    if isinstance(scalar, bool):
        raise NotUnderstoodError("input.type", f"{shown(scalar)} is not a number. Enter a number.")
    if isinstance(scalar, date):
        raise NotUnderstoodError(
            "input.type",
            f"{scalar} is a date, not a number. Give the cell a number format, and type the number again.",
        )
    number = _spelled_number(scalar, value_type, conventions) if isinstance(scalar, str) else float(scalar)
    if abs(number) > LARGEST_NUMBER:
        raise NotUnderstoodError(
            "input.type", f"{shown(scalar)} is beyond the limit of {LARGEST_NUMBER:g}. Check the figure."
        )
    return number


def _spelled_number(text: str, value_type: ValueType, conventions: Conventions) -> float:
    spelling = spelling_of(text)
    if spelling is None:
        raise NotUnderstoodError(
            "input.type", f"{quoted(text)} is not a number. Enter the number alone, or leave it blank."
        )
    if spelling.percent and value_type.name not in ("ratio", "number"):
        asked = "an amount" if value_type.name == "money" else "a whole number"
        raise NotUnderstoodError("input.type", f"{quoted(text)} is a percentage. Enter {asked}.")
    if spelling.currency and value_type.name not in ("money", "number"):
        asked = "a ratio" if value_type.name == "ratio" else "a whole number"
        raise NotUnderstoodError("input.type", f"{quoted(text)} is an amount of money. Enter {asked}.")
    currency = conventions.currency if value_type.name == "money" else None
    if spelling.currency and currency and not may_stand_for(spelling.currency, currency):
        raise NotUnderstoodError(
            "input.currency", f"{quoted(text)} is not in {currency}, the return's currency. Convert it."
        )
    return spelling.value(conventions.decimal)


def _count(scalar: Scalar, value_type: ValueType, conventions: Conventions) -> int:
    number = _number(scalar, value_type, conventions)
    if not number.is_integer():
        raise NotUnderstoodError("input.type", f"{shown(scalar)} is not a whole number. Enter a count.")
    return int(number)


def _date(scalar: Scalar, conventions: Conventions) -> date:
    if isinstance(scalar, date):
        return scalar
    if isinstance(scalar, str):
        return date_from_text(scalar, conventions)
    if isinstance(scalar, bool):
        raise not_a_date(shown(scalar))
    return date_from_number(float(scalar), conventions)


def _code(scalar: Scalar, value_type: ValueType) -> str:
    code = scalar.strip() if isinstance(scalar, str) else ""
    if len(code) != value_type.code_length or not (code.isascii() and code.isalpha()):
        raise NotUnderstoodError(
            "input.type",
            f"{shown(scalar)} is not a code of {value_type.code_length} letters. Enter the code.",
        )
    return code.upper()


def _free_text(scalar: Scalar) -> str:
    text = as_text(scalar)
    if not text.isascii() and _LONE_SURROGATE.search(text):
        raise NotUnderstoodError("input.type", f"{quoted(text)} has a broken character. Type it again.")
    # Excel counts in UTF-16, where an emoji takes two places.
    if len(text) > LONGEST_TEXT // 2 and (length := len(text.encode("utf-16-le")) // 2) > LONGEST_TEXT:
        raise NotUnderstoodError(
            "input.type", f"The text has {length:,} characters; a cell holds {LONGEST_TEXT:,}. Shorten it."
        )
    if isinstance(scalar, float) and abs(scalar) == inf:
        raise NotUnderstoodError("input.type", "An infinite number is not a text. Enter a text.")
    return text


def _sole(candidates: set[_T]) -> _T | None:
    return next(iter(candidates)) if len(candidates) == 1 else None
