"""Where a workbook prints its stamp, and the codes of each table, wherever rows and tabs have moved."""

from collections import defaultdict
from dataclasses import dataclass, field

from qis_workbook.model.addresses import ROWS, address_of
from qis_workbook.model.definition import CHECKS_SHEET, Definition
from qis_workbook.model.layout import marker
from qis_workbook.model.tables import Table
from qis_workbook.reader.formats.grid import Book, Position, Tab


@dataclass
class Sighting:
    """A table as it stands in a tab: where each of its codes is printed."""

    tab: Tab
    corner: Position
    end: int = ROWS
    rows: dict[str, list[int]] = field(default_factory=dict)
    columns: dict[str, list[int]] = field(default_factory=dict)

    def place(self, row: int | None = None, column: int | None = None) -> tuple[str, str]:
        top, left = self.corner
        return self.tab.name, address_of(top if row is None else row, left if column is None else column)


def sight_all(book: Book, definition: Definition) -> dict[Table, list[Sighting]]:
    by_marker = {marker(table): table for table in definition.tables.values()}
    codes = set(by_marker).union(
        *(axis for table in by_marker.values() for axis in (table.rows, table.columns))
    )
    sightings: dict[Table, list[Sighting]] = defaultdict(list)
    for tab in sorted(book.tabs, key=lambda tab: tab.name == CHECKS_SHEET):
        # The sheet of checks is the largest, and holds nothing that is read.
        if tab.name != CHECKS_SHEET or len(sightings) < len(by_marker):
            for table, sighting in _sight(tab, by_marker, codes):
                sightings[table].append(sighting)
    return dict(sightings)


def _sight(tab: Tab, by_marker: dict[str, Table], codes: set[str]) -> list[tuple[Table, Sighting]]:
    texts = {
        at: text
        for at, value in tab.contents.values.items()
        if type(value) is str and (text := value.strip().lower()) in codes
    }
    corners = {at: by_marker[text] for at, text in texts.items() if text in by_marker}
    seen = {at: Sighting(tab, at) for at in sorted(corners)}
    by_row = {at[0]: at for at in reversed(seen)}
    for (row, column), text in texts.items():
        if (at := by_row.get(row)) and column > at[1] and text in corners[at].columns:
            seen[at].columns.setdefault(text, []).append(column)
    # Without a column code beside it, a table's code is only something that the participant wrote.
    seen = {at: sighting for at, sighting in seen.items() if sighting.columns}
    for left in {column for _, column in seen}:
        current = None
        for row in sorted(row for row, column in texts if column == left):
            if (row, left) in seen:
                if current is not None:
                    seen[current].end = row
                current = (row, left)
            elif current is not None and (code := texts[row, left]) in corners[current].rows:
                seen[current].rows.setdefault(code, []).append(row)
    for at, sighting in seen.items():
        _stop_at_unmarked_table(sighting, texts, corners[at])
    return [(corners[at], sighting) for at, sighting in seen.items()]


def _stop_at_unmarked_table(sighting: Sighting, texts: dict[Position, str], table: Table) -> None:
    """Leave out the rows of the next table, where that one has lost its own code."""
    if all(len(found) == 1 for found in sighting.rows.values()):
        return
    following = table.sheet.tables[table.sheet.tables.index(table) + 1 :][:1]
    if following and marker(following[0]) not in texts.values():
        sighting.end = max(found[0] for found in sighting.rows.values()) + 1
        sighting.rows = {code: found[:1] for code, found in sighting.rows.items()}
