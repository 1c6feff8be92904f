"""A curve as a workbook with a chart that Excel can edit, or as a picture."""

import io
from html import escape

import numpy as np
import pandas as pd

from qis_workbook.writer.workbook.printing import print_across
from qis_workbook.writer.workbook.rendering import new_workbook
from qis_workbook.writer.workbook.styles import NAVY, RULE_GREY

_TITLE = "Interest rates, annually compounded"
# A colour, and a dash as Excel and as SVG write it: colour is never the only signal.
_PENS = [
    (NAVY, "solid", ""),
    ("#2E86C1", "round_dot", "2 3"),
    ("#B03A2E", "dash", "7 4"),
    ("#1E8449", "dash_dot", "8 3 2 3"),
    ("#B9770E", "long_dash", "14 5"),
    ("#6C3483", "long_dash_dot", "14 4 2 4"),
]
_WIDTH, _HEIGHT = 820, 420
_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 620, 45, 370


def _rates(curve: pd.DataFrame) -> list[str]:
    return [name for name in curve.columns if name not in ("maturity", "discount")]


def curve_workbook(curve: pd.DataFrame) -> bytes:
    content = io.BytesIO()
    workbook = new_workbook(content, _TITLE)
    sheet = workbook.add_worksheet("Curve")
    heading = workbook.add_format({"bold": True, "align": "right", "bottom": 1})
    for column, name in enumerate(curve.columns):
        shown = {"maturity": "General", "discount": "0.000000"}.get(name, "0.0000%")
        sheet.set_column(column, column, max(len(name) + 2, 11))
        sheet.write_string(0, column, name, heading)
        sheet.write_column(1, column, curve[name].tolist(), workbook.add_format({"num_format": shown}))
    sheet.freeze_panes(1, 0)

    chart = workbook.add_chart({"type": "scatter", "subtype": "straight"})
    for name, (colour, dash, _) in zip(_rates(curve), _PENS, strict=False):
        column = list(curve.columns).index(name)
        chart.add_series(
            {
                "name": name.replace("_", " "),
                "categories": ["Curve", 1, 0, len(curve), 0],
                "values": ["Curve", 1, column, len(curve), column],
                "line": {"color": colour, "dash_type": dash, "width": 1.75},
            }
        )
    grid = {"visible": True, "line": {"color": RULE_GREY}}
    longest = float(curve["maturity"].max())
    chart.set_title({"name": _TITLE, "name_font": {"size": 12, "color": NAVY}})
    chart.set_x_axis({"name": "Maturity in years", "min": 0, "max": longest, "label_position": "low"})
    chart.set_y_axis({"num_format": "0.0%", "major_gridlines": grid})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": _WIDTH, "height": _HEIGHT})
    sheet.insert_chart(1, len(curve.columns) + 1, chart)
    print_across(sheet)
    sheet.repeat_rows(0)
    sheet.set_v_pagebreaks([len(curve.columns)])
    workbook.close()
    return content.getvalue()


def curve_picture(curve: pd.DataFrame) -> bytes:
    """As SVG."""
    percents = curve[_rates(curve)] * 100
    levels = _ticks(min(percents.min().min(), 0), max(percents.max().max(), 0.1))
    years = _ticks(0, curve["maturity"].max())

    def x(year: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * year / years[-1], 1)

    def y(level: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (level - levels[0]) / (levels[-1] - levels[0]), 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'font-family="sans-serif" font-size="13"><title>{_TITLE}</title>',
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white"/>',
        f'<text x="{_LEFT}" y="26" font-size="16" font-weight="bold" fill="{NAVY}">{_TITLE}</text>',
        _text((_LEFT + _RIGHT) / 2, _HEIGHT - 10, "Maturity in years", "middle"),
        *(_text(x(year), _BOTTOM + 20, f"{year:g}", "middle") for year in years),
    ]
    for level in levels:
        parts.append(f'<path d="M{_LEFT} {y(level)}H{_RIGHT}" stroke="{RULE_GREY if level else "black"}"/>')
        parts.append(_text(_LEFT - 8, y(level) + 4, f"{level:g}%", "end"))
    for number, (name, (colour, _, dash)) in enumerate(zip(_rates(curve), _PENS, strict=False)):
        pen = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dash or "none"}"'
        points = " ".join(
            f"{x(t)},{y(rate)}" for t, rate in zip(curve["maturity"], percents[name], strict=True)
        )
        legend = _TOP + 22 * number
        parts.append(f'<polyline points="{points}" {pen}/><path d="M{_RIGHT + 16} {legend}h36" {pen}/>')
        parts.append(_text(_RIGHT + 58, legend + 4, name.replace("_", " "), "start"))
    return "\n".join([*parts, "</svg>\n"]).encode()


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'


def _ticks(low: float, high: float) -> list[float]:
    """At most a dozen round figures that span the range."""
    magnitude = 10 ** np.floor(np.log10((high - low) / 10))
    step = next(magnitude * size for size in (1, 2, 5, 10, 20) if (high - low) / (magnitude * size) <= 10)
    return [
        round(float(step * n), 9) for n in range(int(np.floor(low / step)), int(np.ceil(high / step)) + 1)
    ]
