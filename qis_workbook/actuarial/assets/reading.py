"""Reads a list of assets: one flat table, or S.06.02's two, joined on the asset's code."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from qis_workbook.actuarial.assets import columns, places
from qis_workbook.actuarial.assets.describing import decode_lists, describe
from qis_workbook.actuarial.tables.categories import recoded
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Note
from qis_workbook.errors import UnreadableError
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Layout

_TYPE_OF_CODE = re.compile(r"^(?:ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|CAU/[A-Z]+)/")


@dataclass(frozen=True)
class Listed:
    frame: pd.DataFrame
    """A row for each position. Its column `row` is the number of the asset's row in `described`."""
    described: Rows
    notes: list[Note]


def open_list(source: TableSource, *layouts: Layout) -> Rows:
    rows = Rows(source, *layouts, harmless=columns.UNUSED)
    if any(each.is_titled(str(rows.frame[each.name].iloc[0])) for each in (columns.ID, columns.CIC)):
        rows.frame = rows.frame.iloc[1:].copy(deep=False)  # the template has a row of titles and one of codes
    if rows.frame.empty:
        raise UnreadableError(f"{rows.name} has no rows below its header. Add them.")
    return rows


def says_what(rows: Rows) -> bool:
    return any(map(rows.has, ("cic", "type", "reinsurer")))


def asset_codes(cells: "pd.Series[str]") -> "pd.Series[str]":
    """`ISIN/de0001102580` is `DE0001102580`."""
    return recoded(cells, lambda text: _TYPE_OF_CODE.sub("", text.upper())).astype(object)


def read_list(request: Request, source: TableSource, details: TableSource | None) -> Listed:
    positions = open_list(source, columns.POSITIONS)
    if details is None and says_what(positions):
        describe(positions)
        denominate(request, positions, positions)
        return Listed(positions.frame.assign(row=positions.frame.index), positions, positions.notes)
    described = _details(positions, source, details)
    _describe_once(positions, described)
    request.heed_unit(positions)  # it is the first table
    denominate(request, described, positions)
    positions.frame = _joined(positions, described)
    request.convert(positions, is_converted=_is_converted(positions))
    return Listed(positions.frame, described, [*positions.notes, *described.notes])


def _is_converted(valued: Rows) -> bool:
    """Under the template's heading a value is in the reporting currency. Under any other, in its own."""
    title = valued.title("value") if valued.has("value") else ""
    return columns.VALUE_CODE in title.upper() or folded(columns.VALUE_TITLE) in folded(title)


def denominate(request: Request, rows: Rows, valued: Rows) -> None:
    """Convert the amounts as those of `valued` are, and leave the column `currency` with ISO codes."""
    frame = rows.frame
    is_blank = frame["currency"].isna()
    request.convert(rows, is_converted=_is_converted(valued) or not valued.has("value"))
    codes = recoded(frame["currency"], places.currency_of)
    advice = "is not a currency. Write its code, such as USD."
    rows.refuse(
        codes.isna(), "currency", lambda row: f"{quoted(frame['currency'][row])} {advice}", "input.choice"
    )
    rows.settle()
    frame["currency"], frame["is_denominated"] = codes, ~is_blank


def _details(positions: Rows, source: TableSource, details: TableSource | None) -> Rows:
    """By default, they are on another sheet of the same workbook."""
    if details is not None:
        return open_list(details, columns.DETAILS)
    try:
        return open_list(replace(source, sheet=None), columns.DETAILS)
    except UnreadableError:
        raise UnreadableError(
            f"{positions.name} has no column cic (C0290) or type. Add one, or give S.06.02's second table."
        ) from None


def _describe_once(positions: Rows, details: Rows) -> None:
    own = [name for name in columns.ASSET_COLUMNS if positions.has(name) and not details.has(name)]
    if own:
        positions.fail(
            positions.frame.index[0],
            own[0],
            f"The column {own[0]} describes the asset. Move it to {details.name}.",
        )
    details.frame["id"] = codes = asset_codes(details.frame["id"])
    is_repeated = codes.duplicated()
    message = "An earlier row describes the asset with this code otherwise. Keep one of them."
    if is_repeated.any():
        details.refuse(is_repeated & ~details.frame.duplicated(), "id", message)
    describe(details)


def _joined(positions: Rows, details: Rows) -> pd.DataFrame:
    codes, is_repeated = details.frame["id"], details.frame["id"].duplicated()
    positions.frame = held = positions.frame.drop(columns=columns.ASSET_COLUMNS)
    decode_lists(positions)
    rows = asset_codes(held["id"]).map(pd.Series(codes.index, codes)[~is_repeated.to_numpy()])
    positions.require(held["id"].isna(), "id", f"The asset's code says which row of {details.name} it is.")
    positions.refuse(
        rows.isna() & held["id"].notna(),
        "id",
        lambda row: f"{details.name} has no asset {quoted(held['id'][row])}. Add it there.",
    )
    positions.settle()
    described = details.frame.drop(columns="id").loc[rows].set_axis(held.index)
    return pd.concat([held, described, rows.astype(int).rename("row")], axis=1)
