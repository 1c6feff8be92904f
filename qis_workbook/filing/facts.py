"""The facts of one filing. Cells with the same metric and dimensions are one fact, even across templates."""

from __future__ import annotations

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from qis_workbook.errors import UsageError
from qis_workbook.filing.taxonomy import Dimensions, Key, Module, Point, Table
from qis_workbook.findings import Finding, Place
from qis_workbook.model.standard_rules import CONFLICTING_KEY
from qis_workbook.reader.spelling.conventions import quoted

Value = float | int | str | bool | dt.date
"""A choice is a member's name, such as `s2c_CN:x1`."""
Keys = tuple[str, ...]
"""In the order of a table's keys. An optional text that is left out is empty."""

NOWHERE: Place = (None, None)
# The metrics of S.01.02 that an instance repeats in its contexts and units.
NAME, IDENTIFIER, DATE, CURRENCY = "si1376", "si1899", "di1043", "ei1930"
_IN_ORIGINAL_CURRENCY = ("AF", "s2c_CA:x1")
_DECIMALS = {"monetary": 0, "percent": 4, "decimal": 4, "integer": 0}
_DECIMALS_IN_LISTS = 2


class Measure(NamedTuple):
    """A number stands for its value, give or take half a unit of the last of its `decimals`."""

    decimals: float | None = None
    currency: str | None = None
    """Of an amount that is not in the reporting currency."""


class Fact(NamedTuple):
    point: Point
    keys: Keys
    value: Value
    measure: Measure
    origin: Place


@dataclass
class Series:
    """The facts of one metric, by the number of their context. A long list repeats one measure."""

    usual: Measure
    values: dict[int, Value] = field(default_factory=dict)
    unusual: dict[int, Measure] = field(default_factory=dict)
    origins: dict[int, Place] = field(default_factory=dict)

    def measure(self, context: int) -> Measure:
        return self.unusual.get(context, self.usual)


