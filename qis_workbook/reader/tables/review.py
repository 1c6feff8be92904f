"""Goes through a typed table for what must be refused, and for what its user should be told."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from qis_workbook.findings import Finding, Severity
from qis_workbook.reader.spelling.conventions import Conventions, quoted
from qis_workbook.reader.tables.parsing import CellParser, Fault, Mask, TypedColumn
from qis_workbook.reader.tables.signs import Signs, first_clash
from qis_workbook.reader.tables.totals import Totals, Verdict
from qis_workbook.reader.tables.untyped import RawColumn, RawTable
from qis_workbook.wording import counted, listed

_REFUSED_TOTALS = {
    Verdict.NAMED_TOTAL: "This looks like a row of totals, which would count twice. "
    "Delete it; or, if it is data, name it in full and fill in its blanks.",
    Verdict.UNNAMED_SUM: "This is the sum of the rows above, which would count twice. Delete it, or name it.",
    Verdict.LIKELY_SUM: "This is the sum of the rows above, which would count twice. "
    "Delete it; or, if it is data, move it above them.",
}


MOST_FINDINGS = 100


def capped(findings: Iterable[Finding], more: int = 0) -> list[Finding]:
    """The first findings, and one that counts the rest. `more` are those that were never built."""
    findings = list(findings)
    more += len(findings[MOST_FINDINGS:])
    if not more:
        return findings
    message = f"Not listed: {counted(more, 'more finding')}. Mend those above, and try again."
    return [*findings[:MOST_FINDINGS], Finding("input.unusable", Severity.ERROR, message)]


@dataclass
class Faults:
    table: RawTable
    unlisted: int = 0
    _found: list[tuple[int, Finding]] = field(default_factory=list)

    def add(
        self,
        rule: str,
        message: str,
        rows: Sequence[int],
        raw: RawColumn | None = None,
        key: str | None = None,
    ) -> None:
        """One cause, at the first of the rows that have it."""
        if len(rows) > 1:
            message += f" Likewise at {self.table.places(rows[1:], raw)}."
        if rows:
            place = self.table.sheet, self.table.place(rows[0], raw)
            self._found.append((rows[0], Finding(rule, Severity.ERROR, message, *place, key)))

    def findings(self) -> list[Finding]:
        return capped(
            (finding for _, finding in sorted(self._found, key=lambda each: each[0])), self.unlisted
        )


class Review:
    def __init__(self, table: RawTable, columns: Sequence[TypedColumn], conventions: Conventions) -> None:
        self._table, self._columns = table, columns
        self.numbers = np.asarray(table.row_numbers, "int64")
        self.kept: Mask = np.ones(len(self.numbers), bool)
        self.faults, self.notes = Faults(table), list[str]()
        if note := table.encoding_note:
            self.notes.append(note[0].lower() + note[1:])
        self.faults.add("input.type", table.cut_message, table.cut_rows)
        self._check_totals(Totals(table, columns))
        for typed in columns:
            if typed.column.knows and not typed.column.is_titled(typed.raw.title):
                self.notes.append(f"{quoted(typed.raw.title)} is read as the column {typed.column.name}.")
            self._check_cells(typed, conventions)
            self._check_merged(typed)

    def check_one_currency(self, signs: Signs) -> None:
        found = [sign for column in signs.values() for sign in pd.unique(column[self.kept])]
        clash = first_clash(found)
        for typed in self._columns:
            if (column := signs.get(typed.column.name)) is None:
                continue
            if clash:
                message = f"This is in {clash[1]}, but others are in {clash[0]}. Convert all to one currency."
                self._refuse("input.currency", message, self.kept & (column == clash[1]), typed)
            elif any(found) and (self.kept & pd.isna(column) & ~typed.blank).any():
                self.notes.append(
                    f"some amounts under {quoted(typed.raw.title)} are in {next(filter(None, found))}, "
                    "and those without a sign are taken to be in the same currency."
                )

    def _check_totals(self, totals: Totals) -> None:
        rows = {verdict: self.numbers[found].tolist() for verdict, found in totals.rows.items()}
        for verdict in (Verdict.TOTAL, *_REFUSED_TOTALS):
            self.kept[totals.rows[verdict]] = False
        for verdict, message in _REFUSED_TOTALS.items():
            if rows[verdict]:
                label = totals.labels.get(totals.rows[verdict][0])
                raw = label.column if label else totals.amounts[0].raw
                key = next((each.column.name for each in self._columns if each.raw is raw), None)
                self.faults.add("input.unusable", message, rows[verdict], raw, key)
        if left_out := rows[Verdict.TOTAL]:
            self.notes.append(
                f"left out {counted(len(left_out), 'row')} of totals: {self._table.places(left_out)}."
            )
        if namesakes := totals.rows[Verdict.NAMESAKE]:
            names = dict.fromkeys(totals.labels[row].column.cells[row] for row in namesakes)
            places, named = self._table.places(rows[Verdict.NAMESAKE]), listed(list(map(quoted, names)), 3)
            self.notes.append(f"read as data, since it is no sum of the rows above: {places} ({named}).")

    def _check_cells(self, typed: TypedColumn, conventions: Conventions) -> None:
        if typed.column.required:
            message = "The value is missing. Fill it in, or delete the row."
            self._refuse("input.required", message, typed.blank & self.kept, typed)
        faulty = np.flatnonzero(typed.faulty & self.kept).tolist()
        causes: dict[object, tuple[Fault, list[int]]] = {}
        parse = CellParser(typed.column, conventions)
        for done, row in enumerate(faulty):
            if len(causes) > MOST_FINDINGS:
                self.faults.unlisted += len(faulty) - done
                break
            if isinstance(fault := parse(typed.raw.cells[row]), Fault):
                cause = fault.rule if fault.rule == "input.ambiguous" else fault  # one option settles all
                causes.setdefault(cause, (fault, []))[1].append(self._table.row_numbers[row])
        for fault, rows in causes.values():
            self.faults.add(*fault, rows, typed.raw, typed.column.name)

    def _check_merged(self, typed: TypedColumn) -> None:
        covered = np.zeros(len(self.kept), bool)
        covered[list(chain.from_iterable(typed.raw.merged))] = True
        covered &= self.kept & ~typed.blank
        if typed.column.type.name == "money":
            message = (
                "An amount is merged over several rows, and could be that of each or of all. "
                "Unmerge it, and give each row its own."
            )
            self._refuse("input.ambiguous", message, covered & (typed.values != 0), typed)
        elif covered.any():
            rows = counted(int(covered.sum()), "row")
            self.notes.append(f"merged cells under {quoted(typed.raw.title)} are carried down into {rows}.")

    def _refuse(self, rule: str, message: str, marked: Mask, typed: TypedColumn) -> None:
        self.faults.add(rule, message, self.numbers[marked].tolist(), typed.raw, typed.column.name)
