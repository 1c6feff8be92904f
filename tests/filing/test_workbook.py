"""EIOPA's templates as a workbook: drawn, filled in by hand, and read back."""

import datetime as dt
import io

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.filing.drawing import draw_templates
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.taxonomy import load_module
from qis_workbook.filing.workbook import read_templates
from qis_workbook.reader.spelling.conventions import Conventions
from tests.support.filed import errors, everything, filed, value
from tests.support.returns import sample

VALUES = {"monetary": 1234.56, "percent": 0.0525, "decimal": 2.5, "integer": 7, "boolean": True}
VALUES |= {"date": dt.date(2026, 12, 31), "string": "=007 <&>"}


def read(content):
    return read_templates(io.BytesIO(content), Conventions())


def saved(book):
    book.save(file := io.BytesIO())
    file.seek(0)
    return file


def cell(sheet, row, column):
    """By the first of each code that the sheet prints."""
    places = {each.value: each for line in reversed(list(sheet.iter_rows())) for each in line}
    return sheet.cell(places[row].row, places[column].column)


@pytest.fixture
def quarter():
    return openpyxl.load_workbook(io.BytesIO(sample("solvency2_mutual").filing("qrs").content("x.xlsx")))


@pytest.mark.slow
@pytest.mark.parametrize("version", ["2.8.2", "2.10.0"])
def test_every_kind_of_table_gives_back_each_fact(version):
    module = load_module("ars", version)
    facts, choices = Facts(module), module.taxonomy.choices
    for table in module.tables.values():
        points = list(table.points.values())
        for n in (-1, -2) if table.keys else (-1,):
            keys = {
                k.code: list(choices[k.choices])[n % len(choices[k.choices])] if k.choices else f"K{n}"
                for k in table.keys
            }
            for point in points if table.is_list else points[:: 1 + len(points) // 6]:
                given = list(choices[point.choices])[-1] if point.choices else VALUES[point.type]
                is_foreign = point.type == "monetary" and n == -2
                facts.put(point, given, keys, currency="USD" if is_foreign else None)
    again = read(draw_templates(facts))
    assert (again.findings, len(facts) > 2500) == ([], True)
    assert everything(again) == everything(facts)


def test_a_blank_workbook_has_labels_codes_shading_and_choices(run, tmp_path):
    assert run("template", "qrs", "--taxonomy", "2.8.2", "-o", tmp_path).status == 0
    book = openpyxl.load_workbook(path := tmp_path / "qrs-2.8.2.xlsx")
    own_funds = book["S.23.01.02"]
    assert own_funds.cell(cell(own_funds, "R0130", "C0010").row, 1).value == "Reconciliation reserve"
    assert cell(own_funds, "R0130", "C0020").fill.fill_type == "solid"
    assert cell(own_funds, "R0130", "C0040").fill.fill_type not in ("solid", None)
    basics = book["S.01.02.01"]
    standards = cell(basics, "R0120", "C0010").coordinate
    (source,) = [rule.formula1 for rule in basics.data_validations.dataValidation if standards in rule.sqref]
    assert [each.value for (each,) in book["Choices"][source.partition("!")[2]]] == [
        "1 - IFRS",
        "2 - Local GAAP",
    ]
    assert len(read(path.read_bytes())) == 0


@pytest.mark.slow
def test_a_filled_workbook_has_the_facts_of_the_instance():
    made = sample("solvency2_composite").filing("qrs")
    assert everything(read(made.content("x.xlsx"))) == everything(filed(made))


@pytest.mark.slow
def test_the_firm_completes_our_workbook_and_gives_it_back(quarter):
    sheet = quarter["S.05.01.02"]
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    quarter["Contents"].insert_cols(1)
    for row in ("R0310", "R0400", "R0550"):
        for column in ("C0070", "C0200"):
            cell(sheet, row, column).value = 9_000_000
    made = sample("solvency2_mutual").filing("qrs", rows=saved(quarter))
    assert (errors(made), "S.05.01" in made.owed) == ([], False)
    assert value(filed(made), "S.05.01.R0400.C0070") == 9_000_000


@pytest.mark.slow
def test_nothing_that_was_typed_is_lost_in_silence(quarter):
    cell(quarter["S.23.01.02"], "R0130", "C0040").value = 5
    cell(quarter["S.05.01.02"], "R0310", "C0070").value = "=1+1"
    cell(quarter["S.01.02.01"], "R0120", "C0010").value = "HGB"
    positions = quarter["S.06.02.01.01"]
    cell(positions, "C0170", "C0170").offset(1).value = 100
    rules = sorted(each.rule for each in read_templates(saved(quarter), Conventions()).findings)
    assert rules == ["filing.misplaced", "input.choice", "input.required", "input.type"]


@pytest.mark.slow
def test_the_public_templates_are_in_thousands_and_cannot_be_filed():
    ret = sample("solvency2_composite")
    content = ret.filing().public().content("x.xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book.sheetnames == [
        *(
            "Contents",
            "S.02.01.02",
            "S.05.01.02",
            "S.12.01.02",
            "S.17.01.02",
            "S.23.01.01",
            "S.25.01.21",
            "S.28.02.01",
        )
    ]
    assert cell(book["S.12.01.02"], "R0030", "C0020").value == 598_000
    assert cell(book["S.25.01.21"], "R0010", "C0110").value == round(ret["S.25.01.R0010.C0040"])
    assert cell(book["S.23.01.01"], "R0620", "C0010").value == pytest.approx(ret["scr.ratio"])
    with pytest.raises(qis.UnreadableError, match="in thousands"):
        read(content)
