"""Finds the inputs and parameters that a person may mean."""

from itertools import groupby

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell, Kind, sources_of


def changeable(calculation: Calculation, query: str) -> list[Cell]:
    """By key or code, or by words of the label. A calculated figure stands for the cells behind it."""
    definition, words = calculation.definition, query.casefold().split()
    named = definition.find(query)
    if named is not None:
        found = sources_of(named)
    elif words:
        found = {cell for cell in definition.cells.values() if _has_all(words, cell)}
    else:
        return _largest_amounts(calculation)
    return sorted(
        (cell for cell in found if cell.kind is not Kind.DERIVED),
        key=lambda cell: (not calculation[cell.key], cell.kind is Kind.PARAMETER, cell.index),
    )


def _has_all(words: list[str], cell: Cell) -> bool:
    text = " ".join((cell.key, cell.label, *cell.codes)).casefold()
    return all(word in text for word in words)


def _largest_amounts(calculation: Calculation) -> list[Cell]:
    """Somewhere to start: the largest on each sheet that a headline figure rests on."""
    definition = calculation.definition
    used = set().union(*definition.headline_sources.values())
    amounts = [c for c in definition.inputs if c in used and c.type.name == "money" and calculation[c.key]]
    sheets = groupby(amounts, key=lambda cell: cell.sheet_name)
    return [max(cells, key=lambda cell: abs(calculation.number(cell))) for _, cells in sheets]
