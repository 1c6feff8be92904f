"""Rules that keep a capital charge from being understated unnoticed."""

from collections.abc import Sequence

from qis_workbook.authoring import Cell, Rule, Severity, StudyBuilder, given
from qis_workbook.model.functions import is_among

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
LISTED_ONCE = Rule(
    "consistency.listed-twice",
    Severity.WARNING,
    "This name also stands in an earlier row. Add the two up in one row, or the result is misstated.",
)


def check_listed_once(study: StudyBuilder, names: Sequence[Cell]) -> None:
    for position, name in enumerate(names[1:], 1):
        study.check(LISTED_ONCE, ~is_among(name, names[:position]), at=name, when=given(name))
