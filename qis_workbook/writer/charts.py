"""Native Excel charts, which follow their cells."""

from typing import Any

from qis_workbook.model.layout import CHART_ROWS, LABEL_COLUMN
from qis_workbook.model.tables import Chart
from qis_workbook.writer.page import Page
from qis_workbook.writer.styles import NAVY, RULE_GREY

_PIXELS_PER_CHARACTER, _PIXELS_PER_ROW = 7, 20
_WIDEST = 820


def draw_chart(workbook: Any, page: Page, chart: Chart) -> None:
    sheet = page.worksheet.name
    (top, column), (bottom, _) = chart.cells[0].position, chart.cells[-1].position
    bars = workbook.add_chart({"type": "bar"})
    bars.add_series(
        {
            "categories": [sheet, top, LABEL_COLUMN, bottom, LABEL_COLUMN],
            "values": [sheet, top, column, bottom, column],
            "fill": {"color": NAVY},
            "gap": 45,
            "data_labels": {"value": True, "num_format": "#,##0", "font": {"size": 9}},
        }
    )
    bars.set_title({"name": chart.title, "name_font": {"size": 11, "color": NAVY}})
    bars.set_legend({"none": True})
    bars.set_y_axis({"reverse": True, "label_position": "low", "num_font": {"size": 9}})
    bars.set_x_axis({"visible": False, "major_gridlines": {"visible": False}})
    bars.set_chartarea({"border": {"color": RULE_GREY}})
    width = min(_WIDEST, int(sum(page.widths) * _PIXELS_PER_CHARACTER))
    bars.set_size({"width": width, "height": (CHART_ROWS - 1) * _PIXELS_PER_ROW})
    page.worksheet.insert_chart(chart.position, LABEL_COLUMN, bars, {"description": chart.title})
