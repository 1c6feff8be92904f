"""A return under a scenario: its closing runs again, with the typed inputs and the raw tables revalued.

A plain return is a closing without steps. `authoring.deriving` says how a study takes part.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np

from qis_workbook.actuarial.assets.portfolio import Portfolio
from qis_workbook.actuarial.options import OptionError
from qis_workbook.actuarial.provisions.streams import PROVISIONS, Stream, grouped, value_of
from qis_workbook.engine.program import program_of
from qis_workbook.errors import InputError, QisError, UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.operations import Array
from qis_workbook.model.types import Value
from qis_workbook.pipeline.catalogue import deriving_module
from qis_workbook.pipeline.closing import Closed, Closing, Variation
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.steering.holdings import Holdings
from qis_workbook.steering.restating import Restating, Typed
from qis_workbook.steering.scenarios import SHOCKS, Scenario
from qis_workbook.validation.study_rules import rule_findings

_BATCH = 32
"""Scenarios that the engine calculates together."""


class Outcome(NamedTuple):
    scenario: Scenario
    filing: Filing | None
    """`None` where something that matters cannot be revalued."""
    cells: Array | None
    """The number in each of its cells, by their indexes."""
    gaps: Sequence[str] = ()
    """Why there is none, and the remedy."""
    held: Sequence[str] = ()
    estimated: Sequence[str] = ()
    """What matters, and was only estimated, as the scenario allows."""


def _by_currency(streams: Sequence[Stream]) -> dict[str, float]:
    """The net provisions that are not linked. A segment without net cash flows has no reinsurance."""
    segments = grouped(
        (each for each in streams if each.side == PROVISIONS and not each.is_linked), "segment"
    )
    bases = (grouped(own, "basis") for own in segments.values())
    net = (stream for each in bases for stream in each.get("net") or each["gross"])
    return {currency: value_of(own) for currency, own in grouped(net, "currency").items()}


def _errors(filing: Filing) -> list[Finding]:
    findings = rule_findings(filing.calculation, filing.location, set())
    return [each for each in findings if each.severity is Severity.ERROR]


class Stressable:
    """What all scenarios of one return have in common."""

    def __init__(self, filing: Filing) -> None:
        self.filing, self._before = filing, filing.calculation
        self._definition = self._before.definition
        self._closing = filing.closing if isinstance(filing, Closed) else Closing(filing, (), {})
        self._derivations = filing.derivations if isinstance(filing, Closed) else ()
        self._memory: dict[Hashable, Array] = {}
        self._module = deriving_module(self._definition)
        self._streams = [stream for each in self._derivations for stream in each.streams]
        derived = {key for each in self._derivations for key in each} - self._closing.changes.keys()
        self._typed = Typed(self._before, derived, _by_currency(self._streams))

    @cached_property
    def revalued(self) -> Collection[str]:
        """The shocks that the study can take."""
        return self._ask("revalued") or (SHOCKS if hasattr(self._module, "restate") else ())

    def check(self, scenario: Scenario) -> None:
        """Refuses one that this return cannot take, before anything runs."""
        for name in [*(name for name, _, _ in scenario.shocks()), *["curve"] * bool(scenario.curve)]:
            if ("rates" if name == "curve" else name) not in self.revalued:
                others = f" for {name}, only for {' and '.join(self.revalued)}" * bool(self.revalued)
                raise OptionError(
                    f"{self._definition.name} cannot be revalued{others}: it asks for the results of its "
                    "shocks, not for what would give them anew. Change its inputs with a scenario's `set`.",
                    name,
                )
        home = str(self._before["general.currency"] or "")
        if home in (scenario.currency or {}):
            raise OptionError(
                f"{home} is the reporting currency. Say how others move against it.", "currency"
            )
        for name, attempt in (
            ("curve", partial(scenario.curve_in, home)),
            ("set", partial(self._set, scenario)),
        ):
            try:
                attempt()
            except QisError as error:
                faults = (f"{f.key or f.place}: {f.message}" for f in getattr(error, "findings", ()))
                raise OptionError(" ".join(faults) or str(error), name) from None
        if scenario.volatility_adjustment:  # the study says whether the return has one
            self._ask("restate", Restating(self._typed, scenario, scenario.curve_in(home), ()))

    def scaled(self, scenario: Scenario, times: float) -> Scenario:
        """A number that it sets goes as many times the way from what the return has."""
        changes, whole = dict(scenario.set or {}), self.filing.with_values(*self._set(scenario)).calculation
        for spelt in changes:
            key = self._definition.cell(spelt).key
            if isinstance(old := self._before[key], float) and isinstance(new := whole[key], float):
                changes[spelt] = float(f"{old + times * (new - old):.7g}")
        return replace(scenario.scaled(times), set=changes)

    def under(self, scenario: Scenario) -> Outcome:
        return next(self.under_each([scenario]))

    def under_each(self, scenarios: Sequence[Scenario]) -> Iterator[Outcome]:
        for first in range(0, len(scenarios), _BATCH):
            runs = [self._run(scenario) for scenario in scenarios[first : first + _BATCH]]
            sound = {restating: filing for restating, filing in runs if filing}
            if hasattr(self._module, "after_calculating"):
                for (restating, filing), cells in zip(sound.items(), self._cells(sound), strict=True):
                    figures = partial(self._figure, cells)
                    sound[restating] = self._followed(restating, filing, "after_calculating", figures)
            for restating, filing in list(sound.items()):
                if restating.scenario.set and (errors := self._new_errors(filing)):
                    restating.gaps += errors
                    del sound[restating]
            found = dict(zip(sound, self._cells(sound), strict=True))
            for each, _ in runs:
                yield Outcome(
                    each.scenario, sound.get(each), found.get(each), each.gaps, each.held, each.estimated
                )

    def _run(self, scenario: Scenario) -> tuple[Restating, Filing | None]:
        values, calibration = self._set(scenario)
        curve = scenario.curve_in(str(self._before["general.currency"] or ""))
        restating = Restating(self._typed, scenario, curve, values.keys())
        self._ask("restate", restating)
        holdings = self._holdings
        if holdings:
            self._doubt(holdings, restating)
        if restating.gaps:
            return restating, None
        closing, changes = self._closing, {**restating.changes, **values}
        typed = {key: value for key, value in changes.items() if key not in self._typed.derived}
        base = closing.base.with_values(typed, calibration)
        variation = Variation(
            curve=curve if scenario.rates or scenario.curve else None,
            scale=lambda _, provision: 1 + scenario.claims * (provision == "claims"),
            exchange=lambda currency: 1 + scenario.rise_of(currency, restating.home),
            adjustment=restating.adjustment,
            assets=partial(holdings.revalue, scenario, curve) if holdings else None,
            settled=self._derivations,
            memory=None if scenario.set else dict(self._memory),
        )
        closing = replace(
            closing,
            base=replace(base, updated_keys=closing.base.updated_keys),
            changes={**closing.changes, **changes},
            variation=variation,
        )
        try:
            closed = closing.run(() if scenario.set else self._unmoved(scenario))
        except (UsageError, InputError) as error:
            restating.gaps.append(f"The closing refuses the revalued tables. {error}")
            return restating, None
        filing = Filing(closed.calculation, closed.sources, closed.paths, closed.updated_keys)
        del closed
        gc.collect(1)  # a run leaves some of its arrays in cycles, and the program seldom collects
        return restating, self._followed(restating, filing, "after_deriving", filing.calculation.inputs)

    def _new_errors(self, filing: Filing) -> list[str]:
        """A shock keeps a return consistent, but what is set need not."""
        errors = (each for each in _errors(filing) if (each.rule, each.key) not in self._known_errors)
        return [f"What it sets leaves the return with an error at {f.key}. {f.message}" for f in errors]

    @cached_property
    def _known_errors(self) -> set[tuple[str, str | None]]:
        return {(each.rule, each.key) for each in _errors(self.filing)}

    def _doubt(self, holdings: Holdings, restating: Restating) -> None:
        """Say what of the list, and beside it, cannot be revalued."""
        scenario, portfolio = restating.scenario, holdings.portfolio
        unit = (portfolio.unit or 1) / float(cast("int", self._before["general.unit"] or portfolio.unit or 1))
        for what, remedy, at_stake in holdings.doubts(scenario, restating.curve):
            restating.lacks(what, remedy, at_stake * unit)
        is_fund = holdings.following.equity & portfolio.of("fund")
        restating.hold(
            "Funds that are not looked through move like equities.", holdings.values[is_fund].any()
        )
        for table, streams in grouped((s for s in self._streams if s.side == "assets"), "table").items():
            moved = (
                s.scaled(1 + scenario.rise_of(s.currency, restating.home), spreads=shift)
                for s in streams
                for shift in [restating.curve(s.currency, s.times, s.rates) - s.rates]
            )
            what = (
                f"Nothing says whether the balance sheet has the assets of {table} beside those of the list."
            )
            restating.lacks(what, "Put them in the list.", value_of(moved) - value_of(streams))

    def _unmoved(self, scenario: Scenario) -> list[Any]:
        """The results of the steps that a scenario does not reach."""
        moves_curve = bool(scenario.rates or scenario.curve or scenario.volatility_adjustment)
        moves_flows = moves_curve or scenario.claims or scenario.currency
        is_moved = {
            "catastrophe": False,
            "curve": moves_curve,
            "provisions": moves_flows,
            "reserves": moves_flows,
        }
        pairs = zip(self._closing.steps, self._derivations, strict=True)
        return [None if is_moved.get(step.subject, True) else derived for step, derived in pairs]

    def _set(self, scenario: Scenario) -> tuple[dict[str, Value], Calibration]:
        """The inputs that it sets, and the parameters in force."""
        if not scenario.set:
            return {}, self._before.calibration
        return self.filing.parsed(scenario.set, Conventions())

    @cached_property
    def _holdings(self) -> Holdings | None:
        """The list of assets, as a run without any change leaves it. That run also fills the memory."""
        seen: list[Portfolio] = []
        if self._derivations and hasattr(self._module, "following"):
            variation = Variation(assets=seen.append, settled=self._derivations, memory=self._memory)
            replace(self._closing, variation=variation).run()
        return Holdings(seen[0], self._ask("following", seen[0])) if seen else None

    def _ask(self, function: str, *given: object) -> Any:
        found: Callable[..., Any] | None = getattr(self._module, function, None)
        return found(*given) if found else None

    def _followed(self, restating: Restating, filing: Filing, function: str, given: object) -> Filing:
        changes = (self._ask(function, restating, given) or {}).items()
        wanted = {key: value for key, value in changes if key not in restating.chosen}
        return filing.with_values(wanted, filing.calculation.calibration) if wanted else filing

    def _cells(self, filings: Mapping[Any, Filing]) -> Array:
        """A row for each."""
        program = program_of(self._definition, with_checks=False)
        starts = [program.start(f.calculation.calibration, f.calculation.inputs) for f in filings.values()]
        if not starts:
            return np.empty(0)
        cells = program.run_many(np.column_stack(starts))
        if (overflown := program.first_failure(cells)) is not None:
            raise UsageError(f"{overflown.key} is too large to calculate. Look for a value far out of range.")
        return cells.T

    def _figure(self, cells: Array, key: str) -> float:
        return float(np.nan_to_num(cells[self._definition.cells[key].index]))
