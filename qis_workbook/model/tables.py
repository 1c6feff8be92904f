"""Sheets and tables: where a study puts its cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from qis_workbook.errors import DefinitionError
from qis_workbook.model.cells import Cell, Setting, Status
from qis_workbook.model.expressions import Expr, Operand, condition, numeric, strict_number, trimmed
from qis_workbook.model.functions import first_given, total
from qis_workbook.model.mistakes import authors_line, member, of_class
from qis_workbook.model.sparing import pattern
from qis_workbook.model.types import MONEY, TEXT, ValueType

_CODE = pattern(r"[a-z][a-z0-9_]*+(?:\.[a-z0-9_]++)*+")
_ONLY_COLUMN = "value"


@dataclass(eq=False, slots=True)
class Heading:
    """A row or a column. Its code is printed on the sheet, and is how a reader finds it again."""

    code: str
    label: str
    number: int
    """Its place among the table's rows or columns, from zero."""
    reference: str | None = None
    indent: int = 0
    is_unverified: bool = False
    position: int = -1

    @property
    def is_numbered(self) -> bool:
        return self.code == f"r{self.label}"


class Line:
    """A row or a column of a table, which takes cells. A cell's key is `table.line.name`."""

    def __init__(self, table: Table, heading: Heading | None, is_row: bool, prefix: str) -> None:
        self.table = table
        self._heading = heading
        self._is_row = is_row
        self._prefix = prefix
        self.cells: dict[str, Cell] = {}

    def __getitem__(self, name: str) -> Cell:
        if name not in self.cells:
            raise DefinitionError(f"{self._prefix} has no cell {name!r}, only {', '.join(self.cells)}.")
        return self.cells[name]

    def input(
        self,
        name: str,
        label: str,
        value_type: ValueType,
        *,
        ref: str | None = None,
        key: str | None = None,
        national: bool = False,
    ) -> Cell:
        """A cell that the participant fills in. A parameter file may fix a `national` one."""
        cell = self._add(name, label, _a_type(value_type), None, ref, key)
        cell.is_national = national
        return cell

    def derived(
        self,
        name: str,
        label: str,
        formula: Operand,
        value_type: ValueType | None = None,
        *,
        ref: str | None = None,
        key: str | None = None,
        status: Status | None = None,
    ) -> Cell:
        """A calculated cell. It is money or text unless told otherwise; a copy has its original's type."""
        if isinstance(formula, Expr) and formula.sort == "text":
            expr = trimmed(formula)
        else:
            # The copy of a blank input is 0; that of a blank result is blank.
            expr = strict_number(formula) if numeric(formula).is_typed_in else numeric(formula)
        if isinstance(formula, Cell):
            value_type = value_type or formula.type
        else:
            status = status or self.table.status
        value_type = _a_type(value_type or (TEXT if expr.sort == "text" else MONEY))
        if value_type.is_textual != (expr.sort == "text"):
            raise DefinitionError(
                f"The formula of {self._prefix}.{name} gives {expr.sort}, which its type does not hold. "
                "Leave the type out, or give one that fits."
            )
        cell = self._add(name, label, value_type.unlimited, expr, ref, key)
        cell.status, cell.line = status and member(Status, status), authors_line()
        if cell.status and cell.status.is_unverified:
            (cell.column if self._is_row else cell.row).is_unverified = True
        return cell

    def result(
        self,
        name: str,
        label: str,
        formula: Operand,
        value_type: ValueType | None = None,
        *,
        ref: str | None = None,
        key: str | None = None,
        status: Status | None = None,
    ) -> Cell:
        """A calculated cell that the table exists for, shown in bold."""
        cell = self.derived(name, label, formula, value_type, ref=ref, key=key, status=status)
        cell.is_result = True
        return cell

    def default(
        self, cell: Cell, otherwise: Operand | str, label: str | None = None, *, status: Status | None = None
    ) -> Cell:
        """The neighbour `KEY.used` of an input: the input, or `otherwise` while it is blank."""
        item = cell.column if self._is_row else cell.row
        return self.derived(
            f"{item.code}.used",
            label or f"{item.label}, as used",
            first_given(cell, otherwise=otherwise),
            cell.type,
            ref=item.reference,
            key=f"{cell.key}.used",
            status=status,
        )

    def parameter(
        self, name: str, label: str, value_type: ValueType, setting: Setting, *, ref: str | None, key: str
    ) -> Cell:
        return self._add(name, label, value_type, setting, ref, key)

    def _add(
        self,
        name: str,
        label: str,
        value_type: ValueType,
        content: Expr | Setting | None,
        ref: str | None,
        key: str | None,
    ) -> Cell:
        table = self.table
        own = self._heading or _heading(table.columns, _ONLY_COLUMN, "", None)
        item = _heading(table.columns if self._is_row else table.rows, name, label, ref)
        row, column = (own, item) if self._is_row else (item, own)
        if (row.code, column.code) in table.grid:
            raise DefinitionError(
                f"Table {table.code} has two cells in row {row.code}, column {column.code}."
            )
        cell = Cell(_checked(key or f"{self._prefix}.{name}"), value_type, table, row, column, content)
        cell.reference = ref or item.reference or own.reference or table.reference
        table.grid[row.code, column.code] = self.cells[name] = cell
        if (first := table.sheet.study_cells.setdefault(cell.key, cell)) is not cell:
            raise DefinitionError(
                f"The key {cell.key} is used twice: in {first.table.code} and {table.code}."
            )
        return cell


