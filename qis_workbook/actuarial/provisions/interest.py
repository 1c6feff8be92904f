"""What a change in interest rates does to the cash flows of assets and of liabilities."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from qis_workbook.actuarial.common.columns import (
    CASH_FLOW_TITLES,
    CURRENCY_COLUMN,
    TIME,
    check_one_currency,
    optional_choice,
)
from qis_workbook.actuarial.common.rows import Rows
from qis_workbook.actuarial.curves.discounting import SpotRates, modified_duration, present_value, rate_at
from qis_workbook.model.types import MONEY, RATE
from qis_workbook.reader.tables.typed import Column, Layout

SIDES = {"assets": "asset, a", "liabilities": "liability, l"}

LAYOUT = Layout(
    [
        replace(optional_choice("side", SIDES, "asset/liability", "asset or liability"), required=True),
        TIME,
        Column("amount", MONEY, aliases=CASH_FLOW_TITLES),
        Column("spread", RATE.within(-0.05, 0.5), required=False, aliases=("credit spread",)),
        CURRENCY_COLUMN,
    ]
)
SIDE_BY_SIDE = Layout(
    [TIME, Column("assets", MONEY, aliases=("asset",)), Column("liabilities", MONEY, aliases=("liability",))]
)


@dataclass(frozen=True)
class Sensitivity:
    """Of one side of the balance sheet."""

    value: float
    duration: float | None
    rate: float
    """The spot rate at the duration."""
    changes: dict[str, float]
    """In value, by the name of the shock."""

    def stressed_duration(self, shock: str) -> float:
        """The share of its value that the side loses."""
        return -self.changes[shock] / self.value if self.value else 0.0


def sensitivities(rows: Rows, curve: SpotRates, shocked: dict[str, SpotRates]) -> dict[str, Sensitivity]:
    frame = rows.frame
    if rows.layout is SIDE_BY_SIDE:
        frame = frame.melt("time", list(SIDES), "side", "amount", ignore_index=False).assign(spread=0.0)
    else:
        check_one_currency(rows)
        rows.settle()
    found = {}
    for side in SIDES:
        flows = frame[frame["side"] == side].fillna({"spread": 0.0})
        if flows.empty:
            rows.fail(
                frame.index[0], "side", f"No row is of {side}. Add them, or one row with an amount of 0."
            )
        times, amounts, spreads = (flows[name].to_numpy() for name in ("time", "amount", "spread"))
        if side == "liabilities" and (amounts <= 0).all() and amounts.any():
            message = "No liability is above 0. Give what the undertaking pays as positive amounts."
            rows.fail(flows.index[0], "amount", message)
        value = present_value(times, amounts, curve(times) + spreads)
        duration = modified_duration(times, amounts, curve(times) + spreads)
        changes = {
            name: present_value(times, amounts, rates(times) + spreads) - value
            for name, rates in shocked.items()
        }
        found[side] = Sensitivity(value, duration, rate_at(curve, duration or 0), changes)
    return found


@dataclass(frozen=True)
class InterestScenario:
    sides: Mapping[str, Sensitivity]
    """`assets` and `liabilities`."""

    def nav_change(self, shock: str) -> float:
        return self.sides["assets"].changes[shock] - self.sides["liabilities"].changes[shock]
