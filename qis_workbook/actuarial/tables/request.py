"""One run of a derivation: the study that it asks, and the checked inputs that it ends with.

A derivation has its `Request` `read` a table, calculates, and hands the result to `fill` under a name of its
own. A study takes part by having a function of that name.
"""

import datetime
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast
from weakref import WeakSet

import pandas as pd

from qis_workbook.actuarial.curves.discounting import CurrencyCurve, remembering
from qis_workbook.actuarial.options import Amounts, Options
from qis_workbook.actuarial.provisions.streams import Stream
from qis_workbook.actuarial.tables import clashes
from qis_workbook.actuarial.tables.conversion import convert
from qis_workbook.actuarial.tables.exchange_rates import read_exchange_rates
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import Segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.tables.target import Inputs, Target
from qis_workbook.actuarial.tables.times import timed_rows
from qis_workbook.assumptions import Note
from qis_workbook.errors import DefinitionError, UsageError
from qis_workbook.model.cells import Kind
from qis_workbook.model.headlines import main_ratio
from qis_workbook.model.types import Value
from qis_workbook.pipeline.catalogue import blamed_on, deriving_module
from qis_workbook.pipeline.closing import Derivation, SoFar
from qis_workbook.pipeline.editions import Edition
from qis_workbook.reader.tables.typed import Layout


class Reporting(NamedTuple):
    """What the derived amounts are in, and their date. `None` is not known."""

    unit: int | None
    currency: str | None
    date: datetime.date | None


class Request:
    """Without a study, there are workings and no inputs. Without a base return, `base` is empty."""

    def __init__(
        self,
        edition: Edition | None,
        base: Mapping[str, Value],
        options: Options,
        so_far: SoFar | None = None,
        is_adjusted: bool = False,
    ) -> None:
        self._edition, self._base, self._options, self._closing = edition, base, options, so_far
        self.so_far = so_far or SoFar()
        self.is_adjusted = is_adjusted
        """Whether the closing's curve says that provisions take the volatility adjustment."""
        self.streams: list[Stream] = []
        """The cash flows that later steps build on."""
        self.reporting = _reporting(base, options)
        self.knows_unit = getattr(options, "unit", None) is not None
        """Whether the table or its user has said what its amounts are in."""
        self.is_told_currency = getattr(options, "currency", None) is not None
        self.notes: list[Note] = []
        self.further: list[tuple[Request, TableSource, Any]] = []
        """The other steps of its kind, whose tables add to its own: each one's request, table and options."""
        self._heeded = WeakSet[Rows]()
        self._has_table = False
        self.first: Request | None = None
        """That of the step which this one's table adds to."""
        self.target = Target(edition, base, self.notes, options) if edition else None
        if self.target:
            self.target.memory = self.so_far.variation.memory
            self.target.can_doubt = (
                so_far is not None and main_ratio(self.target.definition.headlines) is not None
            )
        self._inputs, self._module = Inputs(), deriving_module(edition.definition) if edition else None
        if self.target and self._module is None:
            raise UsageError(f"Nothing can be derived for {self.target.name}. Choose another study.")

    def anew(self, options: Options | None = None) -> "Request":
        return Request(self._edition, self._base, options or self._options, self._closing, self.is_adjusted)

    def beside(self, options: Options) -> "Request":
        """For a further table. It has its own unit and exchange rates, and ends in this one's unit."""
        other = self.anew(options)
        other.notes, other.first = self.notes, self
        return other

    @property
    def is_pooled(self) -> bool:
        """Whether a later step of a closing takes the cash flows of all its tables together."""
        return self._closing is not None and self.has("cash_flows")

    @property
    def scale(self) -> float:
        """What takes the table's amounts to the return's unit."""
        unit, wanted = self.reporting.unit, cast("int | None", self._base.get("general.unit"))
        return unit / wanted if unit and wanted else 1

    def in_first_unit(self, amount: float) -> float:
        """An amount of this step's options, in the unit of the table that its own adds to."""
        return amount * self.scale / self.first.scale if self.first else amount

    def in_own_unit(self, streams: Iterable[Stream], segment: Segment) -> list[Stream]:
        """Those of an earlier step that belong to a segment."""
        return [each.scaled(1 / self.scale) for each in streams if each.segment == segment]

    def varied(self, curve: CurrencyCurve) -> CurrencyCurve:
        if (change := self.so_far.variation.curve) is None:
            return curve
        return replace(curve, spot=remembering(lambda times: change(curve.currency, times, curve(times))))

    def add_to(self, earlier: Iterable[Derivation]) -> None:
        """What is filled in from now on includes these steps' figures, and so takes their place."""
        if self.target:
            self.target.included.update(key for derived in earlier for key in derived)

    def read(self, source: TableSource, *layouts: Layout) -> Rows:
        """A table in the first layout that fits, with its amounts in the reporting currency.

        Each layout has the column `CURRENCY`. One that has `TIME` may come with dates instead.
        """
        rows = timed_rows(source, layouts)
        self.convert(rows)
        return rows

    def convert(self, rows: Rows, is_converted: bool = False) -> None:
        """Bring the amounts into the reporting currency, and into the first table's unit."""
        home, rates, options = self.reporting.currency, dict[str, float](), cast("Amounts", self._options)
        self.heed_unit(rows)
        if options.exchange_rates is not None:
            home, rates = read_exchange_rates(options.exchange_rates, home, self.notes)
        home = convert(rows, home, rates, options.currency, is_converted or options.converted)
        self.reporting = self.reporting._replace(currency=home)

    def heed_unit(self, rows: Rows) -> None:
        option = cast("Amounts", self._options).unit
        if rows in self._heeded:
            return
        unit, is_first, self._has_table = rows.table.unit, not self._has_table, True
        self._heeded.add(rows)
        if unit and is_first:
            if option not in (None, unit):
                raise UsageError(
                    f"By its title or headings, {rows.name} has the unit {unit}, not {option}. "
                    "Leave out --unit, or mend them, as in Value (EUR 000)."
                )
            self.reporting = self.reporting._replace(unit=unit)
            # "Value (EUR)" may only name the currency, so whole units are still held against the return.
            self.knows_unit |= unit != 1 or self.scale == 1
        elif unit and self.reporting.unit:
            rows.scale = unit / self.reporting.unit
        if self.first:
            rows.scale = self.in_first_unit(rows.scale)
            self.first.knows_unit &= self.knows_unit
        if rows.scale != 1:
            rows.frame[rows.amounts] *= rows.scale

    def has(self, function: str) -> bool:
        return callable(getattr(self._module, function, None))

    def ask(self, function: str, *given: object) -> Any:
        """What the study's function of this name returns; `None` without a study, or without the function."""
        if not self.has(function):
            return None
        with blamed_on(str(getattr(self._module, "__file__", ""))):
            return getattr(self._module, function)(self.target, *given)

    def fill(self, function: str, result: object) -> None:
        """Have the study's function of this name put a result in its cells."""
        if self.target is None:
            return
        if not self.has(function):
            self.target.lacks(function.replace("_", " "))
        inputs = self.ask(function, result)
        with blamed_on(f"{getattr(self._module, '__file__', '')}, {function}()"):
            for key, value in inputs.items():
                if (checked := _checked(self.target, key, value)) is not None:
                    self._inputs[key] = checked
                elif key in self.target.included:
                    self.target.cleared.append(key)

    def derivation(
        self, workings: pd.DataFrame | Callable[[], pd.DataFrame], notes: Iterable[Note] = ()
    ) -> Derivation:
        target, every_note = self.target, [*notes, *self.notes]
        if target and target.rests_on_unverified:
            every_note.append(
                f"This rests on parameters of {target.name} that are recalled or assumed, not official."
            )
        blanks = {key: None for key in (target.cleared if target else ()) if key not in self._inputs}
        header = {f"source.{name}": value for name, value in self.reporting._asdict().items() if value}
        told = tuple(dict.fromkeys(every_note))
        streams = tuple(each.scaled(self.scale) for each in self.streams)
        work_out = (lambda: workings) if isinstance(workings, pd.DataFrame) else workings
        return Derivation(
            target.name if target else None, self._inputs | blanks, work_out, told, header, streams
        )

    def settled(self, derived: Derivation, scale: float, chosen: Collection[str] | None = None) -> Derivation:
        """Held against the base return. In a closing, `chosen` are the inputs that its user has set.

        Outside one, derived inputs replace the return's: they are a source of their own, given later.
        """
        if self.target is None or not self._base:
            return derived
        study, base, inputs = self.target.definition, self._base, derived.inputs
        if earlier := self.so_far.variation.settled:
            taken = earlier[len(self.so_far.derivations)].inputs
            new = {key: value for key, value in inputs.items() if value is not None and key not in base}
            return replace(derived, inputs=new | {key: inputs.get(key) for key in base if key in taken})
        if not self.knows_unit:
            clashes.refuse_other_scale(study, base, inputs, scale, self.scale)
        base = {key: value for key, value in base.items() if key not in self.target.included}
        changed = clashes.overwritten(study, base, inputs, self.scale)
        found = {
            "in place of what follows from the table": clashes.overriding(study, base, inputs),
            "that the table would change": changed,
        }
        keep, give_up = self._options.keep, self._options.replace
        keep, give_up = (keep, (*give_up, *changed)) if chosen is None else ((*keep, *chosen), give_up)
        return replace(derived, inputs=clashes.settled(inputs, found, keep, give_up))


