"""Liabilities: the homogeneous risk groups (¶6-15, ¶30)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    RATE,
    RATIO,
    REQUIRED_BECAUSE,
    TEXT,
    YEARS,
    Cell,
    Line,
    Sheet,
    StudyBuilder,
    equals,
    given,
    nonzero,
    ratio,
    total,
)
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.pfs import rules

_GROUPS = 30
_COMPONENTS = {
    "best_estimate": ("Best estimate", MONEY, "¶6-7"),
    "risk_margin": ("Risk margin", AMOUNT, "¶7, ¶30"),
    "options": ("Embedded options", AMOUNT, "¶15"),
    "bonuses": ("Future discretionary bonuses", AMOUNT, "¶11"),
}
_NOTE = (
    "The four components add up to the market-consistent value, so give each amount once. A risk margin or "
    "an option that you cannot show apart stays in the best estimate; discretionary bonuses never do. Give "
    "amounts gross of reinsurance, and value unit-linked policies by the assets that cover them."
)


@dataclass(frozen=True)
class Liabilities:
    groups: list[Line]
    life: Line
    """The totals of the risk groups."""
    nonlife: Cell
    other_current: Cell
    other_value: Cell


def valued_liabilities(study: StudyBuilder, sheet: Sheet, discounting: Cell) -> Liabilities:
    table = sheet.table("liabilities", "Life insurance liabilities by risk group", ref="¶8", note=_NOTE)
    groups = table.numbered_rows(_GROUPS, "Combine the smallest groups with similar ones.")
    for row in groups:
        _risk_group(study, row, discounting)
    life = table.total_row("current", *_COMPONENTS, "value")
    detail = "The study asks how the liabilities are discounted (¶29)."
    study.check(
        REQUIRED_BECAUSE, given(discounting), at=discounting, when=nonzero(life["value"]), detail=detail
    )
    life.result("to_current", "", ratio(life["value"], life["current"]), RATIO)

    rest = sheet.table("liabilities.rest", "Other liabilities", prefix="liabilities")
    nonlife = rest.input("nonlife", "General insurance liabilities, at their balance sheet value", AMOUNT)
    current = rest.input("other.current", "All other liabilities, current value", AMOUNT)
    value = rest.input("other.value", "All other liabilities, market value, if it differs", AMOUNT)
    rules.expect_other_liabilities(study, rest)
    return Liabilities(groups, life, nonlife, current, rest.default(value, current, "Market value, as used"))


def _risk_group(study: StudyBuilder, row: Line, discounting: Cell) -> None:
    name = row.input("name", "Risk group", TEXT, ref="¶8")
    current = row.input("current", "Current value", AMOUNT, ref="¶4")
    parts = [row.input(code, label, kind, ref=ref) for code, (label, kind, ref) in _COMPONENTS.items()]
    duration = row.input("duration", "Modified duration", YEARS, ref="¶30")
    rate = row.input("discount_rate", "Corresponding discount rate", RATE, ref="¶14, ¶29")
    value = row.derived("value", "Market-consistent value", total(parts), ref="¶6")
    row.derived("to_current", "Share of the current value", ratio(value, current), RATIO)

    best, *additions = parts
    study.require(name, because=[current, best])
    study.require(best, because=[current, *additions])
    study.require(current, because=best)
    study.check(STAND_IN, given(duration), at=duration, when=nonzero(best))
    is_needed = equals(discounting, "duration") & nonzero(best)
    detail = f"{discounting.key} says that the duration approach is used."
    study.check(REQUIRED_BECAUSE, given(rate), at=rate, when=is_needed, detail=detail)
