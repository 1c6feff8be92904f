"""A finished study, as the reader, the engine and the writer see it."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import field, replace
from fnmatch import fnmatchcase
from functools import cache, cached_property
from pathlib import Path

from qis_workbook.errors import UnknownKeyError
from qis_workbook.model.cells import Cell, Kind, sources_of
from qis_workbook.model.drivers import Driver
from qis_workbook.model.expressions import Expr
from qis_workbook.model.headlines import Headline
from qis_workbook.model.limits import Limit
from qis_workbook.model.matrices import Matrix
from qis_workbook.model.rules import Check, CodedCheck, Rule, in_reading_order
from qis_workbook.model.sparing import record
from qis_workbook.model.succession import Succession
from qis_workbook.model.tables import Heading, Sheet, Table
from qis_workbook.wording import nearest

READ_ME_SHEET, INDEX_SHEET, CHECKS_SHEET = "Read Me", "0. Index", "Checks"
"""The sheets that every workbook has around the study's own."""

GENERAL_KEYS = tuple(
    f"general.{name}"
    for name in ("name", "id", "country", "undertaking", "date", "currency", "unit", "eur_rate")
)

Printed = Mapping[str, Mapping[tuple[int, int], str | float | None]]
"""What a workbook has at each position of each sheet: a constant, or `None` where that varies."""


@record
class MemberRows:
    """A numbered list whose rows can be filled from returns of another study."""

    study: str
    table: Table
    columns: Mapping[str, str]
    """For each column, the key of the other study that fills it."""
    matched_on: str
    """The column that tells whether a return has a row already."""


@record
class Waiver:
    """An input that takes the place of whole sheets, which are then neither asked for nor checked."""

    cell: Cell
    sheets: frozenset[Sheet]
    remark: str
    """What a reader of the headline figures must then know."""


