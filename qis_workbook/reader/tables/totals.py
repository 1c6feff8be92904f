"""Finds a table's rows of totals and subtotals, which would count twice.

No one sign is enough: Total is also an oil company, and 1,000 may follow 600 and 400 by chance. A row is left
out where its name or its shape and its amount agree, and refused where they leave a doubt.
"""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import reduce
from heapq import heappop, heappush
from math import isnan
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qis_workbook.model.addresses import column_letters
from qis_workbook.reader.spelling.totals import may_name_totals, total_label
from qis_workbook.reader.tables.cells import text_of, unpacked
from qis_workbook.reader.tables.parsing import Mask, TypedColumn
from qis_workbook.reader.tables.tab_rows import title_of
from qis_workbook.reader.tables.untyped import RawColumn, RawTable

_SUM_OF_A_COLUMN = re.compile(r"\+?(?:SUM\(|SUBTOTAL\(\d+,)([A-Z]+)\d+:\1\d+\)", re.IGNORECASE)


class Verdict(Enum):
    DATA = auto()
    NAMESAKE = auto()
    """Read as data, with a note: it has the word in its name, but is no sum."""
    TOTAL = auto()
    NAMED_TOTAL = auto()
    """Refused: it is called a total, but its amount does not prove it."""
    UNNAMED_SUM = auto()
    """Refused: its amount is a sum, but it could be data."""
    LIKELY_SUM = auto()
    """Refused: it has a name, but is hardly a sum by chance."""


class Label(NamedTuple):
    column: RawColumn
    rest: str


class _Evidence(NamedTuple):
    """Of a row that has a word for a total, or is a sum."""

    label: Label | None
    is_explicit: bool  # the label is that word alone, or names a neighbour
    summed: int  # how many rows above add up to it
    has_formula: bool
    is_read: bool  # the label is in a column that is read
    lacking: int  # blanks that the row above has filled
    is_odd: bool  # a blank that no row without a label has
    has_text: bool
    lacks_required: bool
    is_unnamed: bool
    is_precise: bool  # a named row, whose amount is no round figure
    is_in_pattern: bool  # an earlier row was hardly a sum by chance

    def is_called_a_total_and_is_one(self) -> bool:
        is_no_chance = self.summed > 1 or self.lacking or (self.label and self.label.rest)
        return bool(self.label and self.summed and (self.is_odd or (self.is_explicit and is_no_chance)))

    def is_a_bare_sum(self) -> bool:
        return not self.label and (self.lacks_required or (self.lacking > 1 and not self.has_text))

    def is_called_a_total(self) -> bool:
        adds_up = self.summed > 1 or (self.summed and self.lacking)
        return bool(self.label and (self.is_odd or adds_up or (self.is_explicit and self.is_read)))

    def is_an_unnamed_sum(self) -> bool:
        return not self.label and self.lacking > 0 and self.is_unnamed

    def is_hardly_a_sum_by_chance(self) -> bool:
        is_sparse = self.lacking > (0 if self.summed > 2 else 1)
        clues = int(is_sparse) + self.is_precise + self.is_in_pattern
        return clues > 0 and self.summed + clues > 2


# The table of docs/files.md. The first that fits decides.
_RULES: tuple[tuple[Callable[[_Evidence], bool], Verdict], ...] = (
    (_Evidence.is_called_a_total_and_is_one, Verdict.TOTAL),
    (attrgetter("has_formula"), Verdict.TOTAL),
    (_Evidence.is_a_bare_sum, Verdict.TOTAL),
    (_Evidence.is_called_a_total, Verdict.NAMED_TOTAL),
    (_Evidence.is_an_unnamed_sum, Verdict.UNNAMED_SUM),
    (_Evidence.is_hardly_a_sum_by_chance, Verdict.LIKELY_SUM),
    (attrgetter("is_read"), Verdict.NAMESAKE),
)


