"""IV.10: geographical diversification (SCR.9)."""

from collections.abc import Mapping

from qis_workbook.authoring import AMOUNT, SHARE, Line, Sheet, sum_of_squares, total, where
from qis_workbook.studies.common.regions import REGIONS
from qis_workbook.studies.qis5.charges import RECALLED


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
