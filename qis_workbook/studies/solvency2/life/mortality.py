"""The sum over the years in the simplification for mortality risk: Articles 91 and 97."""

from collections.abc import Sequence

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Rule,
    Severity,
    Status,
    StudyBuilder,
    Table,
    count_given,
    counted,
    expect_near,
    first_given,
    held_within,
    maximum,
    total,
)

LONGEST_DURATION = 40
WITHIN_PROJECTION = Rule(
    "input.mortality-duration",
    Severity.ERROR,
    f"This simplification runs for {LONGEST_DURATION} years at most. Enter the scenario instead.",
)


def discounted_deaths(
    study: StudyBuilder, table: Table, at_risk: Cell, rate: Cell, duration: Cell, spot: Sequence[Cell]
) -> Cell:
    """q · Σ CAR(k) · (1 − q)^(k − 1) / (1 + i(k))^(k − 0.5), up to the modified duration."""
    table.note = "A blank year repeats the first. A part of a year counts in proportion."
    table.column("capital_at_risk", "Capital at risk, if it changes")
    surviving = 1 - held_within(rate, 0, 1)
    terms = []
    for k in range(1, LONGEST_DURATION + 1):
        row = table.row(f"y{k}", counted(k, "year"))
        exposed = (
            at_risk if k == 1 else first_given(row.input("capital_at_risk", "", AMOUNT), otherwise=at_risk)
        )
        deaths = rate * exposed * (surviving ** (k - 1) if k > 1 else 1)
        counting = held_within(duration - (k - 1), 0, 1)
        present_value = counting * deaths / maximum(0.5, 1 + spot[k - 1]) ** (k - 0.5)
        terms.append(
            row.derived("deaths", "Discounted cost of deaths", present_value, status=Status.CORROBORATED)
        )
    study.check(WITHIN_PROJECTION, duration <= LONGEST_DURATION, at=duration)
    later = table.down("capital_at_risk")
    expect_near(study, total(later), count_given(later) * at_risk, limit="life.later_capital_at_risk")
    return table.row("total", "Total").result("deaths", "", total(terms))
