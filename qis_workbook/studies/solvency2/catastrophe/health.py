"""Mass accident, accident concentration and pandemic: Articles 161 to 163."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    SHARE,
    TEXT,
    Cell,
    Line,
    Table,
    sum_of_products,
    total,
)
from qis_workbook.studies.solvency2.catastrophe.health_rules import (
    check_concentration,
    check_mass_accident,
    check_pandemic,
)
from qis_workbook.studies.solvency2.catastrophe.losses import (
    LOSS_COLUMNS,
    TEMPLATE,
    Page,
    as_independent,
    diversified,
    mitigated,
)
from qis_workbook.studies.solvency2.catastrophe.perils import COUNTRIES, WITH_NEIGHBOURS
from qis_workbook.studies.solvency2.templates import in_sequence

HEALTH_CATASTROPHES = {
    "mass_accident": "Mass accident",
    "concentration": "Accident concentration",
    "pandemic": "Pandemic",
}
_OUTCOMES = {
    "death": "Death",
    "permanent": "Permanent disability",
    "temporary": "Disability of 12 months",
    "medical": "Medical treatment",
}
_CARE = {"hospital": "Hospital", "doctor": "Medical practitioner", "no_care": "No formal care"}
_ANY_COUNTRY = COUNTRIES | {"other": "Another country"}
# A benefit for one person is a fraction of the unit in a return in thousands.
_PER_PERSON = AMOUNT.shown_to(3)


def health_catastrophes(page: Page) -> dict[str, Line]:
    shares = page.p.series("catastrophe.accident.event", _OUTCOMES)
    totals = (_mass_accident(page, shares), _concentration(page, shares), _pandemic(page))
    return dict(zip(HEALTH_CATASTROPHES, totals, strict=True))


def _table(page: Page, name: str, ref: str, note: str) -> Table:
    return page.table(
        f"health.cat.{name}.countries", HEALTH_CATASTROPHES[name], ref, note, f"health.cat.{name}"
    )


def _mass_accident(page: Page, shares: Mapping[str, Cell]) -> Line:
    note = "Without workers' compensation. Benefits are the total for all the insured who live in a country."
    table = _table(page, "mass_accident", "Art. 161", note)
    labels, rows = COUNTRIES | WITH_NEIGHBOURS, []
    for name, affected in page.p.series("catastrophe.accident.affected", labels).items():
        row = table.row(name, labels[name])
        for outcome, label in _OUTCOMES.items():
            row.input(f"{outcome}_persons", f"{label}: persons", COUNT)
            row.input(outcome, f"{label}: benefits", AMOUNT)
        rows.append(
            mitigated(row, affected * sum_of_products((row[each] for each in shares), shares.values()))
        )
    whole = _across_countries(table, rows)
    names = list(table.columns)
    page.code(table, "R3300", in_sequence("C1170", *names[:4]) | in_sequence("C1230", *names[4:]))
    check_mass_accident(page, rows, list(_OUTCOMES))
    return whole


def _concentration(page: Page, shares: Mapping[str, Cell]) -> Line:
    note = "Workers' compensation and group income protection, for the most persons who work in one building."
    table = _table(page, "concentration", "Art. 162", note)
    rows = [table.row(name, label) for name, label in _ANY_COUNTRY.items()]
    for row in rows:
        persons = row.input("persons", "Persons", COUNT)
        benefits = [
            row.input(name, f"{label}: average benefit", _PER_PERSON) for name, label in _OUTCOMES.items()
        ]
        mitigated(row, persons * sum_of_products(benefits, shares.values()))
    rows[-1].input("country", "Country", TEXT)
    whole = _across_countries(table, rows)
    names = list(table.columns)
    page.code(table, "R3700", in_sequence("C1310", *names[:3]) | in_sequence("C1350", *names[3:]))
    check_concentration(page, rows, list(_OUTCOMES))
    return whole


def _across_countries(table: Table, countries: list[Line]) -> Line:
    before = table.total_row(*LOSS_COLUMNS, name="all", label="Total before diversification")
    return diversified(before, as_independent(countries))


def _pandemic(page: Page) -> Line:
    note = "Medical expense cover of infectious diseases, without workers' compensation."
    table = _table(page, "pandemic", "Art. 163", note)
    shares = page.p.series("catastrophe.pandemic.care", _CARE)
    rows = [table.row(name, label) for name, label in _ANY_COUNTRY.items()]
    for row in rows:
        persons = row.input("persons", "Persons", COUNT)
        expected = total(
            row.input(name, f"{label}: cost per person", _PER_PERSON)
            * row.derived(f"{name}_share", f"{label}: share", shares[name], SHARE)
            for name, label in _CARE.items()
        )
        row.derived(
            "gross", LOSS_COLUMNS["gross"], page.p["catastrophe.pandemic.infected"] * persons * expected
        )
    page.code(table, "R4100", "C1440")
    page.study.code(rows[-1].input("country", "Country", TEXT), f"{TEMPLATE}.R4410.C1550")

    note = "The exposure is the value of the benefits if all the insured were disabled for good."
    whole = page.single_row("health.cat.pandemic.total", "Pandemic, with income protection", "Art. 163", note)
    whole.input("persons", "Income protection: persons", COUNT)
    exposure = whole.input("exposure", "Income protection: exposure", AMOUNT)
    mitigated(whole, page.p["catastrophe.pandemic.income_factor"] * exposure + total(table.down("gross")))
    page.code(
        whole.table,
        "R4420",
        in_sequence("C1420", "persons", "exposure") | in_sequence("C1510", *LOSS_COLUMNS),
    )
    check_pandemic(page, rows, list(_CARE), whole)
    return whole
