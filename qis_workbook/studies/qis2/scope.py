"""Which sheets an undertaking has to fill in, as the Index tells it."""

from qis_workbook.authoring import (
    YES_NO,
    Expr,
    Sheet,
    any_given,
    any_of,
    equals,
    given,
    one_of,
)
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.context import Context
from qis_workbook.studies.qis2.provisions import Provisions
from qis_workbook.studies.qis2.sheets import LIFE_GROUPS, LINES

_LIFE, _NONLIFE = ("life", "composite"), ("nonlife", "composite")
_KINDS = {
    "life.reinsurance": (*_LIFE, "reinsurer"),
    "life.health": (*_LIFE, "health"),
    "nonlife.accident_health": (*_NONLIFE, "health", "reinsurer"),
}
_NOTE = "Optional. Say yes to each segment with premiums or provisions, and the Index lists your sheets."


def declare_scope(qis2: Context, balance: BalanceSheets, provisions: Provisions) -> None:
    sheets, general = qis2.sheets, qis2.general
    segments = {f"life.{name}": (label, sheets.life_groups[name]) for name, label in LIFE_GROUPS.items()}
    segments |= {f"nonlife.{name}": (label, sheets.lines[name]) for name, label in LINES.items()}
    table = sheets.general.table("general.business", "Business segments", ref="¶80, ¶85", note=_NOTE)
    answers = {key: table.input(key, label, YES_NO) for key, (label, _) in segments.items()}

    # Without answers, any segment of its kind may be the undertaking's, until the sheets IV add up to III.1.
    booked = balance.bases["current"]["provisions"] + balance.bases["current"]["linked_provisions"]
    is_complete = (booked > 0) & (provisions.whole["current"] >= 0.999 * booked)
    is_open = ~any_of(equals(answer, "yes") for answer in answers.values()) & ~is_complete

    def applies(sheet: Sheet, *keys: str) -> Expr:
        """To an undertaking with one of these segments, or with figures on the sheet."""
        kinds = dict.fromkeys(kind for key in keys for kind in _kinds(key))
        may_have = is_open & one_of(general.undertaking, *kinds) & ~given(*(answers[key] for key in keys))
        return any_of([*(equals(answers[key], "yes") for key in keys), _has_figures(sheet), may_have])

    for key, (_, sheet) in segments.items():
        sheet.applies_when(applies(sheet, key))

    def shows(*names: str) -> Expr:
        return any_of(group.current["gross"] > 0 for name in names for group in provisions.by_segment[name])

    life = [key for key in segments if key.startswith("life.") and key != "life.health"]
    sheets.life.applies_when(applies(sheets.life, *life) | shows("life", "linked"))
    sheets.health.applies_when(applies(sheets.health, "life.health") | shows("health"))
    lines = [key for key in segments if key.startswith("nonlife.")]
    sheets.nonlife.applies_when(applies(sheets.nonlife, *lines) | shows("nonlife"))
    sheets.national.applies_when(applies(sheets.national, "life.health", *lines) | shows("health", "nonlife"))
    sheets.term_structure.applies_when(equals(general.table["discounting"], "other"))
    # Only an undertaking that allows for diversification has anything to enter here (¶78).
    sheets.provisions.applies_when(_has_figures(sheets.provisions))


def _has_figures(sheet: Sheet) -> Expr:
    cells = (cell for table in sheet.tables for cell in table)
    return any_given(cell for cell in cells if cell.is_typed_in and cell.sort == "number")


def _kinds(segment: str) -> tuple[str, ...]:
    """The types of undertaking that may write a segment."""
    return _KINDS.get(segment, _LIFE if segment.startswith("life.") else (*_NONLIFE, "reinsurer"))
