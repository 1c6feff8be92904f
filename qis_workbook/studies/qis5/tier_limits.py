"""How much of each tier counts against the SCR and the MCR (OF.1), for undertakings and groups alike."""

from collections.abc import Mapping
from pathlib import Path

from qis_workbook.authoring import Cell, Expr, Line, Parameters, maximum, minimum, where

SHARED_PARAMETERS = Path(__file__).with_name("shared_parameters.toml")
TIERS = {
    "tier1_unrestricted": "Tier 1, unrestricted",
    "tier1_restricted": "Tier 1, restricted",
    "tier2_basic": "Tier 2, basic",
    "tier2_ancillary": "Tier 2, ancillary",
    "tier3": "Tier 3",
}


def eligible_for_scr(column: Line, p: Parameters, tiers: Mapping[str, Cell], scr: Expr) -> Expr:
    """Add the limited amounts to a column, and return their sum."""
    unrestricted, restricted = tiers["tier1_unrestricted"], tiers["tier1_restricted"]
    share = p["capital.restricted_share"]
    counted = where(
        share < 1, minimum(restricted, maximum(0, unrestricted) * share / (1 - share)), restricted
    )
    kept = column.derived("eligible_restricted", "Restricted tier 1 within its limit", counted)
    tier1 = column.derived("eligible_tier1", "Eligible tier 1", unrestricted + kept)
    basic = column.derived(
        "tier2_with_excess",
        "Basic tier 2, with the excess of tier 1",
        tiers["tier2_basic"] + restricted - kept,
    )

    room = p["capital.lower_tiers_share"] * maximum(0, scr)
    tier2 = column.derived(
        "eligible_tier2", "Tier 2 eligible for the SCR", minimum(basic + tiers["tier2_ancillary"], room)
    )
    limited = minimum(tiers["tier3"], p["capital.tier3_share"] * maximum(0, scr), room - tier2)
    return tier1 + tier2 + column.derived("eligible_tier3", "Tier 3 eligible for the SCR", limited)


def eligible_for_mcr(column: Line, p: Parameters, mcr: Expr, name: str = "MCR") -> Expr:
    """The same for the MCR, or a group's floor, in a column that `eligible_for_scr` has filled."""
    limited = minimum(column["tier2_with_excess"], p["capital.mcr_tier2_share"] * mcr)
    tier2 = column.derived("eligible_mcr_tier2", f"Tier 2 eligible for the {name}", limited)
    return column["eligible_tier1"] + tier2
