"""What the sheets of the study have in common."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    PROSE,
    Cell,
    General,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
)
from qis_workbook.studies.qis2.national import National
from qis_workbook.studies.qis2.sheets import Sheets

RECALLED, ASSUMED, DOCUMENTED = Status.RECALLED, Status.ASSUMED, Status.DOCUMENTED

_ANSWERS = 4


@dataclass(frozen=True)
class Context:
    """The study under definition, with part I, on which every other part draws."""

    study: StudyBuilder
    sheets: Sheets
    p: Parameters
    general: General
    national: National


@dataclass(frozen=True)
class Module:
    """A risk module's placeholder charge, and the participant's own estimate of it."""

    scr: Cell
    internal: Cell


def internal_model(results: Table, ref: str = "§6.2") -> Cell:
    return results.input("internal", "Result of an internal model (optional)", AMOUNT, ref=ref)


def answers(sheet: Sheet, prefix: str, question: str) -> None:
    """Numbered cells, since the instructions do not say what the question asks."""
    table = sheet.table(f"{prefix}.answers", "Additional information request", ref=question)
    for number in range(1, _ANSWERS + 1):
        table.input(f"a{number}", f"Answer {number}", PROSE)
