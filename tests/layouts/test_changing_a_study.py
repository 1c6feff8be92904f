"""A study of one's own changes a parameter, a formula and the length of a list."""

import io
import json
import shutil
from types import SimpleNamespace

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.cli.commands.study.starting import freeze
from qis_workbook.pipeline.catalogue import chosen_definition
from qis_workbook.writer.records import values_as_csv, values_as_json
from tests.support.editing import formula, number, saved, stored_result
from tests.support.returns import GENERAL
from tools.patching import replace_cells

STUDY = """
from pathlib import Path
from qis_workbook.authoring import *

def define():
    here = Path(__file__).parent
    study = StudyBuilder("rbc", "Capital", layout={layout}, released={released})
    general_information(study, study.sheet("General"))
    p = study.parameters(here / "{name}.toml", study.sheet("Parameters"))
    sheet = study.sheet("Result")
    rows = sheet.table("holding", "Holdings").numbered_rows({rows}, "Add up the rest.")
    values = [row.input("value", "Value", AMOUNT) for row in rows]
    table = sheet.table("rbc", "Result")
    premium = table.input("{premium}", "Premium", AMOUNT)
    assets = table.result("assets", "Assets", p["rbc.factor"] * total(values))
    business = table.result("business", "Business", {business})
    charge = table.result("total", "Total", assets + business)
    study.check(Rule("rbc.size", Severity.ERROR, "Too large."), at_most(premium, {limit}), at=premium)
    study.headline(assets, "Asset risk", Role.MODULE)
    study.headline(business, "Business risk", Role.MODULE)
    study.headline(charge, "Capital", Role.TOTAL)
    {more}
    return study.build()
"""
PARAMETERS = """
[sources]
s = "A test."
["rbc.factor"]
label = "Factor"
type = "share"
status = "assumed"
source = "s"
value = {factor}
"""
FIRST = {
    "layout": 1,
    "released": 'here / "layouts"',
    "rows": 3,
    "factor": 0.3,
    "premium": "premium",
    "business": "premium / 10",
    "limit": 5000,
    "more": "",
}
SECOND = FIRST | {"layout": 2, "rows": 5, "factor": 0.4, "business": "premium / 5"}
INPUTS = {**GENERAL, "holding.r1.value": 600, "holding.r3.value": 400, "rbc.premium": 2000}
FORMS = ("xlsx", "json", "csv")


def write_study(folder, name, settings):
    (folder / f"{name}.toml").write_text(PARAMETERS.format(**settings))
    (folder / f"{name}.py").write_text(STUDY.format(name=name, **settings))
    return folder / f"{name}.py"


def store(completed, stem):
    completed.write(stem.with_suffix(".xlsx"))
    stem.with_suffix(".json").write_text(values_as_json("rbc", completed))
    stem.with_suffix(".csv").write_text(values_as_csv("rbc", completed), newline="")
    return {form: stem.with_suffix(f".{form}") for form in FORMS}


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    first = write_study(folder, "first", FIRST)
    freeze(str(first))
    return SimpleNamespace(
        folder=folder,
        first=first,
        second=write_study(folder, "second", SECOND),
        files=store(qis.read(INPUTS, study=first), folder / "old"),
    )


def brief(report):
    return [(f.severity, f.rule, f.key) for f in report.findings]


NOTE = ("note", "layout.earlier", None)


@pytest.mark.parametrize("form", FORMS)
def test_it_is_accepted_and_recalculated_with_one_note(world, form):
    completed = qis.read(world.files[form], study=world.second)
    assert completed["rbc.total"] == 0.4 * 1000 + 2000 / 5
    (note,) = completed.validate()
    assert note.message == (
        "This return has layout 1 of rbc. Its figures are calculated under layout 2. "
        "The change in rbc.factor (from 30% to 40%) moves Asset risk from 300 to 400. "
        "The change in the formula of rbc.business moves Business risk from 200 to 400. "
        "The change in rbc.factor (from 30% to 40%), the formula of rbc.business moves Capital from 500 to "
        "800."
    )


@pytest.mark.parametrize("form", FORMS)
def test_todays_files_get_no_note(world, form, tmp_path):
    files = store(qis.read(INPUTS, study=world.second), tmp_path / "new")
    assert qis.validate(files[form], study=world.second).findings == ()


@pytest.mark.parametrize(
    ("key", "change", "rule"),
    [
        ("rbc.factor", number(0.2), "parameter.changed"),
        ("rbc.factor", number(0.4), "parameter.changed"),
        ("rbc.business", number(1), "formula.overwritten"),
        ("rbc.business", formula("D11/5", 400), "formula.changed"),
        ("rbc.total", stored_result(450), "result.stale"),
    ],
)
def test_a_tampered_workbook_is_rejected(world, key, change, rule):
    data = replace_cells(world.files["xlsx"].read_bytes(), chosen_definition(world.first), {key: change})
    assert brief(qis.validate(io.BytesIO(data), study=world.second)) == [("error", rule, key), NOTE]


@pytest.mark.parametrize(
    ("key", "value", "rule"), [("rbc.factor", 0.2, "parameter.changed"), ("rbc.total", 450, "result.stale")]
)
def test_a_tampered_export_is_rejected(world, key, value, rule):
    export = json.loads(world.files["json"].read_text()) | {key: value}
    assert brief(qis.validate(export, study=world.second)) == [("error", rule, key), NOTE]


def test_an_export_cannot_take_the_kinder_half_of_each_layout(world):
    mixed = qis.read(INPUTS, study=world.second).update({"rbc.factor": 0.3})
    assert qis.validate(dict(mixed), study=world.second).verdict == "rejected"


