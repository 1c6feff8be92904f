import csv
import io
import json
import shutil

import openpyxl
import pytest
from openpyxl.comments import Comment

import qis_workbook as qis
from qis_workbook.reader.formats import xlsx_sheet
from tests.support.editing import SAMPLE, cell_of, formula, opened, with_cells
from tests.support.environment import SAMPLES, loaded_by
from tests.support.returns import GENERAL, sample
from tools.patching import edit_parts

COMPOSITE = SAMPLES / "qis2_composite.xlsx"


@pytest.fixture
def source(tmp_path):
    def write(inputs, name="in.json", base=GENERAL | {"study": "qis2"}):
        (tmp_path / name).write_text(json.dumps(base | inputs))
        return tmp_path / name

    return write


@pytest.mark.slow
def test_fill_as_a_new_process_loads_no_slow_library(tmp_path, monkeypatch):
    monkeypatch.setenv("QIS_CACHE", str(tmp_path / "cache"))
    loaded = loaded_by("fill", COMPOSITE, "-o", tmp_path / "out.xlsx")
    assert qis.read(tmp_path / "out.xlsx").inputs == sample(SAMPLE).inputs
    assert loaded & {"pandas", "openpyxl", "jinja2", "rich", "xlrd", "numpy"} == {"numpy"}
    again = loaded_by("fill", COMPOSITE, "-o", tmp_path / "out.xlsx")
    of_a_first_run = {"xlsxwriter", "tomllib", "qis_workbook.authoring", "qis_workbook.studies.qis2.scr"}
    assert loaded >= of_a_first_run
    assert not again & {*of_a_first_run, "qis_workbook.api.returns", "qis_workbook.pipeline.closing"}


def test_fill_ends_with_the_headline_figures(run, source, tmp_path):
    inputs = {"market.equity.exposure": 1000, "capital.solvency1": 600, "solvency1.nonlife_margin": 300}
    outcome = run("fill", source(inputs), "-o", tmp_path / "out.xlsx")
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    # 40% and 20% of the equities, and half of the margin.
    expected = [
        "Market risk 400 *",
        "SCR 400 *",
        "SCR ratio 150.0% *",
        "MCR, post-transition 200 *",
        "MCR, transitional 150 *",
    ]
    assert outcome.status == 1  # it has no balance sheet
    assert [line for line in expected if line not in lines] == []
    assert "unverified" in lines[-1]


def test_error_findings_give_status_1_and_still_the_workbook(run, source, tmp_path):
    outcome = run("fill", source({"credit.a.exposure": 10}), "-o", tmp_path / "out.xlsx")
    assert (outcome.status, "credit.a.duration" in outcome.err) == (1, True)
    assert qis.read(tmp_path / "out.xlsx")["credit.a.exposure"] == 10


