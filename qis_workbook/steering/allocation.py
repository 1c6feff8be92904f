"""What uses a return's capital, and what a proposed trade would do to it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Role, main_total
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.steering.euler import Share, shares_of
from qis_workbook.steering.trade import Trade, trade_in

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Allocated:
    filing: Filing
    findings: list[Finding]
    root: Share
    assets: pd.DataFrame | None
    trade: Trade | None

    def rows(self) -> list[dict[str, Any]]:
        """Each after its parent."""
        return [
            {
                "key": each.key,
                "parent": parent,
                "label": each.label,
                "alone": each.alone,
                "allocated": each.allocated,
                "binds": each.binds,
            }
            for way, share in self.root.walk()
            for parent, group in ((way[-1].key if way else None, [share]), (share.key, share.assets))
            for each in group
        ]


def can_allocate(study: Definition) -> bool:
    return (total := main_total(study.headlines)) is not None and total.role is Role.TOTAL


@collector_paused()
def allocated(filing: Filing, trade: object = None) -> Allocated:
    definition = filing.calculation.definition
    total = main_total(definition.headlines)
    if total is None or not can_allocate(definition):
        raise UsageError(
            f"{definition.name} has no capital requirement to allocate. "
            "A study names its own with study.headline(cell, label, Role.TOTAL)."
        )
    root, assets = shares_of(filing.calculation, total), None
    if isinstance(filing, Closed):
        from qis_workbook.steering.single_assets import share_among_assets  # loads pandas

        assets = share_among_assets(filing, root)
    findings = filing.findings()
    return Allocated(
        filing, findings, root, assets, None if trade is None else trade_in(filing, findings, trade)
    )
