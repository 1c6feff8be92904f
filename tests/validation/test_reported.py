"""Reporting templates as files, for a small study of our own: rows out, and any firm's rows checked."""

import io
import json
from functools import cache

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.api.returns import filing_of
from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    TEXT,
    StudyBuilder,
    equals,
    first_given,
    general_information,
    maximum,
    ratio,
    sqrt,
    total,
)
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reported import examine_reported
from qis_workbook.pipeline.templates import template_rows
from tests.support.returns import GENERAL, sample

SOUND = {
    "A.R1": 300,
    "A.R2": 400,
    "A.R3": 700,
    "A.R4": 500,
    "A.R5": 400,
    "B.R1": 500,
    "B.R2": 1000,
    "B.R3": 2,
}


@cache
def study():
    builder = StudyBuilder("coded", "Coded")
    general = general_information(builder, builder.sheet("General"))
    a, b, c = (builder.sheet(name).table(name.lower(), name) for name in "ABC")
    parts = [a.input(name, name, AMOUNT) for name in ("wind", "flood")]
    a.derived("sum", "Sum", total(parts))
    charge = a.derived("charge", "Charge", sqrt(parts[0] ** 2 + parts[1] ** 2))
    a.derived("worst", "Worst", maximum(*parts))
    a.input("name", "Name", TEXT)
    shown, capital = b.derived("charge", "Charge", charge), b.input("capital", "Capital", AMOUNT)
    b.derived("ratio", "Ratio", ratio(capital, shown), RATIO)
    c.derived("own", "Own", first_given(c.input("override", "Override", AMOUNT), otherwise=charge))
    c.sheet.applies_when(equals(general.undertaking, "life"))
    for table in (a, b, c):
        for n, cell in enumerate(table, 1):
            builder.code(cell, f"{table.title}.R{n}.C1")
    builder.code(capital, "C.R9.C1")
    return builder.build()


def report_on(content):
    if isinstance(content, dict):
        content = "Template,Row,Column,Value\n" + "".join(
            f"{k.replace('.', ',')},C1,{v}\n" for k, v in content.items()
        )
    return examine_reported(
        io.BytesIO(content.encode() if isinstance(content, str) else content), Reading(study())
    )


def faults(content):
    return [
        (f.rule.removeprefix("reported."), f.key)
        for f in report_on(content).findings
        if f.rule != "reported.coverage"
    ]


def without(*codes):
    return {code: value for code, value in SOUND.items() if code not in codes}


def rows_of(inputs):
    rows = template_rows(filing_of(qis.read(GENERAL | inputs, study=study())).calculation)
    return {f"{row['template']}.{row['row']}": row["value"] for row in rows}


def test_a_blank_amount_is_exported_as_nil_and_a_template_that_does_not_apply_is_left_out():
    assert rows_of({"a.wind": 3}) == {
        "A.R1": 3,
        "A.R2": 0,
        "A.R3": 3,
        "A.R4": 3,
        "A.R5": 3,
        "B.R1": 3,
        "B.R2": 0,
        "B.R3": 0,
    }


def test_a_blank_override_is_not_exported_as_nil():
    rows = rows_of({"a.wind": 3, "general.undertaking": "life"})
    assert {code: value for code, value in rows.items() if code.startswith("C")} == {"C.R2": 3, "C.R9": 0}


def test_a_template_that_was_filled_in_is_exported_though_it_should_not_apply():
    assert rows_of({"c.override": 5})["C.R2"] == 5


def test_a_study_without_codes_has_no_templates():
    with pytest.raises(qis.UsageError, match="qis2 has no reporting templates"):
        examine_reported(io.BytesIO(b""), Reading("qis2"))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"A.R3": 701}, []),  # 300.5 + 400.5 reaches 700.5
        ({"A.R3": 702}, [("mismatch", "A.R3.C1")]),
        ({"A.R1": 300.01, "A.R2": 400.01, "A.R3": 701}, [("mismatch", "A.R3.C1")]),
        ({"A.R1": 300.01, "A.R2": 400.01, "A.R3": 700.06}, [("slight-gap", "A.R3.C1")]),
        ({"A.R4": 600}, [("mismatch", "A.R4.C1")]),  # and not again at its copy, which is right
        ({"B.R1": 400, "B.R3": 2.5}, [("mismatch", "B.R1.C1")]),
        ({"B.R3": "210.5%"}, [("mismatch", "B.R3.C1")]),
        ({"C.R9": 900}, [("mismatch", "C.R9.C1")]),
        ({"A.R2": ""}, [("mismatch", f"A.R{n}.C1") for n in (3, 4, 5)]),
        ({"B.R2": -1000, "B.R3": -2}, [("range", "B.R2.C1")]),
        ({"A.R6": "Alpha", "Z.R1": 5}, [("unknown", None)]),
        ({"B.R3": "#REF!"}, [("input.error-value", "B.R3.C1")]),
    ],
)
def test_each_figure_is_held_to_the_figures_that_it_follows_from(changes, expected):
    assert faults(SOUND | changes) == expected


