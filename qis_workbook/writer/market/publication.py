"""All that the writers of a market's report are given. No figure, name or file of one firm is in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qis_workbook.model.headlines import Headline
from qis_workbook.wording import counted

Row = dict[str, Any]

WHOLE = "all"


@dataclass(frozen=True)
class Publication:
    title: str
    headlines: Sequence[Headline]
    firms: int
    by: str | None
    rows: Sequence[Row]
    calibration: str
    what_if: str | None
    caveat: str | None
    is_protected: bool
    disclosure: Sequence[str]
    method: Sequence[str]

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(row["group"] for row in self.rows if row["group"] != WHOLE))

    @property
    def subtitle(self) -> str:
        what_if = f" What-if: {self.what_if}." if self.what_if else ""
        return f"{counted(self.firms, 'return')}. Calibration: {self.calibration}.{what_if}"

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before any figure."""
        return [*([] if self.is_protected else self.disclosure), *filter(None, [self.caveat])]

    @property
    def notes(self) -> dict[str, Sequence[str]]:
        return {"Disclosure control": self.disclosure, "Method": self.method}

    def of_group(self, group: str) -> list[tuple[Headline, Row]]:
        return list(zip(self.headlines, (row for row in self.rows if row["group"] == group), strict=True))

    def across_groups(self, headline: Headline) -> list[Row]:
        """The whole, and then each group."""
        return [row for row in self.rows if row["key"] == headline.cell.key]
