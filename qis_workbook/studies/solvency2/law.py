"""The law that a study follows: that of 2026, with any of the changes of 30 January 2027."""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from qis_workbook.authoring import Parameters, Sheet, StudyBuilder


class Change(Enum):
    """A change of 2027 that moves a figure. Articles are of Regulation 2015/35 as amended."""

    COST_OF_CAPITAL = "Lower cost of capital", "Art. 39"
    FADING_RISK_MARGIN = "Risk margin fades with time", "Art. 37"
    EXTRAPOLATION = "New extrapolation of the curve", "Art. 46"
    INTEREST_SHOCKS = "New interest shocks", "Art. 166, 167"
    INTEREST_SPREAD_CORRELATION = "Correlation of falling rates with spreads", "Art. 164"
    SYMMETRIC_ADJUSTMENT = "Wider symmetric adjustment", "Art. 172"
    SECURITISATIONS = "Lower charges on securitisations", "Art. 178"
    DEFAULT_LOSSES = "Losses given default", "Art. 192, 202"
    NONLIFE_REINSURANCE = "Reinsurance in premium and reserve risk", "Art. 117, 148"
    NATURAL_CATASTROPHE = "Natural catastrophes recalibrated", "Art. 121-125"
    EURO_AMOUNTS = "Euro amounts indexed", "Art. 129, 130"
    MATCHING_PORTFOLIOS = "No notional SCR for matching portfolios", "Art. 81, 217"
    PARTICIPATIONS = "Participations in banks need a permission", "Art. 68"
    MCR_FACTORS = "Factors of the linear MCR", "Annex XIX"

    def __init__(self, label: str, articles: str) -> None:
        self.label = label
        self.articles = articles


@dataclass(frozen=True)
class Law:
    """Ask `Change.X in law`. Any set of changes gives a study, in which a key means the same."""

    changes: frozenset[Change] = frozenset()

    def __contains__(self, change: object) -> bool:
        return change in self.changes

    @property
    def year(self) -> int:
        return 2027 if self.changes else 2026

    def parameters(self, study: StudyBuilder, folder: Path, sheet: Sheet) -> Parameters:
        """A folder's `parameters.toml`, amended by `changes/NAME.toml` for each change that has one."""
        files = (folder / "changes" / f"{change.name.lower()}.toml" for change in Change if change in self)
        return study.parameters(
            folder / "parameters.toml", sheet, amendments=[f for f in files if f.is_file()]
        )


LAW_OF_2026 = Law()
LAW_OF_2027 = Law(frozenset(Change))
