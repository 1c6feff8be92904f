"""A market's report as a workbook. It holds values only, and its charts draw only what its cells show."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from qis_workbook.model.types import COUNT, MONEY, NUMBER, RATIO
from qis_workbook.writer.market.publication import WHOLE, Publication
from qis_workbook.writer.market.tables import (
    Entry,
    Grid,
    Line,
    comparison_grids,
    figure_grids,
    scale_for,
    step_grids,
    what_if_grids,
)
from qis_workbook.writer.workbook.rendering import new_workbook
from qis_workbook.writer.workbook.styles import NAVY, RULE_GREY, Styles
from qis_workbook.writer.workbook.worksheet import Page

_WIDTHS = (40, *[16] * 8)
_CHARTED = (
    ("Total",),
    ("Amount",),
    ("Weighted", "Median"),
    ("Share below",),
    ("Total before", "Total after"),
    ("Weighted before", "Weighted after"),
)
_COLOURS = (NAVY, "#8FB0DB")
_PIXELS_PER_ROW = 20
_AMOUNT_FORMATS = {1e6: "#,##0,,", 1e3: "#,##0,", 1: "#,##0"}


def render_market_workbook(publication: Publication) -> bytes:
    content = io.BytesIO()
    workbook = new_workbook(content, f"{publication.title}: market report")
    writer = _Writer(workbook, publication)
    sheets = {
        "Market": figure_grids(publication, WHOLE),
        publication.comparison: [*step_grids(publication), *what_if_grids(publication, WHOLE)],
        f"By {publication.by}": comparison_grids(publication),
    }
    for name, grids in sheets.items():
        writer.tables(name, grids)
    writer.charts([chart for grids in sheets.values() for grid in grids for chart in _charts_of(grid)])
    writer.tables("Each group", list(_group_grids(publication)))
    writer.data()
    writer.notes()
    workbook.close()
    return content.getvalue()


def _group_grids(publication: Publication) -> Iterator[Grid]:
    for group in publication.groups:
        for grid in (*figure_grids(publication, group), *what_if_grids(publication, group)):
            yield replace(grid, title=f"{group}: {grid.title}")


def _charts_of(grid: Grid) -> Iterator[Grid]:
    """Excel would draw the word "hidden" as 0, so a chart has a table of its own, without such lines."""
    for headings in _CHARTED:
        if set(headings) <= set(grid.headings):
            picked = [grid.headings.index(heading) for heading in headings]
            lines = [line._replace(entries=[line.entries[n] for n in picked]) for line in grid.lines]
            shown = [line for line in lines if not any(isinstance(e.value, str) for e in line.entries)]
            is_one_unit = len({line.entries[0].type for line in shown}) == 1
            if is_one_unit and any(entry.value for line in shown for entry in line.entries):
                yield Grid(f"{grid.title}: {' and '.join(headings).lower()}", headings, shown)


class _Writer:
    def __init__(self, workbook: Any, publication: Publication) -> None:
        self._workbook = workbook
        self._publication = publication
        self._styles = Styles(workbook)

    def tables(self, name: str, grids: Sequence[Grid]) -> None:
        if not grids:
            return
        page, row = self._page(name, _WIDTHS)
        if name == self._publication.comparison:
            row = self._paragraphs(page, row, self._publication.what_changes, "prose") + 1
        blocks = []
        for grid in grids:
            blocks.append(range(row, self._grid(page, row, grid)))
            row = blocks[-1].stop + 1
        page.text(row, 0, self._publication.disclosure[0] + " See Notes.", "note", span=len(_WIDTHS))
        page.finish(row, blocks=blocks)

    def charts(self, grids: Sequence[Grid]) -> None:
        if not grids:
            return
        page, row = self._page("Charts", (40, 16, 16, 3, 84))
        blocks = []
        for grid in grids:
            height = max(9, 5 + len(grid.lines) * (1 + len(grid.headings)) * 3 // 5)
            self._grid(page, row, grid)
            chart = self._chart(row + 2, grid)
            chart.set_size({"width": 590, "height": height * _PIXELS_PER_ROW})
            page.worksheet.insert_chart(row, 4, chart, {"description": grid.title})
            blocks.append(range(row, row + height))
            row += height + 1
        page.finish(row, blocks=blocks)

    def data(self) -> None:
        """The rows of the JSON format, to filter and pivot."""
        rows = self._publication.rows
        names = list(rows[0])
        widths = [{"key": 30, "label": 36}.get(name, 16) for name in names]
        page = Page(self._workbook.add_worksheet("Data"), self._styles, widths)
        for column, name in enumerate(names):
            page.text(0, column, name, "band")
            for number, row in enumerate(rows, 1):
                value = row[name]
                if isinstance(value, str | bool):
                    page.text(
                        number, column, value if isinstance(value, str) else "yes" if value else "no", "label"
                    )
                else:
                    is_ratio = row["type"] == "ratio"
                    kind = COUNT if isinstance(value, int) else RATIO if is_ratio else NUMBER
                    page.value(number, column, value, self._styles("derived", kind))
        page.worksheet.autofilter(0, 0, len(rows), len(names) - 1)
        page.finish(len(rows), frozen_rows=1, frozen_columns=2)

    def notes(self) -> None:
        page, row = self._page("Notes", (60, 60))
        for title, paragraphs in self._publication.notes.items():
            page.text(row, 0, title, "band", span=2)
            row = self._paragraphs(page, row + 1, paragraphs, "prose") + 1
        page.finish(row)

    def _page(self, name: str, widths: Sequence[float]) -> tuple[Page, int]:
        """A new sheet with its heading, and its first free row."""
        page = Page(self._workbook.add_worksheet(name), self._styles, widths)
        page.text(0, 0, f"{name}: {self._publication.title}", "title")
        page.text(1, 0, f"{self._publication.subtitle} Amounts in euros.", "subtitle")
        return page, self._paragraphs(page, 2, self._publication.warnings, "caveat") + 1

    def _paragraphs(self, page: Page, row: int, paragraphs: Iterable[str], role: str) -> int:
        for paragraph in paragraphs:
            page.text(row, 0, paragraph, role, span=len(page.widths))
            row += 1
        return row

    def _grid(self, page: Page, top: int, grid: Grid) -> int:
        page.text(top, 0, grid.title, "band", span=len(grid.headings) + 1)
        for column, heading in enumerate(("", *grid.headings)):
            page.text(top + 1, column, heading, "heading")
        for row, line in enumerate(grid.lines, top + 2):
            self._line(page, row, line)
        return top + 2 + len(grid.lines)

    def _line(self, page: Page, row: int, line: Line) -> None:
        page.text(row, 0, line.label, "result label" if line.is_result else "label")
        for column, entry in enumerate(line.entries, 1):
            role = "reference" if isinstance(entry.value, str) else "result" if line.is_result else "derived"
            page.value(row, column, entry.value, self._styles(role, entry.type))

    def _chart(self, top: int, grid: Grid) -> Any:
        bottom = top + len(grid.lines) - 1
        number_format, unit = self._unit(grid.lines[0].entries[0])
        chart = self._workbook.add_chart({"type": "bar"})
        for column, (heading, colour) in enumerate(zip(grid.headings, _COLOURS, strict=False), 1):
            chart.add_series(
                {
                    "name": heading,
                    "categories": ["Charts", top, 0, bottom, 0],
                    "values": ["Charts", top, column, bottom, column],
                    "fill": {"color": colour},
                    "gap": 50,
                    "data_labels": {"value": True, "num_format": number_format, "font": {"size": 8}},
                }
            )
        chart.set_title({"name": grid.title + unit, "name_font": {"size": 10, "color": NAVY}})
        chart.set_legend({"position": "bottom"} if len(grid.headings) > 1 else {"none": True})
        is_positive = all(float(entry.value) >= 0 for line in grid.lines for entry in line.entries)
        chart.set_y_axis({"reverse": True, "label_position": "low", "num_font": {"size": 9}})
        chart.set_x_axis(
            {"visible": False, "major_gridlines": {"visible": False}, "min": 0 if is_positive else None}
        )
        chart.set_chartarea({"border": {"color": RULE_GREY}})
        return chart

    def _unit(self, entry: Entry) -> tuple[str, str]:
        if entry.type is not MONEY:
            return "0%", ""
        scale = scale_for(self._publication)
        return _AMOUNT_FORMATS[scale.euros], f", in {scale.name}"
