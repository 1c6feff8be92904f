"""What a return must have, given its business: the charges on its balance sheet, and the required parts.

A study declares each as a table. What is missing, and could move the main total by a material amount,
rejects the return.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from qis_workbook.findings import Severity
from qis_workbook.model import diagnoses
from qis_workbook.model.builder import StudyBuilder
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.expressions import Expr, strict_number
from qis_workbook.model.functions import is_answered, total
from qis_workbook.model.rules import Check, Comparison, Gap, Rule, at_least

UNCHARGED = Rule(
    "completeness.charge",
    Severity.ERROR,
    "What the balance sheet shows must also be entered under each risk that it bears.",
)
MISSING = Rule(
    "completeness.part",
    Severity.ERROR,
    "The result cannot be relied on without this.",
)


@dataclass(frozen=True, eq=False)
class Exposure:
    """What a return has entered under one risk. `a | b` is a choice: under the one or the other."""

    risk: str
    entered: Sequence[Expr]
    rate: float = 1
    """About the most that the charge takes of an amount, which tells how large a gap matters."""
    slack: float = 0.01
    """The share by which sound figures may fall short, such as by accrued interest."""
    at: Cell | None = None
    """Where a finding stands, if not at the first cell that is entered."""
    choices: tuple[Exposure, ...] = ()

    def __or__(self, other: Exposure) -> Exposure:
        both = tuple(dict.fromkeys((*self.risks, *other.risks)))
        return Exposure(
            f"{', '.join(each.risk for each in both[:-1])} or {both[-1].risk}",
            list(dict.fromkeys((*self.entered, *other.entered))),
            max(self.rate, other.rate),
            max(self.slack, other.slack),
            self.at,
            both,
        )

    @property
    def risks(self) -> tuple[Exposure, ...]:
        return self.choices or (self,)


@dataclass(frozen=True, eq=False)
class Part:
    """Something that a return with certain business must have."""

    name: str
    answers: Sequence[Expr]
    """One is enough: an input that is given, even as 0, a result other than 0, or a condition that holds."""
    stake: Expr
    """About how far the main total or own funds could be out without it: 0 without such business."""
    advice: str = "If there is none, enter 0."
    when: Expr | None = None
    at: Cell | None = None
    """Where a finding stands, if not at the first answer."""
    against: tuple[Expr, Expr] | None = None
    """For the finding to quote: a figure, and the calculated one that it replaces."""


def require_charges(study: StudyBuilder, bears: Mapping[Expr, Iterable[Exposure]]) -> None:
    """`bears` gives the risks of each asset or obligation. What is entered under a risk must cover them all.

    An item with a choice needs room beside the items that have none, and beside those of any other choice
    with a risk in common, so that nothing is matched twice.
    """
    borne = [(item, exposure) for item, exposures in bears.items() for exposure in exposures]
    choices = {frozenset(exposure.risks): exposure for _, exposure in borne}
    for one, other in list(combinations(choices, 2)):
        if one & other:
            choices.setdefault(one | other, choices[one] | choices[other])
    for risks, exposure in choices.items():
        items = list(dict.fromkeys(item for item, each in borne if risks.issuperset(each.risks)))
        study.expect(partial(_charge_check, exposure, items))


def require_parts(study: StudyBuilder, parts: Iterable[Part]) -> None:
    for part in parts:
        study.expect(partial(_part_check, part))


def _charge_check(exposure: Exposure, items: Sequence[Expr], material: Expr, _limits: object) -> Check:
    entered, held = total(exposure.entered), total(items)
    at = next(cells_in(entered)) if exposure.at is None else exposure.at
    rounding = at_least(held, 0).allowance
    allowance = rounding + exposure.slack * abs(held) + material / exposure.rate
    diagnose = partial(diagnoses.uncharged, at, entered, held, items)
    test = Comparison(entered, "at least", held, allowance)
    detail = f"Enter it under {exposure.risk}."
    gap = Gap(exposure.risk, tuple(items))
    return Check.of(UNCHARGED, test, at, None, detail, diagnose, (entered, held), gap)


def _part_check(part: Part, material: Expr, _limits: object) -> Check:
    is_there, stake = is_answered(part.answers), strict_number(part.stake)
    about = (is_there, stake) if part.when is None else (is_there, stake, part.when)
    test, detail = is_there | (abs(stake) <= material), f"Missing: {part.name}. {part.advice}".strip()
    at = next(cells_in(part.answers[0])) if part.at is None else part.at
    diagnose = partial(diagnoses.lacking, at, part.against)
    return Check.of(MISSING, test, at, part.when, detail, diagnose, about, Gap(part.name))
