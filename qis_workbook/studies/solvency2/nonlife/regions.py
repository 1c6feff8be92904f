"""Geographical diversification: Annex III."""

from collections.abc import Sequence

from qis_workbook.authoring import AMOUNT, SHARE, Cell, Line, Sheet, Status, sum_of_squares, total, where
from qis_workbook.studies.common.regions import REGIONS
from qis_workbook.studies.solvency2.law import Change, Law
from qis_workbook.studies.solvency2.nonlife.segments import Module


def regional_volumes(sheet: Sheet, module: Module, law: Law) -> dict[str, Line]:
    """A column with `total` and `index` for each segment that may be diversified."""
    note = "Premium volume plus reserve volume. A segment that is left blank counts as written in one region."
    title = f"{module.title}: volumes by region"
    table = sheet.table(f"{module.name}.region", title, ref="Annex III", status=Status.DOCUMENTED, note=note)
    lines = [name for name in module.lines if name != "credit" and not name.startswith("np_")]
    if "np_property" in module.lines and Change.NONLIFE_REINSURANCE in law:
        lines.append("np_property")
    columns = {name: table.column(name, module.lines[name]) for name in lines}
    for name, column in columns.items():
        volumes = regional_inputs(column)
        column.result("total", "Total", total(volumes))
        concentration_index(column, volumes, Status.CORROBORATED if name == "np_property" else None)
    return columns


def regional_inputs(column: Line) -> list[Cell]:
    return [column.input(name, label, AMOUNT) for name, label in REGIONS.items()]


def concentration_index(column: Line, amounts: Sequence[Cell], status: Status | None = None) -> Cell:
    index = where(total(amounts) > 0, sum_of_squares(amounts) / total(amounts) ** 2, 1)
    return column.result("index", "Diversification factor DIV", index, SHARE, status=status)
