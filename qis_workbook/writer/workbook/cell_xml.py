"""A cell of an .xlsx worksheet as XML, with every digit of a number and every character of a text."""

import re
from functools import lru_cache

from qis_workbook.engine.encoding import encode
from qis_workbook.model.types import Value

# What XML cannot hold or would normalise, and text that would be taken for the escape of such a thing.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_LITERAL = 255


def formula_element(formula: str | None) -> str:
    return f"<f>{escaped(formula)}</f>" if formula else ""


def around_formula(has_formula: bool, value: Value) -> tuple[str, str]:
    """What follows an open tag, such as `<c r="D5" s="3"`: before its `formula_element`, and after that."""
    if value is not None and not isinstance(value, str):
        return ">", f"<v>{digits(value)}</v></c>"
    if has_formula:  # a blank result is stored as the empty text that Excel gives
        return ' t="str">', f"<v>{escaped(value) if value else ''}</v></c>"
    if value is None:
        return "/>", ""
    return ' t="inlineStr">', f'<is><t xml:space="preserve">{escaped(value)}</t></is></c>'


def digits(value: Value) -> str:
    return repr((value if type(value) is float else encode(value)) + 0.0).removesuffix(".0")  # not -0


def text_literal(text: str) -> str:
    """A text of any length within a formula."""
    parts = (text[start : start + _LONGEST_LITERAL] for start in range(0, len(text) or 1, _LONGEST_LITERAL))
    return "&".join('"' + part.replace('"', '""') + '"' for part in parts)


@lru_cache(maxsize=4096)  # every workbook repeats the labels of its checks
def escaped(text: str) -> str:
    if text.isalnum():
        return text
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
