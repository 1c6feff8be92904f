"""Marks a faulty cell where it stands, for as long as it is faulty."""

from qis_workbook.findings import Severity
from qis_workbook.model.layout import FIRST_TABLE_ROW, FIRST_VALUE_COLUMN
from qis_workbook.model.tables import Sheet
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.worksheet import Page


def mark_faults(page: Page, sheet: Sheet, checks: CheckList) -> None:
    """The first look that applies wins, so errors come first."""
    figures = (FIRST_TABLE_ROW, FIRST_VALUE_COLUMN, sheet.height, sheet.width - 1)
    for severity in (Severity.ERROR, Severity.WARNING):
        for check in checks.of_inputs[sheet]:
            if check.rule.severity is severity:
                page.highlight(check.area.corners, f"{check.fault(check.area.first.address)}>0", severity)
        if sheet.tables:
            page.highlight(figures, checks.fails_here(sheet, severity), severity)
