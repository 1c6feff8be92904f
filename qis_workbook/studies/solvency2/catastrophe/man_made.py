"""Man-made catastrophes that strike one thing: Articles 128 to 132."""

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    SHARE,
    TEXT,
    YES_NO,
    Line,
    Status,
    first_given,
    given,
    maximum,
    minimum,
    sqrt,
    total,
    where,
)
from qis_workbook.studies.solvency2.catastrophe.liability import credit, liability
from qis_workbook.studies.solvency2.catastrophe.losses import (
    TEMPLATE,
    Page,
    as_independent,
    brought_together,
    mitigated,
)
from qis_workbook.studies.solvency2.catastrophe.rules import check_fire, check_marine, check_motor
from qis_workbook.studies.solvency2.law import Change

MAN_MADE = {
    "motor": "Motor vehicle liability",
    "marine": "Marine",
    "aviation": "Aviation",
    "fire": "Fire",
    "liability": "Liability",
    "credit": "Credit and suretyship",
}
_VESSEL = {"hull": "Hull", "liability": "Liability", "pollution": "Oil pollution"}
_PLATFORM = {
    "property": "Property damage",
    "wreckage": "Removal of wreckage",
    "income": "Loss of production income",
    "well": "Securing the well",
    "liability": "Liability",
}
_AIRCRAFT = {"hull": "Hull", "liability": "Liability"}
_LARGEST = "Choose the one with the largest sum insured after reinsurance, and enter its gross sums."


def man_made_catastrophes(page: Page) -> dict[str, Line]:
    motor = _motor(page)
    vessel = _largest(page, "marine.vessel", "Collision of a vessel", "Art. 130(2)", _VESSEL)
    platform = _largest(page, "marine.platform", "Explosion of a platform", "Art. 130(3)", _PLATFORM)
    marine = _marine(page, vessel, platform)
    aviation = _largest(page, "aviation", "Aviation", "Art. 131", _AIRCRAFT)
    page.code(aviation.table, "R2500", "C0790")
    check_marine(page, vessel, platform, aviation)
    return dict(
        zip(MAN_MADE, (motor, marine, aviation, _fire(page), liability(page), credit(page)), strict=True)
    )


def _motor(page: Page) -> Line:
    is_indexed = Change.EURO_AMOUNTS in page.context.law
    limit = "EUR 32.4 million" if is_indexed else "EUR 24 million"
    note = (
        "Count a proportionally reinsured vehicle by the share accepted. Without vehicles there is no loss."
    )
    row = page.single_row("nonlife.cat.motor", MAN_MADE["motor"], "Art. 129", note)
    high = row.input("high_limit_vehicles", f"Vehicles with a limit above {limit}", COUNT)
    low = row.input("low_limit_vehicles", "Other vehicles", COUNT)
    p = page.p
    weight = p["catastrophe.motor.further_weight"]
    vehicles = high + weight * low + (1 - weight) * minimum(low, p["catastrophe.motor.fully_counted"])
    largest = maximum(p["catastrophe.motor.least_loss"], p["catastrophe.motor.unit_loss"] * sqrt(vehicles))
    loss = where(high + low > 0, largest, 0)
    table = None
    if is_indexed:
        note = (
            "The amended formula was not at hand. Work the loss out from the Official Journal, and enter it."
        )
        table = page.table("nonlife.cat.motor.amended", "Motor: the amended formula", "Art. 129", note)
        stand_in = table.derived(
            "stand_in", "Stand-in: the earlier formula, plus 35%", loss, status=Status.ASSUMED
        )
        entered = table.input("loss", "Gross loss under the amended article", AMOUNT)
        page.study.proviso(stand_in, when=~given(entered) & (high + low > 0))
        loss = first_given(entered, otherwise=stand_in)
    page.code(mitigated(row, loss).table, "R2100", "C0520")
    check_motor(page, row, table)
    return row


def _largest(page: Page, name: str, title: str, ref: str, covers: dict[str, str]) -> Line:
    row = page.single_row(f"nonlife.cat.{name}", title, ref, _LARGEST)
    return mitigated(row, total([row.input(cover, label, AMOUNT) for cover, label in covers.items()]))


def _marine(page: Page, vessel: Line, platform: Line) -> Line:
    for row, code, first_column in ((vessel, "R2200", "C0580"), (platform, "R2300", "C0660")):
        row.input("name", "Name", TEXT)
        page.code(row.table, code, first_column)
    least = "EUR 337,500" if Change.EURO_AMOUNTS in page.context.law else "EUR 250,000"
    small = vessel.input("small_vessels", f"Number of vessels under {least}, which are left out", COUNT)
    page.study.code(small, f"{TEMPLATE}.R2421.C0781")
    table = page.table("nonlife.cat.marine", MAN_MADE["marine"], "Art. 130(1)")
    whole = brought_together(table, [vessel, platform], as_independent([vessel, platform]))
    page.code(table, "R2400", "C0760")
    return whole


def _fire(page: Page) -> Line:
    key = "nonlife.cat.fire"
    note = f"The buildings within a radius of 200 metres. {_LARGEST}"
    row = page.single_row(key, MAN_MADE["fire"], "Art. 132", note)
    insured = row.input("sum_insured", "Sum insured of the largest concentration", AMOUNT)

    note = "Stands in while the sum insured above is blank. Amounts are net of reinsurance."
    table = page.table(f"{key}.simplified", "Fire: simplified calculation", "Art. 90c", note)
    exposures = [
        table.input(kind, f"Largest sum within 200 metres of one of the five largest {kind} risks", AMOUNT)
        for kind in ("industrial", "commercial", "residential")
    ]
    average = table.input("average", "Average sum insured of a dwelling", AMOUNT)
    share = table.input("market_share", "Highest share of a country's market for dwellings", SHARE)
    dwellings = page.p["catastrophe.fire.dwellings"] * maximum(share, page.p["catastrophe.fire.least_share"])
    largest = maximum(*exposures, dwellings * average)
    formula = table.result("formula", "Loss by formula", largest, status=Status.CORROBORATED)
    is_used = where(~given(insured) & (formula > 0), "yes", "no")
    page.study.code(table.derived("used", "Is it used?", is_used, YES_NO), f"{TEMPLATE}.R0001.C0001")

    mitigated(row, first_given(insured, otherwise=formula))
    page.code(
        row.table,
        "R2600",
        {"gross": "C0850", "mitigation": "C0860", "reinstatement": "C0870", "net": "C0880"},
    )
    check_fire(page, row, table)
    return row
