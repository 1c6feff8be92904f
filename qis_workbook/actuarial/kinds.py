"""Each kind of derivation, defined once: its name, its options, its reader and its filler."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from operator import methodcaller
from typing import TYPE_CHECKING, Any, NamedTuple

from qis_workbook.actuarial import options as of
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Memory
from qis_workbook.errors import UsageError
from qis_workbook.model.types import Value
from qis_workbook.pipeline.closing import Derivation, SoFar
from qis_workbook.pipeline.editions import Edition

if TYPE_CHECKING:
    from qis_workbook.actuarial.tables.request import Request
    from qis_workbook.filing.facts import Facts


class Kind(NamedTuple):
    name: str
    options: type[of.Options]
    module: str
    """It is loaded only when it runs, and has two functions.

    `read(request, table, options)` parses and classifies the tables. A closing keeps the result, which
    so rests on no parameter, on no law, and of the base return only on its unit, currency and date.
    `fill(request, what_was_read, options)` gives the `Derivation`, for each variant of the closing.
    """
    about: str
    table: arguments.Reader = arguments.table
    scale: float = 1
    """About how many times a firm's larger amounts the largest one is that it derives."""
    holds: str = ""
    """What its table is, to someone who has it."""
    listing: str = ""
    """The module whose `report(what_was_read, unit_of_the_return, facts)` puts its tables into a filing."""

    def step(self, table: object, given: Mapping[str, object], spell: Callable[[str], str] = str) -> Step:
        """Every option is checked here, before anything is read."""
        return Step(self, self.table(table, spell("file")), self.options.checked(given, spell))


CURVE = Kind(
    "curve",
    of.CurveOptions,
    "curves.building",
    """Build a curve of spot rates, forward rates and discount factors from swap or spot rates.

    The table has the columns maturity and swap or spot, or is EIOPA's monthly workbook. With a study, its
    shocked spot rates are added.
    """,
    arguments.rates,
    holds="Risk-free rates",
)
TERM_STRUCTURE = Kind(
    "term-structure",
    of.SheetOptions,
    "curves.term_structure",
    "Give the inputs of a study's term-structure sheet, from spot rates.",
    lambda given, what: arguments.rates(given, what, "spot"),
)
PROVISIONS = Kind(
    "provisions",
    of.ProvisionOptions,
    "provisions.derive",
    """Value cash flows or policies. The columns say what the table holds.

      segment, time, amount: best estimates and durations
      segment, simulation, time, amount: percentiles too
      segment, best_estimate, surrender_value: surrender values and their excess
      side, time, amount: the interest scenario of assets and liabilities

    A time may be a calendar year, or a column date may stand in its place.
    """,
    holds="Cash flows",
)
RISK_MARGIN = Kind(
    "risk-margin",
    of.MarginOptions,
    "provisions.derive_margin",
    """Work out the cost-of-capital margin.

    The table has a row for each segment and time (0, 1, 2 and so on), with the scr of every year; or with
    that of year 0, which then runs off with the best_estimate.
    """,
    holds="Run-off for the risk margin",
)
CREDIT = Kind(
    "credit",
    of.CreditOptions,
    "credit.derive",
    """Sort a list of exposures into credit, spread, concentration and default inputs.

    The table has the columns counterparty, type, value, rating and duration, and may have more.
    """,
    holds="Exposures, for an impact study",
)
RESERVES = Kind(
    "reserves",
    of.ReserveOptions,
    "reserves.derive",
    """Project triangles of paid claims, by Mack's chain ladder and by the bootstrap.

    The table has the columns origin, development and amount; or origin, and one for each development period.
    """,
    holds="Triangles of paid claims",
)
ASSETS = Kind(
    "assets",
    of.AssetOptions,
    "assets.derive",
    """Sort the list of assets (S.06.02) into Solvency II's market and default risk, and its balance sheet.

    The columns go by the template's codes or titles (C0170, C0290), or by the names of `derive credit`.
    Interest rate risk needs a curve: one that is given, or that of the base return.
    """,
    scale=5,
    holds="List of assets",
    listing="assets.listing",
)
CATASTROPHE = Kind(
    "catastrophe",
    of.Amounts,
    "catastrophe.derive",
    """Work out the exposures and specified losses of natural catastrophes, from sums insured by zone.

    The table has the columns peril, region, zone number (or postcode), fire, marine and motor. Without a
    peril, a row counts for each peril of its region.
    """,
    scale=100,
    holds="Sums insured by zone",
)
KINDS = {kind.name: kind for kind in (PROVISIONS, RISK_MARGIN, CREDIT, RESERVES, ASSETS, CATASTROPHE)}
"""The commands of `qis derive`, and the kinds of a recipe's [[derive]]."""
POOL = Kind("pool", of.PoolOptions, "provisions.pool", "What follows from all the cash flows of a closing.")
_OF_ANY_CURVE = ("currency", "years", "points_per_year", "volatility_adjustment", "keep", "replace")


