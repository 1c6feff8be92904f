"""Names of segments that several studies use."""

ACCOUNTING_LINES = {
    "accident_health": "Accident and health",
    "motor_liability": "Motor, third party liability",
    "motor_other": "Motor, other classes",
    "marine": "Marine, aviation and transport",
    "fire": "Fire and other damage to property",
    "liability": "Third-party liability",
    "credit": "Credit and suretyship",
    "legal": "Legal expenses",
    "assistance": "Assistance",
    "miscellaneous": "Miscellaneous non-life insurance",
    "reinsurance": "Reinsurance",
}
"""The non-life lines of QIS1 and QIS2."""
