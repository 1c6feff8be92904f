"""A return as a list of keys and values: JSON, CSV, or a workbook that holds no more than that."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qis_workbook.errors import UnreadableError
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.sparing import pattern, record
from qis_workbook.model.standard_rules import (
    ASSUMED,
    ASSUMED_ENCODING,
    CONFLICTING_KEY,
    LEFT_OPEN,
    LIST_TOO_LONG,
    REPEATED_KEY,
    UNKNOWN_KEY,
)
from qis_workbook.model.tables import Table
from qis_workbook.reader import limits
from qis_workbook.reader.formats.delimited import Delimited, Row, read_delimited
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.grid import Book
from qis_workbook.reader.formats.opening import sniff
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import DecimalMark, Unusable, quoted
from qis_workbook.reader.spelling.csv_guard import restore
from qis_workbook.reader.spelling.numbers import casts_doubt_on_point
from qis_workbook.reader.spelling.python_values import error_value
from qis_workbook.reader.spelling.values import (
    Conventions,
    NotUnderstoodError,
    is_blank_marker,
    is_error_text,
    parse_value,
)
from qis_workbook.reader.tables.tab_rows import TabRows, rows_of, title_of

CLEAR = "(clear)"
"""In a CSV file, what `null` is in JSON: a blank that clears what an earlier source gave."""

_TITLES_OF_NOTES = ("comment", "description", "label", "note", "remark")
_YEAR = pattern(r"\s*(19|20)\d\d\s*")

# Looking for the nearest keys is slow, and a file of another kind has thousands of unknown ones.
_MOST_SUGGESTIONS = 30
_HEADER_KEYS = ("source.unit", "source.currency", "source.date")


class Entry(NamedTuple):
    key: str
    raw: object
    """For `parse_value`. `None` is a JSON null; an empty field or cell is `""`."""
    place: str | None


@record
class FlatSource:
    entries: list[Entry]
    decimal: DecimalMark | None
    """The decimal mark, where the form of the file settles it."""
    encoding_note: str | None = None
    """What to tell the user, if the encoding is a guess."""
    date1904: bool = False

    def study(self, name: str) -> str | None:
        named = {str(raw or "").strip().lower() for key, raw, _ in self.entries if key.lower() == "study"} - {
            ""
        }
        if len(named) > 1:
            raise UnreadableError(f"{name} names more than one study. Keep one row for `study`.")
        return min(named, default=None)

    def submission(self, name: str, definition: Definition, conventions: Conventions) -> Submission:
        entries = [entry for entry in self.entries if entry.key.lower() != "study"]
        own = replace(conventions, decimal=conventions.decimal or self.decimal, date1904=self.date1904)
        submission = submission_from_entries(name, entries, definition, own)
        if self.encoding_note:
            submission.findings.append(ASSUMED_ENCODING.finding(self.encoding_note))
        return submission


def flat_source(name: str, source: Book | bytes | Mapping[Any, Any], encoding: str | None) -> FlatSource:
    if isinstance(source, Book):
        if (flat := entries_from_book(source)) is None:
            raise UnreadableError(
                f"{name} is not the workbook of any known study. "
                "Start from `qis template`, or describe its layout with --map and --study."
            )
        return replace(flat, date1904=source.date1904)
    if not isinstance(source, bytes):
        entries = [Entry(str(key), raw, None) for key, raw in source.items()]
        return FlatSource([*header_entries(source), *entries], decimal=None)
    if sniff(source, name) == "json":
        return read_json(source, name, encoding)
    flat = read_csv(source, name, encoding)
    return replace(flat, entries=[e._replace(raw=None) if e.raw == CLEAR else e for e in flat.entries])


def header_entries(source: object) -> list[Entry]:
    """A `Derivation` keeps its unit, currency, date and assumptions apart from its items."""
    header = getattr(source, "stated", None)
    return [Entry(key, raw, None) for key, raw in header.items()] if isinstance(header, Mapping) else []


def read_json(data: bytes, name: str, encoding: str | None = None) -> FlatSource:
    limits.check_size(data, limits.MAX_FLAT_BYTES, name)
    text, _, note = decode(data, name, encoding)
    try:
        document = json.loads(
            text,
            object_pairs_hook=tuple,  # a dict would keep only the last of a repeated key
            parse_constant=lambda word: Unusable(f"{word} is not a number. Write null for a blank."),
        )
    except json.JSONDecodeError as error:
        raise UnreadableError(
            f"{name} is not valid JSON ({error.msg}). Mend it at line {error.lineno}, column {error.colno}."
        ) from None
    except (RecursionError, ValueError):
        raise limits.past_limit(name, "is nested too deeply, or has a number of endless length") from None
    if not isinstance(document, tuple):
        raise UnreadableError(f'{name} is not one JSON object. Write it as {{"study": "qis2", "KEY": 1200}}.')
    _check_count(len(document), name)
    nested = Unusable("A list or an object is not a value. Give each value under its own dotted key.")
    entries = [
        Entry(key.strip(), nested if isinstance(raw, list | tuple) else raw, None) for key, raw in document
    ]
    return FlatSource(entries, None, note)


def read_csv(data: bytes, name: str, encoding: str | None = None) -> FlatSource:
    limits.check_size(data, limits.MAX_FLAT_BYTES, name)
    table = read_delimited(data, name, _is_header, encoding)
    if table is None:
        raise UnreadableError(
            f"{name} has no columns headed key and value. Add a header row that names them."
        )
    key_at, value_at = _key_and_value(dict(enumerate(table.header)), name)
    rows: dict[int, Row] = {}
    for block in table.blocks():
        rows.update(zip(*block, strict=True))
        _check_count(len(rows), name)
    spill_fits = _has_room_for_a_spill(table, rows.values(), value_at)
    strays = _stray_digits(table, rows, value_at)
    entries, doubt = [], False
    for line, row in rows.items():
        key, value = (row[index] if index < len(row) else "" for index in (key_at, value_at))
        if _is_no_entry(key, value):
            continue
        is_cut = table.is_cut(row) or line in strays or (spill_fits and table.halves_a_number(row, value_at))
        raw = Unusable(table.describe_cut()) if is_cut else restore(value)
        entries.append(Entry(key.strip(), raw, f"line {line}"))
        doubt = doubt or (not value.startswith("'") and casts_doubt_on_point(value))
    # Where commas part the fields, points part the decimals, unless a value says otherwise.
    return FlatSource(entries, "point" if table.separator == "," and not doubt else None, table.encoding_note)


def entries_from_book(book: Book) -> FlatSource | None:
    """The entries of every tab that has columns headed key and value; `None` if no tab has."""
    tables = [table for tab in book.tabs if (table := rows_of(book, tab, _is_header))]
    if not tables:
        return None
    _check_count(sum(len(table.rows) for table in tables), "The workbook")
    return FlatSource([entry for table in tables for entry in _entries_of_tab(table)], decimal=None)


def _entries_of_tab(table: TabRows) -> list[Entry]:
    key_at, value_at = _key_and_value(table.header, f"The sheet {table.name}")
    entries = []
    keys = map(title_of, table.column(key_at))
    for row, key, raw in zip(table.rows, keys, table.column(value_at), strict=True):
        if not _is_no_entry(key, raw):
            place = f"{table.name}!{address_of(row, value_at)}"
            # A CSV export that is opened and saved as a workbook keeps its guards.
            entries.append(Entry(key, restore(raw) if isinstance(raw, str) else raw, place))
    return entries


def _is_no_entry(key: str, raw: object) -> bool:
    """A comment, or a row with neither key nor value. `#REF!` is a key that was lost, and no comment."""
    key = key.strip()
    if key.startswith("##"):
        return True
    if not key or is_error_text(key) or is_blank_marker(key):
        return isinstance(raw, str) and (not raw.strip() or is_blank_marker(raw))
    return key.startswith("#")


def _is_header(titles: Sequence[str]) -> bool:
    return {"key", "value"} <= set(map(folded, titles))


def _key_and_value(header: dict[int, str], name: str) -> tuple[int, int]:
    keys, values = (
        [at for at, title in header.items() if folded(title) == word] for word in ("key", "value")
    )
    if len(keys) > 1 or len(values) > 1:
        raise UnreadableError(f"{name} has several columns headed key or value. Keep one of each.")
    return keys[0], values[0]


def _has_room_for_a_spill(table: Delimited, rows: Iterable[Row], value_at: int) -> bool:
    """Whether half of a number could land in the next column, and leave its row no longer than the header."""
    following = "".join(table.header[value_at + 1 : value_at + 2])
    is_optional = any(len(row) == value_at + 1 for row in rows)
    return is_optional or folded(following).startswith(_TITLES_OF_NOTES)


def _stray_digits(table: Delimited, rows: Mapping[int, Row], value_at: int) -> set[int]:
    """The lines with half a number in the next column, if all its other entries are years or words."""
    filled = {line: row for line, row in rows.items() if "".join(row[value_at + 1 : value_at + 2]).strip()}
    digits = {
        line
        for line, row in filled.items()
        if row[value_at + 1].strip().isdecimal() and not _YEAR.fullmatch(row[value_at + 1])
    }
    are_halves = all(table.halves_a_number(filled[line], value_at) for line in digits)
    return digits if are_halves and len(digits) < len(filled) else set()


def _check_count(rows: int, name: str) -> None:
    if rows > limits.MAX_KEYS:
        raise limits.past_limit(name, f"has more than {limits.MAX_KEYS:,} keys")


def submission_from_entries(
    name: str, entries: Iterable[Entry], definition: Definition, conventions: Conventions
) -> Submission:
    submission = Submission(name, definition)
    raws: dict[Cell, object] = {}
    repeats: list[tuple[Cell, Entry]] = []
    overflown: set[Table] = set()
    for entry in entries:
        cell = definition.entry(entry.key)
        if cell is None and entry.key.lower() in _HEADER_KEYS:
            _take_header(submission, entry, conventions)
        elif cell is None and entry.key.lower().startswith(f"{ASSUMED.id}."):
            submission.assumed.append(ASSUMED.finding(str(entry.raw)))
        elif cell is None and entry.key.lower().startswith(f"{LEFT_OPEN.id}."):
            submission.refuse(LEFT_OPEN.finding(f"{entry.raw} Then derive it again."))
        elif cell is None:
            _refuse_unknown(submission, entry, overflown)
        elif cell in raws:
            repeats.append((cell, entry))
        else:
            raws[cell], submission.lines[cell] = entry.raw, entry.place
    conventions = submission.settled(raws, conventions)
    for cell, raw in raws.items():
        submission.take(cell, raw, conventions)
    for cell, entry in repeats:
        _report_repeat(submission, cell, raws[cell], entry, conventions)
    return submission


def _take_header(submission: Submission, entry: Entry, conventions: Conventions) -> None:
    name, submission.is_derived = entry.key.lower().removeprefix("source."), True
    try:
        like = submission.definition.cells[f"general.{name}"]
        submission.header[name] = parse_value(entry.raw, like.type, conventions)
    except NotUnderstoodError as error:
        submission.refuse(error.finding((None, entry.place), entry.key))


def _refuse_unknown(submission: Submission, entry: Entry, overflown: set[Table]) -> None:
    if is_error_text(entry.key):
        submission.refuse(error_value(entry.key).finding((None, entry.place), entry.key))
        return
    definition = submission.definition
    if (table := definition.overflowing(entry.key.lower())) is not None:
        if table in overflown:
            return
        overflown.add(table)
        rule = LIST_TOO_LONG
    else:
        rule = UNKNOWN_KEY
    message = definition.explain_unknown(entry.key, suggest=len(submission.findings) < _MOST_SUGGESTIONS)
    submission.refuse(rule.finding(message, (None, entry.place), entry.key[:200]))


def _report_repeat(
    submission: Submission, cell: Cell, first: object, entry: Entry, conventions: Conventions
) -> None:
    try:
        is_same = parse_value(first, cell.type, conventions) == parse_value(entry.raw, cell.type, conventions)
    except NotUnderstoodError:
        is_same = str(first) == str(entry.raw)
    earlier = f" at {line}" if (line := submission.lines[cell]) else ""
    if is_same:
        message = f"This key is already given{earlier}, with the same value. Keep one of the two."
        submission.findings.append(REPEATED_KEY.finding(message, (None, entry.place), cell.key))
    else:
        message = (
            f"This key is given as {quoted(str(first))}{earlier}, and again as {quoted(str(entry.raw))}. "
            "Keep one of the two."
        )
        submission.refuse(CONFLICTING_KEY.finding(message, (None, entry.place), cell.key), cell)
