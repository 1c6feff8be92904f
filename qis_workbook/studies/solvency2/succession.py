"""Which returns each study takes over, and the steps from the law of 2026 to that of 2027."""

from collections.abc import Callable
from functools import partial

from qis_workbook.authoring import Definition, StudyBuilder
from qis_workbook.model.succession import Step, Succession
from qis_workbook.studies.solvency2.law import Change, Law

_UNDER_ONE_LAW: dict[str, str] = {}


def declare_successions(study: StudyBuilder, law: Law, define: Callable[[Law], Definition]) -> None:
    if law.year == 2026:
        study.succeed("solvency2-2027", Succession(outdated=_UNDER_ONE_LAW))
        return
    changes = list(Change)
    steps = (
        Step(change.label, change.articles, partial(define, Law(frozenset(changes[:number]))))
        for number, change in enumerate(changes, 1)
    )
    study.succeed("solvency2-2026", Succession(steps=tuple(steps), outdated=_UNDER_ONE_LAW))
