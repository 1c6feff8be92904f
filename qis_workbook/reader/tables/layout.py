"""The columns that a table is expected to have, and which of a source's columns they are."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import YEARS, ValueType
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.totals import total_label
from qis_workbook.reader.spelling.units import Unit, split_heading
from qis_workbook.reader.tables.untyped import RawColumn, RawTable

_KINDS_OF_UNIT = {"money": "money", "ratio": "share", "number": "share"}


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    type: ValueType
    required: bool = True
    """A required column must be there, and filled in every row. Any other may be blank, or absent."""
    aliases: tuple[str, ...] = ()
    translate: Callable[[str], object] | None = None
    """Turns a text into what the type can read, where the column has spellings of its own, such as 10Y."""
    names_row: bool = False
    """A row that is blank in all such columns has no name, and may be a subtotal."""
    repeats: bool = False
    """Its texts recur, as ratings do, so they are held as categories. Only for a type that is textual."""
    in_years: bool = False
    """It is a time, so its heading may end in `(years)` or `(months)`. So is any column of `YEARS`."""
    knows: Callable[[str], object] | None = None
    """Whether a text is one of its own, where those are so telling that it is found under any heading."""
    number: int = 0
    """That of a standard's field. Its title is then any that starts with it, as `12_CIC code` does."""

    @property
    def is_free_text(self) -> bool:
        return self.type.name == "text" and self.type.code_length is None

    def is_titled(self, title: str) -> bool:
        if self.number:
            return bool(re.match(rf"\s*{self.number}(_|\s*-?\s)\s*[^\W\d]", title))
        return folded(title) in _folded_titles(self.name, self.aliases)

    def unit_in(self, title: str) -> Unit | None:
        """That of `Market value (EUR 000)`, if the rest is its title and the unit is of its kind."""
        bare, unit = split_heading(title)
        return unit if self.suits(unit) and self.is_titled(bare) else None

    def suits(self, unit: Unit | None) -> bool:
        is_time = self.in_years or (self.type.name, self.type.maximum) == (YEARS.name, YEARS.maximum)
        kind = "time" if is_time else _KINDS_OF_UNIT.get(self.type.name)
        return unit is not None and unit.of == kind

    def among(self, titles: Sequence[str]) -> list[int]:
        """Which of the titles are its own. Failing a bare one, one with a unit will do."""
        bare = [at for at, title in enumerate(titles) if self.is_titled(title)]
        return bare or [at for at, title in enumerate(titles) if self.unit_in(title)]

    def is_held_by(self, raw: RawColumn) -> bool:
        texts = (text for cell in raw.cells if (text := str(cell).strip()))
        if not (self.knows and (first := next(texts, "")) and self.knows(first)):
            return False
        return all(map(self.knows, set(texts)))


@cache
def _folded_titles(name: str, aliases: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(folded, (name, *aliases)))


@dataclass(frozen=True, slots=True)
class Layout:
    """One shape in which a table may come."""

    columns: Sequence[Column]
    others: ValueType | None = None
    """With this, the remaining columns are kept under their own titles, with that type."""
    adds_up: bool = False
    """Rows that differ only in their amounts are added up."""
    select: Callable[[RawTable], RawTable] | None = None
    """Picks the table out of a form that holds more below the same header, before any cell is read."""

    def present(self, titles: Sequence[str]) -> list[Column]:
        words = {folded(each) for title in titles for each in (title, split_heading(title)[0])}
        likely = (
            each for each in self.columns if each.number or words & _folded_titles(each.name, each.aliases)
        )
        return [column for column in likely if column.among(titles)]

    def fits(self, titles: Sequence[str]) -> bool:
        if self.others is not None and sum(bool(title.strip()) for title in titles) < 2:
            return False  # a title above the table may be the very name of its first column
        present = self.present(titles)
        has_required = all(column in present for column in self.columns if column.required)
        return has_required and (bool(present) or not self.columns)

    def match(self, table: RawTable, name: str) -> list[tuple[Column, RawColumn | None]]:
        """Each column with its cells. An absent column has none."""
        found: list[tuple[Column, RawColumn | None]] = []
        for column in self.columns:
            titled = [table.columns[at] for at in column.among([raw.title for raw in table.columns])]
            if len(titled) > 1:
                raise _repeated(column.name, name)
            found.append((column, titled[0] if titled else None))
        taken = {raw.position for _, raw in found if raw}
        for at, (column, own) in enumerate(found):
            unread = (raw for raw in table.columns if raw.position not in taken)
            if own is None and column.knows and (held := next(filter(column.is_held_by, unread), None)):
                found[at] = column, held
                taken.add(held.position)
        if self.others is None:
            return found
        titles = set()
        for raw in table.columns:
            if raw.title in titles:
                raise _repeated(raw.title, name)
            if not raw.title and any(str(cell).strip() for cell in raw.cells):
                raise UnreadableError(
                    f"{name} has values but no title in column {raw.position + 1}. Give it one."
                )
            is_total = total_label(raw.title) == ""
            if raw.title and not is_total and raw.position not in taken:
                titles.add(raw.title)
                found.append((Column(raw.title, self.others, required=False), raw))
        return found


def _repeated(title: str, name: str) -> UnreadableError:
    return UnreadableError(f"{name} has more than one column for {title}. Keep one of them.")
