"""The market scenarios against the assets and provisions that they strike."""

from qis_workbook.authoring import (
    StudyBuilder,
    any_given,
    expect_near,
    expect_within,
    given,
    maximum,
    nonzero,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import STAND_IN, expect_fit
from qis_workbook.studies.qis5.balance_sheet import BONDS

_REAL = ("listed_equities", "unlisted_equities", "property")
_SCENARIOS = (
    *("interest_up", "interest_down", "equity.global", "equity.other", "property"),
    *("spread.bonds", "spread.credit_derivatives", "currency.total", "concentration", "illiquidity"),
)


def expect_market(study: StudyBuilder, f: Figures) -> None:
    assets = f["balance.qis5.assets"]
    for risk in _SCENARIOS:
        expect_near(study, f[f"market.{risk}.loss"], assets, limit=f"market.{risk}.most", when=assets > 0)
    positions = f.amounts("market.currency.r*")
    detail = "The balance sheet does not show foreign currencies. Enter 0 if no position is open."
    study.check(STAND_IN, any_given(positions), at=positions[0], when=assets > 0, detail=detail)
    _expect_interest(study, f)
    _expect_spread(study, f)
    _expect_concentration(study, f)


def _expect_interest(study: StudyBuilder, f: Figures) -> None:
    assets, bonds, changes = f.held("assets"), f.held(*BONDS), f.like("market.interest_*.nav_change")
    values = f.like("market.interest.*.value")
    expect_near(study, maximum(*values), assets, limit="interest.values", when=assets > 0)
    moved = maximum(*map(abs, changes))
    expect_near(study, moved, bonds, limit="interest.least_change", when=any_given(changes))

    for effect in f.like("provisions.illiquidity.*.effect"):
        expect_near(
            study,
            effect,
            abs(f.beside(effect, "best_estimate")),
            limit="provisions.illiquidity",
            at=f.beside(effect, "without"),
        )


def _expect_spread(study: StudyBuilder, f: Figures) -> None:
    for value in f.like("market.spread.*.*.value"):
        expect_within(study, f.beside(value, "duration"), limit="spread.duration", weight=value)
    foreign, held = f["market.spread.governments.total.value"], f.held("government_bonds", "funds")
    expect_fit(study, foreign, held, limit="spread.governments", when=f.held("assets") > 0)
    change, value = f["market.spread.structured.nav_change"], f["market.spread.structured.value"]
    expect_near(
        study, -change, value, limit="spread.structured", when=(value > 0) & given(change) & (change <= 0)
    )


def _expect_concentration(study: StudyBuilder, f: Figures) -> None:
    base, issued = f["market.concentration.assets"], f.held(*BONDS, *_REAL)
    unlinked = f["balance.qis5.assets"] - f["balance.qis5.linked_assets"]
    expect_fit(study, base, unlinked, limit="concentration.most_base", when=unlinked > 0)
    expect_fit(
        study,
        base,
        issued,
        limit="concentration.least_base",
        when=given(base) & ~nonzero(f["ring_fenced.total.scr"]),
    )
