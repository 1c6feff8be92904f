"""Collects a study's sheets, rules and headlines, and refuses a definition that has a mistake."""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

from qis_workbook.errors import DefinitionError
from qis_workbook.model.cells import Cell, Kind, cells_in
from qis_workbook.model.definition import (
    CHECKS_SHEET,
    GENERAL_KEYS,
    INDEX_SHEET,
    READ_ME_SHEET,
    Definition,
    MemberRows,
    Waiver,
)
from qis_workbook.model.drivers import Driver
from qis_workbook.model.expressions import Constant, Expr, condition, number
from qis_workbook.model.functions import any_of, given, nonzero
from qis_workbook.model.headlines import Headline, Role, main_total
from qis_workbook.model.layout import lay_out
from qis_workbook.model.limits import Limit, read_limits
from qis_workbook.model.matrices import Matrix, indefiniteness
from qis_workbook.model.mistakes import member, of_class, repeated
from qis_workbook.model.parameters import Parameters
from qis_workbook.model.rules import (
    HALF_UNIT,
    NOT_POSITIVE_SEMIDEFINITE,
    REQUIRED,
    REQUIRED_BECAUSE,
    Check,
    CodedCheck,
    Comparison,
    Rule,
    in_reading_order,
)
from qis_workbook.model.succession import Succession
from qis_workbook.model.tables import Sheet, Table

_SHEET_NAME = re.compile(r"(?!history$|\s*$)[^\[\]:*?/\\'\x00-\x1f]{1,31}", re.IGNORECASE)
_LONGEST_DROP_DOWN = 255
# An amount seldom moves the total by more than its own size, so a gap within this cannot move it by 2%.
_MATERIAL_SHARE = 0.01

Expectation = Callable[[Expr, Mapping[str, Limit]], Check]
"""Makes a check, given what amount is material and the limits that replace the study's."""


