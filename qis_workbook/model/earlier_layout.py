"""A study as it was once released."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition

Printed = Mapping[str, Mapping[tuple[int, int], str | float | None]]
"""What a workbook has at each position of each sheet: a constant, or `None` where that varies."""


@dataclass(frozen=True, eq=False, repr=False)
class EarlierLayout(Definition):
    """Restored from its record: enough to read, calculate and judge a return, but not to draw one."""

    formulas: Mapping[Cell, str] = field(default_factory=dict)
    """As they were written then, which today's back end may no longer do."""
    printed: Printed = field(default_factory=dict)
