"""Drop-downs and range checks, which Excel applies as a value is typed."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.types import ValueType
from qis_workbook.writer.workbook.worksheet import Page, accepted

_NO_LIMIT = 1e30


def limit_inputs(page: Page, cells: Iterable[Cell]) -> None:
    by_type: dict[ValueType, list[Cell]] = defaultdict(list)
    for cell in cells:
        by_type[cell.type].append(cell)
    for value_type, alike in by_type.items():
        if (limit := _limit(value_type)) is not None:
            first = alike[0]
            options = limit | {"error_title": "This value does not fit", "multi_range": _ranges(alike)}
            outcome = page.worksheet.data_validation(*first.position, *first.position, options)
            accepted(outcome, f"the drop-down or range check of {first.key}")


def _limit(value_type: ValueType) -> dict[str, Any] | None:
    if value_type.choices:
        return {
            "validate": "list",
            "source": list(value_type.choices),
            "error_message": "Pick from the list.",
        }
    if length := value_type.code_length:
        return {
            "validate": "length",
            "criteria": "==",
            "value": length,
            "error_message": f"Type {length} letters.",
        }
    if value_type.name == "text":
        return None
    if value_type.name == "date":
        return {
            "validate": "date",
            "criteria": ">",
            "value": date(1950, 1, 1),
            "error_message": "Type a date.",
        }
    kind = {"count": "a whole number", "ratio": "a percentage"}.get(value_type.name, "a number")
    return {
        "validate": "integer" if value_type.name == "count" else "decimal",
        "criteria": "between",
        "minimum": -_NO_LIMIT if value_type.minimum is None else value_type.minimum,
        "maximum": _NO_LIMIT if value_type.maximum is None else value_type.maximum,
        "error_message": ", ".join(filter(None, (f"Type {kind}", value_type.describe_range()))) + ".",
    }


def _ranges(cells: list[Cell]) -> str:
    runs: list[list[int]] = []
    for column, row in sorted((cell.position[1], cell.position[0]) for cell in cells):
        if runs and runs[-1][0] == column and runs[-1][2] == row - 1:
            runs[-1][2] = row
        else:
            runs.append([column, row, row])
    return " ".join(
        address_of(top, column) + (f":{address_of(bottom, column)}" if bottom > top else "")
        for column, top, bottom in runs
    )
