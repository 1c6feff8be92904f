"""Filled-in reporting templates, as rows of template, row, column and value."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from io import BytesIO
from itertools import islice, repeat
from typing import TYPE_CHECKING, NamedTuple

from qis_workbook.errors import UnreadableError
from qis_workbook.findings import Finding, Place, Severity
from qis_workbook.model.cells import Cell, Code, split_code
from qis_workbook.model.definition import Definition
from qis_workbook.model.rules import Rule
from qis_workbook.model.standard_rules import CONFLICTING_KEY
from qis_workbook.model.types import NUMBER, TEXT, Value
from qis_workbook.reader import limits
from qis_workbook.reader.formats.opening import Source, read_bytes, sniff
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.csv_guard import restore
from qis_workbook.reader.spelling.values import parse_value
from qis_workbook.reader.tables.layout import Column, Layout
from qis_workbook.reader.tables.parsing import settled
from qis_workbook.reader.tables.typed import find_table
from qis_workbook.reader.tables.untyped import RawTable

if TYPE_CHECKING:
    import pandas as pd

NOT_IN_STUDY = Rule("reported.unknown", Severity.NOTE, "The study has no such cell, so the row is left out.")

_VALUE = Column("value", NUMBER)
_LAYOUT = Layout(
    [
        Column("template", TEXT, aliases=("table", "qrt")),
        Column("row", TEXT),
        Column("column", TEXT, aliases=("col",)),
        *(Column(name, TEXT, required=False) for name in ("keys", "currency", "decimals")),
        _VALUE,
    ]
)
_MOST_LISTED = 12


class Line(NamedTuple):
    code: Code
    raw: object
    keys: str
    currency: str
    decimals: str
    place: Place


@dataclass(frozen=True)
class Lines:
    name: str
    lines: list[Line]
    conventions: Conventions
    findings: list[Finding]


@dataclass(frozen=True)
class Reported:
    code: str
    cell: Cell
    value: Value
    place: Place
    decimals: float | None = None
    """Where the source declares them."""


def read_lines(source: Source | pd.DataFrame, conventions: Conventions) -> Lines:
    table, name = _table(source, conventions)
    found = {column: raw for column, raw in _LAYOUT.match(table, name) if raw is not None}
    values = found[_VALUE]
    columns = [found[column].cells if column in found else repeat("") for column in _LAYOUT.columns]
    lines = []
    for number, *cells, raw in zip(table.row_numbers, *columns, strict=False):
        template, row, column, keys, currency, decimals = ("" if c is None else str(c).strip() for c in cells)
        code = Code(template.upper(), row.upper(), column.upper())
        place = table.sheet, table.place(number, values)
        raw = restore(raw) if isinstance(raw, str) else raw
        lines.append(Line(code, raw, keys, currency.upper(), decimals.upper(), place))
    findings = [
        Finding("input.type", Severity.ERROR, table.cut_message, address=table.place(n))
        for n in table.cut_rows
    ]
    return Lines(name, lines, settled(conventions, list(found.items()), table), findings)


def reported_in(
    lines: Lines, definition: Definition, is_checked_otherwise: Callable[[Code], bool]
) -> tuple[list[Reported], list[Finding]]:
    """Each figure of the study once, and the findings on the rows that give none."""
    reported: dict[str, Reported] = {}
    findings, unknown = [], []
    for line in lines.lines:
        code, cell = _identify(definition, line.code)
        if cell is None or line.keys:
            if not is_checked_otherwise(line.code):
                unknown.append(quoted(code).strip('"'))
            continue
        try:
            value = parse_value(line.raw, cell.type, lines.conventions)
        except NotUnderstoodError as error:
            findings.append(error.finding(line.place, code))
            continue
        first = reported.setdefault(code, Reported(code, cell, value, line.place))
        if first.value != value:
            message = (
                f"It is {cell.type.show(value)} here, but {cell.type.show(first.value)} at {first.place[1]}. "
                f"Give one undertaking and date in a file."
            )
            findings.append(CONFLICTING_KEY.finding(message, line.place, code))
    if unknown:
        findings.append(
            NOT_IN_STUDY.finding(
                f"Not checked, since {definition.name} has no such cells: {code_list(unknown)}."
            )
        )
    return list(reported.values()), findings


def code_list(codes: Iterable[str], most: int | None = _MOST_LISTED) -> str:
    """Such as `S.25.01 C0040 R0010, R0020; S.25.01 C0100 R0130`."""
    unique = sorted(set(map(split_code, codes)), key=lambda code: (code.template, code.column, code.row))
    rows = defaultdict(list)
    for code in islice(unique, most):
        rows[code.template, code.column].append(code.row)
    text = "; ".join(f"{template} {column} {', '.join(names)}" for (template, column), names in rows.items())
    return text if most is None or len(unique) <= most else f"{text} and {len(unique) - most:,} more"


def _identify(definition: Definition, given: Code) -> tuple[str, Cell | None]:
    """A template may be named with its variant and table, as S.25.01.01.02 is."""
    template = given.template
    while template:
        code = ".".join(given._replace(template=template))
        if (cell := definition.find(code)) is not None and cell.codes and code.lower() != cell.key:
            return code, cell
        template = template.rpartition(".")[0]
    return ".".join(given), None


def _table(source: Source | pd.DataFrame, conventions: Conventions) -> tuple[RawTable, str]:
    """JSON holds a list of objects, as `qis export --templates` writes it."""
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return find_table(source, [_LAYOUT], None, conventions.encoding)
    data, name = read_bytes(source)
    if sniff(data, name) != "json":
        stream = BytesIO(data)
        stream.name = name
        return find_table(stream, [_LAYOUT], None, conventions.encoding)
    limits.check_size(data, limits.MAX_FLAT_BYTES, name)
    try:
        records = json.loads(data)
    except (ValueError, RecursionError):
        records = None
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise UnreadableError(f"{name} is not a JSON list of objects with template, row, column and value.")
    frame = pd.DataFrame(records, index=range(1, len(records) + 1), dtype=object)
    return find_table(frame, [_LAYOUT], None, None)[0], name
