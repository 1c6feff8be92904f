"""A workbook that is drawn once and filled in many times.

XlsxWriter draws everything that is the same in every return, and leaves a slot for each figure.
Filling the slots is ten times as fast as drawing again. It also stores all 17 digits of a number and the
empty result of a formula, which XlsxWriter does not.
"""

import io
import json
import re
import zipfile
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any, TypedDict

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Printed
from qis_workbook.model.sparing import pattern
from qis_workbook.model.types import Value
from qis_workbook.reader.formats.archive import zipped
from qis_workbook.writer.workbook.cell_xml import around_formula, digits, formula_element
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.filling import GETTERS, Filling, Getter, getter
from qis_workbook.writer.workbook.hiding import Foldable, with_heights, with_sheets_hidden
from qis_workbook.writer.workbook.lettering import count_lines
from qis_workbook.writer.workbook.printing import Flow
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.worksheet import Page, row_height

Slot = tuple[bool | None, Getter]
"""Whether it is of a cell with a formula, or `None` for any XML; and what gives its value."""
Part = tuple[str, list[Slot]]
"""XML with two `_MARK`s for each of its slots, between which the formula of a cell stands."""

_MARK = "\0"
_WORKBOOK = "xl/workbook.xml"

_CELL_OR_ROW = pattern(r'(?P<opening><c r="(?P<address>\w+)" s="\d+")/>|<row r="(?P<row>\d+)"[^>/]*>')
_CHART_VALUES = pattern(r"<c:val>.*?</c:val>")
_CHART_POINT = pattern(r"(?<=<c:v>)[^<]*")
_VALUE_AXIS = '<c:orientation val="minMax"/>'
# XlsxWriter leaves these to Excel 2007's defaults, which no longer apply once a script has saved the file.
_CHART_DEFAULTS = {
    '<c:lang val="en-US"/>': '{}<c:roundedCorners val="0"/>',
    "</c:title>": '<c:overlay val="0"/>{}',
    '<c:axPos val="l"/>': '<c:delete val="0"/>{}',
    '<c:showVal val="1"/>': '<c:showLegendKey val="0"/>{}<c:showCatName val="0"/><c:showSerName val="0"/>'
    '<c:showPercent val="0"/><c:showBubbleSize val="0"/>',
}


class FormPage(Page):
    """A worksheet with slots."""

    def __init__(self, worksheet: Any, styles: Styles, widths: Sequence[float]) -> None:
        super().__init__(worksheet, styles, widths)
        self.charts: list[Sequence[Cell]] = []
        self.folding: tuple[list[Foldable], Flow] | None = None
        """The rows that a return may hide, and what decides where its pages then break."""
        self._cells: dict[str, Part] = {}
        self._texts: dict[int, list[tuple[str, float]]] = {}

    def slot(self, row: int, column: int, getter: Getter, style: Any, formula: str | None = None) -> None:
        """A cell whose value, or whose formula's stored result, depends on the return."""
        marked = f"{_MARK}{formula_element(formula)}{_MARK}"
        self._put(row, column, style, (marked, [(bool(formula), getter)]))

    def formula(self, row: int, column: int, result: Value, style: Any, formula: str) -> None:
        """A formula whose stored result is the same in every return."""
        self._put(row, column, style, (formula_element(formula).join(around_formula(True, result)), []))

    def _put(self, row: int, column: int, style: Any, rest: Part) -> None:
        self._cells[address_of(row, column)] = rest
        self.printed[row, column] = None
        self.worksheet.write_blank(row, column, None, style)

    def grow_with(self, row: int, cell: Cell, width: float) -> None:
        """Let a row grow with the text of one of its cells."""
        self._texts.setdefault(row, []).append((cell.key, width))

    def part(self, xml: str) -> Part:
        unfilled, slots = dict(self._cells), []

        def marked(match: re.Match[str]) -> str:
            if rest := unfilled.pop(match["address"], None):
                slots.extend(rest[1])
                return match["opening"] + rest[0]
            if match["row"] and (row := int(match["row"]) - 1) in self._texts:
                slots.append((None, _row(self.worksheet.name, row, self.lines_in(row), self._texts[row])))
                return 2 * _MARK
            return match[0]

        xml = _CELL_OR_ROW.sub(marked, xml)
        if unfilled:
            raise RuntimeError(
                f"This release of XlsxWriter wrote {self.worksheet.name}!{min(unfilled)} in an unknown way."
            )
        return xml, slots


