"""Workings and derived inputs as text, CSV or JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qis_workbook.cli.options import Format
from qis_workbook.reader.returns.sources import CLEAR
from qis_workbook.wording import columns
from qis_workbook.writer.records import to_csv, to_json, values_as_csv, values_as_json

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.actuarial import Derivation

_PERCENTAGES = (
    "spot",
    "forward",
    "rate",
    "paid_",
    "cost_of_capital",
    "stress",
    "probability",
    "country_factor",
)


def derivation_as(form: Format, derived: Derivation) -> str:
    if derived.study is None:
        return table_as(form, derived.workings)
    values = {**derived.header, **derived}
    if form is Format.JSON:
        return values_as_json(derived.study, values)
    if form is Format.CSV:
        return values_as_csv(derived.study, {key: CLEAR if v is None else v for key, v in values.items()})
    pairs = (
        (key, f"{value:,.10g}" if isinstance(value, float) else str(value))
        for key, value in values.items()
        if value is not None
    )
    return f"{table_as(form, derived.workings)}\n{columns(pairs, right=[1])}"


def table_as(form: Format, table: pd.DataFrame) -> str:
    """JSON and CSV have every digit; text is rounded for the eye."""
    names = list(table.columns)
    rows: list[dict[Any, Any]] = table.astype(object).where(table.notna(), None).to_dict("records")
    if form is Format.JSON:
        return to_json(rows)
    if form is Format.CSV:
        return to_csv(names, rows)
    lines = [names, *([_shown(name, row[name]) for name in names] for row in rows)]
    if len(names) > max(len(lines), 10):  # too wide for a terminal, and short enough to turn
        return columns(zip(*lines, strict=True), right=range(1, len(lines)))
    return columns(lines, right=[at for at, name in enumerate(names) if table[name].dtype.kind in "if"])


def _shown(name: str, value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if name.startswith(_PERCENTAGES):
        return f"{value:.4%}"
    return f"{value:.6f}" if name == "discount" else f"{value:,.2f}"
