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
from functools import cached_property
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.engine.kept import Items
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Printed
from qis_workbook.model.types import Value
from qis_workbook.reader.formats.archive import zipped
from qis_workbook.writer.workbook.cell_xml import digits, formula_element, rest_of_cell
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.filling import GETTERS, Filling, Getter, getter
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.worksheet import Page, count_lines, row_height

Part = tuple[str, list[Getter]]
"""XML in which each slot stands between two `_MARK`s, and the getter of each.

A slot holds the formula of the cell whose tag is open before it, or nothing for a plain value, or `_ANY_XML`.
"""

_MARK = "\0"
_ANY_XML = "*"
_GETTERS, _PRINTED = "getters", "printed"

_CELL_OR_ROW = re.compile(r'(?P<opening><c r="(?P<address>\w+)" s="\d+")/>|<row r="(?P<row>\d+)"[^>/]*>')
_CHART_VALUES = re.compile(r"<c:val>.*?</c:val>")
_CHART_POINT = re.compile(r"(?<=<c:v>)[^<]*")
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

    saves_paper = True

    def __init__(self, worksheet: Any, styles: Styles, widths: Sequence[float]) -> None:
        super().__init__(worksheet, styles, widths)
        self.charts: list[Sequence[Cell]] = []
        self._cells: dict[str, Part] = {}
        self._texts: dict[int, list[tuple[str, float]]] = {}

    def slot(self, row: int, column: int, getter: Getter, style: Any, formula: str | None = None) -> None:
        """A cell whose value, or whose formula's stored result, depends on the return."""
        self._put(row, column, style, (f"{_MARK}{formula_element(formula)}{_MARK}", [getter]))

    def formula(self, row: int, column: int, result: Value, style: Any, formula: str) -> None:
        """A formula whose stored result is the same in every return."""
        self._put(row, column, style, (rest_of_cell(formula_element(formula), result), []))

    def _put(self, row: int, column: int, style: Any, rest: Part) -> None:
        self._cells[address_of(row, column)] = rest
        self.printed[row, column] = None
        self.worksheet.write_blank(row, column, None, style)

    def grow_with(self, row: int, cell: Cell, width: float) -> None:
        """Let a row grow with the text of one of its cells."""
        self._texts.setdefault(row, []).append((cell.key, width))

    def part(self, xml: str) -> Part:
        unfilled, getters = dict(self._cells), []

        def marked(match: re.Match[str]) -> str:
            if rest := unfilled.pop(match["address"], None):
                getters.extend(rest[1])
                return match["opening"] + rest[0]
            if match["row"] and (row := int(match["row"]) - 1) in self._texts:
                getters.append(_row(row, self.lines_in(row), self._texts[row]))
                return f"{_MARK}{_ANY_XML}{_MARK}"
            return match[0]

        xml = _CELL_OR_ROW.sub(marked, xml)
        if unfilled:
            raise RuntimeError(
                f"This release of XlsxWriter wrote {self.worksheet.name}!{min(unfilled)} in an unknown way."
            )
        return xml, getters


@getter
def _row(filling: Filling, row: int, fewest: int, texts: Sequence[tuple[str, float]], /) -> str:
    lines = max(count_lines(str(filling.calculation[key] or ""), width) for key, width in texts)
    # Without customHeight, so that Excel fits the row again when the text is typed over.
    return f'<row r="{row + 1}" ht="{row_height(max(lines, fewest)):g}">'


def _chart(xml: str, cells: Sequence[Cell]) -> Part:
    for element, spelled_out in _CHART_DEFAULTS.items():
        xml = xml.replace(element, spelled_out.format(element))
    before, after = _CHART_VALUES.split(xml)
    bars = _bars(xml[len(before) : -len(after)], after, [cell.key for cell in cells])
    return f"{before}{_MARK}{_ANY_XML}{_MARK}", [bars]


@getter
def _bars(filling: Filling, copy: str, after: str, keys: Sequence[str], /) -> str:
    """A chart keeps a copy of its values, which previews show."""
    numbers = [encode(filling.calculation[key] or 0) for key in keys]
    texts = map(digits, numbers)
    # Left to itself, the axis starts above zero when the bars are alike, and exaggerates their gaps.
    axes = after if min(numbers) < 0 else after.replace(_VALUE_AXIS, f'{_VALUE_AXIS}<c:min val="0"/>')
    return _CHART_POINT.sub(lambda _: next(texts), copy) + axes


def drawing_of(workbook: io.BytesIO, pages: Sequence[FormPage]) -> Items:
    """A form as it can be kept. `pages` are all the worksheets of the workbook, in order."""
    with zipfile.ZipFile(workbook) as archive:
        parts: dict[str, Part] = {name: (archive.read(name).decode(), []) for name in archive.namelist()}
    printed = {}
    for number, page in enumerate(pages, 1):
        name = f"xl/worksheets/sheet{number}.xml"
        parts[name] = page.part(parts[name][0])
        printed[page.worksheet.name] = [*zip(*page.printed, strict=True), list(page.printed.values())]
    for number, cells in enumerate((cells for page in pages for cells in page.charts), 1):
        name = f"xl/charts/chart{number}.xml"
        parts[name] = _chart(parts[name][0], cells)
    getters = {name: getters for name, (_, getters) in parts.items()}
    texts = {name: xml for name, (xml, _) in parts.items()}
    texts |= {_GETTERS: json.dumps(getters), _PRINTED: json.dumps(printed)}
    return {name: text.encode() for name, text in texts.items()}


class _Template:
    """A part, ready to be filled. What is fixed, which is nearly all, stays in bytes."""

    def __init__(self, xml: bytes, getters: list[Getter]) -> None:
        self._pieces = xml.split(_MARK.encode())
        self._slots = list(zip(map(bytes.decode, self._pieces[1::2]), getters, strict=True))

    def filled(self, filling: Filling) -> bytes:
        pieces = self._pieces.copy()
        pieces[1::2] = [
            (str(value) if slot == _ANY_XML else rest_of_cell(slot, value)).encode()
            for slot, (name, arguments) in self._slots
            for value in [GETTERS[name](filling, *arguments)]
        ]
        return b"".join(pieces)


class Form:
    def __init__(self, drawing: Items, checks: CheckList) -> None:
        getters: dict[str, list[Getter]] = json.loads(drawing[_GETTERS])
        self._parts = {name: _Template(drawing[name], each) for name, each in getters.items()}
        self._printed = drawing[_PRINTED]
        self._checks = checks

    @cached_property
    def printed(self) -> Printed:
        """What each sheet holds at each position that is not empty. `None` stands for a slot."""
        return {
            sheet: dict(zip(zip(rows, columns, strict=True), contents, strict=True))
            for sheet, (rows, columns, contents) in json.loads(self._printed).items()
        }

    def filled(self, calculation: Calculation) -> bytes:
        filling = Filling(self._checks, calculation)
        return zipped((name, part.filled(filling)) for name, part in self._parts.items())
