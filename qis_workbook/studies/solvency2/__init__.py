"""The Solvency II standard formula for one undertaking, under the law of 2026 or with changes of 2027.

"Art." is an article of Delegated Regulation (EU) 2015/35, and "Dir." one of Directive 2009/138/EC.
"""

from qis_workbook.authoring import YES_NO, Definition, StudyBuilder, equals, general_information
from qis_workbook.studies.solvency2.balance.balance_sheet import close_balance_sheet, open_balance_sheet
from qis_workbook.studies.solvency2.balance.curve import basic_curve
from qis_workbook.studies.solvency2.balance.provisions import business_by_line
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.investment_risks import investment_risks
from qis_workbook.studies.solvency2.law import Law
from qis_workbook.studies.solvency2.underwriting_risks import underwriting_risks


def define(law: Law) -> Definition:
    study = StudyBuilder(f"solvency2-{law.year}", f"Solvency II standard formula ({law.year})")
    general = general_information(study, study.sheet("I.1 General information"))
    captive = general.table.input("captive", "Is it a captive undertaking?", YES_NO, ref="Dir. 13")
    overview = study.sheet("I.2 Overview", overview=True)
    parameters = study.sheet("I.3 Parameters")
    curve = basic_curve(study.sheet("I.4 Term structure"))
    balance_sheet = study.sheet("II.1 Balance sheet")
    nonlife, life, margin = map(
        study.sheet, ("II.2 Non-life business", "II.3 Life business", "II.4 Risk margin")
    )
    business = business_by_line(nonlife, life, margin)
    balance = open_balance_sheet(balance_sheet, business.segments)
    context = Context(law, general, equals(captive, "yes"), parameters, curve, balance, **vars(business))
    modules = investment_risks(study, context) | underwriting_risks(study, context)
    table = overview.table("scr", "SCR")
    for name, charge in modules.items():
        study.headline(table.derived(name, name, charge.gross), name)
    close_balance_sheet(study, balance, {})
    return study.build()
