"""I.2: the methods side by side."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    MONEY,
    RATIO,
    Cell,
    Expr,
    Line,
    Sheet,
    StudyBuilder,
    given,
    ratio,
    where,
)
from qis_workbook.studies.common.blocks import if_given
from qis_workbook.studies.common.rules import check_coverage
from qis_workbook.studies.qis5_group.entities import Entities

_ENTERED = {
    "solvency1": "Solvency I: the current group calculation",
    "combination": "A combination of the two methods",
    "internal_model": "Internal model",
}


@dataclass(frozen=True)
class Results:
    scr: Line
    floor: Cell
    capital: Line
    aggregation: Line


def compare_methods(
    study: StudyBuilder, sheet: Sheet, results: Results, others: Mapping[str, tuple[Cell, Cell]]
) -> None:
    """`others` gives the requirement and the own funds of each method that is entered as a result."""
    scr, capital, aggregation = results.scr["total"], results.capital["eligible"], results.aggregation
    table = sheet.table("method", "Solvency of the group")
    covered = _method(
        table.row("consolidation", "Consolidation (the default method)"), scr, capital, "scr.ratio"
    )
    aggregated = _method(
        table.row("aggregation", "Deduction and aggregation"), aggregation["scr"], aggregation["own_funds"]
    )
    row = table.row("local", "Deduction and aggregation, with local rules outside the EEA")
    _method(row, aggregation["local_scr"], aggregation["local_own_funds"])
    for name, (requirement, funds) in others.items():
        _method(table.row(name, requirement.row.label), if_given(requirement), if_given(funds))
    _method(table.row("floor", "Floor of the default method"), results.floor, results.capital["eligible_mcr"])
    sheet.chart("Requirement by method", table.down("requirement"))

    benefits = sheet.table("diversification", "Diversification between the undertakings", ref="G.2.2")
    unadjusted = benefits.derived(
        "solo_scrs", "The group's share of the unadjusted solo SCRs", aggregation["unadjusted_scr"]
    )
    benefit = benefits.result("benefit", "Benefit: by how much the group SCR is lower", unadjusted - scr)
    benefits.derived("share", "As a share of the solo SCRs", ratio(benefit, unadjusted), RATIO)

    check_coverage(study, capital, [scr])
    check_coverage(study, results.capital["eligible_mcr"], [results.floor])
    check_coverage(study, aggregation["own_funds"], [aggregation["scr"]])
    study.headline(capital, "Eligible own funds")
    study.headline_ratio(covered, "SCR ratio", of=capital, to=scr, coverage=True)
    study.headline(benefit, "Diversification between undertakings")
    study.headline(aggregation["scr"], "Deduction and aggregation: SCR")
    study.headline(aggregation["own_funds"], "Deduction and aggregation: own funds")
    label = "Deduction and aggregation: ratio"
    study.headline_ratio(aggregated, label, of=aggregation["own_funds"], to=aggregation["scr"], coverage=True)
    study.feature(table)


def _method(row: Line, requirement: Expr, own_funds: Expr, key: str | None = None) -> Cell:
    needed = row.derived("requirement", "Requirement", requirement)
    held = row.derived("own_funds", "Own funds", own_funds)
    row.derived("surplus", "Surplus", where(given(needed, held), held - needed, BLANK))
    return row.result("ratio", "Ratio", where(given(held), ratio(held, needed), BLANK), RATIO, key=key)


def other_methods(study: StudyBuilder, sheet: Sheet, entities: Entities) -> dict[str, tuple[Cell, Cell]]:
    table = sheet.table("reported", "Results of other methods, as the group calculates them")
    figures = {}
    for name, label in _ENTERED.items():
        row = table.row(name, label)
        figures[name] = required, funds = (
            row.input("requirement", "Requirement", AMOUNT),
            row.input("own_funds", "Own funds", MONEY),
        )
        study.require(required, because=funds)
        study.require(funds, because=required)

    note = "The available margins still count capital that the undertakings hold in each other."
    solo = sheet.table(
        "solvency1", "Solvency I: the group's share of the solo figures, for information", note=note
    )
    for name, label in (("required", "Required margins"), ("available", "Available margins")):
        solo.derived(name, label, entities.proportional(entities.table.down(f"solvency1_{name}")))
    return figures
