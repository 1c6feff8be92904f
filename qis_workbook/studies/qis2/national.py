"""I.4: market totals that each national supervisor gives (¶11)."""

from dataclasses import dataclass

from qis_workbook.authoring import AMOUNT, Line, Rule, Severity, Sheet, StudyBuilder
from qis_workbook.studies.common.rules import NOT_ZERO
from qis_workbook.studies.qis2.sheets import LINES

NATIONAL_FIGURES = Rule(
    "input.national",
    Severity.NOTE,
    "There is business here but no national figure, so its catastrophe charge is 0. Ask the supervisor for "
    "one.",
)

_NOTE = (
    "The national supervisor gives these figures. Only their ratio counts, so any one unit will do for a "
    "pair."
)


@dataclass(frozen=True)
class National:
    health: Line
    catastrophe: dict[str, Line]


def national_figures(study: StudyBuilder, sheet: Sheet) -> National:
    health = sheet.table("country.health", "Health insurance market", ref="§5.146")
    health.input("claims", "Claims of the whole market", AMOUNT, national=True)
    health.input("premium", "Gross premiums of the whole market", AMOUNT, national=True)

    table = sheet.table("country.cat", "Catastrophe scenarios", ref="§5.180", note=_NOTE)
    catastrophe = {name: table.row(name, label) for name, label in LINES.items()}
    for line in catastrophe.values():
        line.input("loss", "Market loss", AMOUNT, national=True)
        line.input("premium", "Gross written premiums of the market", AMOUNT, national=True)

    pairs = [
        (health["claims"], health["premium"]),
        *((line["loss"], line["premium"]) for line in catastrophe.values()),
    ]
    for cost, premium in pairs:
        study.check(NOT_ZERO, premium > 0, at=premium, when=cost > 0)
    return National(health, catastrophe)
