"""A tab seen as rows below a header."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from qis_workbook.reader.formats.delimited import HEADER_WITHIN
from qis_workbook.reader.formats.grid import Tab
from qis_workbook.reader.spelling.conventions import Unusable

NO_STORED_RESULT = Unusable(
    "The formula has no stored result. Open the workbook in a spreadsheet program, and save it again."
)


@dataclass(frozen=True)
class TabRows:
    name: str
    header: dict[int, str]
    """The titles, by column."""
    rows: dict[int, dict[int, object]]
    """The filled cells below the header, by row and column. Empty rows are left out."""


def rows_of(tab: Tab, is_header: Callable[[Sequence[str]], bool]) -> TabRows | None:
    """`None` if the tab has no such header."""
    cells = dict.fromkeys(tab.contents.formulas, NO_STORED_RESULT) | tab.contents.values
    rows: dict[int, dict[int, object]] = {}
    for (row, column), raw in sorted(cells.items()):
        if not isinstance(raw, str) or raw.strip():
            rows.setdefault(row, {})[column] = raw
    for row, filled in islice(rows.items(), HEADER_WITHIN):
        header = {column: title_of(raw) for column, raw in filled.items()}
        if is_header(list(header.values())):
            return TabRows(
                tab.name, header, {number: below for number, below in rows.items() if number > row}
            )
    return None


def title_of(raw: object) -> str:
    """A cell as a name: the year 2005 heads a column as `2005`, not as `2005.0`."""
    return str(raw).removesuffix(".0") if isinstance(raw, float) else str(raw).strip()
