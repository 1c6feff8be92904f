"""When assets pay: by their cash flows, or else by coupon and maturity, or else by duration."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, discount_factors

BY_CASH_FLOWS, BY_COUPON, BY_DURATION, BY_MATURITY = BASES = (
    "cash flows",
    "coupon and maturity",
    "duration",
    "maturity alone",
)
LONGEST_TERM = 100
"""Beyond it a bond is perpetual, and its duration says more than its maturity."""

Numbers = NDArray[np.intp]


def years_until(days: "pd.Series[pd.Timestamp]", today: date) -> Floats:
    """As `years_between`, for a whole column. What is past is negative."""
    years = np.arange(-1, LONGEST_TERM + 2)
    anniversaries = np.array([pd.Timestamp(today) + pd.DateOffset(years=n) for n in years.tolist()], "M8[s]")
    found = np.interp(days.to_numpy("M8[s]").astype(float), anniversaries.astype(float), years)
    return np.where(days.isna(), np.nan, found)


def bases_of(assets: pd.DataFrame) -> "pd.Series[str]":
    """Missing where nothing says when an asset pays."""
    has_term, has_duration = assets["term"].notna(), assets["duration"].notna()
    has_coupons = has_term & assets["coupon"].notna() & ~(has_duration & (assets["term"] > LONGEST_TERM))
    codes = np.select([assets["schedule"] >= 0, has_coupons, has_duration, has_term], range(len(BASES)), -1)
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(BASES)), assets.index)


@dataclass(frozen=True)
class Payments:
    """The payments of assets in one currency, scaled so that each asset's are worth its market value.

    Assets that pay at the same times share their legs, so the work grows with the dates, not the bonds.
    An asset is its `principal` leg, plus its `coupon` times its `annuity` leg.
    """

    legs: Numbers
    times: Floats
    discounted: Floats
    rates: Floats
    principal: Numbers
    annuity: Numbers
    coupon: Floats
    values: Floats

    @classmethod
    def of(cls, assets: pd.DataFrame, cash_flows: pd.DataFrame, curve: SpotRates) -> "Payments":
        """`cash_flows` has `schedule`, `time` and `amount`."""
        basis, schedules = assets["interest_basis"], assets["schedule"].to_numpy()
        has_flows, has_coupons = (basis == BY_CASH_FLOWS).to_numpy(), (basis == BY_COUPON).to_numpy()
        ends = assets["term"].clip(0, LONGEST_TERM).fillna(0).to_numpy()
        ends = np.where(basis == BY_DURATION, time_with_duration(assets["duration"], curve), ends)
        principal, last_times = pd.factorize(ends, size_hint=1)
        frequencies = assets["frequency"][has_coupons].fillna(1).clip(lower=1).to_numpy()
        numbers, kinds = pd.factorize(ends[has_coupons] + 1j * frequencies, size_hint=1)
        annuity = np.full(len(assets), len(kinds))  # a last one, which pays nothing
        annuity[has_coupons], kinds = numbers, np.append(kinds, 1j)
        coupon_legs, coupon_times, coupons = _annuities(kinds.real, kinds.imag)
        given = cash_flows[cash_flows["schedule"].isin(schedules[has_flows])]

        first_annuity, first_given = len(last_times), len(last_times) + len(kinds)
        given_legs = first_given + given["schedule"].to_numpy(np.intp)
        times = np.concatenate([last_times, coupon_times, given["time"]])
        amounts = np.concatenate([np.ones(first_annuity), coupons, given["amount"]])
        return cls(
            np.concatenate([np.arange(first_annuity), first_annuity + coupon_legs, given_legs]),
            times,
            amounts * discount_factors(times, rates := curve(times)),
            rates,
            np.where(has_flows, first_given + schedules, principal),
            first_annuity + annuity,
            np.where(has_coupons, assets["coupon"], 0),
            assets["value"].to_numpy(),
        )

    @property
    def worth(self) -> Floats:
        """The present value of each asset's payments before they are scaled."""
        return self._weighted(1.0)

    def durations(self) -> Floats:
        """Modified, for each asset."""
        return self._weighted(self.times / (1 + self.rates)) / self.worth

    def by_year(self, last: int) -> Floats:
        """Present values at 0 to `last` years. A payment is split between two, which keeps its duration."""
        scales, count = self.values / self.worth, self._count
        held = np.bincount(self.principal, scales, count) + np.bincount(
            self.annuity, scales * self.coupon, count
        )
        values, times = self.discounted * held[self.legs], np.minimum(self.times, last)
        before = np.minimum(times.astype(np.intp), last - 1)
        later = values * (times - before)
        return np.asarray(
            np.bincount(before, values - later, last + 1) + np.bincount(before + 1, later, last + 1)
        )

    def losses(self, falls: Floats) -> Floats:
        """For each asset, where what is due in 0, 1, 2 and more years loses these shares of its value."""
        return self.values * self._weighted(np.interp(self.times, np.arange(len(falls)), falls)) / self.worth

    @property
    def _count(self) -> int:
        return int(max(self.legs.max(), self.annuity.max())) + 1

    def _weighted(self, weights: Floats | float) -> Floats:
        sums = np.bincount(self.legs, self.discounted * weights, self._count)
        return np.asarray(sums[self.principal] + self.coupon * sums[self.annuity])


def time_with_duration(durations: "pd.Series[float]", curve: SpotRates) -> Floats:
    """When the single payment falls whose modified duration this is."""
    wanted = np.asarray(durations.clip(lower=0).fillna(0), np.float64)
    times = wanted
    for _ in range(3):
        times = np.asarray(wanted * (1 + curve(times)), np.float64)
    return times


def _annuities(ends: Floats, frequencies: Floats) -> tuple[Numbers, Floats, Floats]:
    """The leg, time and amount of each payment of 1 a year, counted back from each end."""
    counts = np.ceil(ends * frequencies - 1e-9).astype(np.intp)
    legs = np.repeat(np.arange(len(ends)), counts)
    back = np.arange(len(legs)) - np.repeat(np.cumsum(counts) - counts, counts)
    return legs, ends[legs] - back / frequencies[legs], 1 / frequencies[legs]
