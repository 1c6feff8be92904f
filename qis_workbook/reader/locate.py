"""Finds a study's cells in a workbook by their printed codes, wherever rows and tabs have moved."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from qis_workbook.model import standard_rules as rules
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import CHECKS_SHEET, Definition
from qis_workbook.model.layout import CALIBRATION_PREFIX, marker, read_stamp
from qis_workbook.model.tables import Heading, Sheet, Table
from qis_workbook.reader.grid import Book, Position, Tab
from qis_workbook.reader.references import ROWS, address_of
from qis_workbook.reader.submission import Submission

_RESTORE = "Restore it from the template."


@dataclass(frozen=True)
class Stamp:
    study: str
    layout: int
    calibration: str | None


def find_stamp(book: Book) -> Stamp | None:
    for tab in book.tabs:
        texts = [value for value in tab.contents.values.values() if isinstance(value, str)]
        for text in texts:
            if stamp := read_stamp(text):
                names = (
                    t.removeprefix(CALIBRATION_PREFIX) for t in texts if t.startswith(CALIBRATION_PREFIX)
                )
                return Stamp(*stamp, next(names, None))
    return None


@dataclass
class _Sighting:
    """A table as it stands in a tab: where each of its codes is printed."""

    tab: Tab
    corner: Position
    end: int = ROWS
    rows: dict[str, list[int]] = field(default_factory=dict)
    columns: dict[str, list[int]] = field(default_factory=dict)

    def place(self, row: int | None = None, column: int | None = None) -> tuple[str, str]:
        top, left = self.corner
        return self.tab.name, address_of((top if row is None else row, left if column is None else column))


def locate(book: Book, submission: Submission) -> None:
    """Fill in `submission.spots`, with one finding for each thing that is missing or stands twice."""
    definition = submission.definition
    sightings = _sight_all(book, definition)
    for sheet in definition.sheets:
        if sheet.tables and not any(table in sightings for table in sheet.tables):
            message = f"The sheet '{sheet.name}' is missing, or has lost its grey codes. {_RESTORE}"
            submission.findings.append(rules.MISSING_SHEET.finding(message, (sheet.name, None)))
            submission.unusable.update(cell for table in sheet.tables for cell in table)
            continue
        home = _home_tab(sheet, sightings, submission)
        for table in sheet.tables:
            seen = sightings.get(table, [])
            _locate_table(table, [s for s in seen if s.tab is home] or seen, home, submission)


def _sight_all(book: Book, definition: Definition) -> dict[Table, list[_Sighting]]:
    by_marker = {marker(table): table for table in definition.tables.values()}
    sightings: dict[Table, list[_Sighting]] = defaultdict(list)
    for tab in sorted(book.tabs, key=lambda tab: tab.name == CHECKS_SHEET):
        # The sheet of checks is the largest, and holds nothing that is read.
        if tab.name != CHECKS_SHEET or len(sightings) < len(by_marker):
            for table, sighting in _sight(tab, by_marker):
                sightings[table].append(sighting)
    return dict(sightings)


def _sight(tab: Tab, by_marker: dict[str, Table]) -> list[tuple[Table, _Sighting]]:
    texts = {at: value.strip().lower() for at, value in tab.contents.values.items() if type(value) is str}
    corners = {at: by_marker[text] for at, text in texts.items() if text in by_marker}
    seen = {at: _Sighting(tab, at) for at in sorted(corners)}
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


def _stop_at_unmarked_table(sighting: _Sighting, texts: dict[Position, str], table: Table) -> None:
    """Leave out the rows of the next table, where that one has lost its own code."""
    if all(len(found) == 1 for found in sighting.rows.values()):
        return
    following = table.sheet.tables[table.sheet.tables.index(table) + 1 :][:1]
    if following and marker(following[0]) not in texts.values():
        sighting.end = max(found[0] for found in sighting.rows.values()) + 1
        sighting.rows = {code: found[:1] for code, found in sighting.rows.items()}


def _home_tab(sheet: Sheet, sightings: dict[Table, list[_Sighting]], submission: Submission) -> Tab:
    """The tab that is this sheet. Of a tab and its copy, that is the one with the sheet's own name."""
    tables_on: dict[str, set[Table]] = defaultdict(set)
    tabs = {}
    for table in sheet.tables:
        for sighting in sightings.get(table, []):
            tables_on[sighting.tab.name].add(table)
            tabs[sighting.tab.name] = sighting.tab
    home = sheet.name if sheet.name in tabs else max(tabs, key=lambda name: len(tables_on[name]))
    for copy in tabs.keys() - {home}:
        if not tables_on[copy] & tables_on[home]:
            continue
        if home == sheet.name:
            message = f"This tab repeats tables of '{home}', and is not read. Make your changes there."
            submission.findings.append(rules.COPIED_SHEET.finding(message, (copy, None)))
        else:
            message = f"This tab and '{home}' are both the sheet '{sheet.name}'. Delete one of them."
            submission.refuse(rules.DUPLICATE.finding(message, (copy, None)))
    return tabs[home]