class StudyBuilder:
    """A study under definition.

    Raise `layout` when a released study changes a cell, a formula or a parameter. `released` is the
    folder in which `qis freeze` has recorded its layouts. `about` gives the paragraphs of its Read Me sheet.
    """

    def __init__(
        self,
        name: str,
        title: str,
        *,
        layout: int = 1,
        released: str | PathLike[str] | None = None,
        about: Iterable[str] = (),
        law: Container[object] = (),
    ) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
            raise DefinitionError(f"{name!r} cannot name a study. Use a-z, 0-9, - and _.")
        if not isinstance(layout, int) or layout < 1:
            raise DefinitionError(f"{layout!r} cannot be a layout. Count them 1, 2, 3 and so on.")
        self._name, self._title, self._layout = name, title, layout
        self._about = (about,) if isinstance(about, str) else tuple(about)
        self._released = None if released is None else Path(released)
        self._law = law
        self._deriving: str | Path | None = None
        self._successions: dict[str, Succession] = {}
        self._drivers: tuple[Driver, ...] = ()
        self._aliases: dict[str, Cell] = {}
        self._entries: dict[str, Cell] = {}
        self.sheets: list[Sheet] = []
        self._cells: dict[str, Cell] = {}
        self._parameters: list[Parameters] = []
        self._checks: list[Check] = []
        self._coded_checks: list[CodedCheck] = []
        self._expectations: list[Expectation] = []
        self._known_limits: dict[str, Limit] = {}
        self._limits: dict[str, Limit] = {}
        self._materiality: Expr | None = None
        self._headlines: list[Headline] = []
        self._featured: list[Table] = []
        self._waiver: Waiver | None = None
        self._always_checked: set[Cell] = set()
        self._provisos: dict[Cell, Expr] = {}
        self._size: Cell | None = None
        self._members: MemberRows | None = None
        self._filing: str | None = None

    def sheet(
        self, name: str, title: str | None = None, *, ref: str | None = None, overview: bool = False
    ) -> Sheet:
        """Add a tab. An `overview` says at its top which headline figures are unverified."""
        taken = [READ_ME_SHEET, INDEX_SHEET, CHECKS_SHEET, *(sheet.name for sheet in self.sheets)]
        if not _SHEET_NAME.fullmatch(name) or name.lower() in map(str.lower, taken):
            raise DefinitionError(
                f"{name!r} ({len(name)} characters) cannot name a sheet. "
                "Excel needs a name of its own, of at most 31 characters, without []:*?/\\', and not History."
            )
        self.sheets.append(Sheet(name, title or name, ref, overview, self._cells))
        return self.sheets[-1]

    def parameters(
        self, path: str | PathLike[str], sheet: Sheet, *, amendments: Iterable[str | PathLike[str]] = ()
    ) -> Parameters:
        """Read a TOML file of parameters, and show them on a sheet. `amendments` replace or add entries."""
        self._parameters.append(Parameters(Path(path), sheet, list(map(Path, amendments)), self._cells))
        return self._parameters[-1]

    def cell(self, key: str) -> Cell:
        """A cell that is defined by now, for a rule that spans many sheets."""
        if key not in self._cells:
            raise DefinitionError(f"{self._name} has no cell {key!r} so far.")
        return self._cells[key]

    def limits(self, *paths: str | PathLike[str]) -> None:
        """Read tables of plausibility limits, for the expectations to name."""
        for path in paths:
            for limit in read_limits(Path(path)):
                if self._known_limits.setdefault(limit.name, limit) is not limit:
                    raise DefinitionError(f"The limit {limit.name} is given twice. Keep one of the two.")

    def limit(self, name: str) -> Limit:
        if name not in self._known_limits:
            raise DefinitionError(f"There is no limit {name!r}. Add it to a file that study.limits() reads.")
        return self._limits.setdefault(name, self._known_limits[name])

    def check(
        self,
        rule: Rule,
        test: Comparison | Expr,
        *,
        at: Cell,
        when: Expr | None = None,
        detail: str | None = None,
    ) -> None:
        """Apply a rule at a cell: `test` should hold, at least `when` a condition does."""
        self._checks.append(Check.of(rule, test, at, when, detail))

    def expect(self, expectation: Expectation) -> None:
        """Add a check that needs to know what amount is material, which is settled only by `build`."""
        self._expectations.append(expectation)

    def materiality(self, amount: Expr) -> None:
        """Say what gap is too small for a plausibility warning, in place of 1% of the main headline total."""
        self._materiality = number(amount)

    def require(self, cell: Cell, *, because: Cell | Iterable[Cell] = (), unless: Expr | None = None) -> None:
        """Demand an input: always, or once any cell of `because` holds something other than zero."""
        causes = list(because) if isinstance(because, Iterable) else [because]
        for cause in causes:
            of_class(cause, Cell, "a cell. Give because= cells, or a condition as unless=~(condition)")
        test = given(cell) if unless is None else given(cell) | unless
        if not causes:
            self.check(REQUIRED, test, at=cell)
            return
        when = any_of(given(cause) if cause.sort == "text" else nonzero(cause) for cause in causes)
        detail = f"It goes with {' or '.join(cause.key for cause in causes)}."
        self.check(REQUIRED_BECAUSE, test, at=cell, when=when, detail=detail)

    def waive(self, *starts: str, because: Cell, remark: str, apart_from: Iterable[Cell] = ()) -> None:
        """While an input is given, neither ask for nor check the sheets whose names start like this."""
        sheets = frozenset(sheet for sheet in self.sheets if sheet.name.startswith(starts))
        self._waiver, self._always_checked = Waiver(because, sheets, remark), set(apart_from)
        is_due = ~given(because)
        for sheet in sheets:
            sheet.applies_when(is_due if sheet.scope is None else is_due & sheet.scope)
        for cell in self._provisos:
            if cell.table.sheet in sheets:
                self._provisos[cell] &= is_due

    def proviso(self, *cells: Cell, when: Expr) -> None:
        """Say when unverified cells count. Otherwise they mark no headline figure of a return."""
        self._provisos |= dict.fromkeys(cells, condition(when))

    def check_positive_semidefinite(self, matrix: Matrix, *, at: Cell) -> None:
        fault = partial(indefiniteness, matrix)
        self._coded_checks.append(CodedCheck(NOT_POSITIVE_SEMIDEFINITE, at, tuple(matrix.table), fault))

    def headline(self, cell: Cell, label: str, role: Role = Role.FIGURE) -> None:
        """Put an amount in summaries, comparisons and market aggregates."""
        of_class(cell, Cell, "a cell. Give the formula a cell with table.result(), and pass that")
        role = member(Role, role)
        if cell.type.name != "money" or role in (Role.RATIO, Role.COVERAGE):
            raise DefinitionError(f"{cell.key} is not an amount. Declare a ratio with headline_ratio().")
        self._headlines.append(Headline(cell, label, role))

    def headline_ratio(self, cell: Cell, label: str, *, of: Cell, to: Cell, coverage: bool = False) -> None:
        """Put a ratio `of` one amount `to` another there. A `coverage` ratio is meant to be at least 1."""
        for each in (cell, of, to):
            of_class(each, Cell, "a cell. Give the formula a cell with table.result(), and pass that")
        self._headlines.append(Headline(cell, label, Role.COVERAGE if coverage else Role.RATIO, (of, to)))

    def measure_size_by(self, amount: Cell) -> None:
        self._size = amount

    def feature(self, *tables: Table) -> None:
        """Show these tables, such as the balance sheet, in the one-page report."""
        self._featured += tables

    def fill_rows_from(
        self, study: str, table: Table, columns: Mapping[str, str], *, matched_on: str
    ) -> None:
        """Let returns of another study be sources: each fills a numbered row, in this return's unit.

        `columns` gives the other study's key for each input column that it fills. A return takes the row
        that has its value in the column `matched_on`, or else the first empty one.
        """
        if table.overflow is None or matched_on not in columns or not columns.keys() <= table.columns.keys():
            raise DefinitionError(f"{table.code} needs numbered rows, and the columns {', '.join(columns)}.")
        self._members = MemberRows(study, table, dict(columns), matched_on)

    def code(self, cell: Cell, *codes: str) -> Cell:
        """Give a cell official codes, such as S.28.01.R0020.C0020, which work wherever its key does."""
        for code in codes:
            self._alias(code, cell)
        cell.codes += codes
        return cell

    def retire(self, key: str, *, to: Cell) -> None:
        """Say which cell takes the value, and answers to the key, of one that an earlier layout had."""
        self._alias(key, to)

    def enter(self, used: Cell, *, into: Cell) -> None:
        """Let a value under the codes of a calculated cell go into the input that overrules it."""
        self._entries |= {code.lower(): into for code in used.codes}

    def _alias(self, name: str, cell: Cell) -> None:
        if (first := self._aliases.setdefault(name.strip().lower(), cell)) is not cell:
            raise DefinitionError(f"{name} cannot name both {first.key} and {cell.key}.")

    def succeed(self, study: str, succession: Succession) -> None:
        """Let `qis convert` and `qis impact` bring returns of another study into this one."""
        self._successions[study] = succession

    def explain_change_by(self, *drivers: Driver) -> None:
        """Give `qis impact` its steps between two returns. The last takes the inputs that no other does."""
        self._drivers = drivers

    def derive_with(self, module: str | PathLike[str]) -> None:
        """Name the module, or the .py file, that says which cells `qis derive` fills. Only that loads it."""
        self._deriving = module if isinstance(module, str) else Path(module)

    def file_with(self, module: str) -> None:
        """Name the module whose `mend` and `complete` fill in a `Statement`. Only an export loads it."""
        self._filing = module

    def build(self) -> Definition:
        tables = [table for sheet in self.sheets for table in sheet.tables]
        checks_with = partial(self._all_checks, self._material())
        checks = checks_with({})
        self._refuse_mistakes(tables, checks)
        for sheet in self.sheets:
            lay_out(sheet)
        cells = {cell.key: cell for table in tables for cell in table}
        for index, cell in enumerate(cells.values()):
            cell.index = index
        return Definition(
            name=self._name,
            title=self._title,
            layout=self._layout,
            about=self._about,
            sheets=tuple(self.sheets),
            cells=cells,
            derived=tuple(cell for cell in self._cells.values() if cell.kind is Kind.DERIVED),
            checks=in_reading_order(checks),
            coded_checks=tuple(self._coded_checks),
            headlines=tuple(self._headlines),
            matrices={key: matrix for p in self._parameters for key, matrix in p.matrices.items()},
            size=self._size,
            featured=tuple(self._featured),
            members=self._members,
            waiver=self._waiver,
            provisos=self._provisos,
            aliases=self._aliases,
            entries=self._entries,
            successions=self._successions,
            drivers=self._drivers,
            released=self._released,
            deriving=self._deriving,
            filing=self._filing,
            law=self._law,
            limits=self._limits,
            checks_with=checks_with,
        )

    def _material(self) -> Expr:
        if self._materiality is not None:
            return self._materiality
        total = main_total(self._headlines)
        return Constant(HALF_UNIT) if total is None else _MATERIAL_SHARE * abs(total.cell)

    def _all_checks(self, material: Expr, replaced: Mapping[str, Limit]) -> list[Check]:
        checks = [*self._checks, *(expectation(material, replaced) for expectation in self._expectations)]
        if (waiver := self._waiver) is None:
            return checks
        is_waived = given(waiver.cell)
        return [
            replace(check, passes=is_waived | check.passes)
            if check.cell.table.sheet in waiver.sheets and check.cell not in self._always_checked
            else check
            for check in checks
        ]

    def _refuse_mistakes(self, tables: list[Table], checks: list[Check]) -> None:
        # A cycle needs no test: a formula can only name cells that exist before its own.
        mirrors = {cell for p in self._parameters for matrix in p.matrices.values() for cell in matrix.table}
        formulas = [
            cell for cell in self._cells.values() if cell.kind is Kind.DERIVED and cell not in mirrors
        ]
        scopes = [sheet.scope for sheet in self.sheets if sheet.scope is not None]
        used = set(formulas).union(*(cell.operands for cell in formulas))
        used.update(*map(cells_in, [*scopes, *(check.passes for check in checks)]))
        used_matrices = {cell.table for cell in used & mirrors}
        named = [*used, *(check.cell for check in checks), *(line.cell for line in self._headlines)]
        rules = {check.rule for check in checks}
        mistakes = {
            "lacks the keys that general_information() adds": [
                k for k in GENERAL_KEYS if k not in self._cells
            ],
            "has empty tables or unused parameters": [table.code for table in tables if not table.grid],
            "has codes or retired keys that are keys too": [k for k in self._aliases if k in self._cells],
            "uses table codes twice": repeated(table.code for table in tables),
            "has choices that Excel's drop-down cannot hold (a comma, or over 255 characters)": [
                cell.key for cell in self._cells.values() if cell.type.choices and not _fits_drop_down(cell)
            ],
            "gives one id to different rules": repeated(rule.id for rule in rules),
            "uses cells of another study": [
                cell.key for cell in set(named) if self._cells.get(cell.key) is not cell
            ],
            "has unused parameters": [
                cell.key
                for cell in self._cells.values()
                if cell.kind is Kind.PARAMETER and cell not in used and cell.table not in used_matrices
            ],
        }
        for mistake, names in mistakes.items():
            if names:
                raise DefinitionError(f"The study {self._name} {mistake}: {', '.join(sorted(names))}.")


def _fits_drop_down(cell: Cell) -> bool:
    choices = list(map(str, cell.type.choices))
    return len(",".join(choices)) <= _LONGEST_DROP_DOWN and not any("," in choice for choice in choices)
