"""One finding for each thing that a return lacks, however many checks of completeness notice it."""

import math
from dataclasses import replace

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import Cell, cells_in, sources_of
from qis_workbook.model.expressions import Expr
from qis_workbook.model.rules import REQUIRED_BECAUSE, Check
from qis_workbook.validation.causes import inputs_behind
from qis_workbook.wording import listed


def fold_gaps(failures: dict[Check, Finding], calculation: Calculation) -> None:
    """The first finding of a cause names what else is missing.

    A warning is left out if it stands at one of the same cells, or at a total that an uncharged item is in.
    """
    gaps = {check: check.gap for check in failures if check.gap}
    items = {check: {i for i in gap.items if calculation.number(i) > 0} for check, gap in gaps.items()}
    entered = {check: _cells(check.about[0]) for check in gaps}
    kept: dict[Check, list[str]] = {}
    for check in sorted(gaps, key=lambda check: len(gaps[check].items) or math.inf):
        # A choice of risks falls short whenever one of them does, which is no news.
        if items[check] and any(items[other] and entered[other] < entered[check] for other in gaps):
            del failures[check]
            continue
        related = (k for k in kept if items[k] & items[check] or _are_in_blank(k, check, calculation))
        if any(k.cell is check.cell for k in kept) and not items[check]:
            del failures[check]
        elif (first := next(related, None)) is None:
            kept[check] = []
        else:
            kept[first].append(f"{gaps[check].name} ({failures.pop(check).key})")
    for first, others in kept.items():
        if others:
            message = f"{failures[first].message} Also missing: {listed(others)}."
            failures[first] = replace(failures[first], message=message)

    named = {cell.key for check in gaps for cell in _cells(check.cell, *entered[check], *gaps[check].items)}
    held = sources_of(*(item for each in items.values() for item in each))
    for check, finding in list(failures.items()):
        repeats = finding.key in named or (
            held and not check.cell.is_typed_in and held & {*inputs_behind(check)}
        )
        is_demanded_twice = check.rule is REQUIRED_BECAUSE and any(check.cell is k.cell for k in kept)
        if is_demanded_twice or (finding.severity is Severity.WARNING and repeats):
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
