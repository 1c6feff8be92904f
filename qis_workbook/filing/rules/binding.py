"""One run of a rule. Its arrays have a line for each row or column of its scope, and an entry for each case.

A case is a sheet, a row of a list, or the one filing. Tables are matched on the keys that they share.
"""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import itemgetter
from typing import Any

import numpy as np

from qis_workbook.filing.facts import DATE
from qis_workbook.filing.rules.grids import Array, Grid, Grids, Pinned
from qis_workbook.filing.rules.operations import OPERATIONS, Number, is_given
from qis_workbook.filing.taxonomy import NUMBERS
from qis_workbook.reader import limits

Tree = Any
Variable = Mapping[str, Any]
View = tuple[str, Pinned]
"""A table, without the keys that a filter pins."""


@dataclass(frozen=True)
class Cases:
    dimensions: tuple[str, ...]
    keys: list[tuple[str | None, ...]]

    def projected(self, dimensions: Sequence[str]) -> list[tuple[str | None, ...]]:
        if tuple(dimensions) == self.dimensions:
            return self.keys
        columns = [map(itemgetter(self.dimensions.index(name)), self.keys) for name in dimensions]
        return list(zip(*columns, strict=True)) if columns else [()] * len(self.keys)

    def joined(self, other: Cases) -> Cases:
        """Each pair that agrees on the shared keys, and each case that has no partner."""
        shared = [name for name in other.dimensions if name in self.dimensions]
        added = [name for name in other.dimensions if name not in shared]
        partners = defaultdict(list)
        for key, rest in zip(other.projected(shared), other.projected(added), strict=True):
            partners[key].append(rest)
        own, alone = self.projected(shared), [(None,) * len(added)]
        pairs = sum(len(partners.get(key, alone)) for key in own)
        limits.check_table("A pair of tables that a rule compares", pairs, pairs)
        keys = [
            case + rest for case, key in zip(self.keys, own, strict=True) for rest in partners.get(key, alone)
        ]
        for key in sorted(partners.keys() - own, key=str):
            known = dict(zip(shared, key, strict=True))
            keys += [tuple(map(known.get, self.dimensions)) + rest for rest in partners[key]]
        return Cases((*self.dimensions, *added), keys)


@dataclass
class Bound:
    """A variable's facts. Those of `many` have a middle axis for its cells, and belong to `groups`."""

    variable: Variable
    grid: Grid
    lines: Array
    entries: Array
    present: Array
    groups: Array | None = None
    """For each entry of `many`, the group that it is added up in; and `group_of` for each case."""
    group_of: Array | None = None

    def take(self, array: Array) -> Array:
        return np.asarray(array[self.lines[..., None], self.entries])

    @cached_property
    def value(self) -> Any:
        fallback = None if self.groups is not None else self.variable.get("fallback")
        values = np.where(self.present, self.take(self.grid.values), np.array(fallback, dtype=object))
        if not any(metric[:1] in NUMBERS for metric in self.grid.metrics[self.lines.ravel(), 0]):
            return values
        return Number(values.astype(float), np.where(self.present, self.take(self.grid.radii), 0.0))

    def reduced(self, combine: np.ufunc, values: Array, start: float) -> Array:
        """From the cells and entries of `many` to the cases."""
        assert self.groups is not None
        assert self.group_of is not None
        by_entry = combine.reduce(np.where(self.present, values, start), axis=1, initial=start)
        totals = np.full((len(by_entry), self.groups.max(initial=0) + 2), start)
        combine.at(totals, (np.arange(len(by_entry))[:, None], self.groups), by_entry)
        return totals[:, self.group_of]

    @cached_property
    def count(self) -> Array:
        return self.present if self.groups is None else self.reduced(np.add, np.ones(()), 0.0)

    def aggregated(self, operation: str) -> Number:
        """The one number that stands for `many` in this operation. It is blank if there is none."""
        if operation in ("count", "isnull"):
            return Number(np.where(self.count > 0, self.count, np.nan))
        value, radius, _ = self.value
        if operation in ("sum", "isum"):
            return Number(*(self.reduced(np.add, part, 0.0) for part in (value, radius, abs(value))))
        extreme = self.reduced(np.fmax if operation == "imax" else np.fmin, value, np.nan)
        fallback = self.variable.get("fallback")
        extreme = extreme if fallback is None else np.where(self.count > 0, extreme, fallback)
        return Number(extreme, self.reduced(np.maximum, radius, 0.0))


