"""The functions that a study's formulas are written with. None of them can give an error cell."""

from collections.abc import Iterable, Mapping, Sequence

from qis_workbook.errors import DefinitionError
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import (
    BLANK,
    Call,
    Constant,
    Expr,
    Operand,
    arithmetic,
    branch,
    chosen,
    comparison,
    logic,
    number,
    numeric,
    quotient,
    strict_number,
    trimmed,
    unguarded,
)
from qis_workbook.model.mistakes import of_class

# Far above the noise of float arithmetic, and under a cent in a billion.
_NOISE = 1e-12

# Conditions


def given(*cells: Cell) -> Expr:
    """True if none of the cells is blank."""
    for cell in cells:
        of_class(cell, Expr, "a cell. Write given(a, b), given(*cells) or any_given(cells)")
    return all_of(
        Call(op.IS_TEXT, (trimmed(cell),), "condition")
        if cell.sort == "text"
        else Call(op.IS_NUMBER, (cell,), "condition")
        for cell in cells
    )


def any_given(cells: Iterable[Cell]) -> Expr:
    cells = list(cells)
    if len(cells) > 1 and all(cell.sort == "number" for cell in cells):
        return count_given(cells) > 0
    return any_of(map(given, cells))


def is_answered(answers: Sequence[Expr]) -> Expr:
    """True if an input among them is given, even as 0, a result is other than 0, or a condition holds."""
    inputs = [each for each in answers if isinstance(each, Cell) and each.is_typed_in]
    results = [
        each if each.sort == "condition" else nonzero(each) for each in answers if not each.is_typed_in
    ]
    return any_of([any_given(inputs), *results] if inputs else results)


def nonzero(operand: Operand) -> Expr:
    return comparison(op.UNEQUAL, operand, 0)


def exceeds(x: Operand, threshold: Operand) -> Expr:
    """`x > threshold`, but false where only the noise of arithmetic parts the two, as in 0.1 + 0.2 > 0.3."""
    if isinstance(threshold, int | float) and threshold == 0:
        raise DefinitionError("Noise cannot be told from 0. Write exceeds(a, b), not exceeds(a - b, 0).")
    limit = number(threshold)
    return number(x) > (limit * (1 + _NOISE) if limit.bounds.low >= 0 else limit + abs(limit) * _NOISE)


def reaches(x: Operand, threshold: Operand) -> Expr:
    """`x >= threshold`, and true as well where only the noise of arithmetic parts the two."""
    return ~exceeds(threshold, number(x))


def equals(left: Expr, right: Operand | str) -> Expr:
    """True if two numbers, or two texts in any letter case, are the same."""
    if left.sort != "text":
        return comparison(op.EQUAL, left, Constant(right) if isinstance(right, str) else right)
    other = _option(left, right) if isinstance(right, str) else right
    if not isinstance(other, Expr) or other.sort != "text":
        raise DefinitionError(f"{left!r} holds text, and cannot equal {right!r}.")
    return Call(op.SAME_TEXT, (trimmed(left), trimmed(other)), "condition")


def one_of(cell: Cell, *choices: str) -> Expr:
    return any_of(equals(cell, choice) for choice in choices)


def is_among(cell: Cell, others: Sequence[Cell]) -> Expr:
    """True if one of the others holds the same text, in any letter case. Two blanks are the same."""
    if not others or any(each.sort != "text" for each in (cell, *others)):
        raise DefinitionError(f"{cell.key} must hold text, and be sought among one or more cells of text.")
    return Call(op.AMONG, tuple(Call(op.EMPTY_AS_ZERO, (each,)) for each in (cell, *others)), "condition")


def plain_name(name: Cell) -> Expr:
    """A name without spaces, points and commas, in which form "Alpha Re A.G." is among "Alpha Re AG"."""
    if name.sort != "text":
        raise DefinitionError(f"{name.key} must hold text to be a name.")
    return Call(op.PLAIN_NAME, (name,), "text", may_be_blank=True)


