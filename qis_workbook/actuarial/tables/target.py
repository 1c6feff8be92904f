"""The study that a derivation fills, as that study's own deriving functions see it."""

import re
from collections.abc import Hashable, Mapping, MutableMapping
from fnmatch import fnmatchcase, translate
from functools import cache, lru_cache
from itertools import zip_longest
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd

from qis_workbook.actuarial.options import Options
from qis_workbook.actuarial.tables.segments import Business, Segment
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.engine.program import evaluated
from qis_workbook.errors import DefinitionError, UsageError
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition, matches
from qis_workbook.model.operations import Array
from qis_workbook.model.tables import Table
from qis_workbook.model.types import Value
from qis_workbook.pipeline.editions import Edition

Inputs = dict[str, Value]
"""By key. `None` is a figure that could not be derived: it is left out, so that it clears nothing."""


class Target:
    """A study's tables, its parameters as in force, and the return that the inputs are for."""

    def __init__(
        self, edition: Edition, base: Mapping[str, Value], notes: list[Note], options: Options
    ) -> None:
        self._edition, self._notes, self._options = edition, notes, options
        self.definition, self.name = edition.definition, edition.definition.name
        self.law = edition.definition.law
        self.base = base
        """The inputs of the return, where the user named one."""
        self.cleared: list[str] = []
        """The keys at which nothing of an earlier source may be left."""
        self.included: set[str] = set()
        """The keys of the return that may be changed without a clash: what is derived holds them too."""
        self.rests_on_unverified = False
        self.can_doubt = False
        """Whether a closing's ratio will weigh a doubtful reading. If not, take the prudent one."""
        self.memory: MutableMapping[Hashable, Array] | None = None
        """What formulas gave in another run of the same closing, under the same parameters."""

    def note(self, message: Note) -> None:
        """Tell the user a fact that leaves nothing open."""
        self._notes.append(message)

    def assume(self, what: str, remedy: str, rows: str = "") -> Assumption:
        """Record the prudent reading of what the data leave open, and how to say otherwise."""
        self._notes.append(assumption := Assumption(what, remedy, rows))
        return assumption

    def has_own(self, what: str, *patterns: str) -> bool:
        """Whether the return has figures of its own for what would follow from the cash flows. They stand."""
        is_named = re.compile("|".join(map(translate, patterns))).match
        keys = [key for key, value in self.base.items() if value is not None and is_named(key)]
        if not keys:
            return False
        if any(matches(key, self._options.keep) for key in keys):
            return True
        named = ",".join(pattern for pattern in patterns if any(fnmatchcase(key, pattern) for key in keys))
        remedy = f'To let those count, delete its own, or add replace = "{named}" to a step of provisions.'
        remedy += " To confirm its own, add keep instead."
        if not any(matches(key, self._options.replace) for key in keys):
            assumed = self.assume(f"The return's own {what} stands, whatever the cash flows give.", remedy)
            if not assumed.in_doubt().is_reversed():
                return True
        self.cleared += keys
        self.included.update(keys)
        return False

    def refuse(self, message: str) -> NoReturn:
        raise UsageError(message)

    def lacks(self, subject: str) -> NoReturn:
        self.refuse(f"{self.name} asks for no {subject}. Choose another study, or leave out --study.")

    def parameter(self, key: str) -> float:
        """A parameter, or a cell that the study works out from parameters alone. Money is in whole euros."""
        return float(self.evaluate(key).item())

    def evaluate(self, key: str, others: Mapping[str, Any] | None = None, /, **beside: Any) -> Array:
        """A cell's own formula for many items at once, so that no rule need be written a second time.

        Each cell `beside` it in its row, and any `others` by key, has a value or one for each item. The
        remaining inputs are blank.
        """
        row = key.rpartition(".")[0]
        given = {**(others or {}), **{f"{row}.{name}": values for name, values in beside.items()}}
        known = {self.definition.cell(name): _encoded(values) for name, values in given.items()}
        if any(not each.size for each in known.values()):
            return np.empty(0)
        if self.memory is None:
            return self._worked_out(key, known)
        question = key, *[(cell.key, each.tobytes()) for cell, each in known.items()]
        if (found := self.memory.get(question)) is None:
            found = self.memory[question] = self._worked_out(key, known)
        return found

    def _worked_out(self, key: str, known: dict[Cell, Array]) -> Array:
        """It cannot be changed, since other runs may share it."""
        calibration, cells = self._edition.calibration, self.definition.cells
        shape = np.broadcast_shapes(1, *{each.shape for each in known.values()})

        def value_of(cell: Cell) -> Array:
            cell = cells.get(cell.key, cell)  # a blend's formulas name cells of both its studies
            if cell not in known:
                status, setting = calibration.status(cell), calibration.setting(cell)
                self.rests_on_unverified |= bool(status and status.is_unverified)
                if cell.formula is None:
                    known[cell] = _encoded(setting.value if setting else None)
                else:
                    known[cell] = evaluated(cell.formula, value_of)
            return known[cell]

        found = value_of(self.definition.cell(key)).copy()
        known.clear()  # it is in a cycle, and would keep its arrays until the collector runs
        return np.broadcast_to(found, shape)

    def calculate(self, inputs: Mapping[str, Value], *only: str) -> Calculation:
        """The study's own figures for these inputs: all, or more quickly those whose keys start so."""
        given = {key: value for key, value in inputs.items() if value is not None}
        whole = self._edition.calculate(given)
        return whole.part(only) if only else whole

    def vary(self, key: str, sheet: Calculation, changes: Mapping[str, Array]) -> Array:
        """A figure of a calculation, once for each of the values that some of its inputs take instead."""
        known: dict[str, Any] = dict(changes)

        @cache
        def moves(key: str) -> bool:
            operands = [each.key for each in self.definition.cell(key).operands]
            if not any([moves(each) for each in operands]):  # noqa: C419
                return key in changes
            known.update({each: sheet[each] for each in operands if not moves(each)})
            return True

        moves(key)
        return self.evaluate(key, known)

    def series(self, prefix: str) -> dict[str, float]:
        """The parameters under a prefix, by the rest of their keys."""
        if not (keys := _keys_under(self.definition, "parameters", (f"{prefix}.",))):
            raise DefinitionError(f"{self.name} has no parameters under {prefix!r}.")
        return {key.removeprefix(f"{prefix}."): self.parameter(key) for key in keys}

    def inputs_under(self, *prefixes: str) -> tuple[str, ...]:
        return _keys_under(self.definition, "inputs", prefixes)

    def table(self, code: str) -> Table:
        if code not in self.definition.tables:
            raise DefinitionError(f"{self.name} has no table {code!r}.")
        return self.definition.tables[code]

    def rows_of(self, table: str) -> dict[str, str]:
        """The codes and labels of a table's rows, without its total."""
        return {code: heading.label for code, heading in self.table(table).rows.items() if code != "total"}

    def segments_of(self, table: str, business: Business, prefix: str) -> list[Segment]:
        """A segment for each row, named as `nonlife.fire`. `prefix` starts their codes."""
        return [
            Segment(f"{business}.{row}", business, f"{prefix}.{row}", label)
            for row, label in self.rows_of(table).items()
        ]

    def duration(self, key: str, years: float | None) -> Inputs:
        """Where premiums nearly offset benefits, a duration can be negative or huge, and tells nothing."""
        if years is not None and not self.definition.cell(key).type.admits(years):
            self.note(f"{key} is left out: the cash flows have a duration of {years:,.4g} years.")
            return {}
        return {key: years}

    def numbered(self, table: str, entries: pd.DataFrame, **unused: float) -> Inputs:
        """A list, with amounts of 0 in the rows after its last, in case an earlier source had more."""
        rows, sheet = self.rows_of(table), self.table(table)
        if len(entries) > len(rows):
            self.refuse(f"{len(entries):,} names are to be listed. {sheet.overflow}")
        records = entries.astype(object).where(entries.notna(), None).to_dict("records")
        nothing = {name: 0.0 for name in entries if entries[name].dtype.kind == "f"} | unused
        return {
            f"{sheet.prefix}.{row}.{column}": value
            for row, record in zip_longest(rows, records, fillvalue=nothing)
            for column, value in cast("dict[str, Value]", record).items()
        }


@lru_cache(maxsize=256)
def _keys_under(definition: Definition, kind: str, prefixes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(cell.key for cell in getattr(definition, kind) if cell.key.startswith(prefixes))


def _encoded(values: object) -> Array:
    if values is None or isinstance(values, str | float | int):
        return np.array([encode(values)])
    if (array := np.atleast_1d(np.asarray(values))).dtype.kind in "fiu":
        return array.astype(float, copy=False)
    codes, texts = pd.factorize(array)
    return np.array([*map(encode, texts), np.nan])[codes]
