"""A tab seen as rows below a header."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from heapq import nsmallest
from typing import NamedTuple

from qis_workbook.reader.formats.delimited import HEADER_WITHIN
from qis_workbook.reader.formats.grid import Book, Contents, Position, Tab
from qis_workbook.reader.spelling.conventions import Unusable

NO_STORED_RESULT = Unusable(
    "The formula has no stored result. Open the workbook in a spreadsheet program, and save it again."
)
NEVER_CALCULATED = Unusable(
    "The formula was never calculated: its stored result, 0, is a placeholder. "
    "Open the workbook in Excel, and save it again."
)


class TabRows(NamedTuple):
    name: str
    contents: Contents
    header: dict[int, str]
    """The titles, by column."""
    rows: list[int]
    """Those below the header that are not empty."""
    filled: dict[int, dict[int, object]]
    """By column and row."""
    merged: dict[int, list[range]]
    """By column: the rows, as indexes of `rows`, that a merged cell covers below its own."""
    above: list[str]
    """The filled cells above the header."""

    def column(self, at: int) -> list[object]:
        """A cell for each row. A merged cell stands in every row that it covers."""
        filled = self.filled.get(at, {})
        cells = [filled.get(row, "") for row in self.rows]
        for covered in self.merged.get(at, ()):
            cells[covered.start : covered.stop] = [cells[covered.start - 1]] * len(covered)
        return cells


def rows_of(book: Book, tab: Tab, is_header: Callable[[Sequence[str]], bool]) -> TabRows | None:
    """`None` if the tab has no such header."""
    contents = tab.contents
    cells: dict[Position, object] = dict.fromkeys(contents.formulas, NO_STORED_RESULT)
    cells |= contents.values
    cells |= dict.fromkeys(book.placeholders(tab), NEVER_CALCULATED)
    filled = [at for at, raw in cells.items() if not isinstance(raw, str) or raw.strip()]
    rows = {row for row, _ in filled}
    openings: dict[int, dict[int, str]] = {row: {} for row in nsmallest(HEADER_WITHIN, rows)}
    for row, column in sorted(at for at in filled if at[0] in openings):
        openings[row][column] = title_of(cells[row, column])
    top = next((row for row, titles in openings.items() if is_header(list(titles.values()))), None)
    if top is None:
        return None
    by_column: dict[int, dict[int, object]] = defaultdict(dict)
    for at in filled:
        if at[0] > top:
            by_column[at[1]][at[0]] = cells[at]
    below = sorted(row for row in rows if row > top)
    above = [text for row, titles in openings.items() if row < top for text in titles.values()]
    merged = _covered(contents, by_column, below)
    return TabRows(tab.name, contents, openings[top], below, by_column, merged, above)


def title_of(raw: object) -> str:
    """A cell as a name: the year 2005 heads a column as `2005`, not as `2005.0`."""
    return str(raw).removesuffix(".0") if isinstance(raw, float) else str(raw).strip()


def _covered(
    contents: Contents, filled: dict[int, dict[int, object]], rows: list[int]
) -> dict[int, list[range]]:
    covered: dict[int, list[range]] = defaultdict(list)
    for (top, left), (bottom, _) in sorted(contents.merged):
        span = range(bisect_left(rows, top) + 1, bisect_right(rows, bottom))
        overlaps = left in covered and covered[left][-1].stop >= span.start
        if span and top in filled.get(left, ()) and not overlaps:
            covered[left].append(span)
    return covered