def all_of(conditions: Iterable[Expr]) -> Expr:
    return logic(op.AND, *conditions)


def any_of(conditions: Iterable[Expr]) -> Expr:
    return logic(op.OR, *conditions)


def _option(cell: Expr, text: str) -> Constant:
    if isinstance(cell, Cell) and cell.type.choices and text not in cell.type.choices:
        raise DefinitionError(f"{text!r} is not a choice of {cell.key}, which has {cell.type.choices}.")
    return Constant(text)


# Choosing


def where(test: Expr, then: Operand | str, otherwise: Operand | str) -> Expr:
    """One of two numbers or texts. The result is blank only where a branch says `BLANK`."""
    is_given = isinstance(test, Call) and test.operation is op.IS_NUMBER and test.operands[0] is then
    return branch(
        test, number(then) if is_given and isinstance(then, Cell) else _outcome(then), _outcome(otherwise)
    )


def _outcome(operand: Operand | str | None) -> Expr:
    if operand is None:
        return BLANK
    if isinstance(operand, str):
        return trimmed(Constant(operand)) if operand.strip() else BLANK
    if isinstance(operand, Expr) and operand.sort == "text":
        return trimmed(operand)
    # Excel's IF passes an empty cell on as it is, and a MIN around it would skip that.
    return strict_number(operand) if isinstance(operand, Cell) else numeric(operand)


def _nth(position: Expr, values: Iterable[Operand | str]) -> Expr:
    options = list(map(_outcome, values))
    is_text = any(option.sort == "text" for option in options)
    return chosen(op.NTH, position, *(options if is_text else map(strict_number, options)))


def _or_nothing(fallback: Operand | str, like: Expr) -> Operand | str:
    """Where a number falls back on 0, a text falls back on a blank."""
    return BLANK if like.sort == "text" and fallback == 0 else fallback


def first_given(*cells: Cell, otherwise: Operand | str = 0) -> Expr:
    """The first of the cells that is not blank."""
    result = _or_nothing(otherwise, cells[0]) if cells else otherwise
    for cell in reversed(cells):
        result = where(given(cell), cell, result)
    return _outcome(result)


def lookup(cell: Cell, values: Mapping[str, Operand | str], blank: Operand | str = 0) -> Expr:
    """The value that goes with the choice made in a cell."""
    if set(values) != set(cell.type.choices):
        raise DefinitionError(f"A lookup on {cell.key} needs a value for each of {cell.type.choices}.")
    tag = trimmed(cell) if cell.sort == "text" else cell
    value = _nth(Call(op.MATCH, (tag, *(trimmed(Constant(name)) for name in values))), values.values())
    return where(given(cell), value, _or_nothing(blank, value))


def band(x: Operand, upper_limits: Sequence[Operand], values: Sequence[Operand | str]) -> Expr:
    """The value of the band that `x` falls in. A limit belongs to the band below it; the last has none."""
    if len(values) != len(upper_limits) + 1:
        raise DefinitionError(
            f"{len(upper_limits)} limits make {len(upper_limits) + 1} bands, not {len(values)}."
        )
    fixed = [limit for limit in upper_limits if not isinstance(limit, Expr)]
    if not upper_limits or fixed != sorted(fixed):
        raise DefinitionError("A band needs one or more upper limits, from the lowest to the highest.")
    figure = number(x)
    if any(map(_is_calculated, (x, *upper_limits))):
        figure = figure * (1 - _NOISE) if figure.bounds.low >= 0 else figure - abs(figure) * _NOISE
    return _nth(Call(op.RANK, (figure, *map(strict_number, upper_limits))), values)


def _is_calculated(operand: Operand) -> bool:
    """Whether a figure may carry noise. One that was typed, or copied from one that was, has none."""
    if isinstance(operand, Cell):
        return operand.formula is not None and _is_calculated(unguarded(operand.formula))
    return isinstance(operand, Call)


# Limits


def maximum(*operands: Operand) -> Expr:
    return Call(op.MAX, tuple(map(strict_number, operands)))


