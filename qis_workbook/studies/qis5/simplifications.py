"""II.4: the simplified non-life best estimates (V.2.6)."""

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    COUNT,
    RATIO,
    Cell,
    Line,
    Sheet,
    StudyBuilder,
    any_given,
    first_given,
    given,
    maximum,
    where,
)
from qis_workbook.studies.qis5.charges import RECALLED
from qis_workbook.studies.qis5.segments import LINES

_USE = "The result stands in for a blank provision of the line's direct or non-proportional business on II.3."


def simplified_provisions(
    study: StudyBuilder, sheet: Sheet, one_year_rate: Cell
) -> dict[str, dict[str, Cell]]:
    """Returns the `premium` and the `claims` provision of each line."""
    premiums, reported, unreported = (
        sheet.table(f"simplified.{code}", title, ref="V.2.6", note=note)
        for code, title, note in (
            ("premium", "Premium provisions", f"The second method counts if it has a combined ratio. {_USE}"),
            ("reported", "Reported claims", "The estimate case by case counts if it is given."),
            ("ibnr", "Claims incurred but not reported", f"The first method counts if it is given. {_USE}"),
        )
    )
    return {
        name: {
            "premium": _premium(study, premiums.row(name, label), one_year_rate),
            "claims": _with_unreported(
                study, unreported.row(name, label), _reported(study, reported.row(name, label))
            ),
        }
        for name, label in LINES.items()
    }


def _premium(study: StudyBuilder, row: Line, one_year_rate: Cell) -> Cell:
    future = row.input("future", "Present value of future premiums", AMOUNT)
    unearned = row.input("unearned", "Provision for unearned premiums", AMOUNT)
    unexpired = row.input("unexpired", "Provision for unexpired risks", AMOUNT)
    first = row.derived("first", "First method", (future + unearned + unexpired) / (1 + one_year_rate / 3))
    combined = row.input("combined_ratio", "Expected combined ratio", RATIO.within(0))
    expected = where(given(combined), combined * unearned + (combined - 1) * future, BLANK)
    second = row.derived("second", "Second method", expected, status=RECALLED)
    study.require(one_year_rate, because=(future, unearned, unexpired), unless=given(combined))
    return row.result("provision", "Premium provision", first_given(second, otherwise=first))


def _reported(study: StudyBuilder, row: Line) -> Cell:
    number, average = _number_and_cost(study, row, "Number of claims reported")
    paid = row.input("paid", "Paid on these claims", AMOUNT)
    first = row.derived("first", "Number × cost − paid", maximum(0, number * average - paid))
    by_case = row.input("by_case", "Estimate case by case", AMOUNT)
    return row.result("provision", "Provision for reported claims", first_given(by_case, otherwise=first))


def _with_unreported(study: StudyBuilder, row: Line, reported: Cell) -> Cell:
    number, average = _number_and_cost(study, row, "Expected number of claims")
    factor = row.input("factor", "Factor on reported claims", RATIO.within(0))
    estimate = where(any_given((number, average)), number * average, factor * reported)
    unreported = row.derived("provision", "Provision for unreported claims", estimate)
    return row.result("claims", "Claims provision", reported + unreported)


def _number_and_cost(study: StudyBuilder, row: Line, label: str) -> tuple[Cell, Cell]:
    number = row.input("number", label, COUNT)
    average = row.input("average", "Average cost of a claim", AMOUNT.shown_to(3))
    study.require(average, because=number)
    study.require(number, because=average)
    return number, average
