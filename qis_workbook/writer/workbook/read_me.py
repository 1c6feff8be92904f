"""The sheet Read Me: what the study is, how to fill it in, and the legend."""

from typing import Any

from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Status
from qis_workbook.model.definition import CHECKS_SHEET, READ_ME_SHEET, Definition
from qis_workbook.writer.workbook.captions import UNVERIFIED_MARK
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_firm_line, draw_header
from qis_workbook.writer.workbook.styles import Styles

_WIDTHS = [16, 47, 36, 6]
_HOW_TO_FILL_IN = (
    "1. Start with the general information. The Index then shows which sheets apply to you, how much of each "
    "is filled in, and where something is wrong.",
    "2. Type into the light blue cells. Every other figure is a formula, which calculates as you type. "
    "Leave a cell empty where you have no figure: it counts as 0 in sums, but not in averages.",
    "3. Give all amounts in the currency and unit that you state with the general information. Type "
    "percentages with their sign, as 40%.",
    "4. To bring in a block of figures, copy it and use Paste Special, Values. Do not cut or drag cells: the "
    "formulas would follow them.",
    f"5. Before you submit, look at the sheet {CHECKS_SHEET}: it should show no error. A warning points at a "
    "figure that is unusual, and may be right.",
    "The sheets are locked against slips, without a password. You may write under Your notes, to the right "
    "of the tables, and add comments, sheets, and rows for more notes. Figures in an added row are not read. "
    "Keep the hidden column C and the dark title rows: they hold the codes by which figures are found again.",
    "What you see is what prints, apart from the margin to the right of the tables and long sheets of "
    "parameters. To print fewer pages, hide the sheets and rows that you do not need.",
)
_LEGEND = (
    ("sample required input", "Required", "Light blue in a heavy box: every return must give it."),
    ("sample input", "Input", "Light blue in a thin box: give it if it applies to you."),
    ("sample error", "Error", f"Red and underlined: wrong or missing. {CHECKS_SHEET} says why."),
    ("sample warning", "Warning", f"Yellow in a dashed box: look at it again. {CHECKS_SHEET} says why."),
    ("derived", "Calculated", "A formula."),
    ("result", "Result", "Bold: the formula that a table leads to."),
    ("parameter", "Parameter", "Italic on cream: prescribed. Its status and source stand beside it."),
)
_DERIVED = (
    "sample derived input",
    "Derived",
    "Lilac in a dotted box: from the table that is named in the margin.",
)
_UNVERIFIED = ("reference", UNVERIFIED_MARK, "The formula of this row or column is recalled or assumed.")
_CODES = (
    "code",
    "S.01.R0010.C0010",
    "To the right of the tables: the official codes of a row's cells, from the left.",
)


def draw_read_me(workbook: Any, styles: Styles, checks: CheckList) -> FormPage:
    definition, calibration = checks.definition, checks.calibration
    page = FormPage(workbook.add_worksheet(READ_ME_SHEET), styles, _WIDTHS)
    draw_header(page, READ_ME_SHEET, definition, calibration, stamp_column=2)
    page.text(1, 0, definition.title, "subtitle")
    draw_firm_line(page, 2, definition, span=len(_WIDTHS))
    row = 3
    for title, paragraphs in (
        ("About this workbook", definition.about),
        ("How to fill it in", _HOW_TO_FILL_IN),
    ):
        if paragraphs:
            page.text(row := row + 1, 0, title, "band", span=len(_WIDTHS))
            for paragraph in paragraphs:
                page.text(row := row + 1, 0, paragraph, "prose", span=len(_WIDTHS))
            row += 1
    for title, entries in _legends(definition, calibration, bool(checks.provenance.derived)).items():
        if entries:
            page.text(row := row + 1, 0, title, "band", span=len(_WIDTHS))
            for role, sample, meaning in entries:
                page.text(row := row + 1, 0, sample, role)
                page.text(row, 1, meaning, "label", span=len(_WIDTHS) - 1, indent=1)
            row += 1
    page.finish(row, frozen_rows=3)
    return page


def _legends(
    definition: Definition, calibration: Calibration, has_derived: bool
) -> dict[str, list[tuple[str, str, str]]]:
    """Only what this study uses is explained."""
    cells = definition.cells.values()
    legend = [*_LEGEND[:2], *[_DERIVED] * has_derived, *_LEGEND[2:]]
    if any(cell.row.is_unverified or cell.column.is_unverified for cell in cells):
        legend.append(_UNVERIFIED)
    if any(cell.codes for cell in cells):
        legend.append(_CODES)
    used = set(map(calibration.status, cells))
    statuses = [("label", status.value, status.meaning) for status in Status if status in used]
    return {"Legend": legend, "How sure a parameter or a formula is": statuses}