def test_a_finding_gives_the_place_both_sides_the_gap_and_the_allowance():
    finding = report_on(SOUND | {"A.R3": 750}).findings[0]
    assert (finding.address, finding.message) == (
        "line 4",
        "A: Sum is 750, but 700 follows from A C1 R1, R2. The gap is 50, of which rounding explains 1.5.",
    )


def test_rounding_moves_all_figures_at_once():
    assert faults({"A.R1": 100, "A.R2": 100, "A.R5": 99.6}) == []


def test_figures_that_are_all_whole_thousands_were_rounded_to_thousands():
    assert faults({"A.R1": 3_001_000, "A.R2": 1_000, "A.R3": 3_003_000}) == []
    assert faults({"A.R1": 3_000, "A.R2": 1_000, "A.R3": 5_000}) == [("mismatch", "A.R3.C1")]


def test_a_figure_is_checked_across_a_row_that_the_file_lacks():
    assert faults(without("A.R4") | {"B.R1": 400, "B.R3": 2.5}) == [("mismatch", "B.R1.C1")]
    assert faults(without("A.R4", "B.R1") | {"B.R3": 2.55}) == [("mismatch", "B.R3.C1")]


def test_a_row_that_is_left_out_gives_no_error():
    assert faults({"A.R1": 300, "A.R3": 300}) == []
    assert faults({"A.R1": 300, "A.R3": 700}) == [("left-out", "A.R3.C1"), ("nothing-checked", None)]


def test_it_says_what_it_could_not_check():
    note = next(f for f in report_on({"A.R1": 300, "A.R4": 500}).findings if f.rule == "reported.coverage")
    assert note.message == (
        "A: checked 0 of 2 figures under coded. Not checked, since the file lacks what "
        "they follow from: A C1 R4. "
        "Taken as given: 1, which are nil or rest on more than these templates."
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["solvency2_composite", "solvency2_life", "solvency2_mutual"])
def test_our_own_export_lacks_nothing(name):
    report = qis.validate_reported(io.BytesIO(json.dumps(sample(name).templates(), default=str).encode()))
    assert {finding.rule for finding in report.findings} == {"reported.coverage", "filing.rules"}
    assert [finding.message for finding in report.findings if "lacks" in finding.message] == []


@pytest.mark.parametrize(("ratio", "rule"), [(195, "per-cent"), (195.3, "per-cent"), (197, "mismatch")])
def test_a_ratio_in_per_cent_is_read_as_such(ratio, rule):
    assert faults({"B.R1": 1000, "B.R2": 1953, "B.R3": ratio}) == [(rule, "B.R3.C1")]


def test_two_values_for_one_cell_are_an_error():
    text = "template,row,column,value\nA,R1,C1,1\nA,R1,C1,2\nA,R3,C1,1\n"
    assert faults(text) == [("key.conflicting", "A.R1.C1")]


def test_the_same_rows_give_the_same_findings_however_they_are_saved():
    rows = [("a.01.02", " r1", "c1", 1300.5), ("A", "R2", "C1", 400), ("A", "R3", "C1", 1800)]
    header = ("template", "row", "column", "value")
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (("Our filing",), header, *rows):
        book.active.append(row)
    book.save(saved)
    continental = (
        "Template;Row;Column;Value;Label\na.01.02; r1;c1;1.300,5;x\n\nA;R2;C1;400;y\nA;R3;C1;1 800;z\n"
    )
    listed = json.dumps([dict(zip(header, row, strict=True)) for row in rows])
    for content in (saved.getvalue(), continental.encode("utf-16"), listed):
        assert faults(content) == [("mismatch", "A.R3.C1")]


@pytest.mark.parametrize(
    "content", ["key,value\nx,1\n", '{"A.R1.C1": 1}', "template,row,column,value\nZ,R1,C1,1\n", ""]
)
def test_a_file_without_reported_figures_is_unreadable(content):
    assert report_on(content).verdict == "unreadable"
