"""What the impact studies make of all the cash flows of a recipe together."""

from collections.abc import Callable
from fnmatch import fnmatchcase

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import CashFlows, Inputs, InterestScenario, Stream, Target


def all_provisions(target: Target, flows: CashFlows, *estimates: str) -> list[Stream]:
    """The net cash flows; or none, if the return also has `estimates` that were typed in without any."""
    typed = [
        key
        for key, value in target.base.items()
        if value and any(fnmatchcase(key, pattern) for pattern in estimates) and not flows.is_derived(key)
    ]
    if typed and flows.net:
        target.note(f"Only best estimates follow from the cash flows, since {listed(typed, 3)} has none.")
    return [] if typed else flows.net


def interest(
    target: Target,
    flows: CashFlows,
    provisions: list[Stream],
    fill: Callable[[Target, InterestScenario], Inputs],
    table: str,
) -> Inputs:
    """The assets come from a table of cash flows, or stand in the return's `table` with a duration."""
    assets, stated = flows.stated("assets"), flows.stated("liabilities")
    has_assets = bool(assets) or f"{table}.assets.value" in target.base
    if not (assets or stated) and (
        not (has_assets and provisions)
        or target.has_own("interest risk of the liabilities", f"{table}.liabilities.*")
    ):
        return {}
    owed, _ = flows.liabilities(provisions)
    if not (has_assets and owed):
        side = "liabilities" if has_assets else "assets"
        target.refuse(
            f"The interest scenario has no {side}. Add their cash flows, or one row with an amount of 0."
        )
    return fill(target, flows.scenario({"assets": assets, "liabilities": owed}))
