"""Print set-up: A4, one page wide, on few pages, which break between tables rather than within them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

_A4 = 9
_A4_POINTS = (595, 842)
_MARGINS = {"left": 0.4, "right": 0.4, "top": 0.35, "bottom": 0.45}
_FOOTER_MARGIN = 0.25
_POINTS_PER_INCH, _POINTS_PER_CHARACTER = 72, 5.6
# At this percentage, figures and labels are printed in 6 points.
_SMALLEST_SCALE, _SCALE_STEP = 60, 4
# Printers and programs measure rows a little differently.
_SAFE_SHARE = 0.98
# A long table does not start at the foot of a page with little more than its title and headings.
_OPENING_ROWS = 6


class Plan(NamedTuple):
    is_landscape: bool
    scale: int
    """In percent."""
    breaks: list[int]


def set_up_printing(
    worksheet: Any,
    widths: Sequence[float],
    heights: Sequence[float],
    header_rows: int,
    blocks: Sequence[range],
    saves_paper: bool,
) -> None:
    plan = best_plan(sum(widths), heights, header_rows, blocks, saves_paper)
    if plan.is_landscape:
        worksheet.set_landscape()
    worksheet.set_paper(_A4)
    # Page breaks are ignored once a number of pages is given, so the right margin sets the scale instead.
    printed = sum(widths) * _POINTS_PER_CHARACTER * plan.scale / 100
    spare = (_inside_margins(plan.is_landscape)[0] - printed) / _POINTS_PER_INCH if plan.breaks else 0
    worksheet.set_margins(**_MARGINS | {"right": round(_MARGINS["right"] + spare, 2)})
    worksheet.fit_to_pages(1, 0 if plan.breaks or not saves_paper else 1)
    worksheet.set_h_pagebreaks(plan.breaks)
    worksheet.repeat_rows(0, header_rows - 1)
    worksheet.print_area(0, 0, len(heights) - 1, len(widths) - 1)
    worksheet.set_footer("&L&A&RPage &P of &N", {"margin": _FOOTER_MARGIN})


def best_plan(
    width: float, heights: Sequence[float], header_rows: int, blocks: Sequence[range], saves_paper: bool
) -> Plan:
    """Legible first, then on the fewest pages, then as large as can be."""
    tops = [0, *accumulate(heights)]
    blocks = blocks or [range(header_rows, len(heights))]

    def plans(is_landscape: bool) -> Iterator[Plan]:
        across, down = _inside_margins(is_landscape)
        widest = max(1, int(100 * min(1, across / (width * _POINTS_PER_CHARACTER))))
        for scale in (widest, *range(_SMALLEST_SCALE, widest if saves_paper else 0, _SCALE_STEP)):
            room = _SAFE_SHARE * down * 100 / scale - tops[header_rows]
            yield Plan(is_landscape, scale, page_breaks(tops, blocks, room, header_rows))

    return min(
        (*plans(False), *plans(True)),
        key=lambda plan: (
            -min(plan.scale, _SMALLEST_SCALE),
            len(plan.breaks),
            plan.is_landscape,
            -plan.scale,
        ),
    )


def legible_width(is_landscape: bool) -> int:
    """The sum of the column widths that a page takes at the smallest scale."""
    return int(_inside_margins(is_landscape)[0] * 100 / _SMALLEST_SCALE / _POINTS_PER_CHARACTER)


def _inside_margins(is_landscape: bool) -> tuple[float, float]:
    across, down = reversed(_A4_POINTS) if is_landscape else _A4_POINTS
    return (
        across - _POINTS_PER_INCH * (_MARGINS["left"] + _MARGINS["right"]),
        down - _POINTS_PER_INCH * (_MARGINS["top"] + _MARGINS["bottom"]),
    )


def page_breaks(tops: Sequence[float], blocks: Iterable[range], room: float, first_row: int) -> list[int]:
    """The first row of each page after the first. Only a block that is taller than a page is split."""
    breaks = [first_row]
    for block in blocks:
        fits_a_page = tops[block.stop] - tops[block.start] <= room
        together_until = block.stop if fits_a_page else min(block.start + _OPENING_ROWS, block.stop)
        if tops[together_until] - tops[breaks[-1]] > room and block.start > breaks[-1]:
            breaks.append(block.start)
        for row in block:
            if tops[row + 1] - tops[breaks[-1]] > room:
                breaks.append(row)
    return [row for row in breaks if row > first_row + 1]
