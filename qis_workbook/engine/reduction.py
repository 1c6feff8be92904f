"""A formula as it works out for one return: the branches taken, the terms that are not 0, a matrix by name.

What is left has the same value, and is only ever printed.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model import lists
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.expressions import BLANK, Call, Constant, Expr, unguarded
from qis_workbook.model.tables import Table

# More are clearer as a range than one by one.
_MOST_TERMS, _MOST_PRODUCTS = 7, 2
# `exceeds` and its like widen a limit by a share that is smaller than this.
_NOISE = 1e-9

_SERIES = replace(op.SUM, excel=lambda p, *xs: f"{p(xs[0])}+…+{p(xs[-1])}", binding=op.Binding.SUM)
_AGGREGATED = op.Operation(NotImplemented, lambda p, name, *xs: f"AGGREGATED({p.listed(xs)} with {p(name)})")
_IS_BLANK = op.Operation(np.isnan, lambda p, x: f"{p(x)} is blank")
_OTHER_TEXT = replace(op.UNEQUAL, numpy=lambda a, b: ~op.SAME_TEXT.numpy(a, b))
_OPPOSITES = {op.EQUAL: op.UNEQUAL, op.LESS: op.AT_LEAST, op.GREATER: op.AT_MOST}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}
_OPPOSITES |= {op.IS_NUMBER: _IS_BLANK, op.IS_TEXT: _IS_BLANK, op.SAME_TEXT: _OTHER_TEXT}


class Step(NamedTuple):
    """How a cell comes about."""

    formula: Expr | None
    copied: Cell | None = None
    """The cell that the formula only repeats."""
    reasons: Sequence[Expr] = ()
    """The conditions that hold, and that chose the formula's branches."""
    matrices: Sequence[list[Cell]] = ()
    """Of each matrix that the formula names, the entries that count."""


def as_written(cell: Cell) -> Step:
    return Step(None) if cell.formula is None else Step(cell.formula, _cell(cell.formula))


def reduced(cell: Cell, calculation: Calculation) -> Step:
    """A figure that is 0 keeps its terms, since they show why."""
    return (
        Step(None)
        if cell.formula is None
        else _Reduction(calculation, not calculation[cell.key]).step(cell.formula)
    )


