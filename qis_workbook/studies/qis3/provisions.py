"""III.3: technical provisions by segment."""

from collections.abc import Sequence
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    PROSE,
    RATIO,
    Cell,
    Line,
    Table,
    ValueType,
    ratio,
    total,
)
from qis_workbook.studies.common.rules import check_net_within_gross
from qis_workbook.studies.qis3.context import LIFE_SEGMENTS, LINES, Context
from qis_workbook.studies.qis3.risk_margin import risk_margin

BUSINESSES = {"life": "Life", "nonlife": "Non-life", "health": "Health, similar to life"}


@dataclass(frozen=True)
class Provisions:
    life: Table
    nonlife: Table
    gross: dict[str, Cell]
    """By business, without the risk margin."""
    total: Cell
    """Gross, with the risk margin."""
    ceded: Cell


def technical_provisions(qis3: Context, spot_rates: Sequence[Cell]) -> Provisions:
    sheet = qis3.sheets.provisions
    summary = sheet.table("provisions", "Technical provisions", ref="Slides")
    life, nonlife = _life(qis3), _nonlife(qis3)
    rows = {f"life.{name}": life.row(name) for name in LIFE_SEGMENTS} | {
        f"nonlife.{name}": nonlife.row(name) for name in LINES
    }
    margin, shares = risk_margin(qis3, {name: row["value"] for name, row in rows.items()}, spot_rates)
    for name, row in rows.items():
        allocated = row.derived("risk_margin", "Risk margin", shares[name])
        row.result("total", "Gross provisions", row["value"] + allocated)

    values = {
        "life": total(life.row(name)["value"] for name in LIFE_SEGMENTS if name != "health"),
        "nonlife": total(nonlife.down("value")),
        "health": life.row("health")["value"],
    }
    gross = {
        name: summary.derived(f"gross.{name}", f"{label}: gross, without risk margin", values[name])
        for name, label in BUSINESSES.items()
    }
    shown = summary.derived("risk_margin", "Risk margin", margin)
    whole = summary.result("total", "Gross provisions", total([*gross.values(), shown]))
    sums = [table.total_row(*table.columns) for table in (life, nonlife)]
    current = summary.derived(
        "current", "Gross provisions on the current bases", total(row["current"] for row in sums)
    )
    summary.derived("to_current", "QIS3 / current", ratio(whole, current), RATIO)
    estimates = [(life, "best"), (nonlife, "claims"), (nonlife, "premium")]
    before, after = (
        total(t.row("total")[f"{name}.{side}"] for t, name in estimates) for side in ("gross", "net")
    )
    ceded = summary.derived("ceded", "Reinsurers' share: gross less net best estimates", before - after)

    methods = sheet.table("provisions.methods", "Methods", prefix="provisions", ref="Slides")
    methods.input("options", "Approach to valuing options and guarantees", PROSE)
    methods.input("segmentation", "How contracts are classified into the segments", PROSE)
    return Provisions(life, nonlife, gross, whole, ceded)


def _life(qis3: Context) -> Table:
    note = (
        "A hedgeable part, such as the unit liability, stands at its replicating value and not in the best "
        "estimate. A best estimate has no floor: it may be negative, or below the surrender values."
    )
    table = qis3.sheets.provisions.table("provisions.life", "Life and health", ref="Slides", note=note)
    for name, label in LIFE_SEGMENTS.items():
        row = table.row(name, label)
        row.input("current", "Current bases, gross", AMOUNT)
        hedgeable = row.input("hedgeable", "Hedgeable part", MONEY)
        best = _best_estimate(qis3, row, "best", "Best estimate", MONEY)
        row.derived("value", "Gross, without risk margin", hedgeable + best)
    return table


def _nonlife(qis3: Context) -> Table:
    table = qis3.sheets.provisions.table("provisions.nonlife", "Non-life: discounted best estimates")
    for name, label in LINES.items():
        row = table.row(name, label)
        row.input("current", "Current bases, gross", AMOUNT)
        claims = _best_estimate(qis3, row, "claims", "Claims provision", AMOUNT)
        premium = _best_estimate(qis3, row, "premium", "Premium provision", MONEY)
        row.derived("value", "Gross, without risk margin", claims + premium)
    return table


def _best_estimate(qis3: Context, row: Line, name: str, label: str, value_type: ValueType) -> Cell:
    """Adds it gross and net of reinsurance, and returns the first."""
    gross, net = (row.input(f"{name}.{side}", f"{label}, {side}", value_type) for side in ("gross", "net"))
    qis3.study.require(net, because=gross)
    check_net_within_gross(qis3.study, net, gross)
    return gross