class Table(Line):
    """A titled block of cells.

    Put cells straight into it for a plain list with keys `table.name`, or into its `row()` or
    `column()` for a grid. Rows and columns stand in the order of their first use.
    """

    def __init__(
        self,
        sheet: Sheet,
        code: str,
        title: str,
        prefix: str,
        reference: str | None,
        status: Status | None,
        note: str | None,
    ) -> None:
        super().__init__(self, None, is_row=False, prefix=prefix)
        self.sheet = sheet
        self.code = _checked(code)
        self.title = title
        self.reference = reference
        self.status = status
        self.note = note
        self.rows: dict[str, Heading] = {}
        self.columns: dict[str, Heading] = {}
        self.grid: dict[tuple[str, str], Cell] = {}
        self.overflow: str | None = None
        self.pinned: tuple[Cell, str] | None = None
        self.position = -1
        self._lines: dict[tuple[bool, str], Line] = {}

    @property
    def prefix(self) -> str:
        return self._prefix

    @property
    def has_column_labels(self) -> bool:
        return any(column.label for column in self.columns.values())

    def row(self, name: str, label: str = "", *, ref: str | None = None, prefix: str | None = None) -> Line:
        """The row of this name, added if it is new. `prefix` replaces `table.row` in its cells' keys."""
        return self._line(True, name, label, ref, prefix)

    def column(
        self, name: str, label: str = "", *, ref: str | None = None, prefix: str | None = None
    ) -> Line:
        """The column of this name, added if it is new."""
        return self._line(False, name, label, ref, prefix)

    def _line(self, is_row: bool, name: str, label: str, ref: str | None, prefix: str | None) -> Line:
        if (is_row, name) not in self._lines:
            heading = _heading(self.rows if is_row else self.columns, name, label, ref)
            self._lines[is_row, name] = Line(self, heading, is_row, prefix or f"{self._prefix}.{name}")
        return self._lines[is_row, name]

    def numbered_rows(self, count: int, overflow: str) -> list[Line]:
        """Rows `r1` onwards, for a list that the participant names. `overflow` says what to do with more."""
        self.overflow = f"The list '{self.title}' holds {count} rows. {overflow}"
        return [self.row(f"r{n}", str(n)) for n in range(1, count + 1)]

    def down(self, column: str) -> list[Cell]:
        """The cells that a column holds so far, from the top."""
        cells = [self.grid[row, column] for row in self.rows if (row, column) in self.grid]
        if not cells:
            raise DefinitionError(
                f"Table {self.code} has no column {column!r}, only {', '.join(self.columns)}."
            )
        return cells

    def total_row(self, *columns: str, name: str = "total", label: str = "Total") -> Line:
        """A row with the sum of each of these columns."""
        sums = {column: self.down(column) for column in columns}
        row = self.row(name, label)
        for column, cells in sums.items():
            # A sum claims nothing, whatever the status of the table's other formulas.
            row._add(column, "", cells[0].type.unlimited, total(cells), None, None).is_result = True
        return row

    def pin(self, cell: Cell, address: str) -> None:
        """Place the table so that a cell has the address that a source fixes for it."""
        self.pinned = (cell, address)

    def __iter__(self) -> Iterator[Cell]:
        """The cells in reading order."""
        places = ((row, column) for row in self.rows for column in self.columns)
        return (self.grid[place] for place in places if place in self.grid)


