"""QIS5 (2010) for a group, after the slides of the CEA's "QIS5 Workshop"."""

from pathlib import Path

from qis_workbook.authoring import AMOUNT, PROSE, Definition, StudyBuilder, general_information
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import check_proportion, check_size
from qis_workbook.studies.qis5.tier_limits import SHARED_PARAMETERS
from qis_workbook.studies.qis5_group.comparison import Results, compare_methods, other_methods
from qis_workbook.studies.qis5_group.consolidation import consolidated_scr
from qis_workbook.studies.qis5_group.deduction_aggregation import deduction_and_aggregation
from qis_workbook.studies.qis5_group.entities import entity_list
from qis_workbook.studies.qis5_group.own_funds import consolidated_funds
from qis_workbook.studies.qis5_group.rules import check_plausibility

ABOUT = (
    "This is a group's return for the fifth Quantitative Impact Study, which CEIOPS ran for the European "
    "Commission in 2010, at the level of the ultimate parent in the EEA. It sets the consolidation method "
    "beside deduction and aggregation.",
    "Each undertaking takes one row of sheet II.1, and the same row of the later lists. Its solo figures can "
    "be typed in, or taken from its qis5 return: qis fill group.xlsx solo1.xlsx solo2.xlsx -o out.xlsx.",
    'The contents follow the slides of "QIS5 Workshop" (CEA, Warsaw, 5 October 2010). The technical '
    "specifications were not at hand: how own funds that are not available are measured, and how other "
    "financial sectors enter the tier limits, is recalled or assumed. The layout is not the official "
    "workbook's.",
    "Left out for want of a source: the slides' treatment of holdings by type and influence. Ancillary "
    "undertakings, non-financial holdings, holdings under 20% and proportional consolidation have no kind of "
    "their own: allow for them in the consolidated charges and own funds.",
)


def define() -> Definition:
    study = StudyBuilder(
        "qis5-group",
        "QIS5 for groups: fifth Quantitative Impact Study (2010)",
        layout=2,
        released=Path(__file__).with_name("layouts"),
        about=ABOUT,
    )
    study.limits(Path(__file__).with_name("limits.csv"))
    general = general_information(study, study.sheet("I.1 General information"))
    assets = general.table.input("assets", "Total assets of the consolidated balance sheet", AMOUNT)
    general.table.input("comments", "Comments for the supervisor", PROSE)
    overview = study.sheet("I.2 Overview", "I.2 The methods side by side", overview=True)
    p = study.parameters(SHARED_PARAMETERS, study.sheet("I.3 Parameters"))

    sheets = [
        study.sheet("II.1 Undertakings"),
        study.sheet("II.2 Consolidated SCR", ref="G.2.2"),
        study.sheet("II.3 Consolidated own funds"),
        study.sheet("II.4 Deduction and aggregation"),
        study.sheet("II.5 Other methods"),
    ]
    listed, consolidated, funds, aggregated, reported = sheets
    entities = entity_list(study, listed)
    scr, floor = consolidated_scr(study, consolidated, p, entities)
    capital = consolidated_funds(study, funds, p, entities, scr, floor)
    aggregation = deduction_and_aggregation(study, aggregated, entities)
    others = other_methods(study, reported, entities)
    compare_methods(study, overview, Results(scr, floor, capital, aggregation), others)

    check_size(study, general, assets)
    check_proportion(study, scr["total"], assets)
    check_plausibility(study, Figures(sheets), entities, general, assets)
    study.measure_size_by(assets)
    return study.build()
