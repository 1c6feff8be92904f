"""I.2: own funds against the requirements, with Solvency I beside them."""

from qis_workbook.authoring import AMOUNT, MONEY, RATIO, Cell, Line, Sheet, StudyBuilder, ratio
from qis_workbook.studies.common.rules import check_coverage


def coverage(
    study: StudyBuilder, sheet: Sheet, scr: Cell, mcr: Cell, plain: Line, grandfathered: Line
) -> None:
    table = sheet.table("coverage", "Coverage", ref="OF.1")
    study.headline(mcr, "MCR")
    for name, requirement, eligible, label in (
        ("scr", scr, "eligible", "Eligible own funds"),
        ("mcr", mcr, "eligible_mcr", "Own funds eligible for the MCR"),
    ):
        row, capital = table.row(name, name.upper()), plain[eligible]
        row.derived("requirement", "Requirement", requirement)
        row.derived("own_funds", "Eligible own funds", capital)
        row.derived("surplus", "Surplus", capital - requirement)
        covered = row.result("ratio", "Ratio", ratio(capital, requirement), RATIO, key=f"{name}.ratio")
        row.derived(
            "grandfathered_ratio",
            "Ratio with grandfathering",
            ratio(grandfathered[eligible], requirement),
            RATIO,
        )
        check_coverage(study, capital, [requirement])
        study.headline(capital, label)
        study.headline_ratio(covered, f"{name.upper()} ratio", of=capital, to=requirement, coverage=True)


def solvency1(sheet: Sheet) -> None:
    """The current position, as reported to the supervisor."""
    table = sheet.table("solvency1", "Solvency I, for comparison")
    required = table.input("required", "Required solvency margin", AMOUNT)
    available = table.input("available", "Available solvency margin", MONEY)
    table.result("ratio", "Available / required", ratio(available, required), RATIO)
