"""One finding for each thing that a return lacks, however many checks of completeness notice it."""

from dataclasses import replace

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.expressions import Expr
from qis_workbook.model.rules import Check
from qis_workbook.wording import listed


def fold_gaps(failures: dict[Check, Finding], calculation: Calculation) -> None:
    """The first finding of a cause names what else is missing, and warnings at its cells are left out."""
    gaps = {check: check.gap for check in failures if check.gap}
    kept: dict[Check, list[str]] = {}
    for check in sorted(gaps, key=lambda check: len(gaps[check].items)):
        items = {item for item in gaps[check].items if calculation.number(item) > 0}
        first = next(
            (k for k in kept if items & {*gaps[k].items} or _are_in_blank(k, check, calculation)), check
        )
        others = kept.setdefault(first, [])
        if first is not check:
            del failures[check]
            # A choice of risks falls short whenever one of them does, which is no news.
            if not items or not _cells(check.about[0]) > _cells(first.about[0]):
                others.append(f"{gaps[check].name} ({check.cell.key})")
    for first, others in kept.items():
        if others:
            message = f"{failures[first].message} Also missing: {listed(others)}."
            failures[first] = replace(failures[first], message=message)
    named = {cell.key for check in gaps for cell in _cells(check.about[0], *gaps[check].items)}
    for check, finding in list(failures.items()):
        if finding.severity is Severity.WARNING and finding.key in named:
            del failures[check]


def _cells(*exprs: Expr) -> set[Cell]:
    return {cell for expr in exprs for cell in cells_in(expr)}


def _are_in_blank(one: Check, other: Check, calculation: Calculation) -> bool:
    """Whether both stand in one table, or on one sheet, of which nothing is filled in."""
    table = one.cell.table
    if table.sheet is not other.cell.table.sheet:
        return False
    tables = [table] if table is other.cell.table else table.sheet.tables
    return all(calculation.inputs.get(cell.key) is None for each in tables for cell in each.grid.values())
