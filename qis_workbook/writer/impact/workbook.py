"""A comparison as a workbook of values, with a waterfall for each main figure."""

import io
from typing import Any

from qis_workbook.model.types import MONEY, RATIO
from qis_workbook.writer.impact import tables
from qis_workbook.writer.impact.comparison import Comparison, Move
from qis_workbook.writer.workbook.header import unit_in_words
from qis_workbook.writer.workbook.rendering import new_workbook
from qis_workbook.writer.workbook.styles import NAVY, Styles
from qis_workbook.writer.workbook.worksheet import Page

_WATERFALLS = "Waterfalls"
_PIXELS_PER_ROW = 17
_RISE, _FALL = "#5B8AC6", "#C9A227"


def render_impact_workbook(comparison: Comparison) -> bytes:
    content, before, after = io.BytesIO(), comparison.before, comparison.after
    title = f"From {before.definition.name} to {after.definition.name}"
    workbook = new_workbook(content, f"{title}: impact report")
    styles = Styles(workbook, tables.money_decimals(comparison))
    who = ", ".join(str(before[key]) for key in ("general.name", "general.date") if before[key])

    def sheet(name: str, widths: list[float]) -> Page:
        page = Page(workbook.add_worksheet(name), styles, widths)
        page.text(0, 0, title, "title")
        page.text(1, 0, f"{who}. Amounts in {unit_in_words(before)}.", "subtitle")
        return page

    _draw_tables(sheet("Impact", [54, *[16] * max(3, len(comparison.main_moves))]), comparison)
    _draw_waterfalls(workbook, sheet(_WATERFALLS, [42, 12, 12, 12, 12, 3, 84]), comparison)
    if findings := tables.other_findings(comparison):
        page = sheet("Findings", [10, 44, 100])
        for column, heading in enumerate(("Severity", "Key", "Finding")):
            page.text(3, column, heading, "band")
        for row, finding in enumerate(findings, 4):
            for column, text in enumerate(
                (finding.severity.value, finding.key or finding.rule, finding.message)
            ):
                page.text(row, column, text, "label")
        page.finish(len(findings) + 4)
    workbook.close()
    return content.getvalue()


def _draw_tables(page: Page, comparison: Comparison) -> None:
    row, span = 2, len(page.widths)
    for caution in (*tables.cautions(comparison), *tables.kept_figures(comparison)):
        page.text(row, 0, caution, "caveat", span=span)
        row += 1
    for grid in (tables.by_change(comparison), tables.before_and_after(comparison)):
        page.text(row := row + 1, 0, grid.title, "band", span=len(grid.headings) + 1)
        row += 1
        for column, heading in enumerate(("", *grid.headings)):
            page.text(row, column, heading, "heading")
        for line in grid.rows:
            page.text(row := row + 1, 0, line.label, "result label" if line.is_result else "label")
            for column, figure in enumerate(line.figures, 1):
                style = page.styles(
                    "result" if line.is_result else "derived", RATIO if figure.headline.parts else MONEY
                )
                page.value(row, column, figure.value, style)
        row += 1
    page.text(row + 1, 0, f"{tables.METHOD} {tables.basis(comparison)}", "note", span=span)
    page.finish(row + 1)


def _draw_waterfalls(workbook: Any, page: Page, comparison: Comparison) -> None:
    top, blocks = 3, []
    for move in comparison.main_moves:
        if None in move.levels or not any(move.steps):
            continue
        bars, style = _bars(comparison, move), page.styles("derived", RATIO if move.headline.parts else MONEY)
        page.text(top, 0, move.headline.label, "band", span=5)
        for column, heading in enumerate(("", "Amount", "Bar: gap", "Bar: right", "Bar: left")):
            page.text(top + 1, column, heading, "heading")
        for row, (label, start, end) in enumerate(bars, top + 2):
            page.text(row, 0, label, "label")
            for column, figure in enumerate((end - start, *_drawn(start, end)), 1):
                page.value(row, column, figure, style)
        rows = len(bars) + 8
        chart = _chart(workbook, move, top + 2, [end - start for _, start, end in bars])
        chart.set_size({"width": 590, "height": rows * _PIXELS_PER_ROW})
        page.worksheet.insert_chart(top, 6, chart, {"description": move.headline.label})
        blocks.append(range(top, top + rows + 3))
        top = blocks[-1].stop
    page.finish(top, blocks=blocks)


def _bars(comparison: Comparison, move: Move) -> list[tuple[str, float, float]]:
    levels = [level or 0.0 for level in move.levels]
    steps = zip(comparison.stages, move.steps, levels, levels[1:], strict=False)
    return [
        (comparison.before.definition.name, 0, levels[0]),
        *((stage.label, start, end) for stage, step, start, end in steps if step),
        (comparison.after.definition.name, 0, levels[-1]),
    ]


def _chart(workbook: Any, move: Move, first: int, amounts: list[float]) -> Any:
    """Stacked bars, of which the first is invisible and carries the others to where a step starts."""
    chart, last = workbook.add_chart({"type": "bar", "subtype": "stacked"}), first + len(amounts) - 1
    colours = [NAVY, *(_RISE if amount > 0 else _FALL for amount in amounts[1:-1]), NAVY]
    coloured = {"points": [{"fill": {"color": colour}} for colour in colours]}
    for column, look in ((2, {"fill": {"none": True}}), (3, coloured), (4, coloured)):
        ranges = {
            "categories": [_WATERFALLS, first, 0, last, 0],
            "values": [_WATERFALLS, first, column, last, column],
        }
        chart.add_series({**ranges, **look, "gap": 40})
    chart.set_title(
        {
            "name": f"{move.headline.label}: rises in blue, falls in gold",
            "name_font": {"size": 11, "color": NAVY},
        }
    )
    chart.set_legend({"none": True})
    chart.set_y_axis({"reverse": True, "label_position": "low", "num_font": {"size": 9}})
    chart.set_x_axis({"num_font": {"size": 8}, "num_format": "0%" if move.headline.parts else "#,##0"})
    return chart


def _drawn(start: float, end: float) -> tuple[float, float, float]:
    """The gap between zero and a bar, and the bar's parts above and below zero."""
    low, high = sorted((start, end))
    return max(low, 0) + min(high, 0), max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)
