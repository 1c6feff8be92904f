"""Reads a table of sums insured: the peril, the region and the zone of each row."""

import re

import numpy as np
import pandas as pd

from qis_workbook.actuarial.catastrophe.hazards import COVERS, Hazards, Zones
from qis_workbook.actuarial.tables.columns import CURRENCY, synonyms, telling
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import AMOUNT, TEXT
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.wording import listed

_PERILS = {"windstorm": "storm, wind", "earthquake": "quake, eq", "flood": "flooding"}
_PERILS |= {peril: peril for peril in ("hail", "subsidence", "all")}
_PERIL = synonyms(_PERILS)
_NUMBER_TITLES = ("zone number", "ordinal")
_TITLES = {
    "fire": ("property", "fire and other damage", "sum insured", "sums insured"),
    "marine": ("mat", "onshore property", "onshore marine", "marine, aviation and transport"),
    "motor": ("other motor", "motor other", "vehicles"),
}
_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*)?")
_GROUP = re.compile(r"(?i)^all$|\+|\sto\s")

LAYOUT = Layout(
    [
        telling(Column("peril", TEXT, required=False, aliases=("hazard",)), _PERILS),
        Column("region", TEXT, aliases=("country", "country code"), names_row=True),
        Column("zone", TEXT, required=False, aliases=("risk zone", *_NUMBER_TITLES)),
        Column("postcode", TEXT, required=False, aliases=("postcode area", "postal code", "zip", "plz")),
        *(Column(cover, AMOUNT, required=False, aliases=_TITLES[cover]) for cover in COVERS),
        Column("limit", AMOUNT, required=False, aliases=("policy limit", "policy limits", "maximum loss")),
        CURRENCY,
    ],
    adds_up=True,
)


def locate(rows: Rows, hazards: Hazards) -> None:
    """Leave the study's codes in `peril` and `region`. A row for all perils has an empty one."""
    if not any(map(rows.has, COVERS)):
        raise UnreadableError(f"{rows.name} has no sums insured. Give it the columns {', '.join(COVERS)}.")
    frame, known = rows.frame, {*hazards.charged, *hazards.elsewhere}
    message = "This row has no sum insured. Give one, or 0."
    rows.refuse(
        frame[list(COVERS)].isna().all(axis=1), next(filter(rows.has, COVERS)), message, "input.required"
    )

    names, written = sorted({peril for peril, _ in known}), rows.text("peril")
    perils = written.map({text: folded(_PERIL(text)) for text in written.unique()}).replace("all", "")
    rows.refuse(
        ~perils.isin([*names, ""]),
        "peril",
        lambda row: f"{quoted(written[row])} is not a peril. Use one of: {', '.join(names)}.",
        "input.choice",
    )
    codes = {folded(name): code for code, others in hazards.regions.items() for name in (*others, code)}
    places = rows.text("region")
    regions = places.map({text: codes.get(folded(text), "") for text in places.unique()})
    zoned = ", ".join(sorted({region.upper() for _, region in known}))
    rows.refuse(
        regions == "",
        "region",
        lambda row: (
            f"{quoted(places[row])} is not a region with zones. Use one of: {zoned}. "
            "Business elsewhere is entered on the sheet, by its premiums."
        ),
        "input.choice",
    )
    is_known = pd.MultiIndex.from_arrays([perils, regions]).isin(known)
    rows.refuse(
        perils.isin(names) & (regions != "") & ~is_known,
        "peril",
        lambda row: (
            f"{hazards.regions[regions[row]][0]} bears no {perils[row]} charge. Check the row, or delete it."
        ),
    )
    frame["peril"], frame["region"], frame["zone"] = perils, regions, rows.text(_zone_column(rows))
    frame[list(COVERS)] = frame[list(COVERS)].fillna(0.0)
    frame["limit"] = frame["limit"].fillna(np.inf)
    frame["is_group"] = frame["zone"].str.contains(_GROUP)
    is_nil = (frame["limit"] == 0) & (frame[list(COVERS)].sum(axis=1) > 0)
    rows.refuse(is_nil, "limit", "A limit of 0 would leave no loss. Leave it blank where there is no limit.")


def _zone_column(rows: Rows) -> str:
    return "postcode" if rows.has("postcode") and not rows.has("zone") else "zone"


def zone_numbers(
    rows: Rows, part: pd.DataFrame, zones: Zones, where: str, refused: set[int]
) -> list["pd.Series[int]"]:
    """From 1, or 0 for a fault. There are two readings where a bare `zone` may as well hold postcodes.

    `refused` gathers the faulty rows, so that one for all perils is refused once.
    """
    count, written, column = len(zones.weights), part["zone"], _zone_column(rows)
    postcodes = {_tidy(code): number for number, code in enumerate(zones.codes, 1)}
    lettered = {code: number for code, number in postcodes.items() if not code.isdigit()}
    ordinals = {str(number): number for number in range(1, count + 1)} | lettered

    def read_as(known: dict[str, int]) -> "pd.Series[int]":
        def number(text: str) -> int:
            if _GROUP.search(text):  # Art. 90b
                return max(_group(text, known, count), key=lambda zone: zones.weights[zone - 1], default=0)
            return known.get(_tidy(text), int(count == 1 and not text))

        numbers = {text: number(text) for text in written.unique()}
        return written.map(numbers).astype(int)

    def fault(row: int) -> str:
        found = f"{quoted(written[row])} is not a {column}" if written[row] else f"The {column} is missing"
        if part["is_group"][row]:
            return f"{found} or a group in {where}. Write a group as 3+5, as 3 to 7, or as all."
        if count == 1:
            return f"{found}: {where} has only one. Write 1, or leave it blank."
        if column == "postcode":
            areas = f"the areas {listed(zones.codes, 3)}" if postcodes else "no postcodes on record"
            return f"{found}: {where} has {areas}. Or give the law's numbers, in a column zone number."
        return (
            f"{found}: {where} has the zones 1 to {count}. Give its number in the law, or a column postcode."
        )

    numbers = read_as(postcodes if column == "postcode" and count > 1 else ordinals)
    rows.refuse((numbers == 0) & ~part.index.isin(refused), column, fault)
    refused.update(part.index[numbers == 0])
    is_bare = rows.has("zone") and folded(rows.title("zone")) not in map(folded, _NUMBER_TITLES)
    if (
        not is_bare
        or rows.has("postcode")
        or not (other := read_as(postcodes)).all()
        or other.equals(numbers)
    ):
        return [numbers]
    if (is_padded := written.str.startswith("0")).any():
        message = "This is written like a postcode. Head the column postcode, or zone number if it is that."
        rows.fail(is_padded.idxmax(), "zone", message)
    return [numbers, other]


def _group(text: str, known: dict[str, int], count: int) -> list[int]:
    """The zones of `all`, `3+5` or `3 to 7`. None, if any is unknown."""
    if text.casefold() == "all":
        return list(range(1, count + 1))
    members = list[int]()
    for span in text.casefold().split("+"):
        ends = [known.get(_tidy(end.strip()), 0) for end in span.split(" to ", 1)]
        if not 0 < ends[0] <= ends[-1]:
            return []
        members += range(ends[0], ends[-1] + 1)
    return members


def _tidy(zone: str) -> str:
    """`01`, `1` and `1.0` are the same."""
    return str(int(match[1])) if (match := _NUMBER.fullmatch(zone)) else zone.casefold()
