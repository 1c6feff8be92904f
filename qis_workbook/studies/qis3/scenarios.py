"""A scenario's charge and its KC, and the aggregation of both."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    MONEY,
    REQUIRED_BECAUSE,
    Cell,
    Expr,
    Line,
    Matrix,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    aggregate,
    at_most,
    excess,
    expect_near,
    given,
    loss,
    minimum,
    where,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.rules import CUTS_REDUCE_LOSS, USUAL_SIGN
from qis_workbook.studies.qis3.context import Module

SCENARIO_NOTE = (
    "ΔNAV is the change in assets less liabilities: a loss is negative. Give it first with future bonuses "
    "unchanged, then with the cuts that the scenario would bring. Without such cuts, leave the second blank."
)

PARTLY_ABSORBED = Rule(
    "plausibility.full-absorption",
    Severity.WARNING,
    "Cuts in future bonuses seldom absorb the whole loss. A loss is negative; with no cuts, leave this blank "
    "rather than 0.",
)


def scenario(study: StudyBuilder, row: Line, stand_in: Expr | None = None) -> Module:
    """Adds the participant's two results. `stand_in` is the charge while the first is blank."""
    before = row.input("nav_change", "ΔNAV, bonuses unchanged", MONEY)
    after = row.input("nav_change_net", "ΔNAV, bonuses cut", MONEY)
    lost = loss(before) if stand_in is None else where(given(before), loss(before), stand_in)
    charge = row.result("charge", "Charge", lost)
    net = row.derived("net", "Charge after the cuts", where(given(after), loss(after), charge))
    # A negative KC would come out of the square root as a positive one.
    kc = row.derived("kc", "KC", excess(charge, net))

    if stand_in is None:
        study.check(
            REQUIRED_BECAUSE, given(before), at=before, when=given(after), detail=f"It goes with {after.key}."
        )
    is_comparable = given(after) & (given(before) | (charge > 0))
    study.check(CUTS_REDUCE_LOSS, at_most(net, charge), at=after, when=is_comparable)
    expect_near(study, net, charge, limit="scr.net_loss", at=after, when=given(after), rule=PARTLY_ABSORBED)
    return Module(charge, kc)


def check_is_loss(study: StudyBuilder, nav_change: Cell) -> None:
    detail = "A loss is negative. A positive ΔNAV gives no charge."
    study.check(USUAL_SIGN, nav_change <= 0, at=nav_change, detail=detail)


def aggregated(table: Table, matrix: Matrix, risks: Mapping[str, Module]) -> tuple[Expr, Expr]:
    """Shows the risks with their workings, and returns the aggregate charge and the aggregate KC."""

    charge = aggregation(table, matrix, {name: risk.charge for name, risk in risks.items()})
    column = table.column("kc", "KC")
    kcs = {
        # The limit binds only in a what-if that pins a charge below its KC.
        name: column.derived(name, "", 0 if risk.kc is None else minimum(risk.kc, risk.charge))
        for name, risk in risks.items()
    }
    return charge, aggregate(matrix, kcs, table.column("kc_correlated", "Σ correlation × KC"))


def module_result(table: Table, name: str, charge: Expr, kc: Expr | float) -> Module:
    return Module(
        table.result("charge", "Charge", charge, key=f"scr.{name}"),
        table.result("kc", "KC: the part that cuts in future bonuses absorb", kc, key=f"scr.kc.{name}"),
    )
