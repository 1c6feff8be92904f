"""QIS1 (2005), after CEIOPS' "QIS1 specification" (¶)."""

from pathlib import Path

from qis_workbook.authoring import (
    PROSE,
    Definition,
    StudyBuilder,
    choice,
    equals,
    general_information,
    nonzero,
)
from qis_workbook.studies.common.descriptions import reporting_basis
from qis_workbook.studies.common.rules import COMMON_LIMITS
from qis_workbook.studies.common.segments import ACCOUNTING_LINES
from qis_workbook.studies.common.term_structure import term_structure
from qis_workbook.studies.qis1.entity import coverage, diversification
from qis_workbook.studies.qis1.life import life_groups
from qis_workbook.studies.qis1.methods import methods
from qis_workbook.studies.qis1.nonlife import expect_both_provisions, nonlife_line
from qis_workbook.studies.qis1.summary import summary

ABOUT = (
    "This is a return for the first Quantitative Impact Study, which CEIOPS ran in 2005. It compares the "
    "current technical provisions with their best estimate and their 75th and 90th percentiles. It has no "
    "SCR, no MCR and no parameters.",
    'The contents follow the "QIS1 specification", cited as ¶. That document gives no layout, so the sheets '
    "are this project's own, and the eleven non-life lines are taken from QIS2.",
    "Totals are plain sums of the segments, with no diversification. A group adds up its entities in the "
    "same way (¶1).",
)


def define() -> Definition:
    study = StudyBuilder(
        "qis1",
        "QIS1: first Quantitative Impact Study (2005)",
        layout=2,
        released=Path(__file__).with_name("layouts"),
        about=ABOUT,
    )
    study.limits(Path(__file__).with_name("limits.csv"), COMMON_LIMITS)
    general = general_information(study, study.sheet("I.1 General information"))
    reporting_basis(study, general, ref="¶1")
    label = "Discounting: the prescribed term structure, or another one"
    discounting = general.table.input("discounting", label, choice("prescribed", "other"), ref="¶42")
    general.table.input("comments", "Comments for the supervisor", PROSE)
    curves = study.sheet("I.2 Term structure", "I.2 Discount rates, with those interpolated or extrapolated")
    term_structure(study, curves, discounting, ref="¶42-43")
    curves.applies_when(~equals(discounting, "prescribed"))

    overview = study.sheet("II.1 Summary", ref="¶2-3", overview=True)
    entity = study.sheet("II.2 Entity", "II.2 Coverage, and the entity as a whole", ref="¶6, ¶9")
    methods(study.sheet("II.3 Methods", "II.3 Methods and assumptions"))
    sheet = study.sheet("III Life", "III Life risk groups", ref="¶8")
    life = life_groups(study, sheet)
    sheet.applies_when(~equals(general.undertaking, "nonlife") | nonzero(life["gross"]["current"]))
    lines = {}
    for number, (name, title) in enumerate(ACCOUNTING_LINES.items(), 1):
        tab = f"IV.{number} {name.replace('_', ' ').capitalize()}"
        sheet = study.sheet(tab, f"IV.{number} {title}", ref="¶7")
        lines[name] = line = nonlife_line(study, sheet, name)
        sheet.applies_when(~equals(general.undertaking, "life") | nonzero(line.whole["gross"]["current"]))
    expect_both_provisions(study, lines.values())

    businesses = summary(study, overview, general, life, {name: line.whole for name, line in lines.items()})
    coverage(study, entity, general, businesses)
    diversification(study, entity, businesses)
    study.derive_with(f"{__name__}.deriving")
    return study.build()
