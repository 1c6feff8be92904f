"""What a return says of itself: its Read Me, and the period in which its law applies."""

from datetime import date

from qis_workbook.authoring import YES_NO, Cell, Rule, Severity, Sheet, StudyBuilder, Table, given
from qis_workbook.studies.solvency2.law import Law

IN_FORCE = Rule(
    "consistency.period",
    Severity.NOTE,
    "This study's law does not apply at the reporting date: the figures are a what-if, and not for filing.",
)

_PERIODS = {2026: "from 1 January 2020 to 29 January 2027", 2027: "from 30 January 2027"}
_LAST_AMENDED, REVISED = date(2020, 1, 1), date(2027, 1, 30)

_QUESTIONS = {
    "other_kind": "Annuities or SLT health in a non-life insurer, or NSLT health in a life insurer?",
    "regions": "Non-life or health business in more than one of the 18 regions of Annex III?",
    "ring_fenced": "Ring-fenced funds or matching portfolios?",
}
_TEXTS = {
    2026: "Directive 2009/138/EC and Delegated Regulation (EU) 2015/35, as in force on 31 December 2026.",
    2027: "Directive 2009/138/EC and Delegated Regulation (EU) 2015/35, as in force on 30 January 2027, with "
    "the amendments of Directive (EU) 2025/2 and Delegated Regulation (EU) 2026/269. The full text of the "
    "latter was not at hand: sheets I.3, III.11 and IV.10 say which figures rest on one second-hand source, "
    "or on none. The tables for covered bonds and for health catastrophes (Annex XVI) are those of 2026, "
    "since no source showed the amended ones. Confirm all these before you file.",
}


def about(law: Law) -> tuple[str, ...]:
    return (
        "This workbook calculates the Solvency II standard formula for one undertaking: its balance sheet, "
        "SCR, MCR and own funds, laid out as the reporting templates. Start with I.1, and with II.2 or II.3; "
        "the index then says which other sheets you need. Leave blank what does not apply.",
        f"It follows {_TEXTS[law.year]}",
        "'Art.' is an article of the Regulation, and 'Dir.' one of the Directive. Only the texts in the "
        "Official Journal of the European Union are authentic. As in the templates, diversification and loss "
        "absorption are negative and are added.",
        "The law and its figures are © European Union (eur-lex.europa.eu). The codes of templates, rows and "
        "columns are from EIOPA's taxonomy 2.8.2, © EIOPA (eiopa.europa.eu); the labels are this project's. "
        "Neither body endorses this workbook.",
    )


def questions(sheet: Sheet) -> Table:
    """What the figures cannot tell, and the index needs to know. The answers move no result."""
    note = "Blank counts as no. The answers only tell the index which sheets to ask for."
    table = sheet.table("general.has", "Which sheets you need", note=note)
    for name, label in _QUESTIONS.items():
        table.input(name, label, YES_NO)
    return table


def day_number(day: date) -> int:
    """As a spreadsheet counts."""
    return (day - date(1899, 12, 30)).days


def check_period(study: StudyBuilder, law: Law, day: Cell) -> None:
    amended, revised = day_number(_LAST_AMENDED), day_number(REVISED)
    applies = day >= revised if law.changes else (day >= amended) & (day < revised)
    study.check(IN_FORCE, applies, at=day, when=given(day), detail=f"It applies {_PERIODS[law.year]}.")
