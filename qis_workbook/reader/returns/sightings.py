"""Where a workbook prints its stamp, and the codes of each table, wherever rows and tabs have moved."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from qis_workbook.findings import Finding
from qis_workbook.model.addresses import ROWS, address_of
from qis_workbook.model.definition import CHECKS_SHEET, Definition
from qis_workbook.model.layout import CALIBRATION_PREFIX, marker, read_stamp
from qis_workbook.model.standard_rules import MIXED_STAMPS
from qis_workbook.model.tables import Table
from qis_workbook.reader.formats.grid import Book, Position, Tab


class Stamp(NamedTuple):
    study: str
    layout: int
    calibration: str | None
    dissent: Finding | None
    """About the sheets that say otherwise."""


def find_stamp(book: Book) -> Stamp | None:
    """What most sheets say, so that one edited stamp cannot have a return judged as another study's."""
    # The sheet of checks is the largest, and is not parsed for its vote alone.
    tabs = [tab for tab in book.tabs if tab.name != CHECKS_SHEET] or book.tabs
    seen = [(tab, *found) for tab in tabs if (found := stamp_on(tab))]
    if not seen:
        return None
    ((agreed, _),) = Counter(says for _, _, says in seen).most_common(1)
    first = next(tab for tab, _, says in seen if says == agreed)
    texts = (value for value in first.contents.values.values() if isinstance(value, str))
    names = (text.removeprefix(CALIBRATION_PREFIX) for text in texts if text.startswith(CALIBRATION_PREFIX))
    dissent = (
        MIXED_STAMPS.finding(
            f"This sheet is stamped {says[0]}, layout {says[1]}, but most are {agreed[0]}, layout "
            f"{agreed[1]}, and the workbook is read as that. Restore the stamp, or the sheet, from the "
            "template.",
            (tab.name, address_of(*at)),
        )
        for tab, at, says in seen
        if says != agreed
    )
    return Stamp(*agreed, next(names, None), next(dissent, None))


def stamp_on(tab: Tab) -> tuple[Position, tuple[str, int]] | None:
    for at, value in tab.contents.values.items():
        if isinstance(value, str) and len(value) < 200 and (says := read_stamp(value)):
            return at, says
    return None


@dataclass(eq=False, repr=False)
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
