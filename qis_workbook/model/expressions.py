"""Expressions: what `+`, `*`, `<` and `&` build when they are applied to cells."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from numbers import Integral, Real
from operator import attrgetter
from typing import Literal, NoReturn

from qis_workbook.errors import DefinitionError
from qis_workbook.model import operations as op
from qis_workbook.model.bounds import UNKNOWN, Bounds, exactly, unknown

Sort = Literal["number", "text", "condition"]

_MOST_NAMED = 3
_BOUNDS = attrgetter("bounds")


class Expr:
    """A formula, or a part of one. In arithmetic and comparisons a blank counts as 0."""

    __slots__ = ("_as_number", "bounds", "may_be_blank", "sort")

    is_typed_in = False
    """Whether this is an input cell, whose blank is an empty cell rather than a formula's `""`."""

    def __init__(self, sort: Sort, bounds: Bounds = UNKNOWN, may_be_blank: bool = False) -> None:
        self.sort = sort
        self.bounds = bounds
        self.may_be_blank = may_be_blank
        self._as_number: Expr | None = None

    @property
    def guards_blank(self) -> bool:
        """Whether this only turns the blank of its operand into 0, or into a text without stray spaces."""
        return False

    def __add__(self, other: Operand) -> Expr:
        return arithmetic(op.ADD, self, other)

    def __radd__(self, other: float) -> Expr:
        return arithmetic(op.ADD, other, self)

    def __sub__(self, other: Operand) -> Expr:
        return arithmetic(op.SUBTRACT, self, other)

    def __rsub__(self, other: float) -> Expr:
        return arithmetic(op.SUBTRACT, other, self)

    def __mul__(self, other: Operand) -> Expr:
        return arithmetic(op.MULTIPLY, self, other)

    def __rmul__(self, other: float) -> Expr:
        return arithmetic(op.MULTIPLY, other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return quotient(self, other, otherwise=Constant(0))

    def __rtruediv__(self, other: float) -> Expr:
        return quotient(other, self, otherwise=Constant(0))

    def __pow__(self, exponent: Operand) -> Expr:
        return _power(self, exponent)

    def __rpow__(self, base: float) -> Expr:
        return _power(base, self)

    def __neg__(self) -> Expr:
        return arithmetic(op.NEGATE, self)

    def __abs__(self) -> Expr:
        return arithmetic(op.ABS, self)

    def __lt__(self, other: Operand) -> Expr:
        return comparison(op.LESS, self, other)

    def __le__(self, other: Operand) -> Expr:
        return comparison(op.AT_MOST, self, other)

    def __gt__(self, other: Operand) -> Expr:
        return comparison(op.GREATER, self, other)

    def __ge__(self, other: Operand) -> Expr:
        return comparison(op.AT_LEAST, self, other)

    def __and__(self, other: Expr) -> Expr:
        return logic(op.AND, self, other)

    def __or__(self, other: Expr) -> Expr:
        return logic(op.OR, self, other)

    def __invert__(self) -> Expr:
        return Call(op.NOT, (condition(self),), "condition")

    def __bool__(self) -> NoReturn:
        raise DefinitionError(
            f"Python's max, min, if, and, or, not and a < b < c do not work on {self!r}, which has no truth "
            "value while a study is defined. Write maximum(a, b), minimum(a, b), where(test, a, b), "
            "&, |, ~ and (a < b) & (b < c)."
        )

    def __rand__(self, other: object) -> NoReturn:
        _refuse_as_condition(other)

    __ror__ = __rand__

    def __xor__(self, other: object) -> NoReturn:
        raise DefinitionError(f"^ is no power in Python. Raise {self!r} with **.")

    def __float__(self) -> NoReturn:
        raise DefinitionError(
            f"{self!r} has no value while a study is defined, so math, NumPy, float() and round() fail on "
            "it. Use sqrt, exp and ln of qis_workbook.authoring, and .shown_to(n) on a type for decimals."
        )

    def __round__(self, _digits: int = 0) -> NoReturn:
        self.__float__()


Operand = Expr | float


class Constant(Expr):
    __slots__ = ("value",)

    def __init__(self, value: float | str | None) -> None:
        if isinstance(value, str):
            super().__init__("text")
        elif value is None:
            super().__init__("number", exactly(0), may_be_blank=True)
        else:
            value = _plain_number(value)
            super().__init__("number", exactly(value))
        self.value = value

    def __repr__(self) -> str:
        return repr(self.value)


def _plain_number(value: object) -> float:
    """Python's own int or float, since one of NumPy's would print its class into the formula."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, bool):
        raise DefinitionError(f"{value} cannot stand in a formula. To compare cells, use equals(a, b).")
    if isinstance(value, Iterable):
        raise DefinitionError(
            "A list stands where one figure belongs. Write total(cells) for its sum, or pass *cells."
        )
    if not isinstance(value, Real | Decimal) or not math.isfinite(value):
        raise DefinitionError(f"{value!r} cannot stand in a formula. Write a cell or a finite number.")
    return int(value) if isinstance(value, Integral) else float(value)


BLANK = Constant(None)
"""The result of a derived cell that has nothing to show."""
_whole = cache(Constant)  # a study names 0 and 1 thousands of times


class Call(Expr):
    __slots__ = ("operands", "operation")

    def __init__(
        self,
        operation: op.Operation,
        operands: tuple[Expr, ...],
        sort: Sort = "number",
        may_be_blank: bool = False,
    ) -> None:
        if not operands:
            raise DefinitionError("A function has been given no figures. Give it at least one.")
        # A study makes 50,000 of these, so the fields of `Expr` are set without a call.
        self.sort, self.may_be_blank, self._as_number = sort, may_be_blank, None
        self.bounds = UNKNOWN if operation.bounds is unknown else operation.bounds(*map(_BOUNDS, operands))
        self.operation = operation
        self.operands = operands

    @property
    def guards_blank(self) -> bool:
        return self.operation in (op.EMPTY_AS_ZERO, op.BLANK_AS_ZERO, op.TRIMMED)

    def __repr__(self) -> str:
        names = list(dict.fromkeys(map(repr, self._named())))
        more = " and others" * (len(names) > _MOST_NAMED)
        return f"a formula over {', '.join(names[:_MOST_NAMED]) or 'constants'}{more}"

    def _named(self) -> Iterator[Expr]:
        for operand in self.operands:
            if isinstance(operand, Call):
                yield from operand._named()
            elif not isinstance(operand, Constant):
                yield operand


def unguarded(expr: Expr) -> Expr:
    return expr.operands[0] if isinstance(expr, Call) and expr.guards_blank else expr


def numeric(operand: Operand) -> Expr:
    """The operand as an expression of a number, which may still be blank."""
    if operand is None:
        raise DefinitionError(
            "None cannot stand in a formula. Is a `return` missing? For no result, write BLANK."
        )
    if type(operand) is int:
        return _whole(operand)
    expr = operand if isinstance(operand, Expr) else Constant(operand)
    if expr.sort != "number":
        raise DefinitionError(f"{expr!r} is {expr.sort}, not a number. Turn it into one with where().")
    return expr


def number(operand: Operand) -> Expr:
    """The operand with a blank counted as 0, for Excel's arithmetic."""
    expr = operand if isinstance(operand, Expr) and operand.sort == "number" else numeric(operand)
    if not expr.may_be_blank:
        return expr
    if expr._as_number is None:  # one guard serves all the formulas that name a cell
        expr._as_number = Call(op.EMPTY_AS_ZERO if expr.is_typed_in else op.BLANK_AS_ZERO, (expr,))
    return expr._as_number


def strict_number(operand: Operand) -> Expr:
    """The operand with a blank counted as 0, even where Excel would skip it or pass it on."""
    expr = numeric(operand)
    return Call(op.BLANK_AS_ZERO, (expr,)) if expr.may_be_blank else expr


def trimmed(text: Expr) -> Expr:
    """A text as the reader takes it: without stray spaces, and never the 0 that Excel makes of a blank."""
    if isinstance(text, Constant) and isinstance(text.value, str):
        return Constant(" ".join(filter(None, text.value.split(" "))))
    return Call(op.TRIMMED, (text,), "text", may_be_blank=True) if text.is_typed_in else text


def condition(expr: Expr) -> Expr:
    if not isinstance(expr, Expr) or expr.sort != "condition":
        _refuse_as_condition(expr)
    return expr


def _refuse_as_condition(value: object) -> NoReturn:
    if isinstance(value, bool):
        raise DefinitionError(
            "Python's ==, != and `in` do not work on cells. Write equals(a, b) or one_of()."
        )
    raise DefinitionError(
        f"{value!r} is not a condition. Write one with <, >, equals() or given(), and put each in brackets "
        "beside & and |: (a > 0) & (b > 0)."
    )


def arithmetic(operation: op.Operation, *operands: Operand) -> Expr:
    return Call(operation, tuple(map(number, operands)))


def comparison(operation: op.Operation, left: Operand, right: Operand) -> Expr:
    return Call(operation, (number(left), number(right)), "condition")


def logic(operation: op.Operation, *conditions: Expr) -> Expr:
    flat: list[Expr] = []
    for part in map(condition, conditions):
        flat += part.operands if isinstance(part, Call) and part.operation is operation else [part]
    return flat[0] if len(flat) == 1 else Call(operation, tuple(flat), "condition")


def branch(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    return chosen(op.IF, condition(test), then, otherwise)


def chosen(operation: op.Operation, selector: Expr, *options: Expr) -> Expr:
    """One of several numbers, or one of several texts."""
    sorts = {option.sort for option in options if option is not BLANK} or {"number"}
    if len(sorts) > 1:
        raise DefinitionError(
            f"A formula cannot choose between text and a number ({', '.join(map(repr, options))}). "
            "Give the same sort in each branch, or BLANK."
        )
    blank = any(option.may_be_blank for option in options)
    return Call(operation, (selector, *options), sorts.pop(), blank)


def quotient(numerator: Operand, denominator: Operand, otherwise: Expr) -> Expr:
    divided = arithmetic(op.DIVIDE, numerator, denominator)
    if number(denominator).bounds.excludes_zero:
        return divided
    return branch(comparison(op.EQUAL, denominator, 0), otherwise, divided)


def _power(base: Operand, exponent: Operand) -> Expr:
    raised = arithmetic(op.POWER, base, exponent)
    is_whole = isinstance(exponent, int) and exponent > 0
    if is_whole or number(base).bounds.low > 0:
        return raised
    return branch(comparison(op.GREATER, base, 0), raised, Constant(0))
