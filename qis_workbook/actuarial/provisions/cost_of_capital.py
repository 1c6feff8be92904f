"""The cost of holding capital until a segment has run off."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates, discount_factors
from qis_workbook.actuarial.tables.columns import BASIS, CURRENCY, SEGMENT, TIME
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import Segment, Segments
from qis_workbook.errors import UsageError
from qis_workbook.model.types import AMOUNT, MONEY
from qis_workbook.reader.tables.typed import Column, Layout

LAYOUT = Layout(
    [
        SEGMENT,
        BASIS,
        TIME,
        Column("scr", AMOUNT, required=False, aliases=("capital", "projected scr", "required capital")),
        Column("best_estimate", MONEY, required=False, aliases=("best", "be", "bel", "run-off", "provision")),
        CURRENCY,
    ]
)


@dataclass(frozen=True)
class MarginMethod:
    """How a study wants its risk margin."""

    segments: Segments = None
    basis: str = "net"
    """What a run-off is, where it does not say."""
    takes_both: bool = False
    """Whether the study has a gross margin and a net one."""
    rate_key: str | None = None
    """The parameter that is the cost of capital, if there is one."""
    weights: Callable[[Floats], Floats] = np.ones_like
    """The weight of the SCR at each time."""
    knows_scr: bool = False
    """Whether the study has today's SCR itself, so that a run-off will do."""


@dataclass(frozen=True)
class RiskMargin:
    segment: Segment
    basis: str
    scrs: Floats
    """At the start of each year, from the reporting date on. NaN where they are left to the study."""
    discounts: Floats
    """From the end of each year, when its cost is paid; times the year's weight."""
    rate: float
    run_off: Floats
    """The best estimate at the start of each year. NaN where it is not given."""

    def __add__(self, other: "RiskMargin") -> "RiskMargin":
        short, long = sorted((self, other), key=lambda each: len(each.scrs))
        years = len(short.scrs)
        if not np.allclose(short.rate * short.discounts, long.rate * long.discounts[:years]):
            raise UsageError(f"The tables of {self.segment.name} add up. Give them one curve and one rate.")
        scrs, run_off = (np.pad(each, (0, len(long.scrs) - years)) for each in (short.scrs, short.run_off))
        return replace(long, scrs=long.scrs + scrs, run_off=long.run_off + run_off)

    @property
    def best_estimate(self) -> float | None:
        return None if np.isnan(self.run_off[0]) else float(self.run_off[0])

    @property
    def costs(self) -> Floats:
        return self.rate * self.scrs * self.discounts

    @property
    def amount(self) -> float:
        return float(self.costs.sum())


def risk_margin(
    rows: Rows,
    segment: Segment,
    basis: str,
    years: pd.DataFrame,
    curve: SpotRates,
    rate: float,
    method: MarginMethod,
) -> RiskMargin:
    """Rate × Σ SCR(t) / (1 + r(t + 1)) ^ (t + 1), from t = 0, as on the QIS5 workshop slides."""
    years = years.sort_values("time", kind="stable")
    for due, (row, time) in enumerate(years["time"].items()):
        if time != due:
            message = (
                f"{segment.name} has year {time:g} where year {due} is due. "
                "Give each year once, from 0 for the reporting date."
            )
            rows.fail(row, "time", message)
    ends = np.arange(1.0, len(years) + 1)
    discounts = discount_factors(ends, curve(ends)) * method.weights(ends - 1)
    scrs = _scrs(rows, years, may_be_unknown=method.knows_scr and bool(rows.frame["scr"].isna().all()))
    return RiskMargin(segment, basis, scrs, discounts, rate, years["best_estimate"].to_numpy())


def _scrs(rows: Rows, years: pd.DataFrame, may_be_unknown: bool) -> Floats:
    scrs, best, first = years["scr"], years["best_estimate"], years.index[0]
    if pd.isna(scrs[first]) and not (may_be_unknown and best.notna().any()):
        rows.fail(
            first, "scr", "The SCR at the reporting date is missing. Give it in a column scr, or by --scr."
        )
    if scrs.notna().all():
        return scrs.to_numpy()
    if scrs.count() > 1 or best.isna().all():
        message = "Give the SCR of every year; or of year 0 alone, with the best estimate of every year."
        rows.refuse(scrs.isna(), "scr", message, "input.required")
    else:
        rows.require(best.isna(), "best_estimate", "The SCR runs off with the best estimate. Give it.")
        message = "An SCR can run off only with a best estimate above 0. Give the SCR of every year instead."
        rows.refuse((best < 0) | ((best == 0) & (years["time"] == 0)), "best_estimate", message)
    rows.settle()
    return np.asarray(scrs[first] * best / best[first])
