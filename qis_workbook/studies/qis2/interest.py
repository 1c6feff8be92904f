"""II.4: interest rate risk (¶22-26)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    NUMBER,
    RATE,
    RATIO,
    YEARS,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    agrees,
    any_given,
    band,
    choice,
    given,
    loss,
    minimum,
    nonzero,
    where,
)
from qis_workbook.studies.common.rules import STAND_IN, TOTALS_AGREE, USUAL_SIGN
from qis_workbook.studies.qis2.modules import ASSUMED, DOCUMENTED, RECALLED

SIDES = {"assets": "Fixed income assets", "liabilities": "Liabilities"}
WAYS = ("up", "down")
BUCKETS = {f"d{n}": f"Duration bucket {n}" for n in range(1, 6)}

_STRESSED_DURATION = NUMBER.shown_to(4)
_METHOD = choice("exact", "approximation 5.47", "approximation 5.48")


@dataclass(frozen=True)
class Interest:
    factor: Cell
    scenario: Cell
    placeholder: Expr
    mcr: Cell
    values: dict[str, Cell]


def interest_risk(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Interest:
    inputs = _inputs(sheet)
    durations = _stressed_durations(
        sheet, "market", "Interest rate risk: stressed durations", "§5.43-48", RECALLED
    )
    changes = _factor_changes(study, durations, inputs, p, "market")

    results = sheet.table(
        "market.interest.results", "Interest rate risk", prefix="market.interest", status=DOCUMENTED
    )
    results.input("method", "Factor method used", _METHOD, ref="§5.47-48")
    factor = results.result("factor", "Factor-based charge", _worst(results, changes), ref="¶23")
    scenario, has_scenario = _scenario(study, inputs, results)

    mcr_durations = _stressed_durations(
        sheet, "mcr", "Interest rate risk for the MCR: stressed durations", "§7.21", ASSUMED
    )
    mcr_changes = _factor_changes(study, mcr_durations, inputs, p, "mcr")
    mcr_results = sheet.table(
        "mcr.interest.results", "Interest rate risk for the MCR", prefix="mcr.interest", ref="¶26"
    )
    mcr = mcr_results.result(
        "factor", "Factor-based charge", _worst(mcr_results, mcr_changes), status=ASSUMED
    )

    values = {side: inputs.row(side)["value"] for side in SIDES}
    for side, value in values.items():
        stated = [
            table.row(side)[f"stressed_duration_{way}"]
            for table in (durations, mcr_durations)
            for way in WAYS
        ]
        for name in ("modified_duration", "rate"):
            study.require(inputs.row(side)[name], because=value, unless=given(*stated))
    has_values, first = (
        nonzero(values["assets"]) | nonzero(values["liabilities"]),
        inputs.row("assets")["change_up"],
    )
    study.check(
        STAND_IN,
        has_scenario,
        at=first,
        when=has_values,
        detail="The factor-based charge stands in for the scenario.",
    )
    detail = "Without market values, the MCR has no interest rate risk."
    study.check(STAND_IN, has_values, at=values["assets"], when=scenario > 0, detail=detail)
    return Interest(factor, scenario, where(has_scenario, scenario, factor), mcr, values)


def _inputs(sheet: Sheet) -> Table:
    note = "Give the change in value of each side, or else only the total change in net asset value (ΔNAV)."
    table = sheet.table(
        "market.interest", "Interest rate risk: portfolio and stress scenario", ref="¶25", note=note
    )
    for side, label in SIDES.items():
        row = table.row(side, label)
        value = row.input("value", "Market value", AMOUNT)
        duration = row.input("modified_duration", "Modified duration", YEARS)
        row.input("rate", "Interest rate at that duration", RATE)
        row.derived("sensitivity", "Value × duration", value * duration)
        for way in WAYS:
            row.input(f"change_{way}", f"Stress scenario, {way}", MONEY, ref="§5.49")
    totals = table.row("total", "Total: ΔNAV")
    up, _ = (
        totals.input(f"change_{way}", "", MONEY, key=f"market.interest.nav_change_{way}") for way in WAYS
    )
    table.pin(up, "H12")
    return table


def _stressed_durations(sheet: Sheet, owner: str, title: str, ref: str, status: Status) -> Table:
    note = (
        "A stressed duration is the share of its value that a side loses: normally positive for up, and "
        "negative for down. A blank one is modified duration × rate × shock."
    )
    table = sheet.table(
        f"{owner}.interest.durations", title, prefix=f"{owner}.interest", ref=ref, status=status, note=note
    )
    for side, label in SIDES.items():
        for way in WAYS:
            table.row(side, label).input(
                f"stressed_duration_{way}", f"Stressed duration, {way}", _STRESSED_DURATION
            )
    return table


def _factor_changes(
    study: StudyBuilder, table: Table, inputs: Table, p: Parameters, owner: str
) -> dict[str, Expr]:
    """ΔNAV for each way, under the shocks of the SCR (`market`) or of the MCR (`mcr`)."""
    limits = list(p.series("market.interest.bucket_limit", dict(list(BUCKETS.items())[:-1])).values())
    changes = {}
    for way in WAYS:
        shocks = list(p.series(f"{owner}.interest.shock_{way}", BUCKETS).values())
        losses = {}
        for side in SIDES:
            row, portfolio = table.row(side), inputs.row(side)
            duration, stated = portfolio["modified_duration"], row[f"stressed_duration_{way}"]
            shock = row.derived(
                f"shock_{way}", f"Shock to the rate, {way}", band(duration, limits, shocks), RATIO
            )
            losses[side] = portfolio["value"] * row.default(stated, duration * portfolio["rate"] * shock)
            study.check(USUAL_SIGN, stated >= 0 if way == "up" else stated <= 0, at=stated)
        changes[way] = losses["liabilities"] - losses["assets"]
    return changes


def _worst(table: Table, changes: dict[str, Expr]) -> Expr:
    cells = [
        table.derived(f"factor_{way}", f"Factor-based ΔNAV, {way}", change, status=RECALLED)
        for way, change in changes.items()
    ]
    return loss(minimum(*cells))


def _scenario(study: StudyBuilder, inputs: Table, results: Table) -> tuple[Cell, Expr]:
    """The scenario-based charge, and whether any scenario is given."""
    changes = []
    for way, other_way in (WAYS, WAYS[::-1]):
        assets, liabilities, stated = inputs.down(f"change_{way}")
        has_sides = any_given([assets, liabilities])
        change = where(has_sides, assets - liabilities, stated)
        changes.append(
            results.derived(f"nav_change_{way}.used", f"Scenario-based ΔNAV, {way}", change, ref="¶25")
        )
        study.check(
            TOTALS_AGREE, agrees(stated, assets - liabilities), at=stated, when=given(stated) & has_sides
        )
        for side in (assets, liabilities):
            study.check(USUAL_SIGN, side <= 0 if way == "up" else side >= 0, at=side)
        has_way, has_other = (any_given(inputs.down(f"change_{name}")) for name in (way, other_way))
        study.check(
            STAND_IN, has_way, at=assets, when=has_other, detail=f"Only the scenario {other_way} is given."
        )
    charge = results.result("scenario", "Scenario-based charge", loss(minimum(*changes)), ref="¶23")
    return charge, any_given([*inputs.down("change_up"), *inputs.down("change_down")])