class Facts:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.filed: dict[str, bool] = {}
        """The filing indicators. Putting a cell files its template."""
        self.findings: list[Finding] = []
        """What was wrong with the sources, such as two that disagree. `check` reports them."""
        self.instant: dt.date | None = None
        """The date in the contexts of an instance that was read."""
        self.series: dict[str, Series] = {}
        self.contexts: list[Dimensions] = []
        self._numbers: dict[Dimensions, int] = {}
        self._row_origins: dict[int, Place] = {}
        self._splits: dict[tuple[Key, ...], dict[int, tuple[Dimensions, Keys] | None]] = defaultdict(dict)
        self._found: dict[str, dict[tuple[Key, ...], dict[Dimensions, dict[Keys, int]]]] = {}

    def __len__(self) -> int:
        return sum(len(series.values) for series in self.series.values())

    def put(
        self,
        point: Point,
        value: Value | None,
        keys: Mapping[str, str] | None = None,
        *,
        origin: Place = NOWHERE,
        decimals: float | None = None,
        currency: str | None = None,
    ) -> None:
        """`keys` are by their codes, such as Z0010; those with a default may be left out. None is no fact."""
        if value is not None:
            context = self.context(_dimensions(point, keys_of(point.table, keys or {})))
            measure = Measure(usual_decimals(point) if decimals is None else decimals, currency)
            self.filed[point.table.template] = True
            self.add(point.metric, context, value, measure, origin, point)

    def put_rows(
        self,
        table: Table,
        columns: Mapping[str, Sequence[Value | None]],
        origins: Sequence[Place],
        currencies: Mapping[str, Sequence[str | None]] | None = None,
    ) -> None:
        """A whole list at once. `columns` has keys and cells by their codes; None, NaN and "" are blank."""
        codes = [key.code for key in table.keys if key.code in columns]
        keys = [
            keys_of(table, {code: str(columns[code][n] or "") for code in codes}) for n in range(len(origins))
        ]
        contexts: dict[Dimensions, list[int]] = {}
        for code in (code for code in columns if code not in codes):
            point = table.points["", code]
            if point.dimensions not in contexts:
                contexts[point.dimensions] = [self.context(_dimensions(point, each)) for each in keys]
            usual = Measure(usual_decimals(point))
            units = (currencies or {}).get(code) or repeat(None, len(origins))
            for context, value, origin, unit in zip(
                contexts[point.dimensions], columns[code], origins, units, strict=True
            ):
                if value is not None and value == value and value != "":
                    self.filed[table.template] = True
                    self._row_origins.setdefault(context, origin)
                    measure = usual._replace(currency=unit) if unit else usual
                    self.add(point.metric, context, value, measure, origin, point)

    def update(self, other: Facts, name: str | None = None) -> None:
        """Adds another source's facts. Its `name` is for the places that have none."""
        self.findings += [replace(each, sheet=each.sheet or name) for each in other.findings]
        self.filed = {
            **other.filed,
            **self.filed,
            **{code: True for code, is_in in other.filed.items() if is_in},
        }
        numbers = [self.context(dimensions) for dimensions in other.contexts]
        for metric, series in other.series.items():
            for at, value in series.values.items():
                sheet, address = other.origin(metric, at)
                self.add(metric, numbers[at], value, series.measure(at), (sheet or name, address))

    def discard(self, point: Point) -> None:
        for context in self.contexts_of(point).values():
            del self.series[point.metric].values[context]
        self._found.pop(point.metric, None)

    def context(self, dimensions: Dimensions) -> int:
        number = self._numbers.setdefault(dimensions, len(self.contexts))
        if number == len(self.contexts):
            self.contexts.append(dimensions)
        return number

    def add(
        self,
        metric: str,
        context: int,
        value: Value,
        measure: Measure,
        origin: Place = NOWHERE,
        point: Point | None = None,
    ) -> None:
        """The first value of a fact stays."""
        series = self.series.get(metric) or self.series.setdefault(metric, Series(measure))
        if context in series.values:
            first, implied = series.measure(context), self.original_currency(context) or self.currency
            currencies = {first.currency or implied, measure.currency or implied} - {None}
            if len(currencies) > 1 or not _agree(series.values[context], first, value, measure):
                self._conflict(metric, context, value, origin, point)
            return
        series.values[context] = value
        if measure != series.usual:
            series.unusual[context] = measure
        if origin != self._row_origins.get(context, NOWHERE):
            series.origins[context] = origin
        self._found.pop(metric, None)

    def _conflict(self, metric: str, context: int, value: Value, origin: Place, point: Point | None) -> None:
        point = point or self.point_of(metric, context)
        first = self.show(point, self.series[metric].values[context])
        message = (
            f"{self.describe(point, context) if point else metric} is {self.show(point, value)} "
            f"{_at(origin) or 'once'}, but {first} {_at(self.origin(metric, context)) or 'elsewhere'}. "
            f"A filing has one value for it: correct or remove one of the two."
        )
        self.findings.append(CONFLICTING_KEY.finding(message, origin, point.code if point else None))

    def origin(self, metric: str, context: int) -> Place:
        return self.series[metric].origins.get(context) or self._row_origins.get(context, NOWHERE)

    def contexts_of(self, point: Point) -> dict[Keys, int]:
        """The context of each fact of a cell: one, or one for each sheet and row of an open table."""
        if point.metric not in self.series:
            return {}
        keys, known = point.table.keys, self._found.setdefault(point.metric, {})
        if keys not in known:
            known[keys], splits = defaultdict(dict), self._splits[keys]
            for context in self.series[point.metric].values:
                if context not in splits:
                    splits[context] = self.split(self.contexts[context], keys)
                if split := splits[context]:
                    known[keys][split[0]][split[1]] = context
        return known[keys].get(point.dimensions, {})

    def split(self, dimensions: Dimensions, keys: tuple[Key, ...]) -> tuple[Dimensions, Keys] | None:
        """Into those that a cell fixes and the values of a table's keys, if they fit that table."""
        rest, values = dict(dimensions), []
        for key in keys:
            value = rest.pop(key.dimension, key.default or None)
            if value is None or (key.choices and value not in self.module.taxonomy.choices[key.choices]):
                return None
            values.append(value)
        return tuple(rest.items()), tuple(values)

    def points_of(self, metric: str, context: int) -> Iterator[Point]:
        """The cells that show a fact, those of filed templates first. Slow: for messages."""
        for table in sorted(self.module.tables.values(), key=lambda t: not self.filed.get(t.template)):
            if split := self.split(self.contexts[context], table.keys):
                yield from (
                    p for p in table.points.values() if (p.metric, p.dimensions) == (metric, split[0])
                )

    def point_of(self, metric: str, context: int) -> Point | None:
        return next(self.points_of(metric, context), None)

    def get(self, point: Point, keys: Mapping[str, str] | None = None) -> Value | None:
        context = self._numbers.get(_dimensions(point, keys_of(point.table, keys or {})), -1)
        return self.series[point.metric].values.get(context) if point.metric in self.series else None

    def general(self, metric: str) -> Value | None:
        """A fact without dimensions, such as `DATE`."""
        return self.series[metric].values.get(self._numbers.get((), -1)) if metric in self.series else None

    def of(self, table: Table) -> Iterator[Fact]:
        """Cell by cell, whether or not the table's template is filed."""
        for point in table.points.values():
            for keys, at in self.contexts_of(point).items():
                series = self.series[point.metric]
                yield Fact(point, keys, series.values[at], series.measure(at), self.origin(point.metric, at))

    @property
    def currency(self) -> str | None:
        """The reporting currency, such as EUR."""
        member = self.general(CURRENCY)
        return str(member).partition(":")[2] if member else None

    def currency_of(self, metric: str, context: int) -> str | None:
        return (
            self.series[metric].measure(context).currency or self.original_currency(context) or self.currency
        )

    def original_currency(self, context: int) -> str | None:
        """That of a sheet whose amounts are not converted."""
        if _IN_ORIGINAL_CURRENCY not in (dimensions := self.contexts[context]):
            return None
        code = dict(dimensions).get("OC", "").partition(":")[2]
        return code if code.isupper() else None

    def tables(self) -> Iterable[Table]:
        """Those of the filed templates."""
        return [table for table in self.module.tables.values() if self.filed.get(table.template)]

    def show(self, of: Point | Key | None, value: Value) -> str:
        if isinstance(value, str):
            label = self.module.taxonomy.choices.get(of.choices, {}).get(value) if of else None
            return quoted(label or value)
        return show_number(value) if isinstance(value, float) or type(value) is int else str(value)

    def describe(self, point: Point, context: int | None = None) -> str:
        """Such as `S.06.02 C0170 (Total Solvency II amount) of "ISIN/DE0001102580"`."""
        given = dict(self.contexts[context]) if context is not None else {}
        keys = [self.show(key, given[key.dimension]) for key in point.table.keys if given.get(key.dimension)]
        return f"{point.name} ({point.label})" + (f" of {', '.join(keys)}" if keys else "")


