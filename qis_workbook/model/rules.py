"""Rules between cells. Each check is an expression, so it runs in the validator and live in the workbook."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from qis_workbook.findings import Finding, Place, Severity
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import (
    Call,
    Constant,
    Expr,
    Operand,
    condition,
    numeric,
    strict_number,
    unguarded,
)
from qis_workbook.model.functions import count_given, maximum, minimum
from qis_workbook.model.mistakes import member, of_class
from qis_workbook.model.sparing import record

ValueOf = Callable[[Expr], float]
Diagnosis = Callable[[ValueOf], tuple[Cell, str]]
"""Given the values of a return that fails a check: the cell at fault, and the figures in words."""

HALF_UNIT = 0.5
# Keeps 0.1 + 0.2 against 0.3, and the like, from failing a comparison that has no other allowance.
_FLOAT_NOISE = 1e-9
# How many times its yardstick a lost figure is taken to have been, where the limits allow as much.
_LIKELY_MULTIPLE = 5


@dataclass(frozen=True)
class Rule:
    """A kind of fault. `text` says what should hold, and what to do if it does not."""

    id: str
    severity: Severity
    text: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "severity", member(Severity, self.severity))

    def finding(self, message: str, place: Place = (None, None), key: str | None = None) -> Finding:
        return Finding(self.id, self.severity, message, *place, key)


@record
class Comparison:
    """Two figures, compared with an allowance for the rounding of each reported term."""

    left: Expr
    relation: str
    """What stands between the two figures after "should be", such as "at most"."""
    right: Expr
    allowance: Expr

    def holds(self, left: Expr, right: Expr, allowance: Expr) -> Expr:
        if self.relation == "at most":
            return left - right <= allowance
        if self.relation == "at least":
            return right - left <= allowance
        return abs(left - right) <= allowance


@record
class Proportion(Comparison):
    """A figure that lies between two multiples of another."""

    low: float | None = None
    high: float | None = None

    def holds(self, left: Expr, right: Expr, allowance: Expr) -> Expr:
        def times(factor: float) -> Expr:
            return right if factor == 1 else factor * right

        low, high = self.low, self.high
        if low is None:
            return left <= times(high or 0) + allowance
        if low <= 0 and high is None:
            return left >= times(low) - allowance
        # A figure that is too small has lost what it should have been, which may be far above the low limit.
        reach = min(max(1, low) if high is None else high, _LIKELY_MULTIPLE * max(1, low))
        slack = allowance if low <= 0 else float(f"{low / reach:.3g}") * allowance
        far = times(reach if high is None else high)
        is_enough = left >= minimum(times(low) - slack, far - allowance)
        # Both ends stand in both tests, since a negative yardstick turns them round.
        return (
            is_enough if high is None else is_enough & (left <= maximum(times(low) + slack, far + allowance))
        )


def at_most(left: Operand, right: Operand, *, rounding: bool = True) -> Comparison:
    return _compare(numeric(left), "at most", numeric(right), rounding)


def at_least(left: Operand, right: Operand, *, rounding: bool = True) -> Comparison:
    return _compare(numeric(left), "at least", numeric(right), rounding)


def agrees(left: Operand, right: Operand) -> Comparison:
    return _compare(numeric(left), "equal to", numeric(right), rounding=True)


def _compare(left: Expr, relation: str, right: Expr, rounding: bool) -> Comparison:
    reported = dict.fromkeys(terms_of(left) + terms_of(right)) if rounding else {}
    terms = [term for term in reported if term.type.name == "money"]
    if not terms:
        allowance: Expr = Constant(_FLOAT_NOISE)
    elif len(terms) <= 2:
        allowance = Constant(HALF_UNIT * len(terms))
    else:
        allowance = HALF_UNIT * count_given(sorted(terms, key=_by_column))
    return Comparison(strict_number(left), relation, strict_number(right), allowance)


def terms_of(expr: Expr) -> list[Cell]:
    """The inputs that are added up in an expression: each was rounded when it was reported."""
    expr = unguarded(expr)
    if isinstance(expr, Cell):
        return [expr] if expr.is_typed_in else [] if expr.formula is None else terms_of(expr.formula)
    if not isinstance(expr, Call):
        return []
    if expr.operation is op.IF:
        return terms_of(expr.operands[1]) + terms_of(expr.operands[2])
    if expr.operation in (op.ADD, op.SUBTRACT, op.SUM, op.NEGATE, op.ABS):
        return [term for operand in expr.operands for term in terms_of(operand)]
    return []


def _by_column(cell: Cell) -> tuple[str, str, int]:
    """An order in which neighbours follow each other, so that they print as ranges."""
    return cell.table.code, cell.column.code, cell.row.number


@record
class Gap:
    """What a return lacks if it fails a check of completeness."""

    name: str
    items: tuple[Expr, ...] = ()
    """The assets or obligations that are then without their charge."""


@record
class Check:
    """A rule, applied at one cell."""

    rule: Rule
    cell: Cell
    passes: Expr
    comparison: Comparison | None
    when: Expr | None
    detail: str | None
    diagnosis: Diagnosis | None = None
    about: tuple[Expr, ...] = ()
    """The figures that are judged, where `passes` also reads others to tell what is material."""
    gap: Gap | None = None

    @classmethod
    def of(
        cls,
        rule: Rule,
        test: Comparison | Expr,
        at: Cell,
        when: Expr | None,
        detail: str | None,
        diagnosis: Diagnosis | None = None,
        about: tuple[Expr, ...] = (),
        gap: Gap | None = None,
    ) -> "Check":
        """`test` should hold, at least `when` a condition does."""
        of_class(rule, Rule, 'a rule. Make one with Rule("id", Severity.ERROR, "What should hold.")')
        of_class(at, Cell, "a cell. Give at= the cell that the finding should point to")
        comparison = test if isinstance(test, Comparison) else None
        holds = test.holds(test.left, test.right, test.allowance) if isinstance(test, Comparison) else test
        passes = condition(holds) if when is None else ~condition(when) | holds
        return cls(rule, at, passes, comparison, when, detail, diagnosis, about, gap)


def in_reading_order(checks: Iterable[Check]) -> tuple[Check, ...]:
    return tuple(sorted(checks, key=lambda check: check.cell.index))


@record
class CodedCheck:
    """A rule that has no short formula, and so runs in the validator alone."""

    rule: Rule
    cell: Cell
    reads: tuple[Cell, ...]
    fault: Callable[[Callable[[Cell], float]], str | None]
    """Given the value of each cell, says what is wrong, if anything is."""


REQUIRED = Rule("input.required", Severity.ERROR, "This cell must be filled in.")
REQUIRED_BECAUSE = Rule(
    "input.required-because",
    Severity.ERROR,
    "This cell must be filled in, because another one is. Left blank, it would misstate a result.",
)
NOT_POSITIVE_SEMIDEFINITE = Rule(
    "plausibility.correlations",
    Severity.WARNING,
    "A correlation matrix should be positive semi-definite, or no set of risks has these correlations.",
)
