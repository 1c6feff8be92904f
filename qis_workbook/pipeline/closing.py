"""A closing: a base return, raw tables, and the steps that derive the rest from them.

It is a value. To change a parameter, an input, a table or the law is to replace a part, and run it again.
"""

from __future__ import annotations

import os
import re
from collections.abc import (
    Callable,
    Collection,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    MutableMapping,
    Sequence,
)
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from itertools import accumulate, takewhile, zip_longest
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from qis_workbook.assumptions import Assumption, Note, reversing
from qis_workbook.engine.blending import Blend
from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import InputError, QisError, UnreadableError, UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.headlines import main_ratio
from qis_workbook.model.provenance import Provenance
from qis_workbook.model.standard_rules import ASSUMED, DERIVATION_NOTE, LEFT_OPEN
from qis_workbook.model.types import Value
from qis_workbook.pipeline.catalogue import deriving_module
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.filing import Filing, understood
from qis_workbook.reader.formats.opening import read_bytes
from qis_workbook.reader.returns.sources import is_instance, open_source
from qis_workbook.reader.spelling.conventions import Conventions

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.filing.facts import Facts
    from qis_workbook.model.operations import Array

_MATERIAL = 0.01
"""Of the ratio."""
_MEASURES = "long-term measures"
_OF_FLOWS = "table side segment provision basis part flow currency linked time amount rate basic_rate"
_OF_TRIANGLES = "table segment basis currency origin origin_year months paid outstanding"


@dataclass(frozen=True, eq=False)
class Derivation(Mapping[str, Value]):
    """Inputs of a study by key. It is a source for `qis_workbook.read`, and changes for `Return.update`."""

    study: str | None
    """`None` where no study was chosen, so that there are workings but no inputs."""
    inputs: dict[str, Value]
    """`None` clears what an earlier source has at that key."""
    work_out: Callable[[], pd.DataFrame] = field(repr=False)
    """Makes the workings, which few of a closing's runs are asked for."""
    told: tuple[Note, ...] = ()
    header: Mapping[str, Value] = field(default_factory=dict)
    """`source.unit`, `source.currency` and `source.date`, where they are known."""
    streams: tuple[Any, ...] = field(default=(), repr=False)
    """The cash flows of its table, in the return's unit. `actuarial.provisions.streams` has their type."""
    triangles: pd.DataFrame | None = field(default=None, repr=False)
    """The paid claims that they were projected from, in that unit too."""
    effects: Mapping[str, pd.Series[float]] = field(default_factory=dict, repr=False)
    """What some rows of the workings add to an input, where the workings themselves do not tell."""

    @cached_property
    def workings(self) -> pd.DataFrame:
        """The figures behind the inputs."""
        return self.work_out()

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        return tuple(each for each in self.told if isinstance(each, Assumption))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, and how the tables were read, as sentences."""
        return tuple(map(str, self.told))

    @property
    def stated(self) -> dict[str, Value]:
        """What a derived file says of itself: the header, and what was assumed."""
        assumed = {
            f"{(LEFT_OPEN if each.is_open else ASSUMED).id}.{n}": str(replace(each, table=""))
            for n, each in enumerate(self.assumptions, 1)
        }
        return {**self.header, **assumed}

    def __getitem__(self, key: str) -> Value:
        return self.inputs[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.inputs)

    def __len__(self) -> int:
        return len(self.inputs)


@dataclass(frozen=True)
class Variation:
    """How a run departs from what the tables say. The steps apply it to what they have read."""

    curve: Callable[[str, Array, Array], Array] | None = None
    """From a currency, times and their basic spot rates to the rates in their place."""
    scale: Callable[[str, str], float] | None = None
    """From a segment and a provision to what its cash flows are multiplied by."""
    is_adjusted: bool = True
    """`False` takes the volatility adjustment away."""
    adjustment: float = 1.0
    """What that adjustment is multiplied by."""
    exchange: Callable[[str], float] | None = None
    """From a currency to what the cash flows in it are multiplied by."""
    assets: Callable[[Any], object] | None = None
    """Changes a copy of the `Portfolio` before its study gets it."""
    settled: Sequence[Derivation] = ()
    """The results without the variation. What they took over from the base, or left to it, stays so."""
    memory: MutableMapping[Hashable, Array] | None = None
    """For what the study's formulas give, which runs under the same parameters may share."""