@pytest.mark.parametrize("command", ["fill", "export"])
def test_every_place_that_is_not_understood_is_listed_and_nothing_is_written(run, source, tmp_path, command):
    target = tmp_path / ("out.xlsx" if command == "fill" else "out.json")
    target.write_text("earlier")
    outcome = run(command, source({"market.equity.exposur": 1, "health.premium": "lots"}), "-o", target)
    assert (outcome.status, outcome.out, target.read_text()) == (1, "", "earlier")
    assert "Did you mean market.equity.exposure" in outcome.err
    assert '"lots" is not a number' in outcome.err


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (None, "does not exist"),
        (b"", "is empty"),
        (b"%PDF-1.7", "PDF"),
        (b"a,b\n1,2\n", "key and value"),
        (b"{}", "--study"),
    ],
)
def test_a_file_that_is_no_return(run, tmp_path, content, advice):
    if content is not None:
        (tmp_path / "in.xlsx").write_bytes(content)
    outcome = run("fill", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx")
    assert (outcome.status, len(outcome.err.splitlines())) == (2, 1)
    assert advice in outcome.err
    assert "in.xlsx" in outcome.err
    assert not (tmp_path / "out.xlsx").exists()


def test_a_source_is_never_overwritten(run, tmp_path):
    shutil.copy(COMPOSITE, tmp_path / "in.xlsx")
    (tmp_path / "sub").mkdir()
    outcome = run(
        "fill", tmp_path / "in.xlsx", "--set", "general.name=X", "-o", tmp_path / "sub" / ".." / "in.xlsx"
    )
    assert (outcome.status, (tmp_path / "in.xlsx").read_bytes()) == (2, COMPOSITE.read_bytes())


def test_later_sources_override_a_blank_does_not_and_null_clears(run, source, tmp_path):
    first = source({"market.equity.exposure": 1, "market.property.exposure": 2, "health.premium": 3})
    (tmp_path / "second.csv").write_text("key,value\nmarket.equity.exposure,10\nmarket.property.exposure,\n")
    third = source({"health.premium": None}, "third.json", base={})
    values = json.loads(run("export", first, tmp_path / "second.csv", third).out)
    assert [
        values[key] for key in ("market.equity.exposure", "market.property.exposure", "health.premium")
    ] == [10, 2, None]


def test_results_are_checked_against_their_own_source(run, source):
    outcome = run(
        "export", COMPOSITE, source({"market.equity.nav_change": -5}, base={}), "--set", "scr.k_factor=10%"
    )
    assert outcome.status == 0
    assert json.loads(outcome.out)["market.equity.scenario"] == 5


def test_a_later_unit_does_not_restate_earlier_amounts_in_silence(run, source):
    outcome = run(
        "export", source({"health.premium": 3}), source({"general.unit": 1000}, "unit.json", base={})
    )
    assert "source.unit-changed" in outcome.err


@pytest.mark.parametrize(
    ("assignment", "status", "advice"),
    [
        ("scr.total=1", 2, "is calculated"),
        ("scr.totl=1", 2, "Did you mean scr.total"),
        ("health.premium", 2, "KEY=VALUE"),
        ("health.premium=1,200", 1, "1200 or 1.2"),
        ("market.equity.shock=40", 1, "40%"),
    ],
)
def test_a_faulty_set_option(run, source, assignment, status, advice):
    outcome = run("export", source({}), "--set", assignment)
    assert (outcome.status, outcome.out) == (status, "")
    assert advice in outcome.err


def test_set_changes_a_parameter_and_clears_an_input(run, source):
    inputs = source({"market.equity.exposure": 100, "health.premium": 3})
    values = json.loads(
        run("export", inputs, "--set", "market.equity.shock=0.125", "--set", "health.premium=").out
    )
    assert (values["market.equity.factor"], values["health.premium"]) == (12.5, None)


def test_csv_keeps_text_as_text_and_reads_back(run, source, tmp_path):
    name = '=HYPERLINK("x") Försäkring'
    run(
        "export",
        source({"general.name": name, "market.equity.nav_change": -1.234}),
        "--inputs",
        "-o",
        tmp_path / "o.csv",
    )
    rows = dict(csv.reader(io.StringIO((tmp_path / "o.csv").read_text(encoding="utf-8-sig"))))
    assert (rows["general.name"], rows["market.equity.nav_change"]) == (f"'{name}", "-1.234")
    assert "scr.total" not in rows
    assert qis.read(tmp_path / "o.csv")["general.name"] == name


def test_a_name_cannot_drive_the_terminal(run, source, tmp_path):
    outcome = run("fill", source({"general.name": "[red]A\x1b[2J"}), "-o", tmp_path / "out.xlsx")
    assert outcome.out.startswith("[red]A\\x1b[2J")


NOTE = '<c r="P30" t="inlineStr"><is><t>ask Finance</t></is></c>'


@pytest.mark.parametrize(
    ("cell", "size", "is_named"),
    [
        (NOTE, "A1:P", True),
        (NOTE, "A1:MA", True),
        (NOTE, "A", True),  # as a program that streams its rows says it
        ('<c r="P30" s="1"/>', "A1:P", False),
        ("", "A1:M", False),
    ],
)
@pytest.mark.slow
def test_a_glance_at_the_checks_finds_what_reading_does(run, tmp_path, monkeypatch, cell, size, is_named):
    def with_cell(_, xml):
        if "<autoFilter" not in xml:
            return xml
        xml = xml.replace('<dimension ref="A1:M', f'<dimension ref="{size}')
        return xml.replace('</row><row r="31"', f'{cell}</row><row r="31"')

    (tmp_path / "in.xlsx").write_bytes(edit_parts(COMPOSITE.read_bytes(), with_cell))
    glanced = run("fill", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx").err
    assert ("notes in the margin at Checks!P30." in glanced) == is_named
    monkeypatch.setattr(xlsx_sheet, "plain_first_row", lambda *_: None)
    assert run("fill", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx").err == glanced


@pytest.mark.slow
def test_fill_names_what_it_does_not_carry_over(run, tmp_path):
    assert "Not carried over" not in run("fill", COMPOSITE, "-o", tmp_path / "out.xlsx").err
    workbook = opened()
    workbook.create_sheet("Workings")["A1"] = 1
    workbook["II.4 Market risk"]["M9"] = "ask Finance"
    workbook["II.5 Credit risk"]["D5"].comment = Comment("draft", "")
    workbook.save(tmp_path / "in.xlsx")
    (line,) = (
        line
        for line in run("fill", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx").err.splitlines()
        if "carried" in line
    )
    assert line.endswith(
        "own sheets Workings; comments on II.5 Credit risk; notes in the margin at II.4 Market risk!M9."
    )

    (tmp_path / "in.xlsx").write_bytes(with_cells({"scr.internal": formula("1+1", 2)}))
    assert (
        "!".join(cell_of("scr.internal").location())
        in run("fill", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx").err
    )


@pytest.mark.slow
def test_a_typed_in_template_is_completed(run, tmp_path):
    run("template", "qis2", "-o", tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "qis2.xlsx")
    for key, value in (GENERAL | {"market.interest.nav_change_down": -70}).items():
        workbook[cell_of(key).sheet_name][cell_of(key).address] = value
    workbook["II.4 Market risk"]["H12"] = -90
    workbook.save(tmp_path / "typed.xlsx")
    assert "Wrote" in run("fill", tmp_path / "typed.xlsx", "-o", tmp_path / "out.xlsx").err
    sheet, address = cell_of("scr.total").location()
    assert openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)[sheet][address].value == 90
