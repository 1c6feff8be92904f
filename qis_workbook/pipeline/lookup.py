"""Finds the figure that a person means: by its key, its place in the workbook, or its label."""

import re
from collections.abc import Iterator

from qis_workbook.errors import UnknownKeyError
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.filing import Filing

_REFERENCE = re.compile(r"=?'?(?P<sheet>.+?)'?!\$?(?P<column>[A-Za-z]+)\$?(?P<row>\d+)")
_KEY = re.compile(r"\S+[._]\S+")
_MOST_LISTED = 12


def cell_meant(filing: Filing, text: str) -> Cell:
    definition, text = filing.calculation.definition, text.strip()
    if reference := _REFERENCE.fullmatch(text):
        return _at(filing, reference["sheet"], reference["column"].upper() + reference["row"])
    if (cell := definition.find(text)) is not None:
        return cell
    cells = next(filter(None, _labelled(definition, text)), [])
    if not cells:
        raise UnknownKeyError(definition.explain_unknown(text))
    if len(cells) > 1:
        cells.sort(key=lambda cell: (cell.kind is Kind.PARAMETER, not cell.is_result))
        lines = [f"  {cell.key}  {cell.label}" for cell in cells[:_MOST_LISTED]]
        more = [f"  and {len(cells) - _MOST_LISTED:,} more"] * (len(cells) > _MOST_LISTED)
        raise UnknownKeyError("\n".join([f"{text!r} fits several figures. Give one's key:", *lines, *more]))
    return cells[0]


def _at(filing: Filing, tab: str, address: str) -> Cell:
    definition = filing.calculation.definition
    for cell in definition.cells.values():
        sheet, place = filing.location(cell)
        # A tab's number, such as II.4, is enough.
        if place == address and tab.casefold() in (sheet.casefold(), sheet.casefold().split()[0]):
            return cell
    raise UnknownKeyError(
        f"There is no figure at {tab}!{address}. `qis cells {definition.name}` lists the addresses."
    )


def _labelled(definition: Definition, text: str) -> Iterator[list[Cell]]:
    """The closest kind of match first: a headline's label, a whole label, and then some of its words."""
    if not (wanted := _words(text)):
        return
    cells = definition.cells.values()
    yield [headline.cell for headline in definition.headlines if _words(headline.label) == wanted]
    yield _originals([cell for cell in cells if wanted in (_words(cell.label), _words(cell.short_label))])
    if not _KEY.fullmatch(text):  # a mistyped key must not find another figure
        yield [line.cell for line in definition.headlines if set(wanted) <= set(_words(line.label))]
        yield _originals([cell for cell in cells if _words(cell.short_label)[: len(wanted)] == wanted])
        yield _originals([cell for cell in cells if set(wanted) <= set(_words(cell.label))])


def _originals(cells: list[Cell]) -> list[Cell]:
    """Without those that only repeat another of them."""
    found = set(cells)
    return [cell for cell in cells if not (isinstance(cell.formula, Cell) and cell.formula in found)]


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())
