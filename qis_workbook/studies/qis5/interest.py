"""Interest rate risk (SCR.5.5)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATE,
    RATIO,
    YEARS,
    Cell,
    Expr,
    Line,
    Sheet,
    StudyBuilder,
    given,
    nonzero,
)
from qis_workbook.studies.common.rules import STAND_IN, USUAL_SIGN
from qis_workbook.studies.qis5.charges import ASSUMED, Charge, scenario, scenario_table
from qis_workbook.studies.qis5.curves import WAYS, Shocks

_SIDES = {"assets": "Assets", "liabilities": "Liabilities"}


def interest_risk(study: StudyBuilder, sheet: Sheet, shocks: Shocks) -> dict[str, Charge]:
    """Returns `interest_up` and `interest_down`."""
    table = scenario_table(sheet, "market.interest.scenarios", "Interest rate risk", "market", "SCR.5.5")
    note = "A rough stand-in for the scenarios. The shocked term structures to revalue with are on I.4."
    sides = sheet.table("market.interest", "Interest rate risk by duration", status=ASSUMED, note=note)
    assets, liabilities = (_side(study, sides.row(name, label), shocks) for name, label in _SIDES.items())

    charges = {}
    for way, label in WAYS.items():
        row = table.row(f"interest_{way}", label)
        formula = liabilities[f"change_{way}"] - assets[f"change_{way}"]
        charges[f"interest_{way}"] = scenario(study, row, formula, status=ASSUMED, may_gain=True)
    has_values = nonzero(assets["value"]) | nonzero(liabilities["value"])
    up, down = table.down("nav_change")
    _check_scenarios(study, up, down, has_values)
    return charges


def _side(study: StudyBuilder, row: Line, shocks: Shocks) -> Line:
    value = row.input("value", "Value that depends on interest rates", AMOUNT)
    duration = row.input("duration", "Modified duration", YEARS)
    rate = row.input("rate", "Spot rate at that duration", RATE)
    study.require(duration, because=value)
    study.require(rate, because=value)
    for way in WAYS:
        shock = row.derived(f"shock_{way}", f"Relative shock {way}", shocks.at(way, duration), RATIO)
        shocked = row.derived(f"rate_{way}", f"Rate {way}", shocks.applied(way, rate, shock), RATE)
        row.derived(f"change_{way}", f"Change in value, {way}", value * duration * (rate - shocked))
    return row


def _check_scenarios(study: StudyBuilder, up: Cell, down: Cell, has_values: Expr) -> None:
    for change, other in ((up, down), (down, up)):
        detail = "Without it, this scenario's charge comes from the durations, or is 0."
        study.check(STAND_IN, given(change), at=change, when=has_values | given(other), detail=detail)
    detail = "Both scenarios show a gain. A loss is negative."
    study.check(USUAL_SIGN, (up <= 0) | (down <= 0), at=up, detail=detail)
