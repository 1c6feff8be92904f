"""What a change in interest rates does to the cash flows of assets and of liabilities."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import rates_of
from qis_workbook.actuarial.curves.discounting import SpotRates, modified_duration, present_value, rate_at
from qis_workbook.actuarial.tables.columns import (
    CASH_FLOW_TITLES,
    CURRENCY,
    TIME,
    optional_choice,
)
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.model.types import MONEY, RATE
from qis_workbook.reader.tables.typed import Column, Layout

SIDES = {"assets": "asset, a", "liabilities": "liability, l"}

LAYOUT = Layout(
    [
        replace(optional_choice("side", SIDES, "asset/liability", "asset or liability"), required=True),
        TIME,
        Column("amount", MONEY, aliases=CASH_FLOW_TITLES),
        Column("spread", RATE.within(-0.05, 0.5), required=False, aliases=("credit spread",)),
        CURRENCY,
    ],
    adds_up=True,
)
SIDE_BY_SIDE = Layout(
    [
        TIME,
        Column("assets", MONEY, aliases=("asset",)),
        Column("liabilities", MONEY, aliases=("liability",)),
        CURRENCY,
    ],
    adds_up=True,
)


@dataclass(frozen=True)
class Sensitivity:
    """Of one side of the balance sheet."""

    value: float
    duration: float | None
    rate: float
    """The spot rate at the duration, in the side's main currency."""
    changes: dict[str, float]
    """In value, by the name of the shock."""
    flows: dict[float, float]
    """The amounts by their time."""

    def stressed_duration(self, shock: str) -> float:
        """The share of its value that the side loses."""
        return -self.changes[shock] / self.value if self.value else 0.0


@dataclass(frozen=True)
class InterestScenario:
    sides: Mapping[str, Sensitivity]
    """`assets` and `liabilities`. One may be missing only if the study `takes_one_side`."""
    by_currency: Mapping[str, Mapping[str, Sensitivity]]
    """The sides that each currency has. The reporting currency has the empty name."""

    def nav_change(self, shock: str) -> float:
        return self.sides["assets"].changes[shock] - self.sides["liabilities"].changes[shock]


Shocked = Mapping[str, Mapping[str, SpotRates]]
"""The curves of each shock, by currency."""


def scenario(
    rows: Rows, curves: Mapping[str, SpotRates], shocked: Shocked, home: str | None, needs_both: bool
) -> InterestScenario:
    frame = rows.frame
    if rows.layout is SIDE_BY_SIDE:
        frame = frame.melt(["time", "currency"], list(SIDES), "side", "amount", ignore_index=False)
        frame["spread"] = 0.0
    sides, by_currency = {}, dict[str, dict[str, Sensitivity]]()
    for side in SIDES:
        flows = frame[frame["side"] == side].fillna({"spread": 0.0})
        if flows.empty and needs_both:
            rows.fail(
                frame.index[0], "side", f"No row is of {side}. Add them, or one row with an amount of 0."
            )
        if flows.empty:
            continue
        if side == "liabilities" and (flows["amount"] <= 0).all() and flows["amount"].any():
            message = "No liability is above 0. Give what the undertaking pays as positive amounts."
            rows.fail(flows.index[0], "amount", message)
        sides[side] = _sensitivity(flows, curves, shocked)
        for currency, part in flows.groupby("currency", sort=False):
            name = "" if currency == home else str(currency)
            by_currency.setdefault(name, {})[side] = _sensitivity(part, curves, shocked)
    return InterestScenario(sides, by_currency)


def _sensitivity(flows: pd.DataFrame, curves: Mapping[str, SpotRates], shocked: Shocked) -> Sensitivity:
    times, amounts, spreads = (flows[name].to_numpy() for name in ("time", "amount", "spread"))
    rates = rates_of(flows, curves) + spreads
    value, duration = present_value(times, amounts, rates), modified_duration(times, amounts, rates)
    changes = {
        name: present_value(times, amounts, rates_of(flows, each) + spreads) - value
        for name, each in shocked.items()
    }
    main_currency = str(flows["amount"].abs().groupby(flows["currency"]).sum().idxmax())
    summed = flows.groupby("time")["amount"].sum()
    by_time = dict(zip(summed.index.tolist(), summed.tolist(), strict=True))
    return Sensitivity(value, duration, rate_at(curves[main_currency], duration or 0), changes, by_time)
