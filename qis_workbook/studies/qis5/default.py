"""IV.4: counterparty default risk (SCR.6)."""

from qis_workbook.authoring import AMOUNT, Cell, Parameters, Sheet, StudyBuilder, maximum
from qis_workbook.studies.common.rules import check_has_amount
from qis_workbook.studies.qis5.charges import Charge, combine, scenario, scenario_table
from qis_workbook.studies.qis5.default_type1 import type1_loss
from qis_workbook.studies.qis5.sheets import Sheets

_TYPES = {"type1": "Type 1: undiversified, usually rated", "type2": "Type 2: diversified, usually unrated"}
_MORTGAGES = {
    "residential": "Mortgages on residential property",
    "commercial": "Mortgages on commercial property",
}
_RECEIVABLES = {
    "receivables": "Receivables from intermediaries and policyholders, and others",
    "overdue": "Receivables from intermediaries, due for over three months",
}


def default_risk(study: StudyBuilder, sheets: Sheets, p: Parameters) -> Charge:
    sheet = sheets.default
    summary = sheet.table("default", "Counterparty default risk", ref="SCR.6")
    table = scenario_table(sheet, "default.scenarios", "The two types", "default", "SCR.6")
    losses = {"type1": type1_loss(study, sheets, p), "type2": _type2_loss(study, sheet, p)}
    charges = {name: scenario(study, table.row(name, label), losses[name]) for name, label in _TYPES.items()}
    return combine(summary, p.matrix("default.correlation", _TYPES), charges)


def _type2_loss(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Cell:
    note = "Enter no more of a debtor's collateral than covers that debt after the haircut."
    table = sheet.table("default.type2", "Type 2 exposures", ref="SCR.6", note=note)
    haircuts = p.series("default.haircut", _MORTGAGES)
    for name, label in (_RECEIVABLES | _MORTGAGES).items():
        row = table.row(name, label)
        exposure = row.input("exposure", "Exposure", AMOUNT)
        collateral = row.input("collateral", "Value of the collateral", AMOUNT)
        check_has_amount(study, exposure, described_by=[collateral])
        secured = collateral * (1 - haircuts[name]) if name in haircuts else collateral
        unsecured = row.derived("unsecured", "Unsecured after the haircut", maximum(0, exposure - secured))
        factor = p["default.overdue_factor" if name == "overdue" else "default.type2_factor"]
        row.derived("loss", "Loss", factor * unsecured)
    return table.total_row("exposure", "unsecured", "loss")["loss"]