class Evaluation:
    """Works out trees, and remembers each part for the message."""

    def __init__(self, grids: Grids, bound: Mapping[int | None, Bound]) -> None:
        self.grids, self.bound = grids, bound
        self._done: dict[int, Any] = {}

    def of(self, tree: Tree) -> Any:
        if not isinstance(tree, list):
            return Number(tree)
        if id(tree) not in self._done:
            self._done[id(tree)] = self._call(*tree)
        return self._done[id(tree)]

    def bound_by(self, tree: Tree) -> Bound | None:
        is_variable = isinstance(tree, list) and tree[0] in ("v", "this")
        return self.bound[tree[1] if tree[0] == "v" else None] if is_variable else None

    def _call(self, name: str, *operands: Tree) -> Any:
        facts = self.grids.facts
        if name == "text":
            return operands[0]
        if own := self.bound_by([name, *operands]):
            return own.value
        if name in ("filed", "unfiled"):
            return np.bool_(facts.filed.get(operands[0][1]) is (name == "filed"))
        if name in ("contextperiod", "reportyear"):
            date = facts.instant or facts.general(DATE)
            if not isinstance(date, dt.date):
                return Number(np.nan)
            return Number(date.year if name == "reportyear" else date.toordinal() + 1)  # the end of that day
        if name in ("dim", "unit") and (own := self.bound_by(operands[0])):
            contexts = np.where(own.present, own.take(own.grid.contexts), -1)
            if name == "dim":
                return self.grids.members(operands[1][1])[contexts]
            units = np.full(contexts.shape, None, dtype=object)
            metrics = own.take(own.grid.metrics)[own.present]
            units[own.present] = list(map(facts.currency_of, metrics, contexts[own.present].tolist()))
            return units
        values = []
        for operand in operands:
            own = self.bound_by(operand)
            if own is None or own.groups is None:
                values.append(self.of(operand))
            elif name == "count":
                return Number(own.count)
            else:
                values.append(own.aggregated(name))
        return OPERATIONS[name](*values)


