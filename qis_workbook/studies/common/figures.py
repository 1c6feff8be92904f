"""The cells of the finished sheets by key, for the rules that look across them."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from qis_workbook.authoring import Cell, DefinitionError, Expr, Line, Sheet, any_given, total


class Figures:
    """A key or a pattern that names no cell is a mistake in the definition."""

    def __init__(self, sheets: Iterable[Sheet], balance: str = "balance") -> None:
        self._balance = balance
        # Column by column, so that neighbours print as one range.
        self._cells = {
            cell.key: cell
            for sheet in sheets
            for table in sheet.tables
            for column in table.columns
            for row in table.rows
            if (cell := table.grid.get((row, column))) is not None
        }
        self._by_start: dict[str, list[Cell]] = {"": list(self._cells.values())}

    def __getitem__(self, key: str) -> Cell:
        if key not in self._cells:
            raise DefinitionError(f"No cell has the key {key}.")
        return self._cells[key]

    def like(self, *patterns: str) -> list[Cell]:
        """The cells, outside rows of totals, whose keys match. A `*` may stand after the first dot."""
        return [cell for pattern in patterns for cell in self._like(pattern)]

    def amounts(self, *patterns: str) -> list[Cell]:
        """Of those, the inputs of money."""
        return [cell for cell in self.like(*patterns) if cell.is_typed_in and cell.type.name == "money"]

    def sum(self, *patterns: str) -> Expr:
        cells = self.like(*patterns)
        return cells[0] if len(cells) == 1 else total(cells)

    def beside(self, cell: Cell, column: str) -> Cell:
        return cell.table.grid[cell.row.code, column]

    def held(self, *items: str) -> Expr:
        """The sum of these items of the balance sheet, as the study values it."""
        return self.sum(*(f"{self._balance}.{item}" for item in items))

    def _under(self, stem: str) -> list[Cell]:
        if stem not in self._by_start:
            wider, start = self._under(stem.rpartition(".")[0]), f"{stem}."
            self._by_start[stem] = [cell for cell in wider if cell.key.startswith(start)]
        return self._by_start[stem]

    def _like(self, pattern: str) -> list[Cell]:
        if "*" not in pattern:
            return [self[pattern]]
        start, *middle, end = pattern.split("*")
        candidates = self._under(start.rpartition(".")[0])
        cells = [
            cell
            for cell in candidates
            if cell.key.endswith(end, len(start))
            and cell.key.startswith(start)
            and cell.row.code != "total"
            and (not middle or fnmatchcase(cell.key, pattern))  # which is slow to compile a pattern
        ]
        if not cells:
            raise DefinitionError(f"No cell has a key like {pattern}.")
        return cells


def row_of(cell: Cell) -> Line:
    return cell.table.row(cell.row.code)


def column_of(cell: Cell) -> list[Cell]:
    return cell.table.down(cell.column.code)


def has_figures(sheet: Sheet) -> Expr:
    cells = (cell for table in sheet.tables for column in table.columns for cell in table.down(column))
    return any_given(cell for cell in cells if cell.is_typed_in and cell.sort == "number")
