"""Which failed checks have one probable cause.

Sharing an input proves nothing, since totals share many. So an input counts as the cause of some failures
only if another value for it cures them all at once, and makes no other error or warning appear.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell, cells_in, sources_of
from qis_workbook.model.expressions import Expr
from qis_workbook.model.rules import Check

_SMALLEST_GROUP = 3
_SLIPS_UNDONE = (-1, 1e3, 1e-3, 1e2, 1e-2, 10, 0.1)
_SMALL_FIGURES = (0.03, 0.3, 1, 5, 100, 10_000)
# The cause is nearly always among the first few suspects, and each trial is a calculation.
_MOST_SUSPECTS = 24
_SUSPECTS_BY_ROUND = (slice(0, 3), slice(3, _MOST_SUSPECTS))
_MOST_CAUSES = 5
_MOST_GAPS = 6


class Cause(NamedTuple):
    cell: Cell
    checks: list[Check]
    """The worst first, and then those nearest to the cell."""


@cache
def inputs_behind(check: Check) -> dict[Cell, int]:
    """The inputs that a check judges, each with the number of formulas between them."""
    found: dict[Cell, int] = {}
    level, distance = {cell for expr in check.about or _judged(check) for cell in cells_in(expr)}, 0
    while level:
        found |= dict.fromkeys(level, distance)
        level, distance = (
            {operand for cell in level for operand in cell.operands} - found.keys(),
            distance + 1,
        )
    return {cell: distance for cell, distance in found.items() if cell.is_typed_in}


def _judged(check: Check) -> list[Expr]:
    """Without the allowance for rounding, which names every term of a total directly."""
    if check.comparison is None:
        return [check.passes]
    return [check.comparison.left, check.comparison.right, *([] if check.when is None else [check.when])]


def probable_causes(calculation: Calculation, failed: Sequence[Check], slip: Cell | None) -> Iterator[Cause]:
    """Inputs that each explain three or more of the failures. No check is listed twice.

    `slip` is an input known to be wrong. If it is suspected at all, and not blank, it needs no trial.
    """
    unexplained = list(failed)
    for _ in range(_MOST_CAUSES):
        cause = _likeliest_cause(calculation, unexplained, slip)
        if cause is None:
            return
        yield cause
        unexplained = [check for check in unexplained if check not in cause.checks]


def _likeliest_cause(calculation: Calculation, failed: list[Check], slip: Cell | None) -> Cause | None:
    suspects = _suspects(calculation, failed)
    if slip is not None and abs(calculation.number(slip)) > 0 and slip in suspects:
        return Cause(slip, _in_order(_judging(slip, failed), slip))
    best: Cause | None = None
    for part in _SUSPECTS_BY_ROUND:
        if not suspects[part] or (best and len(best.checks) >= len(_judging(suspects[part][0], failed))):
            break
        worth_a_trial = [cell for cell in suspects[part] if _shows_a_slip(_judging(cell, failed))]
        for cell, cured in _cures(calculation, worth_a_trial, failed):
            if _shows_a_slip(cured) and len(cured) >= (len(best.checks) + 1 if best else _SMALLEST_GROUP):
                best = Cause(cell, _in_order(cured, cell))
    return best


def _shows_a_slip(checks: list[Check]) -> bool:
    return any(check.rule.severity is not Severity.NOTE for check in checks)


def _in_order(checks: list[Check], cause: Cell) -> list[Check]:
    severities = list(Severity)
    return sorted(
        checks,
        key=lambda c: (severities.index(c.rule.severity), inputs_behind(c)[cause], c.cell is not cause),
    )


def _judging(cell: Cell, checks: list[Check]) -> list[Check]:
    return [check for check in checks if cell in inputs_behind(check)]


@cache
def _numbers_behind(check: Check) -> NDArray[np.intp]:
    """Their rows, and their distances."""
    found = [(cell.index, steps) for cell, steps in inputs_behind(check).items() if cell.type.is_quantity]
    return np.array(found, np.intp).reshape(-1, 2).T


def _suspects(calculation: Calculation, failed: list[Check]) -> list[Cell]:
    """The numbers that most of the failures read: first those that they name, or read directly."""
    by_key, cells = calculation.definition.cells, list(calculation.definition.cells.values())
    counts, nearest, is_named = np.zeros(len(cells)), np.full(len(cells), np.inf), np.zeros(len(cells), bool)
    for check in failed:
        rows, distances = _numbers_behind(check)
        counts[rows] += 1
        nearest[rows] = np.minimum(nearest[rows], distances)
        is_named[(check.diagnosis(calculation.number)[0] if check.diagnosis else check.cell).index] = True
    counts[[by_key[key].index for key in calculation.calibration.overlay]] = 0
    sizes = np.nan_to_num(abs(calculation.rows[: len(cells)]))
    shared = np.flatnonzero(counts >= _SMALLEST_GROUP)
    ranked = shared[np.lexsort([key[shared] for key in (-sizes, nearest, ~is_named, -counts)])]
    # In a large study thousands tie. A finding often stands at its cause, and a wrong unit makes a giant.
    amounts = (row for row in ranked[sizes[ranked] > 0] if cells[row].type.name == "money")
    largest = heapq.nlargest(1, amounts, key=sizes.item)
    first = [*ranked[:3], *ranked[is_named[ranked]][:2], *largest, *ranked[:_MOST_SUSPECTS]]
    return [cells[row] for row in dict.fromkeys(first)][:_MOST_SUSPECTS]


def _cures(
    calculation: Calculation, suspects: list[Cell], failed: list[Check]
) -> Iterator[tuple[Cell, list[Check]]]:
    """For each other value of a suspect that breaks nothing, the failures that it cures."""
    trials = [(cell, value) for cell in suspects for value in _other_values(calculation, cell, failed)]
    program, checks = calculation.program, calculation.program.definition.checks
    changes = [{cell: value} for cell, value in trials]
    passes = (rows[program.check_rows] != 0 for rows in program.vary(calculation.start, changes))
    passed = calculation.rows[program.check_rows] != 0
    for (cell, value), now in zip(trials, passes, strict=True):
        if all(checks[n].rule.severity is Severity.NOTE for n in np.flatnonzero(passed & ~now)):
            cured = {checks[n] for n in np.flatnonzero(now & ~passed)}
            if abs(value) > np.nan_to_num(abs(calculation.number(cell))):
                cured = {check for check in cured if not _is_offset_by(cell, check)}
            yield cell, [check for check in _judging(cell, failed) if check in cured]


def _is_offset_by(cell: Cell, check: Check) -> bool:
    """What a return lacks is made good by entering it. A larger figure elsewhere only hides the gap."""
    return check.gap is not None and cell not in sources_of(check.about[0])


def _other_values(calculation: Calculation, cell: Cell, failed: list[Check]) -> list[float]:
    """What may have been meant: the figure in another sign or scale, or one that closes a gap."""
    typed = calculation.number(cell)
    comparisons = [check.comparison for check in _judging(cell, failed) if check.comparison][:_MOST_GAPS]
    gaps = [calculation.number(both.left) - calculation.number(both.right) for both in comparisons]
    if abs(typed) > 0:
        values = [typed * factor for factor in _SLIPS_UNDONE]
    else:
        typed, values = 0, list(_guesses(calculation, cell))
    values += [typed + sign * gap for gap in gaps for sign in (1, -1)]
    # Taking a figure out would cure everything that asks for its companions.
    return [value for value in dict.fromkeys(values) if value and cell.type.admits(value)]


def _guesses(calculation: Calculation, blank: Cell) -> Iterator[float]:
    """For a blank: figures like those nearest to it in its table."""
    if blank.type.name != "money":
        yield from _SMALL_FIGURES
    alike = (cell for cell in blank.table if cell.type.name == blank.type.name)
    filled = [cell for cell in alike if abs(calculation.number(cell)) > 0]
    for cell in sorted(filled, key=lambda cell: abs(cell.index - blank.index))[:_MOST_GAPS]:
        yield calculation.number(cell)
