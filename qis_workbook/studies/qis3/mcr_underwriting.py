"""II.2: underwriting risk in the MCR."""

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    NUMBER,
    Cell,
    given,
    maximum,
    sqrt,
    sum_of_squares,
    total,
)
from qis_workbook.studies.common.rules import NOT_ZERO
from qis_workbook.studies.qis3.context import ASSUMED, LINES, RECALLED, Context
from qis_workbook.studies.qis3.life import LifeRisk
from qis_workbook.studies.qis3.nonlife import NonlifeRisk

_NONLIFE_VOLUMES = {
    "premium": ("Premiums written last year", "written_last"),
    "reserve": ("Claims provisions", "reserve_volume"),
}


def life_mcr(qis3: Context, life: LifeRisk) -> Cell:
    p = qis3.p
    table = qis3.sheets.mcr.table(
        "mcr.life.parts", "Life underwriting risk", prefix="mcr.life", status=RECALLED
    )
    at_risk = table.derived("capital_at_risk", "Capital at risk, from sheet IV.3", life.capital_at_risk)
    annuities = table.input("longevity_provisions", "Net provisions for policies with longevity risk", AMOUNT)
    expenses = table.input(
        "linked_expenses", "Last year's net administrative expenses of linked business", AMOUNT
    )
    biometric = [
        table.derived("mortality", "Mortality risk", p["mcr.life.mortality_factor"] * at_risk),
        table.derived("longevity", "Longevity risk", p["mcr.life.longevity_factor"] * annuities),
    ]
    linked = table.derived("linked", "Linked business", p["mcr.life.expense_factor"] * expenses)
    return table.result(
        "total", "MCR for life underwriting risk", sqrt(sum_of_squares(biometric)) + linked, key="mcr.life"
    )


def health_mcr(qis3: Context) -> Cell:
    study, p = qis3.study, qis3.p
    table = qis3.sheets.mcr.table(
        "mcr.health.parts", "Health underwriting risk", prefix="mcr.health", status=RECALLED
    )
    persons = table.input("persons", "Persons insured", COUNT)
    benefits = table.input("benefits", "Benefits of the accounting year", AMOUNT)
    expenses = table.input("expenses", "Expenses of the accounting year", AMOUNT)
    study.require(persons, because=[benefits, expenses])
    study.check(NOT_ZERO, persons > 0, at=persons, when=given(persons) & (benefits + expenses > 0))
    charge = p["mcr.health.multiple"] * p["mcr.health.variation"] / sqrt(persons) * (benefits + expenses)
    return table.result("total", "MCR for health underwriting risk", charge, key="mcr.health")


def nonlife_mcr(qis3: Context, nonlife: NonlifeRisk) -> Cell:
    p, sheet = qis3.p, qis3.sheets.mcr
    table = sheet.table("mcr.nonlife.lines", "Non-life lines, net, from sheet IV.5", status=ASSUMED)
    parts = sheet.table(
        "mcr.nonlife.parts", "Non-life underwriting risk", prefix="mcr.nonlife", status=RECALLED
    )
    for risk, (label, source) in _NONLIFE_VOLUMES.items():
        for name, factor in p.series(f"mcr.nonlife.{risk}_factor", LINES).items():
            row = table.row(name, LINES[name])
            volume = row.derived(risk, label, nonlife.volumes.row(name)[source])
            row.derived(f"{risk}_charge", "Factor × volume", factor * volume)
        volumes, column = table.down(risk), parts.column(risk, label)
        concentration = sum_of_squares(volumes) / total(volumes) ** 2
        index = column.derived("herfindahl", "Herfindahl index H", concentration, NUMBER.shown_to(4))
        scale = column.derived(
            "scale",
            "√H, or its floor",
            maximum(sqrt(index), p["mcr.nonlife.least_scale"]),
            NUMBER.shown_to(4),
        )
        column.derived("charge", "Charge", scale * total(table.down(f"{risk}_charge")))
    both = total(parts.column(risk)["charge"] for risk in _NONLIFE_VOLUMES)
    return parts.column("total", "Together").result("charge", "", both, key="mcr.nonlife")
