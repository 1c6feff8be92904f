"""What a charge is made of, read from its formula: the tree that an allocation runs down.

The parts of a cell are the amounts that its formula names, by way of any ratios. Workings, such as the
diversification, rest on those parts alone, and so are no parts themselves.
"""

from collections import Counter
from collections.abc import Collection, Iterator

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.expressions import Call, Expr, unguarded
from qis_workbook.model.headlines import Headline

Found = dict[Cell, Expr | None]
"""Each amount, with the formula that chooses between it and its rivals, if there is one."""


class Parts:
    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation
        self._headlines = {line.cell: line for line in calculation.definition.headlines}
        self._named: dict[Cell, Found] = {}

    def headline_of(self, cell: Cell) -> Headline | None:
        """The headline figure that a cell is, or repeats."""
        return next((self._headlines[each] for each in originals(cell) if each in self._headlines), None)

    def of(self, cell: Cell) -> Found:
        """Headline figures come to the top, past any subtotals that hold them."""
        found = dict(self._amounts_of(list(originals(cell))[-1]))
        while subtotals := [part for part in found if self._hides_headlines(part, found)]:
            found = _replaced(found, subtotals[0], self._amounts_of(subtotals[0]))
        return self._without_workings(found)

    def opened(self, found: Found) -> Found:
        """With each subtotal replaced by the rows that it is of."""
        for part in list(found):
            below = self._amounts_of(list(originals(part))[-1])
            tables = Counter(table for table, _ in {(each.table, each.row) for each in below})
            is_total = max(tables.values(), default=0) > 1 or {each.row.code for each in below} == {"total"}
            if is_total and not self.headline_of(part):
                found = _replaced(found, part, {each: below[each] for each in below if each not in found})
        return self._without_workings(found)

    def _hides_headlines(self, part: Cell, found: Found) -> bool:
        if self.headline_of(part) or found[part] is not None:
            return False
        shown = set(map(self.headline_of, found))
        return any(self.headline_of(each) not in (None, *shown) for each in self._amounts_of(part))

    def _without_workings(self, found: Found) -> Found:
        for part in list(found):
            if (beside := self._inputs_beside(part, found.keys() - {part})) is not None:
                found = _replaced(found, part, dict.fromkeys(sorted(beside, key=lambda cell: cell.index)))
        return found

    def _inputs_beside(self, part: Cell, others: Collection[Cell]) -> list[Cell] | None:
        """`None` unless a part rests on nothing but the others, and these inputs in their rows."""
        rows, beside = set(map(row_of, others)), []
        pending, seen = [part], {part}
        while pending:
            if (cell := pending.pop()) in others:
                continue
            if cell.formula is None:
                if cell is part or row_of(cell) not in rows:
                    return None
                beside.append(cell)
            below = [each for each in self._amounts_of(cell) if each not in seen]
            pending += below
            seen.update(below)
        is_elsewhere = bool(beside) and row_of(part) not in map(row_of, beside)
        return beside if is_elsewhere or not seen.isdisjoint(others) else None

    def _amounts_of(self, cell: Cell) -> Found:
        if cell not in self._named:
            self._named[cell] = {} if cell.formula is None else dict(self._amounts_in(cell.formula))
        return self._named[cell]

    def _amounts_in(self, expr: Expr) -> Iterator[tuple[Cell, Expr | None]]:
        if isinstance(expr, Cell):
            if _is_amount(expr):
                yield expr, None
            else:
                yield from self._amounts_of(expr).items()
        elif isinstance(expr, Call) and expr.sort == "number":
            if len(rivals := _rivals(expr)) > 1:
                yield from ((cell, expr) for cell in rivals)
            elif expr.operation is op.IF:
                test, then, otherwise = expr.operands
                yield from self._amounts_in(then if self._calculation.number(test) else otherwise)
            else:
                for operand in expr.operands:
                    yield from self._amounts_in(operand)


def originals(cell: Cell) -> Iterator[Cell]:
    """The cell, and each that it only repeats."""
    copied: Expr | None = cell
    while isinstance(copied, Cell):
        yield copied
        copied = None if copied.formula is None else unguarded(copied.formula)


def row_of(cell: Cell) -> tuple[str, str]:
    """The same for a line of business in any table, and for a numbered row in those of one list."""
    is_nameless = cell.row.is_numbered or cell.row.code == "total"
    return cell.row.code, cell.table.prefix if is_nameless else cell.row.label


def _is_amount(cell: Cell) -> bool:
    return cell.type.name == "money" and cell.kind is not Kind.PARAMETER


def _rivals(expr: Expr) -> list[Cell]:
    """The calculated amounts of which a formula does nothing but choose one, such as scenarios."""
    expr = unguarded(expr)
    if isinstance(expr, Cell):
        if not _is_amount(expr) or expr.formula is None:
            return []
        return among if len(among := _rivals(expr.formula)) > 1 else [expr]
    if not isinstance(expr, Call) or expr.operation not in (op.IF, op.MAX, op.MIN):
        return []
    options = expr.operands[expr.operation is op.IF :]
    each = [_rivals(option) for option in options if isinstance(option, Cell | Call)]
    return list(dict.fromkeys(cell for cells in each for cell in cells)) if all(each) else []


def _replaced(found: Found, part: Cell, by: Found) -> Found:
    return {
        cell: choice
        for each in found
        for cell, choice in (by if each is part else {each: found[each]}).items()
    }
