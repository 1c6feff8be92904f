"""The questions that a derivation puts to a study, and the answers that the studies share."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd

from qis_workbook.actuarial import arguments
from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.discounting import SpotRates
from qis_workbook.actuarial.exposures import Exposures
from qis_workbook.actuarial.interest import Sensitivity
from qis_workbook.actuarial.quotes import Discounting
from qis_workbook.actuarial.segments import FreeSegments, SegmentFinder
from qis_workbook.actuarial.surrenders import Surrenders
from qis_workbook.actuarial.valuation import Provisions
from qis_workbook.api.returns import Return
from qis_workbook.api.study import Study
from qis_workbook.errors import UsageError
from qis_workbook.model.cells import Kind
from qis_workbook.model.types import Value
from qis_workbook.studies.common.term_structure import CURVES, LONGEST_MATURITY

Inputs = dict[str, Value]
"""`None` is a figure that could not be derived. It is left out, so that it clears nothing."""

WAYS = ("up", "down")

_USUAL_COST_OF_CAPITAL = 0.06
"""For a study that has no such parameter."""


class StudyKeys:
    """Itself, the answers where no study is chosen: there are workings, and no inputs."""

    margin_basis = "net"
    """What a run-off is, where it does not say."""

    @cached_property
    def segments(self) -> SegmentFinder:
        return FreeSegments()

    @cached_property
    def notes(self) -> list[str]:
        return []

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        raise UsageError("The interest rate shocks are a study's. Choose one with --study.")

    def interest_scenarios(self, curve: SpotRates) -> dict[str, SpotRates]:
        """The curves that `interest` needs each side valued on."""
        return self.shocked_curves(curve)

    def cost_of_capital(self, given: float | None) -> float:
        if given is None:
            self.notes.append(f"The cost of capital is taken as {_USUAL_COST_OF_CAPITAL:.0%}.")
        return _USUAL_COST_OF_CAPITAL if given is None else given

    def term_structure(self, curve: Discounting, currency: str, column: str) -> Derivation:
        raise UsageError("The term-structure sheet is a study's. Choose one with --study.")

    def provisions(self, valued: Provisions) -> Inputs:
        return self.lacks("provisions")

    def surrenders(self, compared: Surrenders) -> Inputs:
        return self.lacks("surrender values")

    def interest(self, sides: Mapping[str, Sensitivity]) -> Inputs:
        return self.lacks("interest scenario")

    def risk_margins(self, margins: Sequence[RiskMargin]) -> Inputs:
        return self.lacks("cost-of-capital margin")

    def credit(self, listed: Exposures, total_assets: float | None) -> Inputs:
        return self.lacks("credit risk")

    def lacks(self, subject: str) -> Inputs:
        return {}

    def caveats(self) -> list[str]:
        return []

    def derivation(self, inputs: Inputs, workings: pd.DataFrame, notes: Iterable[str]) -> Derivation:
        return Derivation(None, {}, workings, (*notes, *self.notes))


class ChosenKeys(StudyKeys):
    """A study answers what it has cells for, and refuses the rest."""

    def __init__(self, study: Study, base: Return | None) -> None:
        self.name, self.base = study.name, base
        self.definition, self._calibration = study._definition, study._calibration
        self._is_unverified = False

    def parameter(self, key: str) -> float:
        """As in force, under any parameter file."""
        setting = self._calibration.setting(self.definition.cell(key))
        assert setting is not None, f"{key} is not a parameter"
        self._is_unverified |= setting.status.is_unverified
        return setting.value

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
