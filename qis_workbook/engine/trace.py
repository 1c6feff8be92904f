"""The tree behind a figure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import in_words
from qis_workbook.model.cells import Cell, Kind, Location
from qis_workbook.model.expressions import unguarded
from qis_workbook.model.types import Value


@dataclass(frozen=True, repr=False)
class Trace:
    """A figure and what it is made of. Print it to see the tree."""

    key: str
    label: str
    kind: str
    value: Value
    shown: str
    sheet: str
    address: str
    reference: str | None
    status: str | None
    source: str | None
    formula: str | None
    operands: tuple[Trace, ...]

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name != "shown"}
        return fields | {"operands": [operand.to_dict() for operand in self.operands]}

    def __repr__(self) -> str:
        return "\n".join(self._lines("", ""))

    def _lines(self, branch: str, stem: str) -> Iterator[str]:
        status = self.status and (f"formula {self.status}" if self.kind == Kind.DERIVED else self.status)
        kind = None if self.kind == Kind.DERIVED else self.kind
        facts = "; ".join(filter(None, (f"{self.sheet}!{self.address}", self.reference, kind, status)))
        yield f"{branch}{self.key} = {self.shown}"
        margin = stem + ("│  " if self.operands else "   ")
        yield f"{margin}{self.label} ({facts})"
        if self.formula:
            yield f"{margin}= {self.formula}"
        if self.source and not branch:
            yield f"{margin}Source: {self.source}"
        for operand in self.operands:
            is_last = operand is self.operands[-1]
            yield from operand._lines(
                stem + ("└─ " if is_last else "├─ "), stem + ("   " if is_last else "│  ")
            )


def trace(calculation: Calculation, root: Cell, depth: int, place_of: Callable[[Cell], Location]) -> Trace:
    """The tree to a depth. A cell that feeds several others is opened once, where it is nearest the root."""
    opened_under: dict[Cell, Cell | None] = {root: None}
    level = [root]
    for _ in range(depth - 1):
        found = {
            operand: cell
            for cell in reversed(level)
            for operand in _operands(cell)
            if operand not in opened_under
        }
        opened_under |= found
        level = list(found)
        if not level:
            break

    def node(cell: Cell, parent: Cell | None) -> Trace:
        is_open = depth > 0 and cell in opened_under and opened_under[cell] is parent
        setting, status = calculation.calibration.setting(cell), calculation.calibration.status(cell)
        formula = _worked_out_in(cell).formula
        value, (sheet, address) = calculation[cell.key], place_of(cell)
        return Trace(
            key=cell.key,
            label=cell.label,
            kind=cell.kind.value,
            value=value,
            shown=repr(value) if isinstance(value, str) else cell.type.show(value),
            sheet=sheet,
            address=address,
            reference=cell.reference,
            status=status.value if status else None,
            source=setting.source if setting else None,
            formula=None if formula is None else in_words(formula, cell),
            operands=tuple(node(operand, cell) for operand in _operands(cell)) if is_open else (),
        )

    return node(root, None)


def _operands(cell: Cell) -> list[Cell]:
    return list(dict.fromkeys(map(_original, _worked_out_in(cell).operands)))


def _copied(cell: Cell) -> Cell | None:
    """The cell that this one only repeats. Showing such a step would add a level and no insight."""
    copied = None if cell.formula is None else unguarded(cell.formula)
    return copied if isinstance(copied, Cell) else None


def _original(cell: Cell) -> Cell:
    """The first cell that is a result in its own right, or no copy."""
    while not cell.is_result and (copied := _copied(cell)) is not None:
        cell = copied
    return cell


def _worked_out_in(cell: Cell) -> Cell:
    """For a result that repeats the last line of its own sheet's workings, that line."""
    while (
        (copied := _copied(cell)) is not None
        and copied.formula is not None
        and copied.table.sheet is cell.table.sheet
    ):
        cell = copied
    return cell
