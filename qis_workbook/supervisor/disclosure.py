"""Which of a market's figures are shown."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Role
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.firms import summarised_cells
from qis_workbook.supervisor.identities import identities_among
from qis_workbook.supervisor.rule import DisclosureRule
from qis_workbook.supervisor.suppression import Figures, release

Stage = dict[str, Array]
"""Each firm's value of each key, under one calibration."""
Spot = tuple[int, int, str]
"""A stage (0 before the what-if, 1 after), a row (0 is the whole) and a key."""

_ROUNDING = 1e-12


def shown_spots(
    definition: Definition, stages: Sequence[Stage], members: Sequence[NDArray[np.intp]], rule: DisclosureRule
) -> set[Spot]:
    """For an amount, where its total may be shown. For a ratio, where its plain mean may be."""
    amounts = _by_importance(definition)
    identities = identities_among(amounts, definition.headlines)
    subtotals = {headline.cell.key for headline in definition.headlines if headline.role is Role.TOTAL}
    keys = [cell.key for cell in amounts]
    shown = _released(keys, subtotals, identities, stages, members, rule, lambda spot: True)

    ratios = {headline.cell.key: headline.parts for headline in definition.headlines if headline.parts}

    def has_its_parts(spot: Spot) -> bool:
        stage, row, key = spot
        return all((stage, row, part.key) in shown for part in ratios[key])

    if ratios:
        shown |= _released([*ratios], set(), np.zeros((0, len(ratios))), stages, members, rule, has_its_parts)
    return shown


def _by_importance(definition: Definition) -> list[Cell]:
    """The last is the first to be withheld: deductions, then subtotals, other figures and modules."""
    roles = {headline.cell: headline.role for headline in definition.headlines}
    result = [cell for cell, role in roles.items() if role is Role.TOTAL][-1:]
    parts = {part for headline in definition.headlines for part in headline.parts or ()}
    order = [Role.MODULE, Role.FIGURE, Role.TOTAL, Role.DEDUCTION]
    amounts = [cell for cell in summarised_cells(definition) if roles.get(cell, Role.FIGURE) in order]

    def rank(cell: Cell) -> int:
        return -2 if cell in set(result) else -1 if cell in parts else order.index(roles[cell])

    return sorted(amounts, key=rank)


def _released(
    keys: Sequence[str],
    subtotals: set[str],
    identities: Array,
    stages: Sequence[Stage],
    members: Sequence[NDArray[np.intp]],
    rule: DisclosureRule,
    is_wanted: Callable[[Spot], bool],
) -> set[Spot]:
    width = len(keys)
    # Where one group must be hidden to cover another, it is the one with the fewest firms.
    rows = sorted(range(len(members)), key=lambda row: -len(members[row]))
    block = sorted(range(width), key=lambda column: keys[column] not in subtotals)
    before, *later = (np.nan_to_num(np.column_stack([stage[key] for key in keys])) for stage in stages)

    def wanted(stage: int) -> list[tuple[int, int]]:
        places = ((row, column) for row in rows for column in range(width))
        return [(row, stage * width + n) for row, n in places if is_wanted((stage, row, keys[n]))]

    # The figures before a what-if are settled without it, as a report without it may be published too.
    places = release(Figures(before, members, identities, [block]), rule, wanted(0))
    for after in later:
        change = np.where(np.isclose(after, before, rtol=_ROUNDING, atol=0), 0, after - before)
        figures = Figures(
            np.hstack([before, after, change]),
            members,
            np.vstack([np.kron(np.eye(2, 3), identities), np.kron([[1, -1, 1]], np.eye(width))]),
            [[stage * width + column for column in block] for stage in range(3)],
        )
        places = release(figures, rule, wanted(1), places)
    return {(column // width, row, keys[column % width]) for row, column in places}
