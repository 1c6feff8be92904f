"""The cells of one `.xlsx` worksheet, in a single pass: value, error and formula together."""

from datetime import date
from math import isfinite
from typing import NamedTuple

from qis_workbook.model.addresses import COLUMNS, ROWS, position_of
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.sparing import pattern
from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Archive, Attributes, local_name
from qis_workbook.reader.formats.copied_formulas import SharedFormulas
from qis_workbook.reader.formats.grid import Contents, ErrorValue, Position, Raw
from qis_workbook.reader.formats.number_formats import NumberFormat
from qis_workbook.reader.formats.xlsx_plain import PlainSheet, plain_first_row, plain_sheet, spelled_out

_ESCAPE = pattern(r"_x([0-9A-Fa-f]{4})_")
_BOOLEANS = {"0": False, "1": True, "false": False, "true": True}
_LONGEST_TEXT = 7 * 32_767  # with every character escaped
_CELL_DEPTH = 4  # worksheet, sheetData, row, c


class Lookups(NamedTuple):
    """What the cells of every tab refer to."""

    strings: dict[int, str]
    formats: dict[str, NumberFormat]
    """By style, where the format says anything about the value."""
    date1904: bool


def unescaped(text: str) -> str:
    """Excel writes what XML cannot hold, such as a carriage return, as `_x000D_`."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")  # joins surrogate pairs


class _Cells:
    """Gathers the cells of a sheet, whichever way they are found."""

    def __init__(self, lookups: Lookups, allowance: limits.Allowance) -> None:
        self.contents = Contents()
        self.formulas: dict[Position, str] = {}
        self.shared = SharedFormulas(self.formulas, allowance)
        self.lookups, self.allowance = lookups, allowance

    def add(
        self, position: Position, style: str, kind: str | None, stored: str | None, has_formula: bool
    ) -> bool:
        """Whether the cell is filled, and so counts against the limit."""
        contents, lookups = self.contents, self.lookups
        if stored:
            if kind == "s":
                value: Raw = lookups.strings[int(stored)]
                if not value and not has_formula:
                    contents.empty_texts.add(position)
                    return True
            elif kind is None and isfinite(number := float(stored)):
                value = number
            else:
                value = _value(stored, kind)
            if style in lookups.formats:
                value = lookups.formats[style].applied(value, position, contents, lookups.date1904)
            if position in contents.values:
                raise ValueError("a cell is written twice")
            contents.values[position] = value
        elif stored is not None and kind in ("str", "inlineStr"):
            if has_formula:
                contents.values[position] = ""
            else:
                contents.empty_texts.add(position)
        else:
            return has_formula
        return True

    def merge(self, reference: str) -> None:
        self.allowance.spend_cells(1)
        self.contents.merged += merged_range(reference)


@collector_paused()
def read_sheet(archive: Archive, part: str, lookups: Lookups) -> Contents:
    cells = _Cells(lookups, archive.allowance)
    archive.check_cells(part, b"</v>")
    unspent = archive.allowance.bytes
    if plain := plain_sheet(archive, part):
        _take(plain, cells)
    else:
        archive.allowance.bytes = unspent  # a part counts once
        _parse(archive, part, cells)
    cells.contents.formulas = cells.shared.completed()
    return cells.contents


def read_first_row(archive: Archive, part: str, lookups: Lookups, width: int) -> Contents | None:
    if (plain := plain_first_row(archive, part, width)) is None:
        return None
    _take(plain, cells := _Cells(lookups, archive.allowance))
    return cells.contents


def _take(sheet: PlainSheet, cells: _Cells) -> None:
    formulas, values, filled = cells.formulas, cells.contents.values, len(sheet.cells)
    strings, formats = cells.lookups.strings, cells.lookups.formats
    for address, style, kind, has_formula, shared, formula, value, inline, _ in sheet.cells:
        position = position_of(address)
        if formula:
            formulas[position] = unescaped(spelled_out(formula) if "&" in formula else formula)
        if shared:
            cells.shared.add(shared, position)
        stored = value or inline
        if "&" in stored:
            stored = spelled_out(stored)
        # Nearly every cell is a label or a number that needs nothing of what `add` does.
        is_usual = stored and (style or "0") not in formats and position not in values
        if is_usual and kind == "s" and (text := strings[int(stored)]):
            values[position] = text
        elif is_usual and kind in ("", "n") and isfinite(number := float(stored)):
            values[position] = number
        elif not cells.add(position, style or "0", kind or None, stored, has_formula == "f"):
            filled -= 1
    cells.allowance.spend_cells(filled)
    for reference in sheet.merged:
        cells.merge(reference)


def _parse(archive: Archive, part: str, cells: _Cells) -> None:
    # The two handlers are called for every tag. So they are closures and not methods, the commonest tags
    # come first, and text is gathered without a call into Python.
    formulas, shared, max_depth = cells.formulas, cells.shared, limits.MAX_NESTING
    pieces: list[str] = []
    cell: Attributes = {}
    formula_attributes: Attributes = {}
    position: Position = (-1, -1)
    stored: str | None = None
    depth = 0
    has_formula = phonetic = has_sheet_data = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal depth, cell, position, stored, has_formula, formula_attributes, phonetic, has_sheet_data
        depth += 1
        if depth > max_depth:
            raise archive.nested_too_deeply()
        if ":" in tag:
            tag = local_name(tag)
        if tag == "c":
            cell, stored, has_formula = attributes, None, False
            position = position_of(cell["r"]) if "r" in cell else _next_to(*position)
        elif tag == "v" or tag == "t":
            pieces.clear()
        elif tag == "f":
            pieces.clear()
            formula_attributes = attributes
        elif tag == "row":
            position = (int(attributes["r"]) - 1 if "r" in attributes else position[0] + 1, -1)
        elif tag == "is":
            cell["t"], stored = "inlineStr", ""
        elif tag == "rPh":
            phonetic = True
        elif tag == "sheetData":
            has_sheet_data = True
        elif tag == "mergeCell":
            cells.merge(attributes.get("ref", ""))

    def end(tag: str) -> None:
        nonlocal depth, stored, has_formula, phonetic
        depth -= 1
        if ":" in tag:
            tag = local_name(tag)
        if tag == "c":
            if cells.add(position, cell.get("s", "0"), cell.get("t"), stored, has_formula):
                cells.allowance.spend_cells(1)
        elif tag == "v":
            stored = "".join(pieces)
        elif tag == "f":
            if depth != _CELL_DEPTH:  # extensions keep formulas of their own, outside any cell
                return
            has_formula = True
            if pieces:
                formulas[position] = unescaped("".join(pieces))
            if formula_attributes.get("t") == "shared":
                shared.add(formula_attributes["si"], position)
            elif formula_attributes.get("t") == "dataTable":
                formulas[position] = "TABLE()"
        elif tag == "t":
            if not phonetic:
                stored = (stored or "") + "".join(pieces)
                if len(stored) > _LONGEST_TEXT:
                    raise limits.past_limit(archive.name, "has a text that is longer than a cell can hold")
        elif tag == "rPh":
            phonetic = False

    archive.parse(part, start, end, pieces.append)
    if not has_sheet_data:
        raise ValueError("not a worksheet")


def _next_to(row: int, column: int) -> Position:
    """The place of a cell that gives none."""
    if not (0 <= row < ROWS and column + 1 < COLUMNS):
        raise ValueError("a cell outside the sheet")
    return row, column + 1


def _value(stored: str, kind: str | None) -> Raw:
    match kind:
        case "n" | None:
            number = float(stored)
            return number if isfinite(number) else ErrorValue("#NUM!")
        case "str" | "inlineStr":
            return unescaped(stored)
        case "b":
            return _BOOLEANS[stored.strip()]
        case "e":
            return ErrorValue(stored.strip())
        case "d":
            day = stored.strip().partition("T")[0]
            return date.fromisoformat(day) if "-" in day else stored  # a time alone stays text
        case unknown:
            raise ValueError(f"a cell of type {unknown!r}")


def merged_range(reference: str) -> list[tuple[Position, Position]]:
    """The range, unless it is broken."""
    first, _, last = reference.partition(":")
    try:
        return [(position_of(first), position_of(last))]
    except ValueError:
        return []
