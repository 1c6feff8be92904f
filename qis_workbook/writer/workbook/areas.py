"""Runs of cells down a column, which let one formula or one format serve many inputs."""

from collections.abc import Iterable

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import quoted
from qis_workbook.model.cells import Cell
from qis_workbook.model.sparing import record


@record
class Area:
    cells: tuple[Cell, ...]
    """From the top."""

    @property
    def first(self) -> Cell:
        return self.cells[0]

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return (*self.first.position, *self.cells[-1].position)

    @property
    def address(self) -> str:
        return ":".join(dict.fromkeys((self.first.address, self.cells[-1].address)))

    @property
    def location(self) -> str:
        return f"{self.first.sheet_name}!{self.address}"

    @property
    def reference(self) -> str:
        """As a formula on another sheet names it."""
        return f"{quoted(self.first.sheet_name)}!{self.address}"

    def label(self, calculation: Calculation | None = None) -> str:
        first, last = self.first, self.cells[-1]
        if first is last:
            label = calculation.label(first) if calculation else first.label_in_row(None)
            return f"{first.table.title}: {label}"
        rows = f"{first.row.label} … {last.row.label}"
        return f"{first.table.title}: {', '.join(filter(None, (rows, first.column.label)))}"


def areas_of(cells: Iterable[Cell]) -> list[Area]:
    """The fewest that cover exactly these cells of one sheet."""
    runs: list[list[Cell]] = []
    for cell in sorted(cells, key=lambda cell: cell.position[::-1]):
        if runs and runs[-1][-1].position == (cell.position[0] - 1, cell.position[1]):
            runs[-1].append(cell)
        else:
            runs.append([cell])
    return [Area(tuple(run)) for run in runs]
