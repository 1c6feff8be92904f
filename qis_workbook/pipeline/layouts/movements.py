"""What today's layout does to the headline figures of a return, and why."""

from collections import defaultdict

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.headlines import Headline
from qis_workbook.wording import listed

_NOISE = 1e-9
# Each cause takes a calculation of its own.
_MOST_TRIED = 50


def what_moved(then: Calculation, today: Calculation) -> str:
    moved = {
        headline: move
        for headline in today.definition.headlines
        if (move := _move(headline.cell, then, today))
    }
    if not moved:
        return "No headline figure moves."
    by_causes: dict[str, list[str]] = defaultdict(list)
    for headline, causes in _causes(list(moved), then, today).items():
        reasons = [
            f"{cell.key} ({_move(cell, then, today)})" if cell.setting else f"the formula of {cell.key}"
            for cell in causes
        ]
        by_causes[listed(reasons, 3)].append(f"{headline.label} {moved[headline]}")
    return " ".join(
        f"{f'The change in {causes}' if causes else 'It'} moves {'; '.join(moves)}."
        for causes, moves in by_causes.items()
    )


def _move(cell: Cell, then: Calculation, today: Calculation) -> str | None:
    if cell.key not in then.definition.cells:
        return None
    before, after = cell.type.show(then[cell.key]), cell.type.show(today[cell.key])
    return None if before == after else f"from {before} to {after}"


def _causes(moved: list[Headline], then: Calculation, today: Calculation) -> dict[Headline, list[Cell]]:
    """For each headline, the changed cells whose old value would alter it; or else all that it rests on."""
    changed = _changed_cells(then, today)[:_MOST_TRIED]
    undone = {
        cell: today.headlines_if(cell, then.number(then.definition.cells[cell.key])) for cell in changed
    }
    return {
        headline: [cell for cell in changed if undone[cell][headline] != today[headline.cell.key]]
        or [cell for cell in changed if cell in today.definition.headline_sources[headline]]
        for headline in moved
    }


def _changed_cells(then: Calculation, today: Calculation) -> list[Cell]:
    """The parameters that differ, and the formulas that give another result from the old operands."""
    old = then.definition.cells
    shared = [
        cell for key, cell in today.definition.cells.items() if key in old and cell.kind is not Kind.INPUT
    ]
    rows = [cell.index for cell in shared]
    stored, is_stored = today.start.copy(), np.zeros(len(today.start), dtype=bool)
    stored[rows], is_stored[rows] = then.rows[[old[cell.key].index for cell in shared]], True
    now = np.where(np.isnan(today.start), today.program.follow(stored, is_stored), today.start)
    is_same = np.isclose(np.nan_to_num(now), np.nan_to_num(stored), rtol=_NOISE, atol=_NOISE)
    return [cell for cell in shared if not is_same[cell.index]]
