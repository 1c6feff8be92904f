"""II.6: life underwriting risk (¶48-50)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    MONEY,
    Cell,
    Expr,
    Line,
    Parameters,
    Table,
    aggregate,
    expect_within,
    loss,
    sqrt,
    total,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.rules import USUAL_SIGN
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, Module, internal_model
from qis_workbook.studies.qis2.life_volumes import BIOMETRIC, REFERENCES, RISKS, Volumes, life_volumes

_BIOMETRIC_SCENARIOS = {"volatility_nav_change": "ΔNAV, volatility", "trend_nav_change": "ΔNAV, trend"}
_OTHER_SCENARIOS = {"nav_change": "ΔNAV, lapse or expense"}
_COMBINED_SCENARIOS = 3
_NOTE = "Give each scenario's change in net asset value (ΔNAV). The catastrophe part stays factor-based."


@dataclass(frozen=True)
class LifeRisk(Module):
    alternative: Cell
    volumes: Volumes


def life_risk(qis2: Context) -> LifeRisk:
    sheet, p = qis2.sheets.life, qis2.p
    results = sheet.table(
        "life.results", "Life underwriting risk", prefix="life", ref="§5.79", status=RECALLED
    )
    volumes = life_volumes(qis2)
    factors = sheet.table("life.factors", "Factor-based charges", prefix="life", status=RECALLED)
    by_factor = _factor_charges(factors, p, volumes)
    by_scenario = _scenario_charges(qis2, factors)

    table = sheet.table("life.aggregation", "Aggregation", ref="§5.79", status=RECALLED)
    matrix = p.matrix("life.correlation", RISKS)
    placeholder = aggregation(table, matrix, by_factor, "factor", "Factor-based")
    scenario = aggregation(table, matrix, by_scenario, "scenario", "Scenario-based")
    scr = results.result("scr", "SCR for life underwriting risk: factor-based", placeholder, key="scr.life")
    alternative = results.derived(
        "alternative", "Alternative: scenario-based; a blank scenario is 0", scenario
    )

    combined = sheet.table("life.combined", "Additional information: combined scenarios", ref="§A.33")
    for number in range(1, _COMBINED_SCENARIOS + 1):
        combined.input(f"s{number}", f"Result of combined scenario {number}", MONEY)
    return LifeRisk(scr, internal_model(results, ref="§6"), alternative, volumes)


def life_mcr(qis2: Context, life: LifeRisk) -> Cell:
    table = qis2.sheets.mcr.table(
        "mcr.life.factors", "Life underwriting risk", prefix="mcr.life", status=ASSUMED
    )
    charges = _factor_charges(table, qis2.p, life.volumes)
    workings = table.column("correlated", "Σ correlation × charge")
    diversified = aggregate(qis2.p.matrix("life.correlation", RISKS), charges, workings)
    return table.row("total", "MCR for life underwriting risk").result(
        "charge", "Charge", diversified, key="mcr.life"
    )


def _factor_charges(table: Table, p: Parameters, volumes: Volumes) -> dict[str, Cell]:
    """The six charges. The table's prefix, `life` or `mcr.life`, picks the factors."""
    prefix, lapse = table.prefix, volumes["lapse"]
    rows = {name: table.row(name, label, ref=REFERENCES[name]) for name, label in RISKS.items()}
    charges = {name: _biometric_charge(rows[name], p, name, volumes[name]) for name in BIOMETRIC}
    charges["lapse"] = (
        p[f"{prefix}.lapse_provisions_factor"] * lapse["provisions"]
        + p[f"{prefix}.lapse_receivables_factor"] * lapse["receivables"]
    )
    charges["expense"] = p[f"{prefix}.expense_factor"] * volumes["expense"]["fixed"]
    return {name: rows[name].derived("charge", "Charge", charge) for name, charge in charges.items()}


def _biometric_charge(row: Line, p: Parameters, name: str, risk: Line) -> Expr:
    prefix, q = row.table.prefix, risk["probability"]
    volatility = (
        p[f"{prefix}.volatility_multiple"] * sqrt(q * (1 - q) / risk["contracts"]) * risk["capital_at_risk"]
    )
    row.derived("volatility", "Volatility", volatility)
    trend = p.series(f"{prefix}.trend_factor", BIOMETRIC)[name] * risk["provisions"]
    row.derived("trend", "Trend uncertainty", trend)
    if name == "mortality":
        row.derived("catastrophe", "Catastrophe", p[f"{prefix}.cat_mortality_factor"] * risk["cat_exposure"])
    elif name != "longevity":
        on_lump_sums = p[f"{prefix}.cat_lump_sum_factor"] * risk["sum_assured"]
        on_annuities = p[f"{prefix}.cat_annuity_factor"] * risk["annual_benefit"]
        row.derived("catastrophe", "Catastrophe", on_lump_sums + on_annuities)
    return total(row.cells.values())


def _scenario_charges(qis2: Context, factors: Table) -> dict[str, Cell]:
    table = qis2.sheets.life.table(
        "life.scenarios", "Scenario-based charges", prefix="life", ref="¶48-49", status=RECALLED, note=_NOTE
    )
    charges = {}
    for name, label in RISKS.items():
        row = table.row(name, label, ref=REFERENCES[name])
        scenarios = _BIOMETRIC_SCENARIOS if name in BIOMETRIC else _OTHER_SCENARIOS
        changes = [row.input(scenario, heading, MONEY) for scenario, heading in scenarios.items()]
        catastrophe = [cell for part, cell in factors.row(name).cells.items() if part == "catastrophe"]
        charges[name] = total([*map(loss, changes), *catastrophe])
    expect_within(qis2.study, list(table), limit="life.scenarios", rule=USUAL_SIGN)
    return {name: table.row(name).derived("scenario", "Charge", charge) for name, charge in charges.items()}
