"""II.3: the own funds of each undertaking that are not available to the rest of the group."""

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    SHARE,
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    Sheet,
    Status,
    StudyBuilder,
    at_most,
    given,
    maximum,
    minimum,
    one_of,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.qis5_group.entities import APPLIES_TO_KIND, CONSOLIDATED, Entities

DIVERSIFIES = Rule(
    "group.diversification",
    Severity.WARNING,
    "SCR* is usually below the sum of the solo SCRs that it consolidates. Check that II.1 lists every "
    "undertaking: the floor and deduction and aggregation rest on that list.",
)

# What cannot be transferred, under the tier that it belongs to.
_RESTRICTED = {
    "tier1_unrestricted": "With-profit and ring-fenced surplus; held back by non-EEA rules",
    "tier1_restricted": "Hybrid capital in tier 1",
    "tier2_basic": "Hybrid capital and subordinated debt in tier 2",
    "tier2_ancillary": "Ancillary own funds",
    "tier3": "Deferred tax assets and other tier 3",
}


def non_available_funds(
    study: StudyBuilder, sheet: Sheet, entities: Entities, insurance_scr: Cell, absorbed: Cell
) -> dict[str, Expr]:
    """Returns the deduction from each tier. Such items count up to their owner's part of SCR*."""
    summary = sheet.table("availability", "Diversification among the consolidated insurers")
    solo = total(entities.of_kind(kind, entities.table.down("scr")) for kind in CONSOLIDATED)
    undiversified = summary.derived("solo_scrs", "Sum of their solo SCRs, in full", solo)
    summary.derived("diversification", "Diversification benefit within SCR*", undiversified - insurance_scr)
    # One dominant undertaking leaves little to diversify, and consolidating can cost it some absorption.
    is_clearly_larger = insurance_scr > 1.05 * undiversified + 0.5 * absorbed
    study.check(DIVERSIFIES, at_most(insurance_scr, undiversified), at=insurance_scr, when=is_clearly_larger)
    scale = minimum(1, insurance_scr / undiversified)
    kept = summary.derived(
        "scale", "Part of each solo SCR that remains", scale, RATIO, status=Status.RECALLED
    )

    note = "In full, not the group's share. Leave out hybrid capital that the parent issued or guarantees."
    items = entities.further_table(sheet, "availability.items", "Own funds that cannot be transferred", note)
    workings = entities.further_table(
        sheet, "availability.workings", "What is not available", status=Status.RECALLED
    )
    for code, entity in entities.rows():
        amounts = [
            items.row(code).input(f"restricted.{tier}", label, AMOUNT) for tier, label in _RESTRICTED.items()
        ]
        restricted = _workings(workings.row(code), entity, total(amounts), kept)
        is_consolidated = one_of(entity["kind"], *CONSOLIDATED)
        study.check(APPLIES_TO_KIND, is_consolidated, at=restricted, when=restricted > 0)

    lost = workings.down("unavailable_share")
    deductions = {tier: sum_of_products(lost, items.down(f"restricted.{tier}")) for tier in _RESTRICTED}
    minorities = summary.derived(
        "minority", "Minority interests that are not available", total(workings.down("minority"))
    )
    deductions["tier1_unrestricted"] += minorities
    return deductions


def _workings(row: Line, entity: Line, amount: Expr, kept: Cell) -> Cell:
    is_consolidated = one_of(entity["kind"], *CONSOLIDATED)
    restricted = row.derived("restricted", "Cannot be transferred", amount)
    part = row.derived("contribution", "Part of SCR*", where(is_consolidated, kept * entity["scr"], 0))
    excess = row.derived(
        "unavailable", "Not available", where(is_consolidated, maximum(0, restricted - part), 0)
    )
    row.derived("unavailable_share", "As a share of the items", excess / restricted, SHARE)
    surplus = maximum(0, entity["own_funds"] - part - excess)
    minority = where(is_consolidated & given(entity["share"]), (1 - entity["share"]) * surplus, 0)
    row.derived("minority", "Minorities' share of the remaining surplus", minority, status=Status.ASSUMED)
    return restricted
