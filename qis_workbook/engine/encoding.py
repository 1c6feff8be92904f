"""Values as the float64 that the engine works in, and back."""

import math
from datetime import date, timedelta
from functools import lru_cache
from hashlib import blake2b

from qis_workbook.model.types import Value, ValueType

_EXCEL_EPOCH = date(1899, 12, 30)


def encode(value: Value) -> float:
    if value is None:
        return math.nan
    if isinstance(value, str):
        return _text_code(value)
    if isinstance(value, date):
        return float((value - _EXCEL_EPOCH).days)
    return float(value)


def decode(number: float, value_type: ValueType) -> Value:
    """The value of a parameter or a derived cell, which is never text."""
    if math.isnan(number):
        return None
    if value_type.name == "date":
        return _EXCEL_EPOCH + timedelta(days=number)
    if value_type.name in ("count", "choice") and number.is_integer():
        return int(number)
    return number + 0.0  # not -0.0


@lru_cache(maxsize=4096)
def _text_code(text: str) -> float:
    """Formulas only ever test text for equality, which a digest answers, in any case as Excel does."""
    digest = blake2b(text.casefold().encode(errors="replace"), digest_size=6).digest()
    return 1.0 + int.from_bytes(digest)
