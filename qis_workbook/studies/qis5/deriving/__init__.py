"""QIS5: the curves, the provisions and the risk margin."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.discounting import Floats, SpotRates
from qis_workbook.actuarial.exposures import Exposures
from qis_workbook.actuarial.interest import Sensitivity
from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import WAYS
from qis_workbook.actuarial.segments import WHOLE, FixedSegments, Segment, labelled
from qis_workbook.actuarial.valuation import Provisions
from qis_workbook.studies.common.deriving.modular import ModularKeys
from qis_workbook.studies.qis5.deriving import exposures


class Keys(ModularKeys):
    negative_rates = "those are not shocked"

    @cached_property
    def segments(self) -> FixedSegments:
        nonlife = {
            Segment(f"nonlife.{code.removeprefix('direct.')}", "nonlife", code): label
            for code, label in self.rows_of("provisions.nonlife").items()
        }
        return FixedSegments(labelled("life", self.rows_of("provisions.life"), "provisions.life") | nonlife)

    @cached_property
    def margin_segments(self) -> FixedSegments:
        lines = {
            Segment(code if code.startswith("life.") else f"nonlife.{code}", code=code): label
            for code, label in self.rows_of("risk_margin.line").items()
        }
        return FixedSegments({WHOLE: ""} | lines)

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        years, least_fall = self.rows_of("curve.shock"), self.parameter("market.interest.least_fall")
        shocks = {way: [self.parameter(f"curve.shock.{year}.{way}") for year in years] for way in WAYS}

        def up(times: Floats) -> Floats:
            rates = curve(times)
            return np.where(rates > 0, rates * (1 + self.by_nearest_year(shocks["up"], times)), rates)

        def down(times: Floats) -> Floats:
            rates = curve(times)
            fallen = np.minimum(rates * (1 + self.by_nearest_year(shocks["down"], times)), rates - least_fall)
            return np.where(rates > 0, np.maximum(fallen, 0), rates)

        return {"up": up, "down": down}

    def interest(self, sides: Mapping[str, Sensitivity]) -> Inputs:
        return self.scenarios_and_durations(sides, "market.interest")

    def provisions(self, valued: Provisions) -> Inputs:
        code = valued.segment.code
        if valued.segment.business == "life":
            gross, ceded = valued.gross_and_ceded()
            inputs: Inputs = {f"{code}.best_estimate": gross, f"{code}.recoverable": ceded}
            bonuses = valued.parts.get(("discretionary", "gross"))
            if bonuses and f"{code}.discretionary" in self.definition.cells:
                inputs[f"{code}.discretionary"] = bonuses.discounted.best
            return inputs
        inputs = {}
        for provision in self.claims_and_premium(valued):
            gross, ceded = valued.gross_and_ceded(provision)
            inputs[f"provisions.nonlife.{code}.{provision}"] = gross
            inputs[f"provisions.ceded.{code}.{provision}"] = ceded
        return inputs

    def risk_margins(self, margins: Sequence[RiskMargin]) -> Inputs:
        """The sheet projects the whole undertaking, and allocates the margin by the lines' own SCRs."""
        inputs, lines = self.projection(margins)
        if len(lines) > 1 and all(margin.segment != WHOLE for margin in margins):
            self.notes.append(
                "The lines' SCRs are added up. Give the segment `all` too, for diversification."
            )
        inputs |= {f"risk_margin.line.{margin.segment.code}.scr": margin.scrs[0] for margin in lines}
        return {"risk_margin.method": "projection"} | inputs

    def credit(self, listed: Exposures, total_assets: float | None) -> Inputs:
        return exposures.credit(self, listed, total_assets)
