"""Reads the sources of a command, and applies its `--set` options."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qis_workbook.errors import UnknownKeyError, UsageError
from qis_workbook.model.definition import Definition, is_asked_anew
from qis_workbook.pipeline.filing import Filing, understood
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing


def load(sources: Sequence[Path], reading: Reading, assignments: Sequence[str] | None = None) -> Filing:
    return _with_set(understood(read_filing(sources, reading)), reading, assignments)


def load_to_convert(
    sources: Sequence[Path], reading: Reading, assignments: Sequence[str] | None, target: Definition
) -> tuple[Filing, dict[str, str]]:
    """The return; and the `--set` options that answer what only the other study asks."""
    return _with_own(load(sources, reading), reading, assignments, target)


def _with_own(
    filing: Filing, reading: Reading, assignments: Sequence[str] | None, target: Definition
) -> tuple[Filing, dict[str, str]]:
    own = filing.calculation.definition
    answers = {
        key: value for key, value in _changes(assignments or ()).items() if is_asked_anew(key, target, own)
    }
    rest = [each for each in assignments or () if _changes([each]).keys().isdisjoint(answers)]
    return _with_set(filing, reading, rest), answers


def load_both(
    first: Sequence[Path], second: Sequence[Path], reading: Reading, assignments: Sequence[str] | None
) -> tuple[Filing, Filing]:
    """A `--set` option changes each of the two returns that has its key."""
    old, new = load(first, reading), load(second, reading)
    old, _ = _with_own(old, reading, assignments, new.calculation.definition)
    return old, _with_own(new, reading, assignments, old.calculation.definition)[0]


def _with_set(filing: Filing, reading: Reading, assignments: Sequence[str] | None) -> Filing:
    if assignments:
        # On a command line, 1.234 has a decimal point unless the user says otherwise.
        has_comma = any("," in assignment for assignment in assignments)
        decimal = reading.conventions.decimal or (None if has_comma else "point")
        try:
            filing = filing.updated(_changes(assignments), replace(reading.conventions, decimal=decimal))
        except UnknownKeyError as error:
            raise UsageError(f"--set: {error}") from None
    return filing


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
