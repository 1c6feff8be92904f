"""Which returns each study takes over, and the steps from the law of 2026 to that of 2027."""

from dataclasses import replace

from qis_workbook.authoring import Step, StudyBuilder, Succession
from qis_workbook.studies.solvency2 import carried
from qis_workbook.studies.solvency2.from_qis5 import FROM_QIS5
from qis_workbook.studies.solvency2.law import Change, Law

_UNDER_ONE_LAW = {
    carried.INTEREST: "values after the interest shocks, from your own model or in other currencies",
    carried.ADJUSTMENT: "the symmetric adjustment, whose limits differ",
    carried.SECURITISATIONS: "losses on securitisations that were entered as results",
    carried.MITIGATION: "the risk-mitigating effects and losses of counterparties",
    carried.CATASTROPHES: "specified losses of natural catastrophes, and the recoveries on them",
    carried.VEHICLES: "the vehicles above and below the policy limit that is indexed",
    carried.MARGIN: "the risk margin, or the SCRs that it is worked out from",
    carried.RING_FENCED: "the notional SCRs of ring-fenced funds",
    carried.TAXES: "deferred taxes, and what they absorb",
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
    other_law = Succession(outdated=_UNDER_ONE_LAW, questions=carried.BETWEEN_LAWS)
    if law.year == 2026:
        study.succeed("solvency2-2027", other_law)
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
    study.succeed("solvency2-2026", replace(other_law, steps=tuple(steps)))
