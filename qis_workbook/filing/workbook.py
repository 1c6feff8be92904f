"""Reads a workbook of templates. Cells are found by their printed codes, so rows and columns may move."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.filing.facts import Facts, Value
from qis_workbook.filing.kinds import MISPLACED
from qis_workbook.filing.taxonomy import PUBLIC, Key, Module, Point, Table, load_module
from qis_workbook.filing.values import parse
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.reader.formats.grid import Book, Position, Raw, Tab
from qis_workbook.reader.formats.opening import Source, open_book, read_bytes, sniff
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted

STAMP = "Module {module} of EIOPA's taxonomy {version}"

_STAMP = re.compile(STAMP.format(module=r"(\w+)", version=r"([\d.]+)"))
_TABLE = re.compile(r"[A-Z]+(\.\d\d){4}")
_CODE = re.compile(r"[A-Z]{1,2}\d{3,5}")
_IN_CURRENCY = re.compile(r"(.*\d)\s*([A-Z]{3})")

Line = dict[int, Raw]


def read_templates(source: Source, conventions: Conventions, module: Module | None = None) -> Facts | None:
    """None, if it is no such workbook. With a `module` of another version, its cells go by their codes."""
    data, name = read_bytes(source)
    if sniff(data, name) != "workbook":
        return None
    book = open_book(data, name)
    texts = (raw for tab in book.tabs for raw in tab.contents.values.values() if isinstance(raw, str))
    if (stamp := next(filter(None, map(_STAMP.fullmatch, texts)), None)) is None:
        return None
    if stamp[1] == PUBLIC:
        raise UnreadableError(f"{name} has the public templates, in thousands. Export it without --public.")
    if module and module.name != stamp[1]:
        raise UsageError(f"{name} has the templates of {stamp[1]}, and the filing is {module.name}.")
    facts = Facts(module or load_module(stamp[1], stamp[2]))
    for tab in book.tabs:
        _Sheet(facts, book, tab, name, conventions).read()
    return facts


@dataclass
class _Block:
    """One copy of a table. The codes of its keys and rows stand below its own."""

    code: str
    table: Table | None
    spine: int
    keys: dict[str, Position] = field(default_factory=dict)
    columns: dict[int, str] = field(default_factory=dict)


class _Sheet:
    def __init__(self, facts: Facts, book: Book, tab: Tab, name: str, conventions: Conventions) -> None:
        self._facts, self._book, self._tab, self._conventions = facts, book, tab, conventions
        self._name = f"[{name}]{tab.name}"
        self._values = tab.contents.values
        self._refused: set[Position] = set()

    def read(self) -> None:
        lines: dict[int, Line] = defaultdict(dict)
        for (row, column), raw in sorted(self._values.items()):
            if str(raw).strip():
                lines[row][column] = raw
        block = None
        for row, line in lines.items():
            starts = (at for at, raw in line.items() if _TABLE.fullmatch(str(raw).strip()))
            # A cell of a table may hold such a text too.
            if (at := next(starts, None)) is not None and not (
                block and block.columns and at in block.columns
            ):
                self._require_codes(block, row)
                code = str(line[at]).strip()
                block = _Block(code, self._facts.module.tables.get(code), at)
            elif block and block.columns:
                self._figures(block, row, line)
            elif block:
                self._head(block, row, line)
        self._require_codes(block, max(lines, default=0))
        if block:
            stale = self._tab.contents.formulas.keys() - self._values.keys() | self._book.placeholders(
                self._tab
            )
            for place in sorted(stale):
                self._refuse(
                    place, "Its formula has no result. Open the workbook, and save it again.", "input.type"
                )

    def _require_codes(self, block: _Block | None, row: int) -> None:
        if block and not block.columns:
            message = (
                f"The table {block.code} has lost the codes of its columns. Copy it from a blank workbook."
            )
            self._refuse((row, block.spine), message)

    def _head(self, block: _Block, row: int, line: Line) -> None:
        cells = {at: str(raw).strip().upper() for at, raw in line.items() if at > block.spine}
        if code := str(line.get(block.spine, "")).strip().upper():
            block.keys[code] = row, min(cells, default=block.spine + 1)
        else:
            block.columns = {at: text for at, text in cells.items() if _CODE.fullmatch(text)}

    def _figures(self, block: _Block, row: int, line: Line) -> None:
        code, table = str(line.get(block.spine, "")).strip().upper(), block.table
        places = block.keys | {column: (row, at) for at, column in block.columns.items()}
        own = {key.code for key in table.keys} if table else set()
        figures = [at for at in line if at in block.columns and block.columns[at] not in own]
        if not figures or (keys := self._keys(table, places)) is None:
            return
        for at in figures:
            column = block.columns[at]
            if table is None or (point := table.points.get((code, column))) is None:
                cell = " ".join(filter(None, (block.code, code, column)))
                what = f"{self._facts.module} has no cell {cell}" if code else "This row has no code"
                self._refuse(
                    (row, at), f"{what}, so {quoted(str(line[at]))} cannot be filed. Move or clear it."
                )
                continue
            raw, currency = line[at], None
            if point.type == "monetary" and isinstance(raw, str) and (found := _IN_CURRENCY.fullmatch(raw)):
                raw, currency = found.groups()
            value = self._parsed(raw, point, (row, at))
            self._facts.put(point, value, keys, origin=(self._name, address_of(row, at)), currency=currency)

    def _keys(self, table: Table | None, places: dict[str, Position]) -> dict[str, str] | None:
        keys = {}
        for key in table.keys if table else ():
            place = places.get(key.code, min(places.values()))
            raw = self._values.get(place, "") if key.code in places else ""
            if not str(raw).strip() and (key.default or key.optional):
                continue
            if not str(raw).strip():
                self._refuse(
                    place, f"The figures need their {key.code} ({key.label}). Fill it in.", "input.required"
                )
            elif (value := self._parsed(raw, key, place)) is not None:
                keys[key.code] = str(value)
                continue
            return None
        return keys

    def _parsed(self, raw: Raw, of: Point | Key, place: Position) -> Value | None:
        try:
            return parse(raw, of, self._facts.module.taxonomy, self._conventions)
        except NotUnderstoodError as error:
            if place not in self._refused:
                self._refused.add(place)
                self._facts.findings.append(error.finding((self._name, address_of(*place)), of.code))
            return None

    def _refuse(self, place: Position, message: str, rule: str = MISPLACED.id) -> None:
        if place not in self._refused:
            self._refused.add(place)
            self._facts.findings.append(
                Finding(rule, Severity.ERROR, message, self._name, address_of(*place))
            )
