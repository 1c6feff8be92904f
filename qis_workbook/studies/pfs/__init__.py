"""The Preparatory Field Study (2005), after CEIOPS' specification of that name (¶)."""

from pathlib import Path

from qis_workbook.authoring import (
    PROSE,
    Cell,
    Definition,
    General,
    Sheet,
    StudyBuilder,
    choice,
    general_information,
)
from qis_workbook.studies.common.descriptions import reporting_basis
from qis_workbook.studies.common.rules import COMMON_LIMITS
from qis_workbook.studies.common.term_structure import discounting_method, term_structure
from qis_workbook.studies.pfs.assets import claims_on_reinsurers, valued_assets
from qis_workbook.studies.pfs.events import single_events
from qis_workbook.studies.pfs.liabilities import valued_liabilities
from qis_workbook.studies.pfs.notes import notes
from qis_workbook.studies.pfs.summary import balance_sheet, surplus_after_events

ABOUT = (
    "This is a return for the Preparatory Field Study, which CEIOPS ran among life insurers in 2005. It "
    "values the balance sheet on a market-consistent basis, and applies single events to it. It has no SCR "
    "and no MCR.",
    'The sheets and their contents follow "European Solvency II Discussions - Preparatory Field Study", '
    "cited as ¶. The study asks for figures at 31 December 2004, in thousands. The layout is not the "
    "official workbook's: the document's green cells are light blue here, and its orange cells are plain.",
    "Every parameter is documented. The classes of assets are this project's own, and the credit spread "
    "method uses a duration approximation, which is assumed.",
)


def define() -> Definition:
    study = StudyBuilder(
        "pfs",
        "PFS: Preparatory Field Study (2005)",
        layout=2,
        released=Path(__file__).with_name("layouts"),
        about=ABOUT,
    )
    study.limits(Path(__file__).with_name("limits.csv"), COMMON_LIMITS)
    general, discounting, five_year_rate = _input_form(study, study.sheet("Input form", ref="¶29"))
    liabilities = valued_liabilities(study, study.sheet("Liabilities", ref="¶6-15, ¶30"), discounting)
    assets = valued_assets(study, study.sheet("Assets", ref="¶16-17"))
    reinsurance = claims_on_reinsurers(study, study.sheet("Claims on reinsurers", ref="¶31"))
    events_sheet = study.sheet("Single events – surcharge", ref="¶18-27, ¶32")
    notes(study.sheet("Notes", ref="¶33-37"))
    summary = study.sheet("Summary", ref="¶4", overview=True)
    p = study.parameters(Path(__file__).with_name("parameters.toml"), study.sheet("Parameters"))

    balance = balance_sheet(study, summary, general, assets, reinsurance, liabilities)
    deltas = single_events(study, events_sheet, p, five_year_rate, assets, reinsurance, liabilities)
    surplus_after_events(study, summary, balance, deltas)
    study.derive_with(f"{__name__}.deriving")
    return study.build()


def _input_form(study: StudyBuilder, sheet: Sheet) -> tuple[General, Cell, Cell]:
    """The participant, its discounting method, and the five-year rate of its own term structure."""
    general = general_information(study, sheet)
    reporting_basis(study, general, ref="¶29")
    general.table.input("scope", "Activities reported", choice("life", "life and non-life"))
    discounting = discounting_method(general.table, ref="¶12, ¶29")
    label = "Description of the term structure, if it is not the prescribed one"
    general.table.input("term_structure", label, PROSE, ref="¶29")
    curves = term_structure(study, sheet, discounting, ref="¶13, ¶29")
    return general, discounting, curves.column("first")["y5"]
