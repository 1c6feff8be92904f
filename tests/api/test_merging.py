"""Several sources that make one return."""

import pytest

import qis_workbook as qis
from tests.support.returns import GENERAL

BASE = {"study": "pfs", **GENERAL, "general.unit": 1000}
ANNUITIES = {"liabilities.r1.name": "Annuities", "liabilities.r1.best_estimate": 9000}


def about_sources(*sources):
    return [
        (f.severity, f.rule, f.key) for f in qis.read(*sources).validate() if f.rule.startswith("source.")
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_a_derived_file_is_converted_to_the_returns_unit(order):
    derived = {"source.unit": 1, "source.currency": "eur", "source.date": "31.12.2005", **ANNUITIES}
    sources = (BASE, derived)[::order]
    assert qis.read(*sources)["liabilities.r1.best_estimate"] == 9
    assert about_sources(*sources) == [("note", "source.unit-converted", None)]


def test_a_derived_file_of_another_currency_or_date_is_reported():
    derived = {"source.currency": "JPY", "source.date": "2004-12-31", **ANNUITIES}
    assert about_sources(BASE, derived) == [
        ("error", "source.currency", None),
        ("warning", "source.date", None),
    ]


def test_the_unit_cannot_be_changed_under_amounts_that_were_converted_to_it():
    with pytest.raises(qis.UsageError, match="in a source instead"):
        qis.read(BASE, {"source.unit": 1, **ANNUITIES}).update({"general.unit": 1})


def test_one_cell_cannot_be_set_twice():
    with pytest.raises(qis.UsageError, match=r"general\.id is given twice"):
        qis.read(BASE).update({"general.id": "A", "GENERAL.ID": "B"})


def test_a_source_that_states_no_unit_is_taken_as_it_is():
    assert qis.read(BASE, ANNUITIES)["liabilities.r1.best_estimate"] == 9000
    assert about_sources(BASE, ANNUITIES) == []


def test_two_undertakings_do_not_merge_unseen():
    other = BASE | ANNUITIES | {"general.id": "T2"}
    assert about_sources(BASE, other) == [("warning", "source.undertaking", "general.id")]
    assert about_sources(BASE | ANNUITIES, {"general.id": "T2"}) == []
    assert about_sources(BASE, BASE | ANNUITIES | {"general.name": "Renamed"}) == []


def test_a_row_does_not_change_hands_unseen():
    term = {"liabilities.r1.name": "Term", "liabilities.r1.current": 100}
    assert about_sources(BASE, ANNUITIES, term) == [("warning", "source.renamed-row", "liabilities.r1.name")]
    assert about_sources(BASE, ANNUITIES, {"liabilities.r1.name": "Pensions"}) == []
    assert about_sources(BASE, ANNUITIES, ANNUITIES | term) == []
