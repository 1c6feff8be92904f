"""Whether a row's amount is the sum of the rows above it, back to an earlier total or to the top."""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_MOST_GROUPS, _LONGEST_TAIL = 200, 2000


class _Mark(NamedTuple):
    """How many rows of data stand above a place, and their sum in each column."""

    rows: int
    sums: list[float]


class RunningSums:
    """Rows are asked about from the top down."""

    def __init__(self, amounts: Sequence[NDArray[np.float64]]) -> None:
        self._amounts = amounts
        self._running = [np.nancumsum(column) for column in amounts]
        self._left_out = _Mark(0, [0.0] * len(amounts))
        self._starts = [self._left_out]
        self._last_total = self._last_data = -1

    def rows_summed(self, row: int, *, is_named: bool) -> int | None:
        """0 if the row is no such sum, and `None` if it has no amount.

        A row that `is_named` as a total may be rounded, and may be that of the last few rows only.
        """
        given = [(at, n) for at, column in enumerate(self._amounts) if not isnan(n := column.item(row))]
        if not given:
            return None
        at, amount = next((each for each in given if each[1]), given[0])
        here = self._above(row)
        # A total of several groups stands right below the subtotal of the last.
        depth = _MOST_GROUPS if self._last_total == row - 1 else 1
        for start in (*self._starts[: -depth - 1 : -1], self._starts[0]) if amount or is_named else ():
            count = here.rows - start.rows
            rounding = min((count + 1) / 2, abs(amount) / 100) if is_named else 0
            if count and abs(here.sums[at] - start.sums[at] - amount) <= max(abs(amount) / 1e4, rounding):
                return count
        return self._rows_in_tail(row, at, amount) if is_named else 0

    def _rows_in_tail(self, row: int, at: int, amount: float) -> int:
        tail = self._amounts[at][max(self._last_total + 1, row - _LONGEST_TAIL) : row]
        matches = np.flatnonzero(np.abs(np.nancumsum(tail[::-1]) - amount) <= abs(amount) / 1e4)
        return int(matches[0]) + 1 if matches.size else 0

    def leave_out(self, row: int, rows_summed: int) -> None:
        here, self._last_data = self._above(row), self.data_row_above(row)
        while self._starts[-1].rows > here.rows - rows_summed:
            self._starts.pop()
        self._starts.append(here)
        sums = [running.item(row) - kept for running, kept in zip(self._running, here.sums, strict=True)]
        self._left_out, self._last_total = _Mark(self._left_out.rows + 1, sums), row

    def data_row_above(self, row: int) -> int:
        return max(self._last_data if self._last_total == row - 1 else row - 1, 0)

    def _above(self, row: int) -> _Mark:
        pairs = zip(self._running, self._left_out.sums, strict=True)
        sums = [running.item(row - 1) - left_out if row else 0.0 for running, left_out in pairs]
        return _Mark(row - self._left_out.rows, sums)