@dataclass(eq=False, repr=False)
class Chart:
    """A bar chart of cells that stand one below the other."""

    title: str
    cells: list[Cell]
    position: int = -1


@dataclass(eq=False, repr=False)
class Listing:
    """Lines of text, each with its reference."""

    title: str
    lines: Mapping[str, str]
    position: int = -1


@dataclass(eq=False)
class Sheet:
    """A tab of the workbook."""

    name: str
    title: str
    reference: str | None
    is_overview: bool
    study_cells: dict[str, Cell] = field(repr=False)
    """Those of all sheets so far, by key."""
    blocks: list[Table | Chart | Listing] = field(default_factory=list, repr=False)
    scope: Expr | None = field(default=None, repr=False)
    height: int = 0
    width: int = 0

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    def table(
        self,
        code: str,
        title: str,
        *,
        prefix: str | None = None,
        ref: str | None = None,
        status: Status | None = None,
        note: str | None = None,
    ) -> Table:
        """Add a table below the others.

        `code` is unique in the study and starts its cells' keys, unless `prefix` does. `status` is that
        of its formulas. `note` is printed with it.
        """
        table = Table(self, code, title, prefix or code, ref, status, note)
        self.blocks.append(table)
        return table

    def applies_when(self, test: Expr) -> None:
        """Say which undertakings need this sheet. The index tells the others that they may skip it."""
        self.scope = condition(test)

    def chart(self, title: str, cells: Iterable[Cell]) -> None:
        """Add a bar chart, below their table, of cells that stand one below the other."""
        chart = Chart(title, list(cells))
        table, column = chart.cells[0].table, chart.cells[0].column
        rows = list(table.rows.values())[chart.cells[0].row.number :]
        places = zip(chart.cells, rows, strict=False)
        if table.sheet is not self or any(
            cell.row is not row or cell.column is not column for cell, row in places
        ):
            raise DefinitionError(
                f"The cells of the chart '{title}' must follow each other down a column of its sheet."
            )
        self.blocks.insert(self.blocks.index(table) + 1, chart)

    def listing(self, title: str, lines: Mapping[str, str]) -> None:
        """Add lines of text, each with its reference."""
        self.blocks.append(Listing(title, lines))


def _heading(axis: dict[str, Heading], code: str, label: str, reference: str | None) -> Heading:
    """The heading with this code, added if it is new. Two leading spaces indent a label by one step."""
    if code not in axis:
        text = of_class(
            label, str, "a label. Give the name, the label, and then the type or formula"
        ).lstrip()
        axis[code] = Heading(_checked(code), text, len(axis), reference, indent=(len(label) - len(text)) // 2)
    return axis[code]


def _a_type(value_type: ValueType) -> ValueType:
    return of_class(
        value_type, ValueType, 'a type. Write MONEY, AMOUNT, SHARE, TEXT, choice("a", "b") or the like'
    )


def _checked(code: str) -> str:
    if not isinstance(code, str) or not _CODE.fullmatch(code):
        raise DefinitionError(
            f"{code!r} cannot be a key or a code. Start with a letter, and use a-z, 0-9, _ and dots."
        )
    return code
