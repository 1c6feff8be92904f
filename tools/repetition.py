"""Finds the cells of a table that differ only in their row or column, so that a page states them once."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from qis_workbook.model.cells import Cell
from qis_workbook.model.tables import Heading, Table

_NUMBERED = re.compile(r"([a-z_]+)(\d+)")
_PLACEHOLDER = re.compile(r"\bROW\b|\bCOLUMN\b|\{n(?:[−+]1|ame)?\}")
_MANY_COLUMNS = 8


@dataclass
class Run:
    """Cells that fill some rows and columns, with the key and the content that they have in common."""

    key: str
    content: str
    cells: list[Cell]

    @property
    def rows(self) -> list[Heading]:
        return list(dict.fromkeys(cell.row for cell in self.cells))

    @property
    def columns(self) -> list[Heading]:
        return list(dict.fromkeys(cell.column for cell in self.cells))


def runs_of(table: Table, content_of: Callable[[Cell], str]) -> list[Run]:
    """A cell joins a run only if its own codes, put in for the placeholders, give exactly what it holds."""
    runs: list[Run] = []
    for cell in sorted(table, key=_typical_first):
        content, codes = content_of(cell), _codes(cell)
        fitting = (
            run
            for run in runs
            if _filled(run.key, codes) == cell.key
            and _filled(run.content, codes) == content
            and _is_alike(run.cells[0], cell, run.content)
        )
        if (run := next(fitting, None)) is None:
            if not (cell.formula is not None and _mentions(content, cell.column.code)) and not _is_wide(
                table
            ):
                del codes["COLUMN"]
            runs.append(run := Run(_masked(cell.key, codes), _masked(content, codes), []))
        run.cells.append(cell)
    blocks = [block for run in runs for block in _rectangles(run)]
    return sorted(blocks, key=lambda run: run.cells[0].index)


def _typical_first(cell: Cell) -> tuple[bool, float]:
    """A diagonal confuses row and column, and the first and last rows are also the ends of ranges."""
    return cell.row.code == cell.column.code, abs(cell.row.number - 0.55 * len(cell.table.rows))


def _codes(cell: Cell) -> dict[str, str]:
    codes = {"ROW": cell.row.code, "COLUMN": cell.column.code}
    if "." in cell.row.code:
        codes["{name}"] = cell.row.code.rpartition(".")[2]
    if numbered := _NUMBERED.fullmatch(cell.row.code):
        n = int(numbered[2])
        codes |= {"{n}": str(n), "{n−1}": str(n - 1), "{n+1}": str(n + 1)}
    return codes


def _is_wide(table: Table) -> bool:
    """Whether the columns are a list like the rows: many inputs of one type."""
    first_row = [cell for cell in table if cell.row.number == 0 and cell.is_typed_in]
    return len(first_row) >= _MANY_COLUMNS and len({cell.type for cell in first_row}) == 1


def _is_alike(first: Cell, cell: Cell, content: str) -> bool:
    # In a plain list, two inputs of one type have nothing else in common.
    is_series = cell.table.has_column_labels or "ROW" in content or _stem(cell.row) == _stem(first.row)
    return is_series and (first.status, first.reference) == (cell.status, cell.reference)


def _stem(heading: Heading) -> str:
    match = _NUMBERED.fullmatch(heading.code)
    return match[1] if match else heading.code


def _part(code: str) -> re.Pattern[str]:
    if code.isdecimal():
        return re.compile(rf"(?<![\d.])(?<!\{{n[−+]){code}(?![\d%]|\.\d)")
    return re.compile(rf"{'' if '.' in code else '(?<=[.])'}\b{re.escape(code)}\b")


def _mentions(text: str, code: str) -> bool:
    return _part(code).search(text) is not None


def _masked(text: str, codes: dict[str, str]) -> str:
    for name, code in codes.items():
        text = _part(code).sub(name, text)
    return text


def _filled(text: str, codes: dict[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: codes.get(match[0], match[0]), text)


def _rectangles(run: Run) -> Iterator[Run]:
    """The run in parts whose rows all have the same columns, with placeholders only for what varies."""
    by_columns: dict[tuple[Heading, ...], list[Cell]] = {}
    for _, group in groupby(sorted(run.cells, key=lambda cell: cell.index), key=lambda cell: cell.row):
        row = list(group)
        by_columns.setdefault(tuple(cell.column for cell in row), []).extend(row)
    for columns, cells in by_columns.items():
        fixed = _codes(cells[0])
        if len(columns) > 1:
            del fixed["COLUMN"]
        if len(cells) > len(columns):
            fixed = {name: code for name, code in fixed.items() if name == "COLUMN"}
        yield Run(_filled(run.key, fixed), _filled(run.content, fixed), cells)


def stretches(headings: Sequence[Heading]) -> str:
    """Codes, with three or more that follow each other in their table as `first … last`."""
    places = groupby(enumerate(headings), key=lambda pair: pair[1].number - pair[0])
    groups = ([f"`{heading.code}`" for _, heading in group] for _, group in places)
    return ", ".join(f"{codes[0]} … {codes[-1]}" if len(codes) > 2 else ", ".join(codes) for codes in groups)


def legend(headings: Iterable[Heading], explained: set[tuple[str, str]]) -> str:
    """The codes, with a label unless the page has given it; of many that are numbered, the two ends."""
    parts = []
    for _, group in groupby(headings, key=_stem):
        named = []
        for heading in group:
            meaning = (heading.code.rpartition(".")[2], heading.label)
            is_plain = meaning in explained or heading.label.lower() in (meaning[0], str(heading.number + 1))
            named.append(f"`{heading.code}`" if is_plain else f"`{heading.code}` {heading.label}")
            explained.add(meaning)
        parts += [f"{named[0]} … {named[-1]}"] if len(named) > 3 else named
    return "; ".join(parts)
