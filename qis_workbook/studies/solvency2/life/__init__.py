"""Life underwriting risk: Articles 136 to 143, and template S.26.03."""

from pathlib import Path

from qis_workbook.authoring import Sheet, StudyBuilder, Table
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.life.rules import check_life
from qis_workbook.studies.solvency2.life.scenarios import RISKS, Scenarios
from qis_workbook.studies.solvency2.life.simplifications import Simplifications

_ROWS = {
    "mortality": "R0100",
    "longevity": "R0200",
    "disability": "R0300",
    "lapse": "R0400",
    "lapse.up": "R0410",
    "lapse.down": "R0420",
    "lapse.mass": "R0430",
    "expense": "R0500",
    "revision": "R0600",
    "cat": "R0700",
    "diversification": "R0800",
    "total": "R0900",
}
_SIMPLIFIED_ROWS = {
    "mortality": "R0100",
    "longevity": "R0110",
    "disability": "R0120",
    "lapse.up": "R0130",
    "lapse.down": "R0140",
    "expense": "R0150",
    "cat": "R0160",
}
_FLAG_ROWS = {
    "mortality": "R0010",
    "longevity": "R0020",
    "disability": "R0030",
    "lapse": "R0040",
    "expense": "R0050",
    "cat": "R0060",
}


def life_risk(study: StudyBuilder, context: Context, sheet: Sheet, simplified: Table) -> Charge:
    p = context.parameters(study, Path(__file__).parent)
    scenarios = Scenarios(sheet, "life", "Life underwriting risk")
    by_formula = Simplifications(study, context, p, simplified, "life", "Life")

    scenarios.add("mortality", by_formula.mortality("Art. 91"), "Art. 137")
    scenarios.add("longevity", by_formula.longevity("Art. 92"), "Art. 138")
    scenarios.add("disability", by_formula.disability("Art. 93"), "Art. 139")
    scenarios.lapse(by_formula.lapse("Art. 95"), "Art. 142")
    scenarios.add("expense", by_formula.expense("Art. 94"), "Art. 140")
    scenarios.add("revision", by_formula.revision("Art. 141", "S.26.03.R1000.C0090"), "Art. 141")
    scenarios.add("cat", by_formula.catastrophe(), "Art. 143")
    charge = scenarios.aggregate(p.matrix("life.correlation", RISKS), "Art. 136")

    scenarios.code(study, "S.26.03", _ROWS, _FLAG_ROWS)
    by_formula.code(_SIMPLIFIED_ROWS)
    check_life(study, context, scenarios, simplified)
    return charge
