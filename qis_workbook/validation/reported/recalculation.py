"""A cell's formula applied to reported figures, over the whole range that their rounding leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, split_code
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.operations import Array
from qis_workbook.validation.reported.figures import Figure

_NONE: frozenset[Cell] = frozenset()


@dataclass(frozen=True)
class Outcome:
    value: float
    low: float
    high: float
    sources: tuple[Figure, ...]
    lacking: frozenset[Cell]
    """The cells that it needs and the file lacks. They were taken as they stand in a blank return."""


class Recalculation:
    def __init__(self, blank: Calculation, known: Mapping[Cell, Figure]) -> None:
        self._blank, self._known = blank, known
        self._sources: dict[Cell, frozenset[Figure]] = {cell: frozenset([f]) for cell, f in known.items()}
        self._lacking = {cell for cell in blank.definition.inputs if cell not in known}
        if waiver := blank.definition.waiver:  # a template that it waives is not reported
            self._lacking.discard(waiver.cell)
        incomplete = set(self._lacking)
        for cell in blank.definition.derived:
            if cell in known:
                continue
            sources = self._sources_of(cell)
            if not incomplete.isdisjoint(cell.operands):
                incomplete.add(cell)
                if not _is_worth_working_out(cell, sources):
                    self._lacking.add(cell)
                    continue
            self._sources[cell] = sources

    def _sources_of(self, cell: Cell) -> frozenset[Figure]:
        return frozenset[Figure]().union(*(self._sources.get(operand, ()) for operand in cell.operands))

    def of(self, cell: Cell, mended: Mapping[Figure, float]) -> Outcome | None:
        """What a cell's formula gives, if it has one. The `mended` figures are taken at another value."""
        if cell.formula is None:
            return None
        sources = tuple(sorted(self._sources_of(cell), key=lambda figure: figure.code))
        centre = np.array([mended.get(figure, figure.value) for figure in sources])[:, None]
        rounding = np.array([figure.rounding for figure in sources])[:, None]
        # Moving one figure at a time shows which way each pulls. The extremes are where all pull together.
        count = len(sources)
        steps = np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
        results, lacking = self._run(cell, sources, centre + rounding * steps)
        pull = np.where(results[1 : count + 1] >= results[count + 1 :], 1.0, -1.0)[:, None]
        extremes, _ = self._run(cell, sources, centre + rounding * np.hstack([pull, -pull]))
        every = np.concatenate([results, extremes])
        low, high = (float(extreme.reduce(every)) for extreme in (np.fmin, np.fmax))
        return Outcome(float(results[0]), low, high, sources, lacking)

    def _run(self, cell: Cell, sources: tuple[Figure, ...], trials: Array) -> tuple[Array, frozenset[Cell]]:
        """`trials` has a row for each of the sources, and a column for each set of their values."""
        rows, width = dict(zip(sources, trials, strict=True)), trials.shape[1]
        done: dict[Expr, tuple[Array, frozenset[Cell]]] = {}

        def value_of(expr: Expr) -> tuple[Array, frozenset[Cell]]:
            if expr not in done:
                done[expr] = call(expr) if isinstance(expr, Call) else plain(expr)
            return done[expr]

        def plain(expr: Expr) -> tuple[Array, frozenset[Cell]]:
            if isinstance(expr, Constant):
                return np.full(width, encode(expr.value)), _NONE
            assert isinstance(expr, Cell)
            if expr in self._known:
                return rows[self._known[expr]], _NONE
            if expr.formula is not None and expr not in self._lacking:
                return value_of(expr.formula)
            lacking = frozenset([expr]) if expr in self._lacking else _NONE
            return np.full(width, self._blank.number(expr)), lacking

        def call(expr: Call) -> tuple[Array, frozenset[Cell]]:
            if expr.operation is op.IF:
                # What only the branch not taken lacks is not missed.
                test, doubts = value_of(expr.operands[0])
                if not doubts and (test.all() or not test.any()):
                    return value_of(expr.operands[1 if test.all() else 2])
            values, lacking = zip(*map(value_of, expr.operands), strict=True)
            return np.asarray(expr.operation.numpy(*values), dtype=float), _NONE.union(*lacking)

        assert cell.formula is not None
        with np.errstate(all="ignore"):
            return value_of(cell.formula)


def _is_worth_working_out(cell: Cell, sources: frozenset[Figure]) -> bool:
    """For a cell that the file neither has nor fully determines: a template's cell rests on that template."""
    if not cell.codes:
        return bool(sources)
    templates = {split_code(code).template for code in cell.codes}
    return any(split_code(figure.code).template in templates for figure in sources)
