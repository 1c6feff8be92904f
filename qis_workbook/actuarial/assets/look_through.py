"""Puts the holdings of each fund beside the fund, in proportion to what is held of it."""

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import columns
from qis_workbook.actuarial.assets.describing import describe
from qis_workbook.actuarial.assets.reading import Listed, asset_codes, denominate, open_list
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.wording import listed

_ROUNDING = 0.005
"""How far a fund's weights may miss the whole, and still be all of it."""
SCALED = ["collateral", "guarantee", "risk_mitigation"]


def read_funds(request: Request, source: TableSource) -> Listed:
    """Its frame has each holding's `share` of its fund."""
    rows = open_list(source, *columns.FUND_HOLDINGS)
    describe(rows)
    frame = rows.frame
    frame["row"], frame["fund"] = frame.index, asset_codes(frame["fund"])
    denominate(request, rows, rows)
    frame["share"] = _by_weight(rows) if rows.has("weight") else _by_value(rows)
    rows.settle()
    return Listed(frame, rows, rows.notes)


def _by_value(rows: Rows) -> "pd.Series[float]":
    frame = rows.frame
    whole = frame["value"].groupby(frame["fund"]).transform("sum")
    message = "The holdings of this fund add up to nothing, or less. Check their signs."
    rows.refuse((whole <= 0) & ~frame["fund"].duplicated(), "value", message)
    return frame["value"] / whole


def _by_weight(rows: Rows) -> "pd.Series[float]":
    """Weights that add up to 100 are percentages. Any that are missing leave a part of the fund unknown."""
    frame = rows.frame
    whole = frame["weight"].groupby(frame["fund"]).transform("sum")
    is_whole = ((whole - 1).abs() <= _ROUNDING) | ((whole / 100 - 1).abs() <= _ROUNDING)
    rows.refuse(
        ~(is_whole | whole.between(0, 1, "right")) & ~frame["fund"].duplicated(),
        "weight",
        lambda row: (
            f"The weights of this fund add up to {whole[row]:,.6g}. They must be at most 1, or 100%: "
            "write percentages with their sign, and enter the fund's debts as negative cash."
        ),
    )
    frame["value"] = np.nan
    return frame["weight"] / whole.where(is_whole, 1)


def look_through(assets: pd.DataFrame, funds: Listed) -> pd.DataFrame:
    """A fund keeps, as its `value`, only what its holdings leave unexplained. Funds may hold funds."""
    holdings, rows = funds.frame, funds.described
    if not rows.has("weight"):
        holdings["share"] *= holdings["fund"].map(_explained(rows, assets)).astype(float).fillna(1)
    known = holdings["share"].groupby(holdings["fund"]).sum().round(12)
    levels, seen = [assets], set[str]()
    for _ in range(len(known) + 1):
        level = levels[-1]
        codes = _fund_codes(level, known.index)
        seen |= set(codes.dropna())
        codes = codes.where(level["linked"] != "yes")
        if codes.isna().all():
            break
        levels.append(_inside(level.assign(fund=codes).dropna(subset="fund"), holdings))
        level["is_looked_through"] = codes.map(known) == 1
        level["value"] = level["value"] * (1 - codes.map(known).astype(float).fillna(0))
    else:
        rows.fail(levels[-1]["row"].min(), "fund", "This fund holds itself, directly or through others.")
    if unheld := [quoted(code) for code in known.index if code not in seen]:
        rows.note(
            f"no fund of the list has the code or the title {listed(unheld)}, so those holdings are not used."
        )
    return pd.concat(levels, ignore_index=True)


def _fund_codes(level: pd.DataFrame, funds: pd.Index) -> "pd.Series[str]":
    """A fund is known by its code, or else by its title. So is a related undertaking that invests."""
    may_be_fund = (level["kind"] == "fund") | level["participation"].isin(["yes", "strategic"])
    by_code, by_title, by_issuer = (
        asset_codes(level[column][may_be_fund]) for column in ("id", "name", "counterparty")
    )
    codes = by_code.where(by_code.isin(funds), by_title.where(by_title.isin(funds), by_issuer))
    return codes.where(codes.isin(funds)).reindex(level.index)


def _inside(held: pd.DataFrame, holdings: pd.DataFrame) -> pd.DataFrame:
    """A long-term holding of a fund is one of its equities, and so is a holding of an ELTIF."""
    marks = {"is_long_term": held["long_term"] == "yes", "is_eltif": held["infrastructure"] == "eltif"}
    stakes = held.assign(**marks).groupby(["fund", *marks])["value"].sum().rename("stake").reset_index()
    inside = holdings.merge(stakes, on="fund")
    values = inside["stake"] * inside["share"]
    inside[SCALED] = inside[SCALED].mul((values / inside["value"]).fillna(1), axis=0)
    inside["value"], inside["linked"] = values, "no"
    inside["long_term"] = inside["long_term"].astype(object).mask(inside.pop("is_long_term"), "yes")
    is_eltif = inside.pop("is_eltif") & inside["infrastructure"].isin(["", "no"])
    inside["infrastructure"] = inside["infrastructure"].astype(object).mask(is_eltif, "eltif")
    return inside.drop(columns=["stake", "share"])


def _explained(rows: Rows, assets: pd.DataFrame) -> "pd.Series[float]":
    """The share of each position that holdings explain, where they are worth less and so are not all."""
    whole = rows.frame["value"].groupby(rows.frame["fund"]).sum()
    before = assets["value"] - assets.get("traded", 0)
    shares = whole / before.groupby(_fund_codes(assets, whole.index)).sum()
    shares = shares[shares.between(0, 1 - _ROUNDING)]
    if not shares.empty:
        rows.assume(
            "Holdings that are worth less than the position are only a part of the fund.",
            "If they are all of it, give each its weight in place of its value.",
            listed(list(map(quoted, shares.index))),
        )
    return shares