class SoFar(NamedTuple):
    """What a step knows of its closing, beside the return."""

    derivations: Sequence[Derivation] = ()
    variation: Variation = Variation()


class Step(Protocol):
    """One derivation with its tables, which it reads only once. `actuarial.kinds` has them."""

    @property
    def name(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def has_table(self) -> bool: ...
    def run(
        self, edition: Edition, base: Mapping[str, Value], chosen: Collection[str], so_far: SoFar
    ) -> Derivation: ...
    def report(self, edition: Edition, base: Mapping[str, Value], facts: Facts) -> None: ...
    def with_contents(self, contents: Mapping[str, Any]) -> Step: ...
    def with_option(self, name: str, value: object) -> Step: ...


@dataclass(frozen=True, eq=False)
class Closing:
    base: Filing
    """What is typed in, with the study and the parameters in force."""
    steps: tuple[Step, ...]
    tables: Mapping[str, bytes | pd.DataFrame]
    """What the steps read, by name."""
    checksums: Mapping[str, str] = field(default_factory=dict)
    """Of the other files that it was made from: the recipe, the base and the parameters."""
    changes: Mapping[str, Value] = field(default_factory=dict)
    """Inputs that were set afterwards. They win over what is derived."""
    variation: Variation = field(default_factory=Variation)
    rows: tuple[str, ...] = ()
    """The tables that hold the rest of a filing."""
    worded: Callable[[str], str] = str
    """Puts a step's message in the terms of whoever wrote the closing."""

    def step_of(self, subject: str) -> Step | None:
        """The last that is of a kind, such as `curve` or `assets`."""
        return next((step for step in reversed(self.steps) if step.subject == subject), None)

    def with_tables(self, given: Mapping[str, Any]) -> Closing:
        if unknown := given.keys() - self.tables.keys():
            raise UsageError(f"The closing has no table {min(unknown)!r}, only {', '.join(self.tables)}.")
        tables = {name: content_of(each) for name, each in given.items()}
        steps = tuple(step.with_contents(tables) for step in self.steps)
        return replace(self, steps=steps, tables={**self.tables, **tables})

    def run(self, known: Sequence[Derivation | None] = ()) -> Closed:
        """Each step sees the return as it stands by then. One whose result is `known` is not run.

        A step without a table rests on all the others, so it always runs.
        """
        filing, derivations = self.base, list[Derivation]()
        for step, earlier in zip_longest(self.steps, known):
            if (derived := earlier) is None or not step.has_table:
                derived = self._derive(step, filing, SoFar(tuple(derivations), self.variation))
            derivations.append(derived)
            if step.has_table or derived.inputs or derived.told:
                filing = _with(filing, step.name, derived)
        filing = filing.with_values(self.changes, filing.calculation.calibration)
        return Closed(**vars(filing), closing=self, derivations=tuple(derivations))

    def _derive(self, step: Step, filing: Filing, so_far: SoFar) -> Derivation:
        worded = self.worded
        try:
            derived = step.run(filing.edition, filing.given, filing.updated_keys, so_far)
        except UsageError as error:
            raise UsageError(f"{step.name}: {worded(str(error))}") from None
        except UnreadableError as error:
            raise UnreadableError(worded(str(error))) from None
        except InputError as error:
            raise InputError(replace(each, message=worded(each.message)) for each in error.findings) from None
        told = (
            worded(n) if isinstance(n, str) else replace(n, remedy=worded(n.remedy)) for n in derived.told
        )
        return replace(derived, told=tuple(told))


def _with(filing: Filing, name: str, derived: Derivation) -> Filing:
    submission = open_source({**derived.header, **derived.inputs}).read(
        filing.calculation.definition, Conventions()
    )
    submission.name, submission.is_derived = name, True
    # A finding names its source, so a note need not.
    notes = (re.sub(f"^{re.escape(name)}: ", "", note) for note in derived.told if isinstance(note, str))
    submission.findings += map(DERIVATION_NOTE.finding, notes)
    return understood(filing.with_source(submission))


@dataclass(frozen=True, kw_only=True)
class Closed(Filing):
    """The return that a closing gives, with what each step worked out and assumed."""

    closing: Closing
    derivations: tuple[Derivation, ...]

    def remade(self, change: Callable[[Filing], Filing]) -> Closed:
        base = change(self.closing.base)
        set_since = {key: base.calculation.inputs.get(key) for key in base.updated_keys - self.updated_keys}
        cells = (study := base.calculation.definition).cells
        changes = {
            key: value
            for key, value in {**self.closing.changes, **set_since}.items()
            if key in cells and cells[key].is_typed_in
        }
        known = (  # a step without inputs only feeds later ones, so nothing tells whether it moves
            each if isinstance(study, Blend) and each and study.changed.isdisjoint(each) else None
            for each in self.derivations
        )
        return replace(self.closing, base=base, changes=changes).run(list(known))

    def updated(self, changes: Mapping[str, Any], conventions: Conventions) -> Closed:
        """What no step gives goes into the base, where the steps see it."""
        base = self.closing.base
        values, calibration = replace(base, calculation=self.calculation).parsed(changes, conventions)
        typed = {key: value for key, value in values.items() if all(key not in d for d in self.derivations)}
        base = base.with_values(typed, calibration)
        return replace(self.closing, base=base, changes={**self.closing.changes, **values}).run()

    def settled(self) -> Closed:
        """Itself, unless its ratio owes much, or nobody can tell how much, to the choice of defaults."""
        doubts = [each for each in self._assumed() if each.may_flatter]
        ratio = _ratio(self.calculation) if doubts else None
        if ratio is None or ratio <= 0:
            return self
        effects = {what: self._effect(what) for what in dict.fromkeys(each.what for each in doubts)}
        losses = {what: inf if each is None else max(-each, 0) for what, each in effects.items()}
        rising = sorted(losses, key=losses.__getitem__)
        # The smallest may stay open, as long as they are slight together.
        sums = zip(rising, accumulate(losses[what] for what in rising), strict=True)
        if asked := {what for what, loss in sums if loss > _MATERIAL * ratio}:
            flattering = (str(replace(d, effect=effects[d.what])) for d in doubts if d.what in asked)
            raise UsageError(f"The ratio depends on what the tables leave open. {' '.join(flattering)}")
        return self

    def _assumed(self) -> Collection[Assumption]:
        return dict.fromkeys(
            replace(assumption, table=assumption.table or step.name)
            for step, derived in zip(self.closing.steps, self.derivations, strict=True)
            for assumption in derived.assumptions
        )

    @cached_property
    def assumptions(self) -> list[Assumption]:
        """Each once, and the largest effect first."""
        assumed = self._assumed()
        effects = {what: self._effect(what) for what in {each.what for each in assumed if each.is_reversible}}
        weighed = (replace(each, effect=effects.get(each.what)) for each in assumed)
        return sorted(weighed, key=lambda each: (each.effect is None, -abs(each.effect or 0)))

    def _effect(self, assumption: str) -> float | None:
        if (taken := _ratio(self.calculation)) is None:
            return None
        before = takewhile(lambda d: all(a.what != assumption for a in d.assumptions), self.derivations)
        # The other reading may need what the tables lack, and then has no ratio.
        with suppress(QisError), reversing(assumption):
            if (other := _ratio(self.closing.run(list(before)).calculation)) is not None:
                return other - taken
        return None

    @property
    def assumed(self) -> list[Finding]:
        return [*(ASSUMED.finding(str(each)) for each in self.assumptions), *super().assumed]

    @property
    def workings(self) -> dict[str, pd.DataFrame]:
        """By the name of each step's table. A table that two steps read gets a number."""
        steps = zip(self.closing.steps, self.derivations, strict=True)
        found = [(step.name, d.workings) for step, d in steps if step.has_table or not d.workings.empty]
        try:
            found += [] if self.measures is None else [(_MEASURES, self.measures.reset_index())]
        except UsageError as error:
            found.append((_MEASURES, _stacked([{"remark": [str(error)]}], "remark")))
        names = [name for name, _ in found]
        return {
            f"{name} ({names[:n].count(name) + 1})" if name in names[:n] else name: workings
            for n, (name, workings) in enumerate(found)
        }

    @cached_property
    def measures(self) -> pd.DataFrame | None:
        """What the study's long-term measures are worth, from runs without them. `None` if none is used."""
        work_out = getattr(deriving_module(self.calculation.definition), "long_term_measures", None)

        def again(changes: Mapping[str, Value], is_adjusted: bool) -> Calculation:
            closing = replace(self.closing, changes={**self.closing.changes, **changes})
            if is_adjusted:
                return closing.run(self.derivations).calculation
            return replace(closing, variation=replace(closing.variation, is_adjusted=False)).run().calculation

        derived = {key for each in self.derivations for key in each} - self.closing.changes.keys()
        is_adjusted = any(each.is_adjusted for derivation in self.derivations for each in derivation.streams)
        return work_out and work_out(
            self.calculation, again, self.calculation.inputs.keys() - derived, is_adjusted
        )

    @cached_property
    def cash_flows(self) -> pd.DataFrame:
        """All that are expected, of provisions and of the tables of assets and liabilities."""
        return _stacked((each.columns() for d in self.derivations for each in d.streams), _OF_FLOWS)

    @property
    def triangles(self) -> pd.DataFrame:
        return _stacked((d.triangles for d in self.derivations if d.triangles is not None), _OF_TRIANGLES)

    def derived_by(self, step: Step) -> Derivation:
        return self.derivations[self.closing.steps.index(step)]

    @property
    def assets(self) -> tuple[pd.DataFrame, float] | None:
        """The workings of its list of assets, and what takes their amounts to the return's unit."""
        if (step := self.closing.step_of("assets")) is None:
            return None
        derived = self.derived_by(step)
        own, wanted = derived.header.get("source.unit"), self.calculation["general.unit"]
        return derived.workings, own / wanted if isinstance(own, int) and isinstance(wanted, int) else 1

    @property
    def provenance(self) -> Provenance:
        tables = {name: checksum(content) for name, content in self.closing.tables.items()}
        changes = [("Set afterwards", ", ".join(sorted(self.updated_keys)))] if self.updated_keys else []
        return super().provenance._replace(files=(*self.closing.checksums.items(), *tables.items(), *changes))


def _ratio(calculation: Calculation) -> float | None:
    line = main_ratio(calculation.definition.headlines)
    return ratio if line and isinstance(ratio := calculation[line.cell.key], float) else None


def _stacked(tables: Iterable[Any], columns: str) -> pd.DataFrame:
    import pandas as pd

    frames = [pd.DataFrame(each) for each in tables] or [pd.DataFrame(columns=columns.split())]
    return pd.concat(frames, ignore_index=True)[columns.split()]


def closed(filing: Filing) -> Closed:
    if not isinstance(filing, Closed):
        raise UsageError("Only a recipe has raw tables and workings, and this return is not from one.")
    return filing


def content_of(table: Any) -> Any:
    """What a closing keeps of a table, which no later change to the file or the frame reaches."""
    if is_instance(table, "pandas", "DataFrame"):
        return table.copy()
    if isinstance(table, bytes):
        return table
    if isinstance(table, str | os.PathLike) or hasattr(table, "read"):
        return read_bytes(table)[0]
    raise UsageError(f"A {type(table).__name__} is not a table. Give a path, bytes or a data frame.")


def checksum(content: bytes | pd.DataFrame) -> str:
    return sha256(content if isinstance(content, bytes) else content.to_csv().encode()).hexdigest()
