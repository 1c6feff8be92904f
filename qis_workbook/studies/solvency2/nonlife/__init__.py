"""Non-life underwriting risk: Articles 114 to 118, and template S.26.05."""

from pathlib import Path

from qis_workbook.authoring import Cell, Sheet, Status, StudyBuilder, total
from qis_workbook.studies.solvency2.charges import Charge, diversification, unabsorbed, without_reinsurance
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.nonlife.deviations import standard_deviations
from qis_workbook.studies.solvency2.nonlife.lapse import lapse_risk
from qis_workbook.studies.solvency2.nonlife.premium_reserve import premium_and_reserve_risk
from qis_workbook.studies.solvency2.nonlife.segments import NONLIFE
from qis_workbook.studies.solvency2.templates import code_table

_RISKS = {"premium_reserve": "Premium and reserve", "lapse": "Lapse", "cat": "Catastrophe"}


def nonlife_risk(
    study: StudyBuilder, context: Context, sheet: Sheet, regions: Sheet, catastrophe: Cell
) -> Charge:
    p = context.parameters(study, Path(__file__).parent)
    table = sheet.table("nonlife", "Non-life underwriting risk", ref="Art. 114", status=Status.DOCUMENTED)
    deviations = standard_deviations(p, NONLIFE)
    risks = {
        "premium_reserve": premium_and_reserve_risk(study, context, p, NONLIFE, sheet, regions, deviations),
        "lapse": lapse_risk(study, context, NONLIFE, sheet),
        "cat": catastrophe,
    }
    column = table.column("charge", "Charge")

    def key(name: str) -> str:
        return f"nonlife.{name}.charge"

    parts = {name: column.derived(name, _RISKS[name], cell, key=key(name)) for name, cell in risks.items()}
    workings = table.column("correlated", "Σ correlation × charge")
    matrix = p.matrix("nonlife.correlation", _RISKS)
    effect = diversification(column, matrix, workings)
    column.derived("diversification", "Diversification", effect, key=key("diversification"))
    whole = column.result("total", "Total", total(table.down("charge")), key=key("total"))
    rows = {"cat": "R0500", "diversification": "R0600", "total": "R0700"}
    code_table(study, table, NONLIFE.template, rows, {"charge": "C0160"})
    gross = {
        "premium_reserve": study.cell("nonlife.premium_reserve.without_reinsurance"),
        "cat": study.cell("nonlife.cat.summary.total.gross"),
    }
    without_reinsurance(sheet, "nonlife", matrix, parts | gross, whole)
    return unabsorbed(whole, {name: unabsorbed(cell) for name, cell in parts.items()})