@record
class Definition:
    name: str
    title: str
    layout: int
    about: tuple[str, ...]
    sheets: tuple[Sheet, ...]
    cells: Mapping[str, Cell]
    """By key, in reading order. A cell's `index` is its place in this order."""
    derived: tuple[Cell, ...]
    """Each after the cells that it rests on."""
    checks: tuple[Check, ...]
    coded_checks: tuple[CodedCheck, ...]
    headlines: tuple[Headline, ...]
    matrices: Mapping[str, Matrix]
    """The correlation matrices among the parameters."""
    size: Cell | None = None
    """The amount by which undertakings are ranked as small, medium or large."""
    featured: tuple[Table, ...] = ()
    """The tables that a one-page report shows in full."""
    members: MemberRows | None = None
    waiver: Waiver | None = None
    provisos: Mapping[Cell, Expr] = field(default_factory=dict)
    """Unverified cells that count only while a condition holds."""
    aliases: Mapping[str, Cell] = field(default_factory=dict)
    """Official codes and retired keys, in lower case."""
    entries: Mapping[str, Cell] = field(default_factory=dict)
    """The input that takes a value under a code, in lower case, which names that input as it is used."""
    successions: Mapping[str, Succession] = field(default_factory=dict)
    """By the name of the study whose returns can be converted to this one."""
    drivers: tuple[Driver, ...] = ()
    """The steps of the analysis of change, in their order."""
    released: Path | None = None
    """The folder with the records of the released layouts."""
    deriving: str | Path | None = None
    """The module or file that says which cells each derivation fills."""
    filing: str | None = None
    """The module that says what the reporting templates hold, beyond the cells with codes."""
    law: Container[object] = ()
    """What tells this study from others that share its code: its derivations ask `x in law`."""
    limits: Mapping[str, Limit] = field(default_factory=dict)
    """The named limits of plausibility that its checks use."""
    checks_with: Callable[[Mapping[str, Limit]], list[Check]] | None = None
    """Makes its checks again, with some limits replaced."""

    def __repr__(self) -> str:
        return f"<definition of {self.name}>"

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {table.code: table for sheet in self.sheets for table in sheet.tables}

    @cached_property
    def row_names(self) -> dict[Heading, Cell]:
        """The input that names each row of a list, also in the tables that continue that list."""
        names: dict[tuple[str, str], Cell] = {}
        for table in self.tables.values():
            for cell in table.grid.values() if table.overflow else ():
                is_text = cell.is_typed_in and cell.sort == "text" and not cell.type.choices
                if is_text and (cell.column.code == "name" or (table.prefix, cell.row.code) not in names):
                    names[table.prefix, cell.row.code] = cell
        rows = ((table.prefix, row) for table in self.tables.values() for row in table.rows.values())
        return {row: names[prefix, row.code] for prefix, row in rows if (prefix, row.code) in names}

    @cached_property
    def rules(self) -> dict[str, Rule]:
        checks: tuple[Check | CodedCheck, ...] = (*self.checks, *self.coded_checks)
        return {check.rule.id: check.rule for check in checks}

    @cached_property
    def inputs(self) -> tuple[Cell, ...]:
        return tuple(cell for cell in self.cells.values() if cell.kind is Kind.INPUT)

    @cached_property
    def parameters(self) -> tuple[Cell, ...]:
        return tuple(cell for cell in self.cells.values() if cell.kind is Kind.PARAMETER)

    @cached_property
    def information_only(self) -> frozenset[Cell]:
        """The inputs that feed no result."""
        return frozenset(self.inputs) - sources_of(*self.derived)

    @cached_property
    def headline_sources(self) -> dict[Headline, set[Cell]]:
        return {headline: sources_of(headline.cell) for headline in self.headlines}

    def find(self, key: str) -> Cell | None:
        """The cell with this key or code, in any letter case."""
        if (cell := self.cells.get(key)) is not None:
            return cell
        name = key.strip().lower()
        return self.cells.get(name, self.aliases.get(name))

    def entry(self, key: str) -> Cell | None:
        """The cell that takes a value under this key or code."""
        return self.entries.get(key.strip().lower(), self.find(key))

    def cell(self, key: str) -> Cell:
        cell = self.find(str(key))
        if cell is None:
            raise UnknownKeyError(self.explain_unknown(str(key)))
        return cell

    def overflowing(self, key: str) -> Table | None:
        """The numbered list that a key lies beyond the end of, if it does."""
        for table in self.tables.values():
            if table.overflow and key.startswith(f"{table.prefix}.r"):
                number, _, column = key.removeprefix(f"{table.prefix}.r").partition(".")
                if number.isdecimal() and not number.startswith("0") and column in table.columns:
                    return table
        return None

    def explain_unknown(self, key: str, *, suggest: bool = True) -> str:
        wanted = key.strip().lower()[:200]
        if (table := self.overflowing(wanted)) is not None:
            return f"There is no row for {key!r}. {table.overflow}"
        meant = nearest(wanted, [*self.cells, *self.aliases], 3, 0.7) if suggest else []
        advice = f"Did you mean {' or '.join(meant)}?" if meant else f"`qis cells {self.name}` lists them."
        return f"{self.name} has no key {key[:200]!r}. {advice}"


@record
class EarlierLayout(Definition):
    """Restored from its record: enough to read, calculate and judge a return, but not to draw one."""

    formulas: Mapping[Cell, str] = field(default_factory=dict)
    """As they were written then, which today's back end may no longer do."""
    printed: Printed = field(default_factory=dict)


@cache
def with_limits(definition: Definition, limits: tuple[Limit, ...]) -> Definition:
    """The same cells, and the same checks in the same order, but held to these limits."""
    if not limits or definition.checks_with is None:
        return definition
    checks = definition.checks_with({limit.name: limit for limit in limits})
    return replace(definition, checks=in_reading_order(checks))


def is_asked_anew(key: str, target: Definition, source: Definition) -> bool:
    """Whether only the new study has this key, or a conversion asks by it about the old one's figures."""
    questions = target.successions.get(source.name, Succession()).questions
    is_new = source.find(key) is None and target.find(key) is not None
    return is_new or any(each.key == key for each in questions)


def matches(key: str, patterns: Iterable[str]) -> bool:
    """A `*` in a pattern stands for any text."""
    return any(fnmatchcase(key, pattern) for pattern in patterns)
