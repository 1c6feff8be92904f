"""Rules that several sheets of QIS5 apply."""

from qis_workbook.authoring import (
    OVERRIDE_NEAR,
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    Status,
    StudyBuilder,
    at_most,
    expect_near,
    expect_override_near,
    given,
)
from qis_workbook.studies.common.rules import NET_USUALLY_WITHIN_GROSS, expect_one_loss

PART_USUALLY_WITHIN_WHOLE = Rule(
    "consistency.thereof-estimate",
    Severity.WARNING,
    "A part exceeds the best estimate that it belongs to only if the rest of that is negative.",
)


def expect_loss_near(study: StudyBuilder, change: Cell, calculated: Expr, limit: str) -> None:
    """A ΔNAV that replaces a calculated loss is near it. A gain is left to the rules on signs."""
    when = given(change) & (change <= 0) & (calculated > 0)
    expect_near(study, -change, calculated, limit=limit, when=when, rule=OVERRIDE_NEAR)


def overridable(
    study: StudyBuilder,
    row: Line,
    cell: Cell,
    calculated: Expr | None,
    label: str | None = None,
    status: Status | None = None,
) -> Cell:
    """The neighbour `KEY.used` of an input that replaces a calculated figure, and is compared with it."""
    if calculated is not None:
        expect_override_near(study, cell, calculated, limit="override.other")
    return row.default(cell, 0 if calculated is None else calculated, label, status=status)


def check_recoverable(study: StudyBuilder, recoverable: Cell, gross: Cell) -> None:
    study.check(NET_USUALLY_WITHIN_GROSS, recoverable >= 0, at=recoverable, when=gross > 0)
    study.check(PART_USUALLY_WITHIN_WHOLE, at_most(recoverable, gross), at=recoverable, when=recoverable > 0)


def check_opposite_scenarios(study: StudyBuilder, one: Cell, other: Cell, has_formula: Expr) -> None:
    """Of two scenarios that move opposite ways, both are needed, and one is usually a loss."""
    for change, opposite in ((one, other), (other, one)):
        study.require(change, because=opposite, unless=has_formula)
    expect_one_loss(study, one, other)