def _locate_table(table: Table, seen: list[_Sighting], home: Tab, submission: Submission) -> None:
    if not seen:
        message = f"The table '{table.title}' is missing, or has lost its code {marker(table)}. {_RESTORE}"
        submission.findings.append(rules.MISSING_TABLE.finding(message, (home.name, None)))
        submission.unusable.update(table)
        return
    sighting = seen[0]
    if len(seen) > 1:
        message = f"The table '{table.title}' also stands at {sighting.place()[1]}. Delete one of the two."
        submission.refuse(rules.DUPLICATE.finding(message, seen[1].place()), *table)
        return
    rows = _positions(table, sighting, "row", submission)
    columns = _positions(table, sighting, "column", submission)
    for (row, column), cell in table.grid.items():
        if row in rows and column in columns:
            submission.spots[cell] = (sighting.tab, (rows[row], columns[column]))
        else:
            submission.unusable.add(cell)
    if rows:
        _report_added_rows(table, sighting, columns, submission)


def _positions(
    table: Table, sighting: _Sighting, axis: Literal["row", "column"], submission: Submission
) -> dict[str, int]:
    headings, found = (table.rows, sighting.rows) if axis == "row" else (table.columns, sighting.columns)
    if missing := [heading for code, heading in headings.items() if code not in found]:
        _report_missing(table, sighting, axis, missing, submission)
    for code, positions in found.items():
        if len(positions) > 1:
            _report_duplicate(table, sighting, axis, headings[code], positions, submission)
    return {code: positions[0] for code, positions in found.items()}


def _cells_of(table: Table, heading: Heading) -> list[Cell]:
    return [cell for cell in table if heading is cell.row or heading is cell.column]


def _report_missing(
    table: Table, sighting: _Sighting, axis: str, missing: list[Heading], submission: Submission
) -> None:
    names = ", ".join(f"'{heading.label or heading.code}' ({heading.code})" for heading in missing[:5])
    more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
    message = (
        f"The table '{table.title}' lacks the {axis}{'s' * (len(missing) > 1)} {names}{more}: "
        f"deleted, or without the grey code. {_RESTORE}"
    )
    rule = rules.MISSING_ROW if axis == "row" else rules.MISSING_COLUMN
    key = next((cell.key for cell in _cells_of(table, missing[0])), None)
    submission.findings.append(rule.finding(message, sighting.place(), key))


def _report_duplicate(
    table: Table,
    sighting: _Sighting,
    axis: str,
    heading: Heading,
    positions: list[int],
    submission: Submission,
) -> None:
    first, second = (sighting.place(**{axis: position}) for position in positions[:2])
    cells = _cells_of(table, heading)
    if table.overflow and axis == "row":
        message = f"Row {heading.label} stands twice. {table.overflow}"
        submission.refuse(rules.LIST_TOO_LONG.finding(message, second), *cells)
        return
    message = (
        f"The {axis} '{heading.label}' of '{table.title}' also stands at {first[1]}. Delete one of the two."
    )
    submission.refuse(rules.DUPLICATE.finding(message, second, cells[0].key if cells else None), *cells)


def _report_added_rows(
    table: Table, sighting: _Sighting, columns: dict[str, int], submission: Submission
) -> None:
    """A number that stands among the inputs, in a row without a code, would be lost in silence."""
    coded = {row for found in sighting.rows.values() for row in found}
    first, last = min(coded), max(coded)
    if len(sighting.rows) < len(table.rows) or (last - first < len(coded) and not table.overflow):
        return
    values = sighting.tab.contents.values
    inputs = {columns.get(cell.column.code) for cell in table.grid.values() if cell.kind is Kind.INPUT}
    # A list may have been carried on below its last row, or added to above its first.
    within = range(sighting.corner[0] + 1, sighting.end) if table.overflow else range(first, last)
    added = [
        at
        for at, value in values.items()
        if type(value) is float and at[1] in inputs and at[0] in within and at[0] not in coded
    ]
    if not added:
        return
    place = sighting.place(*min(added))
    if table.overflow:
        submission.refuse(
            rules.LIST_TOO_LONG.finding(f"This row was added to a list. {table.overflow}", place)
        )
    else:
        message = (
            f"This row was added to '{table.title}', and is not read. Put its figures in the table's own "
            "rows."
        )
        submission.findings.append(rules.ADDED_ROW.finding(message, place))
