"""Puts the holdings of each fund beside the fund, in proportion to what is held of it."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import columns, tripartite
from qis_workbook.actuarial.assets.describing import describe
from qis_workbook.actuarial.assets.reading import Listed, asset_codes, denominate, is_converted, open_list
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.wording import listed

_ROUNDING = 0.005
"""How far a fund's weights may miss the whole, and still be all of it."""
_UNLISTED_DEBTS = 0.05
"""How far the holdings in a manager's template may exceed the fund. They then count in full."""
SCALED = ["collateral", "guarantee", "risk_mitigation"]


def read_funds(sources: Iterable[tuple[Request, TableSource]]) -> list[Listed]:
    """Each frame has a holding's `share` of its fund, and the share `per_unit` of its amounts."""
    funds, seen = list[Listed](), dict[str, str]()
    for request, source in sources:
        funds.append(found := _read(request, source))
        for row, code in found.frame["fund"].drop_duplicates().items():
            if code in seen:
                found.described.fail(row, "fund", f"{seen[code]} has this fund too. Keep one of them.")
            seen[code] = source.name
    return funds


def _read(request: Request, source: TableSource) -> Listed:
    unused = (*columns.ASSETS.unused, *tripartite.UNUSED)
    rows = open_list(source, tripartite.LAYOUT, *columns.FUND_HOLDINGS, unused=unused)
    if is_template := rows.layout is tripartite.LAYOUT:
        tripartite.translate(rows, request.reporting.date)
    describe(rows)
    frame = rows.frame
    frame["row"], frame["fund"] = frame.index, asset_codes(frame["fund"])
    denominate(request, rows, is_converted(rows, columns.ASSETS))
    by_value = rows.has("value")
    frame["share"] = _by_value(rows) if by_value else _by_weight(rows, _UNLISTED_DEBTS * is_template)
    if is_template:
        frame["per_unit"], frame["is_assessed"] = 1.0, True
    elif by_value:
        frame["per_unit"] = 1 / frame["value"].groupby(frame["fund"]).transform("sum")
    else:
        frame["per_unit"] = np.nan  # beside weights, an amount is the firm's own part
    rows.settle()
    return Listed.of(frame, rows, rows.notes)


def _by_value(rows: Rows) -> "pd.Series[float]":
    frame = rows.frame
    whole = frame["value"].groupby(frame["fund"]).transform("sum")
    message = "The holdings of this fund add up to nothing, or less. Check their signs."
    rows.refuse((whole <= 0) & ~frame["fund"].duplicated(), "value", message)
    return frame["value"] / whole


def _by_weight(rows: Rows, excess: float) -> "pd.Series[float]":
    """Weights that add up to 100 are percentages. Any that are missing leave a part of the fund unknown."""
    frame = rows.frame
    whole = frame["weight"].groupby(frame["fund"]).transform("sum")
    is_whole = ((whole - 1).abs() <= _ROUNDING) | ((whole / 100 - 1).abs() <= _ROUNDING)
    rows.refuse(
        ~(is_whole | whole.between(0, 1 + excess, "right")) & ~frame["fund"].duplicated(),
        "weight",
        lambda row: (
            f"The weights of this fund add up to {whole[row]:,.6g}. They must be at most 1, or 100%: "
            "write percentages with their sign, and enter the fund's debts as negative cash."
        ),
    )
    frame["value"] = np.nan
    return frame["weight"] / whole.where(is_whole, 1)


def look_through(assets: pd.DataFrame, funds: Sequence[Listed]) -> pd.DataFrame:
    """A fund keeps, as its `value`, only what its holdings leave unexplained. Funds may hold funds."""
    given = pd.Index(pd.concat([each.frame["fund"] for each in funds]).unique())
    levels, seen = [assets], set[str]()
    for _ in range(len(given) + 1):
        level = levels[-1]
        codes = fund_codes(level, given)
        for each in funds:
            _hold_to_values(each, level, codes.mask(codes.isin(seen)))
        seen |= set(codes.dropna())
        codes = codes.where(level["linked"] != "yes")
        if codes.isna().all():
            break
        holdings = pd.concat([each.frame for each in funds], ignore_index=True)
        known = holdings["share"].groupby(holdings["fund"]).sum().round(12).clip(upper=1)
        levels.append(_inside(level.assign(fund=codes).dropna(subset="fund"), holdings))
        level["is_looked_through"] = codes.map(known) == 1
        level["value"] = level["value"] * (1 - codes.map(known).astype(float).fillna(0))
    else:
        last = levels[-1].sort_values("row").iloc[0]
        rows = next(each.described for each in funds if (each.frame["fund"] == last["fund"]).any())
        rows.fail(last["row"], "fund", "This fund holds itself, directly or through others.")
    for each in funds:
        if unheld := [quoted(code) for code in sorted(set(each.frame["fund"]) - seen)]:
            named = f"the code or the title {listed(unheld)}"
            each.described.note(f"no fund of the list has {named}, so those holdings are not used.")
    inside = [_scaled(pd.concat(levels[1:], ignore_index=True))] if levels[1:] else []
    return pd.concat([assets, *inside], ignore_index=True)


def fund_codes(level: pd.DataFrame, funds: pd.Index) -> "pd.Series[str]":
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
    inside["value"], inside["linked"] = inside["stake"] * inside["share"], "no"
    inside["long_term"] = inside["long_term"].astype(object).mask(inside.pop("is_long_term"), "yes")
    is_eltif = inside.pop("is_eltif") & inside["infrastructure"].isin(["", "no"])
    inside["infrastructure"] = inside["infrastructure"].astype(object).mask(is_eltif, "eltif")
    return inside


def _scaled(inside: pd.DataFrame) -> pd.DataFrame:
    """To the firm's part of each amount. Where that is given, the firm's stakes in the fund share it."""
    own_part = inside["stake"] / inside.groupby(["table", "row"])["stake"].transform("sum")
    inside["scale"] = (inside["stake"] * inside["per_unit"]).fillna(own_part).fillna(1)
    inside[SCALED] = inside[SCALED].mul(inside["scale"], axis=0)
    return inside.drop(columns=["stake", "share", "per_unit"])


def _hold_to_values(funds: Listed, level: pd.DataFrame, codes: "pd.Series[str]") -> None:
    """Holdings that are worth less than the position are not scaled up to it."""
    rows = funds.described
    if not rows.has("value"):
        return
    before = level["value"] - (level["traded"].fillna(0) if "traded" in level else 0)
    parts = rows.frame["value"].groupby(rows.frame["fund"]).sum() / before.groupby(codes).sum()
    if (parts := parts[parts.between(0, 1 - _ROUNDING)]).empty:
        return
    rows.assume(
        "Holdings that are worth less than the position are only a part of the fund.",
        "If they are all of it, give each its weight in place of its value.",
        listed(list(map(quoted, parts.index))),
    )
    factors = rows.frame["fund"].map(parts).astype(float).fillna(1)
    funds.frame["per_unit"] *= factors
    funds.frame["share"] = rows.frame["share"] = rows.frame["share"] * factors  # a filing reads the table's