def keys_of(table: Table, given: Mapping[str, str]) -> Keys:
    for key in table.keys:
        if not (given.get(key.code) or key.default or key.optional):
            raise UsageError(f"{table.code} needs {key.code} ({key.label}).")
    return tuple(given.get(key.code) or key.default for key in table.keys)


def usual_decimals(point: Point) -> int | None:
    """What the filing rules ask for: amounts in whole units, but in lists in cents."""
    return _DECIMALS_IN_LISTS if point.type == "monetary" and not point.row else _DECIMALS.get(point.type)


def show_number(number: float) -> str:
    return f"{number + 0:,.{2 if abs(number) >= 100 else 6}f}".rstrip("0").rstrip(".")


def _dimensions(point: Point, keys: Keys) -> Dimensions:
    given = zip(point.table.keys, keys, strict=True)
    own = [_pair(key.dimension, value) for key, value in given if key.element or value != key.default]
    return tuple(sorted((*point.dimensions, *own))) if own else point.dimensions


@lru_cache
def _pair(dimension: str, value: str) -> tuple[str, str]:
    """The rows of a long list share those that they repeat, such as a blank number of a fund."""
    return dimension, value


def _agree(first: Value, first_measure: Measure, second: Value, second_measure: Measure) -> bool:
    """Numbers agree if the coarser one is the other, rounded."""
    if not isinstance(first, float | int) or not isinstance(second, float | int):
        return first == second
    decimals = min(math.inf if m.decimals is None else m.decimals for m in (first_measure, second_measure))
    return abs(first - second) <= 0.5 * math.pow(10, -decimals)


def _at(origin: Place) -> str:
    return "at " + " ".join(part for part in origin if part) if any(origin) else ""
