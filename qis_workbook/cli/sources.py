"""Reads the sources of a command, and applies its `--set` options."""

from collections.abc import Sequence
from pathlib import Path

from qis_workbook.api.reading import ReadOptions, read_filing, understood
from qis_workbook.api.returns import Return
from qis_workbook.errors import UnknownKeyError, UsageError
from qis_workbook.reader.conventions import Conventions


def load(sources: Sequence[Path], options: ReadOptions, assignments: Sequence[str] | None = None) -> Return:
    filing = understood(read_filing(sources, options))
    if assignments:
        # On a command line, 1.234 has a decimal point unless the user says otherwise.
        has_comma = any("," in assignment for assignment in assignments)
        decimal = options.get("decimal") or (None if has_comma else "point")
        try:
            filing = filing.updated(_changes(assignments), Conventions(decimal, options.get("date_order")))
        except UnknownKeyError as error:
            raise UsageError(f"--set: {error}") from None
    return Return(filing)


def _changes(assignments: Sequence[str]) -> dict[str, str]:
    changes = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise UsageError(
                f"--set {assignment} has no value. Write it as KEY=VALUE, or as KEY= to clear an input."
            )
        changes[key.strip().lower()] = value
    return changes
