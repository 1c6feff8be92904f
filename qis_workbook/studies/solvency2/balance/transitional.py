"""II.4: the transitional deduction from technical provisions (Dir. 308d).

It comes off the risk margin first, since volumes are provisions less the larger of the two (Guideline 9 on
the long-term guarantee measures, as EIOPA's Q&A 978 quotes it).
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    SHARE,
    Cell,
    Line,
    Rule,
    Severity,
    Status,
    StudyBuilder,
    Table,
    at_most,
    expect_near,
    maximum,
    minimum,
    total,
    where,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.general import day_number
from qis_workbook.studies.solvency2.lines import LINES, lines_of

RUN_OUT = Rule(
    "consistency.transitional",
    Severity.ERROR,
    "The transitional deduction has run out on 1 January 2032 (Dir. 308d). Clear it.",
)
_FROM_ITS_LINE = "This part takes more off the line than its net best estimate."


class Deduction(NamedTuple):
    margin_left: Cell
    """The share of each risk margin that remains."""
    best_estimates: Mapping[str, Cell]
    """What comes off each of `LINES`, and off `life.NAME` for each of `LIFE_LINES`."""


def rows_of(segment: str) -> list[str]:
    return [name if name in LINES else f"life.{name}" for name in lines_of(segment)]


def deduction(
    study: StudyBuilder, table: Table, context: Context, margin: Cell, lines: Table, rows: Mapping[str, Line]
) -> Deduction:
    """Fills `table`, and adds columns to the `rows` of the table `lines`, which have their size as `base`."""
    approved = table.input("approved", "Deduction, as approved", AMOUNT, key="provisions.transitional")
    first = table.derived(
        "margin", "  From the risk margin", minimum(approved, maximum(0, margin)), status=Status.CORROBORATED
    )
    rest = table.derived("best_estimate", "  From the best estimate", approved - first)
    left = table.derived("margin_left", "Share of the risk margin that remains", 1 - first / margin, SHARE)

    stated = {
        name: row.input("transitional", "Its part of the transitional deduction (optional)", AMOUNT)
        for name, row in rows.items()
    }
    long_term = [*rows_of("life"), *rows_of("health_slt")]
    last = lines.total_row("transitional")
    size = table.derived(
        "life_base", "Size of life business, without linked", total(rows[name]["base"] for name in long_term)
    )
    cuts = {}
    for name, row in rows.items():
        by_size = where(size > 0, row["base"] / size if name in long_term else 0, row["base"] / last["base"])
        share = where(last["transitional"] > 0, stated[name] / last["transitional"], by_size)
        cuts[name] = row.derived("deducted", "Deducted from its best estimate", rest * share)
        is_within, part = at_most(cuts[name], row["base"]), stated[name]
        study.check(PART_WITHIN_WHOLE, is_within, at=part, when=part > 0, detail=_FROM_ITS_LINE)

    is_made = approved > 0
    study.check(RUN_OUT, context.general.date < day_number(date(2032, 1, 1)), at=approved, when=is_made)
    detail = "It is deducted from the net best estimate and the risk margin."
    study.check(PART_WITHIN_WHOLE, at_most(approved, last["base"] + margin), at=approved, detail=detail)
    expect_near(study, approved, last["base"] + margin, limit="provisions.transitional", when=is_made)
    study.require(approved, because=last["transitional"])
    return Deduction(left, cuts)
