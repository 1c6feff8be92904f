"""How many gross slips a study's rules would find: a sound return is spoiled in one way after another."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import Role, main_total
from qis_workbook.model.operations import Array
from qis_workbook.model.rules import Check, terms_of
from qis_workbook.model.standard_rules import OUT_OF_RANGE
from qis_workbook.validation.causes import inputs_behind
from qis_workbook.validation.study_rules import MOST_FINDINGS, range_fault, rule_findings

MATERIAL_MOVE = 0.02
CLEARED, ADDED = "cleared", "added"
_FACTORS = {"blank": math.nan, "sign": -1.0, "x1000": 1e3, "/1000": 1e-3}
_ADDED_SHARE = 0.05
# What the reader says of a count that is no whole number.
_NOT_WHOLE = "input.type"

_Raised = list[tuple[str, Severity]]


class _Trial(NamedTuple):
    name: str
    kind: str
    changes: Mapping[Cell, float]


@dataclass(frozen=True)
class Slip:
    name: str
    """The key of the cell, or the name of the block."""
    kind: str
    changes: Mapping[Cell, float]
    """NaN is blank."""
    value: float | None
    """As it should be, if that is one number."""
    moves: tuple[float, ...]
    """Of each watched figure, as a share of it."""
    rules: tuple[str, ...]
    """Of each finding that the slip adds."""
    is_found: bool
    """Whether one of those is an error or a warning."""

    @property
    def size(self) -> float:
        return max(map(abs, self.moves))

    @property
    def is_material(self) -> bool:
        return self.size > MATERIAL_MOVE


@dataclass(frozen=True)
class Sweep:
    watched: list[Cell]
    """The main total, and then the ratios."""
    slips: list[Slip]
    """Those that move a figure most come first."""

    @property
    def material(self) -> list[Slip]:
        return [slip for slip in self.slips if slip.is_material]

    @property
    def missed(self) -> list[Slip]:
        return [slip for slip in self.material if not slip.is_found]

    @property
    def noisy(self) -> list[Slip]:
        return [slip for slip in self.slips if len(slip.changes) == 1 and len(slip.rules) > MOST_FINDINGS]

    @property
    def share_found(self) -> float | None:
        return 1 - len(self.missed) / len(self.material) if self.material else None


def sweep(sound: Calculation, on: Cell | None = None, *, fold: bool = True) -> Sweep:
    """`on` is the figure whose move makes a slip matter; by default the SCR and the ratios of coverage.

    Folding the findings takes most of the time, and does not change which slips are found.
    """
    watched = _watched(sound, on)
    before = rule_findings(sound, Cell.location, set(), fold=False)
    if faulty := next((finding for finding in before if finding.rule == OUT_OF_RANGE.id), None):
        raise UsageError(f"{faulty.key} is out of range, which silences the rules on it. Correct it first.")
    known = {(finding.rule, finding.key) for finding in before}
    trials = [*_mistyped(sound), *_cleared(sound), *_added(sound)]
    program, checks = sound.program, sound.program.definition.checks
    places, passed = [cell.index for cell in watched], sound.rows[program.check_rows] != 0
    coded = {cell for check in sound.definition.coded_checks for cell in check.reads}
    slips = []
    for trial, rows in zip(trials, program.vary(sound.start, [t.changes for t in trials]), strict=True):
        failed = [checks[n] for n in np.flatnonzero(passed & (rows[program.check_rows] == 0))]
        moves = (np.nan_to_num(rows[places]) - sound.rows[places]) / abs(sound.rows[places])
        raised = _raised(trial, failed)
        is_cascade = len(raised) > (1 if any(check.gap for check in failed) else MOST_FINDINGS)
        if (fold and is_cascade) or not coded.isdisjoint(trial.changes):
            raised = _validated(sound, trial, rows, known)
        is_found = any(severity is not Severity.NOTE for _, severity in raised)
        value = None if trial.kind == CLEARED else float(np.nan_to_num(sound.number(*trial.changes)))
        slips.append(Slip(*trial, value, tuple(moves.tolist()), tuple(rule for rule, _ in raised), is_found))
    return Sweep(watched, sorted(slips, key=lambda slip: -slip.size))


def _watched(sound: Calculation, total: Cell | None) -> list[Cell]:
    headlines, ratios = sound.definition.headlines, []
    if total is None:
        if (main := main_total(headlines)) is None:
            raise UsageError(f"{sound.definition.name} has no headline amount. Name a figure with --on.")
        total, ratios = main.cell, [line.cell for line in headlines if line.role is Role.COVERAGE]
    if not total.type.is_quantity or not abs(sound.number(total)) > 0:
        raise UsageError(
            f"{total.key} is {total.type.show(sound[total.key])}, so no move can be measured against it. "
            "Sweep a completed return, or name another figure with --on."
        )
    return [total, *(cell for cell in ratios if abs(sound.number(cell)) > 0)]


def _filled(sound: Calculation) -> list[Cell]:
    cells = (cell for cell in sound.definition.inputs if cell.key not in sound.calibration.overlay)
    return [cell for cell in cells if sound.inputs.get(cell.key) is not None]


def _mistyped(sound: Calculation) -> Iterator[_Trial]:
    for cell in _filled(sound):
        if cell.type.is_quantity:
            number = sound.number(cell)
            slips = {kind: number * by for kind, by in _FACTORS.items() if number * by != number}
            yield from (_Trial(cell.key, kind, {cell: slip}) for kind, slip in slips.items())


def _cleared(sound: Calculation) -> Iterator[_Trial]:
    """Each sheet and each table that has several inputs filled in, and each such row but those of a list."""
    blocks: dict[str, list[Cell]] = {}
    for cell in _filled(sound):
        table = cell.table
        row = [] if table.overflow else [f"[{table.code}] {cell.row.code}"]
        for name in (table.sheet.name, f"[{table.code}]", *row):
            blocks.setdefault(name, []).append(cell)
    distinct = {tuple(cells): name for name, cells in blocks.items() if len(cells) > 1}
    return (_Trial(name, CLEARED, dict.fromkeys(cells, math.nan)) for cells, name in distinct.items())


def _added(sound: Calculation) -> Iterator[_Trial]:
    """Each item of the amount that measures the firm's size, such as its assets, grows on its own."""
    size = sound.definition.size
    if size is None or not (amount := _ADDED_SHARE * sound.number(size)) > 0:
        return
    items = [cell for cell in dict.fromkeys(terms_of(size)) if cell.key not in sound.calibration.overlay]
    changes = [{cell: float(np.nan_to_num(sound.number(cell))) + amount} for cell in items]
    for cell, change, rows in zip(items, changes, sound.program.vary(sound.start, changes), strict=True):
        if rows[size.index] > sound.number(size) + amount / 2:
            yield _Trial(cell.key, ADDED, change)


def _raised(trial: _Trial, failed: list[Check]) -> _Raised:
    """What the validator would add before it folds anything."""
    (cell, number), *_ = trial.changes.items()
    if cell.type.name == "count" and number % 1 > 0:
        return [(_NOT_WHOLE, Severity.ERROR)]
    fault = None if math.isnan(number) else range_fault(cell, number)
    rules = [fault[0]] if fault else []
    is_usable = OUT_OF_RANGE not in rules
    rules += [check.rule for check in failed if is_usable or cell not in inputs_behind(check)]
    return [(rule.id, rule.severity) for rule in rules]


def _validated(sound: Calculation, trial: _Trial, rows: Array, known: set[tuple[str, str | None]]) -> _Raised:
    changes = {cell.key: None if math.isnan(number) else number for cell, number in trial.changes.items()}
    spoiled = Calculation(sound.definition, sound.calibration, {**sound.inputs, **changes})
    if sound.program.first_failure(rows) is not None:  # too large to calculate
        return [(OUT_OF_RANGE.id, Severity.ERROR)]
    spoiled.rows = rows
    findings = rule_findings(spoiled, Cell.location, set(), slip=next(iter(trial.changes)))
    return [(f.rule, f.severity) for f in findings if (f.rule, f.key) not in known]
