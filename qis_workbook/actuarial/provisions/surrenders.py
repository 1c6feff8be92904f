"""Surrender values against best estimates, contract by contract (QIS1 specification, ¶20-21)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import rates_of
from qis_workbook.actuarial.curves.discounting import SpotRates, discount_factors
from qis_workbook.actuarial.tables.columns import CURRENCY, SEGMENT, TIME
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import Segment
from qis_workbook.model.types import AMOUNT, MONEY, TEXT
from qis_workbook.reader.tables.typed import Column, Layout

_POLICY_TITLES = ("policy id", "policy number", "policy no", "contract", "contract id", "id")

LAYOUT = Layout(
    [
        SEGMENT,
        Column("policy", TEXT, required=False, aliases=_POLICY_TITLES, names_row=True),
        Column("best_estimate", MONEY, aliases=("best", "be", "bel")),
        Column("surrender_value", AMOUNT, aliases=("surrender", "sv", "transfer value", "cash value")),
        # A `term` or a `maturity` in a list of policies is the contract's, not the surrender's.
        replace(TIME, required=False, aliases=("surrender time", "surrender year")),
        CURRENCY,
    ]
)


@dataclass(frozen=True)
class Surrenders:
    segment: Segment
    policies: int
    best_estimate: float
    current_values: float
    """The sum of what could be drawn at the reporting date."""
    current_strain: float
    """Over the policies where that is above their best estimate."""
    excess: float
    """Over the policies whose highest present surrender value is above their best estimate."""


def prepare(rows: Rows) -> None:
    """A row without a policy's name is a policy of its own, and one without a time is at once."""
    frame, names = rows.frame, rows.text("policy")
    frame["time"] = frame["time"].fillna(0)
    frame["policy"] = names.where(names != "", frame.index.to_series())


def compare(
    rows: Rows, segment: Segment, policies: pd.DataFrame, curves: Mapping[str, SpotRates]
) -> Surrenders:
    if segment.business == "nonlife":
        rows.fail(policies.index[0], "segment", f"{segment.name} is not life business. Name a life segment.")
    names, times = policies["policy"], policies["time"].to_numpy()
    message = "An earlier row of this policy has another best estimate. Give each row today's."
    rows.refuse_changes(policies["best_estimate"], [names], message)
    message = "An earlier row has this policy and time. Keep one of them."
    rows.refuse(policies.duplicated(["policy", "time"]), "policy", message)
    rows.settle()

    present_values = policies["surrender_value"] * discount_factors(times, rates_of(policies, curves))
    highest = present_values.groupby(names, sort=False).max()
    best = policies["best_estimate"].groupby(names, sort=False).first()
    current = policies["surrender_value"].where(times == 0).groupby(names, sort=False).max()
    strain, excess = ((values - best).clip(lower=0).sum() for values in (current, highest))
    return Surrenders(segment, len(best), best.sum(), current.sum(), strain, excess)
