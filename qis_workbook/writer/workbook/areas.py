"""Rectangles of cells, which let one formula or one format serve many inputs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from qis_workbook.engine.formulas import quoted
from qis_workbook.model.cells import Cell


@dataclass(frozen=True, eq=False)
class Area:
    cells: tuple[Cell, ...]
    """In reading order."""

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
    def reference(self) -> str:
        """As a formula on another sheet names it."""
        return f"{quoted(self.first.sheet_name)}!{self.address}"

    @property
    def label(self) -> str:
        first, last = self.first, self.cells[-1]
        ends = ((first.row.label, last.row.label), (first.column.label, last.column.label))
        spans = (" … ".join(dict.fromkeys(pair)) for pair in ends)
        return f"{first.table.title}: {', '.join(filter(None, spans))}"


def areas_of(cells: Iterable[Cell]) -> list[Area]:
    """Few rectangles that cover exactly these cells of one sheet."""
    runs: list[list[Cell]] = []
    for cell in sorted(cells, key=lambda cell: cell.position[::-1]):
        if runs and runs[-1][-1].position == (cell.position[0] - 1, cell.position[1]):
            runs[-1].append(cell)
        else:
            runs.append([cell])
    # Runs down the same rows join where their columns are neighbours.
    by_rows: dict[tuple[int, int], list[list[Cell]]] = defaultdict(list)
    for run in runs:
        joined = by_rows[run[0].position[0], len(run)]
        if joined and joined[-1][-1].position[1] == run[0].position[1] - 1:
            joined[-1] += run
        else:
            joined.append(run)
    return [
        Area(tuple(sorted(members, key=lambda cell: cell.position)))
        for joined in by_rows.values()
        for members in joined
    ]
