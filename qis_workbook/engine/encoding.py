"""Values as the float64 that the engine works in, and back."""

import math
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache

from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.operations import NOT_PART_OF_A_NAME
from qis_workbook.model.types import Value, ValueType

_EXCEL_EPOCH = date(1899, 12, 30)
_BARE = str.maketrans("", "", NOT_PART_OF_A_NAME)
_SPELLINGS = 2**16
# Below 2**36, but far from it: near a power of two, changes in two letters of a name could cancel.
_WHOLE_PRIME, _FRACTION_PRIME = 42_470_972_273, _SPELLINGS - 15


def encode(value: Value) -> float:
    if value is None:
        return math.nan
    if isinstance(value, str):
        return _text_code(value)
    if isinstance(value, date):
        return float((value - _EXCEL_EPOCH).days)
    return float(value)


def decode(number: float, value_type: ValueType) -> Value:
    """The value of a parameter or a derived cell that holds no text."""
    if math.isnan(number):
        return None
    if value_type.name == "date":
        return _EXCEL_EPOCH + timedelta(days=number)
    if value_type.name in ("count", "choice") and number.is_integer():
        return int(number)
    return number + 0.0  # not -0.0


def text_origins(expr: Expr) -> list[Cell | Constant]:
    """The cells and constants whose text an expression may pass on, itself first."""
    if expr.sort != "text":
        return []
    if isinstance(expr, Call):
        return [origin for operand in expr.operands for origin in text_origins(operand)]
    if isinstance(expr, Cell):
        return [expr, *(text_origins(expr.formula) if expr.formula is not None else ())]
    assert isinstance(expr, Constant)
    return [expr]


def decode_text(number: float, candidates: Iterable[Value]) -> str | None:
    """The text that a number stands for, out of those that its `text_origins` hold."""
    forms = (
        form
        for text in candidates
        if isinstance(text, str)
        for form in (_trimmed(text), text.translate(_BARE))
    )
    return next((form for form in forms if _text_code(form) == number), None)


def _trimmed(text: str) -> str:
    return " ".join(filter(None, text.split(" ")))


@lru_cache(maxsize=4096)
def _text_code(text: str) -> float:
    """Formulas only ever test text for equality, which a digest answers, in any case as Excel does.

    The whole part is the same for "Alpha Re AG" and "Alpha Re A.G.", and the fraction tells them apart.
    """
    spelling = _trimmed(text).casefold()
    bare = spelling.translate(_BARE)
    whole = 1.0 + _digest(bare, _WHOLE_PRIME) if bare else 0.0
    return whole if spelling == bare else whole + (1 + _digest(spelling, _FRACTION_PRIME)) / _SPELLINGS


def _digest(text: str, prime: int) -> int:
    return int.from_bytes(text.encode(errors="replace")) % prime
