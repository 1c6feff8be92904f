"""IV.3: life underwriting risk."""

from dataclasses import dataclass

from qis_workbook.authoring import AMOUNT, Cell, any_given, sqrt, sum_of_squares
from qis_workbook.studies.qis3.context import RECALLED, Context, Module
from qis_workbook.studies.qis3.scenarios import (
    SCENARIO_NOTE,
    aggregated,
    check_is_loss,
    module_result,
    scenario,
)

_SCENARIOS = {
    "mortality": "Mortality risk",
    "longevity": "Longevity risk",
    "disability": "Disability risk",
    "lapse": "Lapse risk",
    "expense": "Expense risk",
    "revision": "Revision risk",
}
RISKS = _SCENARIOS | {"cat": "Catastrophe risk"}

_STRESSES = (
    "mortality.shock",
    "longevity.shock",
    "disability.first_shock",
    "disability.later_shock",
    "lapse.level",
    "lapse.addition",
    "expense.shock",
    "expense.inflation",
    "revision.shock",
)


@dataclass(frozen=True)
class LifeRisk(Module):
    capital_at_risk: Cell


def life_risk(qis3: Context) -> LifeRisk:
    study, sheet = qis3.study, qis3.sheets.life
    results = sheet.table("life.results", "Life underwriting risk", status=RECALLED)
    workings = sheet.table("life.aggregation", "Aggregation", status=RECALLED)
    stresses = sheet.table("life.stress", "The stresses to apply")
    for name in _STRESSES:
        parameter = qis3.p[f"life.{name}"]
        stresses.derived(name, parameter.row.label, parameter)

    table = sheet.table("life", "Scenarios", status=RECALLED, note=SCENARIO_NOTE)
    risks = {name: scenario(study, table.row(name, label)) for name, label in _SCENARIOS.items()}
    changes = table.down("nav_change")
    for change in changes:
        check_is_loss(study, change)
    *_, revision = changes
    qis3.expect(revision, when=any_given(changes), detail="If no annuity can be revised, enter 0.")
    at_risk, risks["cat"] = _catastrophe(qis3)

    module = module_result(
        results, "life", *aggregated(workings, qis3.p.matrix("life.correlation", RISKS), risks)
    )
    return LifeRisk(module.charge, module.kc, at_risk)


def _catastrophe(qis3: Context) -> tuple[Cell, Module]:
    table = qis3.sheets.life.table("life.cat", RISKS["cat"], status=RECALLED)
    at_risk = table.input("capital_at_risk", "Capital at risk, net of reinsurance", AMOUNT)
    strain = table.input("surrender_strain", "Surrender strain of linked policies", AMOUNT)
    parts = [
        table.derived(
            "mortality", "Mortality and disability catastrophe", qis3.p["life.cat.mortality_factor"] * at_risk
        ),
        table.derived("lapse", "Lapse catastrophe", qis3.p["life.cat.lapse_factor"] * strain),
    ]
    return at_risk, Module(table.result("charge", "Charge", sqrt(sum_of_squares(parts))), None)
