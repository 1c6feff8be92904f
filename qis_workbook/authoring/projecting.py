"""The names that a study needs to roll a return forward. `Books` says what its deriving module gives."""

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.types import Value
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.steering.accounts import (
    RESULT,
    Books,
    ExhaustedError,
    Movement,
    Movements,
    Payments,
    Scaled,
    Taxes,
    YearEnd,
    pattern_of,
)
from qis_workbook.steering.plans import LifePlan, LinePlan, Plan, Strike, Yearly

__all__ = [
    "RESULT",
    "Books",
    "Calculation",
    "Closed",
    "ExhaustedError",
    "Filing",
    "Floats",
    "LifePlan",
    "LinePlan",
    "Movement",
    "Movements",
    "Payments",
    "Plan",
    "Scaled",
    "Strike",
    "Taxes",
    "Value",
    "YearEnd",
    "Yearly",
    "pattern_of",
]
