"""Expressions: what `+`, `*`, `<` and `&` build when they are applied to cells."""

from __future__ import annotations

import math
from typing import Literal, NoReturn

from qis_workbook.errors import DefinitionError
from qis_workbook.model import operations as op
from qis_workbook.model.bounds import UNKNOWN, Bounds

Sort = Literal["number", "text", "condition"]


class Expr:
    """A formula, or a part of one. In arithmetic and comparisons a blank counts as 0."""

    __slots__ = ("bounds", "may_be_blank", "sort")

    def __init__(self, sort: Sort, bounds: Bounds = UNKNOWN, may_be_blank: bool = False) -> None:
        self.sort = sort
        self.bounds = bounds
        self.may_be_blank = may_be_blank

    @property
    def is_typed_in(self) -> bool:
        """Whether this is an input cell, whose blank is an empty cell rather than a formula's `""`."""
        return False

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
            f"{self!r} has no truth value while a study is defined. "
            "Use where(), maximum() and minimum(), and &, | and ~ for and, or and not."
        )


Operand = Expr | float


class Constant(Expr):
    __slots__ = ("value",)

    def __init__(self, value: float | str | None) -> None:
        if isinstance(value, str):
            super().__init__("text")
        elif value is None:
            super().__init__("number", Bounds(0, 0), may_be_blank=True)
        elif isinstance(value, bool) or not math.isfinite(value):
            raise DefinitionError(f"{value} cannot stand in a formula. To compare cells, use equals(a, b).")
        else:
            super().__init__("number", Bounds(value, value))
        self.value = value

    def __repr__(self) -> str:
        return repr(self.value)


BLANK = Constant(None)
"""The result of a derived cell that has nothing to show."""


class Call(Expr):
    __slots__ = ("operands", "operation")

    def __init__(
        self,
        operation: op.Operation,
        operands: tuple[Expr, ...],
        sort: Sort = "number",
        may_be_blank: bool = False,
    ) -> None:
        super().__init__(sort, operation.bounds(*[operand.bounds for operand in operands]), may_be_blank)
        self.operation = operation
        self.operands = operands

    @property
    def guards_blank(self) -> bool:
        return self.operation in (op.EMPTY_AS_ZERO, op.BLANK_AS_ZERO, op.TRIMMED)

    def __repr__(self) -> str:
        return f"a formula over {', '.join(map(repr, self.operands))}"


def unguarded(expr: Expr) -> Expr:
    return expr.operands[0] if isinstance(expr, Call) and expr.guards_blank else expr


def numeric(operand: Operand) -> Expr:
    """The operand as an expression of a number, which may still be blank."""
    expr = operand if isinstance(operand, Expr) else Constant(operand)
    if expr.sort != "number":
        raise DefinitionError(f"{expr!r} is {expr.sort}, not a number. Turn it into one with where().")
    return expr


def number(operand: Operand) -> Expr:
    """The operand with a blank counted as 0, for Excel's arithmetic."""
    expr = numeric(operand)
    if not expr.may_be_blank:
        return expr
    return Call(op.EMPTY_AS_ZERO if expr.is_typed_in else op.BLANK_AS_ZERO, (expr,))


def strict_number(operand: Operand) -> Expr:
    """The operand with a blank counted as 0, even where Excel would skip it or pass it on."""
    expr = numeric(operand)
    return Call(op.BLANK_AS_ZERO, (expr,)) if expr.may_be_blank else expr


def trimmed(text: Expr) -> Expr:
    """A text as the reader takes it: without stray spaces, and never the 0 that Excel makes of a blank."""
    return Call(op.TRIMMED, (text,), "text", may_be_blank=True) if text.is_typed_in else text


def condition(expr: Expr) -> Expr:
    if not isinstance(expr, Expr) or expr.sort != "condition":
        raise DefinitionError(f"{expr!r} is not a condition. Write one with <, >, equals() or given().")
    return expr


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
