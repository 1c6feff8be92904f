"""The segments and lines of business of V.2.1."""

from qis_workbook.studies.common.labels import DIRECT_LINES, NON_PROPORTIONAL_LINES

LIFE_KINDS = {
    "with_profit": "With profit participation",
    "linked": "Index-linked and unit-linked",
    "other": "Other life insurance",
    "reinsurance": "Accepted life reinsurance",
}
RISK_DRIVERS = {
    "death": "death",
    "survival": "survival",
    "disability": "disability and morbidity",
    "savings": "savings",
}
LIFE_SEGMENTS = {
    f"{kind}.{driver}": f"{kind_label}: {driver_label}"
    for kind, kind_label in LIFE_KINDS.items()
    for driver, driver_label in RISK_DRIVERS.items()
} | {"annuities": "Annuities from non-life contracts"}

_DIRECT_HEALTH = {
    "medical": "Medical expense",
    "income": "Income protection",
    "workers": "Workers' compensation",
}
_NON_PROPORTIONAL_HEALTH = {"np_health": "Non-proportional health reinsurance"}

HEALTH_LINES = _DIRECT_HEALTH | _NON_PROPORTIONAL_HEALTH
PROPORTIONAL_LINES = _DIRECT_HEALTH | DIRECT_LINES
"""Written directly, or accepted as proportional reinsurance."""
LINES = PROPORTIONAL_LINES | _NON_PROPORTIONAL_HEALTH | NON_PROPORTIONAL_LINES
"""The sixteen lines that are not valued like life insurance."""
LIABILITY_LINES = ("motor_liability", "liability", "credit")
