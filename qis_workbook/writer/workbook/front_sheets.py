"""The Read Me sheet and the index."""

from typing import Any

from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Kind, Status
from qis_workbook.model.definition import CHECKS_SHEET, INDEX_SHEET, READ_ME_SHEET, Definition
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_header
from qis_workbook.writer.workbook.study_sheet import UNVERIFIED_MARK
from qis_workbook.writer.workbook.styles import Styles

_HOW_TO_FILL_IN = (
    "Type into the light blue cells. Every other figure is a formula, which calculates as you type and needs "
    "no macro. Leave a cell empty where you have no figure: it counts as 0 in sums, but not in averages.",
    "Give all amounts in the currency and unit that you state with the general information. Type percentages "
    "with their sign, as 40%.",
    f"Before you submit, look at the sheet {CHECKS_SHEET}: it should show no error.",
    "The sheets are locked against slips, without a password. You may add sheets and notes of your own. Keep "
    "the small grey codes: they are how the figures are found again.",
)

_LEGEND = (
    ("input", "Input", "Light blue and boxed: for you to fill in."),
    ("derived", "Calculated", "A formula."),
    ("result", "Result", "Bold: the formula that a table leads to."),
    ("parameter", "Parameter", "Italic on cream: prescribed. Its status and source stand beside it."),
    ("reference", UNVERIFIED_MARK, "The formula of this row or column is recalled or assumed."),
    ("row code", "code", "The code of a table, a row or a column."),
)


def draw_read_me(workbook: Any, styles: Styles, definition: Definition, calibration: Calibration) -> FormPage:
    page = FormPage(workbook.add_worksheet(READ_ME_SHEET), styles, [16, 58, 30, 8])
    draw_header(page, READ_ME_SHEET, definition, calibration, stamp_column=2)
    page.text(1, 0, definition.title, "subtitle")
    row = 2
    for title, paragraphs in (
        ("About this workbook", definition.about),
        ("How to fill it in", _HOW_TO_FILL_IN),
    ):
        if paragraphs:
            page.text(row := row + 1, 0, title, "band", span=4)
            for paragraph in paragraphs:
                page.text(row := row + 1, 0, paragraph, "prose", span=4)
            row += 1
    statuses = [("label", status.value, status.meaning) for status in Status]
    for title, entries in (("Legend", _LEGEND), ("How sure a parameter or a formula is", statuses)):
        page.text(row := row + 1, 0, title, "band", span=4)
        for role, sample, meaning in entries:
            page.text(row := row + 1, 0, sample, "sample input" if role == "input" else role)
            page.text(row, 1, meaning, "label", span=3, indent=1)
        row += 1
    page.finish(row)
    return page


def draw_index(workbook: Any, styles: Styles, definition: Definition, calibration: Calibration) -> FormPage:
    page = FormPage(workbook.add_worksheet(INDEX_SHEET), styles, [34, 58, 18, 14])
    draw_header(page, "Index", definition, calibration, stamp_column=2)
    page.text(1, 0, definition.title, "subtitle")
    entries = [(READ_ME_SHEET, "Conventions and legend", "", False)]
    for sheet in definition.sheets:
        has_inputs = any(cell.kind is Kind.INPUT for table in sheet.tables for cell in table.grid.values())
        number = sheet.name.partition(" ")[0]
        title = sheet.title.removeprefix(f"{number} ") if "." in number else sheet.title
        entries.append((sheet.name, title, sheet.reference or "", has_inputs))
    entries.append((CHECKS_SHEET, "Every rule of the study, live", "", False))
    for column, heading in enumerate(("Sheet", "Contents", "Reference", "To fill in")):
        page.text(3, column, heading, "band")
    for row, (name, title, reference, has_inputs) in enumerate(entries, 4):
        page.link(row, 0, name, name, role="ruled link")
        for column, text in enumerate((title, reference, "yes" if has_inputs else ""), 1):
            page.text(row, column, text, "label")
    page.finish(3 + len(entries))
    return page
