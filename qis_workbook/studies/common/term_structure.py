"""The term structures that a participant discounts with, where they are not the prescribed ones."""

from qis_workbook.authoring import (
    CURRENCY,
    RATE,
    REQUIRED_BECAUSE,
    Cell,
    Sheet,
    StudyBuilder,
    Table,
    any_given,
    choice,
    count_given,
    counted,
    equals,
    expect_series,
    given,
)

CURVES = {"first": "First currency", "second": "Second currency", "third": "Third currency"}
LONGEST_MATURITY = 100
# A curve with no more rates than these may give only the maturities that the market quotes.
_MOST_KEY_MATURITIES = 25

DISCOUNTING = choice("prescribed", "other", "duration")
REPORTING_BASIS = choice("legal entity", "group")


def discounting_method(table: Table, ref: str) -> Cell:
    label = "Discounting: the prescribed term structure, another one, or the duration approach"
    return table.input("discounting", label, DISCOUNTING, ref=ref)


def term_structure(study: StudyBuilder, sheet: Sheet, discounting: Cell, ref: str) -> Table:
    """Keys `term_structure.CURVE.currency` and `term_structure.CURVE.yN`."""
    table = sheet.table("term_structure", "Spot rates, annually compounded", ref=ref)
    for name, label in CURVES.items():
        curve = table.column(name, label)
        currency = curve.input("currency", "Currency", CURRENCY)
        rates = [
            curve.input(f"y{years}", counted(years, "year"), RATE.shown_to(3))
            for years in range(1, LONGEST_MATURITY + 1)
        ]
        detail = "It names the currency of the rates below it."
        study.check(REQUIRED_BECAUSE, given(currency), at=currency, when=any_given(rates), detail=detail)
        expect_series(study, rates, limit="curve.neighbours", step=0.015, gaps=True)
        why = "A curve that is given year by year has a rate for each year."
        expect_series(study, rates, why, factor=None, when=count_given(rates) > _MOST_KEY_MATURITIES)
    first = table.down("first")[1:]
    detail = f"{discounting.key} says that another term structure is used."
    study.check(
        REQUIRED_BECAUSE, any_given(first), at=first[0], when=equals(discounting, "other"), detail=detail
    )
    return table
