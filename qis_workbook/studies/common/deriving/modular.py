"""What QIS3 and QIS5, whose SCRs have the same modules, ask for alike."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qis_workbook.actuarial.cost_of_capital import RiskMargin, summed_scrs
from qis_workbook.actuarial.discounting import Floats
from qis_workbook.actuarial.exposures import means, sums
from qis_workbook.actuarial.interest import Sensitivity, nav_change
from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import WAYS, ChosenKeys
from qis_workbook.actuarial.ratings import RATINGS, UNRATED
from qis_workbook.actuarial.segments import WHOLE
from qis_workbook.errors import UsageError

RATING_CHOICES = {grade: grade if grade == UNRATED else grade.upper() for grade in RATINGS}


class ModularKeys(ChosenKeys):
    @staticmethod
    def by_nearest_year(shocks: Sequence[float], times: Floats) -> Floats:
        """`shocks` are for 1, 2, 3 years and so on. The last holds for all longer maturities."""
        return np.asarray(np.take(shocks, np.ceil(times - 0.5).astype(int) - 1, mode="clip"))

    def scenarios_and_durations(self, sides: Mapping[str, Sensitivity], table: str) -> Inputs:
        inputs: Inputs = {f"market.interest_{way}.nav_change": nav_change(sides, way) for way in WAYS}
        for name, side in sides.items():
            inputs |= {f"{table}.{name}.value": side.value, f"{table}.{name}.rate": side.rate}
            inputs |= self.duration(f"{table}.{name}.duration", side.duration)
        return inputs

    def cost_of_capital(self, given: float | None) -> float:
        key = "risk_margin.cost_of_capital"
        if given is not None:
            raise UsageError(f"The cost of capital is a parameter of {self.name}. Set {key} by --parameters.")
        return self.parameter(key)

    def projection(self, margins: Sequence[RiskMargin]) -> tuple[Inputs, list[RiskMargin]]:
        """The SCRs of the whole undertaking for every year of the sheet, and the margins of its segments."""
        margins, years = self.margins_on_basis(margins), self.rows_of("risk_margin.projection")
        parts = [margin for margin in margins if margin.segment != WHOLE]
        scrs = summed_scrs([margin for margin in margins if margin.segment == WHOLE] or parts)
        if len(scrs) > len(years):
            raise UsageError(
                f"The sheet holds {len(years)} years of SCRs, not {len(scrs)}. Shorten the run-off."
            )
        self.notes.append(
            "The sheet discounts the SCRs with its own term structure. "
            "Give it the same curve, by `qis curve --term-structure`."
        )
        padded = zip(years, np.pad(scrs, (0, len(years) - len(scrs))), strict=True)
        return {f"risk_margin.projection.{year}.scr": scr for year, scr in padded}, parts

    def bonds(self, table: str, held: pd.DataFrame, shortest: float, caps: Mapping[str, float]) -> Inputs:
        """Each bond's duration is held within its limits before the mean is taken."""
        names, grades = self.rows_of(table), held["grade"]
        longest = grades.map(caps).astype(float).fillna(np.inf)
        counted = held["duration"].clip(lower=shortest).clip(upper=longest)
        columns = {
            "value": sums(held["value"], grades, names),
            "duration": means(counted, held["value"], grades, names),
        }
        return {f"{table}.{name}.{column}": of[name] for name in names for column, of in columns.items()}
