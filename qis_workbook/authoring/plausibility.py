"""What a sound return usually looks like. Each expectation is one live check, and nearly always a warning.

`limit` names a row of the study's table of limits, which a parameter file can replace. Without one, give
`low`, `high` and `why`: the actuarial reason, a sentence that the finding quotes. A gap between amounts
counts only if it is material: over 1% of the study's main total, or what `StudyBuilder.materiality` says.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from qis_workbook.errors import DefinitionError
from qis_workbook.findings import Severity
from qis_workbook.model import diagnoses
from qis_workbook.model import operations as op
from qis_workbook.model.builder import StudyBuilder
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.expressions import Call, Constant, Expr, numeric, strict_number
from qis_workbook.model.functions import (
    all_of,
    any_given,
    any_of,
    count_given,
    given,
    is_among,
    is_answered,
    nonzero,
    plain_name,
    sum_where,
    where,
)
from qis_workbook.model.limits import Limit
from qis_workbook.model.rules import Check, Comparison, Diagnosis, Proportion, Rule
from qis_workbook.model.tables import Line
from qis_workbook.model.types import ValueType

NEAR = Rule(
    "plausibility.yardstick",
    Severity.WARNING,
    "This figure is out of line with a related one. Check both for a blank, the sign and the unit.",
)
OVERRIDE_NEAR = Rule(
    "plausibility.override",
    Severity.WARNING,
    "This figure replaces the result of a formula, and is far from it. Leave it blank to use the formula.",
)
GIVEN = Rule(
    "plausibility.missing",
    Severity.WARNING,
    "The return shows business that needs a figure here, but there is none.",
)
WITHIN = Rule(
    "plausibility.range",
    Severity.WARNING,
    "This figure is outside its usual range. Check its sign and scale.",
)
STEADY = Rule(
    "plausibility.series",
    Severity.WARNING,
    "A series should have no gap, and no figure far from its neighbours.",
)
LISTED_ONCE = Rule(
    "consistency.listed-twice",
    Severity.WARNING,
    "This name also stands in an earlier row. Add the two up in one row, or the result is misstated.",
)
SPLIT_NAME = Rule(
    "consistency.split-name",
    Severity.ERROR,
    "This name also stands in an earlier row, which misstates the result. Enter it in one row; or, if they "
    "are two, give each its own name.",
)

Missed = Callable[[Line, Callable[[str], Expr]], Expr]
"""About how far a repeat could move the result: from its row, and any column's sum over all of its name."""

# Lets a figure that lies exactly on a limit pass, whatever the noise of the arithmetic behind it.
_NOISE = 1e-9

_Figure = TypeVar("_Figure", bound=Expr)
_Judge = Callable[[Limit, Expr], tuple[Comparison | Expr, Diagnosis]]
"""Gives a test and its diagnosis, for the limit in force and the amount that is material."""


def expect_near(
    study: StudyBuilder,
    figure: Expr,
    yardstick: Expr,
    low: float | None = None,
    high: float | None = None,
    why: str = "",
    *,
    limit: str | None = None,
    at: Cell | None = None,
    when: Expr | None = None,
    rule: Rule = NEAR,
) -> None:
    """A figure lies between `low` and `high` times a yardstick. `None` leaves that side open.

    A blank counts as 0, so two limits above 0 find a blank, a wrong sign and a wrong unit in either figure.
    """
    usual = _usual(study, limit, low, high, why)
    left, right = strict_number(figure), strict_number(yardstick)
    cell, value_type = _place(figure, at)

    def judge(usual: Limit, material: Expr) -> tuple[Comparison, Diagnosis]:
        relation = f"{diagnoses.limits(usual.low, usual.high, '{:g}'.format)} times"
        allowance = material if value_type.name == "money" else Constant(_NOISE)
        test = Proportion(left, relation, right, allowance, usual.low, usual.high)
        return test, partial(diagnoses.out_of_proportion, cell, value_type, left, relation, right)

    _expect(study, rule, cell, judge, usual, when, (left, right))


