"""A list of the return in which derived rows stand beside those that the user typed."""

from collections.abc import Callable, Collection, Mapping
from functools import cache

from qis_workbook.authoring import Table, Value
from qis_workbook.authoring.deriving import Inputs, Target, key_of

Entries = Mapping[str, Mapping[str, Value]]
"""By name: the figures of a row, by column."""


@cache
def _inputs_by_row(table: Table) -> dict[str, list[str]]:
    return {
        f"{table.prefix}.{row}": [cell.key for cell in table.row(row).cells.values() if cell.is_typed_in]
        for row in table.rows
        if row.removeprefix("r").isdecimal()
    }


class SharedList:
    """A typed row keeps its place, since other cells may point to it. The rest is derived anew."""

    def __init__(
        self, target: Target, table: str, identity: str | None, is_typed: Callable[[Inputs], bool]
    ) -> None:
        self._target, self._identity = target, identity
        found = target.table(table)
        self._overflow = found.overflow
        self._inputs = _inputs_by_row(found)
        self.earlier = {
            row: {key.removeprefix(f"{row}."): target.base[key] for key in keys if key in target.base}
            for row, keys in self._inputs.items()
        }
        self.typed = {row: given for row, given in self.earlier.items() if is_typed(given)}
        # Without the return, its typed rows are unknown, and most likely the first.
        self.free = [row for row in self._inputs if row not in self.typed][:: 1 if target.base else -1]
        self._rows = {key_of(str(given.get(identity or ""))): row for row, given in self.typed.items()}

    def row_of(self, name: str) -> str | None:
        """The typed row that has this name, if any."""
        return self._rows.get(key_of(name)) if self._rows else None

    def fill(self, entries: Entries, derived: Collection[str]) -> tuple[Inputs, dict[str, str]]:
        """The inputs, and each entry's row. The columns `derived` are cleared in the typed rows too."""
        inputs, rows, free = Inputs(), dict[str, str](), iter(self.free)
        for name, figures in entries.items():
            if (row := self.row_of(name)) is None:
                row = next(free, None) or self._target.refuse(f"No row is left for {name}. {self._overflow}")
                inputs |= {f"{row}.{self._identity}": name} if self._identity else {}
            inputs |= {f"{row}.{column}": figure for column, figure in figures.items()}
            rows[name] = row
        for row, keys in self._inputs.items():
            is_derived = self._target.base and row not in self.typed
            self._target.cleared += keys if is_derived else [f"{row}.{column}" for column in derived]
        return inputs, rows
