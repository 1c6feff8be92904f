"""A workbook of any format as plain data: what each cell holds, and its formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from qis_workbook.model.sparing import record

Position = tuple[int, int]
"""Row and column, from zero."""

Drawing = Literal["chart", "picture", "shape"]


@dataclass(frozen=True, slots=True)
class ErrorValue:
    """An error such as `#REF!`."""

    code: str

    def __str__(self) -> str:
        return self.code


Raw = float | str | bool | date | ErrorValue
"""What a file holds in a cell. A number in a date format is a `date`."""


@dataclass(slots=True)
class Contents:
    """The cells of a tab.

    An empty cell is in neither mapping. A formula, kept without its `=`, has its stored result in
    `values`: `""` for empty text, and no entry if the file stores none.
    """

    values: dict[Position, Raw] = field(default_factory=dict)
    formulas: Mapping[Position, str] = field(default_factory=dict)
    comments: int = 0
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    """The first and the last cell of each merged range."""
    currencies: dict[Position, str] = field(default_factory=dict)
    """The sign of currency in a number's format."""
    disguised: dict[Position, str] = field(default_factory=dict)
    """The number formats that hide a cell's value, or show another."""
    empty_texts: set[Position] = field(default_factory=set)
    """Cells that look empty and are read as such, but hold a text, on which Excel's arithmetic fails."""
    drawings: list[Drawing] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Tab:
    """A worksheet, parsed when its contents are first asked for."""

    name: str
    load: Callable[[], Contents]
    glance: Callable[[int], Contents | None] = lambda _: None
    """The contents of the first row alone, if the sheet says that it has exactly so many columns."""

    @cached_property
    def contents(self) -> Contents:
        return self.load()


@record
class Book:
    tabs: list[Tab]
    format: str
    """`xlsx`, `xlsm`, `xls`, `xlsb` or `ods`, going by the bytes."""
    has_formulas: bool
    """Whether `Contents.formulas` can be read from this format."""
    date1904: bool = False
    chart_sheets: list[str] = field(default_factory=list)
    rounds_to_display: bool = False
    """Excel's option "Set precision as displayed"."""
    awaits_calculation: bool = False
    """A program that cannot calculate asks Excel to. Excel drops the request when it saves."""

    def placeholders(self, tab: Tab) -> set[Position]:
        """The formulas whose stored 0 is no result: XlsxWriter stores one for each.

        A program may also store true results, so only columns in which every formula has a 0 count.
        """
        if not self.awaits_calculation:
            return set()
        values, formulas = tab.contents.values, tab.contents.formulas
        calculated = {at[1] for at in formulas if values.get(at, 0) != 0}
        return {at for at in formulas if at[1] not in calculated and at in values}
