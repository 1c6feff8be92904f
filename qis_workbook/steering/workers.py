"""Shares many scenarios among processes. What they fail to do is done in this one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

from qis_workbook.errors import QisError
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.processes import pool_of
from qis_workbook.steering.scenarios import Scenario

_Result = TypeVar("_Result")
Work = Callable[[Sequence[Scenario]], Iterable[_Result]]

_AT_A_TIME = 16
_own_work: Work[Any] | None = None
"""In a worker that has the return."""


class Workers(NamedTuple):
    most: int
    read_again: Callable[[], Filing]
    """A study's formulas cannot be sent to another process, so a worker that is no fork reads the return."""


@dataclass(frozen=True)
class _Carried:
    filing: Filing | None
    read_again: Callable[[], Filing]

    def __reduce__(self) -> tuple[Any, ...]:
        return _read_again, (self.read_again, _figures_of(self.filing))


def _read_again(read: Callable[[], Filing], figures: object) -> _Carried:
    """Without the return if its files have changed meanwhile."""
    with suppress(QisError):
        if _figures_of(filing := read()) == figures:
            return _Carried(filing, read)
    return _Carried(None, read)


def _figures_of(filing: Filing | None) -> object:
    return filing and (filing.calculation.inputs, filing.calculation.calibration.overlay)


def shared(
    work_for: Callable[[Filing], Work[_Result]],
    filing: Filing,
    scenarios: Sequence[Scenario],
    workers: Workers,
) -> Iterator[_Result]:
    """A result for each scenario, in their order."""
    size, done = min(_AT_A_TIME, -(-len(scenarios) // workers.most)), 0
    batches = [scenarios[first : first + size] for first in range(0, len(scenarios), size)]
    begin = partial(_begin, work_for, _Carried(filing, workers.read_again))
    with suppress(BrokenExecutor), pool_of(workers.most, begin) as pool:
        for results in pool.map(_work_on, batches):
            if not results:
                break
            yield from results
            done += len(results)
    yield from work_for(filing)(scenarios[done:])


def _begin(work_for: Callable[[Filing], Work[Any]], carried: _Carried) -> None:
    global _own_work
    _own_work = work_for(carried.filing) if carried.filing else None


def _work_on(scenarios: Sequence[Scenario]) -> list[Any]:
    return list(_own_work(scenarios)) if _own_work else []
