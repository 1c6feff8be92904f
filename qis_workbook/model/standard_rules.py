"""The rules that hold for every study, about the file and its values rather than about insurance."""

from qis_workbook.findings import Severity
from qis_workbook.model.rules import Rule

STANDARD_RULES: dict[str, Rule] = {}


def _rule(rule_id: str, severity: Severity, text: str) -> Rule:
    return STANDARD_RULES.setdefault(rule_id, Rule(rule_id, severity, text))


_ERROR, _WARNING, _NOTE = Severity

UNREADABLE = _rule("file.unreadable", _ERROR, "The file cannot be opened, or holds no return.")
LIMITED_FORMAT = _rule(
    "file.format", _NOTE, "The file's format does not show its formulas, so they are not checked."
)
ASSUMED_ENCODING = _rule("file.encoding", _NOTE, "A text file is not in UTF-8, and its code page is guessed.")

MISSING_SHEET = _rule("structure.missing-sheet", _ERROR, "A sheet of the study is missing.")
MISSING_TABLE = _rule("structure.missing-table", _ERROR, "A table, or its code, is missing.")
MISSING_ROW = _rule("structure.missing-row", _ERROR, "A row, or its code, is missing.")
MISSING_COLUMN = _rule("structure.missing-column", _ERROR, "A column, or its code, is missing.")
DUPLICATE = _rule("structure.duplicate", _ERROR, "A table, a row or a column stands twice.")
COPIED_SHEET = _rule("structure.copied-sheet", _WARNING, "A sheet has a copy, which is not read.")
ADDED_ROW = _rule(
    "structure.added-row",
    _WARNING,
    "An added row holds a number that is not read, or shifts a formula's result.",
)
LIST_TOO_LONG = _rule("structure.list-too-long", _ERROR, "A list has more entries than its sheet has rows.")

MISLABELLED = _rule("structure.mislabelled", _WARNING, "A row or a column has the label of another.")
MIXED_STAMPS = _rule("structure.stamp", _WARNING, "A sheet names another study or layout than the rest.")
EARLIER_LAYOUT = _rule(
    "layout.earlier",
    _NOTE,
    "The return has an earlier layout. It is recalculated and judged under that of today.",
)
UNRECORDED_LAYOUT = _rule(
    "layout.unrecorded", _WARNING, "The study has no record of the return's layout, so only inputs are read."
)

OVERWRITTEN_FORMULA = _rule("formula.overwritten", _ERROR, "A formula was deleted, or a value typed over it.")
CHANGED_FORMULA = _rule("formula.changed", _ERROR, "A formula is not the study's.")
UNMOVED_FORMULAS = _rule(
    "formula.not-moved", _WARNING, "A script moved rows or tabs, but not the formulas that use them."
)
BROKEN_RANGE = _rule("formula.broken-range", _NOTE, "An inserted row makes a sound formula show an error.")
CHANGED_PARAMETER = _rule("parameter.changed", _ERROR, "A parameter is not that of the calibration in force.")
CHANGED_STATUS = _rule("parameter.status", _WARNING, "The status beside a parameter is not its own.")
STALE_RESULT = _rule("result.stale", _ERROR, "A stored or submitted result does not follow from the inputs.")
NO_STORED_RESULTS = _rule("result.not-stored", _NOTE, "The formulas have no stored results to compare.")

UNKNOWN_KEY = _rule("key.unknown", _ERROR, "A key is not one of the study's.")
CONFLICTING_KEY = _rule(
    "key.conflicting", _ERROR, "A key is given twice in one source, with different values."
)
REPEATED_KEY = _rule("key.repeated", _WARNING, "A key is given twice in one source, with the same value.")
CHANGED_UNIT = _rule(
    "source.unit-changed", _WARNING, "A later source restates the unit or currency of earlier amounts."
)
CONVERTED_UNIT = _rule(
    "source.unit-converted", _NOTE, "A derived file's amounts are converted to the return's unit."
)
OTHER_CURRENCY = _rule("source.currency", _ERROR, "A derived file is in another currency than the return.")
OTHER_DATE = _rule("source.date", _WARNING, "A derived file or a group's member has another reporting date.")
OTHER_UNDERTAKING = _rule("source.undertaking", _WARNING, "Two sources are of different undertakings.")
RENAMED_ROW = _rule("source.renamed-row", _WARNING, "Two sources give one row of a list to different names.")
DERIVATION_NOTE = _rule("source.derived", _NOTE, "A fact of how a recipe's table was read.")
ASSUMED = _rule(
    "source.assumed", _NOTE, "The prudent reading of something that a recipe's tables leave open."
)
LEFT_OPEN = _rule("source.open", _ERROR, "A derived file rests on a default that would flatter the return.")
FAULTY_ORIGINAL = _rule("convert.original", _WARNING, "The return that was converted has errors of its own.")
NOT_CARRIED = _rule(
    "convert.not-carried", _WARNING, "Inputs have no place in the study that they are converted to."
)
KEPT_FIGURES = _rule(
    "convert.kept", _WARNING, "Figures that were worked out under the other study's rules are kept."
)
REJECTED_MEMBER = _rule("source.member", _ERROR, "A solo return that fills a row of a group has errors.")

_rule("input.type", _ERROR, "A value is not of its cell's type.")
_rule("input.choice", _ERROR, "A value is not one of its cell's choices.")
_rule("input.ambiguous", _ERROR, "A number or a date has two readings, and nothing settles which is meant.")
_rule("input.error-value", _ERROR, "An input holds an error such as #REF!.")
_rule("input.currency", _ERROR, "An amount has the sign of another currency than the return's.")
UNCALCULATED_INPUT = _rule("input.no-result", _ERROR, "An input is a formula without a stored result.")
STORED_AS_TEXT = _rule("input.stored-as-text", _WARNING, "A number is stored as text. It is converted.")
TAKEN_OTHERWISE = _rule(
    "input.taken-otherwise",
    _WARNING,
    "The workbook's formulas take an input differently from how it is read.",
)
DISGUISED = _rule("input.disguised", _WARNING, "A cell's number format shows something else than its value.")
UNUSABLE_ROW = _rule("input.unusable", _ERROR, "A row of raw data is well typed, but cannot be valued.")
NO_AMOUNTS = _rule("completeness.empty", _ERROR, "The return holds no amount at all. Fill in its sheets.")
OUT_OF_RANGE = _rule("input.range", _ERROR, "A value is outside its cell's range.")
LARGE_MOVE = _rule("previous.move", _WARNING, "An input has moved far since the return given as --previous.")
OTHER_PREVIOUS = _rule("previous.undertaking", _WARNING, "The previous return is of another undertaking.")
WHOLE_PERCENTAGE = _rule(
    "plausibility.percentage", _WARNING, "A percentage seems to be typed as a whole number."
)
