"""What was assumed stands before any figure, in its order, and once."""

import io
from dataclasses import replace

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.api.returns import filing_of
from qis_workbook.model.standard_rules import ASSUMED
from qis_workbook.pipeline.impact import compare
from qis_workbook.pipeline.saving import report_page
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.impact import impact_report
from tests.supervisor.cover import NEW, OLD, uploads

ASSUMPTIONS = [ASSUMED.finding("No hedge counts."), ASSUMED.finding("A loan is unrated.")]


@pytest.fixture
def filing():
    return filing_of(qis.read(next(uploads([{"assets": 12_300, "funds": 4_567}])), study=OLD))


def assert_first(shown, figure):
    assert [shown.count(each.message) for each in ASSUMPTIONS] == [1, 1]
    assert shown.index("No hedge counts.") < shown.index("A loan is unrated.") < shown.index(figure)


def test_in_the_report_of_one_return(filing):
    page = report_page(filing, ASSUMPTIONS).decode()
    assert page.index("<b>Accepted</b>") < page.index("What was assumed")
    assert_first(page, "4,567")


@pytest.mark.parametrize("suffix", [".html", ".txt", ".xlsx"])
def test_in_the_impact_report(filing, suffix):
    comparison = compare(filing, filing_of(qis.read({}, study=NEW)).calculation.definition, {})
    content = render(impact_report(replace(comparison, findings=ASSUMPTIONS)), suffix)
    if suffix == ".xlsx":
        assert_first(
            str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))]), "4567"
        )
    else:
        assert_first(content.decode(), "4,567")
