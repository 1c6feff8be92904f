"""What users stored with a released layout of a built-in study. The files in tests/frozen never change."""

import gzip
import io
import json
import re
import shutil
from dataclasses import replace

import pytest

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from qis_workbook.pipeline.layouts.recording import changes_since, read_record, record_of, record_path
from qis_workbook.pipeline.layouts.restoring import earlier_layout
from qis_workbook.writer.records import values_as_json
from tests.support.editing import number, stored_result
from tests.support.environment import ROOT
from tools.patching import replace_cells

FROZEN = ROOT / "tests" / "frozen"
RELEASED = [tuple(path.stem.split("-layout")) for path in sorted(FROZEN.glob("*.xlsx"))]
RAISED_SINCE_THE_RELEASE = ("qis3", "qis5", "solvency2-2026", "solvency2-2027")
"""The studies whose layout is not released yet, and so has no record. A release empties this."""
each_layout = pytest.mark.parametrize(("study", "layout"), RELEASED)


def stored(study, layout, ending):
    data = (FROZEN / f"{study}-layout{layout}{ending}").read_bytes()
    return gzip.decompress(data) if ending.endswith(".gz") else data


def errors(data):
    return [(f.rule, f.key) for f in qis.validate(io.BytesIO(data)).findings if f.severity == "error"]


@each_layout
@pytest.mark.parametrize("ending", [".xlsx", ".json", "-export.json.gz", "-export.csv.gz"])
@pytest.mark.slow
def test_it_opens_whole_and_stays_accepted(study, layout, ending):
    completed = qis.read(io.BytesIO(stored(study, layout, ending)))
    assert json.loads(values_as_json(study, completed.inputs)) == json.loads(stored(study, layout, ".json"))
    assert [str(finding) for finding in completed.validate() if finding.severity == "error"] == []


@each_layout
def test_every_key_that_it_had_still_answers(study, layout):
    keys = json.loads(stored(study, layout, "-export.json.gz")).keys() - {"study"}
    assert [key for key in keys if named_definition(study).find(key) is None] == []


@each_layout
def test_its_record_gives_the_results_that_it_gave(study, layout):
    report = qis.validate(io.BytesIO(stored(study, layout, ".xlsx")))
    about_the_file = ("layout.", "result.", "formula.", "parameter.", "structure.")
    expected = ["layout.earlier"] if int(layout) < named_definition(study).layout else []
    assert [f.rule for f in report.findings if f.rule.startswith(about_the_file)] == expected


def test_tampering_with_an_earlier_layout_is_found():
    then = earlier_layout(named_definition("qis2"), 1)
    changes = {
        "market.property.shock": number(0.1),
        "scr.operational": number(1),
        "scr.life": stored_result(2),
    }
    assert sorted(errors(replace_cells(stored("qis2", 1, ".xlsx"), then, changes))) == [
        ("formula.overwritten", "scr.operational"),
        ("parameter.changed", "market.property.shock"),
        ("result.stale", "scr.life"),
    ]


@each_layout
@pytest.mark.slow
def test_fill_takes_none_of_its_own_texts_for_notes(study, layout, run, tmp_path):
    outcome = run("fill", FROZEN / f"{study}-layout{layout}.xlsx", "-o", tmp_path / "new.xlsx")
    assert (outcome.status, "Not carried over" in outcome.err) == (0, False)


def breaches(today):
    """What keeps a study from opening the returns of its released layouts."""
    released = today.layout - (today.name in RAISED_SINCE_THE_RELEASE)
    records = {n: record_path(today.released, today.name, n) for n in range(1, released + 1)}
    found = [f"layout {n} has no record" for n, path in records.items() if not path.exists()]
    found += [f"layout {n} has no frozen files" for n in records if (today.name, str(n)) not in RELEASED]
    if (path := record_path(today.released, today.name, today.layout)).exists():
        changed = changes_since(read_record(path), record_of(today))
        found += [f"{key} has changed: raise the layout" for key in changed]
    return found


@pytest.mark.parametrize("study", BUILT_IN)
def test_every_released_layout_has_its_record_and_is_unchanged(study):
    assert breaches(named_definition(study)) == []


@pytest.mark.slow
def test_the_guard_finds_a_changed_parameter(monkeypatch):
    today = replace(named_definition("solvency2-2026"), layout=1)
    before = set(breaches(today))
    shock = today.cells["market.property.shock"]
    monkeypatch.setattr(shock, "setting", replace(shock.setting, value=0.26))
    assert set(breaches(today)) - before == {"market.property.shock has changed: raise the layout"}


def test_the_guard_finds_a_missing_record(tmp_path):
    assert (
        breaches(replace(named_definition("solvency2-2026"), released=tmp_path))[0]
        == "layout 1 has no record"
    )


def upgraded_closing(folder):
    """The changelog's steps, stating what the release took for granted. So its figures must come back."""
    shutil.copytree(FROZEN / "closing", folder, dirs_exist_ok=True)
    recipe, assets = folder / "closing.toml", folder / "asset_list.csv"
    curves = 'curve = { EUR = "spot_rates.csv", USD = "spot_rates.csv" }'
    recipe.write_text(recipe.read_text("utf-8").replace("funds =", f"{curves}\nfunds ="), "utf-8")
    text = re.sub(";LU12;.*", r"\g<0>exempt", assets.read_text("utf-8"))
    assets.write_text(text.replace("64;;;;AAA;;", "64;;;;AAA / Aaa;;"), "utf-8")
    sums = folder / "sums_insured.csv"
    sums.write_text(sums.read_text("utf-8").replace(",zone,", ",zone number,"), "utf-8")
    return recipe


def test_the_released_recipe_is_asked_for_the_curve_that_it_borrowed(run):
    outcome = run("export", FROZEN / "closing" / "closing.toml")
    assert (outcome.status, "There is no curve for USD" in outcome.out + outcome.err) == (1, True)


@pytest.mark.slow
def test_the_workbook_of_a_recipe_stays_accepted_and_the_recipe_gives_its_figures(run, tmp_path):
    stored = qis.read(FROZEN / "closing" / "return.xlsx")
    assert [finding for finding in stored.validate() if finding.severity == "error"] == []
    assert (round(stored["scr.total"]), round(stored["scr.ratio"], 3)) == (8323, 2.593)
    again = json.loads(run("export", upgraded_closing(tmp_path), "--inputs").out)
    assert again == pytest.approx(json.loads(values_as_json("solvency2-2026", stored.inputs)))


@pytest.mark.parametrize("path", sorted(FROZEN.glob("templates/*.csv")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_exported_templates_stay_accepted(path):
    report = qis.validate_reported(path, study=path.stem.partition("-layout")[0])
    assert [str(finding) for finding in report.findings if finding.severity != "note"] == []


def test_the_workbook_of_an_unchanged_study_of_ones_own_outlives_a_release(run, tmp_path):
    study = ROOT / "examples" / "flood_study.py"
    outcome = run(
        "fill", FROZEN / "own" / "flood-layout1.xlsx", "--study", study, "-o", tmp_path / "new.xlsx"
    )
    assert (outcome.status, outcome.err.endswith("no findings.\n"), "margin" in outcome.err) == (
        0,
        True,
        False,
    )
