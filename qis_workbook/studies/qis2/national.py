"""I.4: market totals that each national supervisor gives (¶11)."""

from dataclasses import dataclass

from qis_workbook.authoring import AMOUNT, Line, Rule, Severity, Sheet, StudyBuilder
from qis_workbook.studies.common.rules import NOT_ZERO, check_proportion
from qis_workbook.studies.qis2.sheets import LINES

NATIONAL_FIGURES = Rule(
    "input.national",
    Severity.NOTE,
    "No national scenario is given for this line, so its catastrophe charge is 0.",
)

_NOTE = "The national supervisor gives these. Only their ratio counts, so any one unit will do for a pair."


@dataclass(frozen=True)
class National:
    health: Line
    catastrophe: dict[str, Line]


def national_figures(study: StudyBuilder, sheet: Sheet) -> National:
    health = sheet.table("country.health", "Health insurance market", ref="¶11, ¶54", note=_NOTE)
    health.input("claims", "Claims of the whole market", AMOUNT, national=True)
    health.input("premium", "Gross premiums of the whole market", AMOUNT, national=True)

    table = sheet.table("country.cat", "Catastrophe scenarios", ref="¶11, ¶59", note=_NOTE)
    catastrophe = {name: table.row(name, label) for name, label in LINES.items()}
    for line in catastrophe.values():
        line.input("loss", "Market loss", AMOUNT, national=True)
        line.input("premium", "Market premiums, gross written", AMOUNT, national=True)

    study.check(NOT_ZERO, health["premium"] > 0, at=health["premium"], when=health["claims"] > 0)
    check_proportion(study, health["claims"], health["premium"])
    for line in catastrophe.values():
        study.check(NOT_ZERO, line["premium"] > 0, at=line["premium"], when=line["loss"] > 0)
    return National(health, catastrophe)
