"""Health that is pursued like life insurance (SLT): Articles 151 to 159."""

from qis_workbook.authoring import Parameters, Sheet, StudyBuilder, Table, maximum
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.life.rules import check_slt_health
from qis_workbook.studies.solvency2.life.scenarios import RISKS, Scenarios, bring_together
from qis_workbook.studies.solvency2.life.simplifications import Simplifications

_ROWS = {
    "mortality": "R0100",
    "longevity": "R0200",
    "disability": "R0300",
    "medical": "R0310",
    "medical.up": "R0320",
    "medical.down": "R0330",
    "income": "R0340",
    "lapse": "R0400",
    "lapse.up": "R0410",
    "lapse.down": "R0420",
    "lapse.mass": "R0430",
    "expense": "R0500",
    "revision": "R0600",
    "diversification": "R0700",
    "total": "R0800",
}
_SIMPLIFIED_ROWS = {
    "mortality": "R0200",
    "longevity": "R0210",
    "medical": "R0220",
    "income": "R0230",
    "lapse.up": "R0240",
    "lapse.down": "R0250",
    "expense": "R0260",
}
_FLAG_ROWS = {
    "mortality": "R0010",
    "longevity": "R0020",
    "medical.up": "R0030",
    "income": "R0040",
    "lapse": "R0050",
    "expense": "R0060",
}


def similar_to_life(
    study: StudyBuilder, context: Context, p: Parameters, sheet: Sheet, simplified: Table
) -> Charge:
    scenarios = Scenarios(sheet, "health.slt", "SLT health risk")
    by_formula = Simplifications(study, context, p, simplified, "health.slt", "Health")

    scenarios.add("mortality", by_formula.mortality("Art. 97"), "Art. 152")
    scenarios.add("longevity", by_formula.longevity("Art. 98"), "Art. 153")
    _disability(scenarios, by_formula)
    scenarios.lapse(by_formula.lapse("Art. 102"), "Art. 159")
    scenarios.add("expense", by_formula.expense("Art. 101"), "Art. 157")
    scenarios.add("revision", by_formula.revision("Art. 158", "S.26.04.R0900.C0090"), "Art. 158")
    risks = {name: label for name, label in RISKS.items() if name != "cat"}
    charge = scenarios.aggregate(p.matrix("health.slt.correlation", risks), "Art. 151")

    scenarios.code(study, "S.26.04", _ROWS, _FLAG_ROWS)
    by_formula.code(_SIMPLIFIED_ROWS)
    check_slt_health(study, context, scenarios, simplified)
    return charge


def _disability(scenarios: Scenarios, by_formula: Simplifications) -> None:
    both = scenarios.table.row("disability", RISKS["disability"], ref="Art. 154")
    larger = scenarios.table.row("medical", "  Medical expense: the larger of the two", ref="Art. 155")
    formula = by_formula.expense("Art. 99", "medical", "Medical expense")
    up = scenarios.add("medical.up", formula, "Art. 155", "    Medical expense: payments up")
    down = scenarios.add("medical.down", None, "Art. 155", "    Medical expense: payments down")
    medical = bring_together(larger, maximum(up.gross, down.gross), maximum(up.net, down.net))
    formula = by_formula.disability("Art. 100", "income", "Income protection")
    income = scenarios.add("income", formula, "Art. 156", "  Income protection")
    bring_together(both, medical.gross + income.gross, medical.net + income.net)
