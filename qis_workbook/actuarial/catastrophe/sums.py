"""Reads a table of sums insured: the peril, the region and the zone of each row."""

import re

import pandas as pd

from qis_workbook.actuarial.catastrophe.hazards import COVERS, Hazards, Zones
from qis_workbook.actuarial.tables.columns import CURRENCY, synonyms
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import AMOUNT, TEXT
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout

_PERIL = synonyms({"windstorm": "storm, wind", "earthquake": "quake, eq", "flood": "flooding"})
_TITLES = {
    "fire": ("property", "fire and other damage", "sum insured", "sums insured"),
    "marine": ("mat", "onshore property", "onshore marine", "marine, aviation and transport"),
    "motor": ("other motor", "motor other", "vehicles"),
}
_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*)?")

LAYOUT = Layout(
    [
        Column("peril", TEXT, required=False, aliases=("hazard",)),
        Column("region", TEXT, aliases=("country", "country code"), names_row=True),
        Column("zone", TEXT, required=False, aliases=("risk zone", "zone number", "ordinal")),
        *(Column(cover, AMOUNT, required=False, aliases=_TITLES[cover]) for cover in COVERS),
        CURRENCY,
    ]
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
    listed = ", ".join(sorted({region.upper() for _, region in known}))
    rows.refuse(
        regions == "",
        "region",
        lambda row: (
            f"{quoted(places[row])} is not a region with zones. Use one of: {listed}. "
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
    frame["peril"], frame["region"], frame["zone"] = perils, regions, rows.text("zone")
    frame[list(COVERS)] = frame[list(COVERS)].fillna(0.0)


def zone_numbers(
    rows: Rows, part: pd.DataFrame, zones: Zones, where: str, refused: set[int]
) -> "pd.Series[int]":
    """From 1, or 0 for a fault. `refused` gathers those rows, so that one for all perils is refused once."""
    count, written = len(zones.weights), part["zone"]
    by_letters = {code.casefold(): n for n, code in enumerate(zones.codes, 1) if not code.isdigit()}

    def number(text: str) -> int:
        if match := _NUMBER.fullmatch(text):
            return int(match[1]) if int(match[1]) <= count else 0
        return 1 if count == 1 and not text else by_letters.get(text.casefold(), 0)

    def fault(row: int) -> str:
        found = f"{quoted(written[row])} is not a zone" if written[row] else "The zone is missing"
        if count == 1:
            return f"{found}: {where} has only one. Write 1, or leave it blank."
        return f"{found}: {where} has the zones 1 to {count}. Give its number in the law, not a postcode."

    numbers = written.map({text: number(text) for text in written.unique()}).astype(int)
    rows.refuse((numbers == 0) & ~part.index.isin(refused), "zone", fault)
    refused.update(part.index[numbers == 0])
    return numbers
