"""The figures behind derived inputs, which come as data frames."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qis_workbook.errors import UsageError
from qis_workbook.wording import columns
from qis_workbook.writer.records import to_csv, to_json
from qis_workbook.writer.reports.document import document_of_tables
from qis_workbook.writer.reports.formats import render

if TYPE_CHECKING:
    import pandas as pd

_PERCENTAGES = ("spot", "forward", "rate", "paid_", "cost_of_c", "stress", "probability", "country_factor")


def workings_file(tables: Mapping[str, pd.DataFrame], path: Path) -> str | bytes:
    """A workbook with a sheet for each table. One table alone may be CSV, JSON or text instead."""
    if (suffix := path.suffix.lower()) == ".xlsx":
        sheets = ((Path(name).stem, list(table.columns), _rows(table)) for name, table in tables.items())
        return render(document_of_tables("workings", "Workings", sheets), path)
    if len(tables) != 1 or suffix in (".xls", ".xlsm", ".ods", ".html", ".htm"):
        raise UsageError(f"These workings go into a workbook. End {path} in .xlsx.")
    return table_as({".json": "json", ".txt": "text"}.get(suffix, "csv"), *tables.values())


def table_as(form: str, table: pd.DataFrame) -> str:
    """JSON and CSV have every digit; text is rounded for the eye."""
    names, rows = list(table.columns), _rows(table)
    if form != "text":
        records = [dict(zip(names, row, strict=True)) for row in rows]
        return to_json(records) if form == "json" else to_csv(names, records)
    lines = [names, *(list(map(_shown, names, row)) for row in rows)]
    if len(names) > max(len(lines), 10):  # too wide for a terminal, and short enough to turn
        return columns(zip(*lines, strict=True), right=range(1, len(lines)))
    return columns(lines, right=[at for at, name in enumerate(names) if table[name].dtype.kind in "if"])


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    rows: list[list[Any]] = table.astype(object).where(table.notna(), None).to_dict("split")["data"]
    return rows


def _shown(name: Any, value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if name.startswith(_PERCENTAGES):
        return f"{value:.4%}"
    return f"{value:.6f}" if name == "discount" else f"{value:,.2f}"
