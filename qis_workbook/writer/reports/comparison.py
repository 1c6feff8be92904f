"""The figures of a return before, during and after a change: of study, or to another return."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol, cast

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.types import Value

_NOISE = 1e-9


class Values(Protocol):
    def __getitem__(self, key: str, /) -> Value: ...


@dataclass(frozen=True)
class Stage:
    """The return once a change, and all those before it, are made."""

    label: str
    reference: str
    calculation: Values
    """That of the last stage is a whole `Calculation`."""
    scale: float = 1
    """From its amounts to those of the last stage."""


@dataclass(frozen=True)
class Move:
    """One headline figure on its way. `None` is a ratio without a denominator."""

    headline: Headline
    levels: Sequence[float | None]

    @property
    def before(self) -> float | None:
        return self.levels[0]

    @property
    def after(self) -> float | None:
        return self.levels[-1]

    @property
    def change(self) -> float | None:
        return _difference(self.before, self.after)

    @property
    def steps(self) -> list[float | None]:
        return [_difference(*pair) for pair in pairwise(self.levels)]


def _difference(before: float | None, after: float | None) -> float | None:
    if before is None or after is None:
        return None
    return 0.0 if abs(after - before) <= _NOISE * abs(before) else after - before


@dataclass(frozen=True)
class Comparison:
    before: Calculation
    stages: Sequence[Stage]
    findings: Sequence[Finding]
    """Those of the converted return, with what was kept and what could not be carried."""
    new_findings: Sequence[Finding]
    """The errors and warnings among them that the original does not have."""
    is_derived_again: bool
    names: tuple[str, str] = ("Before", "After")
    """Of the two ends."""
    scale: float = 1
    """From the amounts before to those after."""
    questions: Sequence[str] = ()
    """The inputs that a conversion for filing would ask, about the figures that are kept."""

    @property
    def after(self) -> Calculation:
        return cast("Calculation", self.stages[-1].calculation)

    @property
    def moves(self) -> list[Move]:
        """For each headline figure that both studies have."""
        path = [Stage("", "", self.before, self.scale), *self.stages]
        return [
            Move(headline, [_level(each, headline) for each in path])
            for headline in self.after.definition.headlines
            if headline.cell.key in self.before.definition.cells
        ]

    @property
    def main_moves(self) -> list[Move]:
        """Each coverage ratio after its capital and its requirement; without any, the totals and figures."""
        moves = {move.headline.cell: move for move in self.moves}
        ratios = [move.headline for move in moves.values() if move.headline.role is Role.COVERAGE]
        cells = dict.fromkeys(cell for ratio in ratios for cell in (*reversed(ratio.parts or ()), ratio.cell))
        others = [move for move in moves.values() if move.headline.role in (Role.TOTAL, Role.FIGURE)]
        return [moves[cell] for cell in cells if cell in moves] or others

    def rows(self) -> list[dict[str, Any]]:
        """For each headline figure: before, a row for each change, and after."""
        labels = ["before", *(stage.label for stage in self.stages), "after"]
        return [
            {"key": move.headline.cell.key, "label": move.headline.label, "step": step, "value": value}
            for move in self.moves
            for step, value in zip(labels, (move.before, *move.steps, move.after), strict=True)
        ]


def _level(stage: Stage, headline: Headline) -> float | None:
    value = stage.calculation[headline.cell.key]
    if not isinstance(value, int | float):
        return None if headline.parts else 0.0
    return value if headline.parts else value * stage.scale
