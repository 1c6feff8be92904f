"""Gives each cell its place from the printed codes, with one finding for each thing missing or doubled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from qis_workbook.findings import Finding
from qis_workbook.model import standard_rules as rules
from qis_workbook.model.addresses import column_letters
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.layout import CODE_COLUMN, LABEL_COLUMN, marker
from qis_workbook.model.tables import Heading, Sheet, Table
from qis_workbook.reader.formats.grid import Book, Tab
from qis_workbook.reader.returns.sightings import Sighting, sight_all
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.wording import listed, plural

_RESTORE = "Restore it from the template."

# Room for columns that were inserted between the labels and the codes.
_LABELS_WITHIN = 4


def locate(book: Book, submission: Submission) -> None:
    """Fill in `submission.spots`."""
    definition = submission.definition
    sightings = sight_all(book, definition)
    for sheet in definition.sheets:
        if sheet.tables and not any(table in sightings for table in sheet.tables):
            message = f"The sheet '{sheet.name}' is missing, or has lost its hidden codes. {_RESTORE}"
            submission.findings.append(rules.MISSING_SHEET.finding(message, (sheet.name, None)))
            submission.unusable.update(cell for table in sheet.tables for cell in table)
            continue
        home = _home_tab(sheet, sightings, submission)
        everywhere = {table: sightings.get(table, []) for table in sheet.tables}
        seen = {table: [s for s in found if s.tab is home] or found for table, found in everywhere.items()}
        reported = _report_whole_columns(seen, home, submission)
        for table in sheet.tables:
            _locate_table(table, seen[table], home, reported, submission)


def _home_tab(sheet: Sheet, sightings: dict[Table, list[Sighting]], submission: Submission) -> Tab:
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


def _report_whole_columns(seen: dict[Table, list[Sighting]], home: Tab, submission: Submission) -> set[int]:
    """The template's columns that were deleted or copied whole: one cause, however many tables they cross."""
    printed: dict[int, list[list[int]]] = defaultdict(list)
    for table, found in seen.items():
        for code, heading in table.columns.items():
            printed[heading.position].append(found[0].columns.get(code, []) if found else [])
    # A table that is out of sight may have been deleted itself, so it proves nothing alone.
    in_sight = {heading.position for table in seen if seen[table] for heading in table.columns.values()}
    shared = {column: printed[column] for column in sorted(in_sight) if len(printed[column]) > 1}
    deleted = [column for column, places in shared.items() if not any(places)]
    if deleted:
        letters = ", ".join(map(column_letters, deleted))
        message = (
            f"Every table of this sheet lacks the template's {plural('column', len(deleted))} {letters}: "
            f"deleted, or without the hidden codes. {_RESTORE}"
        )
        submission.findings.append(rules.MISSING_COLUMN.finding(message, (home.name, None)))
    copied = [column for column, places in shared.items() if all(len(each) > 1 for each in places)]
    for column in copied:
        first, second = map(column_letters, shared[column][0][:2])
        message = f"Column {second} has the same hidden codes as column {first}. Delete one of the two."
        submission.refuse(rules.DUPLICATE.finding(message, (home.name, f"{second}1")))
    return {*deleted, *copied}


def _locate_table(
    table: Table, seen: list[Sighting], home: Tab, reported: set[int], submission: Submission
) -> None:
    """`reported` are the template's columns that have their finding already."""
    if not seen:
        if any(heading.position not in reported for heading in table.columns.values()):
            message = (
                f"The table '{table.title}' is missing, or has lost its code {marker(table)}. {_RESTORE}"
            )
            submission.findings.append(rules.MISSING_TABLE.finding(message, (home.name, None)))
        submission.unusable.update(table)
        return
    sighting = seen[0]
    if len(seen) > 1:
        message = f"The table '{table.title}' also stands at {sighting.place()[1]}. Delete one of the two."
        submission.refuse(rules.DUPLICATE.finding(message, seen[1].place()), *table)
        return
    rows = _positions(table, sighting, "row", set(), submission)
    columns = _positions(table, sighting, "column", reported, submission)
    for (row, column), cell in table.grid.items():
        if row in rows and column in columns:
            submission.spots[cell] = (sighting.tab, (rows[row], columns[column]))
        else:
            submission.unusable.add(cell)
    submission.findings += _mislabelled(table, sighting, rows, columns)
    if rows:
        _report_added_rows(table, sighting, columns, submission)


