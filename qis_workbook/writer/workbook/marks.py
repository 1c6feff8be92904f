"""Marks a faulty cell where it stands, for as long as it is faulty."""

from typing import Any

from qis_workbook.findings import Severity
from qis_workbook.model.layout import FIRST_TABLE_ROW, FIRST_VALUE_COLUMN
from qis_workbook.model.tables import Sheet
from qis_workbook.writer.workbook.check_lines import PLACE, RESULT
from qis_workbook.writer.workbook.check_list import PER_ROW, CheckList
from qis_workbook.writer.workbook.worksheet import Page


def mark_faults(workbook: Any, page: Page, sheet: Sheet, checks: CheckList) -> None:
    results, places = checks.of_rules(RESULT, sheet), checks.of_rules(PLACE, sheet)
    number = checks.definition.sheets.index(sheet) + 1
    if results:
        # Excel 2007 lets a conditional format see another sheet only through a name.
        workbook.define_name(f"qis_results_{number}", f"={results}")
        workbook.define_name(f"qis_places_{number}", f"={places}")
    figures = (FIRST_TABLE_ROW, FIRST_VALUE_COLUMN, sheet.height, sheet.width - 1)
    # The first look that applies wins.
    for severity in (Severity.ERROR, Severity.WARNING):
        for check in checks.of_inputs[sheet]:
            if check.rule.severity is severity:
                count = (check.mark or check.count)(check.area.first.address)
                page.highlight(check.area.corners, f"{count}>0", severity)
        if results:
            count = (
                f'COUNTIFS(qis_results_{number},"{severity}",qis_places_{number},{PER_ROW}*ROW()+COLUMN())'
            )
            page.highlight(figures, f"{count}>0", severity)
