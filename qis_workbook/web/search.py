"""Finds the cells that a person may mean, and says where each stands."""

import re
from functools import cache, lru_cache
from itertools import pairwise

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell, Kind, sources_of
from qis_workbook.model.definition import Definition
from qis_workbook.model.tables import Heading, Table

_FILLERS = frozenset(("a", "and", "for", "in", "of", "on", "the", "to"))
_PLURAL = re.compile(r"(?<=\w\w)(?:ies|y|e?s|e)$")


def found(calculation: Calculation, query: str) -> list[Cell]:
    """By key or code, which for a calculated figure brings the cells behind it; or by words."""
    definition = calculation.definition
    if (named := definition.find(query)) is not None:
        behind = (cell for cell in sources_of(*named.operands) if cell.kind is not Kind.DERIVED)
        return [named, *sorted(behind, key=lambda cell: _usefulness(calculation, cell))]
    if not (wanted := _stems(query)):
        return []
    *whole, last = words = wanted.split()
    # The last word may be unfinished, but 1 is not the start of 10.
    needles = [*(f" {word} " for word in whole), f" {last}{' ' * last.isdigit()}"]
    phrases = [f" {first} {second}" for first, second in pairwise(words)]
    distance = {}
    for cell, (label, title, key, rest) in _index(definition).items():
        name = definition.row_names.get(cell.row)
        if name is not None and name.key in calculation.inputs:
            label += _stems(str(calculation.inputs[name.key]))
        if _has_all(text := label + title + key + rest, needles):
            in_order = sum(phrase in text for phrase in phrases)
            own = sum(needle in label + title for needle in needles) + (wanted.rstrip() in label)
            # The title of a table of factors repeats the words of the inputs that they apply to.
            is_factor = cell.kind is Kind.PARAMETER and not _has_all(label + key, needles)
            distance[cell] = cell.kind is Kind.DERIVED, is_factor, -3 * in_order - own
    return sorted(distance, key=lambda cell: (*distance[cell], *_usefulness(calculation, cell)))


def whereabouts(cell: Cell) -> list[str]:
    """The sheet, the table and the rows above a cell, which tell it from others of its label."""
    return [cell.sheet_name, cell.table.title, *_parents(cell.table)[cell.row]]


def _has_all(words: str, needles: list[str]) -> bool:
    return all(needle in words for needle in needles)


def _usefulness(calculation: Calculation, cell: Cell) -> tuple[bool, bool, int]:
    return cell.kind is Kind.PARAMETER, not calculation[cell.key], cell.index


@cache
def _parents(table: Table) -> dict[Heading, list[str]]:
    """For each row, the labels of those that it is indented under."""
    parents, above = {}, list[Heading]()
    for row in table.rows.values():
        above = [each for each in above if each.indent < row.indent]
        parents[row] = [each.label for each in above]
        above.append(row)
    return parents


@cache
def _index(definition: Definition) -> dict[Cell, tuple[str, str, str, str]]:
    """The words of each cell's own rows and column, of its table's title, of its key, and its others."""
    return {
        cell: (
            "".join(map(_stems, (*_parents(cell.table)[cell.row], cell.row.label, cell.column.label))),
            _stems(cell.table.title),
            _stems(cell.key),
            "".join(map(_stems, (cell.sheet_name, cell.table.sheet.title, *cell.codes))),
        )
        for cell in definition.cells.values()
    }


def _stems(text: str) -> str:
    """Each between spaces, and the same for `equity` and `Equities`."""
    words = [_stem(word) for word in re.findall(r"[^\W_]+", text.casefold()) if word not in _FILLERS]
    return f" {' '.join(words)} " if words else ""


@lru_cache(10_000)
def _stem(word: str) -> str:
    return _PLURAL.sub("", word)
