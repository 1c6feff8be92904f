"""QIS2: sheets II.4, II.5 and IV."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from qis_workbook.actuarial.cost_of_capital import RiskMargin
from qis_workbook.actuarial.discounting import SpotRates
from qis_workbook.actuarial.exposures import CREDIT, Exposures, means, sums
from qis_workbook.actuarial.interest import Sensitivity, nav_change
from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import WAYS, ChosenKeys
from qis_workbook.actuarial.ratings import RATINGS, UNRATED
from qis_workbook.actuarial.segments import FixedSegments, labelled
from qis_workbook.actuarial.surrenders import Surrenders
from qis_workbook.actuarial.valuation import TOTAL, Provisions
from qis_workbook.errors import UsageError

_LIFE_ROWS = {TOTAL: "", "guaranteed": "_guaranteed"}
_LARGEST = 5


class Keys(ChosenKeys):
    margin_basis = "gross"  # III.2 sums the gross provisions, and a net one cannot stand alone

    @cached_property
    def segments(self) -> FixedSegments:
        life, nonlife = self.rows_of("provisions.life"), self.rows_of("provisions.nonlife")
        return FixedSegments(labelled("life", life) | labelled("nonlife", nonlife))

    def shocked_curves(self, curve: SpotRates) -> dict[str, SpotRates]:
        return {way: self._shocked(curve, f"market.interest.shock_{way}") for way in WAYS}

    def interest_scenarios(self, curve: SpotRates) -> dict[str, SpotRates]:
        milder = {f"{way}_mcr": self._shocked(curve, f"mcr.interest.shock_{way}") for way in WAYS}
        return self.shocked_curves(curve) | milder

    def _shocked(self, curve: SpotRates, prefix: str) -> SpotRates:
        limits = list(self.series("market.interest.bucket_limit").values())
        shocks = np.array(list(self.series(prefix).values()))
        return lambda times: curve(times) * (1 + shocks[np.searchsorted(limits, times)])

    def interest(self, sides: Mapping[str, Sensitivity]) -> Inputs:
        inputs: Inputs = {"market.interest.method": "exact"}
        for name, side in sides.items():
            row = f"market.interest.{name}"
            inputs |= {f"{row}.value": side.value, f"{row}.rate": side.rate}
            inputs |= self.duration(f"{row}.modified_duration", side.duration)
            for way in WAYS:
                inputs[f"{row}.change_{way}"] = side.changes[way]
                inputs[f"{row}.stressed_duration_{way}"] = side.stressed_duration(way)
                inputs[f"mcr.interest.{name}.stressed_duration_{way}"] = side.stressed_duration(f"{way}_mcr")
        for way in WAYS:  # the totals too, or those of an earlier source would contradict the sides
            inputs[f"market.interest.nav_change_{way}"] = nav_change(sides, way)
        return inputs

    def provisions(self, valued: Provisions) -> Inputs:
        prefix, whole = valued.segment.code, valued.either()
        inputs = self._life(valued) if valued.segment.business == "life" else self._nonlife(valued)
        # Premium provisions alone say little of a line's deviation.
        is_representative = valued.segment.business == "life" or valued.either("claims")
        if is_representative and whole and whole.discounted.deviation is not None:
            inputs[f"{prefix}.half_deviation"] = whole.discounted.deviation / 2
        if valued.rate is not None:
            inputs["general.discounting"] = "duration"
        return inputs

    def _life(self, valued: Provisions) -> Inputs:
        prefix, inputs = valued.segment.code, Inputs()
        for (provision, basis), valuation in valued.parts.items():
            if (row := _LIFE_ROWS.get(provision)) is not None:
                inputs[f"{prefix}.best{row}.{basis}"] = valuation.discounted.best
                inputs[f"{prefix}.p75{row}.{basis}"] = valuation.discounted.p75
        return inputs | self.duration(f"{prefix}.duration", valued.duration())

    def _nonlife(self, valued: Provisions) -> Inputs:
        prefix, inputs = valued.segment.code, Inputs()
        provisions = self.claims_and_premium(valued)
        for (provision, basis), valuation in valued.parts.items():
            if provision in provisions:
                for suffix, estimate in (
                    ("", valuation.discounted),
                    ("_undiscounted", valuation.undiscounted),
                ):
                    inputs[f"{prefix}.{provision}.best.{basis}{suffix}"] = estimate.best
                    inputs[f"{prefix}.{provision}.p75.{basis}{suffix}"] = estimate.p75
        inputs |= self.duration(f"{prefix}.duration", valued.duration("claims"))
        if claims := valued.either("claims", prefer="net"):  # the sheet applies it to the net risk margin
            inputs[f"{prefix}.paid_next_year"] = claims.paid_next_year
        return inputs

    def surrenders(self, compared: Surrenders) -> Inputs:
        return {f"{compared.segment.code}.surrender_values": compared.current_values}

    def risk_margins(self, margins: Sequence[RiskMargin]) -> Inputs:
        inputs = Inputs()
        for margin in margins:
            if margin.best_estimate is None:
                raise UsageError(
                    f"qis2 asks for the provisions with their margin. Give the best_estimate of "
                    f"{margin.segment.name} at time 0."
                )
            inputs[f"{margin.segment.code}.cost_of_capital.{margin.basis}"] = (
                margin.best_estimate + margin.amount
            )
        return inputs

    def credit(self, listed: Exposures, total_assets: float | None) -> Inputs:
        if total_assets is not None:
            self.lacks("concentration risk, which the total of assets is for")
        frame, counts = listed.frame, listed.of(*CREDIT)
        is_unrated_reinsurer = listed.of("reinsurance") & (frame["grade"] == UNRATED)
        message = "Say yes if this unrated reinsurer falls under the Reinsurance Directive, or else no (¶44)."
        listed.rows.require(is_unrated_reinsurer, "eea", message)
        listed.require_durations(counts)
        listed.rows.settle()
        listed.leave_out(~counts, "left out, as not a credit exposure")
        frame["grade"] = frame["grade"].mask(
            is_unrated_reinsurer, np.where(frame["eea"] == "yes", "bbb", "b")
        )

        frame, limits = frame[counts], [float(name.removeprefix("to_")) for name in self._durations[:-1]]
        frame = frame.assign(cell=np.searchsorted(limits, frame["duration"]))
        reinsurance, others = frame[frame["type"] == "reinsurance"], frame[frame["type"] != "reinsurance"]
        return (
            self._buckets(frame)
            | self._matrix("cash_delta", others, others["value"] * others["duration"])
            | self._matrix("reinsurance_delta", reinsurance, reinsurance["net"] * reinsurance["duration"])
            | self._five_largest(others)
            | _largest_reinsurer(reinsurance)
            | self._collateral(reinsurance)
        )

    def _buckets(self, frame: pd.DataFrame) -> Inputs:
        """Durations and spreads are the means under which each charge is the sum over the list."""
        grades, net = frame["grade"], frame["net"]
        limits = self.parameter("credit.shortest_duration"), self.parameter("credit.longest_duration")
        durations = means(frame["duration"].clip(*limits), net + frame["mitigant"], grades, RATINGS)
        columns = {
            "exposure": sums(net, grades, RATINGS),
            "mitigant": sums(frame["mitigant"], grades, RATINGS),
            "duration": durations,
        }
        if frame["spread"].notna().any():
            losses = means(frame["spread"].fillna(0) * frame["duration"], net, grades, RATINGS)
            columns["spread"] = {grade: losses[grade] / (durations[grade] or 1) for grade in RATINGS}
            if blank := frame["spread"].isna().sum():
                self.notes.append(
                    f"The spread-based alternative counts a blank spread as 0: {blank:,} in all."
                )
        return {f"credit.{grade}.{name}": of[grade] for grade in RATINGS for name, of in columns.items()}

    @cached_property
    def _durations(self) -> list[str]:
        """The columns of the matrices: `to_3`, `to_6` and so on, then the rest."""
        return list(self.definition.tables["credit.cash_delta"].columns)

    def _matrix(self, name: str, frame: pd.DataFrame, amounts: "pd.Series[float]") -> Inputs:
        found = amounts.groupby([frame["grade"], frame["cell"]]).sum().to_dict()
        return {
            f"credit.{name}.{grade}.{bucket}": found.get((grade, cell), 0.0)
            for grade in RATINGS
            for cell, bucket in enumerate(self._durations)
        }

    def _five_largest(self, frame: pd.DataFrame) -> Inputs:
        parties = frame.groupby(["grade", "cell", "party"], sort=False)["net"].sum().reset_index()
        largest = parties.sort_values("net", ascending=False).groupby(["grade", "cell"]).head(_LARGEST)
        return self._matrix("largest", largest, largest["net"])

    def _collateral(self, reinsurance: pd.DataFrame) -> Inputs:
        covered = reinsurance[reinsurance["collateral"] > 0]
        if covered["on_balance_sheet"].isna().any():
            self.notes.append(
                "credit.collateral is left out: say of all collateral if it is on_balance_sheet."
            )
            return {}
        held = sums(covered["collateral"], covered["on_balance_sheet"], ("yes", "no"))
        return {
            "credit.collateral.on_balance_sheet": held["yes"],
            "credit.collateral.off_balance_sheet": held["no"],
        }


def _largest_reinsurer(reinsurance: pd.DataFrame) -> Inputs:
    parties = reinsurance.groupby("party", sort=False)["net"].sum()
    if not parties.any():
        return {"credit.largest_reinsurer.share": 0.0}
    largest = reinsurance[reinsurance["party"] == parties.idxmax()]
    return {
        "credit.largest_reinsurer.share": parties.max() / parties.sum(),
        "credit.largest_reinsurer.rating": str(largest.groupby("grade")["net"].sum().idxmax()),
        "credit.largest_reinsurer.duration": float(np.average(largest["duration"], weights=largest["net"])),
    }
