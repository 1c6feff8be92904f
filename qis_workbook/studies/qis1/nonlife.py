"""IV.1 to IV.11: a non-life line of business (¶3-4, ¶11-12, ¶29-35)."""

from collections.abc import Collection
from itertools import product
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    PROSE,
    RATIO,
    SHARE,
    TEXT,
    Cell,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    any_given,
    at_least,
    choice,
    expect_given,
    given,
    nonzero,
    ratio,
    total,
)
from qis_workbook.studies.common.blocks import margin_over
from qis_workbook.studies.common.rules import STAND_IN, check_discounting
from qis_workbook.studies.qis1.bases import (
    ALL_BASES,
    BASES,
    ESTIMATES,
    MARGINS,
    PERCENTILES,
    SIDES,
    WITHOUT_RECOVERIES,
    Segment,
    allowing_for_default,
    check_complete,
    check_segment,
)

COLUMNS = SIDES | {f"{side}_undiscounted": f"{label}, undiscounted" for side, label in SIDES.items()}

APART_OR_COMBINED = Rule(
    "consistency.combined",
    Severity.WARNING,
    "A line's provisions are usually given either apart or combined. Both are added up, so check that "
    "nothing is counted twice.",
)

_RUN_OFF = 0.02
_PROVISIONS = {
    "claims": ("Provision for claims outstanding", "¶29"),
    "premium": ("Premium provision: unearned premiums and unexpired risks", "¶29, ¶31"),
    "unexpired": (
        "Provision for unexpired risks, only if it cannot be valued with the premium provision",
        "¶31",
    ),
    "combined": ("Claims and premium provisions together, only if they cannot be valued apart", "¶30"),
}


class NonLifeLine(NamedTuple):
    provisions: dict[str, Segment]
    whole: Segment


def nonlife_line(study: StudyBuilder, sheet: Sheet, name: str) -> NonLifeLine:
    prefix = f"nonlife.{name}"
    provisions = {kind: _provision(study, sheet, prefix, kind) for kind in _PROVISIONS}
    *apart, combined = (provision["gross"]["best"] for provision in provisions.values())
    study.check(APART_OR_COMBINED, ~nonzero(total(apart)), at=combined, when=nonzero(combined))
    whole = _totals(sheet, prefix, list(provisions.values()))
    _further_information(study, sheet, prefix, provisions.values(), whole)
    return NonLifeLine(provisions, whole)


def expect_both_provisions(study: StudyBuilder, lines: Collection[NonLifeLine]) -> None:
    """An undertaking that has next to no unearned premiums is in run-off."""
    booked = [{kind: each["gross"]["current"] for kind, each in line.provisions.items()} for line in lines]
    premiums, claims = (total(line[kind] for line in booked) for kind in ("premium", "claims"))
    is_writing = premiums > _RUN_OFF * claims
    for line in booked:
        why = "Policies in force have claims outstanding. Enter 0 if there are none."
        expect_given(study, [line["claims"], line["combined"]], line["premium"], why)
        why = "The other lines have unearned premiums. Enter 0 if this one is in run-off."
        expect_given(study, [line["premium"], line["combined"]], line["claims"], why, when=is_writing)


def _provision(study: StudyBuilder, sheet: Sheet, prefix: str, kind: str) -> Segment:
    title, ref = _PROVISIONS[kind]
    note = "Gross and net are of reinsurance, and discounted. Deduct salvage and subrogation (¶34)."
    table = sheet.table(f"{prefix}.{kind}", title, ref=ref, note=note if kind == "claims" else None)
    provision: dict[str, dict[str, Cell]] = {column: {} for column in COLUMNS}
    for basis, label in BASES.items():
        row, is_current = table.row(basis, label), basis == "current"
        for column, heading in (SIDES if is_current else COLUMNS).items():
            provision[column][basis] = row.input(column, heading, AMOUNT if is_current else MONEY)
    check_segment(study, provision)
    check_complete(study, list(table))
    for side, basis in product(SIDES, ESTIMATES):
        discounted, undiscounted = provision[side][basis], provision[f"{side}_undiscounted"][basis]
        check_discounting(study, discounted, undiscounted)

    row = table.row("deviation", "Standard deviation", ref="¶4")
    deviations = [row.input(column, heading, AMOUNT) for column, heading in COLUMNS.items()]
    study.check(STAND_IN, any_given(deviations), at=deviations[0], when=nonzero(provision["gross"]["best"]))
    return provision


def _totals(sheet: Sheet, prefix: str, provisions: list[Segment]) -> Segment:
    table = sheet.table(f"{prefix}.total", "The line as a whole, with no diversification")
    whole: dict[str, dict[str, Cell]] = {}
    for name, heading in COLUMNS.items():
        parts, figures = [provision[name] for provision in provisions], whole.setdefault(name, {})
        for basis in parts[0]:
            figures[basis] = table.row(basis, BASES[basis]).result(
                name, heading, total(part[basis] for part in parts)
            )
        for percentile, (margin, label) in zip(PERCENTILES, MARGINS.items(), strict=True):
            margins = total(margin_over(part[percentile], part["best"]) for part in parts)
            figures[margin] = table.row(margin, label, ref="¶48").derived(name, heading, margins)
        current = whole[name.removesuffix("_undiscounted")]["current"]
        for basis, label in ESTIMATES.items():
            share = ratio(figures[basis], current)
            table.row(f"{basis}_share", f"{label} / current").derived(name, heading, share, RATIO)
    return whole


def _further_information(
    study: StudyBuilder, sheet: Sheet, prefix: str, provisions: Collection[Segment], whole: Segment
) -> None:
    table = sheet.table(f"{prefix}.further", "Further information", prefix=prefix)
    table.input("segment", "Your own segment, if this sheet holds one instead of the line", TEXT, ref="¶7")
    valuation = choice("statistical", "case by case", "both")
    method = table.input("current_method", "How the current provisions are valued", valuation, ref="¶11")
    level = table.input("current_confidence", "Confidence level of the current provisions", SHARE, ref="¶12")
    for cell in (method, level):
        study.check(STAND_IN, given(cell), at=cell, when=whole["gross"]["current"] > 0)
    booked = [each["gross"]["current"] for each in provisions]
    study.check(ALL_BASES, any_given(booked), at=booked[0], when=any_given([method, level]))
    table.input("methods", "Statistical methods used, preferably two or more", PROSE, ref="¶32")

    label = "Gross best estimate before salvage and subrogation, optional"
    before = table.input("before_recoveries", label, MONEY, ref="¶35")
    study.check(WITHOUT_RECOVERIES, at_least(before, whole["gross"]["best"]), at=before, when=given(before))
    allowing_for_default(study, table, whole["net"]["best"])
