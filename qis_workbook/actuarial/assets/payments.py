"""When assets pay: by their cash flows, or else by coupon and maturity, or else by duration."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, discount_factors
from qis_workbook.reader.tables.categories import Codes

BASES = ("cash flows", "coupon and maturity", "duration", "maturity alone")
_BY_CASH_FLOWS, _BY_COUPON, _BY_DURATION = range(3)
LONGEST_TERM = 100
"""Beyond it a bond is perpetual, and its duration says more than its maturity."""
_USUAL_DATES = 2000
"""Room for so many distinct ones. For a long list, pandas would reserve as much as it has rows."""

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


class Terms(NamedTuple):
    """Of some assets, by the names of the portfolio's columns."""

    schedule: Numbers
    term: Floats
    duration: Floats
    coupon: Floats
    frequency: Floats
    value: Floats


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
    def of(cls, assets: Terms, bases: Codes, cash_flows: pd.DataFrame, curve: SpotRates) -> "Payments":
        """`bases` are places among `BASES`. `cash_flows` has `schedule`, `time` and `amount`."""
        has_flows, has_coupons, has_duration = (
            bases == n for n in (_BY_CASH_FLOWS, _BY_COUPON, _BY_DURATION)
        )
        ends = np.fmax(np.minimum(assets.term, LONGEST_TERM), 0)
        principal, last_times = _numbered(ends[~has_duration], ~has_duration)
        numbers, durations = _numbered(np.fmax(assets.duration[has_duration], 0), has_duration)
        principal = np.where(has_duration, len(last_times) + numbers, principal)
        last_times = np.append(last_times, time_with_duration(durations, curve))
        annuity, kinds = _numbered(
            ends[has_coupons] + 1j * np.fmax(assets.frequency[has_coupons], 1), has_coupons
        )
        kinds = np.append(kinds, 1j)  # a last one, which pays nothing
        coupon_legs, coupon_times, coupons = _annuities(kinds.real, kinds.imag)
        schedules, given_times, given_amounts = _scheduled(cash_flows, assets.schedule[has_flows])

        first_annuity, first_given = len(last_times), len(last_times) + len(kinds)
        times = np.concatenate([last_times, coupon_times, given_times])
        amounts = np.concatenate([np.ones(first_annuity), coupons, given_amounts])
        return cls(
            np.concatenate([np.arange(first_annuity), first_annuity + coupon_legs, first_given + schedules]),
            times,
            amounts * discount_factors(times, rates := curve(times)),
            rates,
            np.where(has_flows, first_given + assets.schedule, principal),
            first_annuity + annuity,
            np.where(has_coupons, assets.coupon, 0),
            assets.value,
        )

    @cached_property
    def worth(self) -> Floats:
        """The present value of each asset's payments before they are scaled."""
        return self.weighted(1.0)

    def durations(self) -> Floats:
        """Modified, for each asset."""
        return self.weighted(self.times / (1 + self.rates)) / self.worth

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
        return self.values * self.weighted(np.interp(self.times, np.arange(len(falls)), falls)) / self.worth

    @cached_property
    def _count(self) -> int:
        return int(max(self.legs.max(), self.annuity.max())) + 1

    def weighted(self, weights: Floats | float) -> Floats:
        """The same, with a weight for each of the `times`."""
        sums = np.bincount(self.legs, self.discounted * weights, self._count)
        return np.asarray(sums.take(self.principal) + self.coupon * sums.take(self.annuity))


def _numbered(values: NDArray[Any], marked: NDArray[np.bool_]) -> tuple[Numbers, NDArray[Any]]:
    """Where each marked asset's value is among the distinct ones. The other assets come after them all."""
    codes, distinct = pd.factorize(values, size_hint=_USUAL_DATES) if len(values) else (0, values)
    numbers = np.full(len(marked), len(distinct))
    numbers[marked] = codes
    return numbers, distinct


def _scheduled(cash_flows: pd.DataFrame, schedules: Numbers) -> tuple[Numbers, Floats, Floats]:
    """The schedule, time and amount of each payment of these schedules."""
    if not len(schedules):
        return schedules, np.empty(0), np.empty(0)
    numbers, times, amounts = (cash_flows[name].to_numpy() for name in ("schedule", "time", "amount"))
    is_wanted = np.isin(numbers, schedules)
    return numbers[is_wanted].astype(np.intp), times[is_wanted], amounts[is_wanted]


def time_with_duration(durations: Floats, curve: SpotRates) -> Floats:
    """When the single payment falls whose modified duration this is."""
    times = durations
    for _ in range(3):
        times = durations * (1 + curve(times))
    return times


def _annuities(ends: Floats, frequencies: Floats) -> tuple[Numbers, Floats, Floats]:
    """The leg, time and amount of each payment of 1 a year, counted back from each end."""
    counts = np.ceil(ends * frequencies - 1e-9).astype(np.intp)
    legs = np.repeat(np.arange(len(ends)), counts)
    back = np.arange(len(legs)) - np.repeat(np.cumsum(counts) - counts, counts)
    return legs, ends[legs] - back / frequencies[legs], 1 / frequencies[legs]
