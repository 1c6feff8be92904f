"""Carries a QIS5 return into Solvency II. What has the same key and the same meaning goes by itself."""

from collections.abc import Mapping

from qis_workbook.authoring import Question, Succession, Value
from qis_workbook.studies.solvency2.carried import OF_QIS5
from qis_workbook.studies.solvency2.from_qis5 import capital, investments, provisions, underwriting
from qis_workbook.studies.solvency2.from_qis5.move import Move

_OUTDATED = {
    "term_structure.first.y*": "QIS5's term structure, which is not EIOPA's",
    "provisions.*.claims provisions.*.premium provisions.*.best_estimate": (
        "the best estimates, with QIS5's curve, illiquidity premium and contract boundaries"
    ),
    "provisions.life.accepted_other.* provisions.life.other.capital_at_risk": (
        "life reinsurance and the capital at risk, which Solvency II divides, in one line each"
    ),
    "risk_margin.stated risk_margin.initial_scr risk_margin.*.scr": (
        "the risk margin, or the SCRs that it is worked out from, by QIS5's formula"
    ),
    "balance.*.insurance_receivables balance.*.insurance_payables balance.*.other_loans "
    "balance.*.financial_liabilities": (
        "receivables, payables, loans and financial liabilities, which Solvency II divides, in one row each"
    ),
    "capital.item.*.tier1_restricted capital.item.*.tier[23] capital.ancillary.*": (
        "the tiers of own funds by QIS5's criteria, without grandfathering"
    ),
    "market.interest.own.*": (
        "the losses under QIS5's interest shocks, for all currencies together; the assets move by their "
        "duration, and the liabilities by the rest"
    ),
    "market.own.*.net_liabilities_after": "what cuts in bonuses absorbed of QIS5's market shocks",
    "market.spread.*.duration": "each rating's bonds, all in the band of their mean duration",
    "market.spread.senior_other.other.*": (
        "structured credit with its loss under QIS5, as senior securitisations that are not STS"
    ),
    "market.currency.*.assets market.currency.*.liabilities": (
        "each currency's net position, in the place of its assets and its liabilities"
    ),
    "market.concentration.assets": "the base of concentration risk, and the names above QIS5's thresholds",
    "default.type1.*.mitigation default.type1.further.*.lgd*": (
        "the risk-mitigating effects and losses of counterparties, by QIS5's formula"
    ),
    "default.type1.*.solvency": "the solvency ratios of unrated insurers, at the lower edge of QIS5's bands",
    "default.*.collateral default.mortgages.*": (
        "collateral and mortgages, whose risk adjustment and conditions differ"
    ),
    "*shocked_liabilities": (
        "the losses under QIS5's life, health and lapse shocks, each on top of its module's provisions"
    ),
    "health.slt.income.*": "all disability risk of health similar to life, as income protection",
    "nonlife.cat.*.premium": "premiums for catastrophe risk that are written, in the place of earned ones",
    "ring_fenced.*.scr": (
        "the notional SCRs of ring-fenced funds by QIS5's formula, and risk sheets that leave those funds out"
    ),
    "adjustment.deferred_tax balance.solvency2.deferred_tax_*": "deferred taxes, and what they absorb",
}


def _carry(old: Mapping[str, Value]) -> dict[str, Value]:
    move = Move(old)
    for part in (provisions, capital, investments, underwriting):
        part.carry(move)
    return move.inputs


FROM_QIS5 = Succession(_carry, outdated=_OUTDATED, questions=(Question(OF_QIS5, " ".join(_OUTDATED), 1),))
