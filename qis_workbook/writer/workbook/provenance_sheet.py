"""The sheet that says which files a recipe made the workbook from."""

from typing import Any

from qis_workbook.model.definition import Definition
from qis_workbook.version import VERSION
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_firm_line
from qis_workbook.writer.workbook.styles import Styles

Provenance = tuple[tuple[str, str], ...]
"""The name of each file, and its checksum."""


def draw_provenance(
    workbook: Any, styles: Styles, definition: Definition, provenance: Provenance
) -> FormPage:
    page = FormPage(workbook.add_worksheet("Made from"), styles, [44, 72])
    page.text(0, 0, "Made from", "title")
    page.text(1, 0, f"By qis-workbook {VERSION}. What is typed in afterwards does not show here.", "subtitle")
    draw_firm_line(page, 2, definition, span=2)
    for row, texts in enumerate((("File", "SHA-256"), *provenance), 3):
        for column, text in enumerate(texts):
            page.text(row, column, text, "band" if row == 3 else "label")
    page.finish(3 + len(provenance), frozen_rows=3)
    return page
