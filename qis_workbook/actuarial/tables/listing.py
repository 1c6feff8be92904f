"""A raw table, read once more for a filing: with every column that one of a template's lists has."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.filing.facts import Facts, Value
from qis_workbook.filing.kinds import MISSING
from qis_workbook.filing.taxonomy import Key, Point, Table
from qis_workbook.filing.values import VALUE_TYPES, parse
from qis_workbook.findings import Place
from qis_workbook.model.types import TEXT
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import NotUnderstoodError
from qis_workbook.reader.spelling.units import split_heading
from qis_workbook.reader.tables.parsing import settled
from qis_workbook.reader.tables.typed import Column, Layout, find_table
from qis_workbook.reader.tables.untyped import RawColumn

_CODE = re.compile(r"(?<![A-Z0-9])C\d{4}(?!\d)", re.IGNORECASE)


class Listing:
    """`frame` has the template's columns by their codes, for the `lines` of the source, in their order.

    A column goes by its code or its title, or by the name that `plain` gives a code for. In a table that
    is not the template's own, the codes mean other things.
    """

    def __init__(
        self,
        facts: Facts,
        template: str,
        source: TableSource,
        layout: Layout,
        lines: Iterable[int],
        plain: Mapping[str, str],
        is_its_own: bool,
    ) -> None:
        self._facts, self._name, lines = facts, source.name, list(map(int, lines))
        self._cells = cells_of(facts.module.templates[template].tables)
        content = source.file() if source.frame is None else source.frame
        raw = find_table(content, [layout], source.sheet, source.conventions.encoding)[0].below_units()
        matched = {column.name: own for column, own in layout.match(raw, source.name) if own}
        taken = {own.position for own in matched.values()}
        others = [own for own in raw.columns if own.position not in taken]
        self._found = {
            code: own for own in reversed(others) if (code := self._code_of(own.title, is_its_own))
        }
        self._found |= {
            code: matched[name] for name, code in plain.items() if name in matched and code in self._cells
        }
        typed = [(Column(code, _type_of(self._cells[code])), own) for code, own in self._found.items()]
        self._conventions = settled(source.conventions, typed, raw)
        at = {line: n for n, line in enumerate(raw.row_numbers)}
        self._rows = [at[line] for line in lines]
        sheet = f"[{source.name}]{raw.sheet}" if raw.sheet else source.name
        self.origins: list[Place] = [(sheet, raw.place(line)) for line in lines]

    def _code_of(self, title: str, is_its_own: bool) -> str | None:
        if is_its_own and (found := _CODE.search(title)):
            return found[0].upper() if found[0].upper() in self._cells else None
        title = _CODE.sub("", title)
        titles = {folded(title), folded(split_heading(title)[0])}
        return next((code for code, cell in self._cells.items() if folded(cell.label) in titles), None)

    def read(self, known: Mapping[str, Sequence[Value | None]] = {}) -> pd.DataFrame:
        """What the derivation has understood is `known`, and stands in for a blank or an unlisted text."""
        columns = {
            code: self._values(code, self._found.get(code), known.get(code))
            for code in self._cells
            if code in self._found or code in known
        }
        return pd.DataFrame(columns, range(len(self._rows)), dtype=object)

    def _values(self, code: str, raw: RawColumn | None, known: Sequence[Value | None] | None) -> list[Any]:
        cell, taxonomy = self._cells[code], self._facts.module.taxonomy

        @cache
        def meaning(given: object) -> Value | NotUnderstoodError | None:
            try:
                return parse(given, cell, taxonomy, self._conventions)
            except NotUnderstoodError as error:
                options = taxonomy.choices.get(cell.choices, {}).items()
                cut_short = [name for name, label in options if folded(label).startswith(folded(str(given)))]
                return cut_short[0] if len(cut_short) == 1 and " - " in str(given) else error

        cells = list(raw.cells) if raw else []
        values: list[Any] = [meaning(cells[n]) for n in self._rows] if raw else [None] * len(self._rows)
        told = set[NotUnderstoodError]()
        for n, value in enumerate(values):
            if value is None or isinstance(value, NotUnderstoodError):
                values[n] = standing = meaning(known[n]) if known and known[n] is not None else None
                error = standing if standing is not None else value
                if isinstance(error, NotUnderstoodError):
                    values[n] = None
                    if error not in told:
                        told.add(error)
                        finding = error.finding(self.origins[n], code)
                        self._facts.findings.append(
                            replace(finding, message=f"{cell.label}: {finding.message}")
                        )
        return values

    def required(self, frame: pd.DataFrame, code: str) -> "pd.Series[Any]":
        """A key that no list can do without. The first row that lacks it is a finding."""
        keys = frame[code] if code in frame else pd.Series(None, frame.index, object)
        has_it = keys.notna()
        if not has_it.all():
            message = (
                f"A filing needs the {self._cells[code].label} ({code}) of each row, and "
                f"{(~has_it).sum():,} lack it. Add it."
            )
            place = self.origins[int(has_it.argmin())]
            self._facts.findings.append(MISSING.finding(message, place, code))
        return keys


def cells_of(tables: Iterable[Table]) -> dict[str, Key | Point]:
    cells: dict[str, Key | Point] = {}
    for table in tables:
        cells |= {key.code: key for key in table.keys} | {code: p for (_, code), p in table.points.items()}
    return cells


def put_list(facts: Facts, table: Table, frame: pd.DataFrame, origins: Sequence[Place]) -> None:
    """Those columns of a frame that a table has. Its index gives each row's place among the `origins`."""

    def cells(name: str) -> list[Any]:
        return frame[name].astype(object).where(frame[name].notna(), None).tolist()

    columns = {code: cells(code) for code in cells_of([table]) if code in frame}
    currencies = {code: cells(name) for code in columns if (name := f"currency of {code}") in frame}
    facts.put_rows(table, columns, [origins[n] for n in frame.index], currencies)


def _type_of(cell: Key | Point) -> Any:
    return VALUE_TYPES.get(cell.type, TEXT) if isinstance(cell, Point) else TEXT
