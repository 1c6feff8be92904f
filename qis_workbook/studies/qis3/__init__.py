"""QIS3 (2007), after the slides "Practicalities of QIS3 - Life". What they do not show is recalled."""

from pathlib import Path

from qis_workbook.authoring import PROSE, Definition, StudyBuilder, general_information
from qis_workbook.studies.common.drivers import drivers
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import COMMON_LIMITS
from qis_workbook.studies.common.term_structure import discounting_method, term_structure
from qis_workbook.studies.qis3.balance import balance_sheets
from qis_workbook.studies.qis3.capital import cover_requirements, eligible_capital
from qis_workbook.studies.qis3.context import Context, Sheets
from qis_workbook.studies.qis3.default import default_risk
from qis_workbook.studies.qis3.health import health_risk
from qis_workbook.studies.qis3.life import life_risk
from qis_workbook.studies.qis3.market import market_risk, shocked_curves
from qis_workbook.studies.qis3.mcr import minimum_capital
from qis_workbook.studies.qis3.nonlife import nonlife_risk
from qis_workbook.studies.qis3.optional import internal_model, questionnaire
from qis_workbook.studies.qis3.provisions import technical_provisions
from qis_workbook.studies.qis3.rules import check_plausibility
from qis_workbook.studies.qis3.scope import declare_scope
from qis_workbook.studies.qis3.scr import solvency_capital

ABOUT = (
    "This is a return for the third Quantitative Impact Study, which CEIOPS ran in 2007, for one "
    "undertaking.",
    'The slides "Practicalities of QIS3 - Life", by Michael Culligan, document the structure, the basic SCR '
    "and its correlations, four life stresses, the shock to global equities and operational risk for life "
    "business. The layout is not the official workbook's.",
    "The technical specification was not at hand. Nearly all other parameters and formulas are recalled, "
    "and the factors of the MCR are assumed. Check sheet I.3 against the specification before you rely on a "
    "result.",
)


def define() -> Definition:
    study = StudyBuilder(
        "qis3",
        "QIS3: third Quantitative Impact Study (2007)",
        layout=3,
        released=Path(__file__).with_name("layouts"),
        about=ABOUT,
    )
    study.limits(Path(__file__).with_name("limits.csv"), COMMON_LIMITS)
    sheets = Sheets.add_to(study)
    p = study.parameters(Path(__file__).with_name("parameters.toml"), sheets.parameters)
    general = general_information(study, sheets.general)
    discounting = discounting_method(general.table, ref="Slides")
    general.table.input("comments", "Comments for the supervisor", PROSE)
    curves = term_structure(study, sheets.term_structure, discounting, ref="Slides")
    qis3 = Context(study, sheets, p, general)
    shocked_curves(qis3, curves)

    provisions = technical_provisions(qis3, spot_rates=curves.down("first")[1:])
    balance = balance_sheets(qis3, provisions)
    life, nonlife = life_risk(qis3), nonlife_risk(qis3, provisions)
    modules = {
        "market": market_risk(qis3, balance),
        "default": default_risk(qis3),
        "life": life,
        "health": health_risk(qis3),
        "nonlife": nonlife,
    }
    scr = solvency_capital(qis3, modules, provisions, balance)
    mcr = minimum_capital(qis3, balance, life, nonlife, scr)
    cover_requirements(qis3, eligible_capital(qis3, balance, scr.total), scr.total, mcr)

    internal_model(qis3, scr)
    questionnaire(qis3)
    figures = Figures(study.sheets, balance="balance.qis3")
    check_plausibility(study, figures)
    declare_scope(sheets, figures)
    study.explain_change_by(*drivers("qis3", "capital.subordinated.*"))
    study.derive_with(f"{__name__}.deriving")
    return study.build()
