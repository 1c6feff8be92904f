"""A return under many scenarios, a grid of two shocks, and how far each must go to reach a ratio."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qis_workbook.actuarial.tables import arguments as read
from qis_workbook.actuarial.toml_file import TomlFile
from qis_workbook.engine.encoding import decode
from qis_workbook.errors import InputError, UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import main_ratio, main_total
from qis_workbook.model.types import Value
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.steering.revaluation import Outcome, Stressable
from qis_workbook.steering.scenarios import BASE, SHOCKS, Grid, Scenario, read_scenarios, usual_scenarios
from qis_workbook.steering.workers import Work, Workers, shared

Progress = Callable[[int, int], object]

SCALE = "stress.scale"
"""The key of the row that says how many times a scenario was taken to reach a ratio."""

_USUAL_GRID = ("equity", "rates", "property")
"""The first two that a study can take."""
_RUNS_FOR_A_WORKER = 100
"""Of a closing. Fewer take less time than a worker needs to start."""
_SCANNED, _FURTHEST, _HALVINGS, _NEAR = 12, 20.0, 30, 1e-4


class Result(NamedTuple):
    scenario: Scenario
    """As far as it was taken."""
    values: Mapping[str, Value]
    """By key. It is empty where something that matters cannot be revalued."""
    gaps: Sequence[str] = ()
    held: Sequence[str] = ()
    estimated: Sequence[str] = ()
    is_reached: bool = True
    """Where a ratio is sought and not reached, these are the figures at the end of the search."""


@dataclass(frozen=True)
class Stressed:
    stressable: Stressable
    findings: Sequence[Finding]
    """Those of the return as it is."""
    further: Sequence[Cell]
    """What was asked for beside the headline figures."""
    base: Result
    results: Sequence[Result]
    grid: Grid | None
    in_grid: Sequence[Result]
    until: float | None
    is_usual: bool

    @property
    def filing(self) -> Filing:
        return self.stressable.filing

    @property
    def each(self) -> list[Result]:
        """Those of the grid come last, unless they repeat a name."""
        named = {result.scenario.name: result for result in (self.base, *self.results)}
        return [*named.values(), *(r for r in self.in_grid if r.scenario.name not in named)]

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for result in self.each:
            values = {key: result.values.get(key) if result.is_reached else None for key in self.base.values}
            if self.until is not None:
                is_found = result.values and result.is_reached
                values[SCALE] = result.scenario.reach if is_found else None
            rows += [{"scenario": result.scenario.name, "key": k, "value": v} for k, v in values.items()]
        return rows


def stressed(
    filing: Filing,
    scenarios: Any = None,
    *,
    keys: Sequence[str] = (),
    until: object = None,
    grid: object = None,
    estimate: bool = False,
    progress: Progress | None = None,
    workers: Workers | None = None,
) -> Stressed:
    """`scenarios` is a file, what it holds, or a list of its [[scenario]] tables; or else the usual set."""
    stressable, definition = Stressable(filing), filing.calculation.definition
    further, ratio = further_cells(definition, keys), main_ratio(definition.headlines)
    if not (further or main_total(definition.headlines)):
        raise UsageError(f"{definition.name} has no headline figure. Name the figures to show with --keys.")
    target = None if until is None else read.fraction(until, "The ratio to reach", 0, 20)
    if target is not None and ratio is None:
        raise UsageError(f"{definition.name} has no ratio of own funds to reach. Leave out --until.")
    chosen, pairs = _chosen(stressable, scenarios, grid, has_target=target is not None)
    crossed = pairs.scenarios() if pairs else []
    chosen, crossed = (
        [replace(s, estimate=s.estimate or estimate) for s in each] for each in (chosen, crossed)
    )
    cells = list(dict.fromkeys([*(line.cell for line in definition.headlines), *further]))
    base = Result(Scenario(name=BASE, reach=0), {cell.key: filing.calculation[cell.key] for cell in cells})

    every = [*chosen, *crossed]
    runs = len(every) * (1 if target is None else _SCANNED) * isinstance(filing, Closed)
    if workers and (most := min(workers.most, len(every), runs // _RUNS_FOR_A_WORKER)) > 1:
        coming = shared(partial(_Run.of, [*base.values], target), filing, every, workers._replace(most=most))
    else:
        coming = _Run(stressable, cells, target)(every)
    results = []
    for result in coming:
        results.append(result)
        if progress:
            progress(len(results), len(every))
    results, in_grid = results[: len(chosen)], results[len(chosen) :]
    in_grid = [each if each.scenario.name else base for each in in_grid]
    if scenarios is None:
        results = [each for each in results if not _is_same(each, base)]
        if grid is None and not all(each.values for each in in_grid):
            pairs, in_grid = None, []
    return Stressed(
        stressable, filing.findings(), further, base, results, pairs, in_grid, target, scenarios is None
    )


def _is_same(result: Result, base: Result) -> bool:
    pairs = ((result.values.get(key), value) for key, value in base.values.items())
    return all(
        np.isclose(a, b, 1e-9) if isinstance(a, float) and isinstance(b, float) else a == b for a, b in pairs
    )


def further_cells(definition: Definition, patterns: Sequence[str]) -> list[Cell]:
    found: list[Cell] = []
    for pattern in read.keys(list(patterns), "A key"):
        every = (cell for key, cell in definition.cells.items() if fnmatchcase(key, pattern))
        cells = [
            cell for cell in (every if "*" in pattern else [definition.cell(pattern)]) if cell.sort != "text"
        ]
        if not cells:
            raise UsageError(f"{pattern} names no figure of {definition.name}. See `qis cells` for its keys.")
        found += cells
    return list(dict.fromkeys(found))


def _chosen(
    stressable: Stressable, given: Any, grid: object, has_target: bool
) -> tuple[list[Scenario], Grid | None]:
    if given is None:
        if not stressable.revalued:
            stressable.check(usual_scenarios(SHOCKS)[0])
        crossed = [name for name in _USUAL_GRID if name in stressable.revalued][:2]
        scenarios = usual_scenarios(stressable.revalued)
        pairs = Grid.of(crossed) if len(crossed) == 2 else None
    else:
        source = {"scenario": list(given)} if isinstance(given, list | tuple) else given
        scenarios, pairs = read_scenarios(TomlFile(source, "file of scenarios"), stressable.check)
    pairs = pairs if grid is None else Grid.of(grid)
    if has_target and (grid is not None or not scenarios):
        raise UsageError("--until scales single scenarios, and no grid. Leave out one of the two.")
    for scenario in pairs.scenarios() if pairs else ():
        stressable.check(scenario)
    return scenarios, None if has_target else pairs


@dataclass(frozen=True)
class _Run:
    stressable: Stressable
    cells: Sequence[Cell]
    target: float | None
    """The ratio that each scenario is scaled to reach, if any."""

    @classmethod
    def of(cls, keys: Sequence[str], target: float | None, filing: Filing) -> Work[Result]:
        return cls(Stressable(filing), [filing.calculation.definition.cells[key] for key in keys], target)

    def __call__(self, scenarios: Sequence[Scenario]) -> Iterator[Result]:
        ratio = main_ratio(self.stressable.filing.calculation.definition.headlines)
        if self.target is None or ratio is None:
            return map(self._result, self.stressable.under_each(scenarios))
        return (self._until(scenario, ratio.cell.key, self.target) for scenario in scenarios)

    def _result(self, outcome: Outcome) -> Result:
        numbers, cells = outcome.cells, self.cells
        values = {} if numbers is None else {c.key: decode(numbers.item(c.index), c.type) for c in cells}
        return Result(outcome.scenario, values, outcome.gaps, outcome.held, outcome.estimated)

    def _until(self, scenario: Scenario, key: str, target: float) -> Result:
        """The ratio need not move one way, so the first crossing is found by a scan, and then by halving."""

        def at(times: float) -> tuple[Result, float]:
            result = self._result(self.stressable.under(self.stressable.scaled(scenario, times)))
            return result, ratio - target if isinstance(ratio := result.values.get(key), float) else np.nan

        near, (last, start) = 0.0, at(0)
        before = self.stressable.filing.calculation[key]
        if not abs(start) > _NEAR or (isinstance(before, float) and (before - target) * start < 0):
            return last  # what cannot be scaled is enough
        for far in (min(scenario.furthest(), _FURTHEST) * np.linspace(0, 1, _SCANNED + 1)[1:] ** 2).tolist():
            try:
                found, gap = at(far)
            except InputError:  # what it sets has left its range
                break
            if not found.values:
                return found
            if gap * start <= 0:
                for _ in range(_HALVINGS):
                    if abs(gap) <= _NEAR:
                        break
                    result, miss = at(middle := (near + far) / 2)
                    near, far, found, gap = (
                        (middle, far, found, gap) if miss * start > 0 else (near, middle, result, miss)
                    )
                return found
            near, last = far, found
        return last._replace(is_reached=False)
