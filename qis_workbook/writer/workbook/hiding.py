"""A finished return hides its empty sheets and tables, and its runs of empty rows.

They are hidden, not left out of the print area, so that whatever can be typed into is also printed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import groupby, pairwise, starmap
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell
from qis_workbook.model.layout import last_row
from qis_workbook.model.tables import Heading, Sheet, Table
from qis_workbook.writer.workbook.cell_xml import escaped
from qis_workbook.writer.workbook.printing import Flow

# Fewer are not worth hiding.
_FEWEST_ROWS = 2


class Hidden(NamedTuple):
    sheets: Sequence[str] = ()
    rows: Mapping[str, Sequence[int]] = {}
    """By the name of their sheet."""


class Foldable(NamedTuple):
    """A table that takes entries, or works on those of another table."""

    start: int
    stop: int
    rows: Sequence[Sequence[int]]
    """Each row that may be hidden, followed by the rows whose use keeps it in sight."""
    is_list: bool

    def unused(self, used: Set[int]) -> Iterator[int]:
        """In a list, the first of the empty rows stays in sight, for one more entry."""
        empty, whole = [rows[0] for rows in self.rows if used.isdisjoint(rows)], range(self.start, self.stop)
        if len(empty) == len(self.rows) and used.isdisjoint(whole):
            yield from whole
            return
        for _, pairs in groupby(enumerate(empty), lambda pair: pair[1] - pair[0]):
            if len(run := [row for _, row in pairs][self.is_list :]) >= _FEWEST_ROWS:
                yield from run


def foldable_on(sheet: Sheet) -> list[Foldable]:
    """Never an overview, the general information or parameters."""
    entries: dict[str, set[int]] = defaultdict(set)
    for table in () if sheet.is_overview else sheet.tables:
        for cell in table.grid.values():
            if cell.is_typed_in:
                entries[cell.row.code].add(cell.row.position)
    if not (entries or sheet.is_overview):
        return _workings_of_a_list(sheet)
    return [
        _foldable(table, entries)
        for table in sheet.tables
        if entries.keys() & table.rows
        and not table.code.startswith("general")
        and not any(cell.setting for cell in table.grid.values())
    ]


def _foldable(table: Table, entries: Mapping[str, Set[int]]) -> Foldable:
    """`entries` has the rows that take entries, by their code. A row of rates goes with those of its code."""
    rows = table.rows.values()
    telling = {cell.row for cell in table.grid.values() if cell.is_typed_in or cell.type.name == "money"}
    parents = {row for row, below in pairwise(rows) if below.indent > row.indent}
    foldable = [
        [row.position, *(() if row in telling else sorted(entries[row.code]))]
        for row in rows
        if row.code in entries and row not in parents
    ]
    return Foldable(table.position, last_row(table) + 2, foldable, any(row.is_numbered for row in rows))


def _workings_of_a_list(sheet: Sheet) -> list[Foldable]:
    """On a sheet of their own. A row is in use while any row of its code has an amount."""
    tables = [
        table for table in sheet.tables if any(cell.type.name == "money" for cell in table.grid.values())
    ]
    rows = [row for table in tables for row in table.rows.values()]
    if not any(row.is_numbered for row in rows):
        return []

    def kept_by(own: Heading) -> list[int]:
        return [own.position, *(row.position for row in rows if row.code == own.code)]

    return [
        Foldable(table.position, last_row(table) + 2, list(map(kept_by, table.rows.values())), True)
        for table in tables
    ]


def hidden_in(
    calculation: Calculation,
    derived: Set[str],
    at_fault: Sequence[Cell],
    foldable: Mapping[str, list[Foldable]],
) -> Hidden:
    """Never an entry or a finding. A return without figures is a template, and hides nothing."""
    definition = calculation.definition
    if not any(calculation[headline.cell.key] for headline in definition.headlines):
        return Hidden()
    # A derivation gives 0 for all that its table does not mention.
    entered = [
        key for key, value in calculation.inputs.items() if value or (value == 0 and key not in derived)
    ]
    own = [*at_fault, *(definition.cells[key] for key in (*entered, *calculation.calibration.overlay))]
    values = calculation.rows[: len(definition.cells)].tolist()
    figures = [cell for cell in definition.derived if abs(values[cell.index]) > 0 and _counts(cell)]
    used: dict[Sheet, set[int]] = defaultdict(set)
    for cell in (*own, *figures):
        used[cell.table.sheet].add(cell.position[0])
    sheets, rows, in_use = [], {}, {cell.table.sheet for cell in own}
    for sheet in definition.sheets:
        tables = starmap(Foldable, foldable[sheet.name])
        is_needless = sheet not in in_use and sheet.scope is not None and not calculation.number(sheet.scope)
        if is_needless or (foldable[sheet.name] and not used[sheet]):
            sheets.append(sheet.name)
        elif unused := [row for table in tables for row in table.unused(used[sheet])]:
            rows[sheet.name] = unused
    return Hidden(sheets, rows)


def _counts(cell: Cell) -> bool:
    """Rates, and the workings of an aggregation, have a figure even in a row without a charge."""
    return cell.is_result or (cell.type.name == "money" and not cell.column.code.endswith("correlated"))


def with_sheets_hidden(workbook: bytes, names: Sequence[str]) -> bytes:
    """They lose their print areas, for the sake of which LibreOffice would print them all the same."""
    for name in names:
        tag = f'<sheet name="{escaped(name).replace(chr(34), "&quot;")}"'.encode()
        number = workbook.count(b"<sheet ", 0, workbook.index(tag))
        start = workbook.index(b'<definedName name="_xlnm.Print_Area" localSheetId="%d"' % number)
        workbook = workbook[:start] + workbook[start:].partition(b"</definedName>")[2]
        workbook = workbook.replace(tag, tag + b' state="hidden"')
    return workbook


def with_heights(sheet: bytes, changed: Mapping[int, float], flow: Flow) -> bytes:
    """Hide the rows that now have no height, and break the pages anew."""
    cuts = [0]
    for row in sorted(row for row, height in changed.items() if not height):
        start = sheet.index(b'<row r="%d"' % (row + 1), cuts[-1])
        # In Excel's order of attributes, by which the reader knows a plainly written sheet.
        tag = sheet[start : sheet.index(b">", start)].removesuffix(b"/")
        cuts.append(start + len(tag.partition(b" customHeight")[0]))
    *pieces, rest = (sheet[start:stop] for start, stop in zip(cuts, [*cuts[1:], None], strict=True))
    if (start := rest.rfind(b"<rowBreaks")) >= 0:
        heights = [changed.get(row, height) for row, height in enumerate(flow.heights)]
        breaks = _row_breaks(flow._replace(heights=heights).breaks())
        rest = rest[:start] + breaks.encode() + rest[start:].partition(b"</rowBreaks>")[2]
    return b' hidden="1"'.join([*pieces, rest])


def _row_breaks(rows: Sequence[int]) -> str:
    breaks = "".join(f'<brk id="{row}" max="16383" man="1"/>' for row in rows)
    return breaks and f'<rowBreaks count="{len(rows)}" manualBreakCount="{len(rows)}">{breaks}</rowBreaks>'
