"""Rules that keep a capital charge from being understated unnoticed."""

from qis_workbook.authoring import Rule, Severity

SHEET_FILLED = Rule(
    "input.blank-module",
    Severity.WARNING,
    "Other sheets show business of this kind, but this requirement is 0. Fill in its inputs.",
)
CUTS_REDUCE_LOSS = Rule(
    "plausibility.net-charge",
    Severity.WARNING,
    "The loss after cuts in future bonuses should not exceed the loss before them.",
)
