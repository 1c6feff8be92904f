"""V.1 and V.2: what a participant may add to the basic return."""

from qis_workbook.authoring import AMOUNT, PROSE, TEXT
from qis_workbook.studies.common.descriptions import Questions, descriptions
from qis_workbook.studies.common.internal_model import compare_internal_model
from qis_workbook.studies.qis3.context import Context
from qis_workbook.studies.qis3.scr import Solvency

_GOALS: Questions = {
    "practicality": ("Practicality and suitability of the calculations", None),
    "impact": ("Impact on the balance sheet", None),
    "suitability": ("Suitability of the SCR and the MCR", None),
}


def internal_model(qis3: Context, scr: Solvency) -> None:
    sheet = qis3.sheets.internal_model
    compare_internal_model(sheet.table("internal", "Results", ref="Slides"), scr.figures)
    table = sheet.table("internal.model", "The model", prefix="internal")
    table.input("description", "Scope, risk measure and method", PROSE)


def questionnaire(qis3: Context) -> None:
    sheet = qis3.sheets.questionnaire
    note = "The official questionnaire was not at hand. These topics are the goals of the study."
    descriptions(sheet.table("comments", "Qualitative comments", ref="Slides", note=note), _GOALS)
    note = "For information: this workbook does not calculate a group's requirements."
    table = sheet.table("group", "Group information", ref="Slides", note=note)
    table.input("name", "Group that the undertaking belongs to", TEXT)
    table.input("scr", "SCR of the group", AMOUNT)
    table.input("capital", "Eligible capital of the group", AMOUNT)
    table.input("comments", "Effect of the study on the group", PROSE)
