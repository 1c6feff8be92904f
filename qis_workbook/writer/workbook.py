"""The workbook of a return. A blank template is that of a return without inputs."""

import io
from datetime import UTC, datetime
from typing import Any

import xlsxwriter

from qis_workbook.engine.calculation import Calculation
from qis_workbook.writer.checks_sheet import draw_checks
from qis_workbook.writer.front_sheets import draw_index, draw_read_me
from qis_workbook.writer.study_sheet import StudySheet
from qis_workbook.writer.styles import Styles

# A fixed date, so that the same return always gives the same bytes.
_CREATED = datetime(2006, 5, 1, tzinfo=UTC)


def new_workbook(target: io.BytesIO, title: str) -> Any:
    workbook = xlsxwriter.Workbook(target, {"in_memory": True})
    workbook.set_properties({"title": title, "author": "qis-workbook", "created": _CREATED})
    return workbook


def render_workbook(calculation: Calculation) -> bytes:
    definition, content = calculation.definition, io.BytesIO()
    workbook = new_workbook(content, definition.title)
    styles = Styles(workbook, money_decimals=1 if calculation["general.unit"] == 1_000_000 else 0)
    draw_read_me(workbook, styles, calculation)
    draw_index(workbook, styles, calculation)
    for sheet in definition.sheets:
        StudySheet(workbook, styles, sheet, calculation).draw()
    draw_checks(workbook, styles, calculation)
    workbook.close()
    return content.getvalue()
