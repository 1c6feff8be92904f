"""What the studies share in answering: their parameters, their lists, and the check of each value."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import NoReturn, cast

import numpy as np
import pandas as pd

from qis_workbook.actuarial import arguments
from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.discounting import SpotRates
from qis_workbook.actuarial.keys.base import Inputs, StudyKeys
from qis_workbook.actuarial.quotes import Discounting
from qis_workbook.actuarial.valuation import Provisions
from qis_workbook.api.returns import Return
from qis_workbook.api.study import Study, edition_choice
from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.model.cells import Kind, sources_of
from qis_workbook.model.types import Value
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.studies.common.term_structure import CURVES, LONGEST_MATURITY

WAYS = ("up", "down")


class ChosenKeys(StudyKeys):
    """A study answers what it has cells for, and refuses the rest."""

    asks_for_net = True
    negative_rates: str | None = "up lowers them, and down raises them"

    def __init__(self, study: Study, base: Return | None) -> None:
        self.name, self.base = study.name, base
        edition = load_edition(edition_choice(study))
        self.definition, self._calibration = edition.definition, edition.calibration
        self._is_unverified = False

    @cached_property
    def _blank(self) -> Calculation:
        return Calculation(self.definition, self._calibration, {})

    def parameter(self, key: str) -> float:
        """A parameter as in force, or a cell that the study works out from parameters alone."""
        cell = self.definition.cell(key)
        statuses = map(self._calibration.status, sources_of(cell))
        self._is_unverified |= any(status and status.is_unverified for status in statuses)
        setting = self._calibration.setting(cell)
        return setting.value if setting else self._blank.number(cell)

    def series(self, prefix: str) -> dict[str, float]:
        """The parameters under a prefix, by the rest of their keys."""
        keys = (cell.key for cell in self.definition.parameters if cell.key.startswith(f"{prefix}."))
        return {key.removeprefix(f"{prefix}."): self.parameter(key) for key in keys}

    def rows_of(self, table: str) -> dict[str, str]:
        """The codes and labels of a table's rows, without its total."""
        rows = self.definition.tables[table].rows
        return {code: heading.label for code, heading in rows.items() if code != "total"}

    def lacks(self, subject: str) -> NoReturn:
        raise UsageError(f"{self.name} asks for no {subject}. Choose another study, or leave out --study.")

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        raise UsageError(f"{self.name} has no interest rate shocks. Choose another study.")

    def term_structure(self, curve: Discounting, currency: str, column: str) -> Derivation:
        arguments.one_of(column, "The column of the sheet", CURVES)
        if f"term_structure.{column}.currency" not in self.definition.cells:
            raise UsageError(f"{self.name} has no term-structure sheet. Choose another study.")
        if not (len(currency) == 3 and currency.isascii() and currency.isalpha()):
            raise UsageError(f"The currency is {currency!r}. Give its code of three letters, such as EUR.")
        years = np.arange(1, LONGEST_MATURITY + 1)
        years = years[years <= curve.longest]
        spots = curve.spot(years.astype(float))
        inputs: Inputs = {f"term_structure.{column}.currency": currency.upper()}
        inputs |= {f"term_structure.{column}.y{year}": spot for year, spot in zip(years, spots, strict=True)}
        if curve.longest > LONGEST_MATURITY:
            self.notes.append(f"The sheet takes the first {LONGEST_MATURITY} years of the curve.")
        return self.derivation(inputs, pd.DataFrame({"maturity": years, "spot": spots}), curve.remarks)

    def caveats(self) -> list[str]:
        caveat = f"This rests on parameters of {self.name} that are recalled or assumed, not official."
        return [caveat] if self._is_unverified else []

    def derivation(self, inputs: Inputs, workings: pd.DataFrame, notes: Iterable[str]) -> Derivation:
        derived: Inputs = {}
        for key, value in inputs.items():
            cell = self.definition.cell(key)
            assert cell.kind is Kind.INPUT, f"{key} is not an input"
            if isinstance(value, float):
                # Excel keeps 15 digits. Rounding to them also keeps a mean within the limits of its terms.
                value = float(f"{value:.15g}") + 0.0
                if not cell.type.admits(value):
                    self.notes.append(f"{key} will be rejected. {cell.type.explain_refusal(value)}")
            if value is not None:
                derived[key] = value
        every_note = dict.fromkeys((*notes, *self.notes, *self.caveats()))
        return Derivation(self.name, derived, workings, tuple(every_note))

    def duration(self, key: str, years: float | None) -> Inputs:
        """Where premiums nearly offset benefits, a duration can be negative or huge, and tells nothing."""
        if years is not None and not self.definition.cell(key).type.admits(years):
            self.notes.append(f"{key} is left out: the cash flows have a duration of {years:,.4g} years.")
            return {}
        return {key: years}

    def claims_and_premium(self, valued: Provisions) -> list[str]:
        """Those of the two that a line has, for a study that keeps them apart."""
        provisions = [provision for provision, _ in valued.parts]
        if "combined" in provisions:
            name = valued.segment.name
            raise UsageError(f"{self.name} keeps claims and premium provisions apart. Split those of {name}.")
        return [provision for provision in ("claims", "premium") if provision in provisions]

    def margins_on_basis(self, margins: Sequence[RiskMargin]) -> list[RiskMargin]:
        """For a study that has one margin, not a gross and a net one."""
        wanted = [margin for margin in margins if margin.basis == self.margin_basis]
        fact = f"The risk margin of {self.name} is {self.margin_basis} of reinsurance."
        for margin in margins:
            if all(each.segment != margin.segment for each in wanted):
                raise UsageError(f"{fact} Give such a run-off of {margin.segment.name}.")
        if len(wanted) < len(margins):
            self.notes.append(f"{fact} The other run-offs are only in the workings.")
        return wanted

    def numbered(self, table: str, entries: pd.DataFrame, **unused: float) -> Inputs:
        """A list, with amounts of 0 in the rows after its last, in case an earlier source had more."""
        rows, sheet = self.rows_of(table), self.definition.tables[table]
        if len(entries) > len(rows):
            raise UsageError(f"{len(entries):,} names are to be listed. {sheet.overflow}")
        records = entries.astype(object).where(entries.notna(), None).to_dict("records")
        nothing = {name: 0.0 for name in entries if entries[name].dtype.kind == "f"} | unused
        return {
            f"{sheet.prefix}.{row}.{column}": value
            for row, record in zip_longest(rows, records, fillvalue=nothing)
            for column, value in cast("dict[str, Value]", record).items()
        }
