"""The look of a workbook: one style for each role. Colour is never the only signal."""

from typing import Any

from qis_workbook.findings import Severity
from qis_workbook.model.types import ValueType

NAVY, GREY, RULE_GREY = "#1F3864", "#7F7F7F", "#D9D9D9"
INPUT_BLUE = "#DDEBF7"
# Every system has Arial or a type of the same widths, so pages break alike. Nothing printed is smaller.
BASE = {"font_name": "Arial", "font_size": 9, "valign": "vcenter"}

SEVERITY_COLOURS = {
    Severity.ERROR: ("#9C0006", "#FFC7CE"),
    Severity.WARNING: ("#7F6000", "#FFEB9C"),
    Severity.NOTE: ("#375623", "#E2EFDA"),
}
"""Text and fill."""

_RULED = {"bottom": 1, "bottom_color": RULE_GREY}
_BAND = {"bg_color": NAVY}
_BOXED = {"bg_color": INPUT_BLUE, "border": 1, "border_color": "#9BC2E6"}
_FROM_TABLE = {"bg_color": "#E4DFEC", "italic": True, "border": 4, "border_color": "#7F68A6"}
_HEAVILY_BOXED = {**_BOXED, "border": 2, "border_color": NAVY}
_HEADING = {"bold": True, "text_wrap": True, "align": "right", "valign": "top", "bg_color": "#F2F2F2"}


def _alert(severity: Severity) -> dict[str, Any]:
    text, fill = SEVERITY_COLOURS[severity]
    return {"font_color": text, "bg_color": fill, "bold": True}


_HIGHLIGHTS: dict[str, dict[str, Any]] = {
    **{f"{severity} text": _alert(severity) for severity in Severity},
    "error": {**_alert(Severity.ERROR), "border": 1, "underline": 1},
    "warning": {**_alert(Severity.WARNING), "border": 3, "italic": True},
    "skipped": {"font_color": GREY, "italic": True},
    "ruled": _RULED,
    "thousands": {"num_format": "#,##0", **_RULED},
}
"""The looks that come and go with the figures."""

_ROLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 13, "bold": True, "font_color": NAVY},
    "subtitle": {"font_color": "#595959"},
    "verdict": {"font_size": 15, "bold": True, "indent": 1},
    "tally": {"font_size": 11, "bold": True},
    "margin": {"locked": False},
    "margin heading": {"italic": True, "font_color": GREY, "indent": 1},
    "stamp": {"font_color": GREY},
    "link": {"font_color": "#0563C1", "underline": 1},
    "ruled link": {"font_color": "#0563C1", "underline": 1, **_RULED},
    "prose": {"text_wrap": True, "valign": "top"},
    "caveat": {"text_wrap": True, "italic": True, "font_color": SEVERITY_COLOURS[Severity.WARNING][0]},
    "note": {"text_wrap": True, "valign": "top", "italic": True, "font_color": "#595959"},
    "band": {"bold": True, "font_color": "#FFFFFF", "text_wrap": True, **_BAND},
    "right band": {"bold": True, "font_color": "#FFFFFF", "align": "right", **_BAND},
    "band code": {"font_color": NAVY, "align": "right", **_BAND},
    "heading": _HEADING,
    "column heading": {**_HEADING, "left": 1, "left_color": "#FFFFFF"},
    "left heading": {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#F2F2F2"},
    "label": {"text_wrap": True, **_RULED},
    "line": _RULED,
    "working": {"font_size": 7, "font_color": GREY, "align": "left", "valign": "top"},
    "found": {"text_wrap": True, "valign": "top"},
    "found link": {"font_color": "#0563C1", "underline": 1, "text_wrap": True, "valign": "top"},
    "found figure": {"align": "right", "valign": "top", "text_wrap": True},
    "bar": {"font_color": "#5B8AC6", "indent": 1, **_RULED},
    "count": {"num_format": "#,##0;;", "align": "right", **_RULED},
    "relation": {"align": "center", "shrink": True, **_RULED},
    "result label": {"text_wrap": True, "bold": True, **_RULED},
    "reference": {"font_color": "#595959", "text_wrap": True, **_RULED},
    "code": {"font_color": GREY, **_RULED},
    "status": {"font_color": "#595959", "indent": 1},
    "input": {"locked": False, **_BOXED},
    "required input": {"locked": False, **_HEAVILY_BOXED},
    "derived input": {"locked": False, **_FROM_TABLE},
    "sample derived input": _FROM_TABLE,
    "sample input": _BOXED,
    "sample required input": _HEAVILY_BOXED,
    "sample error": _HIGHLIGHTS["error"],
    "sample warning": _HIGHLIGHTS["warning"],
    "parameter": {"bg_color": "#FFF9E5", "italic": True, **_RULED},
    "derived": {**_RULED},
    "result": {"bold": True, "bg_color": "#F2F2F2", **_RULED},
}


class Styles:
    """The formats of one workbook, made as they are needed."""

    def __init__(self, workbook: Any, money_decimals: int = 0) -> None:
        self._workbook = workbook
        self._money_decimals = money_decimals
        self._formats: dict[tuple[str, ValueType | None, int], Any] = {}
        self._highlights: dict[str, Any] = {}

    def __call__(self, role: str, value_type: ValueType | None = None, indent: int = 0) -> Any:
        key = (role, value_type, indent)
        if (known := self._formats.get(key)) is None:
            look = BASE | _ROLES[role] | ({"indent": indent} if indent else {})
            known = self._formats[key] = self._workbook.add_format(look | self._for_type(value_type, role))
        return known

    def _for_type(self, value_type: ValueType | None, role: str) -> dict[str, Any]:
        if value_type is None:
            return {}
        if value_type.is_textual:
            is_short = value_type.name == "choice" or value_type.code_length is not None
            look = {"text_wrap": True, "align": "right" if is_short else "left"}
            # In a cell that is formatted as text, a formula turns into its own text once it is edited.
            return look if role in ("derived", "result") else look | {"num_format": "@"}
        # Shrinking, so that no figure is ever shown as ####.
        return {
            "num_format": number_format(value_type, self._money_decimals),
            "shrink": True,
            "align": "right",
        }

    def highlight(self, role: str) -> Any:
        if role not in self._highlights:
            self._highlights[role] = self._workbook.add_format(_HIGHLIGHTS[role])
        return self._highlights[role]


def number_format(value_type: ValueType, money_decimals: int = 0) -> str:
    if value_type.name == "date":
        return "yyyy-mm-dd"
    if value_type.name == "choice":
        return "0"
    decimals = max(value_type.decimals, money_decimals if value_type.name == "money" else 0)
    fraction = "." + "0" * decimals if decimals else ""
    return f"0{fraction}%" if value_type.name == "ratio" else f"#,##0{fraction}"
