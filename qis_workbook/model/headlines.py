"""The few figures by which a return is summarised, compared and aggregated."""

from collections.abc import Sequence
from enum import StrEnum

from qis_workbook.model.cells import Cell
from qis_workbook.model.sparing import record


class Role(StrEnum):
    """Modules, deductions and totals, in the order declared, are the steps of a waterfall."""

    MODULE = "module"
    DEDUCTION = "deduction"
    TOTAL = "total"
    FIGURE = "figure"
    RATIO = "ratio"
    COVERAGE = "coverage"
    """Capital over a requirement: a ratio that is meant to be at least 1."""


@record
class Headline:
    cell: Cell
    label: str
    role: Role
    parts: tuple[Cell, Cell] | None = None
    """The numerator and the denominator of a ratio."""


def main_total(headlines: Sequence[Headline]) -> Headline | None:
    """The SCR, or what stands in its place: the total that capital must cover, or else the last total."""
    amounts = [line for line in headlines if line.parts is None]
    totals = [line for line in amounts if line.role is Role.TOTAL]
    covered = [line.parts[1] for line in headlines if line.parts and line.role is Role.COVERAGE]
    requirements = [line for cell in covered for line in totals if line.cell is cell]
    return next(iter([*requirements, *reversed(totals), *amounts]), None)


def main_ratio(headlines: Sequence[Headline]) -> Headline | None:
    """The first ratio of coverage, which is that of the SCR where there is one."""
    return next((line for line in headlines if line.role is Role.COVERAGE), None)
