"""The QIS3 values against the booked ones, the risk margin, and the lower tiers of capital."""

from qis_workbook.authoring import (
    StudyBuilder,
    expect_given,
    expect_near,
    expect_series,
    expect_within,
    given,
    nonzero,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import IN_PROPORTION, STAND_IN
from qis_workbook.studies.qis3.context import LIFE_SEGMENTS

# The usual range of an item's QIS3 value over its booked one, and the reason for it.
_REVALUED = {
    ("property", "equities"): (0.3, 30, "Assets that were booked at cost long ago may have gained much."),
    ("government_bonds", "other_bonds", "linked_investments", "subordinated"): (
        0.5,
        2,
        "Bonds, loans and linked funds are booked near their market value.",
    ),
    ("other_investments", "other_assets"): (
        0.02,
        20,
        "Few of these assets vanish, or are not booked at all.",
    ),
}


def expect_valuation(study: StudyBuilder, f: Figures) -> None:
    _expect_balance_sheets(study, f)
    _expect_life_provisions(study, f)
    _expect_risk_margin(study, f)

    debt = f.sum("capital.tier*.subordinated")
    why = "Tier 3 takes the subordinated liabilities that no higher tier does."
    expect_near(study, debt, f.held("subordinated"), 0.9, None, why)
    why = (
        "Calls on members and letters of credit are limited to some years' premiums, or a part of the assets."
    )
    assets = f.held("assets")
    most = assets + 3 * f.sum("operational.premium.*")
    expect_near(study, f.sum("capital.tier*.contingent"), most, None, 1, why, when=assets > 0)


def _expect_balance_sheets(study: StudyBuilder, f: Figures) -> None:
    assets, booked = f["balance.qis3.assets"], f["balance.current.assets"]
    has_both = (assets > 0) & (booked > 0)
    why = "The two balance sheets value the same assets."
    expect_near(study, assets, booked, 0.3, 5, why, when=has_both, rule=IN_PROPORTION)
    for items, (low, high, why) in _REVALUED.items():
        for item in items:
            current = f[f"balance.current.{item}"]
            expect_near(study, f.held(item), current, low, high, why, when=has_both & (current > 0))
    current = f["balance.current.other_liabilities"]
    why = "What is owed stays owed. Deferred taxes on the revaluation may add to it."
    expect_near(study, f.held("other_liabilities"), current, 0.2, None, why, when=has_both)
    expect_near(study, f.held("other_liabilities"), current + 0.2 * assets, None, 2, why, when=has_both)

    why = "Without technical provisions, here or on sheet III.3, all the assets count as capital."
    expect_given(study, f.like("balance.qis3.provisions", "provisions.total"), assets, why)
    why = "The reinsurers' share that follows from sheet III.3 is seldom far above the booked one."
    taken, current = f["balance.qis3.calculated.reinsurance"], f["balance.current.reinsurance"]
    expect_near(study, taken, current, None, 2, why, when=has_both)

    by_segment, whole = f["provisions.current"], f["balance.current.provisions"]
    why = "Sheet III.3 splits the booked provisions of III.1 into segments."
    expect_near(study, whole, by_segment, 0.5, 2, why, when=(by_segment > 0) & (booked > 0))
    stated, ceded = f["balance.qis3.reinsurance"], f["provisions.ceded"]
    why = "The reinsurers' share is the gross less the net best estimates of III.3, with any hedgeable part."
    is_stated = given(stated) | given(f["balance.qis3.provisions"])
    expect_near(study, stated, ceded, 0.5, 2, why, when=is_stated & nonzero(f["provisions.total"]))


def _expect_life_provisions(study: StudyBuilder, f: Figures) -> None:
    for name in LIFE_SEGMENTS:
        value, current, gross = (
            f[f"provisions.life.{name}.{part}"] for part in ("value", "current", "best.gross")
        )
        if name in ("other", "reinsurance"):
            why = "A best estimate is seldom far above the booked one, but future profits can outweigh it."
            expect_near(study, value, current, -30, 2, why, at=gross, when=given(current))
        else:
            why = "The best estimate of savings business is near its booked provision."
            expect_near(study, value, current, 0.3, 2, why, at=gross, when=given(current))


def _expect_risk_margin(study: StudyBuilder, f: Figures) -> None:
    scrs = f.like("risk_margin.projection.t*.scr")
    why = "Project every year until the business has run off: a blank year costs nothing."
    expect_series(study, scrs, why, factor=None, rule=STAND_IN)
    why = "An SCR runs off gradually, even where most claims are paid within a year."
    expect_series(study, scrs, why, factor=50, gaps=True)
    risks = f.sum("scr.life", "scr.health", "scr.nonlife", "scr.default", "scr.operational")
    why = "The risks that cannot be hedged are those of underwriting, default and operations on sheet II.1."
    expect_near(study, scrs[0], risks, 0.02, 10, why, when=given(scrs[0]) & (risks > 0))
    why = "Business runs off in months at least, and within a lifetime. Durations are in years."
    expect_within(study, f.like("risk_margin.segment.*.duration"), 0.1, 60, why)
