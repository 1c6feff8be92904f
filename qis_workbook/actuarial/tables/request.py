"""One run of a derivation: the study that it asks, and the checked inputs that it ends with.

A new kind of derivation makes a `Request`, has it `read` a table, calculates, and hands the result to `fill`
under a name of its own. A study takes part by having a function of that name.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.conversion import convert
from qis_workbook.actuarial.tables.derivation import Derivation
from qis_workbook.actuarial.tables.exchange_rates import read_exchange_rates
from qis_workbook.actuarial.tables.reporting import Reporting, ReportingOptions
from qis_workbook.actuarial.tables.rows import Rows, TableSource
from qis_workbook.actuarial.tables.target import Inputs, Target
from qis_workbook.actuarial.tables.times import timed_rows
from qis_workbook.api.study import StudyChoice, edition_choice
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.errors import DefinitionError, UsageError
from qis_workbook.model.cells import Kind
from qis_workbook.model.types import Value
from qis_workbook.pipeline.catalogue import blamed_on, deriving_module
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.reader.tables.typed import Layout


class Request:
    """Without a study or a base return, there are workings and no inputs."""

    def __init__(self, study: StudyChoice | None, options: ReportingOptions | None = None) -> None:
        self._options = options or {}
        self.reporting, base = Reporting.of(self._options), self._options.get("base")
        self.notes: list[Note] = []
        self.target: Target | None = None
        self._inputs, self._module = Inputs(), None
        if study is None and base is not None:
            study = base.study
        if study is None:
            return
        edition = load_edition(edition_choice(study))
        self.target = Target(edition, {} if base is None else base.inputs, self.notes)
        self._module = deriving_module(edition.definition)
        if self._module is None:
            raise UsageError(f"Nothing can be derived for {self.target.name}. Choose another study.")
        if base is not None and base.study.name != self.target.name:
            raise UsageError(f"The return is of {base.study.name}, not of {self.target.name}. Name another.")

    def read(self, source: TableSource, *layouts: Layout) -> Rows:
        """A table in the first layout that fits, with its amounts in the reporting currency.

        Each layout has the column `CURRENCY`. One that has `TIME` may come with dates instead.
        """
        rows = timed_rows(source, layouts)
        self.convert(rows)
        return rows

    def convert(self, rows: Rows, is_converted: bool = False) -> None:
        """Bring the amounts into the reporting currency."""
        home, rates, options = self.reporting.currency, dict[str, float](), self._options
        if (quoted := options.get("exchange_rates")) is not None:
            home, rates = read_exchange_rates(quoted, home, self.notes)
        usual = arguments.currency(given) if (given := options.get("currency")) else None
        home = convert(rows, home, rates, usual, is_converted or options.get("converted", False))
        self.reporting = replace(self.reporting, currency=home)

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

    def derivation(self, workings: pd.DataFrame, notes: Iterable[Note] = ()) -> Derivation:
        target, every_note = self.target, [*notes, *self.notes]
        if target and target.rests_on_unverified:
            every_note.append(
                f"This rests on parameters of {target.name} that are recalled or assumed, not official."
            )
        blanks = {key: None for key in (target.cleared if target else ()) if key not in self._inputs}
        name = target.name if target else None
        told = tuple(dict.fromkeys(every_note))
        assumed = tuple(each for each in told if isinstance(each, Assumption))
        return Derivation(
            name, self._inputs | blanks, workings, tuple(map(str, told)), self.reporting.header, assumed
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
