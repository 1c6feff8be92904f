"""Keeps a participant's text as text in a CSV file, and gives it back unchanged.

The guard is a leading apostrophe, the mark that spreadsheet users know.
"""

from qis_workbook.reader.spelling.numbers import casts_doubt_on_point

_GUARD = "'"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def protect(text: str) -> str:
    """The text as it is written to a CSV file. Numbers are not text, and are written bare."""
    return _GUARD + text if _needs_guard(text) else text


def restore(text: str) -> str:
    """The inverse of `protect`. The apostrophe of `'s-Hertogenbosch` is no guard, and stays."""
    return text[1:] if text.startswith(_GUARD) and _needs_guard(text) else text


def _needs_guard(text: str) -> bool:
    # Apostrophes are looked through, so that a text which seems guarded already gets one more.
    bare = text.lstrip(_GUARD)
    # A text such as "1,5" would cast doubt on the decimal points of the numbers around it.
    return bare.lstrip(" ").startswith(_FORMULA_STARTS) or casts_doubt_on_point(bare)