class _Reduction:
    def __init__(self, calculation: Calculation, keeps_zeros: bool) -> None:
        self._keeps_zeros = keeps_zeros
        self._value = calculation.number
        self._facts: list[Expr] = []
        self._matrices: dict[Table, list[Cell]] = {}

    def step(self, formula: Expr) -> Step:
        taken = self._taken(formula)
        rest = self._reduced(taken)
        named = set(cells_in(rest))
        reasons = [fact for fact in self._facts if not named or not _is_routine(fact, named)]
        copied = None if reasons else _cell(taken)
        return Step(rest, copied, reasons, list(self._matrices.values()))

    def _reduced(self, expr: Expr) -> Expr:
        expr = self._taken(expr)
        if not isinstance(expr, Call):
            return expr
        if (aggregated := self._aggregated(expr)) is not None:
            return aggregated
        if terms := self._terms(expr):
            return self._sum(terms)
        operands = expr.operands
        if expr.operation is op.SUM_OF_PRODUCTS:
            return self._sum_of_products(operands)
        if expr.operation is op.SUM_OF_SQUARES:
            operands = tuple(filter(self._counts, operands)) or operands
        if expr.operation is op.MULTIPLY and len(factors := [x for x in operands if not _is_near(x, 1)]) == 1:
            return self._reduced(factors[0])
        return Call(expr.operation, tuple(map(self._reduced, operands)), expr.sort)

    def _counts(self, term: Expr) -> bool:
        is_noise = isinstance(term, Call) and term.operation is op.MULTIPLY and _is_near(term.operands[1], 0)
        return not is_noise and (self._keeps_zeros or abs(self._value(term)) > 0)

    # Choices

    def _taken(self, expr: Expr) -> Expr:
        """The branch that a choice takes. The facts that decide it are noted."""
        match unguarded(expr):
            case Call(operation=op.IF, operands=(test, then, otherwise)):
                holds = bool(self._value(test))
                self._facts.extend(self._deciding(test, holds))
                return self._taken(then if holds else otherwise)
            case Call(operation=op.NTH, operands=(position, *options)):
                number = int(self._value(position))
                self._facts.extend(map(self._reduced, _facts_of_position(position, number)))
                return self._taken(options[number - 1])
            case Call(operation=lists.PICK, operands=(Constant() as place, *both)):
                found = [pair for pair in op.pairs_of(both) if self._value(pair[0]) == place.value]
                self._facts += [_fact(op.EQUAL, rank, place) for rank, _ in found]
                return found[0][1] if found else BLANK
        return expr

    def _deciding(self, test: Expr, holds: bool) -> list[Expr]:
        """Plain conditions that are true, and that are enough to settle a test."""
        assert isinstance(test, Call)
        if test.operation is op.NOT:
            return self._deciding(test.operands[0], not holds)
        if test.operation in (op.AND, op.OR):
            parts = [part for part in test.operands if bool(self._value(part)) == holds]
            needed = parts if (test.operation is op.AND) == holds else parts[:1]
            return [fact for part in needed for fact in self._deciding(part, holds)]
        sides = list(map(self._reduced, test.operands))
        if not holds and test.operation in _OPPOSITES:
            return [_fact(_OPPOSITES[test.operation], *sides)]
        return [_fact(test.operation, *sides) if holds else _fact(op.NOT, _fact(test.operation, *sides))]

    # Sums

    def _terms(self, expr: Expr) -> list[tuple[int, Expr]]:
        """Each term of a sum with its sign. What is no sum has none."""
        match unguarded(expr):
            case Call(operation=op.ADD | op.SUBTRACT as operation, operands=(left, right)):
                return [*(self._terms(left) or [(1, left)]), (1 if operation is op.ADD else -1, right)]
            case Call(operation=op.SUM, operands=operands):
                return [(1, operand) for operand in operands]
            case Call(operation=op.SUM_IF | op.TABULATED, operands=(wanted, *both)):
                return [
                    (1, x) for tag, x in op.pairs_of(both) if self._value(_fact(op.SAME_TEXT, tag, wanted))
                ]
        return []

    def _sum(self, terms: list[tuple[int, Expr]]) -> Expr:
        counting = [(sign, term) for sign, term in terms if self._counts(term)] or terms
        (sign, first), *rest = kept = [(sign, self._reduced(term)) for sign, term in counting]
        if len(kept) > _MOST_TERMS and all(sign > 0 for sign, _ in kept):
            return Call(op.SUM, tuple(term for _, term in kept))
        total = first if sign > 0 else Call(op.NEGATE, (first,))
        for sign, term in rest:
            total = Call(op.ADD if sign > 0 else op.SUBTRACT, (total, term))
        return total

    def _sum_of_products(self, both: Sequence[Expr]) -> Expr:
        products = [Call(op.MULTIPLY, pair) for pair in op.pairs_of(both)]
        counting = list(filter(self._counts, products)) or products
        if len(counting) > _MOST_PRODUCTS:
            return Call(_SERIES, tuple(map(self._reduced, counting)))
        return self._sum([(1, term) for term in counting])

    # Matrices

    def _aggregated(self, expr: Call) -> Expr | None:
        """√(Σ Cᵢⱼ xᵢ xⱼ) in place of the formula and the column of workings that `aggregate` writes."""
        under_root = expr.operands[0] if expr.operation is op.SQRT else None
        if isinstance(under_root, Call) and under_root.operation is op.MAX:
            under_root = under_root.operands[-1]
        pairs = _products(under_root)
        charges = [charge for charge, _ in pairs]
        rows = [_products(working.formula) for _, working in pairs]
        if not rows or any([charge for _, charge in row] != charges for row in rows):
            return None
        counting = [n for n, charge in enumerate(charges) if self._counts(charge)] or range(len(charges))
        matrix = rows[0][0][0].table
        self._matrices.setdefault(matrix, []).extend(rows[i][j][0] for i, j in product(counting, counting))
        return Call(_AGGREGATED, (Constant(matrix.title), *(charges[n] for n in counting)))


def _cell(expr: Expr) -> Cell | None:
    return bare if isinstance(bare := unguarded(expr), Cell) else None


def _products(expr: Expr | None) -> list[tuple[Cell, Cell]]:
    """The pairs of a sum of products of cells; none for any other formula."""
    if not isinstance(expr, Call) or expr.operation is not op.SUM_OF_PRODUCTS:
        return []
    pairs = op.pairs_of(list(map(unguarded, expr.operands)))
    cells = [(a, b) for a, b in pairs if isinstance(a, Cell) and isinstance(b, Cell)]
    return cells if len(cells) == len(pairs) else []


def _fact(operation: op.Operation, *operands: Expr) -> Expr:
    return Call(operation, operands, "condition")


def _facts_of_position(position: Expr, number: int) -> list[Expr]:
    """Why a lookup or a band takes the option of this number."""
    match unguarded(position):
        case Call(operation=op.MATCH, operands=(text, *names)):
            return [_fact(op.SAME_TEXT, text, names[number - 1])]
        case Call(operation=op.RANK, operands=(x, *limits)):
            below = [_fact(op.GREATER, x, limit) for limit in limits[: number - 1][-1:]]
            return below + [_fact(op.AT_MOST, x, limit) for limit in limits[number - 1 : number]]
    return [_fact(op.EQUAL, position, Constant(number))]


def _is_near(expr: Expr, number: float) -> bool:
    return (
        isinstance(expr, Constant)
        and isinstance(expr.value, int | float)
        and abs(expr.value - number) < _NOISE
    )


def _is_routine(fact: Expr, named: set[Cell]) -> bool:
    """Whether a fact only says that cells are given or blank, or that a part of the formula is not 0."""
    match fact:
        case Call(operands=(Call(operation=op.COUNT), Constant())):
            return True
        case Call(operation=op.UNEQUAL | op.GREATER, operands=(part, Constant(value=0))):
            return named >= set(cells_in(part))
    return isinstance(fact, Call) and fact.operation in (op.IS_NUMBER, op.IS_TEXT, _IS_BLANK)