def test_a_parameter_that_is_taken_on_trust_stays_and_the_others_follow_the_study(world):
    own = qis.read(INPUTS, study=world.first).update({"rbc.factor": 0.1})
    assert qis.read(dict(own), study=world.second, trust_parameters=True)["rbc.assets"] == 100
    assert qis.read(world.files["xlsx"], study=world.second, trust_parameters=True)["rbc.assets"] == 400


def test_findings_point_at_where_the_cell_stands_in_the_old_workbook(world):
    stricter = write_study(world.folder, "stricter", SECOND | {"limit": 1000})
    error, _ = qis.validate(world.files["xlsx"], study=stricter).findings
    assert (error.severity, error.rule, error.address) == ("error", "rbc.size", "D11")


@pytest.mark.parametrize(
    ("demand", "severity"),
    [("study.require(new)", "warning"), ('require_parts(study, [Part("it", [new], premium)])', "error")],
)
def test_an_input_that_it_could_not_have_rejects_it_only_where_the_result_needs_it(world, demand, severity):
    more = f'new = table.input("new", "New", AMOUNT); {demand}'
    study = write_study(world.folder, f"demanding_{severity}", SECOND | {"more": more})
    first, _ = qis.validate(world.files["xlsx"], study=study).findings
    assert (first.severity, first.key) == (severity, "rbc.new")


def test_a_rejected_return_stays_rejected(world, tmp_path):
    laxer = write_study(world.folder, "laxer", SECOND | {"limit": 9000})
    files = store(qis.read(INPUTS | {"rbc.premium": 6000}, study=world.first), tmp_path / "large")
    assert brief(qis.validate(files["xlsx"], study=laxer)) == [("error", "rbc.size", "rbc.premium"), NOTE]


@pytest.mark.parametrize("form", FORMS)
def test_a_shorter_list_takes_what_fits_and_refuses_the_rest(world, form, tmp_path):
    shorter = write_study(world.folder, "shorter", SECOND | {"rows": 2})
    with pytest.raises(qis.InputError, match=r"no place for this input.*Add up the rest"):
        qis.read(world.files[form], study=shorter)
    fitting = store(qis.read(INPUTS | {"holding.r3.value": None}, study=world.first), tmp_path / "fits")
    assert brief(qis.validate(fitting[form], study=shorter)) == [NOTE]


@pytest.mark.parametrize("form", FORMS)
def test_a_retired_cell_says_where_its_value_went(world, form):
    settings = SECOND | {"premium": "written", "more": 'study.retire("rbc.premium", to=premium)'}
    completed = qis.read(world.files[form], study=write_study(world.folder, "retiring", settings))
    assert completed["rbc.written"] == completed["rbc.premium"] == 2000


def test_without_a_record_the_inputs_carry_over_with_one_finding(world, run, tmp_path):
    forgetful = write_study(world.folder, "forgetful", SECOND | {"released": None})
    completed = qis.read(world.files["xlsx"], study=forgetful)
    (finding,) = completed.validate()
    assert completed["rbc.total"] == 800
    assert (finding.severity, finding.rule) == ("warning", "layout.unrecorded")
    assert "layout 1" in finding.message
    assert "layout 2" in finding.message
    assert (
        "margin" not in run("fill", world.files["xlsx"], "--study", forgetful, "-o", tmp_path / "a.xlsx").err
    )


def test_a_newer_layout_asks_for_the_newer_study(world, tmp_path):
    qis.read(INPUTS, study=world.second).write(tmp_path / "new.xlsx")
    (finding,) = qis.validate(tmp_path / "new.xlsx", study=world.first).findings
    assert "newer definition" in finding.message


def test_a_script_may_save_an_old_workbook_again(world):
    data = saved(openpyxl.load_workbook(world.files["xlsx"]))
    assert qis.validate(io.BytesIO(data), study=world.second).verdict == "accepted"


def test_a_frozen_layout_cannot_change_without_a_new_number(world, run):
    assert run("freeze", world.first).status == 0
    unraised = write_study(world.folder, "unraised", FIRST | {"factor": 0.35})
    for refused in (run("freeze", unraised), run("validate", world.files["xlsx"], "--study", unraised)):
        assert (refused.status, "rbc.factor" in refused.err, "layout=2" in refused.err) == (2, True, True)


def test_upgrade_writes_each_return_in_its_own_form(world, run, tmp_path):
    (inbox := tmp_path / "in" / "NL").mkdir(parents=True)
    before = {path.name: path.read_bytes() for path in world.files.values()}
    for path in world.files.values():
        shutil.copy(path, inbox)
    (inbox / "bent.json").write_text(
        json.dumps(json.loads(before["old.json"]) | {"rbc.total": 1, "general.name": None})
    )

    outcome = run("upgrade", inbox.parent, "-o", tmp_path / "out", "--study", world.second, "-j", 1)

    bent, *lines = outcome.out.splitlines()
    assert (outcome.status, "not written" in bent) == (1, True)
    assert ["Capital from 500 to 800" in line for line in lines] == [True] * 3
    assert {path.name for path in (tmp_path / "out" / "NL").iterdir()} == set(before)
    for name, content in before.items():
        assert (inbox / name).read_bytes() == content
        assert qis.validate(tmp_path / "out" / "NL" / name, study=world.second).findings == ()
    assert run("upgrade", inbox, "-o", inbox, "--study", world.second, "-j", 1).status == 2
