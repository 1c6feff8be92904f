"""How many gross slips a study's rules would find: each number of a return is spoiled in turn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import main_total
from qis_workbook.model.rules import Check
from qis_workbook.model.standard_rules import OUT_OF_RANGE
from qis_workbook.validation.causes import inputs_behind
from qis_workbook.validation.study_rules import MOST_FINDINGS, range_fault, rule_findings

MATERIAL_MOVE = 0.02
_FACTORS = {"blank": math.nan, "sign": -1.0, "x1000": 1e3, "/1000": 1e-3}
# What the reader says of a count that is no whole number.
_NOT_WHOLE = "input.type"

_Raised = list[tuple[str, Severity]]


@dataclass(frozen=True)
class Slip:
    cell: Cell
    kind: str
    value: float
    """As it should be."""
    move: float
    """Of the total, as a share of it."""
    rules: tuple[str, ...]
    """Of each finding that the slip adds."""
    is_found: bool
    """Whether one of those is an error or a warning."""

    @property
    def is_material(self) -> bool:
        return abs(self.move) > MATERIAL_MOVE


@dataclass(frozen=True)
class Sweep:
    total: Cell
    slips: list[Slip]
    """Those that move the total most come first."""

    @property
    def material(self) -> list[Slip]:
        return [slip for slip in self.slips if slip.is_material]

    @property
    def missed(self) -> list[Slip]:
        return [slip for slip in self.material if not slip.is_found]

    @property
    def noisy(self) -> list[Slip]:
        return [slip for slip in self.slips if len(slip.rules) > MOST_FINDINGS]

    @property
    def share_found(self) -> float | None:
        return 1 - len(self.missed) / len(self.material) if self.material else None


def sweep(sound: Calculation, total: Cell | None = None, *, fold: bool = True) -> Sweep:
    """`total` is the figure whose move makes a slip matter; by default the SCR, or its like.

    Folding the findings takes most of the time, and does not change which slips are found.
    """
    total = _measure(sound, total)
    before = rule_findings(sound, Cell.location, set(), fold=False)
    if faulty := next((finding for finding in before if finding.rule == OUT_OF_RANGE.id), None):
        raise UsageError(f"{faulty.key} is out of range, which silences the rules on it. Correct it first.")
    known = {(finding.rule, finding.key) for finding in before}
    trials = list(_trials(sound))
    program, checks = sound.program, sound.definition.checks
    changes = [(cell, number) for cell, _, number in trials]
    outcomes = program.vary(sound.start, changes, np.append(program.check_rows, total.index))
    moves = (np.nan_to_num(outcomes[-1]) - sound.number(total)) / abs(sound.number(total))
    fails_now = (outcomes[:-1] == 0).T & (sound.rows[program.check_rows] != 0)
    slips = []
    for (cell, kind, number), move, fails in zip(trials, moves.tolist(), fails_now, strict=True):
        raised = _raised(cell, number, [checks[n] for n in np.flatnonzero(fails)])
        is_cascade = fold and len(raised) > MOST_FINDINGS
        if is_cascade or any(cell in coded.reads for coded in sound.definition.coded_checks):
            raised = _validated(sound, cell, number, known)
        is_found = any(severity is not Severity.NOTE for _, severity in raised)
        slips.append(Slip(cell, kind, sound.number(cell), move, tuple(rule for rule, _ in raised), is_found))
    return Sweep(total, sorted(slips, key=lambda slip: -abs(slip.move)))


def _measure(sound: Calculation, total: Cell | None) -> Cell:
    if total is None:
        headline = main_total(sound.definition.headlines)
        if headline is None:
            raise UsageError(f"{sound.definition.name} has no headline amount. Name a figure with --on.")
        total = headline.cell
    if not total.type.is_quantity or not abs(sound.number(total)) > 0:
        raise UsageError(
            f"{total.key} is {total.type.show(sound[total.key])}, so no move can be measured against it. "
            "Sweep a completed return, or name another figure with --on."
        )
    return total


def _trials(sound: Calculation) -> Iterator[tuple[Cell, str, float]]:
    for cell in sound.definition.inputs:
        if cell.type.is_quantity and cell.key in sound.inputs and cell.key not in sound.calibration.overlay:
            number = sound.number(cell)
            yield from ((cell, kind, number * by) for kind, by in _FACTORS.items() if number * by != number)


def _raised(cell: Cell, number: float, failed: list[Check]) -> _Raised:
    """What the validator would add before it folds anything."""
    if cell.type.name == "count" and number % 1 > 0:
        return [(_NOT_WHOLE, Severity.ERROR)]
    fault = range_fault(cell, number)
    rules = [fault[0]] if fault else []
    is_usable = OUT_OF_RANGE not in rules
    rules += [check.rule for check in failed if is_usable or cell not in inputs_behind(check)]
    return [(rule.id, rule.severity) for rule in rules]


def _validated(sound: Calculation, cell: Cell, number: float, known: set[tuple[str, str | None]]) -> _Raised:
    inputs = {**sound.inputs, cell.key: None if math.isnan(number) else number}
    try:
        findings = rule_findings(
            Calculation(sound.definition, sound.calibration, inputs), Cell.location, set()
        )
    except UsageError:  # too large to calculate
        return [(OUT_OF_RANGE.id, Severity.ERROR)]
    return [(f.rule, f.severity) for f in findings if (f.rule, f.key) not in known]
