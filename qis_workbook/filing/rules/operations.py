"""The operations of EIOPA's rules, on arrays. Those that begin with `i` allow for rounding."""

from __future__ import annotations

import datetime as dt
import operator
import re
from collections.abc import Callable
from functools import cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from qis_workbook.filing.rules.grids import Array

_FLOAT_NOISE = 1e-13
SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "=": lambda gap, slack: abs(gap) <= slack,
    "!=": lambda gap, slack: abs(gap) > slack,
    "<=": lambda gap, slack: gap <= slack,
    ">=": lambda gap, slack: -gap <= slack,
    "<": lambda gap, slack: gap < -slack,
    ">": lambda gap, slack: -gap < -slack,
}
MARGINS = {
    "custommarginequal": "=",
    "custommargingreaterthanorequal": ">=",
    "custommarginlessthanorequal": "<=",
}


class Number(NamedTuple):
    """NaN is blank. A date is its ordinal."""

    value: Any
    radius: Any = 0.0
    """How far rounding may have moved it."""
    size: Any = 0.0
    """Of the figures that it comes from. EIOPA calculates in decimals, so our binary noise is forgiven."""

    def or_nil(self) -> Number:
        return self._replace(value=np.where(np.isnan(self.value), 0.0, self.value))


def each(function: Callable[[Any], Any], values: Any, dtype: type = object) -> Array:
    """A function of one value, worked out once for each that is distinct."""
    values = np.asarray(values, dtype=object)
    return np.fromiter(map(cache(function), values.flat), dtype, values.size).reshape(values.shape)


def is_given(values: Any) -> Array:
    if isinstance(values, Number):
        return np.asarray(~np.isnan(values.value))
    return np.asarray(np.not_equal(np.asarray(values, dtype=object), np.array(None)))


def as_number(values: Any) -> Number:
    """Also a date, or a text such as the year that is a key."""
    return values if isinstance(values, Number) else Number(each(_as_float, values, float))


def _as_float(value: object) -> float:
    if isinstance(value, dt.date):
        return value.toordinal()
    return float(value) if isinstance(value, str) and re.fullmatch(r"[0-9]{1,15}", value) else np.nan


def slack(left: Number, right: Number, allows_rounding: bool) -> Any:
    noise = _FLOAT_NOISE * (abs(left.value) + abs(right.value) + left.size + right.size)
    return noise + (left.radius + right.radius if allows_rounding else 0.0)


def _compare(sign: str, left: Any, right: Any) -> Any:
    if not isinstance(left, Number) and not isinstance(right, Number) and sign in ("=", "!="):
        same = np.equal(np.asarray(left, dtype=object), np.asarray(right, dtype=object))
        return is_given(left) & is_given(right) & (same if sign == "=" else ~same)
    left, right = as_number(left), as_number(right)
    return SIGNS[sign](left.value - right.value, slack(left, right, False))


def _compare_rounded(sign: str, left: Number, right: Number) -> Any:
    """It holds if it does for some values that round to those reported."""
    left, right = left.or_nil(), right.or_nil()
    gap, allowed = left.value - right.value, slack(left, right, True)
    return SIGNS[sign](gap, -allowed if sign in ("<", ">") else allowed)


def _compare_within(sign: str, left: Number, right: Number, margin: Number) -> Any:
    return SIGNS[sign](left.value - right.value, margin.value + slack(left, right, False))


def _add(combine: Callable[[Any, Any], Any], left: Number, right: Number) -> Number:
    size = np.maximum(left.size, abs(left.value)) + np.maximum(right.size, abs(right.value))
    return Number(combine(left.value, right.value), left.radius + right.radius, size)


def _multiply(left: Number, right: Number) -> Number:
    radius = abs(left.value) * right.radius + abs(right.value) * left.radius + left.radius * right.radius
    return Number(
        left.value * right.value, radius, abs(left.value) * right.size + abs(right.value) * left.size
    )


def _absolute(number: Number) -> Number:
    return number._replace(value=abs(number.value))


def _extreme(choose: np.ufunc, *numbers: Number) -> Number:
    """It keeps the rounding of the number that is chosen."""
    value = reduce(choose, (number.value for number in numbers))
    radius = reduce(np.maximum, (np.where(number.value == value, number.radius, 0.0) for number in numbers))
    return Number(value, radius, reduce(np.fmax, (number.size for number in numbers))).or_nil()


def _exact(function: Callable[..., Number], *operands: Any) -> Number:
    return function(*map(as_number, operands))._replace(radius=0.0)


def _rounded(function: Callable[..., Number], *operands: Number) -> Number:
    return function(*(number.or_nil() for number in operands))


def _matches(texts: Any, pattern: str) -> Array:
    search = re.compile(pattern).search
    return each(lambda text: search("" if text is None else str(text)) is not None, texts, bool)


def _substring(texts: Any, start: Number, length: Number | None = None) -> Array:
    most = None if length is None else int(length.value)
    return each(lambda text: (text or "")[int(start.value) - 1 :][:most], texts)


def _digits(code: object) -> str:
    """With A as 10, and so on."""
    is_plain = isinstance(code, str) and re.fullmatch("[0-9A-Z]{1,40}", code)
    return "".join(str(int(character, 36)) for character in str(code)) if is_plain else ""


def is_lei(code: object) -> bool:
    """ISO 17442: the remainder by 97 is 1."""
    return len(str(code)) == 20 and int(_digits(code) or 0) % 97 == 1


def is_isin(code: object) -> bool:
    """ISO 6166: Luhn's check."""
    digits = _digits(code)[::-1]
    total = sum(map(int, digits[::2] + digits[1::2].translate(_DOUBLED)))
    return bool(digits) and total % 10 == 0


_DOUBLED = str.maketrans("0123456789", "0246813579")
_ARITHMETIC: dict[str, Callable[..., Number]] = {
    "+": partial(_add, operator.add),
    "-": partial(_add, operator.sub),
    "*": _multiply,
    "abs": _absolute,
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    **{sign: partial(_compare, sign) for sign in SIGNS},
    **{f"i{sign}": partial(_compare_rounded, sign) for sign in SIGNS},
    **{name: partial(_compare_within, sign) for name, sign in MARGINS.items()},
    **{name: partial(_exact, function) for name, function in _ARITHMETIC.items()},
    **{f"i{name}": partial(_rounded, function) for name, function in _ARITHMETIC.items()},
    "imax": partial(_extreme, np.fmax),
    "imin": partial(_extreme, np.fmin),
    "isum": lambda *numbers: reduce(OPERATIONS["i+"], numbers, Number(0.0)),
    "sum": lambda *numbers: OPERATIONS["isum"](*numbers)._replace(radius=0.0),
    "exp": lambda base, above, below: Number(np.maximum(base.value, 0) ** (above.value / below.value)),
    "true": lambda: np.True_,
    "false": lambda: np.False_,
    "not": np.logical_not,
    "and": np.logical_and,
    "or": np.logical_or,
    "if": np.where,
    "isnull": lambda values: ~is_given(values),
    "count": lambda values: Number(is_given(values) * 1.0),
    "matches": _matches,
    "substring": _substring,
    "localname": partial(each, lambda name: name and name.rpartition(":")[2]),
    "leichecksum": partial(each, is_lei, dtype=bool),
    "isinchecksum": partial(each, is_isin, dtype=bool),
    "createdate": lambda *parts: Number(dt.date(*(int(part.value) for part in parts)).toordinal()),
    "createperiod": lambda days: Number(float(days.strip("PD"))),
    "addperiodtodate": partial(_exact, _ARITHMETIC["+"]),
}
