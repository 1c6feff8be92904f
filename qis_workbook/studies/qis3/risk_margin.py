"""III.4: the risk margin, by the cost of capital."""

from collections.abc import Mapping, Sequence

from qis_workbook.authoring import (
    AMOUNT,
    YEARS,
    Cell,
    agrees,
    any_given,
    given,
    total,
)
from qis_workbook.studies.common.cost_of_capital import projected_scrs
from qis_workbook.studies.common.rules import STAND_IN, TOTALS_SHOULD_AGREE
from qis_workbook.studies.qis3.context import ASSUMED, Context


def risk_margin(
    qis3: Context, segments: Mapping[str, Cell], spot_rates: Sequence[Cell]
) -> tuple[Cell, dict[str, Cell]]:
    """The margin, and its part for each segment. `segments` are their provisions without it."""
    study, sheet = qis3.study, qis3.sheets.risk_margin
    results = sheet.table("risk_margin", "Risk margin", ref="Slides")
    note = (
        "The margin is shared out in proportion to SCR × duration. That is exact if the duration is the "
        "segment's discounted projected SCRs, summed and divided by its SCR at the reporting date."
    )
    table = sheet.table("risk_margin.segment", "Allocation to the segments", status=ASSUMED, note=note)
    note = "Project the SCR for non-hedgeable risks. It is discounted with the first term structure on I.2."
    run_off = sheet.table("risk_margin.projection", "Run-off of the SCR, summed over the segments", note=note)

    projection = projected_scrs(study, run_off, qis3.p["risk_margin.cost_of_capital"], spot_rates)
    margin = results.result(
        "total", "Cost of capital × the discounted SCRs", projection.margin, status=ASSUMED
    )
    first = projection.scrs[0]
    for name, provisions in segments.items():
        row = table.row(name, provisions.row.label)
        scr = row.input("scr", "SCR at the reporting date", AMOUNT)
        duration = row.input("duration", "Duration of its run-off", YEARS)
        row.derived("weight", "SCR × duration", scr * duration)
        study.require(duration, because=scr)
    scrs, whole = table.down("scr"), table.total_row("scr", "weight")
    shares = {
        name: table.row(name).derived(
            "margin", "Risk margin", margin * (table.row(name)["weight"] / whole["weight"])
        )
        for name in segments
    }
    whole.result("margin", "", total(shares.values()))

    detail = "Without the segments' SCRs, the risk margin is in the total only."
    study.check(STAND_IN, any_given(scrs), at=scrs[0], when=margin > 0, detail=detail)
    study.check(
        TOTALS_SHOULD_AGREE, agrees(first, whole["scr"]), at=first, when=given(first) & any_given(scrs)
    )
    return margin, shares
