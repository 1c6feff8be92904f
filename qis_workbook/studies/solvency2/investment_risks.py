"""Part III of the workbook: market and counterparty default risk."""

from qis_workbook.authoring import AMOUNT, StudyBuilder
from qis_workbook.studies.solvency2.charges import Charge, unabsorbed
from qis_workbook.studies.solvency2.context import Context


def investment_risks(study: StudyBuilder, context: Context) -> dict[str, Charge]:
    table = study.sheet("III.0 Entered charges").table("entered.investment", "Charges", prefix="entered")
    return {name: unabsorbed(table.input(name, name, AMOUNT)) for name in ("market", "default")}
