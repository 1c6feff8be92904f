"""IV.10: geographical diversification (SCR.9)."""

from collections.abc import Mapping

from qis_workbook.authoring import AMOUNT, SHARE, Line, Sheet, sum_of_squares, total, where
from qis_workbook.studies.qis5.charges import RECALLED

REGIONS = {
    "northern_europe": "Northern Europe",
    "western_europe": "Western Europe",
    "eastern_europe": "Eastern Europe",
    "southern_europe": "Southern Europe",
    "central_asia": "Central and Western Asia",
    "eastern_asia": "Eastern Asia",
    "southern_asia": "South and South-Eastern Asia",
    "oceania": "Oceania",
    "northern_africa": "Northern Africa",
    "southern_africa": "Southern Africa",
    "northern_america": "Northern America without the United States",
    "central_america": "Caribbean and Central America",
    "eastern_south_america": "Eastern South America",
    "other_south_america": "Northern, southern and western South America",
    "north_east_us": "North-east United States",
    "south_east_us": "South-east United States",
    "mid_west_us": "Mid-west United States",
    "western_us": "Western United States",
}


def regional_volumes(sheet: Sheet, prefix: str, title: str, lines: Mapping[str, str]) -> dict[str, Line]:
    """Returns a column with `total` and `index` for each line that may be diversified."""
    note = "Optional. A line that is left blank counts as written in one region."
    table = sheet.table(f"{prefix}.region", f"{title}: premium and reserve volume", ref="SCR.9", note=note)
    columns = {name: table.column(name, label) for name, label in lines.items() if name != "credit"}
    for column in columns.values():
        volumes = [column.input(name, label, AMOUNT) for name, label in REGIONS.items()]
        whole = column.result("total", "Total", total(volumes))
        index = where(whole > 0, sum_of_squares(volumes) / whole**2, 1)
        column.result("index", "DIV = ΣV² / (ΣV)²", index, SHARE, status=RECALLED)
    return columns
