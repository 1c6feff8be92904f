"""The returns that lie between two of one study: new in some drivers, and still old in the rest."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import translate
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition, matches
from qis_workbook.model.drivers import Driver
from qis_workbook.model.types import Value
from qis_workbook.reader.spelling.choices import folded

Inputs = Mapping[str, Value]
Column = tuple[str, str]
"""The codes of a table and of its column. Several tables may continue one list."""

_MOST_TABLES = 8


def drivers_between(old: Inputs, new: Calculation) -> Sequence[Driver]:
    """The study's own; or else one for each table that changed, and for each sheet if those are many."""
    definition = new.definition
    if definition.drivers:
        return definition.drivers
    changed = [cell for cell in definition.inputs if old.get(cell.key) != new.inputs.get(cell.key)]
    counted = [cell for cell in changed if cell not in definition.information_only]
    by_sheet, keys = len({cell.table for cell in counted}) > _MOST_TABLES, defaultdict[str, list[str]](list)
    for cell in counted:
        keys[cell.table.sheet.title if by_sheet else cell.table.title].append(cell.key)
    return [Driver(label, " ".join(each)) for label, each in keys.items()]


class _Entry(NamedTuple):
    """What one name has in a list of one return."""

    row: str
    values: dict[Column, Value]


class Mixer:
    """`old` has the study and the unit of `new` already."""

    def __init__(self, old: Calculation, new: Calculation, drivers: Sequence[Driver]) -> None:
        self._old, self._new, self._drivers, self._definition = old, new, drivers, new.definition
        self._names = new.definition.row_names
        patterns = [(each, step) for step, driver in enumerate(drivers) for each in driver.keys.split()]
        patterns.sort(key=lambda each: -len(each[0].replace("*", "")))
        self._patterns = [(re.compile(translate(each)), step) for each, step in patterns]
        cells = [cell for cell in self._definition.inputs if cell.key in old.inputs or cell.key in new.inputs]
        self._steps = {cell: self._step_of(cell.key) for cell in cells if cell.row not in self._names}
        self._wholes = dict(self._shares())
        self._lists = [_entries(self._definition, cells, each.inputs) for each in (old, new)]
        self.late: dict[str, None] = {}
        """The titles of the lists that had no room for the names of both returns."""

    def stages(self) -> Iterator[Calculation]:
        """The return after each driver in turn."""
        inputs, last = dict(self._old.inputs), self._old
        for step in range(len(self._drivers) - 1):
            inputs |= {
                cell.key: self._new.inputs.get(cell.key) for cell, n in self._steps.items() if n == step
            }
            for table in dict.fromkeys([*self._lists[0], *self._lists[1]]):
                inputs |= self._mixed_list(table, step)
            inputs |= self._in_proportion(last, self._calculated(inputs), step)
            last = self._calculated({**inputs, **self._unpaid(inputs, step)})
            yield last
        yield from [self._new] * bool(self._drivers)

    def _calculated(self, inputs: Inputs) -> Calculation:
        given = {key: value for key, value in inputs.items() if value is not None}
        return Calculation(self._definition, self._new.calibration, given)

    def _step_of(self, key: str, *as_chosen: str) -> int:
        """A pattern that names a row's choice comes first. What no pattern matches moves last."""
        by_key = (step for each, step in self._patterns if each.match(key))
        by_choice = (
            s for each, s in self._patterns if not each.match(key) and any(map(each.match, as_chosen))
        )
        return next(by_choice, next(by_key, len(self._drivers) - 1))

    def _shares(self) -> Iterator[tuple[Cell, Cell]]:
        """Each input that is a part of another cell, with that cell."""
        for step, driver in enumerate(self._drivers):
            for part, whole in driver.shares.items():
                pattern = re.compile(re.escape(part).replace(r"\*", "(.+)"))
                for cell in self._steps:
                    match = pattern.fullmatch(cell.key)
                    key = whole.replace("*", "{}").format(*match.groups()) if match else ""
                    if key in self._definition.cells:
                        other = self._definition.cells[key]
                        is_unstated = other.is_typed_in and not (self._old[key] or self._new[key])
                        self._steps[cell] = self._step_of(key) if is_unstated else step
                        yield cell, other

    def _in_proportion(
        self, before: Calculation, after: Calculation, step: int
    ) -> Iterator[tuple[str, Value]]:
        """A part keeps its old share. Where a year has no such share, as in a new line, it moves at once."""
        for part, whole in self._wholes.items():
            if self._steps[part] > step and before[whole.key] != after[whole.key]:
                old, new = (_share(each, part, whole) for each in (self._old, self._new))
                has_shares = old is not None and new is not None
                yield part.key, _amount(after, whole) * (old or 0) if has_shares else self._new[part.key]

    def _unpaid(self, inputs: Inputs, step: int) -> dict[str, Value]:
        """New capital comes with its money, which is so kept out of the assets until then."""
        unpaid: dict[str, Value] = {}
        for driver in self._drivers[step + 1 :]:
            if driver.paid_in and self._step_of(driver.paid_into) <= step:
                cells = [cell for cell in self._steps if matches(cell.key, driver.paid_in.split())]
                raised = sum(_amount(self._new, cell) - _amount(self._old, cell) for cell in cells)
                held = inputs.get(driver.paid_into)
                unpaid[driver.paid_into] = (held if isinstance(held, float) else 0) - raised
        return unpaid

    def _mixed_list(self, code: str, step: int) -> dict[str, Value]:
        """Rows are matched by their names. Each keeps its own return's number, which other cells may cite."""
        table, (olds, news) = self._definition.tables[code], (each.get(code, {}) for each in self._lists)
        mixed = [self._mixed_row(olds.get(name), news.get(name), step) for name in {**olds, **news}]
        entries = [entry for _, entry in sorted(filter(None, mixed), key=lambda each: -each[0])]
        rows = [code for code, row in table.rows.items() if row in self._names]
        if len(entries) > len(rows):
            self.late[table.title] = None
            return {}
        placed = {entry.row: entry for entry in reversed(entries)}
        moved = [entry for entry in entries if placed[entry.row] is not entry]
        placed |= zip([row for row in rows if row not in placed], moved, strict=False)
        columns = {column for each in (*olds.values(), *news.values()) for column in each.values}
        return {
            self._cell(row, column).key: placed[row].values.get(column) if row in placed else None
            for row in rows
            for column in columns
        }

    def _mixed_row(self, old: _Entry | None, new: _Entry | None, step: int) -> tuple[int, _Entry] | None:
        """With its last step. A name that only one return has is there for as long as any of its amounts."""
        sides = [each for each in (old, new) if each]
        before, after = (each.values if each else {} for each in (old, new))
        row, both = sides[0].row, {**before, **after}
        cells = {column: self._cell(row, column) for column in both}
        choices = [str(both[column]) for column, cell in cells.items() if cell.type.choices]
        steps = {
            column: self._step_of(cell.key, *(cell.key.replace(f".{row}.", f".{each}.") for each in choices))
            for column, cell in cells.items()
        }
        values = {column: (after if steps[column] <= step else before).get(column) for column in both}
        amounts = [column for column, cell in cells.items() if cell.type.name == "money"] or list(both)
        if len(sides) == 1:
            if all(values[column] is None for column in amounts):
                return None
            values = both | {column: values[column] for column in amounts}
        last = max(steps.values())
        return last, _Entry(sides[-1].row if last <= step else row, values)

    def _cell(self, row: str, column: Column) -> Cell:
        return self._definition.tables[column[0]].grid[row, column[1]]


def _entries(definition: Definition, cells: list[Cell], inputs: Inputs) -> dict[str, dict[object, _Entry]]:
    """By the table of each list, and then by name. A name that stands twice is told apart by its order."""
    rows = defaultdict[Cell, dict[Column, Value]](dict)
    for cell in cells:
        if cell.key in inputs and cell.row in definition.row_names:
            rows[definition.row_names[cell.row]][cell.table.code, cell.column.code] = inputs[cell.key]
    lists, seen = defaultdict[str, dict[object, _Entry]](dict), Counter[tuple[str, str]]()
    for cell, values in rows.items():
        seen[name := (cell.table.code, folded(str(inputs.get(cell.key, ""))))] += 1
        lists[cell.table.code][name, seen[name]] = _Entry(cell.row.code, values)
    return lists


def _amount(calculation: Calculation, cell: Cell) -> float:
    value = calculation[cell.key]
    return value if isinstance(value, int | float) else 0.0


def _share(calculation: Calculation, part: Cell, whole: Cell) -> float | None:
    amount, of = _amount(calculation, part), _amount(calculation, whole)
    return amount / of if of and 0 <= amount / of <= 1 else None
