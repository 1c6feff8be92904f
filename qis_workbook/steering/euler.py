"""Euler's shares of a charge, from the top down: each part gets its amount times the charge's slope in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.steering.parts import Found, Parts, originals, row_of
from qis_workbook.steering.slopes import recalculated, slopes

NOISE = 1e-7
"""Of a charge: what numerical slopes leave over, and no part that matters."""
_NOTHING = 1e-9
_REST = "What is not in proportion to any part"


@dataclass(eq=False)
class Share:
    key: str
    label: str
    alone: float
    """The charge if its parent had no other part."""
    allocated: float
    weights: dict[Cell, float] = field(default_factory=dict)
    """Its cells, each with what a unit of it adds to the total. Several are one row of a table."""
    binds: bool | None = None
    """Whether it is the one that counts, where the formula chooses among several."""
    role: Role | None = None
    """That of a headline figure."""
    parts: list[Share] = field(default_factory=list)
    assets: Sequence[Share] = ()
    """The parts of one that the formulas do not split any further."""

    @property
    def is_headline(self) -> bool:
        return self.role is not None

    @property
    def is_module(self) -> bool:
        return self.role is Role.MODULE

    def walk(self, above: tuple[Share, ...] = ()) -> Iterator[tuple[tuple[Share, ...], Share]]:
        """This and all below it, each with the way down to it."""
        yield above, self
        for part in self.parts:
            yield from part.walk((*above, self))


def shares_of(calculation: Calculation, total: Headline) -> Share:
    amount = float(np.nan_to_num(calculation.number(total.cell)))
    root = Share(total.cell.key, total.label, amount, amount, {total.cell: 1}, role=total.role)
    splitter, level = _Splitter(calculation), [root]
    while level:  # level by level, so that a figure which feeds several is opened where it is nearest the top
        level = [part for share in level for part in splitter.split(share)]
    return root


class _Row(NamedTuple):
    """One part: the cells that it has in one row of a table, each with the slope of the whole in it."""

    rates: dict[Cell, float]
    effect: float
    headline: Headline | None
    is_rival: bool

    @property
    def cell(self) -> Cell:
        return next(iter(self.rates))

    @property
    def is_offset(self) -> bool:
        return self.effect < 0 and self.headline is None


class _Splitter:
    def __init__(self, calculation: Calculation) -> None:
        self._calculation, self._parts = calculation, Parts(calculation)
        self._shown: set[Cell] = set()

    def split(self, share: Share) -> list[Share]:
        """Gives a share its parts, and returns those that may have their own."""
        (cell, weight), *others = share.weights.items()
        if others or share.alone <= 0 or not weight or cell.row.is_numbered:
            return []
        whole, rows = self._amount(cell), self._rows_of(cell)
        if not rows:
            return []
        rest = whole - sum(row.effect for row in rows)
        is_whole = abs(rest) <= NOISE * abs(whole)
        exact = weight * whole / (whole - rest) if is_whole else weight
        for row, label, alone in zip(rows, self._labels(rows), self._alone(cell, rows), strict=True):
            part = Share(row.cell.key, label, alone * share.alone / whole, exact * row.effect)
            part.weights = {each: exact * rate for each, rate in row.rates.items()}
            part.binds = row.effect != 0 if row.is_rival else None
            if row.headline:
                part.key, part.role = row.headline.cell.key, row.headline.role
            share.parts.append(part)
            self._shown.update(*map(originals, row.rates))
        if not is_whole:
            share.parts.append(Share(f"{share.key}/rest", _REST, rest * share.alone / whole, weight * rest))
        return share.parts[: len(rows)]

    def _amount(self, cell: Cell) -> float:
        return float(np.nan_to_num(self._calculation.rows[cell.index]))

    def _rows_of(self, cell: Cell) -> list[_Row]:
        """No rows where a charge is a difference, such as that of values before and after a shock."""
        elsewhere, found = self._shown - set(originals(cell)), self._parts.of(cell)
        while found and all(elsewhere.isdisjoint(originals(part)) for part in found):
            rows = self._weighed(cell, found)
            counted = [row for row in rows if row.effect or row.headline or row.is_rival]
            is_top = any(row.headline for row in rows)
            is_total = len(counted) == 1 and len(counted[0].rates) > 1 and counted[0].cell.row.code == "total"
            if not is_top and (is_total or any(row.is_offset for row in rows)):
                found, before = self._parts.opened(found), found
                if found.keys() == before.keys():
                    break
            elif len(counted) != 1 or is_top or self._has_peers(counted[0], found):
                return counted
            elif len(counted[0].rates) == 1:  # the same charge by another name
                found = self._parts.of(counted[0].cell)
            else:
                break
        return []

    def _has_peers(self, row: _Row, found: Found) -> bool:
        """Whether a sole part is one of a kind, such as the only line of business that a firm writes."""
        column = row.cell.column
        peers = (each for each in found if each not in row.rates and not self._amount(each))
        is_listed = row.cell.row.is_numbered
        return is_listed or (len(row.rates) == 1 and any(each.column is column for each in peers))

    def _weighed(self, cell: Cell, found: Found) -> list[_Row]:
        parts, least = [part for part in found if self._amount(part)], _NOTHING * abs(self._amount(cell))
        rates = dict(zip(parts, slopes(self._calculation, [cell], parts)[0].tolist(), strict=True))
        by_row = defaultdict[object, dict[Cell, float]](dict)
        for part in found:
            by_row[row_of(part) if found[part] is None else part][part] = rates.get(part, 0)
        rows = []
        for cells in by_row.values():
            first = next(iter(cells))
            counted = {each: rate for each, rate in cells.items() if abs(rate * self._amount(each)) > least}
            effect = sum(rate * self._amount(each) for each, rate in counted.items())
            headline, is_rival = self._parts.headline_of(first), found[first] is not None
            rows.append(_Row(counted or {first: 0}, effect * (abs(effect) > least), headline, is_rival))
        return rows

    def _alone(self, cell: Cell, rows: Sequence[_Row]) -> list[float]:
        """A deduction, or a scenario that does not bind, gives nothing by itself, and shows its amount."""
        only = np.eye(len(rows))
        moved = {each: only[n] * self._amount(each) for n, row in enumerate(rows) for each in row.rates}
        charges = recalculated(self._calculation, [cell], moved)[0].tolist()
        is_loss_negative = any(row.is_rival and row.rates[row.cell] < 0 for row in rows)
        return [
            self._amount(row.cell) * (-1 if is_loss_negative else 1)
            if row.is_rival and not row.effect
            else charge
            if charge and row.effect > 0
            else row.effect
            for row, charge in zip(rows, charges, strict=True)
        ]

    def _labels(self, rows: Sequence[_Row]) -> list[str]:
        """That of its row, unless that would not tell the parts apart."""
        names = [row.headline.label if row.headline else self._name_of(row.cell) for row in rows]
        is_one_row = len(rows) > 1 and len({row.cell.row for row in rows}) == 1
        return [
            name if names.count(name) == 1 else row.cell.column.label if is_one_row else row.cell.label
            for row, name in zip(rows, names, strict=True)
        ]

    def _name_of(self, cell: Cell) -> str:
        if cell.row.code == "total":
            return cell.table.title
        name = self._calculation.label(cell).removesuffix(f", {cell.column.label}").strip()
        return f"{cell.table.title}, {name.lower()}" if name == f"Row {cell.row.label}" else name
