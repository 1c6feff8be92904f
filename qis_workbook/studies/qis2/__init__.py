"""QIS2 (2006), after CEIOPS' "QIS2 spreadsheet instructions" (¶). § is the technical specification."""

from pathlib import Path

from qis_workbook.authoring import PROSE, Definition, General, StudyBuilder, general_information
from qis_workbook.studies.common.drivers import drivers
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import COMMON_LIMITS
from qis_workbook.studies.common.term_structure import REPORTING_BASIS, discounting_method, term_structure
from qis_workbook.studies.qis2.balance_sheets import balance_sheets
from qis_workbook.studies.qis2.context import Context
from qis_workbook.studies.qis2.life_groups import life_group
from qis_workbook.studies.qis2.mcr import minimum_capital
from qis_workbook.studies.qis2.modules import risk_modules
from qis_workbook.studies.qis2.national import national_figures
from qis_workbook.studies.qis2.nonlife_lines import nonlife_line
from qis_workbook.studies.qis2.provisions import summary_of_provisions
from qis_workbook.studies.qis2.reconciliation import reconcile_provisions
from qis_workbook.studies.qis2.rules import expect_sound_return
from qis_workbook.studies.qis2.scope import declare_scope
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
    study = StudyBuilder(
        "qis2",
        "QIS2: second Quantitative Impact Study (2006)",
        layout=2,
        released=Path(__file__).with_name("layouts"),
        about=ABOUT,
    )
    study.limits(Path(__file__).with_name("limits.csv"), COMMON_LIMITS)
    sheets = Sheets.add_to(study)
    p = study.parameters(Path(__file__).with_name("parameters.toml"), sheets.parameters)
    qis2 = Context(study, sheets, p, _participant(study, sheets), national_figures(study, sheets.national))

    groups = {name: life_group(qis2, name) for name in LIFE_GROUPS}
    lines = {name: nonlife_line(qis2, name) for name in LINES}
    provisions = summary_of_provisions(qis2, groups, {name: line.provisions for name, line in lines.items()})
    balance = balance_sheets(qis2)

    modules = risk_modules(qis2, lines)
    solvency = solvency_capital(qis2, modules, provisions, balance)
    transitional = transitional_mcr(qis2)
    minimum_capital(qis2, modules, solvency, transitional.mcr)

    reconcile_provisions(study, balance, provisions)
    figures = Figures(study.sheets, balance="balance.qis2")
    expect_sound_return(study, balance, provisions, modules, transitional, figures)
    declare_scope(qis2, balance, provisions)
    study.explain_change_by(*drivers("qis2"))
    study.derive_with(f"{__name__}.deriving")
    return study.build()


def _participant(study: StudyBuilder, sheets: Sheets) -> General:
    """I.1 and I.2 (¶6-9)."""
    general = general_information(study, sheets.general)
    general.table.input("basis", "Reporting basis", REPORTING_BASIS, ref="¶6")
    discounting = discounting_method(general.table, ref="¶6")
    general.table.input("comments", "Comments for the supervisor", PROSE)
    term_structure(study, sheets.term_structure, discounting, ref="¶7")
    return general
