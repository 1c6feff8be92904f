"""A workbook of any format as plain data: what each cell holds, and its formula."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

Position = tuple[int, int]
"""Row and column, from zero."""


@dataclass(frozen=True, slots=True)
class ErrorValue:
    """An error such as `#REF!`."""

    code: str


Raw = float | str | bool | date | ErrorValue
"""What a file holds in a cell. A number in a date format is a `date`."""


@dataclass(slots=True)
class Contents:
    """The cells of a tab.

    An empty cell is in neither mapping. A formula, kept without its `=`, has its stored result in
    `values`: `""` for empty text, and no entry if the file stores none.
    """

    values: dict[Position, Raw] = field(default_factory=dict)
    formulas: dict[Position, str] = field(default_factory=dict)
    comments: int = 0


@dataclass
class Tab:
    """A worksheet, parsed when its contents are first asked for."""

    name: str
    load: Callable[[], Contents]

    @cached_property
    def contents(self) -> Contents:
        return self.load()


@dataclass(frozen=True)
class Book:
    tabs: list[Tab]
    format: str
    """`xlsx`, `xlsm`, `xls`, `xlsb` or `ods`, going by the bytes."""
    has_formulas: bool
    """Whether `Contents.formulas` can be read from this format."""
    date1904: bool = False
