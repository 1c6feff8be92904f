"""The rules of health catastrophes."""

from collections.abc import Sequence

from qis_workbook.authoring import (
    Cell,
    Expr,
    Line,
    expect_within,
    sum_of_products,
    total,
)
from qis_workbook.studies.solvency2.catastrophe.losses import Page
from qis_workbook.studies.solvency2.catastrophe.rules import (
    check_recovered,
    check_reinsured,
    require_exposure,
)
from qis_workbook.studies.solvency2.life.rules import require_together


def check_mass_accident(page: Page, rows: Sequence[Line], outcomes: Sequence[str]) -> None:
    table = rows[0].table
    for name in outcomes:
        persons, benefits = table.down(f"{name}_persons"), table.down(name)
        _expect_benefit(page, name, total(benefits), persons, benefits[0])
    require_exposure(
        page, [cell for name in outcomes for cell in table.down(name)], "medical", "income", share=0.1
    )
    _check_reinsurance(page, rows)


def check_concentration(page: Page, rows: Sequence[Line], outcomes: Sequence[str]) -> None:
    _check_by_person(page, rows, outcomes)
    persons = rows[0].table.down("persons")
    expect_within(page.study, persons, limit="health.persons_in_building")
    require_exposure(page, persons, "workers", share=0.1)
    _check_reinsurance(page, rows)


def check_pandemic(page: Page, rows: Sequence[Line], kinds_of_care: Sequence[str], whole: Line) -> None:
    _check_by_person(page, rows, kinds_of_care)
    persons, exposure = rows[0].table.down("persons"), whole["exposure"]
    require_exposure(page, persons, "medical", share=0.1)
    yearly = (
        page.premium("medical")
        + page.premium("np_health")
        + abs(page.context.segments["health_slt"]["gross"])
    )
    per_person = yearly * page.context.general.euros_per_unit / total(persons)
    expect_within(
        page.study,
        per_person,
        limit="health.medical_premium",
        weight=whole["gross"],
        at=persons[0],
        when=total(persons) > 0,
    )
    require_exposure(page, [exposure], "income", share=0.1)
    _expect_benefit(page, "permanent", exposure, [whole["persons"]], exposure)
    check_recovered(page, whole)
    check_reinsured(page, whole, [whole["mitigation"]])


def _check_by_person(page: Page, rows: Sequence[Line], names: Sequence[str]) -> None:
    for row in rows:
        require_together(page.study, [row["persons"], *(row[name] for name in names)])
    persons = rows[0].table.down("persons")
    for name in names:
        benefits = rows[0].table.down(name)
        paid = sum_of_products(persons, benefits)
        _expect_benefit(page, name, paid, persons, benefits[0], when=paid > 0)


def _expect_benefit(
    page: Page, name: str, paid: Expr, persons: Sequence[Cell], at: Cell, when: Expr | None = None
) -> None:
    euros = paid * page.context.general.euros_per_unit / total(persons)
    when = total(persons) > 0 if when is None else when
    expect_within(page.study, euros, limit=f"health.benefit.{name}", at=at, when=when)


def _check_reinsurance(page: Page, rows: Sequence[Line]) -> None:
    for row in rows:
        check_recovered(page, row)
    table = rows[0].table
    check_reinsured(page, table.row("all"), table.down("mitigation"))
