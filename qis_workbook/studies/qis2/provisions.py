"""III.2: the summary of technical provisions (¶77-78), and what every risk group gives to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qis_workbook.authoring import AMOUNT, MONEY, Cell, Line, Sheet, StudyBuilder, at_most, given, total
from qis_workbook.studies.common.blocks import gross_and_net
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, TOTALS_SHOULD_AGREE
from qis_workbook.studies.qis2.sheets import LIFE_GROUPS, LINES

if TYPE_CHECKING:
    from qis_workbook.studies.qis2.nonlife_lines import NonLifeLine

_COLUMNS = {
    "current": "Current basis",
    "best": "Best estimate",
    "p75": "75th percentile",
    "risk_margin": "Risk margin",
    "cost_of_capital": "With cost of capital margin",
}


@dataclass(frozen=True)
class RiskGroup:
    """Each row has the cells `gross` and `net`."""

    current: Line
    best: Line
    p75: Line
    risk_margin: Line
    cost_of_capital: Line
    discretionary: Line | None = None


@dataclass(frozen=True)
class Provisions:
    life: dict[str, Line]
    nonlife: Line
    whole: Line
    discretionary: Cell


def current_basis(
    study: StudyBuilder,
    sheet: Sheet,
    prefix: str,
    items: Mapping[str, str],
    ref: str,
    with_unexpired_risk: bool = False,
) -> Line:
    """A risk group's provisions as in the annual accounts (Annex B). Returns the row of their total."""
    table = sheet.table(f"{prefix}.current", "Technical provisions on the current basis", ref=ref)
    for item, label in items.items():
        gross_and_net(study, table.row(item, label))
    provisions = {side: table.down(side) for side in ("gross", "net")}
    if with_unexpired_risk:
        parts = gross_and_net(study, table.row("unexpired", "  thereof: provision for unexpired risk"))
        for part, whole in zip(parts, table.row("other").cells.values(), strict=True):
            study.check(PART_WITHIN_WHOLE, at_most(part, whole), at=part, when=given(part))
    totals = table.row("total", "Total")
    for side, cells in provisions.items():
        totals.result(side, "", total(cells))
    gross_and_net(study, table.row("acquisition_costs", "Deferred acquisition costs"))
    return totals


def summary_of_provisions(
    study: StudyBuilder, sheet: Sheet, groups: Mapping[str, RiskGroup], lines: Mapping[str, NonLifeLine]
) -> Provisions:
    life = sheet.table("provisions.life", "Life and health, gross of reinsurance", ref="¶77")
    for name, group in groups.items():
        _summarise(life.row(name, LIFE_GROUPS[name]), group)
        assert group.discretionary is not None
        life.row(name).derived("discretionary", "Discretionary benefits", group.discretionary["gross"])
    life_total = life.total_row(*_COLUMNS, "discretionary")

    nonlife = sheet.table("provisions.nonlife", "Non-life, gross of reinsurance", ref="¶77")
    for name, line in lines.items():
        _summarise(nonlife.row(name, LINES[name]), line.provisions)
    nonlife_total = nonlife.total_row(*_COLUMNS)

    whole = sheet.table("provisions", "All business, gross of reinsurance", ref="¶77").row("total", "Total")
    for column, label in _COLUMNS.items():
        whole.result(column, label, life_total[column] + nonlife_total[column])

    title = "Totals with diversification between segments (optional)"
    diversified = sheet.table("provisions.diversified", title, ref="§2.11, §3.8")
    for name, label, plain in (
        ("life", "Life and health", life_total),
        ("nonlife", "Non-life", nonlife_total),
        ("total", "All business", whole),
    ):
        row = diversified.row(name, label)
        p75 = row.input("p75", "75th percentile", MONEY if name != "nonlife" else AMOUNT)
        row.input("cost_of_capital", "With cost of capital margin", p75.type)
        detail = "Diversification should not raise the sum over the segments."
        study.check(TOTALS_SHOULD_AGREE, at_most(p75, plain["p75"]), at=p75, when=given(p75), detail=detail)
    return Provisions(
        {name: life.row(name) for name in groups}, nonlife_total, whole, life_total["discretionary"]
    )


def _summarise(row: Line, group: RiskGroup) -> None:
    for column, label in _COLUMNS.items():
        row.derived(column, label, getattr(group, column)["gross"])
