"""Chooses the totals that can be published without giving away one that fails the rule.

A table has a row for the whole, a row for each group, and a column for each figure. Everything starts
hidden. Totals that pass the rule are then released, the most wanted first, unless a reader who adds and
subtracts could then work out a sum that fails it: of one figure over some groups, or of some figures
within one group. The reader is taken to know every identity, every value that the law sets, and which
totals are sums of zeros.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.algebra import echelon, freedom_under, net, null_space, pinned
from qis_workbook.supervisor.disclosure.rule import DisclosureRule

Place = tuple[int, int]
"""A row and a column. Row 0 is the whole."""


@dataclass(frozen=True)
class Figures:
    values: Array
    """A row for each firm, and a column for each figure."""
    public: Array
    """The part of each value that anyone may know, and that is no cover for the others."""
    members: Sequence[NDArray[np.intp]]
    """The firms of the whole, and then those of each group."""
    identities: Array
    differences: Array
    """Rows of coefficients. What they give must pass the rule too."""
    blocks: Sequence[Sequence[int]]
    """The columns whose sums mean something to a reader, with subtotals before their parts."""


def release(
    figures: Figures, rule: DisclosureRule, wanted: Sequence[Place], published: Iterable[Place] = ()
) -> set[Place]:
    """The places that may be shown: those `published` already, and as many `wanted` ones as is safe."""
    shown = set(published)
    # The whole is settled first and on its own, so that no group is ever shown at its expense.
    rounds = (
        (figures.members[:1], [place for place in wanted if place[0] == 0]),
        (figures.members, [place for place in wanted if place[0] != 0]),
    )
    for members, places in rounds:
        exact = _with_gaps(replace(figures, members=members), rule)
        for columns in _linked_columns(exact.identities) if places else ():
            shown |= _Audit(exact, columns, rule).release(places, shown)
    return shown


def _with_gaps(figures: Figures, rule: DisclosureRule) -> Figures:
    """A further column holds each difference at risk, and the gap where a floor breaks an identity."""

    def sums(rows: Array) -> Array:
        return net(figures.values @ rows.T, np.abs(figures.values) @ np.abs(rows.T))

    differences = zip(figures.differences, sums(figures.differences).T, strict=True)
    at_risk = [row for row, gaps in differences if not all(rule.passes(gaps[m]) for m in figures.members)]
    identities = np.vstack([figures.identities, *at_risk])
    gaps = sums(identities)
    is_broken = gaps.any(axis=0)
    added = range(figures.values.shape[1], figures.values.shape[1] + np.count_nonzero(is_broken))
    return replace(
        figures,
        values=np.hstack([figures.values, gaps[:, is_broken]]),
        public=np.pad(figures.public, ((0, 0), (0, len(added)))),
        identities=np.hstack([identities, -np.eye(len(identities))[:, is_broken]]),
        blocks=[[*block, *added] for block in figures.blocks],
    )


def _linked_columns(identities: Array) -> list[list[int]]:
    """Columns that share no identity cannot give each other away, and are quicker to audit apart."""
    sets = [{column} for column in range(identities.shape[1])]
    for identity in identities:
        tied = set(np.flatnonzero(identity).tolist())
        sets = [s for s in sets if not s & tied] + [tied.union(*(s for s in sets if s & tied))]
    return [sorted(columns) for columns in sets]


class _Audit:
    """Some columns of a table, with their places numbered row by row."""

    def __init__(self, figures: Figures, columns: Sequence[int], rule: DisclosureRule) -> None:
        self._figures = figures
        self._layers = np.array([figures.values, figures.values - figures.public])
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
        self._secret = set(self._numbers.values())
        self._given: set[tuple[int, ...]] = set()

    def release(self, wanted: Sequence[Place], published: Iterable[Place]) -> set[Place]:
        contributions = [self._layers[:, self._figures.members[r], c] for r, c in self._places]
        zeros = [number for number, (_, private) in enumerate(contributions) if not private.any()]
        candidates = [
            n for n in self._numbered(wanted) if contributions[n].any() and not self._fails([n], [1])
        ]
        known = [*zeros, *self._numbered(published)]
        self._secret -= {*known, *candidates}
        self._freedom = pinned(self._freedom, known)
        self._given = set(self._leaks(self._freedom))  # hiding more cannot take these back
        refused = self._refused_for_good(candidates)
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
        """As the sum stands, or once the values that are public are taken off."""
        sums, gross = np.zeros((2, 2, len(self._figures.values)))
        for number, weight in zip(terms, weights, strict=True):
            row, column = self._places[number]
            firms = self._figures.members[row]
            share = weight * self._layers[:, firms, column]
            sums[:, firms] += share
            gross[:, firms] += np.abs(share)
        return any(map(self._rule.is_broken_by, net(sums, gross)))
