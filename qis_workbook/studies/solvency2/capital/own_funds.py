"""V.5: how much of each tier counts against the SCR and the MCR: the lower part of S.23.01 (Art. 82)."""

from typing import NamedTuple

from qis_workbook.authoring import (
    RATIO,
    Cell,
    Expr,
    Line,
    Parameters,
    StudyBuilder,
    Table,
    maximum,
    minimum,
    ratio,
    total,
    where,
)
from qis_workbook.studies.solvency2.capital.own_fund_items import (
    RESTRICTED,
    TIER2,
    TIER3,
    TIER_CODES,
    UNRESTRICTED,
    add_across,
    ancillary_own_funds,
    basic_items,
    basic_own_funds,
    tiered_table,
)
from qis_workbook.studies.solvency2.capital.restrictions import deducted_participations
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.sheets import ClosingSheets
from qis_workbook.studies.solvency2.templates import code_table

_ROWS = {
    "available": ("R0500", "Available to meet the SCR"),
    "available_mcr": ("R0510", "Available to meet the MCR"),
    "eligible": ("R0540", "Eligible to meet the SCR"),
    "eligible_mcr": ("R0550", "Eligible to meet the MCR"),
    "scr": ("R0580", "SCR"),
    "mcr": ("R0600", "MCR"),
    "scr_ratio": ("R0620", "Eligible own funds / SCR"),
    "mcr_ratio": ("R0640", "Eligible own funds / MCR"),
}


class OwnFunds(NamedTuple):
    items: Table
    limits: Table
    """Its column `total` has the eligible amounts and the ratios."""


def own_funds(
    study: StudyBuilder,
    sheets: ClosingSheets,
    p: Parameters,
    context: Context,
    ring_fenced: Cell,
    scr: Cell,
    mcr: Cell,
) -> OwnFunds:
    items = basic_items(study, sheets.own_funds, context.balance, ring_fenced)
    # Art. 68 measures against the items that Art. 69 lists, which leaves out those approved one by one.
    listed = total(cell for cell in items.down(UNRESTRICTED) if cell.row.code != "other")
    basic = basic_own_funds(
        study, items, deducted_participations(study, sheets.restrictions, p, listed, context)
    )
    ancillary = ancillary_own_funds(study, sheets.own_funds)

    note = "Restricted tier 1 beyond its limit counts as tier 2."
    table = tiered_table(sheets.own_funds, "capital", "Available and eligible own funds", "Art. 82", note)
    rows = {name: table.row(name, label) for name, (_, label) in _ROWS.items()}
    _available(rows["available"], rows["available_mcr"], basic, ancillary)
    scr, mcr = rows["scr"].derived("total", "", scr), rows["mcr"].derived("total", "", mcr)
    _eligible_for_scr(rows["eligible"], p, rows["available"], maximum(0, scr))
    _eligible_for_mcr(rows["eligible_mcr"], p, rows["available_mcr"], mcr)
    for name, eligible, requirement in (("scr", "eligible", scr), ("mcr", "eligible_mcr", mcr)):
        covering = add_across(rows[eligible], f"capital.{eligible}")
        covering.is_result = True
        rows[f"{name}_ratio"].result("total", "", ratio(covering, requirement), RATIO, key=f"{name}.ratio")
    code_table(study, table, "S.23.01", {name: code for name, (code, _) in _ROWS.items()}, TIER_CODES)
    return OwnFunds(items, table)


def _available(for_scr: Line, for_mcr: Line, basic: Line, ancillary: Line) -> None:
    for tier in (UNRESTRICTED, RESTRICTED):
        for_mcr.derived(tier, "", for_scr.derived(tier, "", basic[tier]))
    for_mcr.derived(TIER2, "", basic[TIER2])
    for_scr.derived(TIER2, "", basic[TIER2] + ancillary[TIER2])
    for_scr.derived(TIER3, "", basic[TIER3] + ancillary[TIER3], key="capital.tier3")
    add_across(for_scr)
    add_across(for_mcr)


def _eligible_for_scr(row: Line, p: Parameters, available: Line, scr: Expr) -> None:
    room = p["capital.lower_tiers_share"] * scr
    offered = _tier1_then_tier2(row, p, available, "capital.eligible_restricted")
    tier2 = row.derived(TIER2, "", minimum(offered, room), key="capital.eligible_tier2")
    tier3 = minimum(available[TIER3], p["capital.tier3_share"] * scr, room - tier2)
    row.derived(TIER3, "", tier3, key="capital.eligible_tier3")


def _eligible_for_mcr(row: Line, p: Parameters, available: Line, mcr: Cell) -> None:
    tier2 = minimum(_tier1_then_tier2(row, p, available), p["capital.mcr_tier2_share"] * mcr)
    row.derived(TIER2, "", tier2, key="capital.eligible_mcr_tier2")


def _tier1_then_tier2(row: Line, p: Parameters, available: Line, restricted_key: str | None = None) -> Expr:
    """Adds eligible tier 1 to a row, and returns tier 2 with the restricted items that overflow into it."""
    unrestricted, restricted = row.derived(UNRESTRICTED, "", available[UNRESTRICTED]), available[RESTRICTED]
    share = p["capital.restricted_share"]
    limited = where(
        share < 1, minimum(restricted, maximum(0, unrestricted) * share / (1 - share)), restricted
    )
    return available[TIER2] + restricted - row.derived(RESTRICTED, "", limited, key=restricted_key)
