"""The sheets and segments of the study, and what its modules have in common."""

from __future__ import annotations

from dataclasses import dataclass

from qis_workbook.authoring import Cell, Expr, General, Parameters, Sheet, Status, StudyBuilder, given
from qis_workbook.studies.common.labels import NONLIFE_LINES, RATINGS
from qis_workbook.studies.common.rules import STAND_IN

RECALLED, ASSUMED = Status.RECALLED, Status.ASSUMED

LIFE_SEGMENTS = {
    "with_profit": "Life, with profit participation",
    "linked": "Life, linked business",
    "other": "Life, without profit participation",
    "reinsurance": "Life reinsurance",
    "health": "Health, similar to life",
}
LINES = {
    "workers_compensation": "Workers' compensation",
    "health": "Health, short-term",
    "accident": "Other accident and health",
} | NONLIFE_LINES
RATING_CHOICES = {name if name == "unrated" else name.upper(): name for name in RATINGS}
"""The rating that each entry of a drop-down stands for."""


@dataclass(frozen=True)
class Sheets:
    general: Sheet
    term_structure: Sheet
    parameters: Sheet
    scr: Sheet
    mcr: Sheet
    balance: Sheet
    capital: Sheet
    provisions: Sheet
    risk_margin: Sheet
    market: Sheet
    default: Sheet
    life: Sheet
    health: Sheet
    nonlife: Sheet
    history: Sheet
    operational: Sheet
    internal_model: Sheet
    questionnaire: Sheet

    @classmethod
    def add_to(cls, study: StudyBuilder) -> Sheets:
        return cls(
            general=study.sheet("I.1 General information"),
            term_structure=study.sheet("I.2 Term structure"),
            parameters=study.sheet("I.3 Parameters"),
            scr=study.sheet("II.1 SCR", "II.1 Solvency capital requirement", overview=True),
            mcr=study.sheet("II.2 MCR", "II.2 Minimum capital requirement", overview=True),
            balance=study.sheet("III.1 Balance sheets"),
            capital=study.sheet("III.2 Eligible capital"),
            provisions=study.sheet("III.3 Technical provisions"),
            risk_margin=study.sheet("III.4 Risk margin"),
            market=study.sheet("IV.1 Market risk"),
            default=study.sheet("IV.2 Counterparty default risk"),
            life=study.sheet("IV.3 Life underwriting risk"),
            health=study.sheet("IV.4 Health underwriting risk"),
            nonlife=study.sheet("IV.5 Non-life underwriting risk"),
            history=study.sheet("IV.6 Non-life loss ratios"),
            operational=study.sheet("IV.7 Operational risk"),
            internal_model=study.sheet("V.1 Internal model", "V.1 Internal model, optional"),
            questionnaire=study.sheet("V.2 Further information", "V.2 Further information, optional"),
        )


@dataclass(frozen=True)
class Context:
    study: StudyBuilder
    sheets: Sheets
    p: Parameters
    general: General

    def expect(self, cell: Cell, *, when: Expr, detail: str | None = None) -> None:
        """Warn of a blank that leaves a result incomplete."""
        self.study.check(STAND_IN, given(cell), at=cell, when=when, detail=detail)


@dataclass(frozen=True)
class Module:
    """A charge, and its KC: the part of it that cuts in future bonuses would absorb."""

    charge: Cell
    kc: Cell | None
