"""Finding a cell."""

import pytest

from qis_workbook.api.returns import filing_of
from qis_workbook.web.search import found, whereabouts
from tests.support.returns import sample


def keys(name, query):
    return [cell.key for cell in found(filing_of(sample(name)).calculation, query)]


@pytest.mark.parametrize(
    ("name", "query", "first"),
    [
        ("pfs_life", " Assets.Equity.Market ", "assets.equity.market"),
        ("pfs_life", "equities MARKET value, without", "assets.equity.market"),
        ("qis2_composite", "Fire and property written premiums", "nonlife.fire.written.gross"),
        ("qis2_composite", "net written premium of marine", "nonlife.marine.written.net"),
        ("qis2_composite", "legal expenses net writ", "nonlife.legal.written.net"),
        ("qis5_composite", "fire written premiums", "nonlife.fire.written_last"),
        ("solvency2_composite", "Fire and property written premiums", "nonlife.fire.written_last"),
        ("solvency2_composite", "property shock", "market.property.shock"),
        ("solvency2_composite", "Type 1 equities", "market.equity.type1.ordinary.exposure"),
        ("solvency2_composite", "type 2 equity strategic", "market.equity.type2.strategic.exposure"),
    ],
)
def test_the_cell_that_is_meant_comes_first(name, query, first):
    assert keys(name, query)[0] == first


def test_a_row_of_a_list_is_found_by_the_name_that_the_return_gives_it():
    named = sample("qis2_composite").update({"market.currency.positions.r3.currency": "ISK"})
    matches = found(filing_of(named).calculation, "isk assets")
    assert [cell.key for cell in matches] == ["market.currency.positions.r3.assets"]


def test_a_code_leads_to_its_figure_and_then_to_what_can_be_changed_behind_it():
    figure, *behind = found(filing_of(sample("solvency2_composite")).calculation, "s.28.01.r0020.c0020")
    assert "S.28.01.R0020.C0020" in figure.codes
    assert all(cell.kind != "derived" for cell in behind)
    assert any("medical" in cell.key for cell in behind)


@pytest.mark.parametrize("query", ["", "of the", "?!", "equities zebra"])
def test_nothing_matches(query):
    assert keys("pfs_life", query) == []


def test_a_cell_stands_under_its_sheet_its_table_and_its_parent_rows():
    cells = filing_of(sample("solvency2_composite")).calculation.definition.cells
    place = ["III.1 Market risk", "Market risk", "Equity risk", "Type 2 equities"]
    assert whereabouts(cells["market.equity.type2.strategic.exposure"]) == place
