"""The Preparatory Field Study: the liabilities, the interest rate event and credit risk."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.discounting import SpotRates, rate_at
from qis_workbook.actuarial.exposures import CREDIT, Exposures, means, sums
from qis_workbook.actuarial.interest import Sensitivity, nav_change
from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import ChosenKeys
from qis_workbook.actuarial.valuation import Provisions
from qis_workbook.studies.common.deriving.groups import NamedGroups, named

_SEVERITIES = ("moderate", "severe")
_TESTS = {"up": "increase", "down": "decrease"}
_SHOCKED_MATURITY = 5
_BANDS = {"aaa": "aaa_aa", "aa": "aaa_aa", "bb": "bb_b", "b": "bb_b", "ccc": "below_b"}
"""The other grades are bands of their own."""


class Keys(ChosenKeys):
    margin_basis = "gross"
    asks_for_net = False
    negative_rates = None

    @cached_property
    def segments(self) -> NamedGroups:
        return NamedGroups(self, "liabilities")

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        """Parallel shifts by a share of the five-year rate (¶23)."""

        def shifted(shift: float) -> SpotRates:
            return lambda times: curve(times) + shift

        size = abs(rate_at(curve, _SHOCKED_MATURITY))
        return {
            f"{way}_{severity}": shifted(sign * size * self.parameter(f"shock.{severity}.interest"))
            for severity in _SEVERITIES
            for way, sign in (("up", 1), ("down", -1))
        }

    def interest(self, sides: Mapping[str, Sensitivity]) -> Inputs:
        """Only the worse direction is reported (¶22)."""
        inputs = Inputs()
        for severity in _SEVERITIES:
            outcomes = {way: nav_change(sides, f"{way}_{severity}") for way in _TESTS}
            worse, event = min(outcomes, key=outcomes.__getitem__), f"events.{severity}.interest"
            inputs[f"{event}.test"] = _TESTS[worse]
            inputs |= {f"{event}.{name}": side.changes[f"{worse}_{severity}"] for name, side in sides.items()}
        return inputs

    def provisions(self, valued: Provisions) -> Inputs:
        """Gross of reinsurance. Discretionary bonuses stand apart from the best estimate (¶11)."""
        whole, _ = valued.gross_and_ceded()
        bonuses = (
            whole - part.discounted.best if (part := valued.parts.get(("guaranteed", "gross"))) else None
        )
        inputs = named(
            valued.segment, best_estimate=whole - (bonuses or 0), bonuses=bonuses, discount_rate=valued.rate
        )
        if valued.rate is not None:
            inputs["general.discounting"] = "duration"
        return inputs | self.duration(f"{valued.segment.code}.duration", valued.duration())

    def risk_margins(self, margins: Sequence[RiskMargin]) -> Inputs:
        inputs = Inputs()
        for margin in self.margins_on_basis(margins):
            inputs |= named(margin.segment, risk_margin=margin.amount)
        return inputs

    def credit(self, listed: Exposures, total_assets: float | None) -> Inputs:
        if total_assets is not None:
            self.lacks("concentration risk, which the total of assets is for")
        frame, counts = listed.frame, listed.of(*CREDIT)
        by_spread = counts & (frame["method"] == "spread")
        listed.require_durations(by_spread)
        listed.rows.require(by_spread, "spread", "The spread method needs the observed spread. Give it.")
        listed.rows.settle()
        listed.leave_out(~counts, "left out, as not a credit exposure")
        if frame["collateral"].any():
            self.notes.append("pfs gives no credit for collateral, so it is not deducted.")

        frame, names = frame.assign(band=frame["grade"].replace(_BANDS)), self.rows_of("credit.weighted")
        weighted, rest = frame[counts & ~by_spread], frame[by_spread]
        exposures = sums(weighted["value"], weighted["band"], names)
        portfolios = pd.DataFrame(
            {
                "name": names,
                "value": sums(rest["value"], rest["band"], names),
                "duration": means(rest["duration"], rest["value"], rest["band"], names),
                "spread": means(rest["spread"], rest["value"] * rest["duration"], rest["band"], names),
            }
        )
        inputs: Inputs = {f"credit.exposure.{band}": amount for band, amount in exposures.items()}
        return inputs | self.numbered("credit.spread", portfolios[portfolios["value"] > 0])