class Totals:
    def __init__(self, table: RawTable, columns: Sequence[TypedColumn]) -> None:
        self.rows: dict[Verdict, list[int]] = {verdict: [] for verdict in Verdict}
        """As indexes. Those of plain data are not listed."""
        self._table, self._columns = table, columns
        self.amounts = [each for each in columns if each.column.type.name == "money"]
        self.labels = _labels(table) if self.amounts else {}
        if not self.amounts or len(table.row_numbers) < 2:
            return
        self._details = [each for each in columns if each.column.type.name != "money"]
        texts = [each for each in columns if each.column.is_free_text and not each.blank.all()]
        self._names = [each for each in texts if each.column.names_row]
        names = self._names or texts
        self._is_unnamed = self._any([~each.blank for each in names]) ^ bool(names)
        self._lacks_required = self._any([each.blank for each in self._details if each.column.required])
        self._first = np.nan_to_num(np.asarray(self.amounts[0].values))
        self._sums = RunningSums([np.asarray(each.values) for each in self.amounts])
        unlabelled = np.ones(len(table.row_numbers), bool)
        unlabelled[list(self.labels)] = False
        details = self._details if self.labels else []
        self._always_filled = [each for each in details if not each.blank[unlabelled].any()]
        self._search()

    def _search(self) -> None:
        count, done, is_proven = len(self._table.row_numbers), -1, False
        candidates = self._candidates()
        while candidates:
            row = heappop(candidates)
            while done < row < count:
                done, (verdict, summed) = row, self._judge(row)
                if verdict is not Verdict.DATA:
                    self.rows[verdict].append(row)
                if verdict not in (Verdict.DATA, Verdict.NAMESAKE):
                    is_proven = is_proven or summed != 1 or row in self.labels
                    self._sums.leave_out(row, summed)
                    row += 1  # a higher total may follow
                    if verdict is Verdict.LIKELY_SUM:  # no word will point to the next group's either
                        for later in _sums_of_all_above(self._first[row : row + _LONGEST_TAIL]):
                            heappush(candidates, row + later)
        if not is_proven:  # rows that merely repeat the amount above them
            self.rows[Verdict.TOTAL], self.rows[Verdict.UNNAMED_SUM] = [], []

    def _candidates(self) -> list[int]:
        """The rows with a label, the last, sums of all above, and those that lack what the row above has."""
        gaps = [self._is_unnamed, self._lacks_required]
        if self._table.contents and self._table.contents.formulas:
            gaps += [each.blank for each in self._details]
        starts = np.flatnonzero(self._any([gap & ~np.roll(gap, 1) for gap in gaps]))
        sums = _sums_of_all_above(self._first)
        return sorted({*starts.tolist(), *sums, *self.labels, len(self._table.row_numbers) - 1})

    def _judge(self, row: int) -> tuple[Verdict, int]:
        """And how many rows above it add up to it."""
        label, has_formula = self.labels.get(row), self._has_sum_formula(row)
        is_explicit = label is not None and (not label.rest or self._names_a_neighbour(label.rest, row))
        summed = self._sums.rows_summed(row, is_named=is_explicit)
        if label and (summed or 0) < 2 and self._is_a_holding(row, label):
            return Verdict.NAMESAKE, 0
        if not has_formula and (summed is None or not (label or summed)):
            return Verdict.DATA, 0
        above = self._sums.data_row_above(row)
        evidence = _Evidence(
            label,
            is_explicit,
            summed or 0,
            has_formula,
            is_read=any(label and each.raw is label.column for each in self._columns),
            lacking=sum(each.blank[row] and not each.blank[above] for each in self._details),
            is_odd=any(each.blank[row] for each in self._always_filled),
            has_text=any(each.column.type.is_textual and not each.blank[row] for each in self._details),
            lacks_required=self._lacks_required[row],
            is_unnamed=self._is_unnamed[row],
            is_precise=bool(self._names) and len(f"{abs(self._first[row]) * 100:.0f}".strip("0")) > 3,
            is_in_pattern=bool(self.rows[Verdict.LIKELY_SUM]),
        )
        return next((verdict for fits, verdict in _RULES if fits(evidence)), Verdict.DATA), evidence.summed

    def _is_a_holding(self, row: int, label: Label) -> bool:
        """As the share TOTAL is: it has a code or an issuer of its own, and is described besides."""
        above = self._sums.data_row_above(row)
        texts = [each for each in self._details if each.column.type.is_textual and not each.blank[row]]
        return len(texts) > 2 and any(
            total_label(str(each.values[row])) != "" and (row == 0 or each.values[row] != each.values[above])
            for each in texts
            if each.column.names_row and each.raw is not label.column
        )

    def _names_a_neighbour(self, name: str, row: int) -> bool:
        """As `Siemens Total` does below Siemens, or `Total bonds` below a bond."""
        rows = {self._sums.data_row_above(row), min(row + 1, len(self._table.row_numbers) - 1)} - {row}
        texts = {title_of(raw.cells[each]).lower() for raw in self._table.columns for each in rows}
        return not texts.isdisjoint({name, name.removesuffix("s")} - {""})

    def _has_sum_formula(self, row: int) -> bool:
        formulas = self._table.contents.formulas if self._table.contents else {}
        for each in self.amounts if formulas else ():
            formula = formulas.get((self._table.row_numbers[row] - 1, each.raw.position), "")
            match = _SUM_OF_A_COLUMN.fullmatch(formula.replace("$", ""))
            if match and match[1].upper() == column_letters(each.raw.position):
                return True
        return False

    def _any(self, masks: list[Mask]) -> Mask:
        return reduce(np.logical_or, masks, np.zeros(len(self._table.row_numbers), bool))


def _sums_of_all_above(amounts: NDArray[np.float64]) -> list[int]:
    return list(map(int, np.flatnonzero(np.abs(amounts.cumsum() - 2 * amounts) < np.abs(amounts) / 1e4)))


def _labels(table: RawTable) -> dict[int, Label]:
    """The rows that have a word for a total in any column, read or not."""
    labels: dict[int, Label] = {}
    for raw in table.columns:
        found: dict[int, Label] = {}
        for span, block in raw.cells.spans():
            if may_name_totals(text_of(block)):
                cells = unpacked(block)
                texts = filter(may_name_totals, {cell for cell in cells if isinstance(cell, str)})
                named = {text: Label(raw, rest) for text in texts if (rest := total_label(text)) is not None}
                rows = enumerate(cells, span.start)
                found |= {row: named[cell] for row, cell in rows if isinstance(cell, str) and cell in named}
        if len(found) < len(raw.cells):  # a table that is all totals has nothing else to count twice
            labels = found | labels
    return labels


_MOST_GROUPS, _LONGEST_TAIL = 200, 2000


class _Mark(NamedTuple):
    """How many rows of data stand above a place, and their sum in each column."""

    rows: int
    sums: list[float]


class RunningSums:
    """Whether a row is the sum of those above it, back to an earlier total. Ask from the top down."""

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
