"""EIOPA's modules, templates, tables, cells and choices, from the files of `tools/compile_taxonomy.py`."""

from __future__ import annotations

import datetime as dt
import gzip
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from qis_workbook.errors import UsageError

FOLDER = Path(__file__).with_name("taxonomies")
SUFFIX = ".jsonl.gz"
MODULES = ("ars", "qrs")
PUBLIC = "aps"
"""The tables of the solvency and financial condition report. They are printed, and never filed."""
ENTRY_POINT = "http://eiopa.europa.eu/eu/xbrl/s2md/fws/solvency/solvency2/{release}/mod/{module}.xsd"

Dimensions = tuple[tuple[str, str], ...]
"""Sorted pairs such as `("BL", "s2c_LB:x66")`. A default member is never among them."""
Label = tuple[str, ...]
"""From the outermost heading to the row's or column's own text."""


class Key(NamedTuple):
    """A dimension whose value the filer supplies: for a sheet (axis Z), a row (Y) or a column (X)."""

    code: str
    axis: str
    label: str
    dimension: str
    element: str
    """Such as `ID`, if the value is free text. Otherwise it is one of `choices`."""
    choices: str
    default: str
    optional: bool


class Point(NamedTuple):
    """A cell that is not shaded. In a list, the row is empty."""

    table: Table
    row: str
    column: str
    metric: str
    type: str
    """monetary, percent, decimal, integer, enumeration, string, date or boolean."""
    dimensions: Dimensions
    choices: str

    @property
    def code(self) -> str:
        return self.name.replace(" ", ".")

    @property
    def name(self) -> str:
        return " ".join(part for part in (self.table.template, self.row, self.column) if part)

    @property
    def label(self) -> str:
        """The row's own text, or in a list the column's."""
        return (self.table.rows.get(self.row) or self.table.columns[self.column])[-1]


@dataclass(eq=False, repr=False)
class Table:
    code: str
    template: str
    """The filing indicator, such as `S.02.01`."""
    label: str
    keys: tuple[Key, ...]
    _stored: Mapping[str, Any]

    @cached_property
    def rows(self) -> dict[str, Label]:
        return {code: tuple(label) for code, label in self._stored["rows"].items()}

    @cached_property
    def columns(self) -> dict[str, Label]:
        return {code: tuple(label) for code, label in self._stored["columns"].items()}

    @cached_property
    def points(self) -> dict[tuple[str, str], Point]:
        """By row and column. What is not here is shaded."""
        pairs = [(dimension, member) for dimension, member in self._stored["pairs"]]
        return {
            (row, column): Point(self, row, column, metric, TYPES[metric[0]], tuple(pairs[n] for n in at), of)
            for row, column, metric, at, of in self._stored["cells"]
        }

    @property
    def is_list(self) -> bool:
        return not self.rows

    def __repr__(self) -> str:
        return f"Table({self.code})"


TYPES = {
    "m": "monetary",
    "p": "percent",
    "r": "decimal",
    "i": "integer",
    "e": "enumeration",
    "s": "string",
    "d": "date",
    "b": "boolean",
}
"""By the first letter of a metric's name."""
NUMBERS = frozenset("mpri")
"""Those of the types that have a unit and decimals."""


@dataclass(eq=False)
class Template:
    code: str
    variant: str
    """Such as `S.02.01.02`, which is the quarterly `S.02.01`."""
    label: str
    tables: list[Table] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Module:
    taxonomy: Taxonomy
    name: str
    templates: dict[str, Template]
    tables: dict[str, Table]

    @property
    def entry_point(self) -> str:
        return ENTRY_POINT.format(release=self.taxonomy.release, module=self.name)

    def find(self, template: str, row: str, column: str) -> Point | None:
        """`template` may carry a variant and a table, as S.25.01.01.02 and the published S.25.01.21 do."""
        own = self.templates.get(".".join(template.split(".")[:3]))
        tables = [self.tables[template]] if template in self.tables else []
        tables += own.tables if own else []
        return next((table.points[row, column] for table in tables if (row, column) in table.points), None)

    def __str__(self) -> str:
        return f"{self.name} {self.taxonomy.version}"


class Taxonomy:
    """Its file has three lines: a heading, the tables and the rules. Each is read when first needed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        heading = self._line(0)
        self.version: str = heading["version"]
        self.release: str = heading["release"]
        """The date in its entry points."""
        self.applies_from = dt.date.fromisoformat(heading["applies_from"])
        self.notice: str = heading["notice"]

    def _line(self, number: int) -> Any:
        with gzip.open(self._path) as file:
            return json.loads(next(islice(file, number, None)))

    @cached_property
    def _stored(self) -> Any:
        return self._line(1)

    @cached_property
    def rules(self) -> list[dict[str, Any]]:
        return list(self._line(2))

    @cached_property
    def choices(self) -> dict[str, dict[str, str]]:
        """Each list's members, in order, with their labels: `{"s2c_CN:x1": "1 - Reported"}`."""
        return dict(self._stored["choices"])

    @cached_property
    def defaults(self) -> dict[str, str]:
        """The default member of each dimension that has one."""
        return dict(self._stored["defaults"])

    @cached_property
    def modules(self) -> dict[str, Module]:
        modules = {name: Module(self, name, {}, {}) for name in (*MODULES, PUBLIC)}
        for code, stored in self._stored["tables"].items():
            keys = tuple(Key(*key) for key in stored["keys"])
            table = Table(code, stored["template"], stored["label"], keys, stored)
            for module in map(modules.__getitem__, stored["modules"]):
                template = Template(table.template, stored["variant"], stored["template_label"])
                module.templates.setdefault(table.template, template).tables.append(table)
                module.tables[code] = table
        return modules


@cache
def taxonomies() -> dict[str, Taxonomy]:
    """By version, the earliest first."""
    found = sorted(map(Taxonomy, FOLDER.glob(f"*{SUFFIX}")), key=lambda taxonomy: taxonomy.applies_from)
    return {taxonomy.version: taxonomy for taxonomy in found}


def version_for(date: dt.date | None) -> str:
    """That of a reporting date. The earliest one stands in for dates before it, and for none."""
    begun = [version for version, each in taxonomies().items() if date and each.applies_from <= date]
    return begun[-1] if begun else next(iter(taxonomies()))


def load_module(name: str, version: str) -> Module:
    if version not in taxonomies():
        raise UsageError(f"There is no taxonomy {version}. Choose {' or '.join(taxonomies())}.")
    if name not in MODULES:
        raise UsageError(f"There is no module {name}. Choose ars (annual) or qrs (quarterly).")
    return taxonomies()[version].modules[name]
