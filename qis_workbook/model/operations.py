"""The primitive operations, each with its NumPy and its Excel form side by side.

The forms are bare. Guards against blanks and zero denominators are added as further operations by
`expressions` and `functions`, so that both back ends always get the same ones.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from qis_workbook.model import bounds
from qis_workbook.model.bounds import Bounds
from qis_workbook.model.sparing import record

if TYPE_CHECKING:
    from qis_workbook.model.expressions import Expr

Array = NDArray[np.float64]
"""NaN is blank, a condition is 1 or 0, and text is a number that stands for it."""
_T = TypeVar("_T")


class Binding(IntEnum):
    """How tightly a piece of formula holds together, which decides its brackets."""

    COMPARISON = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Printer(Protocol):
    def __call__(self, expr: Expr, binding: int = 0) -> str:
        """The text of an operand, in brackets if it binds less tightly than asked."""

    def listed(self, exprs: Sequence[Expr]) -> str:
        """Arguments of a function that skips blanks, with neighbouring cells joined into ranges."""

    def range(self, exprs: Sequence[Expr]) -> str | None:
        """The one range that these cells fill down a column, if they do."""

    def span(self, exprs: Sequence[Expr]) -> str | None:
        """The one range that these cells fill down a column or along a row, if they do."""


@record
class Operation:
    numpy: Callable[..., Any]
    excel: Callable[..., str]
    bounds: Callable[..., Bounds] = bounds.unknown
    binding: Binding = Binding.ATOM


def _infix(
    sign: str, numpy: Callable[..., Any], binding: Binding, limits: Callable[..., Bounds] = bounds.unknown
) -> Operation:
    return Operation(numpy, lambda p, a, b: f"{p(a, binding)}{sign}{p(b, binding + 1)}", limits, binding)


def _function(
    name: str, numpy: Callable[..., Any], limits: Callable[..., Bounds] = bounds.unknown
) -> Operation:
    return Operation(numpy, lambda p, *xs: f"{name}({','.join(map(p, xs))})", limits)


def _over_ranges(name: str, numpy: Callable[..., Any], limits: Callable[..., Bounds]) -> Operation:
    return Operation(numpy, lambda p, *xs: f"{name}({p.listed(xs)})", limits)


def _fold(ufunc: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    # Strictly left to right, so that a result does not depend on how many returns run together.
    return lambda *xs: reduce(ufunc, xs)


def _zero_if_blank(x: Array) -> Array:
    return np.where(np.isnan(x), 0.0, x)


def _is_given(x: Array) -> NDArray[np.bool_]:
    return ~np.isnan(x)


_sum = _fold(np.add)

ADD = _infix("+", np.add, Binding.SUM, bounds.added)
SUBTRACT = _infix("-", np.subtract, Binding.SUM, bounds.subtracted)
MULTIPLY = _infix("*", np.multiply, Binding.PRODUCT, bounds.multiplied)
DIVIDE = _infix("/", np.divide, Binding.PRODUCT, bounds.divided)
# Excel reads -a^2 as (-a)^2, so both of these bracket anything but a plain operand.
NEGATE = Operation(np.negative, lambda p, a: f"-{p(a, Binding.ATOM)}", bounds.negated, Binding.SUM)
POWER = Operation(
    np.power, lambda p, a, b: f"{p(a, Binding.ATOM)}^{p(b, Binding.ATOM)}", bounds.raised, Binding.POWER
)

EQUAL = _infix("=", np.equal, Binding.COMPARISON)
UNEQUAL = _infix("<>", np.not_equal, Binding.COMPARISON)
LESS = _infix("<", np.less, Binding.COMPARISON)
AT_MOST = _infix("<=", np.less_equal, Binding.COMPARISON)
GREATER = _infix(">", np.greater, Binding.COMPARISON)
AT_LEAST = _infix(">=", np.greater_equal, Binding.COMPARISON)
AND = _function("AND", _fold(np.logical_and))
OR = _function("OR", _fold(np.logical_or))
NOT = _function("NOT", np.logical_not)
IF = _function("IF", np.where, lambda _, a, b: bounds.either(a, b))

# Excel's arithmetic takes an empty cell for 0 by itself; MIN, MAX and the "" of a formula need help.
EMPTY_AS_ZERO = Operation(_zero_if_blank, lambda p, a: p(a), bounds.or_zero)
# Gnumeric's N() fails on an empty cell, and Excel's SUM() on a "" that does not stand in a cell.
BLANK_AS_ZERO = Operation(
    _zero_if_blank, lambda p, a: f"{'SUM' if a.is_typed_in else 'N'}({p(a)})", bounds.or_zero
)
IS_NUMBER = _function("ISNUMBER", _is_given)
IS_TEXT = Operation(_is_given, lambda p, a: f'{p(a)}<>""', binding=Binding.COMPARISON)
# Texts lose their stray spaces as they are encoded, so NumPy has nothing left to do.
TRIMMED = _function("TRIM", lambda text: text)
SAME_TEXT = _infix("=", lambda a, b: _zero_if_blank(a) == _zero_if_blank(b), Binding.COMPARISON)

ABS = _function("ABS", np.abs, bounds.not_negative)
INT = _function("INT", np.floor)
SQRT = _function("SQRT", np.sqrt, bounds.rooted)
EXP = _function("EXP", np.exp, bounds.not_negative)
LN = _function("LN", np.log, bounds.logged)
MIN = Operation(_fold(np.minimum), lambda p, *xs: f"MIN({_unskipped(p, xs)})", bounds.least)
MAX = Operation(_fold(np.maximum), lambda p, *xs: f"MAX({_unskipped(p, xs)})", bounds.greatest)
SUM = _over_ranges("SUM", _sum, bounds.added)


def _unskipped(p: Printer, xs: Sequence[Expr]) -> str:
    whole = p.range(xs) if len(xs) > 2 and not any(x.guards_blank for x in xs) else None
    return whole or ",".join(map(p, xs))


def _normal_cdf(x: Array) -> Any:
    tails = map(math.erfc, (-x / math.sqrt(2)).ravel().tolist())
    return np.fromiter(tails, float).reshape(x.shape) / 2


def _normal_quantile(p: float) -> float:
    from statistics import NormalDist  # slow to import, and few studies need it

    return NormalDist().inv_cdf(p) if 0 < p < 1 else math.nan


NORMAL_CDF = _function("NORMSDIST", _normal_cdf, lambda _: Bounds(0, 1))
NORMAL_QUANTILE = _function("NORMSINV", np.vectorize(_normal_quantile, otypes=[float]))


def _count(*xs: Array) -> Any:
    return _is_given(np.array(xs)).sum(axis=0, dtype=float)


def _average(*xs: Array) -> Any:
    return _sum(*map(_zero_if_blank, xs)) / _count(*xs)


def _stdev(*xs: Array) -> Any:
    centre = _average(*xs)
    return np.sqrt(_sum(*(_zero_if_blank(x - centre) ** 2 for x in xs)) / (_count(*xs) - 1))


COUNT = _over_ranges("COUNT", _count, bounds.not_negative)
AVERAGE = _over_ranges("AVERAGE", _average, bounds.unknown)
LEAST_GIVEN = _over_ranges("MIN", lambda *xs: _zero_if_blank(reduce(np.fmin, xs)), bounds.unknown)
GREATEST_GIVEN = _over_ranges("MAX", lambda *xs: _zero_if_blank(reduce(np.fmax, xs)), bounds.unknown)
STDEV = _over_ranges("STDEV", _stdev, bounds.not_negative)
SUM_OF_SQUARES = _over_ranges("SUMSQ", lambda *xs: _sum(*(x * x for x in xs)), bounds.not_negative)


def halves(xs: Sequence[_T]) -> tuple[Sequence[_T], Sequence[_T]]:
    """The two lists of an operation that takes one after the other."""
    return xs[: len(xs) // 2], xs[len(xs) // 2 :]


def pairs_of(xs: Sequence[_T]) -> list[tuple[_T, _T]]:
    return list(zip(*halves(xs), strict=True))


def _sum_of_products_excel(p: Printer, *xs: Expr) -> str:
    left, right = halves(xs)
    if (first := p.range(left)) and (second := p.range(right)):
        return f"SUMPRODUCT({first},{second})"
    pairs = zip(left, right, strict=True)
    return f"SUM({','.join(f'{p(a, Binding.PRODUCT)}*{p(b, Binding.POWER)}' for a, b in pairs)})"


SUM_OF_PRODUCTS = Operation(lambda *xs: _sum(*map(np.multiply, *halves(xs))), _sum_of_products_excel)


def _sum_if_numpy(wanted: Array, *xs: Array) -> Any:
    return _sum(*(np.where(tag == wanted, amount, 0.0) for tag, amount in pairs_of(xs)))


def _sum_if_excel(p: Printer, wanted: Expr, *xs: Expr) -> str:
    tags, amounts = halves(xs)
    if (first := p.range(tags)) and (second := p.range(amounts)):
        # SUMIF would read a choice such as ">5 years" or "other*" as a pattern.
        return f"SUMPRODUCT(({first}={p(wanted)})*1,{second})"
    pairs = zip(tags, amounts, strict=True)
    return f"SUM({','.join(f'IF({p(tag)}={p(wanted)},{p(amount)},0)' for tag, amount in pairs)})"


SUM_IF = Operation(_sum_if_numpy, _sum_if_excel)


def _rank_excel(p: Printer, x: Expr, *limits: Expr) -> str:
    if whole := p.range(limits):
        return f"1+SUMPRODUCT(({whole}<{p(x, Binding.SUM)})*1)"
    return "1+" + "+".join(f"({p(limit, Binding.SUM)}<{p(x, Binding.SUM)})" for limit in limits)


RANK = Operation(
    lambda x, *limits: 1 + _sum(*((limit < x) * 1.0 for limit in limits)),
    _rank_excel,
    lambda _, *limits: Bounds(1, len(limits) + 1),
    Binding.SUM,
)


def _among_excel(p: Printer, x: Expr, *others: Expr) -> str:
    # COUNTIF would read * and ? in a name as wildcards.
    if len(others) > 2 and (whole := p.range(others)):
        return f"SUMPRODUCT(({whole}={p(x)})*1)>0"
    return f"OR({','.join(f'{p(x)}={p(other)}' for other in others)})"


AMONG = Operation(
    lambda x, *others: reduce(np.logical_or, (x == other for other in others)),
    _among_excel,
    binding=Binding.COMPARISON,
)

NOT_PART_OF_A_NAME = " .,\N{NO-BREAK SPACE}"


def _plain_name_excel(p: Printer, name: Expr) -> str:
    return reduce(lambda text, sign: f'SUBSTITUTE({text},"{sign}","")', NOT_PART_OF_A_NAME, p(name))


# The whole part of a text's number stands for the text without those signs; 0 if nothing is left.
PLAIN_NAME = Operation(lambda name: np.where(name >= 1, np.floor(name), np.nan), _plain_name_excel)


def _tabulated(text: str, names: Iterable[str], numbers: Iterable[str]) -> str:
    return f"SUMPRODUCT(({text}={{{','.join(names)}}})*{{{','.join(numbers)}}})"


# The constant that goes with a text, out of so many names and then as many constants; 0 for another text.
TABULATED = Operation(_sum_if_numpy, lambda p, x, *xs: _tabulated(p(x), *(map(p, h) for h in halves(xs))))


def _match_excel(p: Printer, x: Expr, *options: Expr) -> str:
    names = list(map(p, options))
    if any(wildcard in name for name in names for wildcard in "*?~"):
        return _tabulated(p(x), names, map(str, range(1, len(names) + 1)))
    return f"MATCH({p(x)},{{{','.join(names)}}},0)"


MATCH = Operation(
    lambda x, *options: _sum(*((x == option) * float(n) for n, option in enumerate(options, 1))),
    _match_excel,
)


def _nth_excel(p: Printer, position: Expr, *options: Expr) -> str:
    if not any(option.guards_blank for option in options) and (whole := p.range(options)):
        return f"INDEX({whole},{p(position)})"
    return f"CHOOSE({p(position)},{','.join(map(p, options))})"


NTH = Operation(
    lambda position, *options: np.select([position == n for n in range(1, len(options) + 1)], options),
    _nth_excel,
    lambda _, *options: bounds.either(*options),
)


def _over_neighbours(p: Printer, series: Sequence[Expr], term: Callable[[str, str], str]) -> str:
    """The sum of a term over each figure of a series and the next.

    The term may hold operators only: Gnumeric does not apply a function to each cell of a range.
    """
    if p.span(series):
        return f"SUMPRODUCT({term(str(p.span(series[:-1])), str(p.span(series[1:])))})"
    return f"SUM({','.join(term(p(a), p(b)) for a, b in pairwise(series))})"


def is_jump(a: Any, b: Any, spread: Any, step: Any) -> Any:
    """Two figures, neither blank nor 0, differ by over a step, and in sign or by over a factor f.

    `spread` is (f - 1)² / f, which makes the test the same whichever of the two is the larger.
    """
    return (np.abs(a * b) > 0) & ((a - b) ** 2 > spread * a * b) & ((a - b) ** 2 > step**2)


def _jumps_excel(p: Printer, spread: Expr, step: Expr, *series: Expr) -> str:
    def term(a: str, b: str) -> str:
        return f"({a}*{b}<>0)*(({a}-{b})^2>{p(spread)}*{a}*{b})*(({a}-{b})^2>{p(step, Binding.ATOM)}^2)"

    return _over_neighbours(p, series, term)


def _count_neighbours(test: Callable[[Array, Array], Any], series: Sequence[Array]) -> Any:
    figures = np.array(series)
    return test(figures[:-1], figures[1:]).sum(axis=0, dtype=float)


JUMPS = Operation(
    lambda spread, step, *series: _count_neighbours(lambda a, b: is_jump(a, b, spread, step), series),
    _jumps_excel,
    bounds.not_negative,
)
# How often a figure follows a blank.
RESTARTS = Operation(
    lambda *series: _count_neighbours(lambda a, b: np.isnan(a) & _is_given(b), series),
    lambda p, *series: _over_neighbours(p, series, lambda a, b: f'({a}="")*({b}<>"")'),
    bounds.not_negative,
)
