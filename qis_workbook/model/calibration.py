"""The parameters in force: a study's own, overlaid by those of a parameter file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from qis_workbook.model.cells import Cell, Setting, Status
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Headline
from qis_workbook.model.limits import Limit

STANDARD = "standard"
ON_UNVERIFIED = "on unverified parameters or formulas: recalled or assumed, not official."


@dataclass(frozen=True)
class Calibration:
    name: str = STANDARD
    overlay: Mapping[str, Setting] = field(default_factory=dict, hash=False)
    """Parameters that replace the study's, and national inputs that are fixed."""
    limits: tuple[Limit, ...] = ()
    """Limits of plausibility that replace the study's. They come from a parameter file, never a return."""

    def setting(self, cell: Cell) -> Setting | None:
        return self.overlay.get(cell.key, cell.setting)

    def status(self, cell: Cell) -> Status | None:
        """How sure a parameter, or the formula of a derived cell, is."""
        setting = self.setting(cell)
        return setting.status if setting else cell.status

    def overlaid(self, values: Mapping[str, float], source: str) -> Calibration:
        """This calibration with some values changed, under a name that says so."""
        if not values:
            return self
        changes = {key: Setting(value, Status.SUPPLIED, source) for key, value in values.items()}
        name = f"{self.name.removesuffix(', modified')}, modified"
        return replace(self, name=name, overlay={**self.overlay, **changes})

    def unverified(self, definition: Definition, idle: frozenset[Cell] = frozenset()) -> tuple[Headline, ...]:
        """The headline figures that rest on a recalled or assumed cell, other than through an `idle` one."""
        return _unverified(self, definition, idle)

    def caveat(self, definition: Definition, idle: frozenset[Cell] = frozenset()) -> str | None:
        """One line on what is unverified; `None` if nothing is."""
        unverified = self.unverified(definition, idle)
        if not unverified:
            return None
        sure = [headline.label for headline in definition.headlines if headline not in unverified]
        if not sure:
            which = "Every headline figure rests"
        elif len(sure) < len(unverified):
            which = f"Apart from {', '.join(sure)}, the headline figures rest"
        else:
            which = f"These figures ({', '.join(headline.label for headline in unverified)}) rest"
        return f"{which} {ON_UNVERIFIED}"


@lru_cache(maxsize=16)
def _unverified(
    calibration: Calibration, definition: Definition, idle: frozenset[Cell]
) -> tuple[Headline, ...]:
    marked = (cell for cell in definition.cells.values() if cell.status or cell.key in calibration.overlay)
    doubtful = {cell for cell in marked if (status := calibration.status(cell)) and status.is_unverified}
    doubtful -= idle
    for cell in definition.derived:
        if cell not in idle and not doubtful.isdisjoint(cell.operands):
            doubtful.add(cell)
    return tuple(headline for headline in definition.headlines if headline.cell in doubtful)
