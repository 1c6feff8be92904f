"""Rules that several sheets of QIS5 apply."""

from collections.abc import Sequence

from qis_workbook.authoring import Cell, Rule, Severity, StudyBuilder, any_of, at_most, equals, given
from qis_workbook.studies.common.rules import NET_USUALLY_WITHIN_GROSS

PART_USUALLY_WITHIN_WHOLE = Rule(
    "consistency.thereof-estimate",
    Severity.WARNING,
    "A part exceeds the best estimate that it belongs to only if the rest of that is negative.",
)
LISTED_ONCE = Rule(
    "consistency.listed-twice",
    Severity.WARNING,
    "This name also stands in an earlier row. Add the two up in one row, or the result is misstated.",
)


def check_recoverable(study: StudyBuilder, recoverable: Cell, gross: Cell) -> None:
    study.check(NET_USUALLY_WITHIN_GROSS, recoverable >= 0, at=recoverable, when=gross > 0)
    study.check(PART_USUALLY_WITHIN_WHOLE, at_most(recoverable, gross), at=recoverable, when=recoverable > 0)


def check_listed_once(study: StudyBuilder, names: Sequence[Cell]) -> None:
    for position, name in enumerate(names[1:], 1):
        is_repeated = any_of(equals(name, earlier) for earlier in names[:position])
        study.check(LISTED_ONCE, ~is_repeated, at=name, when=given(name))
