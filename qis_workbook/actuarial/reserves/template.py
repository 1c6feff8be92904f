"""Reads the paid claims of the template S.19.01: as it is printed, or as rows of codes and values."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import compress, pairwise

import pandas as pd

from qis_workbook.actuarial.tables.columns import BASIS, CURRENCY, SEGMENT
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import MONEY, TEXT
from qis_workbook.reader.tables.cells import Cells
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.reader.tables.untyped import RawColumn, RawTable

PRIOR = "prior"
_YEARS = range(16)
_FIRST_CODES = {"gross": (100, 10), "net": (500, 1200)}
"""Of the row Prior, and of the column of development year 0."""
_ROWS = {f"R{first + 10 * n:04}": (basis, n) for basis, (first, _) in _FIRST_CODES.items() for n in _YEARS}
_COLUMNS = {f"C{first + 10 * n:04}": (basis, n) for basis, (_, first) in _FIRST_CODES.items() for n in _YEARS}
_FIRST_COLUMNS = [code for code, (_, year) in _COLUMNS.items() if year == 0]
_KEYS = ("Z0010", "Z0030")
"""The line of business, and the currency. Blocks for one currency repeat that for all."""
_LINE = re.compile(r"(?i)^\d+ - (?:\d+ and \d+ )?| insurance$")
_SEGMENT = replace(SEGMENT, aliases=(*SEGMENT.aliases, "Z0010", "keys"))


def _texts(raw: RawColumn) -> list[str]:
    return [str(cell).strip().upper() for cell in raw.cells]


def _only(table: RawTable, columns: Sequence[RawColumn], kept: Sequence[bool]) -> RawTable:
    cut = [RawColumn(raw.position, raw.title, Cells(list(compress(raw.cells, kept)))) for raw in columns]
    return replace(table, columns=cut, row_numbers=list(compress(table.row_numbers, kept)), cut_rows=())


def _paid_block(table: RawTable) -> RawTable:
    """Best estimates and reported claims have the same codes of rows, under other codes of columns."""
    first = next(raw for raw in table.columns if raw.title.upper() in _FIRST_COLUMNS)
    codes = next((raw for raw in table.columns if not _ROWS.keys().isdisjoint(_texts(raw))), None)
    if codes is None:
        raise UnreadableError("This triangle has the columns of S.19.01. Give it the codes of the rows too.")
    # Each line of business has its own block, below the values of its keys.
    keys = {code.strip(): value for code, value in pairwise(table.above) if code.strip() in _KEYS}
    heading, kept, named = first.title.upper(), [], []
    for cell, code in zip(first.cells, _texts(codes), strict=True):
        text = str(cell).strip()
        keys |= {code: text} if code in _KEYS else {}
        heading = text.upper() if re.fullmatch(r"[Cc]\d{4}", text) else heading
        is_whole = not re.match(r"[A-Z]{3}\b", keys.get("Z0030", ""))
        kept.append(is_whole and code in _ROWS and _COLUMNS.get(heading) == (_ROWS[code][0], 0))
        named.append(keys.get("Z0010", ""))
    years = [raw for raw in table.columns if raw is not first and raw.title.upper() in _COLUMNS]
    years = [raw for raw in years if _COLUMNS[raw.title.upper()][0] == _COLUMNS[first.title.upper()][0]]
    # The row Prior has nothing in the first column, which the layout requires.
    filled = replace(first, cells=Cells([cell if str(cell).strip() else 0 for cell in first.cells]))
    lines = [raw for raw in table.columns if _SEGMENT.is_titled(raw.title)]
    if any(named) and not lines:
        lines = [RawColumn(max(raw.position for raw in table.columns) + 1, "segment", Cells(named))]
    return _only(table, [replace(codes, title="row"), filled, *years, *lines], kept)


def _paid_rows(table: RawTable) -> RawTable:
    """The sheets for single currencies repeat those for all together."""
    template, row, column, *keys = (
        _texts(raw)
        for name in ("template", "row", "column", "keys")
        for raw in table.columns
        if raw.title.lower() == name
    )
    kept = [
        name.startswith("S.19.01") and at in _ROWS and _COLUMNS.get(under, ("",))[0] == _ROWS[at][0]
        for name, at, under in zip(template, row, column, strict=True)
    ]
    for texts in keys:
        kept = [
            is_kept and not re.search(r"Z0030=(?!S2C_CU:X0)", text)
            for is_kept, text in zip(kept, texts, strict=True)
        ]
    if not any(kept):
        raise UnreadableError("These templates have no paid claims of S.19.01 for all currencies. Add them.")
    return _only(table, table.columns, kept)


_SHARED = [_SEGMENT, BASIS, CURRENCY]
_PRINTED = Layout(
    [
        *_SHARED,
        Column("origin", TEXT, required=False, aliases=("row",), names_row=True),
        *(
            Column(
                f"paid {n}", MONEY, n == 0, tuple(code for code, (_, year) in _COLUMNS.items() if year == n)
            )
            for n in _YEARS
        ),
    ],
    select=_paid_block,
)
_AS_ROWS = Layout(
    [
        *_SHARED,
        Column("template", TEXT),
        Column("row", TEXT, names_row=True),
        Column("column", TEXT),
        Column("value", MONEY),
    ],
    select=_paid_rows,
)
LAYOUTS = (_PRINTED, _AS_ROWS)


def as_list(rows: Rows, today: date | None) -> pd.DataFrame:
    """As a list of incremental claims. What older origins paid last year has the origin `prior`."""
    frame = rows.frame.assign(segment=rows.text("segment").map(_line_of).replace("", None))
    if rows.layout is _PRINTED:
        frame = frame.melt(
            ["segment", "currency", "origin"], rows.amounts, "column", ignore_index=False
        ).dropna(subset="value")
        codes, years = frame["origin"], frame["column"].str.removeprefix("paid ").astype(int)
    else:
        codes, years = frame["row"], frame["column"].str.upper().map(lambda code: _COLUMNS[code][1])
    basis, place = (codes.str.upper().map(lambda code, n=n: _ROWS[code][n]) for n in (0, 1))
    last = today.year if today and today.month == 12 else _YEARS[-1]
    listed = frame[["segment", "currency"]].assign(
        basis=basis,
        origin=(last - _YEARS[-1] + place).astype(str).mask(place == 0, PRIOR),
        development=years.astype(str),
        amount=frame["value"],
    )
    # The form has rows for the years before the line was written, too.
    line = [listed["segment"].fillna("").to_numpy(), basis.to_numpy()]
    began = place.where((listed["amount"] != 0) & (place > 0)).groupby(line).transform("min")
    return listed[(place >= began) | ((place == 0) & (listed["amount"] != 0))]


def _line_of(text: str) -> str:
    """From `7 - 7 and 19 Fire and other damage to property insurance`, or from EIOPA's name for that."""
    if "=" in text:
        text = next(iter(re.findall(r"Z0010=([^|]*)", text)), "")
    if text.startswith("s2c_"):
        from qis_workbook.filing.taxonomy import taxonomies

        for taxonomy in taxonomies().values():
            key = taxonomy.modules["ars"].tables["S.19.01.01.01"].keys[0]
            text = taxonomy.choices[key.choices].get(text, text)
    return _LINE.sub("", text)
