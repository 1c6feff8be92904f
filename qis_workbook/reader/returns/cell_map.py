"""A map of keys to addresses, which reads a workbook of any other layout."""

from __future__ import annotations

import os
from typing import NamedTuple

from qis_workbook.errors import InputError, UsageError
from qis_workbook.model.addresses import position_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.standard_rules import MISSING_SHEET
from qis_workbook.model.types import TEXT
from qis_workbook.reader.formats.grid import Book, Position
from qis_workbook.reader.formats.opening import Source
from qis_workbook.reader.returns.submission import Submission


class CellMap(NamedTuple):
    name: str
    study: str | None
    """From a row with the key `study`, which has the study's name in place of a sheet."""
    rows: tuple[tuple[int, str, str, Position], ...]
    """Line, key, sheet and position."""

    @classmethod
    def read(cls, source: Source) -> CellMap:
        from qis_workbook.reader.tables.typed import Column, read_table  # most runs have no map

        columns = (
            Column("key", TEXT),
            Column("sheet", TEXT, aliases=("tab",)),
            Column("address", TEXT, required=False, aliases=("cell",)),
        )
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else source.name
        study, rows, faults = None, [], []
        try:
            table = read_table(source, columns)
        except InputError as error:
            raise UsageError(f"The map {name} cannot be used:\n{error}") from None
        for line, key, sheet, address in table.itertuples():
            if key.strip().lower() == "study":
                study = sheet.strip().lower()
                continue
            try:
                rows.append((line, key.strip(), sheet, position_of((address or "").strip())))
            except ValueError as error:
                faults.append(f"line {line}: {error}. Write it like D12.")
        _refuse(name, faults)
        return cls(name, study, tuple(rows))

    def locate(self, book: Book, submission: Submission) -> None:
        """Fill in `submission.spots`."""
        definition = submission.definition
        tabs = {tab.name.strip().casefold(): tab for tab in book.tabs}
        lines: dict[Cell, int] = {}
        missing: dict[str, list[Cell]] = {}
        faults: list[str] = []
        for line, key, sheet, position in self.rows:
            if (cell := definition.entry(key)) is None:
                faults.append(f"line {line}: {definition.explain_unknown(key, suggest=len(faults) < 10)}")
            elif lines.setdefault(cell, line) != line:
                faults.append(
                    f"line {line}: {cell.key} is already mapped at line {lines[cell]}. Keep one of the two."
                )
            elif (tab := tabs.get(sheet.strip().casefold())) is None:
                missing.setdefault(sheet, []).append(cell)
            else:
                submission.spots[cell] = (tab, position)
        _refuse(self.name, faults)
        for sheet, cells in missing.items():
            message = (
                f"The map names this sheet, which the workbook lacks. Correct line {lines[cells[0]]} of "
                f"{self.name}."
            )
            submission.refuse(MISSING_SHEET.finding(message, (sheet, None)), *cells)


def _refuse(name: str, faults: list[str]) -> None:
    if faults:
        raise UsageError("\n".join([f"The map {name} cannot be used:", *faults]))