def expect_override_near(
    study: StudyBuilder,
    override: Cell,
    formula: Expr,
    low: float | None = 0.5,
    high: float | None = 2,
    why: str = "A firm's own result is seldom far from the formula's for the same exposure.",
    *,
    limit: str | None = None,
    when: Expr | None = None,
    rule: Rule = OVERRIDE_NEAR,
) -> None:
    """An input that replaces a formula is near its result, if it is given and the formula has one."""
    applies = all_of([given(override), nonzero(formula), *([] if when is None else [when])])
    expect_near(study, override, formula, low, high, why, limit=limit, when=applies, rule=rule)


def expect_given(
    study: StudyBuilder,
    figures: Cell | Iterable[Cell],
    business: Expr,
    why: str,
    *,
    at: Cell | None = None,
    when: Expr | None = None,
    rule: Rule = GIVEN,
) -> None:
    """A material amount of business needs one of these figures: an input given, or a charge other than 0."""
    cells = _listed(figures)
    is_there = is_answered(cells)
    cell, volume = cells[0] if at is None else at, strict_number(business)

    def judge(_: Limit, material: Expr) -> tuple[Expr, Diagnosis]:
        return is_there | (abs(volume) <= material), partial(diagnoses.missing, cell, volume)

    _expect(study, rule, cell, judge, Limit("", None, None, why), when, (is_there, volume))


def expect_within(
    study: StudyBuilder,
    figures: Expr | Iterable[Cell],
    low: float | None = None,
    high: float | None = None,
    why: str = "",
    *,
    limit: str | None = None,
    weight: Expr | None = None,
    at: Cell | None = None,
    when: Expr | None = None,
    rule: Rule = WITHIN,
) -> None:
    """A ratio, or each of several, lies between two limits; `0, None` says that an amount is not negative.

    Blanks are not judged, nor is anything while the amount `weight` that it applies to is not material.
    """
    usual = _usual(study, limit, low, high, why)
    values = tuple(map(numeric, _listed(figures)))
    cell, value_type = _place(values[0], at)
    if len(values) == 1:
        least = most = strict_number(values[0])
    else:
        least, most = Call(op.LEAST_GIVEN, values), Call(op.GREATEST_GIVEN, values)

    def judge(usual: Limit, material: Expr) -> tuple[Expr, Diagnosis]:
        _, low, high, _ = usual

        def widened(limit: float, sign: int) -> Expr | float:
            if value_type.name != "money":
                return round(limit + sign * _NOISE, 12)
            return limit + sign * material if limit else material if sign > 0 else -material

        sides = [] if low is None else [least >= widened(low, -1)]
        sides += [] if high is None else [most <= widened(high, 1)]
        excuses = [] if weight is None else [abs(weight) <= material]
        if not value_type.within(low, high).admits(0) and any(value.may_be_blank for value in values):
            excuses.append(
                Call(op.COUNT, values) < 1 if len(values) > 1 else ~Call(op.IS_NUMBER, values, "condition")
            )
        diagnosis = partial(diagnoses.out_of_range, cell, value_type, values, low, high)
        return any_of([*excuses, all_of(sides)]), diagnosis

    _expect(study, rule, cell, judge, usual, when, values)


def expect_series(
    study: StudyBuilder,
    cells: Iterable[Cell],
    why: str = "",
    *,
    limit: str | None = None,
    factor: float | None = 10,
    step: float = 0,
    gaps: bool = False,
    anchor: Cell | None = None,
    when: Expr | None = None,
    rule: Rule = STEADY,
) -> None:
    """Neighbours in a series of inputs have one sign, and differ by at most a `factor` (`None`: by any).

    A 0 is not judged, nor a difference within `step` or, between amounts, one that is not material. The
    series may start late and end early, but has no blank in between unless `gaps` allows it, and has a
    figure in the cell `anchor`, such as the latest year, if it has any. A `limit` gives the factor.
    """
    series, usual = tuple(cells), Limit("", None, factor, why) if limit is None else study.limit(limit)
    if len(series) < 2 or not all(numeric(cell).is_typed_in for cell in series):
        raise DefinitionError("expect_series() needs two or more inputs, in their order on the sheet.")
    restarts = Call(op.RESTARTS, series)

    def judge(usual: Limit, material: Expr) -> tuple[Expr, Diagnosis]:
        factor = usual.high
        if (factor is not None and factor < 1) or (factor is None and gaps and anchor is None):
            raise DefinitionError(
                f"{usual.name or 'A series'} needs a factor of at least 1, or must look for gaps."
            )
        spread = None if factor is None else round((factor - 1) ** 2 / factor, 6)
        least = material if series[0].type.name == "money" and not step else Constant(step)
        tests = [] if spread is None else [Call(op.JUMPS, (Constant(spread), least, *series)) < 1]
        if not gaps:
            tests.append(restarts < 1 if anchor is series[0] else restarts + count_given(series[:1]) < 2)
        if anchor is not None and (gaps or anchor is not series[0]):
            tests.append(given(anchor) | ~any_given(series))
        return all_of(tests), partial(diagnoses.unsteady, series, spread, least, gaps, anchor)

    _expect(study, rule, series[0], judge, usual, when, series)


