"""The rows of a market's table: one for each group and headline figure."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.operations import Array
from qis_workbook.pipeline.editions import Edition
from qis_workbook.supervisor.disclosure.quartiles import (
    QUARTILES,
    blurred_quartiles,
    exact_quartiles,
    rounded,
)
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.disclosure.spots import Stage, shown_spots
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.writer.reports.publication import WHOLE, Row

_STATISTICS = ("count", "total", "mean", *QUARTILES, "weighted", "below", "share_below")


def market_rows(
    editions: Sequence[Edition],
    firms: Sequence[Firm],
    groups: Mapping[str, Sequence[int]],
    rule: DisclosureRule | None,
) -> list[Row]:
    tabulation = _Tabulation(editions, firms, groups, rule)
    return [
        {"group": group, **tabulation.row(number, headline)}
        for number, group in enumerate([WHOLE, *groups])
        for headline in editions[0].definition.headlines
    ]


class _Tabulation:
    def __init__(
        self,
        editions: Sequence[Edition],
        firms: Sequence[Firm],
        groups: Mapping[str, Sequence[int]],
        rule: DisclosureRule | None,
    ) -> None:
        calibrations = [[firm.figures for firm in firms], [firm.after for firm in firms if firm.after]]
        self._stages: list[Stage] = [
            {key: np.array([figures[key] for figures in each]) for key in each[0]}
            for each in calibrations
            if each
        ]
        self._members = [np.arange(len(firms)), *map(np.array, groups.values())]
        cells = (np.column_stack([firm.cells(stage) for firm in firms]) for stage in range(len(editions)))
        self._shown = (
            None if rule is None else shown_spots(editions, self._stages, cells, self._members, rule)
        )

    def row(self, row: int, headline: Headline) -> Row:
        before = self._statistics(0, row, headline)
        kind = "ratio" if headline.parts else headline.cell.type.name
        fields = {"key": headline.cell.key, "label": headline.label, "type": kind, **before}
        if len(self._stages) == 1:
            return fields
        after = self._statistics(1, row, headline)
        fields |= {f"{name}_after": value for name, value in after.items()}
        fields |= dict.fromkeys(("change", "newly_below", "newly_above"))
        measure = "weighted" if headline.parts else "total"
        if before[measure] is not None and after[measure] is not None:
            fields["change"] = after[measure] - before[measure]
        if before["below"] is not None and after["below"] is not None:
            was, now = (self._is_below(stage, row, headline) for stage in (0, 1))
            fields |= {"newly_below": int(np.sum(now > was)), "newly_above": int(np.sum(now < was))}
        return fields

    def _statistics(self, stage: int, row: int, headline: Headline) -> dict[str, Any]:
        fields: dict[str, Any] = {"hidden": True, **dict.fromkeys(_STATISTICS)}
        if not all(self._is_shown(stage, row, cell.key) for cell in headline.parts or [headline.cell]):
            return fields
        values = self._values(stage, row, headline.cell.key)
        values = values[~np.isnan(values)]
        fields |= {"hidden": False, "count": len(values)}
        if not len(values):
            return fields
        is_ratio = bool(headline.parts) or headline.cell.type.name == "ratio"
        if self._shown is None:
            fields |= exact_quartiles(values)
        else:
            fields |= {name: rounded(value, is_ratio) for name, value in blurred_quartiles(values).items()}
        if self._is_shown(stage, row, headline.cell.key):
            fields["mean"] = math.fsum(values) / len(values)
        if headline.parts is None:
            return fields | {"total": None if is_ratio else math.fsum(values)}
        numerator, denominator = (math.fsum(self._values(stage, row, part.key)) for part in headline.parts)
        fields["weighted"] = numerator / denominator if denominator else None
        if headline.role is Role.COVERAGE:
            below = int(self._is_below(stage, row, headline).sum())
            fields |= {"below": below, "share_below": below / len(values)}
        return fields

    def _is_below(self, stage: int, row: int, headline: Headline) -> Array:
        """Amounts are compared, since the ratio to a negative requirement says nothing."""
        capital, requirement = (self._values(stage, row, part.key) for part in headline.parts or ())
        return np.asarray((capital < requirement) & ~np.isnan(self._values(stage, row, headline.cell.key)))

    def _is_shown(self, stage: int, row: int, key: str) -> bool:
        return self._shown is None or (stage, row, key) in self._shown

    def _values(self, stage: int, row: int, key: str) -> Array:
        return self._stages[stage][key].take(self._members[row])
