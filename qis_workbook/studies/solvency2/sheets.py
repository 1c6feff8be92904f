"""The sheets around those of the risk modules, in the order of their tabs."""

from __future__ import annotations

from dataclasses import dataclass

from qis_workbook.authoring import Sheet, StudyBuilder


@dataclass(frozen=True)
class OpeningSheets:
    general: Sheet
    overview: Sheet
    parameters: Sheet
    term_structure: Sheet
    balance: Sheet
    nonlife: Sheet
    life: Sheet
    risk_margin: Sheet

    @classmethod
    def add_to(cls, study: StudyBuilder) -> OpeningSheets:
        return cls(
            study.sheet("I.1 General information"),
            study.sheet("I.2 Overview", "I.2 Capital requirements and own funds", overview=True),
            study.sheet("I.3 Parameters"),
            study.sheet("I.4 Term structure", ref="Art. 43-48"),
            study.sheet("II.1 Balance sheet", ref="S.02.01"),
            study.sheet("II.2 Non-life business", "II.2 Non-life, and health similar to it", ref="Art. 36"),
            study.sheet("II.3 Life business", "II.3 Life, and health similar to it", ref="Art. 35"),
            study.sheet("II.4 Risk margin", ref="Art. 37-39"),
        )


@dataclass(frozen=True)
class ClosingSheets:
    operational: Sheet
    scr: Sheet
    mcr: Sheet
    composite: Sheet
    own_funds: Sheet
    restrictions: Sheet

    @classmethod
    def add_to(cls, study: StudyBuilder) -> ClosingSheets:
        return cls(
            study.sheet("V.1 Operational risk", ref="S.26.06"),
            study.sheet("V.2 SCR", "V.2 Solvency capital requirement", ref="S.25.01"),
            study.sheet("V.3 MCR", "V.3 Minimum capital requirement", ref="S.28.01"),
            study.sheet("V.4 MCR of a composite", ref="S.28.02"),
            study.sheet("V.5 Own funds", ref="S.23.01"),
            study.sheet("V.6 Restrictions", "V.6 Financial participations, ring-fenced funds", ref="Art. 68"),
        )
