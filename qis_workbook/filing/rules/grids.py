"""A filing's facts as arrays: for each table a line for each cell, and an entry for each sheet or row."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qis_workbook.filing.facts import Facts, Keys, Series
from qis_workbook.filing.taxonomy import TYPES, Dimensions, Key, Point, Table
from qis_workbook.reader import limits

Array = NDArray[Any]
Pinned = tuple[tuple[str, str], ...]


@dataclass(eq=False)
class Grid:
    """The last line and the last entry are blank, so that the index -1 stands for what is not there."""

    dimensions: tuple[str, ...]
    entries: list[Keys]
    lines: dict[str, int]
    subjects: Sequence[Point | Key]
    values: Array
    radii: Array
    """Half a unit of each number's last decimal."""
    contexts: Array
    metrics: Array


class Grids:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.joins: dict[Any, Any] = {}
        self._grids: dict[object, Grid] = {}
        self._members: dict[str, Array] = {}

    def of_table(self, table: Table) -> Grid:
        if table not in self._grids:
            self._grids[table] = self._laid_out(table)
        return self._grids[table]

    def of_filing(self, kind: str, name: str) -> Grid:
        """All facts of a `metric` or of a `type`, or each value of a `dimension`, whatever their table."""
        if (kind, name) not in self._grids:
            every = self.facts.series
            if kind == "dimension":
                members = self.members(name)[:-1].tolist()
                first = {
                    member: at for at, member in reversed(list(enumerate(members))) if member is not None
                }
                found: list[Sequence[Any]] = [list(first), list(first.values()), [""] * len(first)]
            else:
                metrics = [m for m in every if name == (m if kind == "metric" else TYPES[m[0]])]
                found = [
                    [value for metric in metrics for value in every[metric].values.values()],
                    [context for metric in metrics for context in every[metric].values],
                    [metric for metric in metrics for _ in every[metric].values],
                ]
            values, contexts, owners = (
                _line(items, blank) for items, blank in zip(found, (None, -1, ""), strict=True)
            )
            self._grids[kind, name] = Grid((), [], {}, (), values, np.zeros(values.shape), contexts, owners)
        return self._grids[kind, name]

    def members(self, dimension: str) -> Array:
        """Its value in each context, or its default, or None."""
        if dimension not in self._members:
            default = self.facts.module.taxonomy.defaults.get(dimension)
            members = np.full(len(self.facts.contexts) + 1, None, dtype=object)
            members[:-1] = default
            if not self._members:
                self._index_members()
            at, values = self._stated.get(dimension, ([], []))
            members[at] = np.array(values, dtype=object)
            self._members[dimension] = members
        return self._members[dimension]

    def _index_members(self) -> None:
        self._stated: dict[str, tuple[list[int], list[str]]] = defaultdict(lambda: ([], []))
        for number, context in enumerate(self.facts.contexts):
            for dimension, member in context:
                if member:
                    numbers, members = self._stated[dimension]
                    numbers.append(number)
                    members.append(member)

    def _laid_out(self, table: Table) -> Grid:
        facts, points = self.facts, list(table.points.values())
        reported = [(n, point) for n, point in enumerate(points) if point.metric in facts.series]
        entries: dict[Keys, int] = {}
        places: dict[Dimensions, tuple[list[int], list[int]]] = {}
        for fixed, contexts, keys in self._contexts(table, [point for _, point in reported]):
            places[fixed] = contexts, [entries.setdefault(each, len(entries)) for each in keys]
        shape = len(points) + len(table.keys) + 1, len(entries) + 1
        limits.check_table(table.code, len(entries), shape[0] * shape[1])
        values, radii = np.full(shape, None, dtype=object), np.zeros(shape)
        numbers = np.full(shape, -1, dtype=np.int32)
        for line, point in reported:
            if point.dimensions in places:
                series, (contexts, at) = facts.series[point.metric], places[point.dimensions]
                values[line, at] = np.fromiter(map(series.values.get, contexts), object, len(at))
                radii[line, at], numbers[line, at] = _radii(series, contexts), contexts
        for line, column in enumerate(zip(*entries, strict=True), len(points)):
            values[line, :-1] = np.array([value or None for value in column], dtype=object)
            numbers[line] = numbers.max(axis=0)
        codes = [*(f"{point.row}.{point.column}" for point in points), *(key.code for key in table.keys)]
        metrics = np.array([*(point.metric for point in points), *[""] * (len(table.keys) + 1)], dtype=object)
        return Grid(
            tuple(key.dimension for key in table.keys),
            list(entries),
            {code: line for line, code in enumerate(codes)},
            [*points, *table.keys],
            values,
            radii,
            numbers,
            np.broadcast_to(metrics[:, None], shape),
        )

    def _contexts(
        self, table: Table, points: list[Point]
    ) -> Iterable[tuple[Dimensions, list[int], list[Keys]]]:
        """For each set of fixed dimensions: the contexts in which the table has a fact, and their keys."""
        facts, reported = self.facts, defaultdict(list)
        for point in points:
            reported[point.dimensions].append(facts.series[point.metric].values)
        found: dict[Dimensions, tuple[list[int], list[Keys]]] = defaultdict(lambda: ([], []))
        widest = max(map(len, reported), default=0) + len(table.keys)
        for context in sorted(
            set[int]().union(*(facts.series[m].values for m in {p.metric for p in points}))
        ):
            dimensions = facts.contexts[context]
            split = facts.split(dimensions, table.keys) if len(dimensions) <= widest else None
            if split and any(context in values for values in reported.get(split[0], ())):
                found[split[0]][0].append(context)
                found[split[0]][1].append(split[1])
        return [(fixed, *lists) for fixed, lists in found.items()]


def _radii(series: Series, contexts: list[int]) -> float | list[float]:
    if series.unusual:
        return [_radius(series.measure(context).decimals) for context in contexts]
    return _radius(series.usual.decimals)


def _radius(decimals: float | None) -> float:
    return 0.0 if decimals is None else 0.5 * math.pow(10, -decimals)


def _line(items: Sequence[Any], blank: object) -> Array:
    line = np.full((1, len(items) + 1), blank, dtype=np.int32 if blank == -1 else object)
    line[0, :-1] = np.fromiter(items, line.dtype, len(items))
    return line
