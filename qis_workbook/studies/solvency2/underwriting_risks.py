"""Part IV of the workbook: life, health and non-life underwriting risk."""

from qis_workbook.authoring import AMOUNT, StudyBuilder
from qis_workbook.studies.solvency2.charges import Charge, unabsorbed
from qis_workbook.studies.solvency2.context import Context


def underwriting_risks(study: StudyBuilder, context: Context) -> dict[str, Charge]:
    table = study.sheet("IV.0 Entered charges").table("entered.underwriting", "Charges", prefix="entered")
    return {name: unabsorbed(table.input(name, name, AMOUNT)) for name in ("life", "health", "nonlife")}
