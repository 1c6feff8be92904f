"""A submission from a list of keys and values."""

from collections.abc import Iterable

from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import CONFLICTING_KEY, LIST_TOO_LONG, REPEATED_KEY, UNKNOWN_KEY
from qis_workbook.model.tables import Table
from qis_workbook.reader.returns.key_lists import Entry
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.spelling.python_values import error_value
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, is_error_text, parse_value

# Looking for the nearest keys is slow, and a file of another kind has thousands of unknown ones.
_MOST_SUGGESTIONS = 30
_HEADER_KEYS = ("source.unit", "source.currency", "source.date")


def submission_from_entries(
    name: str, entries: Iterable[Entry], definition: Definition, conventions: Conventions
) -> Submission:
    submission = Submission(name, definition)
    raws: dict[Cell, object] = {}
    repeats: list[tuple[Cell, Entry]] = []
    overflown: set[Table] = set()
    for entry in entries:
        cell = definition.find(entry.key)
        if cell is None and entry.key.lower() in _HEADER_KEYS:
            _take_header(submission, entry, conventions)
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
    name = entry.key.lower().removeprefix("source.")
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
