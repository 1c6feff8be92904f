"""The first table of S.27.01, which brings the catastrophes together: Articles 119, 120, 128 and 160."""

from collections.abc import Mapping

from qis_workbook.authoring import Cell, Line, Table, sqrt, sum_of_squares, total
from qis_workbook.studies.solvency2.catastrophe.health import HEALTH_CATASTROPHES
from qis_workbook.studies.solvency2.catastrophe.losses import Page, as_independent, net_effect
from qis_workbook.studies.solvency2.catastrophe.man_made import MAN_MADE

_SIDES = ("gross", "net")


def nonlife_summary(
    page: Page, perils: Mapping[str, Line], np_property: Line, man_made: Mapping[str, Line], other: Line
) -> Cell:
    table = page.table("nonlife.cat.summary", "Non-life catastrophe risk", "Art. 119")
    labels = {name: name.capitalize() for name in perils}
    natural = _independent(table, "natural", "Natural catastrophes", "Art. 120", perils, labels)
    accepted = _shown(table.row("np_property", "Non-proportional property reinsurance"), np_property)
    made = _independent(table, "man_made", "Man-made catastrophes", "Art. 128", man_made, MAN_MADE)
    rest = _shown(table.row("other", "Other non-life catastrophes"), other)
    _shown(
        table.row("other.diversification", "  Of which diversification"), other.table.row("diversification")
    )

    sums = (total(part[side] for part in (natural, accepted, made, rest)) for side in _SIDES)
    before = net_effect(table.row("all", "Total before diversification"), *sums)
    aggregated = (
        sqrt((natural[side] + accepted[side]) ** 2 + sum_of_squares([made[side], rest[side]])) - before[side]
        for side in _SIDES
    )
    effect = net_effect(table.row("diversification", "Diversification"), *aggregated)
    after = net_effect(
        table.row("total", "Total after diversification"), *(before[s] + effect[s] for s in _SIDES)
    )
    page.code(table, "R0010", "C0010")
    return after["net"]


def health_summary(page: Page, losses: Mapping[str, Line]) -> dict[str, Cell]:
    table = page.table("health.cat.summary", "Health catastrophe risk", "Art. 160")
    _independent(table, "total", "Health catastrophes", "Art. 160", losses, HEALTH_CATASTROPHES)
    page.code(table, "R0300", "C0010")
    return {name: table.row(name)["net"] for name in losses}


def _shown(row: Line, source: Line) -> Line:
    return net_effect(row, source["gross"], source["net"])


def _independent(
    table: Table, name: str, label: str, ref: str, losses: Mapping[str, Line], labels: Mapping[str, str]
) -> Line:
    """A total, and under it its parts and their diversification."""
    whole = table.row(name, label, ref=ref)
    parts = [_shown(table.row(each, f"  {labels[each]}", ref=ref), loss) for each, loss in losses.items()]
    effects = (as_independent(parts)(side) - total(part[side] for part in parts) for side in _SIDES)
    effect = net_effect(table.row(f"{name}.diversification", "  Diversification", ref=ref), *effects)
    return net_effect(whole, *(total(part[side] for part in (*parts, effect)) for side in _SIDES))
