"""Drop-downs and range checks, which Excel applies as a value is typed."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from qis_workbook.model.cells import Cell
from qis_workbook.model.types import ValueType
from qis_workbook.writer.workbook.areas import areas_of
from qis_workbook.writer.workbook.worksheet import Page, accepted

# The largest number, and the serial numbers of dates, that the reader takes.
_LARGEST = 1e30
_DATES = (10_000, 99_999)


def limit_inputs(page: Page, cells: Iterable[Cell]) -> None:
    by_type: dict[ValueType, list[Cell]] = defaultdict(list)
    for cell in cells:
        by_type[cell.type].append(cell)
    for value_type, alike in by_type.items():
        if (limit := _limit(value_type)) is not None:
            first = alike[0]
            options = limit | {
                "error_title": "This value does not fit",
                "error_message": wanted(value_type),
                "multi_range": " ".join(area.address for area in areas_of(alike)),
            }
            outcome = page.worksheet.data_validation(*first.position, *first.position, options)
            accepted(outcome, f"the drop-down or range check of {first.key}")


def limits_of(value_type: ValueType) -> tuple[float, float]:
    low, high = _DATES if value_type.name == "date" else (value_type.minimum, value_type.maximum)
    return -_LARGEST if low is None else low, _LARGEST if high is None else high


def wanted(value_type: ValueType) -> str:
    """What to put in a cell of this type."""
    if value_type.choices:
        return "Pick from the list."
    if length := value_type.code_length:
        return f"Type {length} letters."
    kinds = {"count": "a whole number", "ratio": "a percentage", "date": "a date", "text": "a text"}
    kind = kinds.get(value_type.name, "a number")
    return ", ".join(filter(None, (f"Type {kind}", value_type.describe_range()))) + "."


def _limit(value_type: ValueType) -> dict[str, Any] | None:
    if value_type.choices:
        return {"validate": "list", "source": list(value_type.choices)}
    if length := value_type.code_length:
        return {"validate": "length", "criteria": "==", "value": length}
    if value_type.name == "text":
        return None
    low, high = limits_of(value_type)
    kind = {"count": "integer", "date": "date"}.get(value_type.name, "decimal")
    return {"validate": kind, "criteria": "between", "minimum": low, "maximum": high}
