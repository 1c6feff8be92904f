"""Which returns each study takes over, and the steps from the law of 2026 to that of 2027."""

from qis_workbook.authoring import Step, StudyBuilder, Succession
from qis_workbook.studies.solvency2.from_qis5 import FROM_QIS5
from qis_workbook.studies.solvency2.law import Change, Law

_UNDER_ONE_LAW = {
    "market.interest.own.*_up market.interest.own.*_down market.interest.r*_up market.interest.r*_down": (
        "values after the interest shocks, from your own model or in other currencies"
    ),
    "market.equity.symmetric_adjustment": "the symmetric adjustment, whose limits differ",
    "market.spread.*_sts.other.loss market.spread.*_other.other.loss market.own.spread.*_sts.*after "
    "market.own.spread.*_other.*after": "losses on securitisations that were entered as results",
    "default.type1.*.mitigation default.type1.further.*.lgd* default.mitigation.overall": (
        "the risk-mitigating effects and losses of counterparties"
    ),
    "nonlife.cat.*.specified_loss": "specified losses of natural catastrophes, and the recoveries on them",
    "nonlife.cat.motor.*_limit_vehicles": "the vehicles above and below the policy limit that is indexed",
    "risk_margin.stated risk_margin.initial_scr risk_margin.projection.*.scr": (
        "the risk margin, or the SCRs that it is worked out from"
    ),
    "ring_fenced.*.scr ring_fenced.notional.*": "the notional SCRs of ring-fenced funds",
    "adjustment.deferred_tax balance.solvency2.deferred_tax_*": "deferred taxes, and what they absorb",
    "term_structure.*.y*": "the curve, which is extrapolated in another way",
    "mcr.last_scr": "the last reported SCR",
    "term_structure.adjusted.*": "the volatility adjustment, which is set otherwise from 2027",
    "provisions.transitional": "the transitional deduction, which falls each year",
    "provisions.*.claims provisions.*.best_estimate": (
        "the best estimates, which a new extrapolation or volatility adjustment would move"
    ),
}
"""Figures that a firm works out under one law, and that the other would change."""

_CELLS = {
    Change.COST_OF_CAPITAL: "risk_margin.cost_of_capital",
    Change.FADING_RISK_MARGIN: "risk_margin.by_* risk_margin.*_weight risk_margin.projection.faded.*",
    Change.EXTRAPOLATION: "",
    Change.INTEREST_SHOCKS: "market.interest.*",
    Change.INTEREST_SPREAD_CORRELATION: "market.correlation_down.*",
    Change.SYMMETRIC_ADJUSTMENT: "market.equity.adjustment_limit",
    Change.SECURITISATIONS: "market.spread.securitisations.* market.spread.*ior_* market.spread.*_sts.*",
    Change.DEFAULT_LOSSES: "default.* market.coverage.*",
    Change.NONLIFE_REINSURANCE: (
        "*.adverse_development.* *.reserve_deviation *.reinsurance_factor nonlife.*.has_cover "
        "nonlife.np_property.index nonlife.region.* *.gross_premium_risk"
    ),
    Change.NATURAL_CATASTROPHE: (
        "catastrophe.*.country_factor.* catastrophe.flood.* nonlife.cat.flood.* nonlife.cat.hail.* "
        "nonlife.cat.subsidence.* nonlife.cat.*.specified_loss"
    ),
    Change.EURO_AMOUNTS: "catastrophe.motor.* nonlife.cat.motor.*",
    Change.MATCHING_PORTFOLIOS: "ring_fenced.* scr.ring_fencing scr.notional.*",
    Change.PARTICIPATIONS: "participations.*",
    Change.MCR_FACTORS: "mcr.*_factor.*",
}
"""Those that each change alters. A test holds them to the studies that the changes build."""
_DERIVED_AGAIN = {Change.EXTRAPOLATION: "*", Change.INTEREST_SHOCKS: "term_structure.*"}


def declare_successions(study: StudyBuilder, law: Law) -> None:
    if law.year == 2026:
        study.succeed("solvency2-2027", Succession(outdated=_UNDER_ONE_LAW))
        study.succeed("qis5", FROM_QIS5)
        return
    changes = list(Change)
    steps = (
        Step(
            change.label,
            change.articles,
            keys=_CELLS[change],
            moves=_DERIVED_AGAIN.get(change, ""),
            law=Law(frozenset(changes[:number])),
        )
        for number, change in enumerate(changes, 1)
    )
    study.succeed("solvency2-2026", Succession(steps=tuple(steps), outdated=_UNDER_ONE_LAW))
