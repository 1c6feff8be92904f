"""Print set-up: A4, in type of 8 points or more, on pages that break between tables rather than within."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from qis_workbook.engine.formulas import quoted
from qis_workbook.model.addresses import column_letters

_A4 = 9
_A4_POINTS = (595, 842)
_MARGINS = {"left": 0.3, "right": 0.3, "top": 0.3, "bottom": 0.45}
_FOOTER_MARGIN = 0.25
_POINTS_PER_INCH = 72
# A width counts digits of the workbook's default type, and a column is a little wider than its width.
_POINTS_PER_DIGIT, _PADDING = 5.58, 0.72
# At this percentage, type of 9 points is printed in 8, with a little to spare.
_SMALLEST_SCALE = 90
# Printers and programs measure rows a little differently.
_SAFE_SHARE = 0.98
# In points. No page ends with little more than the headings of a table, or starts with its last line.
_OPENING, _CLOSING = 150, 60
# The share of a page that is left empty rather than split a block: half, or none if that saves a page.
_LEFT_EMPTY = (1 / 2, 0)


class Block(NamedTuple):
    """Rows that belong on one page."""

    start: int
    stop: int
    last_column: int = 0


class Paper(NamedTuple):
    is_landscape: bool
    scale: float
    """In percent."""


class Flow(NamedTuple):
    """What decides where the pages of a sheet break."""

    heights: Sequence[float]
    blocks: Sequence[Sequence[int]]
    """The first row of each, and the first row after it."""
    room: float
    """The height of a page, less that of the rows which each page repeats."""

    def breaks(self) -> list[int]:
        """The first row of each page after the first."""
        tops = [0, *accumulate(self.heights)]
        pages = min((self._pages(tops, share * self.room) for share in _LEFT_EMPTY), key=len)
        return [*pages[1:-1], self._last_page(tops, *pages[-2:])] if pages[1:] else []

    def _pages(self, tops: Sequence[float], most_left: float) -> list[int]:
        """A block goes whole to the next page, unless that leaves more than `most_left` of this one empty."""
        pages = [self.blocks[0][0]]
        for start, stop, *_ in self.blocks:
            height, left = tops[stop] - tops[start], self.room - (tops[start] - tops[pages[-1]])
            if height > left and (left < _OPENING or (height <= self.room and left < most_left)):
                pages.append(start)
            while tops[stop] - tops[pages[-1]] > self.room:
                foot = min(tops[pages[-1]] + self.room, tops[stop] - _CLOSING)
                pages.append(max(bisect_right(tops, foot) - 1, pages[-1] + 1))
        return [row for row in pages if row < self.blocks[-1][1]]

    def _last_page(self, tops: Sequence[float], before: int, last: int) -> int:
        """Where it starts, once it has taken the blocks from the page before that even out the two."""
        top, foot = tops[before], tops[self.blocks[-1][1]]
        starts = [row for row, *_ in reversed(self.blocks) if before < row < last]
        return max([last, *starts], key=lambda row: min(tops[row] - top, foot - tops[row]))


def points_of(widths: Iterable[float]) -> float:
    """A hidden column has no width."""
    return sum(width + _PADDING for width in widths if width) * _POINTS_PER_DIGIT


def spare_width(widths: Iterable[float], *, is_landscape: bool) -> float:
    """By how much these columns could widen, and still be legible on one page. It may be negative."""
    return (_inside_margins(is_landscape)[0] * 100 / _SMALLEST_SCALE - points_of(widths)) / _POINTS_PER_DIGIT


def strips_of(widths: Sequence[float]) -> list[range]:
    """The columns of each page, from left to right. Each page repeats the first column."""
    starts = [0]
    for column in range(1, len(widths)):
        if spare_width([widths[0], *widths[max(1, starts[-1]) : column + 1]], is_landscape=True) < 0:
            starts.append(column)
    return list(map(range, starts, [*starts[1:], len(widths)]))


def set_up_printing(
    worksheet: Any,
    widths: Sequence[float],
    heights: Sequence[float],
    header_rows: int,
    blocks: Sequence[Block],
    footer: str = "",
) -> Flow:
    """Only the blocks are printed. `widths` are the columns of the widest page."""
    paper = best_paper(widths, heights, header_rows, blocks)
    flow = _flow(paper, heights, header_rows, blocks)
    _set_paper(worksheet, paper.is_landscape, footer)
    # A set scale would spill onto more pages where a printer measures wider, so the right margin sets it.
    spare = _inside_margins(paper.is_landscape)[0] - points_of(widths) * paper.scale / 100
    right = _MARGINS["right"] + int(100 * spare / _POINTS_PER_INCH) / 100 * (paper.scale < 100)
    worksheet.set_margins(**_MARGINS | {"right": round(right, 2)})
    worksheet.fit_to_pages(1, 0)
    worksheet.set_h_pagebreaks(flow.breaks())
    worksheet.repeat_rows(0, header_rows - 1)
    return flow


def print_upright(worksheet: Any) -> None:
    """A sheet that is narrow enough for that, and may break anywhere."""
    _set_paper(worksheet, is_landscape=False)
    worksheet.fit_to_pages(1, 0)


def print_across(worksheet: Any, repeated: range = range(1)) -> None:
    """In the smallest legible type, on as many pages across as that takes. Each repeats some columns."""
    _set_paper(worksheet, is_landscape=True)
    worksheet.set_print_scale(_SMALLEST_SCALE)
    worksheet.repeat_columns(repeated[0], repeated[-1])


def _set_paper(worksheet: Any, is_landscape: bool, footer: str = "") -> None:
    if is_landscape:
        worksheet.set_landscape()
    worksheet.set_paper(_A4)
    worksheet.set_margins(**_MARGINS)
    type_size = '&"Arial"&9'
    worksheet.set_footer(
        f"&L{type_size}&A&C{type_size}{footer.replace('&', '&&')}&R{type_size}Page &P of &N",
        {"margin": _FOOTER_MARGIN},
    )


def best_paper(
    widths: Sequence[float], heights: Sequence[float], header_rows: int, blocks: Sequence[Block]
) -> Paper:
    """Upright if that is legible. What fits on one page is as large as can be; the rest saves paper."""
    is_landscape = spare_width(widths, is_landscape=False) < 0
    largest = Paper(is_landscape, 100 * min(1, _inside_margins(is_landscape)[0] / points_of(widths)))
    if _flow(largest, heights, header_rows, blocks).breaks():
        return Paper(is_landscape, min(largest.scale, _SMALLEST_SCALE))
    return largest


def _flow(paper: Paper, heights: Sequence[float], header_rows: int, blocks: Sequence[Block]) -> Flow:
    page = _SAFE_SHARE * _inside_margins(paper.is_landscape)[1] * 100 / paper.scale
    return Flow(heights, blocks, page - sum(heights[:header_rows]))


def _inside_margins(is_landscape: bool) -> tuple[float, float]:
    across, down = reversed(_A4_POINTS) if is_landscape else _A4_POINTS
    return (
        across - _POINTS_PER_INCH * (_MARGINS["left"] + _MARGINS["right"]),
        down - _POINTS_PER_INCH * (_MARGINS["top"] + _MARGINS["bottom"]),
    )


def print_area(sheet: str, strips: Sequence[range], blocks: Sequence[Block], first_row: int) -> str:
    """All the blocks in the first strip of columns, and in each further strip those that reach it."""
    areas = [(first_row, blocks[-1].stop, strips[0])]
    for strip in strips[1:]:
        for block in blocks:
            if block.last_column >= strip.start:
                follows_on = areas[-1][1:] == (block.start, strip)
                areas.append((areas.pop()[0] if follows_on else block.start, block.stop, strip))
    return ",".join(
        f"{quoted(sheet)}!${column_letters(strip[0])}${start + 1}:${column_letters(strip[-1])}${stop}"
        for start, stop, strip in areas
    )
