"""Workbooks whose rows, columns and tabs have been moved, lost or doubled."""

import io

import pytest

import qis_workbook as qis
from tests.support.editing import (
    SAMPLE,
    brief,
    cell_of,
    code_cell,
    edited_in_libreoffice,
    faults,
    opened,
    saved,
)
from tests.support.engines import saved_by_libreoffice
from tests.support.returns import sample, sample_workbook, workbook_of
from tools.patching import edit_parts

MARKET, CREDIT = "II.4 Market risk", "II.5 Credit risk"
AAA_ROW = cell_of("credit.aaa.exposure").position[0]
SHOCK = cell_of("market.property.shock")

MOVES = f"""
For n = 0 To tabs.Count - 1
tabs.getByIndex(n).Rows.insertByIndex(6, 2)
tabs.getByIndex(n).Rows.insertByIndex(14, 1)
tabs.getByIndex(n).Columns.insertByIndex(4, 1)
tabs.getByIndex(n).Columns.insertByIndex(0, 1)
Next
tabs.getByName("{CREDIT}").Rows.getByIndex(12).IsVisible = False
tabs.getByName("{CREDIT}").IsVisible = False
tabs.moveByName("{MARKET}", 0)
tabs.getByName("{MARKET}").Name = "Anna's market"
tabs.insertNewByName("Workings", 3)
"""
EDITS = {
    "moved": MOVES,
    "deleted_row": f'tabs.getByName("{CREDIT}").Rows.removeByIndex({AAA_ROW}, 1)',
    "deleted_columns": f'tabs.getByName("{MARKET}").Columns.removeByIndex(3, 2)',
    "deleted_sheet": 'tabs.removeByName("IV.7 Motor liability")',
    "recalibrated": (
        f'tabs.getByName("{SHOCK.sheet_name}").getCellRangeByName("{SHOCK.address}").Value = 0.1\n'
        f'tabs.getByName("{CREDIT}").getCellRangeByName("{cell_of("scr.credit").address}").Value = 5\n'
        f'tabs.getByName("{CREDIT}").Rows.insertByIndex(3, 3)'
    ),
}


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    return edited_in_libreoffice(EDITS, tmp_path_factory.mktemp("edited"))


def assert_same_inputs(data):
    assert qis.diff(sample(SAMPLE), qis.read(io.BytesIO(data))) == []


@pytest.mark.xdist_group("edited")
class TestEditedInLibreOffice:
    @pytest.mark.slow
    def test_inserted_hidden_renamed_and_reordered(self, edited):
        assert faults(edited["moved"]) == []
        assert_same_inputs(edited["moved"])
        # The rows went into the range of module charges on II.1, but not into the matrix that goes with it.
        notes = qis.validate(io.BytesIO(edited["moved"])).findings
        assert [note.sheet for note in notes if note.rule == "formula.broken-range"] == ["II.1 SCR overview"]

    def test_a_cell_is_reported_where_it_now_is(self, edited):
        tree = qis.read(io.BytesIO(edited["moved"])).explain("market.interest.nav_change_up")
        # H12, with two columns before it and two rows above it.
        assert (tree.sheet, tree.address) == ("Anna's market", "J14")

    def test_a_deleted_row_is_one_error(self, edited):
        assert brief(faults(edited["deleted_row"])) == [("structure.missing-row", "credit.aaa.exposure")]

    def test_columns_deleted_through_many_tables_are_one_error(self, edited):
        (finding,) = faults(edited["deleted_columns"])
        assert (finding.rule, finding.sheet) == ("structure.missing-column", MARKET)
        assert "columns D, E" in finding.message

    def test_a_deleted_sheet_is_one_error(self, edited):
        (finding,) = faults(edited["deleted_sheet"])
        assert (finding.rule, finding.sheet) == ("structure.missing-sheet", "IV.7 Motor liability")

    def test_tampering_that_was_recalculated_is_reported_at_its_causes(self, edited):
        parameter, overwritten = faults(edited["recalibrated"])
        assert brief([parameter, overwritten]) == [
            ("parameter.changed", SHOCK.key),
            ("formula.overwritten", "scr.credit"),
        ]
        assert overwritten.address == f"D{cell_of('scr.credit').position[0] + 4}"


@pytest.mark.parametrize("extension", ["xls", "ods"])
@pytest.mark.slow
def test_the_sample_saved_in_another_format(extension, tmp_path):
    data = saved_by_libreoffice({SAMPLE: sample_workbook(SAMPLE)}, tmp_path, extension)[SAMPLE]
    completed = qis.read(io.BytesIO(data))
    assert qis.diff(sample(SAMPLE), completed) == []
    assert brief(set(completed.validate()) - set(sample(SAMPLE).validate())) == [("file.format", None)]


