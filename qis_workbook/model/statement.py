"""What a return states in the reporting templates, by code. A study's own module fills it in."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from qis_workbook.model.cells import split_code
from qis_workbook.model.types import Value


class Entry(NamedTuple):
    value: Value
    """An amount is in the return's unit. A choice is the number of its option, or an ISO code."""
    key: str | None = None
    """The cell behind it, to which a finding leads."""
    keys: Mapping[str, Value] = {}
    """By their codes, the keys of its table, such as the currency that it is for."""


class Question(NamedTuple):
    key: str | None
    """The input that answers it. Without one, only the firm's own rows can."""
    why: str = ""


@dataclass
class Statement:
    """It starts with the coded cells of the templates that apply. `statement[key]` is the return's figure."""

    figure: Callable[[str], Value]
    label: Callable[[str], str]
    entries: dict[str, Entry]
    repeated: list[tuple[str, Entry]] = field(default_factory=list)
    """The cells of tables that a filing has several of, each with its keys."""
    presumed: dict[str, Entry] = field(default_factory=dict)
    """What stands unless the firm's own rows say otherwise."""
    published: dict[str, Entry] = field(default_factory=dict)
    """The cells of the public templates that are no facts of the filed ones."""
    questions: dict[str, Question] = field(default_factory=dict)
    """What a filing cannot do without, and the return lacks."""
    reasons: dict[str, str] = field(default_factory=dict)
    """For a template that is not due: words of the reason, as the table of contents lists it."""
    rest: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)
    module: str = "ars"
    """The one that is due at its date."""
    blocking: tuple[str, ...] = ()
    """The study's rules that a return may break, but not a filing."""

    def __getitem__(self, key: str) -> Value:
        return self.figure(key)

    def amount(self, *keys: str) -> float:
        """The sum of some cells, in which a blank is 0."""
        return sum(value for value in map(self.figure, keys) if isinstance(value, int | float))

    def put(self, code: str, value: Value, key: str | None = None) -> None:
        self.entries[code] = Entry(value, key)

    def add(self, code: str, amount: float, key: str | None = None) -> None:
        so_far, first, _ = self.entries.get(code, Entry(0, key))
        self.put(code, float(str(so_far)) + amount, first)

    def lacks(self, what: str, *codes: str) -> None:
        """A part of a template that the firm owes, until its own rows give one of these cells."""
        self.rest.append((what, codes))

    def ask(self, code: str, key: str | None, why: str = "") -> None:
        self.questions[code] = Question(key, why)

    def codes(self, template: str) -> list[str]:
        return [code for code in self.entries if split_code(code).template == template]

    def drop(self, *codes: str) -> None:
        for code in codes:
            self.entries.pop(code, None)


def typed_code(code: str) -> str:
    """A firm's code as the templates write it: `LEI/` and its LEI, or `None` if it has none."""
    if re.fullmatch(r"[A-Za-z0-9]{18}\d\d", code):
        return f"LEI/{code.upper()}"
    return "None" if code.lower() == "none" else code
