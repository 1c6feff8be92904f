"""A small study with an input of every type, and a sound return of it."""

from pathlib import Path

import qis_workbook as qis
from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    RATIO,
    SHARE,
    TEXT,
    Role,
    StudyBuilder,
    choice,
    equals,
    general_information,
    total,
)
from tests.support.returns import GENERAL, workbook_of

PATH = Path(__file__)


def define():
    study = StudyBuilder("own", "Own")
    general = general_information(study, study.sheet("General"))
    sheet = study.sheet("Book")
    sheet.applies_when(~equals(general.undertaking, "life"))
    book = sheet.table("book", "Book")
    for row in book.numbered_rows(3, "Add them up."):
        row.input("name", "Name", TEXT)
        row.input("term", "Term", choice("<1 year", ">5 years"))
        amount = row.input("amount", "Amount", AMOUNT)
        share = row.input("share", "Share", SHARE)
        row.input("contracts", "Contracts", COUNT)
        row.input("growth", "Growth", RATIO)
        row.derived("charge", "Charge", amount * share)
        study.require(share, because=amount)
    out = study.sheet("Result").table("out", "Result")
    charge = out.result("charge", "Charge", total(book.down("charge")))
    study.headline(study.code(charge, "S.01.R0010.C0010", "S.01.R0010.C0020"), "Charge", Role.TOTAL)
    return study.build()


DEFINITION = define()
SOUND = GENERAL | {
    f"book.r{n}.{key}": value for n in (1, 2, 3) for key, value in (("amount", 10 * n), ("share", 0.5))
}


def workbook(changes=None):
    return workbook_of(qis.read(SOUND | (changes or {}), study=PATH))
