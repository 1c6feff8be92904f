"""What reinsurance recovers of a natural catastrophe in one region, which decides between the scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    COUNT,
    SHARE,
    Cell,
    Expr,
    Line,
    choice,
    equals,
    exceeds,
    given,
    held_within,
    minimum,
    total,
    where,
)
from qis_workbook.studies.solvency2.catastrophe.losses import LOSS_COLUMNS, Page, retained
from qis_workbook.studies.solvency2.catastrophe.perils import PERILS, Peril
from qis_workbook.studies.solvency2.catastrophe.rules import check_programme

_EVENTS = {
    "a1": "Scenario A, first event",
    "a2": "Scenario A, second event",
    "b1": "Scenario B, first event",
    "b2": "Scenario B, second event",
}
_NOTE = (
    "Optional: a quota share, and then one layer of excess of loss, for each region on its own. "
    "For any other programme, enter the recoveries under the peril."
)


@dataclass(frozen=True)
class _Outcome:
    gross: Expr
    mitigation: Cell
    reinstatement: Cell

    @property
    def net(self) -> Expr:
        return self.gross - self.mitigation + self.reinstatement


def programmes(page: Page) -> dict[str, Line]:
    table = page.table("nonlife.cat.programme", "Reinsurance of natural catastrophes", "Art. 126", _NOTE)
    rows = {peril.name: table.row(peril.name, peril.label) for peril in PERILS}
    for row in rows.values():
        row.input("quota_share", "Quota share ceded", SHARE)
        row.input("retention", "Retention per event", AMOUNT)
        row.input("limit", "Cover per event, above the retention", AMOUNT)
        row.input("reinstatements", "Number of reinstatements", COUNT)
        row.input("reinstatement_premium", "Premium for one full reinstatement", AMOUNT)
        check_programme(page, row)
    return rows


def reinsure(page: Page, peril: Peril, row: Line, workings: Line, treaty: Line) -> None:
    """Fill a region's row from its specified loss, under the scenario that costs more after reinsurance."""
    loss = row["specified_loss"]
    if peril.has_scenarios:
        shares = page.p.series(f"catastrophe.{peril.name}.event", _EVENTS)
        a, b = (_outcome(workings, treaty, [shares[f"{s}1"] * loss, shares[f"{s}2"] * loss], s) for s in "ab")
        worse = where(loss > 0, where(exceeds(b.net, a.net), "B", "A"), BLANK)
        is_b = equals(row.derived("scenario", "Scenario", worse, choice("A", "B")), "B")
        figures = {name: where(is_b, getattr(b, name), getattr(a, name)) for name in vars(a)}
    else:
        figures = vars(_outcome(workings, treaty, [loss], ""))
    for name, figure in figures.items():
        row.derived(name, LOSS_COLUMNS[name], figure)
    retained(row)


def _outcome(row: Line, treaty: Line, events: Sequence[Expr], scenario: str) -> _Outcome:
    def named(name: str, label: str) -> tuple[str, str]:
        return (
            (f"{scenario}.{name}", f"{scenario.upper()}: {label}") if scenario else (name, label.capitalize())
        )

    gross = total(events) if scenario else events[0]
    recoveries = row.input(*named("recoveries", "recoveries"), AMOUNT)
    premiums = row.input(*named("reinstatement_premiums", "reinstatement premiums"), AMOUNT)
    share, limit, reinstatements = treaty["quota_share"], treaty["limit"], treaty["reinstatements"]
    hits = total(held_within((1 - share) * event - treaty["retention"], 0, limit) for event in events)
    paid = share * gross + minimum(hits, (1 + reinstatements) * limit)
    programme = row.derived(*named("programme", "recoveries under the programme"), paid)
    reinstated = minimum((programme - share * gross) / limit, reinstatements)
    cost = where(given(recoveries), premiums, reinstated * treaty["reinstatement_premium"])
    return _Outcome(
        gross,
        row.default(recoveries, programme),
        row.derived(*named("reinstatement_premiums.used", "reinstatement premiums, as used"), cost),
    )
