"""II.6: life underwriting risk (¶48-50)."""

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    MONEY,
    SHARE,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    aggregate,
    given,
    loss,
    sqrt,
    total,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.rules import NOT_ZERO, USUAL_SIGN
from qis_workbook.studies.qis2.modules import ASSUMED, RECALLED, Module, internal_model
from qis_workbook.studies.qis2.sheets import Sheets

BIOMETRIC = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "morbidity": "Morbidity",
    "disability": "Disability",
}
RISKS = BIOMETRIC | {"lapse": "Lapse", "expense": "Expense"}

_REFERENCES = {
    "mortality": "§5.81-91",
    "longevity": "§5.92-101",
    "morbidity": "§5.102-111",
    "disability": "§5.112-121",
    "lapse": "§5.122-126",
    "expense": "§5.127-131",
}


def life_risk(study: StudyBuilder, sheets: Sheets, p: Parameters) -> Module:
    sheet, matrix = sheets.life, p.matrix("life.correlation", RISKS)
    results = sheet.table(
        "life.results", "Life underwriting risk", prefix="life", ref="§5.79", status=RECALLED
    )
    volumes = _volumes(study, sheet)

    factors = sheet.table("life.factors", "Factor-based charges", prefix="life", status=RECALLED)
    charges = _factor_charges(factors, volumes, p, "life")
    scenarios = _scenario_charges(study, sheet, factors)
    workings = sheet.table("life.aggregation", "Aggregation", ref="§5.79", status=RECALLED)
    by_factor = aggregation(workings, matrix, charges, "factor", "Factor-based")
    by_scenario = aggregation(workings, matrix, scenarios, "scenario", "Scenario-based")
    scr = results.result("scr", "SCR for life underwriting risk: factor-based", by_factor, key="scr.life")
    alternative = results.derived(
        "alternative", "Alternative: scenario-based; a blank scenario is 0", by_scenario
    )

    combined = sheet.table("life.combined", "Additional information: three combined scenarios", ref="§A.33")
    for number in (1, 2, 3):
        combined.input(f"s{number}", f"Result of combined scenario {number}", MONEY)

    minimum = sheets.mcr.table(
        "mcr.life.factors", "Life underwriting risk", prefix="mcr.life", status=ASSUMED
    )
    mcr_charges = _factor_charges(minimum, volumes, p, "mcr.life")
    mcr_total = aggregate(matrix, mcr_charges, minimum.column("correlated", "Σ correlation × charge"))
    mcr = minimum.row("total", "MCR for life underwriting risk").result(
        "charge", "", mcr_total, key="mcr.life"
    )
    return Module(scr, internal_model(results, ref="§6"), mcr, alternative)


def _volumes(study: StudyBuilder, sheet: Sheet) -> dict[str, Line]:
    table = sheet.table("life.biometric", "Volume measures: biometric risks", prefix="life", ref="¶49")
    volumes = {risk: table.column(risk, label, ref=_REFERENCES[risk]) for risk, label in BIOMETRIC.items()}
    for risk in volumes.values():
        at_risk = risk.input(
            "capital_at_risk", "Capital at risk; for longevity, the potential release", AMOUNT
        )
        probability = risk.input(
            "probability", "Average probability of the event in a year", SHARE.shown_to(3)
        )
        contracts = risk.input("contracts", "Number of contracts", COUNT)
        risk.input("provisions", "Technical provisions", AMOUNT)
        for cell in (probability, contracts):
            study.require(cell, because=at_risk)
        study.check(NOT_ZERO, contracts > 0, at=contracts, when=given(contracts) & (at_risk > 0))
    label = "Sum over policies of the larger of provision and death benefit"
    study.require(
        volumes["mortality"].input("cat_exposure", label, AMOUNT),
        because=volumes["mortality"]["capital_at_risk"],
    )
    for name in ("morbidity", "disability"):
        volumes[name].input("sum_assured", "Sums assured, where the benefit is a lump sum", AMOUNT)
        volumes[name].input("annual_benefit", "Annual benefits, where the benefit is an annuity", AMOUNT)

    lapse = sheet.table("life.lapse", "Volume measures: lapse risk", ref=_REFERENCES["lapse"])
    lapse.input("provisions", "Technical provisions", AMOUNT)
    lapse.input("receivables", "Claims on policyholders and agents", AMOUNT)
    expense = sheet.table("life.expense", "Volume measure: expense risk", ref=_REFERENCES["expense"])
    expense.input("fixed", "Annual fixed expenses", AMOUNT)
    return volumes | {"lapse": lapse, "expense": expense}


def _factor_charges(table: Table, volumes: dict[str, Line], p: Parameters, owner: str) -> dict[str, Cell]:
    """The six charges, under the factors of the SCR (`life`) or of the MCR (`mcr.life`)."""
    trend = p.series(f"{owner}.trend_factor", BIOMETRIC)
    for name, label in BIOMETRIC.items():
        row, risk = table.row(name, label, ref=_REFERENCES[name]), volumes[name]
        deviation = sqrt(risk["probability"] * (1 - risk["probability"]) / risk["contracts"])
        row.derived(
            "volatility",
            "Volatility",
            p[f"{owner}.volatility_multiple"] * deviation * risk["capital_at_risk"],
        )
        row.derived("trend", "Uncertainty (trend)", trend[name] * risk["provisions"])
        if name != "longevity":
            row.derived("catastrophe", "Catastrophe", _catastrophe(name, risk, p, owner))
        row.derived("charge", "Charge", total(row.cells.values()))

    lapse, expense = volumes["lapse"], volumes["expense"]
    others = {
        "lapse": p[f"{owner}.lapse_provisions_factor"] * lapse["provisions"]
        + p[f"{owner}.lapse_receivables_factor"] * lapse["receivables"],
        "expense": p[f"{owner}.expense_factor"] * expense["fixed"],
    }
    for name, charge in others.items():
        table.row(name, RISKS[name], ref=_REFERENCES[name]).derived("charge", "", charge)
    return {name: table.row(name)["charge"] for name in RISKS}


def _catastrophe(name: str, risk: Line, p: Parameters, owner: str) -> Expr:
    if name == "mortality":
        return p[f"{owner}.cat_mortality_factor"] * risk["cat_exposure"]
    return (
        p[f"{owner}.cat_lump_sum_factor"] * risk["sum_assured"]
        + p[f"{owner}.cat_annuity_factor"] * risk["annual_benefit"]
    )


def _scenario_charges(study: StudyBuilder, sheet: Sheet, factors: Table) -> dict[str, Cell]:
    note = "Give each scenario's change in net asset value (ΔNAV). The catastrophe part stays factor-based."
    table = sheet.table(
        "life.scenarios", "Scenario-based charges", prefix="life", ref="¶48-49", status=RECALLED, note=note
    )
    for name, heading in (
        ("volatility_nav_change", "ΔNAV, volatility"),
        ("trend_nav_change", "ΔNAV, trend"),
        ("nav_change", "ΔNAV"),
    ):
        table.column(name, heading)
    for name, label in RISKS.items():
        row = table.row(name, label, ref=_REFERENCES[name])
        scenarios = ("volatility_nav_change", "trend_nav_change") if name in BIOMETRIC else ("nav_change",)
        changes = [row.input(scenario, "", MONEY) for scenario in scenarios]
        catastrophe = [cell for part, cell in factors.row(name).cells.items() if part == "catastrophe"]
        row.derived("scenario", "Charge", total([*map(loss, changes), *catastrophe]))
        for change in changes:
            study.check(USUAL_SIGN, change <= 0, at=change)
    return {name: table.row(name)["scenario"] for name in RISKS}