def only_one(option: str, given: Iterable[Any]) -> Any:
    """What some of a portfolio's steps give, and none contradicts. A table is known by its name."""
    first, *others = [each for each in given if each is not None] or [None]
    if any(getattr(each, "name", each) != getattr(first, "name", first) for each in others):
        raise UsageError(f"The lists are one portfolio, and have one `{option}`. Give it once.")
    return first


def total_of_assets(steps: Iterable[tuple[Request, TableSource, Any]]) -> float | None:
    """In the unit of the first."""
    totals = (each.total_assets and request.in_first_unit(each.total_assets) for request, _, each in steps)
    return cast("float | None", only_one("total_assets", totals))


def _reporting(base: Mapping[str, Any], options: Options) -> Reporting:
    based_on = base.get("general.date")
    if options.date and based_on and options.date != based_on:
        raise UsageError(f"The return's reporting date is {based_on}, not {options.date}. Leave out --date.")
    amounts = options if isinstance(options, Amounts) else Amounts()
    return Reporting(
        amounts.unit or base.get("general.unit"),
        base.get("general.currency") or amounts.currency,
        options.date or based_on,
    )


def _checked(target: Target, key: str, value: Value) -> Value:
    cell = target.definition.cell(key)
    if cell.kind is not Kind.INPUT:
        raise DefinitionError(f"{key} is not an input of {target.name}, so nothing can be put in it.")
    if value is None:
        return None
    if isinstance(value, str) != cell.type.is_textual or value not in (cell.type.choices or [value]):
        raise DefinitionError(f"{key} cannot hold {value!r}.")
    if isinstance(value, float):
        # Excel keeps 15 digits. Rounding to them also keeps a mean within the limits of its terms.
        value = float(f"{value:.15g}") + 0.0
        if not cell.type.admits(value):
            target.note(f"{key} will be rejected. {cell.type.explain_refusal(value)}")
    return value
