"""All that a market's report is made from. No figure, name or file of one firm is in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qis_workbook.model.headlines import Headline

Row = dict[str, Any]

WHOLE = "all"
POOLED = "Pooled changes"


@dataclass(frozen=True)
class Waterfall:
    """The whole market's total of one amount, on its way from one study to another."""

    headline: Headline
    before: float
    steps: Mapping[str, float]
    pooled: Sequence[str]
    """The changes that are shown only together, as `pool`."""
    pool: float
    after: float

    @property
    def moves(self) -> dict[str, float]:
        return {**self.steps, **({POOLED: self.pool} if self.pooled else {})}


@dataclass(frozen=True)
class Publication:
    title: str
    headlines: Sequence[Headline]
    chosen: Sequence[Headline]
    """Those of the headlines that are not the study's own."""
    firms: int
    date: str
    by: str | None
    rows: Sequence[Row]
    calibration: str
    what_if: str | None
    """The name of the other calibration; or, if this `is_impact`, the title of the other study."""
    is_impact: bool
    changes: Sequence[str]
    waterfalls: Sequence[Waterfall]
    caveat: str | None
    is_protected: bool
    disclosure: Sequence[str]
    method: Sequence[str]
    too_few: str | None = None
    """Why nothing can be shown, in a market that is too small."""

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(row["group"] for row in self.rows if row["group"] != WHOLE))

    @property
    def comparison(self) -> str:
        return "Impact" if self.is_impact else "What-if"

    @property
    def own_headlines(self) -> list[Headline]:
        return [headline for headline in self.headlines if headline not in self.chosen]

    def of_group(self, group: str) -> list[tuple[Headline, Row]]:
        return list(zip(self.headlines, (row for row in self.rows if row["group"] == group), strict=True))

    def across_groups(self, headline: Headline) -> list[Row]:
        """The whole, and then each group."""
        return [row for row in self.rows if row["key"] == headline.cell.key]
