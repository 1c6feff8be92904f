"""Interest rate risk (SCR.5.5)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATE,
    RATIO,
    YEARS,
    Line,
    Sheet,
    StudyBuilder,
    given,
    nonzero,
)
from qis_workbook.studies.common.rules import STAND_IN, check_has_amount, expect_one_loss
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
    up, down = table.down("nav_change")
    expect_one_loss(study, up, down)
    for change in (up, down):
        detail = "Without it, this scenario's charge comes from the durations."
        has_values = nonzero(assets["value"]) | nonzero(liabilities["value"])
        study.check(STAND_IN, given(change), at=change, when=has_values, detail=detail)
    return charges


def _side(study: StudyBuilder, row: Line, shocks: Shocks) -> Line:
    value = row.input("value", "Value that depends on interest rates", AMOUNT)
    duration = row.input("duration", "Modified duration", YEARS)
    rate = row.input("rate", "Spot rate at that duration", RATE)
    study.require(duration, because=value)
    study.require(rate, because=value)
    check_has_amount(study, value, described_by=[duration])
    for way in WAYS:
        shock = row.derived(f"shock_{way}", f"Relative shock {way}", shocks.at(way, duration), RATIO)
        shocked = row.derived(f"rate_{way}", f"Rate {way}", shocks.applied(way, rate, shock), RATE)
        row.derived(f"change_{way}", f"Change in value, {way}", value * duration * (rate - shocked))
    return row
