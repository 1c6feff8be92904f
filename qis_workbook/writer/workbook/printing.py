"""Print set-up: A4, one page wide, with page breaks between tables rather than within them."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

_A4 = 9
_A4_POINTS = (595, 842)
_MARGINS = {"left": 0.5, "right": 0.5, "top": 0.6, "bottom": 0.7}
_POINTS_PER_INCH, _POINTS_PER_CHARACTER = 72, 5.5
_WIDEST_PORTRAIT = 165
# Printers and programs measure rows a little differently.
_SAFE_SHARE = 0.93
# A long table does not start at the foot of a page with little more than its title and headings.
_OPENING_ROWS = 6


def set_up_printing(
    worksheet: Any,
    widths: Sequence[float],
    heights: Sequence[float],
    header_rows: int,
    blocks: Iterable[range],
) -> None:
    is_landscape = sum(widths) > _WIDEST_PORTRAIT
    if is_landscape:
        worksheet.set_landscape()
    worksheet.set_paper(_A4)
    worksheet.set_margins(**_MARGINS)
    worksheet.fit_to_pages(1, 0)
    worksheet.repeat_rows(0, header_rows - 1)
    worksheet.print_area(0, 0, len(heights) - 1, len(widths) - 1)
    worksheet.set_footer("&L&8&A&R&8Page &P of &N")

    across, down = reversed(_A4_POINTS) if is_landscape else _A4_POINTS
    across_inside = across - _POINTS_PER_INCH * (_MARGINS["left"] + _MARGINS["right"])
    down_inside = down - _POINTS_PER_INCH * (_MARGINS["top"] + _MARGINS["bottom"])
    scale = min(1, across_inside / (sum(widths) * _POINTS_PER_CHARACTER))
    room = _SAFE_SHARE * down_inside / scale - sum(heights[:header_rows])
    worksheet.set_h_pagebreaks(page_breaks([0, *accumulate(heights)], blocks, room, header_rows))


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
