"""A study part of the way to another: the later one's cells where a change is made, and else the earlier's.

Building a study takes longer than a hundred calculations. A blend needs none. One schedule has the formulas
of both studies, and a switch for each change, so that all blends are columns of one calculation.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, fields
from fnmatch import translate
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import decode, encode
from qis_workbook.engine.kept import is_built_in, kept
from qis_workbook.engine.program import Machine
from qis_workbook.engine.schedule import Schedule, Scheduler
from qis_workbook.errors import DefinitionError
from qis_workbook.model.cells import Cell
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.operations import IF, Array
from qis_workbook.model.sparing import record
from qis_workbook.model.succession import Step
from qis_workbook.model.types import Value


class Way:
    """From one study to another. Its given rows are one for each key of either, and then the switches."""

    def __init__(self, earlier: Definition, later: Definition, steps: Sequence[Step]) -> None:
        self.earlier, self.later, self.steps = earlier, later, steps
        self.places = {key: place for place, key in enumerate({**earlier.cells, **later.cells})}
        self.changed = [self.matching(step.keys) for step in steps]
        # A cell is the later study's from the first step that names it.
        self._turns = {key: turn for turn, keys in reversed([*enumerate(self.changed)]) for key in keys}

    def matching(self, patterns: str) -> frozenset[str]:
        if not patterns:
            return frozenset()
        return frozenset(filter(re.compile("|".join(map(translate, patterns.split()))).match, self.places))

    def start(self, turn: int) -> Array:
        """The parameters and the switches after a step. No input is filled in."""
        (before, after, turns), switches = self._parameters, np.arange(len(self.steps)) <= turn
        return np.append(np.where(turns <= turn, after, before), switches)

    @cached_property
    def _parameters(self) -> tuple[Array, Array, Array]:
        """For each key: its value before, its value after, and the step between them."""
        before, after = self.earlier.cells, self.later.cells
        return (
            _settings(before[key] if key in before else after[key] for key in self.places),
            _settings(after[key] if key in after else before[key] for key in self.places),
            np.array([self._turns.get(key, np.inf) for key in self.places]),
        )

    @cached_property
    def schedule(self) -> Schedule:
        """It watches the figure of each key."""
        if not is_built_in(self.earlier):
            return self._scheduled()
        return kept(self.later, f"{len(self.steps)}-steps-from-{self.earlier.name}", self._scheduled)

    @cached_property
    def rows(self) -> Mapping[str, int]:
        return dict(zip(self.places, self.schedule["watched"], strict=True))

    @collector_paused()
    def _scheduled(self) -> Schedule:
        scheduler, rows = Scheduler(len(self.places) + len(self.steps), {}), dict(self.places)
        for key in self._in_order():
            before, *after = (
                self.places[key] if cell.formula is None else scheduler.row(cell.formula)
                for cell in self._versions(key)
            )
            rows[key] = before
            if after and after != [before]:
                rows[key] = scheduler.result(IF, (len(self.places) + self._turns[key], *after, before))
            for side in (self.earlier, self.later):
                if key in side.cells:
                    scheduler.rows[side.cells[key]] = rows[key]
        return scheduler.schedule(list(rows.values()))

    def _versions(self, key: str) -> list[Cell]:
        """The cell as it is at first, and as it is once a step has changed it."""
        cells = [side.cells[key] for side in (self.earlier, self.later) if key in side.cells]
        return cells if key in self._turns else cells[:1]

    def _in_order(self) -> list[str]:
        needs = {key: [o.key for cell in self._versions(key) for o in cell.operands] for key in self.places}
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            raise DefinitionError(
                f"The formulas of {self.earlier.name} and {self.later.name} together make a circle at "
                f"{error.args[1][0]}. Give the steps between them a `define`, in place of `keys`."
            ) from None


def _settings(cells: Iterable[Cell]) -> Array:
    return np.array([cell.setting.value if cell.setting else np.nan for cell in cells])


@cache
def _machine(way: Way, prefixes: tuple[str, ...]) -> Machine:
    """For all the work, or only that on which the cells with these prefixes rest."""
    if not prefixes:
        return Machine(way.schedule, len(way.places) + len(way.steps))
    return _machine(way, ()).for_rows([row for key, row in way.rows.items() if key.startswith(prefixes)])[0]


@record
class Blend(Definition):
    _: KW_ONLY
    way: Way
    turn: int
    """The number of its last step, from 0."""

    @cached_property
    def changed(self) -> frozenset[str]:
        """The keys that its last step has taken from the later study, or moves."""
        return self.way.changed[self.turn] | self.way.matching(self.way.steps[self.turn].moves)


@cache
def studies_between(earlier: Definition, later: Definition, steps: Sequence[Step]) -> list[Definition]:
    """The study after each step."""
    way, studies, cells = Way(earlier, later, steps), list[Definition](), dict(earlier.cells)
    parts = {field.name: getattr(later, field.name) for field in fields(Definition)}
    for turn, (step, changed) in enumerate(zip(steps, way.changed, strict=True)):
        if step.define is not None:
            studies.append(step.define())
            continue
        cells = {key: cell for key, cell in cells.items() if key not in changed}
        cells |= {key: cell for key, cell in later.cells.items() if key in changed}
        own: dict[str, Any] = {"cells": cells, "law": step.law, "aliases": {}}
        studies.append(Blend(**parts | own, way=way, turn=turn))
    return studies


class BlendedCalculation(Calculation):
    """It gives the figure of each cell, and has no checks."""

    definition: Blend
    _prefixes: tuple[str, ...] = ()

    def part(self, prefixes: tuple[str, ...]) -> "BlendedCalculation":
        part = BlendedCalculation(self.definition, self.calibration, self.inputs)
        part._prefixes = prefixes
        return part

    def __getitem__(self, key: str) -> Value:
        cell = self.definition.cells[key]
        if cell.is_typed_in and key not in self.calibration.overlay:
            return self.inputs.get(key)
        return decode(self.rows.item(self.definition.way.rows[key]), cell.type)

    def numbers(self, keys: Iterable[str]) -> Array:
        return np.array([self[key] for key in keys], float)

    @cached_property
    def start(self) -> Array:
        way = self.definition.way
        given = {**self.inputs, **{key: setting.value for key, setting in self.calibration.overlay.items()}}
        start = way.start(self.definition.turn)
        start[[way.places[key] for key in given]] = [encode(value) for value in given.values()]
        return start

    @cached_property
    def rows(self) -> Array:
        return _machine(self.definition.way, self._prefixes).run(self.start)


def calculate_together(calculations: Iterable[object]) -> None:
    """Those of them that are blends of one way, in hardly more time than one takes."""
    if blended := [each for each in calculations if isinstance(each, BlendedCalculation)]:
        starts = np.column_stack([each.start for each in blended])
        columns = _machine(blended[0].definition.way, ()).run_columns(starts)
        for each, rows in zip(blended, columns.T, strict=True):
            each.rows = rows
