"""A reported figure stands for its value, give or take half of its last digit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from qis_workbook.engine.encoding import encode
from qis_workbook.findings import Place
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import BLANK, Call, unguarded
from qis_workbook.model.types import Value
from qis_workbook.reader.tables.reported import Reported

_THOUSAND = 1000
# A ratio of 0.1 beside one of 0.0832 has lost its zeros, and was not rounded to a tenth.
_RATIO_DECIMALS = 2


@dataclass(frozen=True, eq=False)
class Figure:
    code: str
    cell: Cell
    place: Place
    value: float
    """NaN is blank."""
    rounding: float

    def from_per_cent(self) -> "Figure":
        """As a ratio is published: 195 for 195%."""
        return replace(self, value=self.value / 100, rounding=0.005 / 10.0 ** _decimals(self.value))


def figures_of(reported: Sequence[Reported]) -> list[Figure]:
    amounts = _numbers(each.value for each in reported if each.cell.type.name == "money")
    ratios = _numbers(each.value for each in reported if each.cell.type.name in ("ratio", "number"))
    finest_amount, finest_ratio = (max(map(_decimals, values), default=0) for values in (amounts, ratios))
    in_thousands = (
        not any(a % _THOUSAND for a in amounts) and max(map(abs, amounts), default=0) > _THOUSAND**2
    )

    def rounding(cell: Cell, value: Value, declared: float | None) -> float:
        if not isinstance(value, float):
            return 0.0
        if declared is not None:
            return 0.5 * math.pow(10, -declared)
        if cell.type.name != "money":
            return 0.5 / 10.0 ** max(_decimals(value), min(finest_ratio, _RATIO_DECIMALS))
        return _THOUSAND / 2 if in_thousands else 0.5 / 10.0 ** (_decimals(value) if value else finest_amount)

    def number(cell: Cell, value: Value) -> float:
        return 0.0 if value is None and not cell.may_be_blank else encode(value)

    return [
        Figure(r.code, r.cell, r.place, number(r.cell, r.value), rounding(r.cell, r.value, r.decimals))
        for r in reported
    ]


def known_cells(definition: Definition, figures: Iterable[Figure]) -> dict[Cell, Figure]:
    """The figure of each cell. A copy also stands for its original, where that is not reported."""
    known: dict[Cell, Figure] = {}
    for figure in figures:
        known.setdefault(figure.cell, figure)
    for cell in reversed(definition.derived):
        if cell in known and (original := original_of(cell)) is not None and original.setting is None:
            known.setdefault(original, known[cell])
    return known


def original_of(cell: Cell) -> Cell | None:
    source = None if cell.formula is None else unguarded(cell.formula)
    if isinstance(source, Call) and source.operation is op.IF and source.operands[1] is BLANK:
        source = unguarded(source.operands[2])  # a copy that is not always shown
    return source if isinstance(source, Cell) else None


def _numbers(values: Iterable[Value]) -> list[float]:
    return [value for value in values if isinstance(value, float)]


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(repr(number)).normalize().as_tuple().exponent))
