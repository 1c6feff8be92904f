"""Charges, gross and net of the loss absorption of technical provisions, and how templates add them up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from qis_workbook.authoring import (
    Cell,
    Expr,
    Line,
    Matrix,
    Sheet,
    Table,
    aggregate,
    maximum,
    total,
)


@dataclass(frozen=True)
class Charge:
    """`net` is after cuts in future discretionary benefits. Neither is negative."""

    gross: Cell
    net: Cell
    parts: Mapping[str, Charge] = field(default_factory=dict)
    """The sub-modules that it was aggregated from, if any."""


def unabsorbed(cell: Cell, parts: Mapping[str, Charge] | None = None) -> Charge:
    """A charge that future discretionary benefits do not absorb."""
    return Charge(cell, cell, parts or {})


def diversification(column: Line, matrix: Matrix, workings: Line) -> Expr:
    """What aggregation takes off the charges that a column holds under the matrix's names: not positive.

    `workings` is an empty column, of any table.
    """
    charges = {name: column[name] for name in matrix.labels}
    return aggregate(matrix, charges, workings) - total(charges.values())


def without_reinsurance(
    sheet: Sheet, module: str, matrix: Matrix, charges: Mapping[str, Expr], actual: Cell
) -> None:
    """What the module's charge would rise by, which is lost if its reinsurers fail."""
    table = sheet.table(f"{module}.gross", "The same without reinsurance", ref="Art. 107(2)")
    column = table.column("charge", "Charge")
    parts = {name: column.derived(name, label, charges[name]) for name, label in matrix.labels.items()}
    whole = column.derived("total", "Total", aggregate(matrix, parts, workings_column(table, "gross")))
    column.derived("effect", "Risk-mitigating effect", maximum(0, whole - actual))


def workings_column(table: Table, basis: str) -> Line:
    return table.column(f"{basis}_correlated", f"Σ correlation × {basis} charge")
