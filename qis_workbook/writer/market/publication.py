"""All that the writers of a market's report are given. No figure, name or file of one firm is in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qis_workbook.model.headlines import Headline
from qis_workbook.wording import counted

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

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(row["group"] for row in self.rows if row["group"] != WHOLE))

    @property
    def subtitle(self) -> str:
        what_if = f" {self.comparison}: {self.what_if}." if self.what_if else ""
        returns = counted(self.firms, "return")
        return f"{returns}. Reporting date: {self.date}. Calibration: {self.calibration}.{what_if}"

    @property
    def comparison(self) -> str:
        return "Impact" if self.is_impact else "What-if"

    @property
    def own_headlines(self) -> list[Headline]:
        return [headline for headline in self.headlines if headline not in self.chosen]

    @property
    def what_changes(self) -> list[str]:
        pools = (each for each in self.waterfalls if each.pooled)
        return [*self.changes, *(f"Pooled for {w.headline.label}: {'; '.join(w.pooled)}." for w in pools)]

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before any figure."""
        return [*([] if self.is_protected else self.disclosure), *filter(None, [self.caveat])]

    @property
    def notes(self) -> dict[str, Sequence[str]]:
        changes = {"What changes": self.what_changes} if self.what_if else {}
        return {**changes, "Disclosure control": self.disclosure, "Method": self.method}

    def of_group(self, group: str) -> list[tuple[Headline, Row]]:
        return list(zip(self.headlines, (row for row in self.rows if row["group"] == group), strict=True))

    def across_groups(self, headline: Headline) -> list[Row]:
        """The whole, and then each group."""
        return [row for row in self.rows if row["key"] == headline.cell.key]
