"""The QIS3 values against the booked ones, the risk margin, and the lower tiers of capital."""

from qis_workbook.authoring import (
    StudyBuilder,
    expect_near,
    expect_series,
    expect_within,
    given,
    nonzero,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import IN_PROPORTION, STAND_IN
from qis_workbook.studies.qis3.context import LIFE_SEGMENTS

# The items of the balance sheet whose QIS3 values relate alike to the booked ones.
_REVALUED = {
    "real_assets": ("property", "equities"),
    "fixed_claims": ("government_bonds", "other_bonds", "subordinated"),
    "linked_assets": ("linked_investments",),
    "other_assets": ("other_investments", "other_assets"),
}


def expect_valuation(study: StudyBuilder, f: Figures) -> None:
    _expect_balance_sheets(study, f)
    _expect_life_provisions(study, f)
    _expect_risk_margin(study, f)

    debt = f.sum("capital.tier*.subordinated")
    expect_near(study, debt, f.held("subordinated"), limit="capital.subordinated")
    assets = f.held("assets")
    most = assets + 3 * f.sum("operational.premium.*")
    expect_near(study, f.sum("capital.tier*.contingent"), most, limit="capital.contingent", when=assets > 0)


def _expect_balance_sheets(study: StudyBuilder, f: Figures) -> None:
    assets, booked = f["balance.qis3.assets"], f["balance.current.assets"]
    has_both = (assets > 0) & (booked > 0)
    expect_near(study, assets, booked, limit="balance.assets", when=has_both, rule=IN_PROPORTION)
    for kind, items in _REVALUED.items():
        for item in items:
            current = f[f"balance.current.{item}"]
            expect_near(study, f.held(item), current, limit=f"balance.{kind}", when=has_both & (current > 0))
    current = f["balance.current.other_liabilities"]
    expect_near(
        study, f.held("other_liabilities"), current, limit="balance.least_other_liabilities", when=has_both
    )
    expect_near(
        study,
        f.held("other_liabilities"),
        current + 0.2 * assets,
        limit="balance.most_other_liabilities",
        when=has_both,
    )

    taken, current = f["balance.qis3.calculated.reinsurance"], f["balance.current.reinsurance"]
    expect_near(study, taken, current, limit="balance.calculated_reinsurance", when=has_both)

    by_segment, whole = f["provisions.current"], f["balance.current.provisions"]
    expect_near(
        study, whole, by_segment, limit="balance.booked_provisions", when=(by_segment > 0) & (booked > 0)
    )
    stated, ceded = f["balance.qis3.reinsurance"], f["provisions.ceded"]
    is_stated = given(stated) | given(f["balance.qis3.provisions"])
    expect_near(
        study,
        stated,
        ceded,
        limit="balance.stated_reinsurance",
        when=is_stated & nonzero(f["provisions.total"]),
    )


def _expect_life_provisions(study: StudyBuilder, f: Figures) -> None:
    for name in LIFE_SEGMENTS:
        value, current, gross = (
            f[f"provisions.life.{name}.{part}"] for part in ("value", "current", "best.gross")
        )
        limit = "provisions.protection" if name in ("other", "reinsurance") else "provisions.savings"
        expect_near(study, value, current, limit=limit, at=gross, when=given(current))


def _expect_risk_margin(study: StudyBuilder, f: Figures) -> None:
    scrs = f.like("risk_margin.projection.t*.scr")
    why = "Project every year until the business has run off: a blank year costs nothing."
    expect_series(study, scrs, why, factor=None, rule=STAND_IN)
    expect_series(study, scrs, limit="risk_margin.run_off", gaps=True)
    risks = f.sum("scr.life", "scr.health", "scr.nonlife", "scr.default", "scr.operational")
    expect_near(study, scrs[0], risks, limit="risk_margin.first_scr", when=given(scrs[0]) & (risks > 0))
    expect_within(study, f.like("risk_margin.segment.*.duration"), limit="risk_margin.duration")
