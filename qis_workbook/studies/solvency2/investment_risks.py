"""Part III of the workbook: market and counterparty default risk."""

from qis_workbook.authoring import StudyBuilder
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.default import default_risk
from qis_workbook.studies.solvency2.market import market_risk
from qis_workbook.studies.solvency2.market.coverage import check_coverage
from qis_workbook.studies.solvency2.market.sheets import Sheets


def investment_risks(study: StudyBuilder, context: Context, sheets: Sheets) -> dict[str, Charge]:
    charges = {"market": market_risk(study, context, sheets), "default": default_risk(study, context, sheets)}
    check_coverage(study, context, sheets)
    return charges
