"""A study part of the way to another: the later one's cells where a change is made, and else the earlier's.

Building a study takes longer than a hundred calculations. A blend needs none: it runs the two in turns, each
with the other's cells pinned, until nothing moves.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from fnmatch import translate
from functools import cache, cached_property
from typing import Any

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import decode
from qis_workbook.engine.program import Program, Rows, program_of
from qis_workbook.errors import DefinitionError
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.operations import Array
from qis_workbook.model.succession import Step
from qis_workbook.model.types import Value

_MOST_TURNS = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Blend(Definition):
    sides: tuple[Definition, Definition]
    """The earlier study, and the later."""
    changed: frozenset[str]
    """The keys that its last step has taken from the later, or moves."""

    @cached_property
    def pins(self) -> list[tuple[Rows, Rows]]:
        """For each side: the rows of the cells that it takes from the other, and their rows there."""
        found = []
        for own, other in (self.sides, self.sides[::-1]):
            taken = [cell for key, cell in self.cells.items() if own.cells.get(key, cell) is not cell]
            rows = [own.cells[cell.key].index for cell in taken], [other.cells[c.key].index for c in taken]
            found.append((np.array(rows[0], np.intp), np.array(rows[1], np.intp)))
        return found


@cache
def studies_between(earlier: Definition, later: Definition, steps: Sequence[Step]) -> list[Definition]:
    """The study after each step."""
    studies, cells = list[Definition](), dict(earlier.cells)
    keys, parts = (
        later.cells.keys() | cells.keys(),
        {f.name: getattr(later, f.name) for f in fields(Definition)},
    )
    for step in steps:
        if step.define is not None:
            studies.append(step.define())
            continue
        changed = _matching(step.keys, keys)
        cells = {key: cell for key, cell in cells.items() if key not in changed}
        cells |= {key: cell for key, cell in later.cells.items() if key in changed}
        own: dict[str, Any] = {"cells": cells, "law": step.law, "aliases": {}}
        studies.append(
            Blend(**parts | own, sides=(earlier, later), changed=changed | _matching(step.moves, keys))
        )
    return studies


def _matching(patterns: str, keys: Iterable[str]) -> frozenset[str]:
    return frozenset(filter(re.compile("|".join(map(translate, patterns.split()))).fullmatch, keys))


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
        is_later = self.definition.sides[1].cells.get(key) is cell
        return decode(self._figures[is_later].item(cell.index), cell.type)

    def numbers(self, keys: Iterable[str]) -> Array:
        return np.array([self[key] for key in keys], float)

    @cached_property
    def _figures(self) -> list[Array]:
        given = {**self.inputs, **{key: setting.value for key, setting in self.calibration.overlay.items()}}
        programs = _programs(self.definition, self._prefixes)
        starts = [
            p.start(Calibration(), {k: given[k] for k in given if k in p.definition.cells}) for p in programs
        ]
        figures = [programs[0].run(starts[0]), starts[1]]
        for turn in range(1, _MOST_TURNS):
            side = turn % 2
            start, (own, others) = starts[side], self.definition.pins[side]
            if turn > 2 and np.array_equal(start[own], figures[1 - side][others], equal_nan=True):
                return figures
            start[own], is_pinned = figures[1 - side][others], np.zeros(len(start), bool)
            is_pinned[own] = True
            figures[side] = programs[side].follow(start, is_pinned)
        raise DefinitionError(f"The steps to {self.definition.name} make a circle of formulas. Join them.")


@cache
def _programs(blend: Blend, prefixes: tuple[str, ...]) -> list[Program]:
    """Of each side: all its work, or only that on which the cells with these prefixes rest."""
    programs = [program_of(side, with_checks=False) for side in blend.sides]
    if not prefixes:
        return programs
    needed, newest = set[Cell](), {cell for key, cell in blend.cells.items() if key.startswith(prefixes)}
    while newest:
        needed |= newest
        newest = {blend.cells.get(each.key, each) for cell in newest for each in cell.operands} - needed
    return [
        p.towards([cell for cell in needed if p.definition.cells.get(cell.key) is cell]) for p in programs
    ]
