"""The sheets of ¶1, and the segments that they are divided by."""

from __future__ import annotations

from dataclasses import dataclass

from qis_workbook.authoring import Sheet, StudyBuilder
from qis_workbook.studies.common.segments import ACCOUNTING_LINES

LINES = ACCOUNTING_LINES
LIFE_GROUPS = {
    "with_profit": "Life, with profit participation",
    "linked": "Life, linked business",
    "other": "Life, without profit participation",
    "reinsurance": "Life reinsurance",
    "health": "Health, similar to life",
}
SEGMENTS = {
    "life": "Life, without linked business",
    "linked": "Linked business",
    "health": "Health",
    "nonlife": "Non-life",
}
SIDES = {"gross": "Gross of reinsurance", "net": "Net of reinsurance"}

# Excel allows a tab 31 characters.
_LIFE_TABS = {
    "with_profit": "Life with-profit",
    "linked": "Life linked",
    "other": "Life other",
    "reinsurance": "Life reinsurance",
    "health": "Health",
}
_LINE_TABS = {
    "accident_health": "Accident and health",
    "motor_liability": "Motor liability",
    "motor_other": "Motor other",
    "marine": "Marine aviation transport",
    "fire": "Fire and property",
    "liability": "Third-party liability",
    "credit": "Credit and suretyship",
    "legal": "Legal expenses",
    "assistance": "Assistance",
    "miscellaneous": "Miscellaneous",
    "reinsurance": "Non-life reinsurance",
}


@dataclass(frozen=True)
class Sheets:
    general: Sheet
    term_structure: Sheet
    parameters: Sheet
    national: Sheet
    scr: Sheet
    mcr: Sheet
    solvency1: Sheet
    market: Sheet
    credit: Sheet
    life: Sheet
    health: Sheet
    nonlife: Sheet
    mcr_nonlife: Sheet
    operational: Sheet
    balance: Sheet
    provisions: Sheet
    life_groups: dict[str, Sheet]
    lines: dict[str, Sheet]

    @classmethod
    def add_to(cls, study: StudyBuilder) -> Sheets:
        sheets = cls(
            general=study.sheet("I.1 General information", ref="¶6"),
            term_structure=study.sheet(
                "I.2 Term structure", "I.2 Term structure, if different from the default", ref="¶7-9"
            ),
            parameters=study.sheet("I.3 EEA-wide parameters", ref="¶10"),
            national=study.sheet("I.4 Country parameters", "I.4 Country-specific parameters", ref="¶11"),
            scr=study.sheet("II.1 SCR overview", ref="¶12-14", overview=True),
            mcr=study.sheet("II.2 MCR overview", ref="§7", overview=True),
            solvency1=study.sheet("II.3 MCR transitional", ref="§7.3-12"),
            market=study.sheet("II.4 Market risk", ref="§5.37-67"),
            credit=study.sheet("II.5 Credit risk", ref="§5.68-75"),
            life=study.sheet("II.6 Life underwriting risk", ref="§5.76-131"),
            health=study.sheet("II.7 Health underwriting risk", ref="§5.132-147"),
            nonlife=study.sheet("II.8 Non-life underwriting risk", ref="§5.148-188"),
            mcr_nonlife=study.sheet(
                "II.9 MCR non-life underwriting", "II.9 MCR for non-life underwriting risk", ref="§7.27-30"
            ),
            operational=study.sheet("II.10 Operational risk", ref="§5.189-192"),
            balance=study.sheet("III.1 Balance sheets", ref="§2, §4"),
            provisions=study.sheet(
                "III.2 Technical provisions", "III.2 Summary of technical provisions", ref="§2, §3"
            ),
            life_groups=_risk_groups(study, _LIFE_TABS, LIFE_GROUPS, first=1),
            lines=_risk_groups(study, _LINE_TABS, LINES, first=1 + len(LIFE_GROUPS)),
        )
        labels = [*LIFE_GROUPS.values(), *LINES.values()]
        segments = {label: f"Sheet IV.{number}" for number, label in enumerate(labels, 1)}
        sheets.parameters.listing("Prescribed business segments (¶10, ¶80, ¶85)", segments)
        return sheets


def _risk_groups(
    study: StudyBuilder, tabs: dict[str, str], labels: dict[str, str], first: int
) -> dict[str, Sheet]:
    return {
        name: study.sheet(f"IV.{number} {tab}", f"IV.{number} {labels[name]}", ref="§2, §3")
        for number, (name, tab) in enumerate(tabs.items(), first)
    }
