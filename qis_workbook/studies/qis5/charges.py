"""Charges, gross and net of cuts in future bonuses: how a scenario gives one, and how they are combined."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from qis_workbook.authoring import (
    MONEY,
    RATIO,
    Cell,
    Expr,
    Line,
    Matrix,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    aggregate,
    at_most,
    given,
    loss,
    maximum,
    where,
)
from qis_workbook.studies.common.blocks import net_twin
from qis_workbook.studies.common.completeness import ask_reason
from qis_workbook.studies.common.rules import CUTS_REDUCE_LOSS, USUAL_SIGN
from qis_workbook.studies.qis5.rules.within_sheets import expect_loss_near

CORROBORATED, RECALLED, ASSUMED = Status.CORROBORATED, Status.RECALLED, Status.ASSUMED

SCENARIO_NOTE = "ΔNAV is the change in assets less liabilities: a loss is negative. Net is after bonus cuts."
STAND_IN_NOTE = f"{SCENARIO_NOTE} While a ΔNAV is blank, the formula stands in."


@dataclass(frozen=True)
class Charge:
    gross: Cell
    net: Cell
    parts: Mapping[str, "Part"] = field(default_factory=dict)
    """What the charge was aggregated from, if anything."""


class Part(NamedTuple):
    charge: Charge
    weight: Cell
    """The share of the part's shock that the equivalent scenario of the whole keeps."""


def scenario_table(sheet: Sheet, code: str, title: str, prefix: str, ref: str | None = None) -> Table:
    """A table for scenarios of which some have a formula to stand in."""
    table = sheet.table(code, title, prefix=prefix, ref=ref, note=STAND_IN_NOTE)
    table.column("formula", "Loss by formula")
    return table


def scenario(
    study: StudyBuilder,
    row: Line,
    formula: Expr | None = None,
    *,
    status: Status | None = None,
    may_gain: bool = False,
) -> Charge:
    """The participant's ΔNAV as a charge. A gain is queried as a slip of the sign, unless it `may_gain`."""
    stand_in = 0 if formula is None else maximum(0, row.derived("formula", "", formula, MONEY, status=status))
    change = row.input("nav_change", "ΔNAV", MONEY)
    net_change = row.input("net_nav_change", "Net ΔNAV", MONEY)
    gross = row.derived("loss", "Loss", where(given(change), loss(change), stand_in))
    if not may_gain:
        study.check(USUAL_SIGN, change <= 0, at=change, detail="A loss is negative; a gain bears no charge.")
    net = net_loss(study, row, net_change, gross)
    if formula is not None and not may_gain:
        ask_reason(row)
    return Charge(gross, net)


def net_loss(study: StudyBuilder, line: Line, net_change: Cell, gross: Cell) -> Cell:
    check_net_change(study, net_change, gross)
    expect_loss_near(study, net_change, gross, "override.net_loss")
    return line.derived("net_loss", "Net loss", where(given(net_change), loss(net_change), gross))


def check_net_change(study: StudyBuilder, net_change: Cell, gross: Cell) -> None:
    study.check(CUTS_REDUCE_LOSS, at_most(-net_change, gross), at=net_change, when=given(net_change))
    detail = "A loss is negative. As a gain, it says that bonus cuts absorb the whole loss."
    study.check(USUAL_SIGN, net_change <= 0, at=net_change, when=gross > 0, detail=detail)


def worked_out(row: Line, gross: Expr, net: Expr, status: Status | None = None) -> Charge:
    """A row under some scenarios that brings their losses together."""
    return Charge(row.result("loss", "Loss", gross, status=status), row.result("net_loss", "Net loss", net))


def worst_of(row: Line, *charges: Charge) -> Charge:
    return worked_out(row, maximum(*(c.gross for c in charges)), maximum(*(c.net for c in charges)))


def unabsorbed(cell: Cell) -> Charge:
    """A charge that future bonuses do not absorb."""
    return Charge(cell, cell)


def show(row: Line, source: Charge) -> Charge:
    gross = row.derived("charge", "Charge", source.gross)
    net = row.derived("net_charge", "Net charge", net_twin(source.gross, source.net, gross))
    return Charge(gross, net, source.parts)


def combine(table: Table, matrix: Matrix, charges: Mapping[str, Charge]) -> Charge:
    """Fill a table with the charges, their aggregation, and their weights C·x / √(x′Cx)."""
    shown = {name: show(table.row(name, matrix.labels[name]), charge) for name, charge in charges.items()}
    correlated = table.column("correlated", "Σ correlation × charge")
    net_correlated = table.column("net_correlated", "Σ correlation × net charge")
    gross = aggregate(matrix, {name: charge.gross for name, charge in shown.items()}, correlated)
    net = aggregate(matrix, {name: charge.net for name, charge in shown.items()}, net_correlated)

    last = table.row("total", "Aggregated")
    whole = last.result("charge", "", gross)
    parts = {}
    for name, charge in shown.items():
        weight = where(charge.gross > 0, correlated[name] / whole, 0)
        parts[name] = Part(charge, table.row(name).derived("weight", "Weight", weight, RATIO))
    return Charge(whole, last.result("net_charge", "", net), parts)
