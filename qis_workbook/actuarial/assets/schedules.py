"""Reads the table of the assets' own cash flows."""

from copy import copy

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets.columns import ID
from qis_workbook.actuarial.assets.reading import asset_codes
from qis_workbook.actuarial.tables.columns import CASH_FLOW_TITLES, CURRENCY, TIME
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.tables.times import time_payments, timed_rows
from qis_workbook.assumptions import Note
from qis_workbook.model.types import MONEY
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.wording import listed

_LAYOUT = Layout(
    [
        Column("id", ID.type, aliases=ID.aliases, names_row=True),
        TIME,
        CURRENCY,
        Column("amount", MONEY, aliases=CASH_FLOW_TITLES),
    ]
)


def read_schedules(
    request: Request, source: TableSource | None, assets: pd.DataFrame, notes: list[Note]
) -> pd.DataFrame:
    """Each cash flow's `schedule`, `time` and `amount`. The assets get the same number, or else −1.

    An asset's are scaled to its market value, so neither their unit nor their one currency matters. A
    derivative's count as they are, and so are converted, and have a `currency`.
    """
    if source is None:
        assets["schedule"] = np.int32(-1)
        return pd.DataFrame({"schedule": [], "time": [], "amount": [], "currency": []}).astype(
            {"schedule": int}
        )
    rows = timed_rows(source, [_LAYOUT])
    time_payments(rows, request.reporting.date)
    frame, held = rows.frame, asset_codes(assets["id"])
    frame["schedule"], codes = pd.factorize(asset_codes(frame["id"]))
    assets["schedule"] = codes.get_indexer(pd.Index(held))
    derivatives = assets[assets["kind"] == "derivative"].drop_duplicates(["table", "row", "line"])
    is_leg, is_first = frame["schedule"].isin(derivatives["schedule"]), ~frame["schedule"].duplicated()
    shared = derivatives["schedule"][derivatives["schedule"].duplicated()]
    message = "This is the code of several derivatives, and each would get all these legs. Give each its own."
    rows.refuse(frame["schedule"].isin(shared) & is_first, "id", message)
    for currencies in (rows.text("currency").str.upper(), *rows.signs.values()):
        named = currencies.reindex(frame.index).astype(object).rename("currency")
        message = "An earlier cash flow of this asset is in another currency. Give all in that of the asset."
        rows.refuse_changes(named.where((named != "") & ~is_leg), [frame["schedule"]], message)
    sums = frame["amount"].groupby(frame["schedule"]).transform("sum")
    message = "The cash flows of this asset add up to nothing, or less. What it pays is positive."
    rows.refuse((sums <= 0) & ~is_leg & is_first, "amount", message)
    rows.settle()
    flows = frame.loc[~is_leg, ["schedule", "time", "amount"]].assign(currency=None)
    if is_leg.any():
        usual = derivatives.drop_duplicates("schedule").set_index("schedule")["currency"]
        flows = pd.concat([flows, _legs(request, rows, is_leg, usual)[flows.columns]])
    if unheld := [quoted(code) for code in codes.difference(pd.Index(held), sort=False)]:
        rows.note(f"no asset has the code {listed(unheld)}, so those cash flows are not used.")
    notes += rows.notes
    return flows


def _legs(request: Request, rows: Rows, is_leg: "pd.Series[bool]", usual: "pd.Series[str]") -> pd.DataFrame:
    """One that names no currency is in its contract's."""
    legs = copy(rows)
    legs.frame = frame = rows.frame[is_leg].copy()
    frame["currency"] = frame["currency"].astype(object).fillna(frame["schedule"].map(usual.astype(object)))
    request.convert(legs)
    return frame
