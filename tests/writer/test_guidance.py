"""What guides someone who has only Excel: the Index, the looks of inputs, the protection and the print."""

import io

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.writer.workbook.captions import abridged
from tests.support.returns import GENERAL, workbook_of
from tests.writer import own_study

EMPTY_BOOK = {key: None for key in own_study.SOUND if key.startswith("book.")}


def opened(changes=None):
    return openpyxl.load_workbook(io.BytesIO(own_study.workbook(changes)), data_only=True)


def index_of(changes):
    return {row[0]: row[1:] for row in opened(changes)["0. Index"].values}


def at(workbook, key):
    sheet, address = own_study.DEFINITION.cells[key].location()
    return workbook[sheet][address]


def test_the_index_gives_the_headline_and_the_progress_and_findings_of_each_sheet():
    index = index_of({"book.r1.share": 35, "book.r2.growth": 40, "general.id": None})
    assert index["Charge"][1] == 10 * 35 + 20 * 0.5 + 30 * 0.5
    assert index["Book"][2:] == ("yes", 7, 18, "■■", 1, 1)
    assert index["General"][-2:] == (0, 1)
    assert index["Checks"][-2:] == (1, 2)
    assert "Not ready to submit: correct the errors" in index


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ({"general.undertaking": "life", **EMPTY_BOOK}, "not needed"),
        ({"general.undertaking": "life"}, "not needed, but filled"),
        ({"general.undertaking": None}, "give your type first"),
    ],
)
def test_the_index_says_whether_a_sheet_applies(changes, answer):
    assert index_of(changes)["Book"][2] == answer


def test_every_sheet_prints_the_firm_and_the_date_on_each_page():
    for sheet in opened({"general.unit": 1000}):
        repeated = int(sheet.print_title_rows.rpartition("$")[2])
        headers = [cell.value for cell in sheet["A"][:repeated]]
        assert "Test Insurance, 2005-12-31. Amounts in thousands of EUR" in headers


def test_passed_checks_are_not_printed():
    sheet = opened()["Checks"]
    first_passed = next(cell.row for cell in sheet["A"] if cell.value == "ok")
    assert int(sheet.print_area.rpartition("$")[2]) < first_passed


def test_a_required_input_has_a_heavy_box_and_the_word():
    workbook = opened()
    looks = {
        key: (at(workbook, key).border.left.style, at(workbook, key).offset(0, 1).value)
        for key in ("general.date", "general.id", "general.eur_rate")
    }
    assert looks == {
        "general.date": ("medium", "required"),
        "general.id": ("thin", None),
        "general.eur_rate": ("thin", None),
    }


def test_every_input_has_a_live_mark_of_its_own_that_excel_accepts():
    workbook = opened()
    for key in (cell.key for cell in own_study.DEFINITION.inputs):
        cell = at(workbook, key)
        formats = [each for each in cell.parent.conditional_formatting if cell.coordinate in each.sqref]
        formulas = {rule.formula[0]: str(each.sqref) for each in formats for rule in each.rules}
        assert any(area.partition(":")[0] in formula for formula, area in formulas.items())
        assert not any(sign in formula for formula in formulas for sign in "{!")


def test_nothing_is_in_the_way_of_a_pasted_block_a_note_or_a_row():
    workbook = opened()
    inputs = [at(workbook, cell.key) for cell in own_study.DEFINITION.inputs]
    assert [cell for cell in inputs if cell.coordinate in cell.parent.merged_cells] == []
    sheet = workbook["Book"]
    margin = next(cell.column_letter for cell in sheet[2] if cell.value == "Your notes")
    assert not sheet.column_dimensions[margin].protection.locked
    assert (sheet.protection.insertRows, sheet.protection.objects) == (False, False)


def test_read_me_explains_only_the_statuses_in_use():
    assert "language model" not in str(list(opened()["Read Me"].values))


@pytest.mark.slow
def test_a_quarter_says_that_its_scr_is_the_last_one_also_beside_an_unverified_parameter(tmp_path):
    (guess := tmp_path / "p.toml").write_text('market.property.shock = { value = 0.3, status = "assumed" }')
    quarter = qis.read(GENERAL | {"study": "solvency2-2026", "mcr.last_scr": 500}, parameters=guess)
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(quarter)), data_only=True, read_only=True)
    for sheet in ("0. Index", "I.2 Overview"):
        (caveat,) = [row[0] for row in book[sheet].values if row and "unverified" in str(row[0])]
        assert caveat.startswith("The SCR is the last reported one")


def test_official_codes_stand_in_the_margin_of_their_row():
    assert at(opened(), "out.charge").offset(0, 4).value == "S.01.R0010.C0010, C0020"
    assert abridged(["S.01.R1.C1", "S.02.R1.C1"]) == "S.01.R1.C1, S.02.R1.C1"
