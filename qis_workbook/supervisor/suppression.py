"""Chooses the totals that can be published without giving away one that fails the rule.

A table has a row for the whole, a row for each group, and a column for each figure. Everything starts
hidden. Totals that pass the rule are then released, the most wanted first, unless a reader who adds and
subtracts could then work out a sum that fails it: of one figure over some groups, or of some figures
within one group. The reader is taken to know every identity, and which totals are sums of zeros.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qis_workbook.model.operations import Array
from qis_workbook.supervisor.algebra import echelon, freedom_under, null_space, pinned
from qis_workbook.supervisor.rule import DisclosureRule

Place = tuple[int, int]
"""A row and a column. Row 0 is the whole."""

_ROUNDING = 1e-11


@dataclass(frozen=True)
class Figures:
    values: Array
    """A row for each firm, and a column for each figure."""
    members: Sequence[NDArray[np.intp]]
    """The firms of the whole, and then those of each group."""
    identities: Array
    blocks: Sequence[Sequence[int]]
    """The columns whose sums mean something to a reader, with subtotals before their parts."""


def release(
    figures: Figures, rule: DisclosureRule, wanted: Sequence[Place], published: Iterable[Place] = ()
) -> set[Place]:
    """The places that may be shown: those `published` already, and as many `wanted` ones as is safe."""
    shown = set(published)
    exact = _with_gaps(figures)
    for columns in _linked_columns(exact.identities):
        shown |= _Audit(exact, columns, figures.values.shape[1], rule).release(wanted, shown)
    return shown


def _with_gaps(figures: Figures) -> Figures:
    """Where a floor or a blank breaks an identity for some firms, a further column holds the gap."""
    values, identities = figures.values, figures.identities
    gaps = _net(values @ identities.T, np.abs(values) @ np.abs(identities.T))
    is_broken = gaps.any(axis=0)
    added = range(values.shape[1], values.shape[1] + np.count_nonzero(is_broken))
    return Figures(
        np.hstack([values, gaps[:, is_broken]]),
        figures.members,
        np.hstack([identities, -np.eye(len(identities))[:, is_broken]]),
        [[*block, *added] for block in figures.blocks],
    )


def _net(sums: Array, gross: Array) -> Array:
    """Sums whose terms cancel are exactly 0."""
    return np.where(np.abs(sums) <= _ROUNDING * gross, 0, sums)


def _linked_columns(identities: Array) -> list[list[int]]:
    """Columns that share no identity cannot give each other away, and are quicker to audit apart."""
    sets = [{column} for column in range(identities.shape[1])]
    for identity in identities:
        tied = set(np.flatnonzero(identity).tolist())
        sets = [s for s in sets if not s & tied] + [tied.union(*(s for s in sets if s & tied))]
    return [sorted(columns) for columns in sets]


class _Audit:
    """Some columns of a table, with their places numbered row by row."""

    def __init__(
        self, figures: Figures, columns: Sequence[int], first_gap: int, rule: DisclosureRule
    ) -> None:
        self._figures = figures
        self._rule = rule
        rows = range(len(figures.members))
        self._places = [(row, column) for row in rows for column in columns]
        self._numbers = {place: number for number, place in enumerate(self._places)}
        lines = [[(row, column) for row in rows] for column in columns]
        lines += [[(row, column) for column in block] for row in rows for block in figures.blocks]
        self._lines = [numbers for line in lines if (numbers := self._numbered(line))]
        whole_less_groups = np.array([[float(len(rows) > 1)] + [-1.0] * (len(rows) - 1)])
        self._freedom: Array = np.asarray(
            np.kron(freedom_under(whole_less_groups), freedom_under(figures.identities[:, columns]))
        )
        self._secret = {number for (_, column), number in self._numbers.items() if column < first_gap}
        self._given: set[tuple[int, ...]] = set()

    def release(self, wanted: Sequence[Place], published: Iterable[Place]) -> set[Place]:
        contributions = [self._figures.values[self._figures.members[r], c] for r, c in self._places]
        zeros = [number for number, each in enumerate(contributions) if not each.any()]
        candidates = [n for n in self._numbered(wanted) if self._rule.passes(contributions[n])]
        known = [*zeros, *self._numbered(published)]
        self._secret -= {*known, *candidates}
        self._freedom = pinned(self._freedom, known)
        self._given = set(self._leaks(self._freedom))  # hiding more cannot take these back
        # The whole is settled first, so that no group is ever shown at its expense.
        of_whole = [number for number in candidates if self._places[number][0] == 0]
        of_groups = [number for number in candidates if self._places[number][0] != 0]
        refused = self._refused_for_good(self._refused_for_good(of_whole) + of_groups)
        return {self._places[number] for number in set(candidates).difference(refused)}

    def _numbered(self, places: Iterable[Place]) -> list[int]:
        return [self._numbers[place] for place in places if place in self._numbers]

    def _refused_for_good(self, candidates: list[int]) -> list[int]:
        """A later release may complete a sum that looked unsafe while it was partial, so try again."""
        while len(refused := self._refused(candidates)) < len(candidates):
            candidates = refused
        return refused

    def _refused(self, candidates: list[int]) -> list[int]:
        """Release what is safe, and return the rest. Halving saves trying them one by one."""
        trial = pinned(self._freedom, candidates)
        if all(leak in self._given for leak in self._leaks(trial)):
            self._freedom = trial
            return []
        if half := len(candidates) // 2:
            return self._refused(candidates[:half]) + self._refused(candidates[half:])
        return candidates

    def _leaks(self, freedom: Array) -> Iterator[tuple[int, ...]]:
        """The sums with a secret in them that can be worked out, and that fail the rule."""
        is_fixed = freedom.diagonal() < 1e-8
        yield from ((number,) for number in self._secret if is_fixed[number] and self._fails([number], [1]))
        for line in self._lines:
            unknown = [number for number in line if not is_fixed[number]]
            if len(unknown) < 2 or self._secret.isdisjoint(unknown):
                continue
            for weights in echelon(null_space(freedom[np.ix_(unknown, unknown)])):
                terms = [number for number, weight in zip(unknown, weights, strict=True) if weight]
                if not self._secret.isdisjoint(terms) and self._fails(terms, weights[weights != 0]):
                    yield tuple(terms)

    def _fails(self, terms: Sequence[int], weights: Iterable[float]) -> bool:
        values = self._figures.values
        net, gross = np.zeros(len(values)), np.zeros(len(values))
        for number, weight in zip(terms, weights, strict=True):
            row, column = self._places[number]
            firms = self._figures.members[row]
            share = weight * values[firms, column]
            net[firms] += share
            gross[firms] += np.abs(share)
        net = _net(net, gross)
        return bool(net.any()) and not self._rule.passes(net)
