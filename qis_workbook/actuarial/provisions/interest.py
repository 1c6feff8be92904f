"""What a change in interest rates does to the cash flows of assets and of liabilities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qis_workbook.actuarial.curves.discounting import (
    Shocks,
    SpotRates,
    modified_duration,
    present_value,
    rate_at,
)
from qis_workbook.actuarial.provisions.streams import Stream, grouped, laid_out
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
    streams: Sequence[Stream]

    def stressed_duration(self, shock: str) -> float:
        """The share of its value that the side loses."""
        return -self.changes[shock] / self.value if self.value else 0.0


@dataclass(frozen=True)
class InterestScenario:
    sides: Mapping[str, Sensitivity]
    """`assets` and `liabilities`. One may be missing only if the study `takes_one_side`."""
    by_currency: Mapping[str, Mapping[str, Sensitivity]]
    """The sides that each currency has. The reporting currency has the empty name."""
    remarks: tuple[str, ...] = ()
    """What would surprise about the shocks."""

    def nav_change(self, shock: str) -> float:
        return self.sides["assets"].changes[shock] - self.sides["liabilities"].changes[shock]


def streams_of(rows: Rows, needs_both: bool) -> list[Stream]:
    """Their `spreads` are the table's, and their curves are still to come."""
    frame = rows.frame
    if rows.layout is SIDE_BY_SIDE:
        frame = frame.melt(["time", "currency"], list(SIDES), "side", "amount", ignore_index=False)
        frame["spread"] = 0.0
    streams = []
    for side in SIDES:
        flows = frame[frame["side"] == side].fillna({"spread": 0.0})
        if flows.empty and needs_both:
            rows.fail(
                frame.index[0], "side", f"No row is of {side}. Add them, or one row with an amount of 0."
            )
        if side == "liabilities" and (flows["amount"] <= 0).all() and flows["amount"].any():
            message = "No liability is above 0. Give what the undertaking pays as positive amounts."
            rows.fail(flows.index[0], "amount", message)
        for currency, part in flows.groupby("currency", sort=False, observed=True):
            sums = part.groupby(["time", "spread"], as_index=False)["amount"].sum()
            times, spreads, amounts = sums.to_numpy(float).T
            streams.append(Stream(times, amounts, str(currency), rows.name, side=side, spreads=spreads))
    return streams


def scenario(
    sides: Mapping[str, Sequence[Stream]], shocks_of: Callable[[SpotRates], Shocks | None], home: str | None
) -> InterestScenario:
    """The basic rates are shocked, and each stream keeps its spreads over them."""
    shocks: dict[int, Shocks] = {}
    for each in (each for streams in sides.values() for each in streams):
        if id(each.curve) not in shocks:
            shocks[id(each.curve)] = shocks_of(each.curve) or Shocks()
    whole = {side: _sensitivity(streams, shocks) for side, streams in sides.items()}
    by_currency, remarks = dict[str, dict[str, Sensitivity]](), list[str]()
    for side, streams in sides.items():
        for currency, part in grouped(streams, "currency").items():
            own = whole[side] if len(part) == len(streams) else _sensitivity(part, shocks)
            by_currency.setdefault("" if currency == home else currency, {})[side] = own
        remarks += (note for s in streams for note in shocks[id(s.curve)].notes(s.curve(s.times)))
    return InterestScenario(whole, by_currency, tuple(remarks))


def _sensitivity(streams: Sequence[Stream], shocks: Mapping[int, Shocks]) -> Sensitivity:
    times, amounts, rates = laid_out(streams)
    value, duration = present_value(times, amounts, rates), modified_duration(times, amounts, rates)
    changes: dict[str, float] = {}
    for each in streams:
        own = shocks[id(each.curve)]
        for name, curve in {**own.curves, **own.further}.items():
            after = present_value(each.times, each.amounts, curve(each.times) + each.spreads)
            changes[name] = changes.get(name, -value) + after
    main = max(grouped(streams, "currency").values(), key=lambda part: np.abs(laid_out(part)[1]).sum())
    return Sensitivity(value, duration, rate_at(main[0].curve, duration or 0), changes, streams)