@getter
def _row(filling: Filling, sheet: str, row: int, fewest: int, texts: Sequence[tuple[str, float]], /) -> str:
    lines = max(count_lines(str(filling.calculation[key] or ""), width) for key, width in texts)
    if lines > fewest:
        filling.grown.setdefault(sheet, {})[row] = row_height(lines)
    # Without customHeight, so that Excel fits the row again when the text is typed over.
    return f'<row r="{row + 1}" ht="{row_height(max(lines, fewest)):g}">'


def _chart(xml: str, cells: Sequence[Cell]) -> Part:
    for element, spelled_out in _CHART_DEFAULTS.items():
        xml = xml.replace(element, spelled_out.format(element))
    before, after = _CHART_VALUES.split(xml)
    bars = _bars(xml[len(before) : -len(after)], after, [cell.key for cell in cells])
    return before + 2 * _MARK, [(None, bars)]


@getter
def _bars(filling: Filling, copy: str, after: str, keys: Sequence[str], /) -> str:
    """A chart keeps a copy of its values, which previews show."""
    numbers = [encode(filling.calculation[key] or 0) for key in keys]
    texts = map(digits, numbers)
    # Left to itself, the axis starts above zero when the bars are alike, and exaggerates their gaps.
    axes = after if min(numbers) < 0 else after.replace(_VALUE_AXIS, f'{_VALUE_AXIS}<c:min val="0"/>')
    return _CHART_POINT.sub(lambda _: next(texts), copy) + axes


class Drawing(TypedDict):
    """A form as plain data, which can be kept."""

    parts: dict[str, tuple[bytes, list[Slot]]]
    """Each as a format, which is filled in without being taken apart."""
    printed: Printed
    folding: str
    """By part, in JSON: the name of the sheet, and its `FormPage.folding`."""


def drawing_of(workbook: io.BytesIO, pages: Sequence[FormPage]) -> Drawing:
    """`pages` are all the worksheets of the workbook, in order."""
    with zipfile.ZipFile(workbook) as archive:
        parts: dict[str, Part] = {name: (archive.read(name).decode(), []) for name in archive.namelist()}
    printed, folding = {}, {}
    for number, page in enumerate(pages, 1):
        name = f"xl/worksheets/sheet{number}.xml"
        parts[name] = page.part(parts[name][0])
        printed[page.worksheet.name] = page.printed
        if page.folding:
            folding[name] = (page.worksheet.name, *page.folding)
    for number, cells in enumerate((cells for page in pages for cells in page.charts), 1):
        name = f"xl/charts/chart{number}.xml"
        parts[name] = _chart(parts[name][0], cells)
    formats = {
        name: (xml.replace("%", "%%").replace(_MARK, "%b").encode(), slots)
        for name, (xml, slots) in parts.items()
    }
    return Drawing(parts=formats, printed=printed, folding=json.dumps(folding))


def _filler(has_formula: bool | None, value: Value) -> tuple[bytes, bytes]:
    before, after = (str(value), "") if has_formula is None else around_formula(has_formula, value)
    return before.encode(), after.encode()


class Form:
    def __init__(self, drawing: Drawing, checks: CheckList) -> None:
        self.printed, self._parts = drawing["printed"], drawing["parts"]
        self._folding = json.loads(drawing["folding"])
        self._checks = checks

    def filled(self, calculation: Calculation) -> bytes:
        foldable = {sheet: tables for sheet, tables, _ in self._folding.values()}
        filling = Filling(self._checks, calculation, foldable)
        filler = cache(_filler)  # most values are 0, blank or ok

        def part(name: str) -> tuple[str, bytes]:
            xml, slots = self._parts[name]
            fillers = [filler(sort, GETTERS[get](filling, *given)) for sort, (get, given) in slots]
            return name, self._folded(name, xml % tuple(chain.from_iterable(fillers)), filling)

        return zipped(map(part, self._parts))

    def _folded(self, name: str, xml: bytes, filling: Filling) -> bytes:
        if name not in self._folding:
            return with_sheets_hidden(xml, filling.hidden.sheets) if name == _WORKBOOK else xml
        sheet, _, flow = self._folding[name]
        changed = filling.grown.get(sheet, {}) | dict.fromkeys(filling.hidden.rows.get(sheet, ()), 0)
        return with_heights(xml, changed, Flow(*flow)) if changed else xml
