"""What the risk modules have in common."""

from dataclasses import dataclass, field

from qis_workbook.authoring import AMOUNT, PROSE, Cell, Sheet, Status, Table

RECALLED, ASSUMED, DOCUMENTED = Status.RECALLED, Status.ASSUMED, Status.DOCUMENTED

_ANSWERS = 4


@dataclass(frozen=True)
class Module:
    """A risk module's results, and the volumes that are held against the balance sheet."""

    scr: Cell
    internal: Cell
    mcr: Cell | None = None
    alternative: Cell | None = None
    expected_result: Cell | None = None
    volumes: dict[str, Cell] = field(default_factory=dict)


def internal_model(results: Table, ref: str = "§6.2") -> Cell:
    return results.input("internal", "Result of an internal model (optional)", AMOUNT, ref=ref)


def answers(sheet: Sheet, prefix: str, question: str) -> None:
    """Numbered cells, since the instructions do not say what the question asks."""
    table = sheet.table(f"{prefix}.answers", f"Answers to additional information request {question}")
    for number in range(1, _ANSWERS + 1):
        table.input(f"a{number}", f"Answer {number}", PROSE, ref=question)
