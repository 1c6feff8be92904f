"""I.2: the figures that a board asks for, and the headlines by which returns are compared."""

from qis_workbook.authoring import Cell, Expr, Role, Sheet, StudyBuilder, Table
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.common.rules import check_coverage
from qis_workbook.studies.solvency2.capital.scr import Scr
from qis_workbook.studies.solvency2.context import Context


def overview(study: StudyBuilder, sheet: Sheet, context: Context, scr: Scr, mcr: Cell, limits: Table) -> None:
    coverage = sheet.table("coverage", "Coverage", ref="Dir. 100, 128")
    _make_up(study, sheet, context, scr)
    study.headline(mcr, "MCR")
    for name, requirement, eligible, label in (
        ("scr", scr.figures["total"], "eligible", "Eligible own funds"),
        ("mcr", mcr, "eligible_mcr", "Own funds eligible for the MCR"),
    ):
        row = coverage.row(name, name.upper())
        capital, covered = limits.row(eligible)["total"], limits.row(f"{name}_ratio")["total"]
        row.derived("requirement", "Requirement", requirement)
        row.derived("own_funds", "Eligible own funds", capital)
        row.derived("surplus", "Surplus", capital - requirement)
        row.result("ratio", "Ratio", covered)
        check_coverage(study, capital, [requirement])
        study.headline(capital, label)
        study.headline_ratio(covered, f"{name.upper()} ratio", of=capital, to=requirement, coverage=True)


def _make_up(study: StudyBuilder, sheet: Sheet, context: Context, scr: Scr) -> None:
    """The steps of the waterfall. A deduction is positive here, as in the impact studies."""
    table = sheet.table("overview", "Solvency capital requirement", ref="Dir. 103")
    figures = scr.figures

    def shown(name: str, label: str, cell: Cell, role: Role = Role.MODULE) -> None:
        (table.result if role is Role.TOTAL else table.derived)(name, label, cell)
        study.headline(cell, label, role)

    def deducted(name: str, label: str, effect: Expr) -> None:
        cell = table.derived(name, f"Less: {label}", context.unless_quarter(-effect), key=f"scr.{name}")
        study.headline(cell, label.capitalize(), Role.DEDUCTION)

    for name, label in MODULES.items():
        shown(name, label, scr.gross[name])
    deducted("diversification", "diversification", scr.gross["diversified"])
    shown("intangible", "Intangible asset risk", scr.gross["intangible"])
    shown("basic", "Basic SCR", scr.gross["basic"], Role.TOTAL)
    shown("operational", "Operational risk", figures["operational"])
    absorbed = figures["absorbed_by_provisions"] + figures["absorbed_by_taxes"]
    deducted("adjustment", "absorbed by bonuses and deferred taxes", absorbed)
    label = "Ring-fencing, pensions and add-ons"
    further = figures["ring_fencing"] + figures["occupational_pensions"] + figures["add_on"]
    study.headline(
        table.derived("further", label, context.unless_quarter(further), key="scr.further"),
        label,
        Role.MODULE,
    )
    shown("total", "SCR", figures["total"], Role.TOTAL)
    sheet.chart("Make-up of the SCR", table)
