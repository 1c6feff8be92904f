"""Reads a list of assets or of derivatives: one flat table, or its template's two, joined on each code."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from qis_workbook.actuarial.assets import columns, places
from qis_workbook.actuarial.assets.closed_lists import OF_DERIVATIVES
from qis_workbook.actuarial.assets.columns import Template
from qis_workbook.actuarial.assets.describing import decode_lists, describe
from qis_workbook.actuarial.tables.categories import Meaning, filled, recoded
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Note
from qis_workbook.errors import UnreadableError
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Layout

TYPE_OF_CODE = re.compile(r"^(?:ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|CAU/[A-Z]+)/")
_MEANINGS: dict[str, tuple[Meaning, str]] = {
    **{name: (entries, entries.advice) for name, entries in OF_DERIVATIVES.items()},
    **dict.fromkeys(
        ("bought_currency", "sold_currency"),
        (lambda text: places.currency_of(text.upper()), "the code of a currency, such as USD"),
    ),
}


@dataclass(frozen=True)
class Listed:
    frame: pd.DataFrame
    """A row for each position. Its column `row` is the number of the asset's row in `described`."""
    described: Rows
    notes: list[Note]
    terms: pd.DataFrame
    """Those of its derivatives, with the same index."""

    @classmethod
    def of(cls, frame: pd.DataFrame, described: Rows, notes: list[Note]) -> "Listed":
        """Only derivatives have terms, so a long list is rid of those columns."""
        is_derivative = frame["kind"] == "derivative"
        terms, rows = frame.loc[is_derivative, columns.TERMS], frame["row"][is_derivative]
        for name in [] if terms.empty else terms.select_dtypes("category").columns:
            meaning, advice = _MEANINGS.get(name, (str, ""))
            meant = recoded(terms[name], meaning)
            for at in terms.index[meant.isna()]:
                message = f"{quoted(terms[name][at])} is not understood. Write {advice}."
                described.refuse_row(rows[at], name, message, "input.choice")
            terms[name] = meant.astype(object)
        described.settle()
        described.frame = described.frame.drop(columns=columns.TERMS, errors="ignore")
        return cls(frame.drop(columns=columns.TERMS), described, notes, terms)


def open_list(source: TableSource, *layouts: Layout, unused: tuple[str, ...]) -> Rows:
    rows = Rows(source, *layouts, harmless=unused)
    rows.converted = columns.IN_REPORTING_CURRENCY
    titled = (each for each in rows.layout.columns if each.name in ("id", "cic") and not each.number)
    if any(each.is_titled(str(rows.frame[each.name].iloc[0])) for each in titled):
        rows.frame = rows.frame.iloc[1:].copy(deep=False)  # the template has a row of titles and one of codes
    if rows.frame.empty:
        raise UnreadableError(f"{rows.name} has no rows below its header. Add them.")
    return rows


def says_what(rows: Rows) -> bool:
    return any(map(rows.has, ("cic", "type", "reinsurer")))


def asset_codes(cells: "pd.Series[str]") -> "pd.Series[str]":
    """`ISIN/de0001102580` is `DE0001102580`."""
    return recoded(cells, lambda text: TYPE_OF_CODE.sub("", text.upper())).astype(object)


def read_list(request: Request, source: TableSource, details: TableSource | None) -> Listed:
    positions = open_list(source, columns.ASSETS.positions, unused=columns.ASSETS.unused)
    return _listed(request, columns.ASSETS, positions, source, details)


def read_derivatives(request: Request, sources: Sequence[TableSource]) -> Iterator[Listed]:
    """Each is a list, or the second table of the one before it."""
    template, left = columns.DERIVATIVES, iter(sources)
    for source in left:
        positions = open_list(source, template.positions, unused=template.unused)
        if _is_headed(positions, "notional", *columns.NOTIONAL):
            positions.unconverted = () if "C0130" in positions.title("notional").upper() else ("notional",)
        details = None if says_what(positions) else next(left, None)
        listed = _listed(request, template, positions, source, details)
        others = listed.frame["row"][listed.frame["kind"] != "derivative"].unique()
        message = "This is no derivative, whose CIC code ends in A1 to F9. Move it to the list of assets."
        listed.described.refuse(pd.Series(True, others), "cic", message)
        listed.described.settle()
        yield listed


def _listed(
    request: Request, template: Template, positions: Rows, source: TableSource, details: TableSource | None
) -> Listed:
    positions.frame["line"] = positions.frame.index
    if details is None and says_what(positions):
        describe(positions)
        denominate(request, positions, is_converted(positions, template))
        return Listed.of(positions.frame.assign(row=positions.frame["line"]), positions, positions.notes)
    described = _details(template, positions, source, details)
    _describe_once(positions, described)
    request.heed_unit(positions)  # it is the first table
    denominate(request, described, is_converted(positions, template))
    described.held_in, described.scale = source, positions.scale
    positions.frame = _joined(positions, described)
    request.convert(positions, is_converted(positions, template))
    return Listed.of(positions.frame, described, [*positions.notes, *described.notes])


def is_converted(valued: Rows, template: Template) -> bool:
    """Under the template's heading a value is in the reporting currency. Under any other, in its own."""
    return not valued.has("value") or _is_headed(valued, "value", *template.value)


def _is_headed(rows: Rows, column: str, code: str, words: str) -> bool:
    title = rows.title(column) if rows.has(column) else ""
    return code in title.upper() or folded(words) in folded(title)


def denominate(request: Request, rows: Rows, is_converted: bool) -> None:
    """Convert the amounts unless they are already, and leave the column `currency` with ISO codes."""
    frame = rows.frame
    if rows.has("bought_currency") and (home := request.reporting.currency):
        is_exchange = frame["currency"].isna() & frame["bought_currency"].notna()
        frame["currency"] = filled(frame["currency"], is_exchange, home)
    is_blank = frame["currency"].isna()
    request.convert(rows, is_converted=is_converted)
    codes = recoded(frame["currency"], places.currency_of)
    advice = "is not a currency. Write its code, such as USD."
    rows.refuse(
        codes.isna(), "currency", lambda row: f"{quoted(frame['currency'][row])} {advice}", "input.choice"
    )
    rows.settle()
    frame["currency"], frame["is_denominated"] = codes, ~is_blank
    frame["is_told_currency"] = request.is_told_currency


def _details(template: Template, positions: Rows, source: TableSource, details: TableSource | None) -> Rows:
    """By default, they are on another sheet of the same workbook."""
    if details is not None:
        return open_list(details, template.details, unused=template.unused)
    try:
        return open_list(replace(source, sheet=None), template.details, unused=template.unused)
    except UnreadableError:
        raise UnreadableError(
            f"{positions.name} has no column cic or type. Add one, or give {template.name}'s second table."
        ) from None


def _described(details: Rows) -> list[str]:
    return [column.name for column in details.layout.columns if column.name != "id"]


def _describe_once(positions: Rows, details: Rows) -> None:
    own = [name for name in _described(details) if positions.has(name) and not details.has(name)]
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
    positions.frame = held = positions.frame.drop(columns=_described(details))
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
