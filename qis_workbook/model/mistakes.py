"""An author's slips, each refused with a message that says what to write."""

import sys
from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from types import FrameType
from typing import TypeVar

from qis_workbook.errors import DefinitionError

_T = TypeVar("_T")
_Word = TypeVar("_Word", bound=StrEnum)
_OWN_PACKAGES = ("qis_workbook.model.", "qis_workbook.authoring.")


def of_class(value: _T, wanted: type, what: str) -> _T:
    """The value, if it is of that class. `what` says what belongs in its place."""
    if not isinstance(value, wanted):
        raise DefinitionError(f"{value!r} is not {what}.")
    return value


def member(words: type[_Word], value: object) -> _Word:
    """A member of Severity, Role or Status, which may be given as its text."""
    if isinstance(value, words):
        return value
    if (found := next((word for word in words if word == value), None)) is None:
        options = ", ".join(f"{words.__name__}.{word.name}" for word in words)
        raise DefinitionError(f"{value!r} is not a {words.__name__.lower()}. Write one of {options}.")
    return found


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def authors_line() -> tuple[str, int]:
    """The file and line of the study that is being run, for a mistake that shows only once it is laid out."""
    frame: FrameType = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OWN_PACKAGES):
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno


def at_line(name: str, line: tuple[str, int] | None) -> str:
    return name if line is None else f"{name} ({Path(line[0]).name}, line {line[1]})"
