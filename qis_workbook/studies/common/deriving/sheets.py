"""Fills the tables that several studies have alike: term structures, risk groups and currencies."""

from collections.abc import Collection

from qis_workbook.authoring.deriving import Inputs, Segment, Target, TermStructure
from qis_workbook.studies.common.term_structure import CURVES, LONGEST_MATURITY


def term_structure(target: Target, curve: TermStructure) -> Inputs:
    if curve.column not in CURVES:
        target.refuse(f"The column of the sheet is {curve.column!r}. Choose from {', '.join(CURVES)}.")
    if len(curve.spots) > LONGEST_MATURITY:
        target.note(f"The sheet takes the first {LONGEST_MATURITY} years of the curve.")
    currency, *rates = (cell.key for cell in target.table("term_structure").down(curve.column))
    target.cleared += rates  # or the later years of a longer curve would stay
    return {currency: curve.currency, **dict(zip(rates, curve.spots.values(), strict=False))}


def named(segment: Segment, **figures: float | None) -> Inputs:
    """A risk group's figures always come with its name."""
    return {f"{segment.code}.{column}": value for column, value in {"name": segment.name, **figures}.items()}


def rows_by_currency(target: Target, table: str, needed: Collection[str]) -> dict[str, str]:
    """A currency that the return has already keeps its row, and so its other side."""
    named = {
        row: target.base.get(f"{table}.{row}.currency") for row in target.rows_of(table) if row[1:].isdigit()
    }
    rows = {str(currency): row for row, currency in named.items() if currency}
    new, free = [each for each in needed if each not in rows], [row for row in named if not named[row]]
    if len(new) > len(free):
        target.refuse(f"There are {len(rows) + len(new)} other currencies. {target.table(table).overflow}")
    if new and not target.base:
        target.assume("The return has no other currencies yet.", "If it has some, pass it as --base.")
    return rows | dict(zip(new, free, strict=False))
