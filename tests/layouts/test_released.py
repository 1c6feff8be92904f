"""What users stored with a released layout of a built-in study. The files in tests/frozen never change."""

import gzip
import io
import json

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
each_layout = pytest.mark.parametrize(("study", "layout"), RELEASED)


def stored(study, layout, ending):
    data = (FROZEN / f"{study}-layout{layout}{ending}").read_bytes()
    return gzip.decompress(data) if ending.endswith(".gz") else data


def errors(data):
    return [(f.rule, f.key) for f in qis.validate(io.BytesIO(data)).findings if f.severity == "error"]


@each_layout
@pytest.mark.parametrize("ending", [".xlsx", ".json", "-export.json.gz", "-export.csv.gz"])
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
def test_fill_takes_none_of_its_own_texts_for_notes(study, layout, run, tmp_path):
    outcome = run("fill", FROZEN / f"{study}-layout{layout}.xlsx", "-o", tmp_path / "new.xlsx")
    assert (outcome.status, "Not carried over" in outcome.err) == (0, False)


@pytest.mark.parametrize("study", BUILT_IN)
def test_a_recorded_layout_has_not_changed_and_every_earlier_one_is_kept(study):
    today = named_definition(study)
    assert {(study, str(layout)) for layout in range(1, today.layout)} <= set(RELEASED)
    if today.released and (path := record_path(today.released, study, today.layout)).exists():
        assert changes_since(read_record(path), record_of(today)) == [], "raise the study's layout"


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
