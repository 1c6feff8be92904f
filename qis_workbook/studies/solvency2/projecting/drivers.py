"""The inputs of the formula that a plan cannot give anew, and what each follows instead."""

import re
from collections.abc import Collection, Mapping
from enum import StrEnum
from fnmatch import translate
from functools import cache

from qis_workbook.authoring.projecting import Calculation, Scaled
from qis_workbook.studies.solvency2.default.counterparties import REINSURANCE


class Driver(StrEnum):
    INVESTMENTS = "Investments and cash together"
    PROVISIONS = "Net best estimates"
    CLAIMS = "Net claims provisions"
    RECOVERABLES = "Reinsurance recoverables"
    RECEIVABLES = "Receivables"
    PREMIUMS = "Next year's non-life premiums"
    BUSINESS = "Next year's premiums, or life business if that grows more"
    COUNTERPARTIES = "Investments, recoverables or business, whichever grows most"
    LIFE = "Life best estimates or capital at risk, whichever grows more"
    LIFE_PROVISIONS = "Life best estimates; for linked business, its own"
    LINKED = "Linked provisions"
    REFERENCE = "The SCR of the reference undertaking"
    NOTHING = "Nothing: it stays as it is"


EXPOSED = {
    "property lines": ("fire", "motor_other", "marine", "np_property"),
    "motor liability": ("motor_liability",),
    "marine and aviation": ("marine", "np_marine"),
    "liability": ("liability", "np_casualty"),
    "credit": ("credit",),
    "the lines concerned": ("marine", "np_marine", "miscellaneous", "np_casualty", "np_property"),
    "health": ("medical", "income", "workers", "np_health"),
}
"""A catastrophe follows the line that grows most of these. It does not shrink until they all end."""


def premiums_of(lines: str) -> str:
    return f"Next year's premiums of {lines}"


