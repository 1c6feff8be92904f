"""Native Excel charts, which follow their cells."""

from collections.abc import Sequence
from typing import Any

from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.layout import CHART_ROWS, LABEL_COLUMN
from qis_workbook.model.tables import Chart
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.styles import BASE, NAVY, RULE_GREY

_PIXELS_PER_CHARACTER, _PIXELS_PER_ROW = 7, 15
_WIDEST = 720
_TYPE = {"name": BASE["font_name"], "size": BASE["font_size"]}
_PART, _DEDUCTION = "#5B8AC6", "#C9A227"


def draw_chart(workbook: Any, page: FormPage, chart: Chart, headlines: Sequence[Headline]) -> None:
    sheet = page.worksheet.name
    (top, column), (bottom, _) = chart.cells[0].position, chart.cells[-1].position
    bars = workbook.add_chart({"type": "bar"})
    bars.add_series(
        {
            "categories": [sheet, top, LABEL_COLUMN, bottom, LABEL_COLUMN],
            "values": [sheet, top, column, bottom, column],
            "values_data": [0] * len(chart.cells),  # the form fills them in
            "fill": {"color": NAVY},
            "points": [{"fill": {"color": _colour(cell, headlines)}} for cell in chart.cells],
            "gap": 45,
            "data_labels": {"value": True, "num_format": "#,##0", "font": _TYPE},
        }
    )
    bars.set_title({"name": chart.title, "name_font": _TYPE | {"size": 11, "color": NAVY}})
    bars.set_legend({"none": True})
    bars.set_y_axis({"reverse": True, "label_position": "low", "num_font": _TYPE})
    bars.set_x_axis({"visible": False, "major_gridlines": {"visible": False}})
    bars.set_chartarea({"border": {"color": RULE_GREY}})
    width = min(_WIDEST, int(sum(page.widths) * _PIXELS_PER_CHARACTER))
    bars.set_size({"width": width, "height": (CHART_ROWS - 1) * _PIXELS_PER_ROW})
    page.worksheet.insert_chart(chart.position, LABEL_COLUMN, bars, {"description": chart.title})
    page.charts.append(chart.cells)


def _colour(cell: Cell, headlines: Sequence[Headline]) -> str:
    if any(line.role is Role.DEDUCTION and line.cell in (cell, cell.formula) for line in headlines):
        return _DEDUCTION
    return NAVY if cell.is_result else _PART
