"""III: the life risk groups (¶5, ¶8, ¶20-22)."""

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    MONEY,
    RATIO,
    TEXT,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    at_least,
    at_most,
    given,
    maximum,
    ratio,
    where,
)
from qis_workbook.studies.common.blocks import margin_over
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, STAND_IN
from qis_workbook.studies.qis1.bases import (
    BASES,
    ESTIMATES,
    MARGINS,
    PERCENTILES,
    SIDES,
    Segment,
    allowing_for_default,
    check_complete,
    check_segment,
    share_of_current,
)

SURRENDER_COSTS = Rule(
    "consistency.surrender",
    Severity.WARNING,
    "Provisions that assume every unfavourable surrender are usually at least the best estimate. Enter the "
    "whole provisions, not the difference.",
)

_GROUPS = 12
_OVERFLOW = "Combine the smallest groups with similar ones."


def life_groups(study: StudyBuilder, sheet: Sheet) -> Segment:
    """Returns the totals."""
    note = "Gross and net are of reinsurance. The tables below have the same groups in the same rows."
    table = sheet.table("life", "Technical provisions by risk group", ref="¶2", note=note)
    groups = [_provisions(study, row) for row in table.numbered_rows(_GROUPS, _OVERFLOW)]
    amounts = table.total_row(*(f"{basis}.{side}" for side in SIDES for basis in BASES))

    totals, margins = {}, {}
    for side in SIDES:
        totals[side] = {basis: amounts[f"{basis}.{side}"] for basis in BASES}
        margins[side] = _margins(sheet, side, groups)
        whole = margins[side].total_row(*(f"{name}.{side}" for name in MARGINS))
        for basis in ESTIMATES:
            whole.result(f"{basis}_share.{side}", "", share_of_current(totals[side], basis), RATIO)
        totals[side] |= {name: whole[f"{name}.{side}"] for name in MARGINS}
    _surrenders(study, sheet, groups, margins["gross"])
    _reinsurer_default(study, sheet, groups)
    return totals


def _provisions(study: StudyBuilder, row: Line) -> Segment:
    name = row.input("name", "Risk group", TEXT, ref="¶8")
    group = {
        side: {
            basis: row.input(f"{basis}.{side}", f"{label}, {side}", AMOUNT if basis == "current" else MONEY)
            for basis, label in BASES.items()
        }
        for side in SIDES
    }
    study.require(name, because=[group["gross"]["current"], group["gross"]["best"]])
    check_segment(study, group)
    check_complete(study, [cell for column in group.values() for cell in column.values()])
    return group


def _margins(sheet: Sheet, side: str, groups: list[Segment]) -> Table:
    title = f"Risk margins and shares of the current basis, {side}"
    table = sheet.table(f"life.margins.{side}", title, prefix="life", ref="¶48")
    for number, group in enumerate(groups, 1):
        row, figures = table.row(f"r{number}", str(number)), group[side]
        for percentile, (name, label) in zip(PERCENTILES, MARGINS.items(), strict=True):
            row.derived(f"{name}.{side}", label, margin_over(figures[percentile], figures["best"]))
        for basis, label in ESTIMATES.items():
            row.derived(
                f"{basis}_share.{side}", f"{label} / current", share_of_current(figures, basis), RATIO
            )
    return table


def _surrenders(study: StudyBuilder, sheet: Sheet, groups: list[Segment], margins: Table) -> None:
    note = (
        "All gross of reinsurance. For the excess, compare each contract's best estimate with the highest "
        "present value of its surrender or transfer values, and add up the differences where that is higher."
    )
    table = sheet.table("life.surrender", "Surrender risk", prefix="life", note=note)
    for row, group in zip(table.numbered_rows(_GROUPS, _OVERFLOW), groups, strict=True):
        best = group["gross"]["best"]
        label = "Provisions with every unfavourable surrender"
        certain = row.input("surrender_provisions", label, MONEY, ref="¶20")
        detail = "Repeat the best estimate if no contract can be surrendered."
        study.check(STAND_IN, given(certain), at=certain, when=given(best), detail=detail)
        study.check(SURRENDER_COSTS, at_least(certain, best), at=certain, when=given(certain, best))
        excess = row.input("surrender_excess", "Excess of surrender values", AMOUNT, ref="¶5, ¶21")
        detail = "Enter 0 if no contract has a surrender value above its best estimate."
        study.check(STAND_IN, given(excess), at=excess, when=given(best), detail=detail)
        for name, label in PERCENTILES.items():
            margin = margins.row(best.row.code)[f"{name}_margin.gross"]
            part = row.input(f"surrender_{name}", f"Part of the margin, {label}", AMOUNT, ref="¶22")
            share = where(given(part), ratio(part, margin), BLANK)
            row.derived(f"surrender_{name}_share", f"Share of the margin, {label}", share, RATIO, ref="¶22")
            is_comparable = (part > 0) & given(group["gross"][name], best)
            study.check(PART_WITHIN_WHOLE, at_most(part, maximum(0, margin)), at=part, when=is_comparable)
    table.total_row("surrender_provisions", "surrender_excess", "surrender_p75", "surrender_p90")


def _reinsurer_default(study: StudyBuilder, sheet: Sheet, groups: list[Segment]) -> None:
    table = sheet.table("life.default", "Default of reinsurers, optional", prefix="life", ref="¶46")
    for row, group in zip(table.numbered_rows(_GROUPS, _OVERFLOW), groups, strict=True):
        allowing_for_default(study, row, group["net"]["best"])
