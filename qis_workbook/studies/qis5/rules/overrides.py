"""Each ΔNAV or estimate that replaces a formula is compared with it."""

from qis_workbook.authoring import (
    OVERRIDE_NEAR,
    StudyBuilder,
    any_given,
    expect_near,
    expect_override_near,
    given,
    maximum,
    nonzero,
)
from qis_workbook.studies.common.figures import Figures, row_of
from qis_workbook.studies.common.rules import USUAL_SIGN
from qis_workbook.studies.qis5.rules.within_sheets import expect_loss_near

_BY_DURATION = ("market.interest_up.formula", "market.interest_down.formula")


def expect_overrides(study: StudyBuilder, f: Figures) -> None:
    for formula in f.like("market.*.formula", "default.*.formula", "life.*.formula", "health.*.formula"):
        # Fees on linked funds fall with the markets, and no exposure shows them.
        if not formula.key.startswith(("market.interest", "market.equity")):
            row = row_of(formula)
            limit = "override.loss" if "reason" in row.cells else "override.credit_derivatives"
            expect_loss_near(study, row["nav_change"], formula, limit)
    _expect_interest(study, f)
    for position in f.like("market.currency.r*.exposure"):
        row = row_of(position)
        changes = [row["nav_change_up"], row["nav_change_down"]]
        when = any_given(changes) & nonzero(position)
        expect_near(
            study,
            row["loss"],
            row["shock"] * abs(position),
            limit="override.currency",
            at=changes[0],
            when=when,
            rule=OVERRIDE_NEAR,
        )
    for first in f.like("simplified.reported.*.first"):
        expect_override_near(study, f.beside(first, "by_case"), first, limit="override.reported_claims")


def _expect_interest(study: StudyBuilder, f: Figures) -> None:
    """The formula is a difference, so it says something only where the two sides are clearly mismatched."""
    by_duration, revalued = maximum(*f.like(*_BY_DURATION)), maximum(*f.like("market.interest_*.loss"))
    one_side = maximum(*map(abs, f.like("market.interest.*.change_*")))
    changes = f.like("market.interest_up.nav_change", "market.interest_down.nav_change")
    is_mismatched = given(*changes) & (by_duration > 0.15 * one_side)
    expect_near(
        study,
        revalued,
        by_duration,
        limit="override.interest",
        at=changes[1],
        when=is_mismatched,
        rule=OVERRIDE_NEAR,
    )
    (up, down), (loss_up, loss_down) = changes, f.like(*_BY_DURATION)
    is_reversed = (up * loss_up > 0) & (down * loss_down > 0)
    detail = "By the durations, each scenario has the other sign. A loss is negative."
    study.check(USUAL_SIGN, ~is_reversed, at=down, when=is_mismatched, detail=detail)