def _positions(
    table: Table,
    sighting: Sighting,
    axis: Literal["row", "column"],
    reported: set[int],
    submission: Submission,
) -> dict[str, int]:
    """Where each code stands that stands once."""
    headings, found = (table.rows, sighting.rows) if axis == "row" else (table.columns, sighting.columns)
    if len(found) == len(headings) == sum(map(len, found.values())):  # as in nearly every table
        return {code: position for code, (position,) in found.items()}
    unreported = {code: heading for code, heading in headings.items() if heading.position not in reported}
    if missing := [heading for code, heading in unreported.items() if code not in found]:
        _report_missing(table, sighting, axis, missing, submission)
    for code, positions in found.items():
        if len(positions) > 1 and code in unreported:
            _report_duplicate(table, sighting, axis, headings[code], positions, submission)
    return {code: positions[0] for code, positions in found.items() if len(positions) == 1}


def _cells_of(table: Table, heading: Heading) -> list[Cell]:
    return [cell for cell in table if heading is cell.row or heading is cell.column]


def _report_missing(
    table: Table, sighting: Sighting, axis: str, missing: list[Heading], submission: Submission
) -> None:
    names = listed([f"'{heading.label or heading.code}' ({heading.code})" for heading in missing])
    message = (
        f"The table '{table.title}' lacks the {plural(axis, len(missing))} {names}: "
        f"deleted, or without the hidden code. {_RESTORE}"
    )
    rule = rules.MISSING_ROW if axis == "row" else rules.MISSING_COLUMN
    key = next((cell.key for cell in _cells_of(table, missing[0])), None)
    submission.findings.append(rule.finding(message, sighting.place(), key))


def _report_duplicate(
    table: Table,
    sighting: Sighting,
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
    table: Table, sighting: Sighting, columns: dict[str, int], submission: Submission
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


def _mislabelled(
    table: Table, sighting: Sighting, rows: Mapping[str, int], columns: Mapping[str, int]
) -> Iterator[Finding]:
    """A label may be reworded or translated. Only one that belongs to another code is reported."""
    values, (top, left) = sighting.tab.contents.values, sighting.corner
    margin = range(max(left - _LABELS_WITHIN, 0), left)
    # Nearly every label stands where it was printed, and needs no second look.
    usual = left - CODE_COLUMN + LABEL_COLUMN
    doubtful = {code: row for code, row in rows.items() if values.get((row, usual)) != table.rows[code].label}
    heads = {
        code: [(top + 1, column)]
        for code, column in columns.items()
        if values.get((top + 1, column)) != table.columns[code].label
    }
    for axis, headings, places in (
        ("row", table.rows, {code: [(row, column) for column in margin] for code, row in doubtful.items()}),
        ("column", table.columns, heads),
    ):
        for code, positions in places.items():
            shown = {_label(values.get(at)): at for at in positions}
            own = headings[code]
            if own.label and own.label not in shown and (other := _label_of_any(headings, shown)):
                message = (
                    f"This {axis} is labelled '{other}', but has the hidden code {code}, and so is read as "
                    f"'{own.label}'. Restore the labels and codes of '{table.title}' from the template."
                )
                yield rules.MISLABELLED.finding(message, sighting.place(*shown[other]))
                break


def _label_of_any(headings: Mapping[str, Heading], shown: Iterable[str | None]) -> str | None:
    labels = {heading.label for heading in headings.values()}
    return next((text for text in shown if text in labels), None)


def _label(printed: object) -> str | None:
    """Without the reference below a column's label."""
    return printed.partition("\n")[0].removesuffix(" †") or None if isinstance(printed, str) else None
