"""A finished return hides the sheets that it does not need, its empty tables and its runs of empty rows.

They are hidden, not left out of the print area, so that whatever can be typed into is also printed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import groupby
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell
from qis_workbook.model.layout import last_row
from qis_workbook.model.tables import Sheet
from qis_workbook.writer.workbook.cell_xml import escaped
from qis_workbook.writer.workbook.printing import Flow

# Fewer are not worth hiding.
_FEWEST_ROWS = 4


class Hidden(NamedTuple):
    sheets: Sequence[str] = ()
    rows: Mapping[str, Sequence[int]] = {}
    """By the name of their sheet."""


Foldable = tuple[Sequence[int], Sequence[int]]
"""Of one table: the first row below its title and the first after its end, and the rows that take entries."""


def foldable_on(sheet: Sheet) -> list[Foldable]:
    """A row with the workings of an entry, in another table of the sheet, counts as taking it."""
    codes = {cell.row.code for table in sheet.tables for cell in table.grid.values() if cell.is_typed_in}
    foldable: list[Foldable] = []
    for table in () if sheet.is_overview else sheet.tables:
        rows = [row.position for row in table.rows.values() if row.code in codes]
        if (
            rows
            and not table.code.startswith("general")
            and not any(cell.setting for cell in table.grid.values())
        ):
            foldable.append(((table.position + 1, last_row(table) + 1), rows))
    return foldable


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
    amounts = [cell for cell in definition.derived if abs(values[cell.index]) > 0 and _is_amount(cell)]
    used: dict[Sheet, set[int]] = defaultdict(set)
    for cell in (*own, *amounts):
        used[cell.table.sheet].add(cell.position[0])
    sheets, rows, in_use = [], {}, {cell.table.sheet for cell in own}
    for sheet in definition.sheets:
        if sheet not in in_use and sheet.scope is not None and not calculation.number(sheet.scope):
            sheets.append(sheet.name)
        elif folded := [row for table in foldable[sheet.name] for row in _folded(table, used[sheet])]:
            rows[sheet.name] = folded
    return Hidden(sheets, rows)


def _folded(table: Foldable, used: Set[int]) -> Iterator[int]:
    """An empty table leaves its title in sight, and a run of empty rows its first, for one more entry."""
    whole = range(*table[0])
    if used.isdisjoint(whole) and len(whole) >= _FEWEST_ROWS:
        yield from whole
        return
    empty = (row for row in table[1] if row not in used)
    for _, pairs in groupby(enumerate(empty), lambda pair: pair[1] - pair[0]):
        if len(rest := [row for _, row in pairs][1:]) >= _FEWEST_ROWS:
            yield from rest


def _is_amount(cell: Cell) -> bool:
    """The workings of an aggregation have a figure even in a row without a charge."""
    return cell.type.name == "money" and not cell.column.code.endswith("correlated")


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
