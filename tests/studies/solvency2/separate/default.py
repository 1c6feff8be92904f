"""Counterparty default risk: Art. 107 to 112b and 189 to 202."""

from collections import defaultdict
from math import sqrt

from .firm import Charge
from .law import interpolate

REINSURERS = ("reinsurance", "pledged", "simplified")
VARIANTS = {
    "reinsurance": "reinsurance_standard",
    "simplified": "reinsurance_standard",
    "pledged": "reinsurance_encumbered",
    "cleared": "derivative_3",
    "unprotected": "derivative_3a",
    "margined": "derivative_3b",
    "derivative": "derivative_3c",
}
CLEARED = {"cleared": "cleared_article192_3", "unprotected": "cleared_article192_3a"}


def default(firm):
    charges = {"type1": _type1(firm), "type2": _type2(firm)}
    for name, charge in charges.items():
        firm.put(f"default.{name}.charge", charge)
    gross = firm.law.aggregate("corr_default", charges)
    return firm.put("default.total", Charge(gross, firm("default.own_net_charge", gross)))


def _type1(firm):
    law, totals, squares = firm.law, defaultdict(float), defaultdict(float)
    for row in firm.rows("default.type1"):
        probability, lgd = _single_name(firm, row)
        totals[probability] += lgd
        squares[probability] += lgd**2
    for row in firm.rows("default.type1.further"):
        probability = firm(f"{row}.probability", _probability(firm, row))
        totals[probability] += firm(f"{row}.lgd")
        squares[probability] += firm(f"{row}.lgd_root") ** 2

    between = sum(
        p * (1 - p) * q * (1 - q) / (law["default inter scale"] * (p + q) - p * q) * totals[p] * totals[q]
        for p in totals
        for q in totals
        if p or q
    )
    within = sum(
        law["default intra numerator"] * p * (1 - p) / (law["default intra denominator"] - p) * squares[p]
        for p in totals
    )
    deviation = firm.put("default.type1.deviation", sqrt(between + within))
    lgd = firm.put("default.type1.lgd", sum(totals.values()))
    if deviation <= law["default boundary low"] * lgd and not firm.says("default.type1.simplified"):
        band = "low"
    else:
        band = "high" if deviation <= law["default boundary high"] * lgd else "all"
    firm.note("type 1", band, ("low", "high", "all"))
    return lgd if band == "all" else law[f"default multiplier {band}"] * deviation


def _single_name(firm, row):
    kind, cash = firm(f"{row}.kind", "reinsurance"), firm(f"{row}.cash") + firm(f"{row}.other")
    contract, probability = _contract(firm, row, kind), _probability(firm, row)
    if kind in CLEARED and cash + contract:
        # Art. 199(12) and (13) cover the derivative alone, and 199(1) weights it with the rest.
        cleared = firm.law.column("default_pd_categories", "pd")[CLEARED[kind]]
        probability = (cash * probability + contract * cleared) / (cash + contract)
    return firm(f"{row}.probability", probability), cash + contract


def _probability(firm, row):
    law, step = firm.law, firm(f"{row}.step", "unrated")
    if step.startswith("step"):
        return law.column("default_pd_ratings", "pd")[int(step[-1])]
    if step == "unrated" and firm.has(f"{row}.solvency"):
        return interpolate(law.column("default_pd_solvency", "pd"), firm(f"{row}.solvency"))
    category = {"unrated": "other", "unrated bank": "unrated_bank", "sovereign": "sovereign"}[step]
    return law.column("default_pd_categories", "pd")[category]


def _contract(firm, row, kind):
    law = firm.law
    terms = law.table("default_lgd_coefficients")[VARIANTS[kind]]
    rate = law["simplified reinsurance lgd weight"] if kind == "simplified" else terms["exposure_weight"]
    estate = "ignored_in_estate_share" if firm.says(f"{row}.outside_estate") else "ordinary"
    credit = (
        terms["collateral_weight"] * law.column("default_collateral_factors", estate)[terms["factor_type"]]
    )
    effect = firm(f"{row}.mitigation", max(_effect(firm, row, kind), 0))
    exposed = rate * (firm(f"{row}.exposure") + terms["rm_weight"] * effect)
    return max(exposed - credit * firm(f"{row}.collateral"), 0)


def _effect(firm, name, kind):
    """Art. 108 and 111a where a row names the counterparty, and otherwise Art. 107."""

    def naming(table):
        rows = firm.rows(f"default.mitigation.{table}")
        return [row for row in rows if firm(f"{row}.counterparty") == f"row {name.rsplit('.r')[-1]}"]

    effects = []
    for row in naming("proportional"):
        retained = firm(f"{row}.best_estimate") - firm(f"{row}.all_recoverables")
        effects.append(firm(f"{row}.recoverables") / retained * firm(f"{row}.charge"))
    for row in naming("segment"):
        catastrophe = firm(f"{row}.catastrophe")
        deviation = firm(f"{row}.deviation") * (firm(f"{row}.premiums") + firm(f"{row}.recoverables"))
        effects.append(sqrt(catastrophe**2 + 9 * deviation**2 + 1.5 * deviation * catastrophe))
    if effects or kind not in REINSURERS:
        return sum(effects)
    if firm.has(f"{name}.share"):
        return firm("default.mitigation.overall") * firm(f"{name}.share")
    reinsurers = [
        row for row in firm.rows("default.type1") if firm(f"{row}.kind", "reinsurance") in REINSURERS
    ]
    everyone = firm("default.mitigation.recoverables", sum(firm(f"{row}.exposure") for row in reinsurers))
    return firm("default.mitigation.overall") * firm(f"{name}.exposure") / everyone if everyone else 0


def _type2(firm):
    law = firm.law
    overdue, other = (
        max(firm(f"default.type2.{name}.exposure") - firm(f"default.type2.{name}.collateral"), 0)
        for name in ("overdue", "receivables")
    )
    for row in firm.rows("default.mortgages"):
        unguaranteed = max(firm(f"{row}.loans") - firm(f"{row}.guarantee"), 0)
        floor = law["default lgd mortgage floor"] * unguaranteed if law.amended else 0
        uncovered = unguaranteed - law["default lgd mortgage weight"] * firm(f"{row}.property")
        other += firm.most("mortgage", uncovered=uncovered, floor=floor)
    charge = law["default overdue"] * overdue + law["default other"] * other
    for row in firm.rows("default.defaulted"):
        loans = firm(f"{row}.loans")
        lgd = max(loans - firm(f"{row}.recoverable"), law["default defaulted loan floor"] * loans)
        charge += law["default defaulted forborne"] * lgd
    return charge