def expect_listed_once(
    study: StudyBuilder, names: Sequence[Cell], missed: Missed | None = None, *, rule: Rule = LISTED_ONCE
) -> None:
    """No name in a column repeats an earlier one, apart from letter case, spaces, points and commas.

    Adds the column `KEY.plain` to the table, since a formula cannot strip those from a whole range.
    With `missed`, it adds `KEY.missed` too, and a repeat is an error where that amount is material.
    """
    plain = [
        name.table.row(name.row.code).derived(
            f"{name.column.code}.plain",
            f"{name.column.label}, as compared",
            plain_name(name),
            key=f"{name.key}.plain",
        )
        for name in names
    ]
    for n, name in enumerate(names[1:], 1):
        is_new, is_named = ~is_among(plain[n], plain[:n]), given(plain[n])
        if missed is None:
            study.check(rule, is_new, at=name, when=is_named)
            continue
        row, code = name.table.row(name.row.code), f"{name.column.code}.missed"
        amount = where(is_named, missed(row, partial(_of_name, plain, plain[n])), 0)
        stake = row.derived(code, "At stake if the name stands twice", amount, key=f"{name.key}.missed")
        for each in (rule, SPLIT_NAME):
            study.expect(partial(_repeat_check, each, name, is_new, is_named, stake))


def _of_name(names: Sequence[Cell], name: Cell, column: str) -> Expr:
    return sum_where(names, name, (each.table.grid[each.row.code, column] for each in names))


def _repeat_check(
    rule: Rule, name: Cell, is_new: Expr, is_named: Expr, stake: Cell, material: Expr, _limits: object
) -> Check:
    when = stake > material if rule is SPLIT_NAME else is_named & (stake <= material)
    return Check.of(rule, is_new, name, when, None, about=(name,))


def _usual(study: StudyBuilder, name: str | None, low: float | None, high: float | None, why: str) -> Limit:
    return (Limit("", low, high, why) if name is None else study.limit(name)).checked()


def _expect(
    study: StudyBuilder,
    rule: Rule,
    cell: Cell,
    judge: _Judge,
    usual: Limit,
    when: Expr | None,
    about: Sequence[Expr],
) -> None:
    if rule.severity is Severity.ERROR:
        raise DefinitionError(f"{rule.id} is an error, but an unusual return may be right. Use a warning.")
    if not isinstance(usual.reason, str) or not usual.reason.strip():
        raise DefinitionError("An expectation needs its reason, as a sentence for the finding to quote.")
    judged = tuple(about) if when is None else (*about, when)

    def check(material: Expr, replaced: Mapping[str, Limit]) -> Check:
        in_force = replaced.get(usual.name, usual)
        test, diagnosis = judge(in_force, material)
        return Check.of(rule, test, cell, when, in_force.reason, diagnosis, judged)

    study.expect(check)


def _listed(figures: _Figure | Iterable[Cell]) -> list[_Figure | Cell]:
    listed: list[_Figure | Cell] = [*figures] if isinstance(figures, Iterable) else [figures]
    if not listed:
        raise DefinitionError("An expectation needs at least one cell.")
    return listed


def _place(figure: Expr, at: Cell | None) -> tuple[Cell, ValueType]:
    """Where a finding stands, and how it shows the figure."""
    cell = next(cells_in(figure), None) if at is None else at
    if cell is None:
        raise DefinitionError("An expectation needs a cell, or a formula over cells, to judge.")
    return cell, diagnoses.type_of(figure)
