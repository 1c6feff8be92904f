"""The sheets of ¶1, and the segments that they are divided by."""

from __future__ import annotations

from dataclasses import dataclass

from qis_workbook.authoring import Sheet, StudyBuilder, Table
from qis_workbook.studies.common.segments import ACCOUNTING_LINES

LINES = ACCOUNTING_LINES
LIFE_GROUPS = {
    "with_profit": "Life, with profit participation",
    "linked": "Life, linked business",
    "other": "Life, without profit participation",
    "reinsurance": "Life reinsurance",
    "health": "Health, similar to life",
}
MODULES = {
    "market": "Market risk",
    "credit": "Credit risk",
    "life": "Life underwriting risk",
    "health": "Health underwriting risk",
    "nonlife": "Non-life underwriting risk",
    "operational": "Operational risk",
}

# Excel allows a tab 31 characters.
_TABS = {
    "with_profit": "Life with-profit",
    "linked": "Life linked",
    "other": "Life other",
    "reinsurance": "Life reinsurance",
    "health": "Health",
    "nonlife.accident_health": "Accident and health",
    "nonlife.motor_liability": "Motor liability",
    "nonlife.motor_other": "Motor other",
    "nonlife.marine": "Marine aviation transport",
    "nonlife.fire": "Fire and property",
    "nonlife.liability": "Third-party liability",
    "nonlife.credit": "Credit and suretyship",
    "nonlife.legal": "Legal expenses",
    "nonlife.assistance": "Assistance",
    "nonlife.miscellaneous": "Miscellaneous",
    "nonlife.reinsurance": "Non-life reinsurance",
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
    risk_groups: dict[str, Sheet]
    mcr_results: Table
    """The head of II.2, reserved here because each module adds its MCR workings below it."""

    @classmethod
    def add_to(cls, study: StudyBuilder) -> Sheets:
        labels = LIFE_GROUPS | {f"nonlife.{name}": label for name, label in LINES.items()}
        sheets = cls(
            study.sheet("I.1 General information", ref="¶6"),
            study.sheet(
                "I.2 Term structure", "I.2 Term structure, if different from the default", ref="¶7-9"
            ),
            study.sheet("I.3 EEA-wide parameters", ref="¶10"),
            study.sheet("I.4 Country parameters", "I.4 Country-specific parameters", ref="¶11"),
            study.sheet("II.1 SCR overview", ref="¶12-14", overview=True),
            mcr := study.sheet("II.2 MCR overview", ref="§7", overview=True),
            study.sheet("II.3 MCR transitional", ref="§7.3-12"),
            study.sheet("II.4 Market risk", ref="§5.37-67"),
            study.sheet("II.5 Credit risk", ref="§5.68-75"),
            study.sheet("II.6 Life underwriting risk", ref="§5.76-131"),
            study.sheet("II.7 Health underwriting risk", ref="§5.132-147"),
            study.sheet("II.8 Non-life underwriting risk", ref="§5.148-188"),
            study.sheet(
                "II.9 MCR non-life underwriting", "II.9 MCR for non-life underwriting risk", ref="§7.27-30"
            ),
            study.sheet("II.10 Operational risk", ref="§5.189-192"),
            study.sheet("III.1 Balance sheets", ref="§2, §4"),
            study.sheet("III.2 Technical provisions", "III.2 Summary of technical provisions", ref="§2, §3"),
            {
                name: study.sheet(f"IV.{number} {tab}", f"IV.{number} {labels[name]}", ref="§2, §3")
                for number, (name, tab) in enumerate(_TABS.items(), 1)
            },
            mcr.table("mcr", "Minimum capital requirement", ref="§7"),
        )
        segments = {label: f"Sheet IV.{number}" for number, label in enumerate(labels.values(), 1)}
        sheets.parameters.listing("Prescribed business segments (¶10, ¶80, ¶85)", segments)
        return sheets
