"""Reads the table of the assets' own cash flows."""

from datetime import date

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets.columns import ID
from qis_workbook.actuarial.assets.reading import asset_codes
from qis_workbook.actuarial.tables.columns import CASH_FLOW_TITLES, CURRENCY, TIME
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
    source: TableSource | None, assets: pd.DataFrame, today: date | None, notes: list[Note]
) -> pd.DataFrame:
    """Each cash flow's `schedule`, `time` and `amount`. The assets get the same number, or else −1.

    Cash flows are scaled to the market value, so neither their unit nor their one currency matters.
    """
    if source is None:
        assets["schedule"] = np.int32(-1)
        return pd.DataFrame({"schedule": [], "time": [], "amount": []}).astype({"schedule": int})
    rows = timed_rows(source, [_LAYOUT])
    time_payments(rows, today)
    frame, held = rows.frame, asset_codes(assets["id"])
    frame["schedule"], codes = pd.factorize(asset_codes(frame["id"]))
    for currencies in (rows.text("currency").str.upper(), *rows.signs.values()):
        named = currencies.reindex(frame.index).astype(object).rename("currency")
        message = "An earlier cash flow of this asset is in another currency. Give all in that of the asset."
        rows.refuse_changes(named.where(named != ""), [frame["schedule"]], message)
    sums = frame["amount"].groupby(frame["schedule"]).transform("sum")
    message = "The cash flows of this asset add up to nothing, or less. What it pays is positive."
    rows.refuse((sums <= 0) & ~frame["schedule"].duplicated(), "amount", message)
    rows.settle()
    assets["schedule"] = codes.get_indexer(pd.Index(held))
    if unheld := [quoted(code) for code in codes.difference(pd.Index(held), sort=False)]:
        rows.note(f"no asset has the code {listed(unheld)}, so those cash flows are not used.")
    notes += rows.notes
    return frame[["schedule", "time", "amount"]]
