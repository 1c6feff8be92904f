"""The tree behind a figure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import in_words
from qis_workbook.engine.reduction import Step, as_written, reduced
from qis_workbook.model.cells import Cell, Kind, Location, Status, cells_in, sources_of
from qis_workbook.model.types import Value

_MATRIX = "matrix"
_LEAST_SURE_FIRST = (Status.ASSUMED, Status.RECALLED, Status.SUPPLIED, Status.CORROBORATED, Status.DOCUMENTED)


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
    """In words. The conditions that chose its branches follow, a line each."""
    operands: tuple[Trace, ...]
    """The cells that the formula names."""
    matrices: tuple[Trace, ...] = ()
    """The matrices that it names. Each has the key that its entries' keys start with, and no value."""

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name != "shown"}
        return fields | {name: [part.to_dict() for part in fields[name]] for name in ("operands", "matrices")}

    @property
    def parts(self) -> tuple[Trace, ...]:
        return self.operands + self.matrices

    def __repr__(self) -> str:
        return "\n".join(self._lines("", ""))

    def _lines(self, branch: str, stem: str) -> Iterator[str]:
        status = self.status and (f"formula {self.status}" if self.kind == Kind.DERIVED else self.status)
        kind = None if self.kind in (Kind.DERIVED, _MATRIX) else self.kind
        facts = "; ".join(filter(None, (f"{self.sheet}!{self.address}", self.reference, kind, status)))
        yield f"{branch}{self.key} = {self.shown}"
        margin = stem + ("│  " if self.parts else "   ")
        yield f"{margin}{self.label} ({facts})"
        if self.formula:
            yield f"{margin}= " + self.formula.replace("\n", f"\n{margin}  ")
        if self.source and not branch:
            yield f"{margin}Source: {self.source}"
        for part in self.parts:
            is_last = part is self.parts[-1]
            yield from part._lines(stem + ("└─ " if is_last else "├─ "), stem + ("   " if is_last else "│  "))


def trace(
    calculation: Calculation,
    root: Cell,
    depth: int,
    place_of: Callable[[Cell], Location],
    whole: bool = False,
) -> Trace:
    """The tree to a depth. A cell that feeds several others is opened once, where it is nearest the root.

    It has what counts in this return; if `whole`, each formula as the workbook has it, with all its cells.
    """
    steps = _Steps(calculation, whole)
    opened_under: dict[Cell, Cell | None] = {root: None}
    level = [root]
    for _ in range(depth - 1):
        found = {
            operand: cell
            for cell in reversed(level)
            for operand in steps.operands(cell)
            if operand not in opened_under
        }
        opened_under |= found
        level = list(found)
        if not level:
            break

    def node(cell: Cell, parent: Cell | None) -> Trace:
        is_open = depth > 0 and cell in opened_under and opened_under[cell] is parent
        operands, matrices = (steps.operands(cell), steps.behind(cell).matrices) if is_open else ((), ())
        setting, status = calculation.calibration.setting(cell), calculation.calibration.status(cell)
        value, (sheet, address) = calculation[cell.key], place_of(cell)
        return Trace(
            key=cell.key,
            label=f"{cell.table.title}: {calculation.label(cell)}",
            kind=cell.kind.value,
            value=value,
            shown=repr(value) if isinstance(value, str) else cell.type.show(value),
            sheet=sheet,
            address=address,
            reference=cell.reference,
            status=status.value if status else None,
            source=setting.source if setting else None,
            formula=steps.in_words(cell),
            operands=tuple(node(operand, cell) for operand in operands),
            matrices=tuple(_matrix(calculation, entries, place_of) for entries in matrices),
        )

    return node(root, None)


def _matrix(calculation: Calculation, entries: list[Cell], place_of: Callable[[Cell], Location]) -> Trace:
    """A matrix as one line, which is as sure as the least sure of the entries that count."""
    table = entries[0].table
    cells = list(table)
    (sheet, first), (_, last) = place_of(cells[0]), place_of(cells[-1])
    statuses = set(map(calculation.calibration.status, sources_of(*entries)))
    status = next((status.value for status in _LEAST_SURE_FIRST if status in statuses), None)
    return Trace(
        key=table.prefix,
        label=table.title,
        kind=_MATRIX,
        value=None,
        shown=f"a matrix of {len(table.rows)} × {len(table.columns)}",
        sheet=sheet,
        address=f"{first}:{last}",
        reference=table.reference,
        status=status,
        source=None,
        formula=None,
        operands=(),
    )


class _Steps:
    """How each cell comes about. A cell that only repeats another would add a level and no insight."""

    def __init__(self, calculation: Calculation, whole: bool) -> None:
        self._own = cache(lambda cell: as_written(cell) if whole else reduced(cell, calculation))

    def behind(self, cell: Cell) -> Step:
        """For a result that repeats the last line of its own sheet's workings, that line's step."""
        while (
            (copied := self._copied(cell)) is not None
            and copied.formula is not None
            and copied.table.sheet is cell.table.sheet
        ):
            cell = copied
        return self._own(cell)

    def operands(self, cell: Cell) -> list[Cell]:
        step = self.behind(cell)
        named = (
            each for part in (step.formula, *step.reasons) if part is not None for each in cells_in(part)
        )
        return list(dict.fromkeys(map(self._original, named)))

    def in_words(self, cell: Cell) -> str | None:
        step = self.behind(cell)
        if step.formula is None:
            return None
        reasons = "\nand ".join(dict.fromkeys(in_words(reason, cell) for reason in step.reasons))
        return in_words(step.formula, cell) + (reasons and f"\nsince {reasons}")

    def _original(self, cell: Cell) -> Cell:
        """The first cell that is a result in its own right, or no copy."""
        while not cell.is_result and (copied := self._copied(cell)) is not None:
            cell = copied
        return cell

    def _copied(self, cell: Cell) -> Cell | None:
        """An unverified choice among cells is no mere copy."""
        return (as_written(cell) if cell.status and cell.status.is_unverified else self._own(cell)).copied
