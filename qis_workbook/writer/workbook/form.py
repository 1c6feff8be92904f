"""A workbook that is drawn once and filled in many times.

XlsxWriter draws everything that is the same in every return, and leaves a slot for each figure.
Filling the slots is ten times as fast as drawing again. It also stores all 17 digits of a number and the
empty result of a formula, which XlsxWriter does not.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.types import Value
from qis_workbook.writer.workbook.cell_xml import digits, escaped, formula_cell, value_cell
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.worksheet import Page, count_lines, row_height

Getter = Callable[[Calculation], Value]
Piece = str | Callable[[Calculation], str]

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
# Higher levels take three times as long, for a file that is a fifth smaller.
_COMPRESSION = 2


class FormPage(Page):
    """A worksheet with slots."""

    saves_paper = True

    def __init__(self, worksheet: Any, styles: Styles, widths: Sequence[float]) -> None:
        super().__init__(worksheet, styles, widths)
        self.charts: list[Sequence[Cell]] = []
        self._slots: dict[str, tuple[str | None, Getter]] = {}
        self._texts: dict[int, list[tuple[Getter, float]]] = {}

    def slot(self, row: int, column: int, getter: Getter, style: Any, formula: str | None = None) -> None:
        """A cell whose value, or whose formula's stored result, depends on the return."""
        self._slots[address_of(row, column)] = (formula and f"<f>{escaped(formula)}</f>", getter)
        self.printed[row, column] = None
        self.worksheet.write_blank(row, column, None, style)

    def grow_with(self, row: int, getter: Getter, width: float) -> None:
        """Let a row grow with the text in one of its slots."""
        self._texts.setdefault(row, []).append((getter, width))

    def pieces(self, xml: str) -> Iterator[Piece]:
        done = 0
        unfilled = dict(self._slots)
        for match in _CELL_OR_ROW.finditer(xml):
            if slot := unfilled.pop(match["address"], None):
                piece: Piece = partial(_fill_cell, match["opening"], *slot)
            elif match["row"] and int(match["row"]) - 1 in self._texts:
                piece = partial(self._fill_row, int(match["row"]) - 1)
            else:
                continue
            yield from (xml[done : match.start()], piece)
            done = match.end()
        if unfilled:
            raise RuntimeError(
                f"This release of XlsxWriter wrote {self.worksheet.name}!{min(unfilled)} in an unknown way."
            )
        yield xml[done:]

    def _fill_row(self, row: int, calculation: Calculation) -> str:
        lines = max(count_lines(str(getter(calculation) or ""), width) for getter, width in self._texts[row])
        # Without customHeight, so that Excel fits the row again when the text is typed over.
        return f'<row r="{row + 1}" ht="{row_height(max(lines, self.lines_in(row))):g}">'


def _fill_cell(opening: str, formula: str | None, getter: Getter, calculation: Calculation) -> str:
    value = getter(calculation)
    return value_cell(opening, value) if formula is None else formula_cell(opening, formula, value)


def _chart(xml: str, cells: Sequence[Cell]) -> Piece:
    """A chart keeps a copy of its values, which previews show."""

    for element, spelled_out in _CHART_DEFAULTS.items():
        xml = xml.replace(element, spelled_out.format(element))
    before, after = _CHART_VALUES.split(xml)
    copy = xml[len(before) : -len(after)]

    def fill(calculation: Calculation) -> str:
        numbers = [encode(calculation[cell.key] or 0) for cell in cells]
        texts = map(digits, numbers)
        # Left to itself, the axis starts above zero when the bars are alike, and exaggerates their gaps.
        axes = after if min(numbers) < 0 else after.replace(_VALUE_AXIS, f'{_VALUE_AXIS}<c:min val="0"/>')
        return before + _CHART_POINT.sub(lambda _: next(texts), copy) + axes

    return fill


class Form:
    def __init__(self, drawn: io.BytesIO, pages: Sequence[FormPage]) -> None:
        """`pages` are all the worksheets of the workbook `drawn`, in order."""
        self.printed = {page.worksheet.name: page.printed for page in pages}
        """What each sheet holds at each position that is not empty. `None` stands for a slot."""
        with zipfile.ZipFile(drawn) as archive:
            texts = {name: archive.read(name).decode() for name in archive.namelist()}
        self._parts: dict[str, list[Piece]] = {name: [text] for name, text in texts.items()}
        for number, page in enumerate(pages, 1):
            name = f"xl/worksheets/sheet{number}.xml"
            self._parts[name] = list(page.pieces(texts[name]))
        for number, cells in enumerate((cells for page in pages for cells in page.charts), 1):
            name = f"xl/charts/chart{number}.xml"
            self._parts[name] = [_chart(texts[name], cells)]

    def filled(self, calculation: Calculation) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, pieces in self._parts.items():
                xml = "".join([piece if isinstance(piece, str) else piece(calculation) for piece in pieces])
                # A ZipInfo has a fixed date, so that the same return always gives the same bytes.
                archive.writestr(zipfile.ZipInfo(name), xml, zipfile.ZIP_DEFLATED, _COMPRESSION)
        return content.getvalue()
