"""III.2: the summary of technical provisions (¶77-78), and what every risk group gives to it."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Line,
    StudyBuilder,
    Table,
    at_least,
    at_most,
    given,
    nonzero,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, TOTALS_SHOULD_AGREE
from qis_workbook.studies.qis2.context import Context
from qis_workbook.studies.qis2.sheets import LIFE_GROUPS, LINES

_COLUMNS = {
    "current": "Current basis",
    "best": "Best estimate",
    "p75": "75th percentile",
    "risk_margin": "Risk margin",
    "cost_of_capital": "Cost of capital approach",
}


@dataclass(frozen=True)
class RiskGroup:
    """Each row has the cells `gross` and `net`."""

    current: Line
    best: Line
    p75: Line
    risk_margin: Line
    cost_of_capital: Line

    @property
    def by_column(self) -> dict[str, Line]:
        return {column: vars(self)[column] for column in _COLUMNS}


@dataclass(frozen=True)
class LifeGroup(RiskGroup):
    discretionary: Line


@dataclass(frozen=True)
class Provisions:
    by_segment: dict[str, list[RiskGroup]]
    """The risk groups that make up each segment of III.1."""
    whole: Line
    discretionary: Cell


def check_includes_best(study: StudyBuilder, provisions: Line, best: Line) -> None:
    detail = "These provisions are the best estimate with the margin, not the margin alone (¶83, ¶95)."
    for side in ("gross", "net"):
        cell = provisions[side]
        # They may rest on a run-off of their own, whose best estimate is a little lower.
        is_far = nonzero(cell) & (best[side] - cell > 0.01 * abs(best[side]))
        study.check(PART_WITHIN_WHOLE, at_least(cell, best[side]), at=cell, when=is_far, detail=detail)
        is_near = nonzero(cell) & ~is_far
        study.check(TOTALS_SHOULD_AGREE, at_least(cell, best[side]), at=cell, when=is_near, detail=detail)


def summary_of_provisions(
    qis2: Context, groups: Mapping[str, LifeGroup], lines: Mapping[str, RiskGroup]
) -> Provisions:
    sheet = qis2.sheets.provisions
    table = sheet.table("provisions.life", "Life and health, gross of reinsurance", ref="¶77")
    _summarise(table, groups, LIFE_GROUPS)
    for name, group in groups.items():
        table.row(name).derived("discretionary", "Discretionary benefits", group.discretionary["gross"])
    life = table.total_row(*_COLUMNS, "discretionary")

    table = sheet.table("provisions.nonlife", "Non-life, gross of reinsurance", ref="¶77")
    _summarise(table, lines, LINES)
    nonlife = table.total_row(*_COLUMNS)

    whole = sheet.table("provisions", "All business, gross of reinsurance", ref="¶77").row("total", "Total")
    for column, label in _COLUMNS.items():
        whole.result(column, label, life[column] + nonlife[column])
    _diversified(qis2, life, nonlife, whole)

    by_segment: dict[str, list[RiskGroup]] = {
        "life": [groups["with_profit"], groups["other"], groups["reinsurance"]],
        "linked": [groups["linked"]],
        "health": [groups["health"]],
        "nonlife": list(lines.values()),
    }
    return Provisions(by_segment, whole, life["discretionary"])


def _summarise(table: Table, groups: Mapping[str, RiskGroup], labels: Mapping[str, str]) -> None:
    for name, group in groups.items():
        for column, row in group.by_column.items():
            table.row(name, labels[name]).derived(column, _COLUMNS[column], row["gross"])


def _diversified(qis2: Context, life: Line, nonlife: Line, whole: Line) -> None:
    note = "Optional: gross totals that allow for diversification between segments and lines of business."
    table = qis2.sheets.provisions.table(
        "provisions.diversified", "Diversified totals", ref="§2.11, §3.8", note=note
    )
    for name, label, plain, value_type in (
        ("life", "Life and health", life, MONEY),
        ("nonlife", "Non-life", nonlife, AMOUNT),
        ("total", "All business", whole, MONEY),
    ):
        row = table.row(name, label)
        p75 = row.input("p75", _COLUMNS["p75"], value_type)
        row.input("cost_of_capital", _COLUMNS["cost_of_capital"], value_type)
        detail = "Diversification should not raise the sum over the segments."
        qis2.study.check(
            TOTALS_SHOULD_AGREE, at_most(p75, plain["p75"]), at=p75, when=given(p75), detail=detail
        )