class Run(Evaluation):
    """`applies` tells the cases in which the rule was evaluated, and `fails` those in which it does not hold.

    In a `whole` filing a blank takes the value that the rule gives it. Otherwise it is unknown.
    """

    def __init__(self, grids: Grids, rule: Mapping[str, Any], whole: bool) -> None:
        self.grids, self.rule, self._same = grids, rule, rule.get("same", {})
        self._variables: dict[int, Variable] = {n: v for n, v in enumerate(rule.get("variables", ())) if v}
        single = {n: variable for n, variable in self._variables.items() if not variable.get("many")}
        views = tuple(dict.fromkeys(_view(v) for v in single.values() if "table" in v))
        others = tuple(
            dict.fromkeys(_view(v) for v in self._variables.values() if v.get("many") and "table" in v)
        )
        frame = (views, others, tuple(self._same.items()))
        cases: Cases = self._kept(frame, lambda: self._cases(views, others))
        bound = {n: self._bind(variable, frame, cases) for n, variable in single.items()}
        filters_many = any(self._variables[n].get("many") for n in variables_in(rule.get("where")))
        for n in self._variables.keys() - single.keys():
            bound[n] = self._bind_many(self._variables[n], frame, cases, filters_many)
        super().__init__(grids, dict(bound.items()))
        self.applies = self._applies(bound, cases, whole, filters_many)
        if "where" in rule and not filters_many:
            self.applies = self.applies & self.of(rule["where"])
        self.fails = (
            self.applies & ~np.asarray(self.of(rule["test"]), dtype=bool) if self.applies.any() else None
        )

    def _kept(self, key: object, make: Any) -> Any:
        if key not in self.grids.joins:
            self.grids.joins[key] = make()
        return self.grids.joins[key]

    def _grid(self, code: str) -> Grid:
        return self.grids.of_table(self.grids.facts.module.tables[code])

    def _entries(self, view: View) -> tuple[Cases, Array]:
        """The cases of one table, and the entry of its grid for each."""

        def make() -> tuple[Cases, Array]:
            grid, pinned = self._grid(view[0]), dict(view[1])
            every = Cases(tuple(self._same.get(name, name) for name in grid.dimensions), list(grid.entries))
            held = [(at, pinned[name]) for at, name in enumerate(grid.dimensions) if name in pinned]
            kept = [
                n for n, keys in enumerate(grid.entries) if all(keys[at] == member for at, member in held)
            ]
            free = [
                new for old, new in zip(grid.dimensions, every.dimensions, strict=True) if old not in pinned
            ]
            keys = every.projected(free)
            return Cases(tuple(free), [keys[n] for n in kept]), np.array(kept, dtype=int)

        return self._kept((view, tuple(self._same.items())), make)  # type: ignore[no-any-return]

    def _cases(self, views: Sequence[View], others: Sequence[View]) -> Cases:
        """The last case has no keys. It counts only where no other has a fact."""
        tables = sorted((self._entries(view)[0] for view in views), key=lambda each: -len(each.dimensions))
        dimensions = {name for table in tables for name in table.dimensions}
        for other in (self._entries(view)[0] for view in others):
            shared = tuple(name for name in other.dimensions if name in dimensions)
            tables.append(Cases(shared, list(dict.fromkeys(other.projected(shared)))))
        if not dimensions:
            return Cases((), [()])
        cases = reduce(Cases.joined, (table for table in tables if table.dimensions))
        return Cases(cases.dimensions, [*cases.keys, (None,) * len(cases.dimensions)])

    def _matched(self, view: View, frame: object, cases: Cases) -> Array:
        def make() -> Array:
            own, entries = self._entries(view)
            at = dict(zip(own.keys, entries.tolist(), strict=True))
            return np.array([at.get(key, -1) for key in cases.projected(own.dimensions)], dtype=int)

        return self._kept((frame, view), make)  # type: ignore[no-any-return]

    def _bind(self, variable: Variable, frame: object, cases: Cases) -> Bound:
        if "table" in variable:
            grid = self._grid(variable["table"])
            lines = np.array([grid.lines[cells[0]] if cells else -1 for cells in variable["cells"]])
            return self._filtered(variable, grid, lines, self._matched(_view(variable), frame, cases))
        kind = next(kind for kind in ("metric", "dimension", "type") if kind in variable)
        grid = self.grids.of_filing(kind, variable[kind])
        entries = np.arange(max(grid.values.shape[1] - 1, 1))
        # Beside all facts of a type, a metric is a single fact, such as the reporting currency.
        is_single = kind == "metric" and len(self._variables) > 1
        return self._filtered(variable, grid, np.zeros(1, dtype=int), entries[:1] if is_single else entries)

    def _bind_many(self, variable: Variable, frame: object, cases: Cases, filters_many: bool) -> Bound:
        view, grid = _view(variable), self._grid(variable["table"])
        own, entries = self._entries(view)
        lines = np.full((len(variable["cells"]), max(map(len, variable["cells"]))), -1)
        for scope, cells in enumerate(variable["cells"]):
            lines[scope, : len(cells)] = [grid.lines[cell] for cell in cells]
        bound = self._filtered(variable, grid, lines, entries)
        # Each part of the condition narrows the lists whose rows it speaks of.
        for condition in _conjuncts(self.rule["where"]) if filters_many else ():
            named = {n: self._variables[n] for n in variables_in(condition)}
            if all(
                {*self._entries(_view(other))[0].dimensions} <= {*own.dimensions} for other in named.values()
            ):
                partners = {n: self._bind(other, (view, "where"), own) for n, other in named.items()}
                holds = Evaluation(self.grids, dict(partners.items())).of(condition)
                bound = replace(bound, present=bound.present & np.asarray(holds)[:, None, :])

        def grouped() -> tuple[Array, Array]:
            shared = [name for name in own.dimensions if name in cases.dimensions]
            numbers: dict[object, int] = {}
            groups = [numbers.setdefault(key, len(numbers)) for key in own.projected(shared)]
            return np.array(groups, dtype=int), np.array(
                [numbers.get(k, -1) for k in cases.projected(shared)]
            )

        bound.groups, bound.group_of = self._kept((frame, view, "many"), grouped)
        return bound

    def _filtered(self, variable: Variable, grid: Grid, lines: Array, entries: Array) -> Bound:
        bound = Bound(variable, grid, lines, entries, is_given(grid.values[lines[..., None], entries]))
        if "filter" in variable and bound.present.any():
            holds = Evaluation(self.grids, {None: bound}).of(variable["filter"])
            return replace(bound, present=bound.present & holds)
        return bound

    def _applies(self, bound: Mapping[int, Bound], cases: Cases, whole: bool, filters_many: bool) -> Array:
        tested = variables_in(self.rule["test"]) if filters_many else bound.keys()
        applies: Array = np.ones((1, len(cases.keys)), dtype=bool)
        any_fact = keyed_fact = ~applies
        for own in (bound[n] for n in tested):
            has_fact = own.count > 0
            if not whole:
                cells = 1 if own.groups is None else (own.lines >= 0).sum(axis=1, keepdims=True)
                applies = applies & (own.count >= np.maximum(cells, 1))
            elif "fallback" not in own.variable:
                applies = applies & has_fact
            any_fact = any_fact | has_fact
            if "table" in own.variable and set(self._entries(_view(own.variable))[0].dimensions) & set(
                cases.dimensions
            ):
                keyed_fact = keyed_fact | has_fact
        always = self.rule.get("always") or asks_for_indicators(self.rule["test"])
        if not cases.dimensions:
            return applies if always else applies & any_fact
        is_last = np.arange(len(cases.keys)) == len(cases.keys) - 1
        keyed = np.broadcast_to(
            ~is_last if always else keyed_fact, np.broadcast_shapes(applies.shape, np.shape(any_fact))
        )
        is_list = any(not grid.subjects[0].row for grid in (own.grid for own in bound.values()))  # type: ignore[union-attr]
        alone = is_last & ~keyed.any(axis=1, keepdims=True) & (any_fact | bool(always and not is_list))
        return np.asarray(applies & (keyed | alone))


def variables_in(tree: Tree) -> list[int]:
    """In the order in which they stand."""
    if not isinstance(tree, list):
        return []
    return (
        [tree[1]] if tree[0] == "v" else list(dict.fromkeys(n for part in tree for n in variables_in(part)))
    )


def _conjuncts(tree: Tree) -> list[Tree]:
    return [*_conjuncts(tree[1]), *_conjuncts(tree[2])] if tree[0] == "and" else [tree]


def asks_for_indicators(tree: Tree) -> bool:
    return isinstance(tree, list) and (tree[0] == "filed" or any(map(asks_for_indicators, tree)))


def _view(variable: Variable) -> View:
    return variable["table"], tuple(variable.get("fixed", {}).items())
