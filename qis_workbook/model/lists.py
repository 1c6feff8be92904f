"""Functions of whole lists, each with its NumPy and its Excel form. A list is a column of one table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qis_workbook.errors import DefinitionError
from qis_workbook.model.bounds import Bounds
from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import Call, Constant, Expr, number
from qis_workbook.model.operations import (
    EMPTY_AS_ZERO,
    NTH,
    Array,
    Binding,
    Operation,
    Printer,
    halves,
    pairs_of,
)


def place_among(cell: Cell, cells: Sequence[Cell]) -> Expr:
    """The place of a cell in its list: 1 for the largest. Equal cells keep their order."""
    position = Constant(cells.index(cell) + 1)
    return Call(PLACE, (position, *map(number, cells)))


def in_place(place: int, places: Sequence[Cell], cells: Sequence[Cell]) -> Expr:
    """The text, or the calculated number, in the row that has this place. The last places may be blank."""
    return Call(PICK, (Constant(place), *places, *cells), cells[0].sort, may_be_blank=True)


def nth(position: Cell, cells: Sequence[Cell]) -> Expr:
    """The cell at a position, from 1, that a formula keeps within the list. A blank counts as 0."""
    chosen = Call(NTH, (position, *cells), may_be_blank=any(cell.may_be_blank for cell in cells))
    return Call(EMPTY_AS_ZERO, (chosen,)) if chosen.may_be_blank else chosen


def sum_of_quotients(numerators: Sequence[Cell], denominators: Sequence[Cell], shift: Cell) -> Expr:
    """Σ numerator / (denominator + shift)."""
    if any(cell.bounds.low <= 0 for cell in (*denominators, shift)):
        raise DefinitionError(f"{shift.key} and the other denominators must be known to be above zero.")
    return Call(SUM_OF_QUOTIENTS, (shift, *map(number, numerators), *denominators))


def each_given(cells: Sequence[Cell], beside: Sequence[Cell]) -> Expr:
    """True if each of the cells is given wherever the amount beside it is not zero."""
    return Call(EACH_GIVEN, (*cells, *map(number, beside)), "condition")


def _range(p: Printer, cells: Sequence[Expr]) -> str:
    if (text := p.range(cells)) is None:
        raise DefinitionError(f"{cells[0]!r} and the rest of its list must follow each other down a column.")
    return text


def _ranges(p: Printer, xs: Sequence[Expr]) -> tuple[str, str]:
    first, second = halves(xs)
    return _range(p, first), _range(p, second)


def _place_numpy(position: Array, *xs: Array) -> Any:
    own = np.select([position == n for n in range(1, len(xs) + 1)], xs)
    return sum((x > own) | ((x == own) & (n <= position)) for n, x in enumerate(xs, 1)) * 1.0


def _place_excel(p: Printer, position: Constant, *xs: Expr) -> str:
    # Less than, not equal to: a program may take two close numbers for equal, and one for the larger too.
    upto = xs[: int(position.value or 0)]
    later, own = xs[len(upto) :], p(upto[-1])
    not_smaller = f"{len(upto)}-SUMPRODUCT(({_range(p, upto)}<{own})*1)"
    return f"{not_smaller}+SUMPRODUCT(({_range(p, later)}>{own})*1)" if later else not_smaller


PLACE = Operation(_place_numpy, _place_excel, lambda _, *xs: Bounds(1, len(xs)), Binding.SUM)


def _pick_numpy(place: Array, *xs: Array) -> Any:
    places, values = zip(*pairs_of(xs), strict=True)
    return np.select([each == place for each in places], values, np.nan)


def _pick_excel(p: Printer, place: Expr, *xs: Expr) -> str:
    places, values = _ranges(p, xs)
    found = f"INDEX({values},MATCH({p(place)},{places},0))"
    shown = f"TRIM({found})" if xs[-1].sort == "text" else found
    return f'IF(COUNT({places})<{p(place)},"",{shown})'


PICK = Operation(_pick_numpy, _pick_excel)

SUM_OF_QUOTIENTS = Operation(
    lambda shift, *xs: sum(above / (below + shift) for above, below in pairs_of(xs)),
    lambda p, shift, *xs: "SUMPRODUCT({}/({}+{}))".format(*_ranges(p, xs), p(shift)),
)
EACH_GIVEN = Operation(
    lambda *xs: sum(np.isnan(cell) & (amount != 0) for cell, amount in pairs_of(xs)) == 0,
    lambda p, *xs: 'SUMPRODUCT(({}="")*({}<>0))=0'.format(*_ranges(p, xs)),
    binding=Binding.COMPARISON,
)
