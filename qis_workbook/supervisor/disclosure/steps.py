"""The steps by which a market's total changes, pooled where one would give a firm away."""

from collections.abc import Sequence

import numpy as np

from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.algebra import net
from qis_workbook.supervisor.disclosure.relations import are_alike, common_factor
from qis_workbook.supervisor.disclosure.rule import DisclosureRule


def steps_to_pool(steps: Array, published: Sequence[Array], rule: DisclosureRule) -> list[int]:
    """`steps` has a row for each firm. Their sum is published, and so are the sums of `published`.

    Those that fail go into the pool, and then the smallest others until the pool passes. A step that moves
    no firm hides nothing, and stays out.
    """

    def is_safe(numbers: list[int]) -> bool:
        moves = net(steps[:, numbers].sum(axis=1), np.abs(steps[:, numbers]).sum(axis=1))
        alike = (sign * other for other in published for sign in (1, -1) if are_alike(moves, sign * other))
        scaled = (factor * other for other in published if (factor := common_factor(moves, other)))
        differences = (net(moves - other, np.abs(moves) + np.abs(other)) for other in (*alike, *scaled))
        return not any(map(rule.is_broken_by, (moves, *differences)))

    moving = sorted(np.flatnonzero(steps.any(axis=0)).tolist(), key=lambda n: -np.abs(steps[:, n]).sum())
    pool = [number for number in moving if not is_safe([number])]
    others = [number for number in moving if number not in pool]
    while others and not is_safe(pool):
        pool.append(others.pop())
    return sorted(pool)
