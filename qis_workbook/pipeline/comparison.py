"""Two returns of one study, side by side."""

from dataclasses import dataclass
from typing import Literal

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.model.types import Value


@dataclass(frozen=True)
class Change:
    kind: Literal["input", "parameter", "headline"]
    key: str
    label: str
    before: Value
    after: Value

    @property
    def difference(self) -> float | None:
        """For numbers, with a blank counted as 0."""
        before, after = self.before or 0, self.after or 0
        return after - before if isinstance(before, int | float) and isinstance(after, int | float) else None


def changes_between(before: Calculation, after: Calculation) -> list[Change]:
    """The inputs and parameters that differ, and then the headline figures that differ."""
    definition = before.definition
    if after.definition.name != definition.name:
        raise UsageError(
            f"One return is for {definition.name} and the other for {after.definition.name}. "
            "Compare like with like."
        )
    candidates = [
        *(
            Change("input", cell.key, cell.label, before[cell.key], after[cell.key])
            for cell in definition.inputs
        ),
        *(Change("parameter", c.key, c.label, before[c.key], after[c.key]) for c in definition.parameters),
        *(
            Change("headline", h.cell.key, h.label, before[h.cell.key], after[h.cell.key])
            for h in definition.headlines
        ),
    ]
    return [change for change in candidates if not _is_same(change)]


def _is_same(change: Change) -> bool:
    if isinstance(change.before, float) and isinstance(change.after, float):
        # Spreadsheet programs keep fifteen digits when they save.
        return abs(change.after - change.before) <= 1e-13 * abs(change.before)
    return change.before == change.after
