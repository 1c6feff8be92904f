"""III.2: eligible capital by tier, and how far it covers the requirements."""

from qis_workbook.authoring import AMOUNT, RATIO, Cell, Line, at_most, maximum, minimum, ratio, total
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, STAND_IN, check_coverage
from qis_workbook.studies.qis3.context import ASSUMED, Context


def eligible_capital(qis3: Context, balance: Line, scr: Cell) -> Cell:
    sheet = qis3.sheets.capital
    note = "Tier 3 takes what does not meet the criteria of a higher tier."
    items = sheet.table("capital.items", "Capital by tier", prefix="capital", ref="Slides", note=note)
    tiers = []
    for number in (1, 2, 3):
        column = items.column(f"tier{number}", f"Tier {number}")
        if number == 1:
            column.derived(
                "net_assets", "Assets less technical provisions and other liabilities", balance["net_assets"]
            )
        column.input("subordinated", "Subordinated liabilities", AMOUNT)
        items.row("contingent", "Contingent capital")
        if number > 1:
            column.input("contingent", "", AMOUNT)
        tiers.append(
            column.result("total", "Total", total(column.cells.values()), key=f"capital.tier{number}")
        )
    debt = [cell for cell in items if cell.row.code == "subordinated"]
    detail = "Subordinated liabilities count as capital only if the QIS3 balance sheet has deducted them."
    qis3.study.check(
        PART_WITHIN_WHOLE, at_most(total(debt), balance["subordinated"]), at=debt[0], detail=detail
    )

    detail = "Tier 1 rests on the QIS3 balance sheet."
    qis3.study.check(STAND_IN, balance["assets"] > 0, at=balance["assets"], when=scr > 0, detail=detail)

    first, *lower = tiers
    table = sheet.table("capital", "Eligible capital", status=ASSUMED)
    shown = table.derived("core", "Tier 1", first)
    counted = table.derived(
        "lower_tiers", "Tiers 2 and 3, up to the amount of tier 1", minimum(total(lower), maximum(0, first))
    )
    return table.result("eligible", "Eligible capital", shown + counted)


def cover_requirements(qis3: Context, capital: Cell, scr: Cell, mcr: Cell) -> None:
    study = qis3.study
    study.headline(mcr, "MCR")
    study.headline(capital, "Eligible capital")
    table = qis3.sheets.scr.table("coverage", "Coverage by eligible capital")
    for name, requirement in {"scr": scr, "mcr": mcr}.items():
        row = table.row(name, name.upper())
        row.derived("capital", "Eligible capital", capital)
        row.derived("requirement", "Requirement", requirement)
        row.derived("surplus", "Surplus", capital - requirement, key=f"{name}.surplus")
        covered = row.result("ratio", "Ratio", ratio(capital, requirement), RATIO, key=f"{name}.ratio")
        study.headline_ratio(covered, f"Capital / {name.upper()}", of=capital, to=requirement, coverage=True)
    check_coverage(study, capital, [scr, mcr])
