"""The questions that a derivation puts to a study."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import pandas as pd

from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.discounting import Floats, SpotRates
from qis_workbook.actuarial.exposures import Exposures
from qis_workbook.actuarial.interest import Sensitivity
from qis_workbook.actuarial.segments import FreeSegments, SegmentFinder
from qis_workbook.actuarial.surrenders import Surrenders
from qis_workbook.actuarial.valuation import Provisions
from qis_workbook.errors import UsageError
from qis_workbook.model.types import Value

Inputs = dict[str, Value]
"""`None` is a figure that could not be derived. It is left out, so that it clears nothing."""


_USUAL_COST_OF_CAPITAL = 0.06
"""For a study that has no such parameter."""
_FITTING_NOISE = 1e-12
"""A quote of 0% can be fitted a hair below zero."""


class StudyKeys:
    """Itself, the answers where no study is chosen: there are workings, and no inputs."""

    margin_basis = "net"
    """What a run-off is, where it does not say."""
    asks_for_net = False
    negative_rates: str | None = None
    """What the shocks do to a negative rate, where that would surprise."""

    @cached_property
    def segments(self) -> SegmentFinder:
        return FreeSegments()

    @cached_property
    def margin_segments(self) -> SegmentFinder:
        return self.segments

    @cached_property
    def notes(self) -> list[str]:
        return []

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        raise UsageError("The interest rate shocks are a study's. Choose one with --study.")

    def interest_scenarios(self, curve: SpotRates) -> dict[str, SpotRates]:
        """The curves that `interest` needs each side valued on."""
        return self.shocked_curves(curve)

    def shock_notes(self, rates: Floats) -> list[str]:
        if self.negative_rates is None or (rates > -_FITTING_NOISE).all():
            return []
        return [
            f"Some rates are negative, and the study's shocks are shares of a rate: {self.negative_rates}."
        ]

    def cost_of_capital(self, given: float | None) -> float:
        if given is None:
            self.notes.append(f"The cost of capital is taken as {_USUAL_COST_OF_CAPITAL:.0%}.")
        return _USUAL_COST_OF_CAPITAL if given is None else given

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
