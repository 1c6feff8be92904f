"""The sheets of the workbook, in the order of their tabs."""

from __future__ import annotations

from dataclasses import dataclass

from qis_workbook.authoring import Sheet, StudyBuilder


@dataclass(frozen=True)
class Sheets:
    general: Sheet
    overview: Sheet
    parameters: Sheet
    term_structure: Sheet
    balance: Sheet
    life_provisions: Sheet
    nonlife_provisions: Sheet
    simplifications: Sheet
    recoverables: Sheet
    discounting: Sheet
    risk_margin: Sheet
    participations: Sheet
    own_funds: Sheet
    market: Sheet
    spread: Sheet
    concentration: Sheet
    default: Sheet
    default_variance: Sheet
    life: Sheet
    health: Sheet
    nonlife: Sheet
    net_gross: Sheet
    regions: Sheet
    operational: Sheet
    adjustment: Sheet
    equivalent: Sheet
    mcr: Sheet
    internal_model: Sheet

    @classmethod
    def add_to(cls, study: StudyBuilder) -> Sheets:
        return cls(
            study.sheet("I.1 General information"),
            study.sheet("I.2 Overview", "I.2 Capital requirements and own funds", ref="SCR.1", overview=True),
            study.sheet("I.3 Parameters"),
            study.sheet("I.4 Term structure", ref="V.2.3"),
            study.sheet("II.1 Balance sheet", ref="V.1"),
            study.sheet("II.2 Life provisions", ref="V.2.1"),
            study.sheet("II.3 Non-life provisions", ref="V.2.1"),
            study.sheet("II.4 Non-life simplifications", ref="V.2.6"),
            study.sheet("II.5 Reinsurer default", "II.5 Expected default of reinsurers", ref="V.2.2"),
            study.sheet("II.6 Discounting", "II.6 Illiquidity premium and transitional rate", ref="V.2.3"),
            study.sheet("II.7 Risk margin", ref="V.2.5"),
            study.sheet("III.1 Participations", "III.1 Participations and ring-fenced funds", ref="SCR.11"),
            study.sheet("III.2 Own funds", ref="OF.1-4"),
            study.sheet("IV.1 Market risk", ref="SCR.5"),
            study.sheet("IV.2 Spread risk", ref="SCR.5.9"),
            study.sheet("IV.3 Concentration risk", ref="SCR.5.10"),
            study.sheet("IV.4 Counterparty default", ref="SCR.6"),
            study.sheet("IV.5 Default variance", "IV.5 Variance of type 1 default losses", ref="SCR.6"),
            study.sheet("IV.6 Life underwriting risk"),
            study.sheet("IV.7 Health underwriting risk"),
            study.sheet("IV.8 Non-life underwriting risk", ref="SCR.9"),
            study.sheet("IV.9 Net-gross ratio", "IV.9 Net-gross ratio for premium risk", ref="SCR.9"),
            study.sheet("IV.10 Regions", "IV.10 Geographical diversification", ref="SCR.9"),
            study.sheet("IV.11 Operational risk", ref="SCR.3"),
            study.sheet("IV.12 Adjustment", "IV.12 Basic SCR and loss absorption", ref="SCR.2"),
            study.sheet("IV.13 Equivalent scenario", "IV.13 Single equivalent scenario", ref="SCR.2"),
            study.sheet("V.1 MCR", "V.1 Minimum capital requirement", ref="MCR.1"),
            study.sheet("V.2 Internal model"),
        )
