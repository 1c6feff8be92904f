"""What a person sees in a workbook, or what its formulas take, is not what is read."""

import io
import re

import openpyxl
import pytest
import xlsxwriter
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment

import qis_workbook as qis
from tests.support.editing import SAMPLE, brief, cell_of, faults, opened, saved, text, with_cells
from tests.support.returns import sample_workbook
from tools.patching import edit_parts

EXPOSURE = "market.equity.exposure"


def at(workbook, key, rows=0, columns=0):
    cell = cell_of(key)
    return workbook[cell.sheet_name].cell(cell.position[0] + 1 + rows, cell.position[1] + 1 + columns)


@pytest.mark.slow
def test_swapped_labels_are_one_warning_and_a_translated_one_is_none():
    workbook = opened()
    first, second = (at(workbook, "term_structure.first.y29", n, -3) for n in (0, 1))
    first.value, second.value = second.value, first.value
    at(workbook, "term_structure.first.y5", 0, -3).value = "5 Jahre"
    (finding,) = faults(workbook)
    assert (finding.severity, finding.rule, finding.address) == (
        "warning",
        "structure.mislabelled",
        first.coordinate,
    )


@pytest.mark.slow
def test_a_number_format_that_shows_another_figure():
    workbook = opened()
    at(workbook, EXPOSURE).number_format = '"999"'
    assert brief(faults(saved(workbook))) == [("input.disguised", EXPOSURE)]


@pytest.mark.slow
def test_a_retyped_status():
    workbook = opened()
    at(workbook, "market.equity.shock", 0, 1).value = "documented"
    assert brief(faults(workbook)) == [("parameter.status", "market.equity.shock")]


@pytest.mark.parametrize("stamp", ["study qis3, layout 2", "study qis2, layout 1", "study qis2, layout 9"])
@pytest.mark.slow
def test_one_edited_stamp_is_outvoted(stamp):
    workbook = opened()
    (cell,) = (cell for cell in workbook["Read Me"][1] if str(cell.value).startswith("qis-workbook"))
    cell.value = f"qis-workbook: {stamp}"
    assert [(f.rule, f.sheet) for f in faults(workbook)] == [("structure.stamp", "Read Me")]


def failed(old):
    return f' t="e">{re.search("<f>.*</f>", old)[0]}<v>#VALUE!</v></c>'


@pytest.mark.parametrize("pasted", ["n/a", ""])
def test_a_blank_that_the_formulas_fail_on_is_named_and_not_called_stale(pasted):
    key, user = (
        "credit.aaa.mitigant",
        next(c for c in cell_of("credit.aaa.mitigant").table if "mitigant" in str(c.operands)),
    )
    assert brief(faults(with_cells({key: text(pasted), user.key: failed}))) == [
        ("input.taken-otherwise", key)
    ]
    assert faults(with_cells({key: text(pasted)})) == []


def test_precision_as_displayed_is_one_finding():
    def rounded(_, xml):
        xml = xml.replace("<calcPr ", '<calcPr fullPrecision="0" ')
        return re.sub(r"(</f><v>-?\d+)\.\d+(?=</v>)", r"\1", xml)

    (finding,) = faults(edit_parts(sample_workbook(SAMPLE), rounded))
    assert "precision as displayed" in finding.message


def test_the_newer_name_of_a_function_is_the_same_formula():
    renamed = edit_parts(sample_workbook(SAMPLE), lambda _, xml: xml.replace("STDEV(", "_xlfn.STDEV.S("))
    assert faults(renamed) == []


def test_an_input_that_was_never_calculated_is_not_zero(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "model.xlsx") as workbook:
        workbook.add_worksheet("Model").write("A1", "=10*100")
    (tmp_path / "map.csv").write_text(f"key,sheet,address\nstudy,qis2,\n{EXPOSURE},Model,A1\n")
    assert ("input.no-result", EXPOSURE) in brief(faults(tmp_path / "model.xlsx", map=tmp_path / "map.csv"))


def test_findings_are_capped_and_the_rest_are_counted():
    findings = qis.validate({"study": "pfs"} | {f"k{n}": 1 for n in range(350)}).findings
    unknown = [finding for finding in findings if finding.rule == "key.unknown"]
    assert (len(unknown), unknown[-1].message) == (101, "Not listed: 250 more findings of this rule.")


def add_chart(workbook):
    chart = BarChart()
    chart.add_data(Reference(workbook["Liabilities"], 4, 5, 4, 9))
    workbook["Liabilities"].add_chart(chart, "Z6")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda book: book["Checks"].cell(6, 26, "Agreed"), "margin at Checks!Z6"),
        (lambda book: book["Liabilities"].cell(6, 26, "Total"), "margin at Liabilities!Z6."),
        (
            lambda book: setattr(book["Checks"]["A6"], "comment", Comment("Agreed", "me")),
            "comments on Checks",
        ),
        (add_chart, "shapes on Liabilities"),
    ],
)
@pytest.mark.slow
def test_fill_names_what_it_does_not_carry_over(change, named, run, tmp_path):
    change(workbook := openpyxl.load_workbook(io.BytesIO(sample_workbook("pfs_life"))))
    workbook.save(tmp_path / "mine.xlsx")
    assert named in run("fill", tmp_path / "mine.xlsx", "-o", tmp_path / "out.xlsx").err
