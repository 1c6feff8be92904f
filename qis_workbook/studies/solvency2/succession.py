"""Which returns each study takes over, and the steps from the law of 2026 to that of 2027."""

from collections.abc import Callable
from functools import partial

from qis_workbook.authoring import Definition, Step, StudyBuilder, Succession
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
    "provisions.*.claims provisions.*.best_estimate": (
        "the best estimates, which a new extrapolation or volatility adjustment would move"
    ),
}
"""Figures that a firm works out under one law, and that the other would change."""


def declare_successions(study: StudyBuilder, law: Law, define: Callable[[Law], Definition]) -> None:
    if law.year == 2026:
        study.succeed("solvency2-2027", Succession(outdated=_UNDER_ONE_LAW))
        study.succeed("qis5", FROM_QIS5)
        return
    changes = list(Change)
    steps = (
        Step(change.label, change.articles, partial(define, Law(frozenset(changes[:number]))))
        for number, change in enumerate(changes, 1)
    )
    study.succeed("solvency2-2026", Succession(steps=tuple(steps), outdated=_UNDER_ONE_LAW))
