"""The few figures by which a return is summarised, compared and aggregated."""

from dataclasses import dataclass
from enum import StrEnum

from qis_workbook.model.cells import Cell


class Role(StrEnum):
    """Modules, deductions and totals, in the order declared, are the steps of a waterfall."""

    MODULE = "module"
    DEDUCTION = "deduction"
    TOTAL = "total"
    FIGURE = "figure"
    RATIO = "ratio"
    COVERAGE = "coverage"
    """Capital over a requirement: a ratio that is meant to be at least 1."""


@dataclass(frozen=True, eq=False)
class Headline:
    cell: Cell
    label: str
    role: Role
    parts: tuple[Cell, Cell] | None = None
    """The numerator and the denominator of a ratio."""
