"""Whatever a file, NumPy or pandas gives, as a plain Python value."""

import sys
from datetime import date, datetime
from decimal import Decimal
from math import inf, isnan
from numbers import Real

from qis_workbook.reader.formats.grid import ErrorValue
from qis_workbook.reader.spelling.conventions import NotUnderstoodError, Unusable, quoted

Scalar = float | int | str | bool | date


def scalar_of(raw: object) -> Scalar | None:
    """`None` for every kind of blank."""
    if isinstance(raw, str):
        return str(raw) if raw.strip() else None
    match plain := _unwrapped(raw):
        case None:
            return None
        case ErrorValue(code):
            raise error_value(code)
        case Unusable(message):
            raise NotUnderstoodError("input.type", message)
        case datetime():
            return plain.date()
        case int() if abs(plain) > sys.float_info.max:
            return inf
        case date() | int():
            return plain
        case Decimal():
            return None if plain.is_nan() else float(plain)
        case Real():
            return None if isnan(plain) else float(plain)
    raise NotUnderstoodError("input.type", f"A {type(raw).__name__} is not a number, a date or a text.")


def as_text(scalar: Scalar) -> str:
    """As a spreadsheet shows it: `123` and `TRUE`, not `123.0` and `True`."""
    if isinstance(scalar, bool):
        return str(scalar).upper()
    return repr(scalar).removesuffix(".0") if isinstance(scalar, float) else str(scalar)


def shown(scalar: Scalar) -> str:
    return quoted(scalar) if isinstance(scalar, str) else as_text(scalar)


def error_value(code: str) -> NotUnderstoodError:
    return NotUnderstoodError(
        "input.error-value", f"{quoted(code)} is an error, not a value. Mend its formula, or type the value."
    )


def _unwrapped(raw: object) -> object:
    # A value can only come from a library that is imported already, and pandas is slow to import.
    pandas, numpy = sys.modules.get("pandas"), sys.modules.get("numpy")
    if pandas and (raw is pandas.NA or raw is pandas.NaT):
        return None
    if not (numpy and isinstance(raw, numpy.generic)):
        return raw
    if isinstance(raw, numpy.floating):
        return float(str(raw))  # a float32 of 0.1 means 0.1, not 0.10000000149
    # In their finest unit, these two would come out as a count of nanoseconds.
    if isinstance(raw, numpy.datetime64):
        return raw.astype("datetime64[D]").item()
    if isinstance(raw, numpy.timedelta64):
        return raw.astype("timedelta64[s]").item()
    return raw.item()
