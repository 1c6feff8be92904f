"""Negative values and durations, for sheets that take neither."""

import numpy as np
import pandas as pd

from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.model.types import YEARS
from qis_workbook.wording import counted


def set_off(rows: Rows) -> None:
    """Set each negative value off against what is held of the same type and counterparty, down to 0.

    The holdings that are left keep the net sum of value × duration. No value or duration stays negative.
    """
    frame = rows.frame
    values, durations = frame["value"], frame["duration"]
    if (is_negative := durations < 0).any():
        rows.note(
            f"a negative duration counts as 0, or as the study's floor: {counted(is_negative.sum(), 'row')}."
        )
    frame["duration"] = durations = durations.clip(lower=0)
    if not (is_short := values < 0).any():
        return
    if is_short.sum() > len(values) / 2:
        rows.note("most values are negative. What the undertaking holds, or is owed, must be positive.")

    alike = frame.groupby(["party", "type"], sort=False, observed=True).ngroup()

    def share_left(amounts: "pd.Series[float]") -> "pd.Series[float]":
        net, long = (each.groupby(alike).transform("sum") for each in (amounts, amounts.clip(lower=0)))
        return (net / long.replace(0, np.nan)).clip(lower=0).fillna(0)

    left = share_left(values)
    # A short position of unknown duration takes its share of the holdings' own.
    is_unknown = (is_short & durations.isna()).groupby(alike).transform("any")
    stretch = (share_left(values * durations) / left.replace(0, np.nan)).mask(is_unknown).fillna(1)
    frame["value"] = values.clip(lower=0) * left
    frame["duration"] = (durations * stretch).clip(upper=YEARS.maximum).mask(is_short, 0)
    used = values.clip(lower=0).sum() - frame["value"].sum()
    rows.note(
        f"a negative value is set off only against the same counterparty and type: {used:,.10g} of "
        f"{-values[is_short].sum():,.10g} in {counted(is_short.sum(), 'row')}."
    )
