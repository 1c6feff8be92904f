"""The kinds of finding on reported templates."""

from qis_workbook.findings import Severity
from qis_workbook.model.rules import Rule

ERROR, WARNING, NOTE = Severity

DOES_NOT_FOLLOW = Rule(
    "reported.mismatch",
    ERROR,
    "A figure does not follow from the reported figures that it is calculated from.",
)
SLIGHT_GAP = Rule("reported.slight-gap", NOTE, "A figure is off by more than rounding, but by under 0.01%.")
UNLESS_LEFT_OUT = Rule(
    "reported.left-out", WARNING, "A figure follows only if cells that the file leaves out are not nil."
)
IN_PER_CENT = Rule("reported.per-cent", NOTE, "A ratio is given in per cent, such as 195 for 195%.")
OUT_OF_RANGE = Rule("reported.range", WARNING, "A figure has a sign or a size that its cell should not have.")
NOTHING_CHECKED = Rule(
    "reported.nothing-checked",
    WARNING,
    "No figure could be checked: the file has none together with those that it is calculated from.",
)
COVERAGE = Rule("reported.coverage", NOTE, "Says which figures of a template could not be checked.")
