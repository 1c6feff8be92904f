"""IV.8: non-life underwriting risk (SCR.9)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    loss,
    maximum,
    minimum,
    sqrt,
    sum_of_squares,
)
from qis_workbook.studies.common.labels import NON_PROPORTIONAL_LINES
from qis_workbook.studies.common.rules import USUAL_SIGN
from qis_workbook.studies.qis5.charges import ASSUMED, RECALLED, Charge, combine, unabsorbed
from qis_workbook.studies.qis5.life import LAPSES
from qis_workbook.studies.qis5.premium_reserve import Business, premium_and_reserve_risk

SHORT_TERM_RISKS = {"premium_reserve": "Premium and reserve", "lapse": "Lapse"}

_RISKS = SHORT_TERM_RISKS | {"cat": "Catastrophe"}
_SCENARIOS = {
    "windstorm": "Windstorm",
    "flood": "Flood",
    "earthquake": "Earthquake",
    "hail": "Hail",
    "subsidence": "Subsidence",
    "fire": "Fire",
    "motor": "Motor",
    "marine": "Marine",
    "aviation": "Aviation",
    "liability": "Liability",
    "credit": "Credit and suretyship",
    "terrorism": "Terrorism",
}
_EVENTS = {
    "storm": "Storm",
    "flood": "Flood",
    "earthquake": "Earthquake",
    "hail": "Hail",
    "fire": "Major fire or explosion",
    "marine": "Marine, aviation and transport disaster",
    "motor_liability": "Motor liability disaster",
    "liability": "Third-party liability disaster",
    "credit": "Credit",
    "miscellaneous": "Miscellaneous",
} | NON_PROPORTIONAL_LINES


def nonlife_risk(
    study: StudyBuilder, sheet: Sheet, p: Parameters, business: Business
) -> tuple[Charge, Table]:
    """Returns the charge, and the table of volumes."""
    summary = sheet.table("nonlife", "Non-life underwriting risk", ref="SCR.9")
    premium_reserve, volumes = premium_and_reserve_risk(study, sheet, p, business)
    charges = {
        "premium_reserve": premium_reserve,
        "lapse": lapse_risk(study, sheet, "nonlife"),
        "cat": _catastrophe(sheet, p),
    }
    matrix = p.matrix("nonlife.correlation", _RISKS)
    return combine(summary, matrix, {name: unabsorbed(cell) for name, cell in charges.items()}), volumes


def lapse_risk(study: StudyBuilder, sheet: Sheet, prefix: str) -> Cell:
    note = "Only where the provisions take credit for future premiums. A loss is negative."
    table = sheet.table(f"{prefix}.lapse", "Lapse risk", ref="SCR.9", note=note)
    changes = [
        table.input(f"{way}.nav_change", f"ΔNAV: {label.strip().lower()}", MONEY)
        for way, label in LAPSES.items()
    ]
    worst = minimum(*changes)
    detail = "No scenario shows a loss. A loss is negative."
    study.check(USUAL_SIGN, worst < 0, at=changes[-1], when=maximum(*changes) > 0, detail=detail)
    return table.result("loss", "The worst of the three", loss(worst))


def _catastrophe(sheet: Sheet, p: Parameters) -> Cell:
    results = sheet.table("nonlife.cat", "Catastrophe risk", ref="SCR.9", status=RECALLED)
    note = "For direct business in the EEA. Work each loss out from the specification's tables."
    scenarios = sheet.table(
        "nonlife.cat.scenario", "Method 1: standardised scenarios", ref="SCR.9", note=note
    )
    losses = [
        scenarios.row(name, label).input("loss", "Loss, net of reinsurance", AMOUNT)
        for name, label in _SCENARIOS.items()
    ]
    methods = (
        results.derived(
            "method1", "Method 1: the scenarios, as independent", sqrt(sum_of_squares(losses)), status=ASSUMED
        ),
        _by_factors(sheet, p, results),
    )
    return results.result("loss", "Both methods, as independent", sqrt(sum_of_squares(methods)))


def _by_factors(sheet: Sheet, p: Parameters, results: Table) -> Cell:
    note = "For the business that method 1 does not cover."
    table = sheet.table("nonlife.cat.event", "Method 2: factors", ref="SCR.9", status=RECALLED, note=note)
    factors, losses = p.series("nonlife.cat.factor", _EVENTS), {}
    for name, label in _EVENTS.items():
        row = table.row(name, label)
        premium = row.input("premium", "Gross written premium exposed", AMOUNT)
        losses[name] = row.derived("loss", "Loss", row.derived("factor", "Factor", factors[name]) * premium)

    perils = sqrt(sum_of_squares(losses.pop(name) for name in ("storm", "flood", "earthquake", "fire")))
    results.row("method2", "Method 2: the events, as independent")
    groups = [
        results.derived("property", "  Property events together", perils + losses.pop("np_property")),
        results.derived("marine", "  Marine events together", losses.pop("marine") + losses.pop("np_marine")),
    ]
    return results.derived("method2", "", sqrt(sum_of_squares([*groups, *losses.values()])))
