"""The sheet that says what was assumed of the raw tables, and which files the workbook was made from."""

from typing import Any

from qis_workbook.model.definition import Definition
from qis_workbook.model.layout import FIRST_TABLE_ROW
from qis_workbook.model.provenance import MADE_FROM_SHEET, NOTE_RULES, Provenance
from qis_workbook.version import VERSION
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_firm_line
from qis_workbook.writer.workbook.styles import Styles


def draw_provenance(
    workbook: Any, styles: Styles, definition: Definition, provenance: Provenance
) -> FormPage:
    page = FormPage(workbook.add_worksheet(MADE_FROM_SHEET), styles, [26, 80])
    page.text(0, 0, MADE_FROM_SHEET, "title")
    page.text(1, 0, f"By qis-workbook {VERSION}. What is typed in afterwards does not show here.", "subtitle")
    draw_firm_line(page, 2, definition, span=2)
    words = {rule.id: word for word, rule in NOTE_RULES.items()}
    notes = [(words[note.rule], note.message) for note in provenance.notes]
    top = FIRST_TABLE_ROW
    for headings, lines in ((("Note", "What"), notes), (("File", "SHA-256"), provenance.files)):
        if lines:
            for row, texts in enumerate((headings, *lines), top):
                for column, text in enumerate(texts):
                    page.text(row, column, text, "band" if row == top else "label")
            top = row + 2
    page.finish(top - 2, frozen_rows=3)
    return page
