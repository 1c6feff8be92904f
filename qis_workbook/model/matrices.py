"""Correlation matrices, and aggregation with them."""

from collections.abc import Callable, Mapping

import numpy as np

from qis_workbook.errors import DefinitionError
from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import Expr
from qis_workbook.model.functions import sqrt, sum_of_products
from qis_workbook.model.sparing import record
from qis_workbook.model.tables import Line, Table

_EIGENVALUE_NOISE = 1e-9


@record
class Matrix:
    """A symmetric matrix, shown in full so that any of its columns is a range."""

    table: Table
    labels: Mapping[str, str]

    def __getitem__(self, place: tuple[str, str]) -> Cell:
        return self.table.grid[place]

    def smallest_eigenvalue(self, value_of: Callable[[Cell], float]) -> float:
        """Negative if the matrix is not positive semi-definite, and otherwise zero or more."""
        entries = [[value_of(self[row, column]) for column in self.labels] for row in self.labels]
        smallest = float(np.linalg.eigvalsh(entries)[0])
        return 0.0 if abs(smallest) < _EIGENVALUE_NOISE else smallest


def indefiniteness(matrix: Matrix, value_of: Callable[[Cell], float]) -> str | None:
    smallest = matrix.smallest_eigenvalue(value_of)
    return f"Its smallest eigenvalue is {smallest:.4g}." if smallest < 0 else None


def symmetric(table: Table, labels: Mapping[str, str], entry: Callable[[str, str], Cell]) -> Matrix:
    """Fill a table with a matrix. `entry(row, column)` adds each cell on or below the diagonal."""
    names = list(labels)
    for name, label in labels.items():
        table.row(name, label)
        table.column(name, label)
    for n, row in enumerate(names):
        for column in names[: n + 1]:
            cell = entry(row, column)
            if column != row:
                table.row(column).derived(row, labels[row], cell)
    return Matrix(table, labels)


def aggregate(matrix: Matrix, charges: Mapping[str, Cell], workings: Line) -> Expr:
    """√(Σ Cᵢⱼ xᵢ xⱼ), not taken below zero under the root.

    `workings` is an empty column, which receives Σⱼ Cᵢⱼ xⱼ for each charge. The formulas are shortest
    when the charges stand one below the other, in the matrix's order.
    """
    if strangers := set(charges) - set(matrix.labels):
        raise DefinitionError(
            f"The matrix {matrix.table.code} has no row for {', '.join(sorted(strangers))}."
        )
    weighted = [
        workings.derived(
            name,
            matrix.labels[name],
            sum_of_products((matrix[other, name] for other in charges), charges.values()),
        )
        for name in charges
    ]
    return sqrt(sum_of_products(charges.values(), weighted))
