"""QIS2 (2006), after CEIOPS' "QIS2 spreadsheet instructions" (¶). § is the technical specification."""

from pathlib import Path

from qis_workbook.authoring import PROSE, Definition, StudyBuilder, general_information
from qis_workbook.studies.common.term_structure import REPORTING_BASIS, discounting_method, term_structure
from qis_workbook.studies.qis2.balance_sheets import balance_sheets
from qis_workbook.studies.qis2.credit import credit_risk
from qis_workbook.studies.qis2.health import health_risk
from qis_workbook.studies.qis2.life import life_risk
from qis_workbook.studies.qis2.life_groups import life_group
from qis_workbook.studies.qis2.market import market_risk
from qis_workbook.studies.qis2.mcr import minimum_capital
from qis_workbook.studies.qis2.national import national_figures
from qis_workbook.studies.qis2.nonlife import nonlife_risk
from qis_workbook.studies.qis2.nonlife_lines import nonlife_line
from qis_workbook.studies.qis2.operational import operational_risk
from qis_workbook.studies.qis2.provisions import summary_of_provisions
from qis_workbook.studies.qis2.reconciliation import check_volumes, reconcile_provisions
from qis_workbook.studies.qis2.scr import solvency_capital
from qis_workbook.studies.qis2.sheets import LIFE_GROUPS, LINES, Sheets
from qis_workbook.studies.qis2.solvency1 import transitional_mcr

ABOUT = (
    "This is a return for the second Quantitative Impact Study, which CEIOPS ran in 2006. One workbook holds "
    "both the life and the non-life business of an undertaking.",
    'The sheets and their contents follow the "QIS2 spreadsheet instructions", cited as ¶. § refers to '
    "the technical specification, and §A to the questionnaire of additional information requests. The "
    "layout is not the official workbook's.",
    "Neither the technical specification nor the questionnaire was at hand. Most parameters and formulas "
    "are therefore recalled, and the calibration of the post-transition MCR is assumed. Check sheet I.3 "
    "against the specification before you rely on a result.",
)


def define() -> Definition:
    study = StudyBuilder("qis2", "QIS2: second Quantitative Impact Study (2006)", about=ABOUT)
    sheets = Sheets.add_to(study)
    p = study.parameters(Path(__file__).with_name("parameters.toml"), sheets.parameters)

    general = general_information(study, sheets.general)
    general.table.input("basis", "Reporting basis", REPORTING_BASIS, ref="¶6")
    discounting = discounting_method(general.table, ref="¶6")
    general.table.input("comments", "Comments for the supervisor", PROSE)
    term_structure(study, sheets.term_structure, discounting, ref="¶7")
    national = national_figures(study, sheets.national)

    groups = {name: life_group(study, sheets.risk_groups[name], name) for name in LIFE_GROUPS}
    lines = {name: nonlife_line(study, sheets.risk_groups[f"nonlife.{name}"], name, p) for name in LINES}
    provisions = summary_of_provisions(study, sheets.provisions, groups, lines)
    balance = balance_sheets(study, sheets.balance, general)

    market = market_risk(study, sheets, p, general)
    credit = credit_risk(study, sheets, p)
    life = life_risk(study, sheets, p)
    health = health_risk(study, sheets, p, national)
    nonlife = nonlife_risk(study, sheets, p, general, national, lines)
    operational = operational_risk(study, sheets.operational, p)
    modules = {"market": market, "credit": credit, "life": life, "health": health, "nonlife": nonlife}

    scr, capital = solvency_capital(
        study, sheets.scr, p, modules | {"operational": operational}, provisions, balance
    )
    minimum_capital(study, sheets, p, modules, transitional_mcr(study, sheets.solvency1, p), scr, capital)

    reconcile_provisions(study, balance, provisions)
    check_volumes(study, balance, market, credit, operational)
    return study.build()
