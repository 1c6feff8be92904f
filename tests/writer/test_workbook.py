"""The written workbook, as openpyxl and pandas see it."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from qis_workbook.model.cells import Kind
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.writer.workbook.lettering import count_lines
from tests.support.editing import SAMPLE, cell_of
from tests.support.returns import sample, sample_workbook, small, workbook_of

pytestmark = pytest.mark.xdist_group("workbook")
QIS2 = named_definition("qis2")


@pytest.fixture(scope="module")
def workbook():
    return openpyxl.load_workbook(io.BytesIO(sample_workbook(SAMPLE)))


def at(workbook, key):
    sheet, address = cell_of(key).location()
    return workbook[sheet][address]


@pytest.mark.slow
def test_every_cell_has_its_value_stored():
    stored = openpyxl.load_workbook(io.BytesIO(sample_workbook(SAMPLE)), data_only=True)
    found = {key: at(stored, key).value for key in QIS2.cells}
    assert found | {"general.date": found["general.date"].date()} == dict(sample(SAMPLE))


@pytest.mark.slow
def test_derived_cells_are_formulas_and_only_inputs_are_unlocked_and_blue(workbook):
    assert {cell.key for cell in QIS2.cells.values() if at(workbook, cell.key).data_type == "f"} == {
        cell.key for cell in QIS2.derived
    }
    unlocked = {
        (sheet.title, cell.coordinate)
        for sheet in workbook
        for row in sheet
        for cell in row
        if isinstance(cell, openpyxl.cell.Cell) and not cell.protection.locked
    }
    assert unlocked == {cell.location() for cell in QIS2.cells.values() if cell.kind is Kind.INPUT}
    assert {at(workbook, cell.key).fill.fgColor.rgb for cell in QIS2.inputs} == {"FFDDEBF7"}


def test_every_sheet_is_locked_without_a_password_frozen_and_ready_to_print(workbook):
    for sheet in workbook:
        assert (sheet.protection.sheet, sheet.protection.password) == (True, None)
        assert sheet.freeze_panes
        assert sheet.print_area
        assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_the_index_links_to_every_other_sheet(workbook):
    links = [cell.hyperlink.location for cell in workbook["0. Index"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in workbook.sheetnames if name != "0. Index"]


def test_drop_downs_and_range_checks(workbook):
    def limit(key):
        cell = at(workbook, key)
        (found,) = (
            each for each in cell.parent.data_validations.dataValidation if cell.coordinate in each.sqref
        )
        return found.type, found.formula1, found.formula2

    assert limit("general.unit") == ("list", '"1,1000,1000000"', None)
    assert limit("scr.k_factor") == ("decimal", "0", "1")
    assert limit("life.mortality.contracts")[:2] == ("whole", "0")


def test_the_chart_holds_the_modules_and_their_values():
    chart = zipfile.ZipFile(io.BytesIO(sample_workbook(SAMPLE))).read("xl/charts/chart1.xml").decode()
    values = re.search("<c:val>.*</c:val>", chart)[0]
    assert "II.1 SCR overview" in values
    assert float(re.search("<c:v>(.*?)</c:v>", values)[1]) == sample(SAMPLE)["scr.market"]


def test_parameters_show_status_and_source_and_the_overview_says_what_is_unverified(workbook):
    status = at(workbook, "market.equity.shock").offset(0, 1).value
    sources = [cell.value for cell in workbook["I.3 EEA-wide parameters"]["A"] if cell.value]
    assert status.startswith("recalled [")
    assert any(line.startswith(f"{status.removeprefix('recalled ')} Model-recalled") for line in sources)
    assert "unverified" in workbook["II.1 SCR overview"]["A3"].value


def test_the_sheet_of_checks_shows_a_broken_rule_and_links_to_its_cell():
    data = workbook_of(small("qis2", {"credit.a.exposure": 10}))
    rows = pd.read_excel(io.BytesIO(data), "Checks", header=None, engine="openpyxl")
    assert rows.loc[rows[0] == "error", [1, 2]].values.tolist() == [
        ["input.required-because", "!".join(cell_of("credit.a.duration").location())]
    ]


@pytest.mark.slow
def test_text_stays_text_and_a_long_one_gets_room():
    inputs = {"general.name": "=1+1", "general.comments": "many words " * 60}
    written = openpyxl.load_workbook(io.BytesIO(workbook_of(small("qis2", inputs))))
    name, comments = at(written, "general.name"), at(written, "general.comments")
    assert (name.value, name.data_type) == ("=1+1", "s")
    assert comments.parent.row_dimensions[comments.row].height > 130


@pytest.mark.parametrize(
    ("text", "lines"), [("1234 56789", 1), ("12345 678901", 2), ("a\n\nb", 3), ("0" * 25, 3), ("i" * 25, 1)]
)
def test_count_lines(text, lines):
    assert count_lines(text, 10) == lines