def minimum(*operands: Operand) -> Expr:
    return Call(op.MIN, tuple(map(strict_number, operands)))


def held_within(x: Operand, low: Operand, high: Operand) -> Expr:
    return minimum(maximum(x, low), high)


def excess(x: Operand, threshold: Operand) -> Expr:
    """The part of `x` above a threshold: exactly 0 unless it `exceeds` it."""
    return where(exceeds(x, threshold), number(x) - threshold, 0)


def loss(change: Expr) -> Expr:
    """The size of a fall; zero for a rise."""
    return maximum(0, -change)


# Arithmetic


def ratio(numerator: Operand, denominator: Operand) -> Expr:
    """A quotient for display, blank without a denominator. With `/` it is zero instead."""
    return quotient(numerator, denominator, otherwise=BLANK)


def total(terms: Iterable[Operand]) -> Expr:
    terms = tuple(of_class(terms, Iterable, "a list. Write total([a, b]), or a + b"))
    return arithmetic(op.SUM, *terms) if terms else Constant(0)


def sum_of_products(left: Iterable[Operand], right: Iterable[Operand]) -> Expr:
    return Call(op.SUM_OF_PRODUCTS, _paired(list(map(number, left)), right))


def sum_of_squares(terms: Iterable[Operand]) -> Expr:
    return arithmetic(op.SUM_OF_SQUARES, *terms)


def sum_where(tags: Sequence[Cell], choice: str | Cell, amounts: Iterable[Operand]) -> Expr:
    """The sum of the amounts whose tag holds a choice, or the text of a cell that is not blank."""
    if not (pairs := _paired(tags, amounts)):
        return Constant(0)
    return Call(op.SUM_IF, (_option(tags[0], choice) if isinstance(choice, str) else choice, *pairs))


def _paired(left: Sequence[Expr], right: Iterable[Operand]) -> tuple[Expr, ...]:
    numbers = list(map(number, right))
    if len(left) != len(numbers):
        raise DefinitionError(f"A list of {len(left)} cannot be paired with one of {len(numbers)}.")
    return (*left, *numbers)


def whole_part(x: Operand) -> Expr:
    """The largest whole number that `x` `reaches`."""
    figure = number(x)
    return arithmetic(
        op.INT, figure * (1 + _NOISE) if figure.bounds.low >= 0 else figure + abs(figure) * _NOISE
    )


def sqrt(x: Operand) -> Expr:
    """The square root; zero for a negative number."""
    return arithmetic(op.SQRT, x if number(x).bounds.low >= 0 else maximum(0, x))


def exp(x: Operand) -> Expr:
    return arithmetic(op.EXP, x)


def ln(x: Operand) -> Expr:
    """The natural logarithm; zero where there is none."""
    logarithm = arithmetic(op.LN, x)
    return logarithm if number(x).bounds.low > 0 else where(numeric(x) > 0, logarithm, 0)


def normal_cdf(x: Operand) -> Expr:
    return arithmetic(op.NORMAL_CDF, x)


def normal_quantile(probability: Operand) -> Expr:
    """The inverse of `normal_cdf`; zero where there is none."""
    p = number(probability)
    quantile = arithmetic(op.NORMAL_QUANTILE, p)
    return quantile if p.bounds.low > 0 and p.bounds.high < 1 else where((p > 0) & (p < 1), quantile, 0)


# Statistics, which skip blanks


def count_given(cells: Iterable[Cell]) -> Expr:
    return Call(op.COUNT, tuple(map(numeric, cells)))


def mean(cells: Sequence[Cell]) -> Expr:
    """The mean of the cells that are given; blank if none is."""
    return where(count_given(cells) > 0, Call(op.AVERAGE, tuple(cells)), BLANK)


def standard_deviation(cells: Sequence[Cell]) -> Expr:
    """The sample standard deviation of the cells that are given; blank with fewer than two."""
    return where(count_given(cells) > 1, Call(op.STDEV, tuple(cells)), BLANK)
