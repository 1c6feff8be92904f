"""Lays a proposed trade over the list of assets. Cash at bank pays for it, so the total stays as it is."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import columns
from qis_workbook.actuarial.assets.describing import describe
from qis_workbook.actuarial.assets.look_through import SCALED
from qis_workbook.actuarial.assets.reading import Listed, asset_codes, denominate, is_converted, open_list
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError

_ROUNDING = 1e-9


def traded(request: Request, listed: Listed, source: TableSource) -> tuple[Listed, Listed]:
    """The list after the trade, and the assets that are new. Each has the amount `traded`.

    A row with the code of a holding, or without one but with its title, adds to it. Any other is a new asset.
    """
    assets, rows = listed.frame, open_list(source, columns.ASSETS.positions, unused=columns.ASSETS.unused)
    denominate(request, rows, is_converted(rows, columns.ASSETS))
    changes, new = pd.Series(0.0, assets.index), []
    codes, is_free = asset_codes(assets["id"]), (assets["linked"] != "yes") & (assets["value"] > 0)
    is_free &= assets["kind"] != "derivative"  # its value says nothing of its size
    orders = zip(
        asset_codes(rows.frame["id"]).fillna(""), rows.frame["name"], rows.frame["value"], strict=True
    )
    for row, (code, title, amount) in zip(rows.frame.index, orders, strict=True):
        held = assets["value"][is_free & (codes == code if code else assets["name"] == title)]
        if held.empty and amount >= 0:
            new.append(row)
        elif held.empty:
            rows.refuse_row(row, "value", "Only what is held can be sold. Give its code, as in the list.")
        elif (left := held.sum() + changes[held.index].sum()) < -amount * (1 - _ROUNDING):
            rows.refuse_row(row, "value", f"This sells {-amount:,.2f}, but only {left:,.2f} is held.")
        else:
            changes[held.index] += amount * held / held.sum()
    rows.settle()
    cost, turnover = rows.frame["value"].sum(), rows.frame["value"].abs().sum()
    if abs(cost) > _ROUNDING * turnover:
        free = assets.assign(value=assets["value"] + changes)[is_free]
        changes = changes.sub(_paid(request, free, cost, rows), fill_value=0)

    after = assets.assign(value=(assets["value"] + changes).where(~np.isclose(assets["value"], -changes), 0))
    after[SCALED] = after[SCALED].mul((after["value"] / assets["value"]).where(changes != 0, 1), axis=0)
    listed, rows.frame = replace(listed, frame=after.assign(traded=changes)), rows.frame.loc[new].copy()
    rows.note("this trade is only proposed. The figures are as they would be after it.")
    if not new:
        return listed, Listed(listed.frame.iloc[:0].copy(), rows, rows.notes, listed.terms.iloc[:0])
    describe(rows)
    return listed, Listed.of(
        rows.frame.assign(row=rows.frame.index, traded=rows.frame["value"]), rows, rows.notes
    )


def _paid(request: Request, assets: pd.DataFrame, cost: float, rows: Rows) -> "pd.Series[float]":
    """What each account in the reporting currency pays: in proportion to its balance."""
    is_home = assets["currency"].isin(["", request.reporting.currency])
    cash = assets["value"][(assets["kind"] == "cash") & is_home]
    if cash.sum() < cost * (1 - _ROUNDING) or cash.sum() <= 0:
        raise UsageError(
            f"{rows.name} {'costs' if cost > 0 else 'brings in'} {abs(cost):,.2f}, and the list has "
            f"{cash.sum():,.2f} of cash at bank in the reporting currency. Add rows that "
            f"{'sell' if cost > 0 else 'buy'} as much, and check that the trade has the unit of the list."
        )
    return cost * cash / float(cash.sum())