_OWN_LIABILITIES = "market.own.*liabilities* market.spread.simplified.linked.rise"
_RULES = (
    Scaled("", Driver.NOTHING, "health.cat.concentration.*.death health.cat.concentration.*.permanent"),
    Scaled("", Driver.NOTHING, "health.cat.concentration.*.temporary health.cat.concentration.*.medical"),
    Scaled("", Driver.NOTHING, "health.cat.pandemic.*.hospital health.cat.pandemic.*.doctor *.no_care"),
    Scaled("Interest rate risk: the liabilities", Driver.PROVISIONS, "market.interest.*liabilities*"),
    Scaled("Interest rate risk: the liabilities", Driver.PROVISIONS, "market.interest.captive.lines.*"),
    Scaled("Interest rate risk: the assets", Driver.INVESTMENTS, "market.interest.*"),
    Scaled("What liabilities absorb of market shocks", Driver.LIFE_PROVISIONS, _OWN_LIABILITIES),
    Scaled("Equity risk", Driver.INVESTMENTS, "market.equity.* market.own.equity.* participations.*"),
    Scaled("Property risk", Driver.INVESTMENTS, "market.property.* market.own.property.*"),
    Scaled("Spread risk", Driver.INVESTMENTS, "market.spread.* market.own.spread.*"),
    Scaled("Concentration risk", Driver.INVESTMENTS, "market.concentration.*"),
    Scaled("Currency risk: the liabilities", Driver.PROVISIONS, "market.currency.*.liabilities"),
    Scaled("Currency risk: the assets", Driver.INVESTMENTS, "market.currency.*"),
    Scaled("Default risk: banks and derivatives", Driver.INVESTMENTS, "default.type1.r*.cash *.hedge.*"),
    Scaled("Default risk: what reinsurers avert", Driver.BUSINESS, "default.type1.r*.mitigation"),
    Scaled(
        "Default risk: what reinsurers owe", Driver.RECOVERABLES, "default.type1.r* default.*recoverables"
    ),
    Scaled("Default risk: receivables", Driver.RECEIVABLES, "default.type2.*"),
    Scaled("Default risk: loans", Driver.INVESTMENTS, "default.mortgage* default.defaulted.*"),
    Scaled("Default risk: further names, and own figures", Driver.COUNTERPARTIES, "default.*"),
    Scaled("Life underwriting risk", Driver.LIFE, "life.*"),
    Scaled("Health risk, similar to life", Driver.LIFE, "health.slt.*"),
    Scaled("Lapse risk of non-life and health", Driver.PREMIUMS, "nonlife.lapse.* health.lapse.*"),
    Scaled("Adverse development covers", Driver.CLAIMS, "*.adverse_development.*.reserves"),
    Scaled("Adverse development covers: their terms", Driver.NOTHING, "*.adverse_development.*"),
    Scaled("Health catastrophes", premiums_of("health"), "health.cat.*"),
    # The loss grows more slowly than the number of vehicles, so its recoveries must not follow them.
    Scaled("Motor catastrophe: the recoveries", Driver.NOTHING, "nonlife.cat.motor.mitigation"),
    Scaled("Motor catastrophe", premiums_of("motor liability"), "nonlife.cat.motor.*"),
    Scaled(
        "Marine and aviation catastrophes",
        premiums_of("marine and aviation"),
        "nonlife.cat.marine.* nonlife.cat.aviation.*",
    ),
    Scaled("Liability catastrophe", premiums_of("liability"), "nonlife.cat.liability.*"),
    Scaled("Credit catastrophe", premiums_of("credit"), "nonlife.cat.credit.*"),
    Scaled("Other catastrophes", premiums_of("the lines concerned"), "nonlife.cat.other.*"),
    Scaled("Natural catastrophes and fire, with their cover", premiums_of("property lines"), "nonlife.cat.*"),
    Scaled("Operational risk: linked expenses", Driver.LINKED, "operational.linked.expenses"),
    Scaled("The risk margin's run-off", Driver.PROVISIONS, "risk_margin.projection.*.best_estimate"),
    Scaled("", Driver.NOTHING, "risk_margin.line.*"),
    Scaled("The risk margin, where it or its SCRs are inputs", Driver.REFERENCE, "risk_margin.*"),
    Scaled("Ring-fenced funds", Driver.INVESTMENTS, "ring_fenced.*"),
    Scaled("", Driver.PREMIUMS, "capital.reconciliation.future_profits.nonlife"),
    Scaled("Capital add-ons, and the SCR for pensions", Driver.NOTHING, "scr.* mcr.add_on.*"),
    Scaled("Ancillary own funds", Driver.NOTHING, "capital.ancillary.*"),
    Scaled("The MCR's split of a composite", Driver.NOTHING, "mcr.*split.* mcr.at_risk.*"),
)
"""The first that matches counts. One without a name moves no charge, or is a part of another."""
_SIZES = ("money", "count")
_NO_SIZES = ("market.interest.extrapolation.point", "reinstatements", "small_vessels")


@cache
def _matcher(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(map(translate, patterns.split())))


def matches(key: str, patterns: str) -> bool:
    return bool(_matcher(patterns).match(key))


@cache
def rule_for(key: str) -> Scaled | None:
    return next((rule for rule in _RULES if matches(key, rule.keys)), None)


def followers(calculation: Calculation, skipped: Collection[str]) -> dict[str, Scaled]:
    """Each amount of a return that follows a driver, with its rule."""
    found, inputs = {}, calculation.inputs
    for key, value in inputs.items():
        is_size = calculation.definition.cells[key].type.name in _SIZES and not key.endswith(_NO_SIZES)
        if value and is_size and key not in skipped and (rule := rule_for(_as_matched(key, inputs))):
            found[key] = rule
    return found


def _as_matched(key: str, inputs: Mapping[str, object]) -> str:
    """One list has reinsurers, and the counterparties of derivatives."""
    row, _, column = key.rpartition(".")
    is_hedge = row.startswith("default.type1.r") and inputs.get(f"{row}.kind") not in REINSURANCE
    return f"default.hedge.{column}" if is_hedge else key
