"""Rules that several sheets of QIS5 apply."""

from collections.abc import Iterable

from qis_workbook.authoring import Cell, Expr, Rule, Severity, StudyBuilder, any_given, at_most, given
from qis_workbook.model.rules import Comparison
from qis_workbook.studies.common.rules import NET_USUALLY_WITHIN_GROSS, STAND_IN, USUAL_SIGN

PART_USUALLY_WITHIN_WHOLE = Rule(
    "consistency.thereof-estimate",
    Severity.WARNING,
    "A part exceeds the best estimate that it belongs to only if the rest of that is negative.",
)


def holds(comparison: Comparison) -> Expr:
    return comparison.holds(comparison.left, comparison.right, comparison.allowance)


def check_recoverable(study: StudyBuilder, recoverable: Cell, gross: Cell) -> None:
    study.check(NET_USUALLY_WITHIN_GROSS, recoverable >= 0, at=recoverable, when=gross > 0)
    study.check(PART_USUALLY_WITHIN_WHOLE, at_most(recoverable, gross), at=recoverable, when=recoverable > 0)


def check_has_amount(study: StudyBuilder, *amounts: Cell, described_by: Iterable[Cell]) -> None:
    """A name, rate or duration without any amount to go with it bears no charge, and is likely a slip."""
    detail = (
        "Cells that go with it are filled in, but there is no charge without it. Enter 0 if that is meant."
    )
    study.check(STAND_IN, any_given(amounts), at=amounts[0], when=any_given(described_by), detail=detail)


def check_opposite_scenarios(study: StudyBuilder, one: Cell, other: Cell, has_formula: Expr) -> None:
    """Of two scenarios that move opposite ways, both are needed, and one is usually a loss."""
    detail = "The opposite scenario is given. Without this one, the worse of the two may be missed."
    for change, opposite in ((one, other), (other, one)):
        study.check(STAND_IN, given(change), at=change, when=given(opposite) & ~has_formula, detail=detail)
    detail = "Both scenarios show a gain. A loss is negative."
    study.check(USUAL_SIGN, (one <= 0) | (other <= 0), at=one, detail=detail)