@pytest.mark.slow
def test_reading_a_workbook_with_a_part_missing_warns():
    workbook = opened()
    del workbook["IV.7 Motor liability"]
    with pytest.warns(UserWarning, match="IV.7 Motor liability"):
        assert qis.read(workbook)["nonlife.motor_liability.written.gross"] is None


@pytest.mark.slow
def test_a_row_deleted_by_a_script_is_one_error():
    workbook = opened()
    workbook[CREDIT].delete_rows(AAA_ROW + 1)
    assert brief(faults(workbook)) == [("structure.missing-row", "credit.aaa.exposure")]


@pytest.mark.slow
def test_rows_inserted_and_tabs_renamed_by_a_script_are_one_warning():
    workbook = opened()
    workbook[CREDIT].insert_rows(AAA_ROW + 2)
    workbook[MARKET].title = "Market"
    assert [finding.rule for finding in faults(workbook)] == ["formula.not-moved"]
    assert_same_inputs(saved(workbook))


@pytest.mark.slow
def test_a_duplicated_row_is_one_error_and_gives_no_figures():
    workbook = opened()
    workbook[CREDIT].insert_rows(AAA_ROW + 2)
    for cell in workbook[CREDIT][AAA_ROW + 1]:
        cell.offset(1, 0).value = cell.value
    assert brief(faults(workbook)) == [("structure.duplicate", "credit.aaa.exposure")]
    with pytest.raises(qis.InputError, match="also stands at"):
        qis.read(workbook)


@pytest.mark.slow
def test_a_column_copied_through_many_tables_is_one_error_and_gives_no_figures():
    workbook = opened()
    for cell in workbook[MARKET]["E"]:
        workbook[MARKET][f"Z{cell.row}"] = cell.value
    (finding,) = faults(workbook)
    assert (finding.rule, finding.sheet, finding.address) == ("structure.duplicate", MARKET, "Z1")
    with pytest.raises(qis.InputError, match="same hidden codes as column E"):
        qis.read(workbook)


@pytest.mark.slow
def test_an_erased_column_code():
    workbook, cell = opened(), cell_of("credit.aaa.mitigant")
    workbook[CREDIT].cell(cell.table.position + 1, cell.position[1] + 1).value = None
    assert brief(faults(workbook)) == [("structure.missing-column", "credit.aaa.mitigant")]


@pytest.mark.slow
def test_an_erased_table_code_does_not_give_its_rows_to_the_table_above():
    workbook = opened()
    code_cell(workbook, "market.property.exposure").offset(-1, 0).value = None
    assert [finding.rule for finding in faults(workbook)] == ["structure.missing-table"]


@pytest.mark.slow
def test_a_copy_of_a_tab_is_not_read():
    workbook = opened()
    workbook.copy_worksheet(workbook[CREDIT])[cell_of("credit.aaa.exposure").address] = 1
    workbook.move_sheet(workbook.worksheets[-1], -30)
    assert [finding.rule for finding in faults(workbook)] == ["structure.copied-sheet"]
    assert_same_inputs(saved(workbook))


@pytest.mark.slow
def test_a_figure_in_an_added_row_is_not_lost_in_silence():
    workbook = opened()
    workbook[CREDIT].insert_rows(AAA_ROW + 2)
    workbook[CREDIT].cell(AAA_ROW + 2, 4, 500)
    added = [finding for finding in faults(workbook) if finding.rule == "structure.added-row"]
    assert [finding.address for finding in added] == [f"D{AAA_ROW + 2}"]


@pytest.mark.slow
def test_a_list_carried_on_in_the_workbook_is_refused():
    workbook, cell = opened(), cell_of("market.currency.positions.r12.assets")
    workbook[MARKET].insert_rows(cell.position[0] + 2)
    workbook[MARKET][cell.address].offset(1, 0).value = 500
    with pytest.raises(qis.InputError, match="holds 12 rows"):
        qis.read(workbook)


def test_text_that_looks_like_a_code_or_a_stamp_is_only_text():
    odd = sample(SAMPLE).update(
        {"general.name": "[credit]", "general.id": "qis-workbook: study pfs, layout 1"}
    )
    assert qis.read(io.BytesIO(workbook_of(odd))).inputs == odd.inputs


@pytest.mark.parametrize(
    ("stamp", "advice"),
    [
        ("study qis2, layout 99", "Upgrade"),
        ("study qis9, layout 1", "--study"),
        ("study ../evil.py, layout 1", "--map"),
    ],
)
def test_a_workbook_of_another_layout_or_study_is_unreadable(stamp, advice):
    data = edit_parts(sample_workbook(SAMPLE), lambda _, xml: xml.replace("study qis2, layout 2", stamp))
    report = qis.validate(io.BytesIO(data))
    assert (report.verdict, brief(report.findings)) == ("unreadable", [("file.unreadable", None)])
    assert advice in report.findings[0].message
