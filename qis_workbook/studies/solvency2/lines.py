"""The lines of business of Annex I. Proportional reinsurance goes with the line that it covers."""

from typing import NamedTuple

NONLIFE_LINES = {
    "motor_liability": "Motor vehicle liability",
    "motor_other": "Other motor",
    "marine": "Marine, aviation and transport",
    "fire": "Fire and other damage to property",
    "liability": "General liability",
    "credit": "Credit and suretyship",
    "legal": "Legal expenses",
    "assistance": "Assistance",
    "miscellaneous": "Miscellaneous financial loss",
    "np_casualty": "Non-proportional casualty reinsurance",
    "np_marine": "Non-proportional marine, aviation and transport reinsurance",
    "np_property": "Non-proportional property reinsurance",
}
"""The segments of Annex II, in its order."""

HEALTH_LINES = {
    "medical": "Medical expense",
    "income": "Income protection",
    "workers": "Workers' compensation",
    "np_health": "Non-proportional health reinsurance",
}
"""Health that is not similar to life: the segments of Annex XIV, in its order."""

LINES = dict(sorted((HEALTH_LINES | NONLIFE_LINES).items(), key=lambda line: line[0].startswith("np_")))
"""Both together, in the order of the templates: the non-proportional lines come last."""


def module_of(line: str) -> str:
    """What the keys of a line's premiums and volumes start with, such as `nonlife.fire`."""
    return f"{'health' if line in HEALTH_LINES else 'nonlife'}.{line}"


SEGMENTS = {
    "nonlife": "Non-life, without health",
    "health_non_slt": "Health similar to non-life",
    "health_slt": "Health similar to life",
    "life": "Life, without health and linked business",
    "linked": "Index-linked and unit-linked",
}
"""How the balance sheet divides the technical provisions."""


class LifeLine(NamedTuple):
    label: str
    segment: str
    shares_profits: bool = False


LIFE_LINES = {
    "with_profit": LifeLine("Insurance with profit participation", "life", shares_profits=True),
    "linked": LifeLine("Index-linked and unit-linked insurance", "linked"),
    "other": LifeLine("Other life insurance", "life"),
    "annuities": LifeLine("Annuities from non-life contracts, other than health", "life"),
    "accepted_with_profit": LifeLine("Life reinsurance, with profit participation", "life", True),
    "accepted_linked": LifeLine("Life reinsurance, linked", "linked"),
    "accepted_other": LifeLine("Life reinsurance, other", "life"),
    "health_with_profit": LifeLine("Health insurance, with profit participation", "health_slt", True),
    "health": LifeLine("Health insurance, other", "health_slt"),
    "health_annuities": LifeLine("Annuities from non-life health contracts", "health_slt"),
    "accepted_health": LifeLine("Health reinsurance", "health_slt"),
}
"""What is valued like life insurance, divided as finely as the balance sheet and the MCR need."""


def lines_of(segment: str) -> list[str]:
    if segment in ("nonlife", "health_non_slt"):
        return list(NONLIFE_LINES if segment == "nonlife" else HEALTH_LINES)
    return [name for name, line in LIFE_LINES.items() if line.segment == segment]
