"""Which of a market's figures are shown."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Role
from qis_workbook.model.operations import Array
from qis_workbook.pipeline.editions import Edition
from qis_workbook.supervisor.disclosure.algebra import net
from qis_workbook.supervisor.disclosure.identities import identities_among
from qis_workbook.supervisor.disclosure.regularities import regularities
from qis_workbook.supervisor.disclosure.relations import Relations, scalings
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.disclosure.suppression import Figures, release
from qis_workbook.supervisor.inbox.receipts import summarised_cells

Stage = dict[str, Array]
"""Each firm's value of each key, under one calibration."""
Spot = tuple[int, int, str]
"""A stage (0 before the what-if, 1 after), a row (0 is the whole) and a key."""


class _Table(NamedTuple):
    """The figures of one stage, and what a reader knows of them."""

    values: Array
    public: Array
    identities: Array
    regularities: Array
    differences: Callable[[Array], Array]


def shown_spots(
    editions: Sequence[Edition],
    stages: Sequence[Stage],
    cells: Iterable[Array],
    members: Sequence[NDArray[np.intp]],
    rule: DisclosureRule,
) -> set[Spot]:
    """For an amount, where its total may be shown. For a ratio, where its plain mean may be.

    `cells` has, for each stage, every cell of every firm.
    """
    headlines = editions[0].definition.headlines
    keys = [cell.key for cell in _by_importance(editions[0].definition)]
    tables = [_amounts(*each, keys, members, rule) for each in zip(editions, stages, cells, strict=True)]
    subtotals = {headline.cell.key for headline in headlines if headline.role is Role.TOTAL}
    shown = _released(keys, subtotals, tables, members, rule, lambda spot: True)

    ratios = {headline.cell.key: headline.parts for headline in headlines if headline.parts}

    def has_its_parts(spot: Spot) -> bool:
        stage, row, key = spot
        return all((stage, row, part.key) in shown for part in ratios[key])

    if ratios:
        tables = [_ratios(stage, [*ratios]) for stage in stages]
        shown |= _released([*ratios], set(), tables, members, rule, has_its_parts)
    return shown


def _amounts(
    edition: Edition,
    stage: Stage,
    cells: Array,
    keys: Sequence[str],
    members: Sequence[NDArray[np.intp]],
    rule: DisclosureRule,
) -> _Table:
    amounts = [edition.definition.cells[key] for key in keys]
    relations, values = Relations(amounts, edition.calibration), _values(stage, keys)
    identities = identities_among(amounts, edition.definition.headlines)
    regular = regularities(amounts, values, cells, members, rule.min_firms - 1)
    return _Table(values, relations.public_part(values), identities, regular, relations.differences)


def _ratios(stage: Stage, keys: Sequence[str]) -> _Table:
    values, no_sums = _values(stage, keys), np.zeros((0, len(keys)))
    return _Table(values, np.zeros_like(values), no_sums, no_sums, lambda _: no_sums)


def _values(stage: Stage, keys: Sequence[str]) -> Array:
    return np.asarray(np.nan_to_num(np.column_stack([stage[key] for key in keys])))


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
    tables: Sequence[_Table],
    members: Sequence[NDArray[np.intp]],
    rule: DisclosureRule,
    is_wanted: Callable[[Spot], bool],
) -> set[Spot]:
    width = len(keys)
    # Where one group must be hidden to cover another, it is the one with the fewest firms.
    rows = sorted(range(len(members)), key=lambda row: -len(members[row]))
    block = sorted(range(width), key=lambda column: keys[column] not in subtotals)
    before, *later = tables

    def wanted(stage: int) -> list[tuple[int, int]]:
        places = ((row, column) for row in rows for column in range(width))
        return [(row, stage * width + n) for row, n in places if is_wanted((stage, row, keys[n]))]

    # The figures before a what-if are settled without it, as a report without it may be published too.
    own = np.vstack([before.differences(before.values), before.regularities])
    places = release(
        Figures(before.values, before.public, members, before.identities, own, [block]), rule, wanted(0)
    )
    for after in later:
        change = net(after.values - before.values, np.abs(before.values))
        anew = np.vstack([after.differences(after.values), after.regularities])
        differences = _by_stage(own, anew, after.differences(change))
        figures = Figures(
            np.hstack([before.values, after.values, change]),
            np.hstack([before.public, after.public, (after.public - before.public) * (change != 0)]),
            members,
            np.vstack([_by_stage(before.identities, after.identities), np.kron([[1, -1, 1]], np.eye(width))]),
            np.vstack([differences, np.pad(scalings(before.values, after.values), ((0, 0), (0, width)))]),
            [[stage * width + column for column in block] for stage in range(3)],
        )
        places = release(figures, rule, wanted(1), places)
    return {(column // width, row, keys[column % width]) for row, column in places}


def _by_stage(*coefficients: Array) -> Array:
    """Rows for the columns before, after and of the change, as rows for all three side by side."""
    return np.vstack([np.kron(stage, rows) for stage, rows in zip(np.eye(3), coefficients, strict=False)])
