"""The trees behind a return's headline figures, all the way down to its inputs."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.trace import Trace, trace
from qis_workbook.model.cells import Cell, Kind, Location

# Nesting is shallow unless a study chains a long list row by row.
_DEEPEST = 40


@dataclass(eq=False)
class Branch:
    figure: Trace
    is_repeat: bool = False
    """Whether the figure is opened elsewhere, so that this only points to it."""
    branches: list[Branch] = field(default_factory=list)
    blanks: int = 0
    """How many blank inputs are left out of `branches`."""


def drill_down(calculation: Calculation, place_of: Callable[[Cell], Location]) -> list[Branch]:
    """A figure is opened once, where it is nearest a headline. One that is 0 shows only its formula."""
    cells = calculation.definition.cells
    roots = [Branch(trace(calculation, h.cell, 0, place_of)) for h in calculation.definition.headlines]
    seen = {root.figure.key for root in roots}
    pending = deque((root, 0) for root in roots)
    while pending:
        branch, depth = pending.popleft()
        for operand in trace(calculation, cells[branch.figure.key], 1, place_of).operands:
            if operand.kind == Kind.INPUT and operand.value is None:
                branch.blanks += 1
                continue
            is_derived = operand.kind == Kind.DERIVED
            branch.branches.append(child := Branch(operand, is_derived and operand.key in seen))
            if is_derived and not child.is_repeat:
                seen.add(operand.key)
                if operand.value and depth < _DEEPEST:
                    pending.append((child, depth + 1))
    return roots
