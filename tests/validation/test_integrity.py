"""Tampered formulas, parameters and results: each is found at its own cell, and only there."""

import io
import random
import re
import zipfile

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.model.cells import Kind
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.reader.formats.archive import zipped
from tests.support.editing import (
    EMPTY,
    SAMPLE,
    brief,
    cell_of,
    error,
    faults,
    formula,
    number,
    opened,
    saved,
    stored_result,
    text,
    with_cells,
)
from tests.support.returns import GENERAL, sample, sample_workbook


def one_of_each_sheet(kind, count):
    chance = random.Random(2006)
    for sheet in named_definition("qis2").sheets:
        cells = [cell.key for table in sheet.tables for cell in table if cell.kind is kind]
        yield from chance.sample(cells, min(count, len(cells)))


def off(key):
    return (sample(SAMPLE)[key] or 0) * 1.01 + 0.015


@pytest.mark.parametrize("key", list(one_of_each_sheet(Kind.DERIVED, 2)))
@pytest.mark.slow
def test_a_number_typed_over_a_formula(key):
    (finding,) = faults(with_cells({key: number(off(key))}))
    assert (finding.rule, finding.key) == ("formula.overwritten", key)
    assert (finding.sheet, finding.address) == cell_of(key).location()


@pytest.mark.parametrize("key", list(one_of_each_sheet(Kind.DERIVED, 1)))
def test_a_forged_result_under_the_right_formula(key):
    assert brief(faults(with_cells({key: stored_result(off(key))}))) == [("result.stale", key)]


@pytest.mark.parametrize("key", list(one_of_each_sheet(Kind.PARAMETER, 20)))
def test_a_changed_parameter(key):
    assert brief(faults(with_cells({key: number(off(key))}))) == [("parameter.changed", key)]


def test_the_message_gives_both_values_and_the_effect():
    right = sample(SAMPLE)["scr.total"]
    (finding,) = faults(with_cells({"scr.total": number(1000)}))
    assert f"Submitted: 1,000; right value: {right:,.2f}." in finding.message
    assert f"SCR from {right:,.2f} to 1,000" in finding.message


def test_tampering_never_reaches_the_figures():
    data = with_cells({"scr.market": number(1), "market.equity.shock": number(0.01)})
    assert qis.read(io.BytesIO(data))["scr.total"] == sample(SAMPLE)["scr.total"]


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        (EMPTY, "formula.overwritten"),
        (text("see note"), "formula.overwritten"),
        (error("#N/A"), "formula.overwritten"),
        (formula("1+1", 2), "formula.changed"),
        (formula("1+1"), "formula.changed"),
    ],
)
def test_other_things_in_place_of_a_formula(body, rule):
    assert brief(faults(with_cells({"scr.market": body}))) == [(rule, "scr.market")]


def test_the_right_value_typed_over_a_formula_is_still_an_error():
    data = with_cells({"scr.life": number(sample(SAMPLE)["scr.life"])})
    assert brief(faults(data)) == [("formula.overwritten", "scr.life")]


@pytest.mark.parametrize("body", [EMPTY, text("forty")])
def test_a_parameter_that_is_no_number(body):
    assert brief(faults(with_cells({"market.property.shock": body}))) == [
        ("parameter.changed", "market.property.shock")
    ]


def test_an_input_changed_without_recalculation_is_stale_only_where_it_is_used():
    found = faults(with_cells({"market.property.nav_change": number(-50_000)}))
    assert brief(found) == [("result.stale", "market.property.scenario")]


@pytest.mark.slow
def test_a_workbook_saved_by_openpyxl_is_recalculated_with_one_note():
    report = qis.validate(io.BytesIO(saved(opened())))
    assert brief(set(report.findings) - set(sample(SAMPLE).validate())) == [("result.not-stored", None)]


def test_a_sheet_pasted_as_values_is_one_finding():
    keys = [cell.key for cell in named_definition("qis2").derived if cell.sheet_name.startswith("II.3")]
    (finding,) = faults(with_cells({key: number(sample(SAMPLE)[key]) for key in keys}))
    assert (finding.rule, finding.sheet) == ("formula.overwritten", "II.3 MCR transitional")


@pytest.mark.slow
def test_trusted_parameters_are_used():
    recalibrated = sample(SAMPLE).update({"market.property.shock": 0.5})
    content = io.BytesIO()
    recalibrated.write(content)
    assert brief(faults(content.getvalue())) == [("parameter.changed", "market.property.shock")]
    assert faults(content.getvalue(), trust_parameters=True) == []
    trusted = qis.read(io.BytesIO(content.getvalue()), trust_parameters=True)
    assert trusted["market.property.factor"] == 0.5 * trusted["market.property.exposure"]


def test_a_parameter_out_of_range_is_not_trusted():
    with pytest.raises(qis.InputError, match="between 0% and 100%"):
        qis.read(io.BytesIO(with_cells({"market.property.shock": number(20)})), trust_parameters=True)


@pytest.mark.parametrize(
    ("claim", "is_stale"), [(246.8, False), (247, False), (246.9, True), (250, True), (None, False)]
)
def test_a_submitted_result_is_compared_to_its_last_digit_and_never_used(claim, is_stale):
    # 20% of 1,234 is 246.8.
    completed = qis.read(
        {"study": "qis2", **GENERAL, "market.property.exposure": 1234, "market.property.factor": claim}
    )
    assert completed["market.property.factor"] == pytest.approx(246.8)
    assert (("result.stale", "market.property.factor") in brief(completed.validate())) == is_stale


@pytest.mark.slow
def test_a_workbook_opened_for_its_values_alone():
    for data, notes in ((sample_workbook(SAMPLE), []), (saved(opened()), ["result.not-stored"])):
        report = qis.validate(openpyxl.load_workbook(io.BytesIO(data), data_only=True))
        assert [finding.rule for finding in report.findings] == ["file.format", *notes]


FORMULA_CELL = r'(<c r="\w+" s="\d+")[^>]*>(<f>[^<]*</f>)<v>[^<]*</v>'


@pytest.mark.parametrize(
    ("pattern", "replacement", "rule", "cause"),
    [
        (FORMULA_CELL, r"\1>\2<v>0</v>", "result.stale", "Every formula has the stored result 0,"),
        (FORMULA_CELL, r'\1 t="e">\2<v>#NAME?</v>', "result.stale", "the stored result #NAME?,"),
        (r"(</f><v>\d+\.\d\d)\d*(?=<)", r"\1", "result.stale", "results were not calculated from these"),
        (r"(<f>[^<,]*),", r"\1;", "formula.changed", "formulas were changed"),
    ],
    ids=["zeros", "errors", "cut off", "semicolons"],
)
def test_what_a_script_did_to_every_formula_is_one_finding(pattern, replacement, rule, cause):
    with zipfile.ZipFile(io.BytesIO(sample_workbook(SAMPLE))) as book:
        parts = {name: re.sub(pattern, replacement, book.read(name).decode()) for name in book.namelist()}
    (finding,) = faults(zipped((name, xml.encode()) for name, xml in parts.items()))
    assert (finding.rule, cause in finding.message) == (rule, True)


def test_another_calibration_is_one_finding():
    keys = [cell.key for cell in named_definition("qis2").parameters if cell.type.name == "ratio"][:12]
    (finding,) = faults(with_cells({key: number(0.123) for key in keys}))
    assert finding.message.startswith("12 parameters are not those in force")
