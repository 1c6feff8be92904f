"""Fills the tables that several studies have alike: the term structures, and risk groups by name."""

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
