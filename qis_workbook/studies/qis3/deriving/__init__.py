"""QIS3: the provisions, the risk margin, and interest, spread, concentration and default risk."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.counterparties import above_threshold, by_counterparty
from qis_workbook.actuarial.discounting import SpotRates
from qis_workbook.actuarial.exposures import MORTGAGES, Exposures
from qis_workbook.actuarial.interest import Sensitivity
from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import WAYS
from qis_workbook.actuarial.ratings import UNRATED
from qis_workbook.actuarial.segments import WHOLE, FixedSegments, labelled
from qis_workbook.actuarial.surrenders import Surrenders
from qis_workbook.actuarial.valuation import TOTAL, Provisions
from qis_workbook.studies.common.deriving.modular import RATING_CHOICES, ModularKeys

_BONDS = ("bond", "covered_bond", *MORTGAGES)
_DEFAULT_LISTS = {"reinsurance": "default.reinsurance", "derivative": "default.derivatives"}


class Keys(ModularKeys):
    @cached_property
    def segments(self) -> FixedSegments:
        life = labelled("life", self.rows_of("provisions.life"), "provisions.life")
        return FixedSegments(
            life | labelled("nonlife", self.rows_of("provisions.nonlife"), "provisions.nonlife")
        )

    @cached_property
    def margin_segments(self) -> FixedSegments:
        return FixedSegments({WHOLE: ""} | self.segments.labels)

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        def shocked(way: str) -> SpotRates:
            shocks = list(self.series(f"market.interest.shock_{way}").values())
            return lambda times: curve(times) * (1 + self.by_nearest_year(shocks, times))

        return {way: shocked(way) for way in WAYS}

    def interest(self, sides: Mapping[str, Sensitivity]) -> Inputs:
        return self.scenarios_and_durations(sides, "mcr.interest")

    def provisions(self, valued: Provisions) -> Inputs:
        is_life = valued.segment.business == "life"
        rows = {TOTAL: "best"} if is_life else {name: name for name in self.claims_and_premium(valued)}
        return {
            f"{valued.segment.code}.{rows[provision]}.{basis}": valuation.discounted.best
            for (provision, basis), valuation in valued.parts.items()
            if provision in rows
        }

    def surrenders(self, compared: Surrenders) -> Inputs:
        if compared.segment.name == "life.with_profit":
            return {"mcr.rps.surrender_values": compared.current_values}
        if compared.segment.name == "life.linked":
            return {"life.cat.surrender_strain": compared.current_strain}
        self.notes.append(f"qis3 asks for no surrender values of {compared.segment.name}.")
        return {}

    def risk_margins(self, margins: Sequence[RiskMargin]) -> Inputs:
        inputs, parts = self.projection(margins)
        for margin in parts:
            # With this duration, the sheet allocates to each segment exactly its own margin.
            row, today = f"risk_margin.segment.{margin.segment.name}", margin.scrs[0]
            inputs[f"{row}.scr"] = today
            inputs |= self.duration(
                f"{row}.duration", margin.scrs @ margin.discounts / today if today else 0.0
            )
        return inputs

    def credit(self, listed: Exposures, total_assets: float | None) -> Inputs:
        frame, is_held = listed.frame, listed.of(*_BONDS, "equity")
        is_owed = listed.of(*_DEFAULT_LISTS)
        listed.require_durations(listed.of(*_BONDS))
        listed.require_names(is_held | is_owed)
        message = "Say yes if this unrated reinsurer is supervised under Solvency II, or else no."
        listed.rows.require(listed.of("reinsurance") & (frame["grade"] == UNRATED), "eea", message)
        listed.rows.settle()
        listed.leave_out(~is_held & ~is_owed, "counted only in the total of assets")

        assets = listed.total_assets(frame["value"].notna(), total_assets)
        parties = by_counterparty(listed.rows, frame[is_held], "net")
        thresholds = parties["grade"].map(self.series("market.concentration.threshold"))
        above = above_threshold(parties, thresholds, assets)
        entries = pd.DataFrame(
            {"name": above["name"], "rating": above["grade"].map(RATING_CHOICES), "exposure": above["net"]}
        )
        inputs = self.bonds("market.spread", frame[listed.of(*_BONDS)], 0, self.series("market.spread.cap"))
        inputs |= {"market.concentration.assets": assets} | self.numbered("market.concentration", entries)
        for kind, table in _DEFAULT_LISTS.items():
            inputs |= self._default(listed, frame[listed.of(kind)], table)
        return inputs

    def _default(self, listed: Exposures, owed: pd.DataFrame, table: str) -> Inputs:
        parties = by_counterparty(listed.rows, owed, "value")
        totals = owed.groupby("party", sort=False)[["value", "collateral"]].sum()
        supervised = owed.loc[(owed["type"] == "reinsurance") & (owed["eea"] == "yes"), "party"]
        is_as_bbb = (parties["grade"] == UNRATED) & parties.index.isin(supervised)
        entries = pd.DataFrame(
            {
                "name": parties["name"],
                "rating": parties["grade"].map(RATING_CHOICES).mask(is_as_bbb, "unrated under Solvency II"),
                "cost": (totals["value"] - totals["collateral"]).clip(lower=0),
                "count": 1.0,
            }
        )
        entries = entries[entries["cost"] > 0].sort_values("cost", ascending=False, kind="stable")
        return self.numbered(table, _within(len(self.rows_of(table)), entries), count=1.0)


def _within(room: int, entries: pd.DataFrame) -> pd.DataFrame:
    """The smallest share a row for each rating, with the effective number that keeps the Herfindahl index."""
    if len(entries) <= room:
        return entries
    kept = room - entries["rating"].nunique()
    pooled = [
        {
            "name": f"Others: {rating}",
            "rating": rating,
            "cost": costs.sum(),
            "count": costs.sum() ** 2 / np.square(costs).sum(),
        }
        for rating, costs in entries.iloc[kept:].groupby("rating")["cost"]
    ]
    return pd.concat([entries.iloc[:kept], pd.DataFrame(pooled)], ignore_index=True)