@dataclass(frozen=True, eq=False)
class Step:
    """One derivation, with its tables and its checked options."""

    kind: Kind
    table: TableSource
    options: of.Options
    curve: Step | None = None
    """A recipe's own, which discounts whatever names no other."""
    further: tuple[Step, ...] = ()
    """Of the same kind. Their tables are read with its own, as parts of one whole."""
    _memory: Memory[tuple[Any, Request]] = field(default_factory=Memory, init=False, repr=False)

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys(each.table.name for each in (self, *self.further)))

    @property
    def has_table(self) -> bool:
        return self.kind is not POOL

    @property
    def subject(self) -> str:
        return self.kind.name

    def tables(self) -> Iterator[TableSource]:
        yield self.table
        yield from self.options.tables()
        yield from self.curve.tables() if self.curve else ()
        yield from (table for each in self.further for table in each.tables())

    def with_tables(self, change: Callable[[TableSource], TableSource]) -> Step:
        curve = self.curve and self.curve.with_tables(change)
        further = tuple(each.with_tables(change) for each in self.further)
        return Step(self.kind, change(self.table), self.options.with_tables(change), curve, further)

    def joined(self, others: Sequence[Step]) -> Step:
        """One step for them all, which keeps or replaces whatever any of them does."""
        return replace(
            self, options=self.options.settling([each.options for each in others]), further=tuple(others)
        )

    def with_contents(self, contents: Mapping[str, Any]) -> Step:
        """What has been read is kept, unless one of its own tables is among those replaced."""
        if all(each.name not in contents for each in self.tables()):
            return self
        return self.with_tables(lambda each: replace(each, content=contents.get(each.name, each.content)))

    def with_option(self, name: str, value: object) -> Step:
        checked = getattr(self.options.checked({name: value}), name)
        return replace(self, options=replace(self.options, **{name: checked}))

    def derive(self, edition: Edition | None, base: Mapping[str, Value]) -> Derivation:
        """For a single run, which need not keep a long table as it was read."""
        request = self.request(edition, base)
        derived = request.settled(self._fill(request, self._read(request)), self.kind.scale)
        if edition is None or not (unsaid := [str(each) for each in derived.assumptions if each.is_open]):
            return derived
        if base:
            raise UsageError(f"The return depends on what the table leaves open. {' '.join(unsaid)}")
        return replace(derived, told=(*derived.told, "No return takes these inputs while that is left open."))

    def run(
        self, edition: Edition, base: Mapping[str, Value], chosen: Collection[str], so_far: SoFar
    ) -> Derivation:
        request, step = self.request(edition, base, so_far), self
        if request.ask("revises_curves"):
            step = self._revised
            if self._has_curve_to_keep:
                request.ask("keep_curve")
        read = deepcopy(step._recall(request))  # noqa: SLF001
        return request.settled(step._fill(request, read), self.kind.scale, chosen)  # noqa: SLF001

    @cached_property
    def _revised(self) -> Step:
        """With the curve of 2027, if that is given or can be built. To a reader, it is another table."""
        options = self.options
        if self.curve and (curve := self.curve._revised) is not self.curve:  # noqa: SLF001
            return replace(self, curve=curve)
        if isinstance(options, of.CurveOptions) and options.from_2027:
            shared = {name: getattr(options, name) for name in _OF_ANY_CURVE}
            return Step(self.kind, options.from_2027, of.CurveOptions(**shared, quotes="spot"))
        if isinstance(options, of.CurveOptions) and options.method == "smith-wilson":
            return replace(
                self, options=replace(options, method=of.REVISED, alpha=None, convergence_point=None)
            )
        return self

    @property
    def _has_curve_to_keep(self) -> bool:
        if isinstance(self.options, of.CurveOptions):
            return self._revised is self and self.options.method != of.REVISED
        return isinstance(self.options, of.Discounted) and bool(self.options.curves)

    def report(self, edition: Edition, base: Mapping[str, Value], facts: Facts) -> None:
        """Adds the templates that list its tables to a filing."""
        if self.kind.listing:
            read, unit = self._recall(self.request(edition, base)), base.get("general.unit") or 1
            import_module(f"{__package__}.{self.kind.listing}").report(read, unit, facts)

    def request(
        self, edition: Edition | None, base: Mapping[str, Value], so_far: SoFar | None = None
    ) -> Request:
        from qis_workbook.actuarial.tables.request import Request  # loads pandas

        is_adjusted = bool(self.curve and getattr(self.curve.options, "volatility_adjustment", False))
        return Request(edition, base, self.options, so_far, is_adjusted)

    def _recall(self, request: Request) -> Any:
        key = request.reporting, request.target and request.target.definition.deriving
        read, first = self._memory.recall(key, lambda: (self._read(first := request.anew()), first))
        request.reporting, request.knows_unit = first.reporting, first.knows_unit
        request.notes += first.notes
        return read

    def _read(self, request: Request) -> Any:
        options, further = self.options, [each.options for each in self.further]
        if self.curve and isinstance(options, of.Discounted):
            built = self.curve._recall(request.anew(self.curve.options))  # noqa: SLF001
            usual = methodcaller("with_usual_curve", built.for_discounting, request.reporting.currency)
            options = usual(options)
            if self.kind is RISK_MARGIN:  # each table has its own curve, whereas lists of assets share theirs
                further = list(map(usual, further))
        request.further = [
            (request.beside(own), each.table, own) for each, own in zip(self.further, further, strict=True)
        ]
        return self._module.read(request, self.table, options)

    def _fill(self, request: Request, read: object) -> Derivation:
        derived: Derivation = self._module.fill(request, read, self.options)
        return derived

    @property
    def _module(self) -> Any:
        return import_module(f"{__package__}.{self.kind.module}")
