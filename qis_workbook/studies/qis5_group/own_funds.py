"""II.3: consolidated own funds, in the five steps of the slides."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    at_most,
    maximum,
    minimum,
    total,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.qis5.tier_limits import TIERS, eligible_for_mcr, eligible_for_scr
from qis_workbook.studies.qis5_group.availability import non_available_funds
from qis_workbook.studies.qis5_group.entities import Entities

_BEST_TIER = "tier1_unrestricted"


def consolidated_funds(
    study: StudyBuilder, sheet: Sheet, p: Parameters, entities: Entities, scr: Table, floor: Cell
) -> Line:
    """Returns the table with `eligible` and `eligible_mcr`, which covers the floor."""
    note = "With minority interests and non-controlled participations, but without other financial sectors."
    steps = sheet.table("capital.step", "Consolidated own funds", prefix="capital", note=note)
    limits = sheet.table("capital", "Eligible own funds", ref="OF.1")
    sectoral = entities.of_kind("financial", entities.table.down("own_funds_share"))
    deductions = non_available_funds(study, sheet, entities, scr["insurance"], scr["adjustment"])
    tiers = _available(study, steps, deductions)

    financial = limits.derived("financial", "Own funds of other financial sectors", sectoral)
    within_limits = eligible_for_scr(limits, p, tiers, scr["total"] - scr["financial"])
    limits.result("eligible", "Eligible for the group SCR", within_limits + financial, status=Status.ASSUMED)
    for_floor = eligible_for_mcr(limits, p, floor, "floor")
    limits.result("eligible_mcr", "Eligible for the floor", for_floor + financial, status=Status.ASSUMED)

    return limits


def _available(study: StudyBuilder, table: Table, deductions: Mapping[str, Expr]) -> dict[str, Cell]:
    for name, label in TIERS.items():
        row = table.row(name, label)
        amount = row.input("consolidated", "Before eliminations", MONEY if name == _BEST_TIER else AMOUNT)
        internal = row.input("intra_group", "Less: created within the group, if still included", AMOUNT)
        unavailable = row.derived("unavailable", "Less: not available", deductions[name])
        row.derived("remainder", "Remainder", amount - internal - unavailable)
        if name != _BEST_TIER:
            study.check(PART_WITHIN_WHOLE, at_most(internal + unavailable, amount), at=amount)

    # A deduction that a lower tier cannot bear must not vanish: the best tier bears it.
    best, *lower = table.down("remainder")
    available = [best + total(minimum(0, cell) for cell in lower), *(maximum(0, cell) for cell in lower)]
    tiers = {
        name: table.row(name).result("available", "Available", amount, key=f"capital.{name}")
        for name, amount in zip(TIERS, available, strict=True)
    }
    table.total_row(*table.columns)
    return tiers
