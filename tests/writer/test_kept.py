"""What is kept between runs gives the bytes that a first run does, whatever has become of its file."""

import os
import subprocess
import sys
import time

import pytest

from qis_workbook.api.returns import filing_of
from qis_workbook.engine import formulas, kept, program
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.writer.workbook import rendering
from tests.support.environment import ROOT, SAMPLES
from tests.support.returns import sample, workbook_of
from tests.writer import own_study


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """Writes a return as a new process would. Gives the bytes, and whether the form was drawn."""
    (tmp_path / "package").mkdir()
    (tmp_path / "package" / "study.py").write_text("1")
    monkeypatch.setenv("QIS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(kept, "_PACKAGE", tmp_path / "package")
    monkeypatch.setattr(kept, "_LOADED_AT", time.time_ns() * 2)
    monkeypatch.setattr(kept, "_stamp", kept._stamp.__wrapped__)
    monkeypatch.setattr(rendering, "_form", rendering._form.__wrapped__)
    draw, drawn = rendering._draw, []
    monkeypatch.setattr(rendering, "_draw", lambda *arguments: drawn.append(1) or draw(*arguments))

    def run(completed=None):
        drawn.clear()
        return workbook_of(completed or sample("pfs_life")), bool(drawn)

    return run


def kept_files(tmp_path):
    return sorted(tmp_path.glob("cache/*.form[0-9]"))


@pytest.mark.parametrize("name", ["pfs_life", "qis1_composite"])
@pytest.mark.slow
def test_a_kept_form_gives_the_same_bytes_for_a_return_with_faults(runs, name):
    sound = sample(name)
    faulty = sound.update({key: -value for key, value in sound.inputs.items() if type(value) is float})
    fresh, was_drawn = runs(faulty)
    assert was_drawn
    assert faulty.validate()
    assert runs(faulty) == (fresh, False)


@pytest.mark.parametrize("name", ["qis2_composite", "solvency2_composite"])
def test_a_kept_schedule_and_kept_formulas_are_those_of_a_first_run(runs, monkeypatch, name):
    calculation = filing_of(sample(name)).calculation
    definition = calculation.definition

    def run():
        rows = program.Program(definition, with_checks=True).run(calculation.start)
        return rows.tobytes(), formulas.formulas_of.__wrapped__(definition)

    first = run()
    monkeypatch.delattr(program, "schedule_of")
    monkeypatch.delattr(formulas, "_formula")
    assert run() == first


@pytest.mark.slow
def test_another_process_says_and_writes_the_same_with_what_the_first_kept(tmp_path):
    def fill(seed):
        command = [sys.executable, "-m", "qis_workbook", "fill", SAMPLES / "qis2_faulty.xlsx", "-o", "a.xlsx"]
        settings = {"QIS_CACHE": str(tmp_path / "cache"), "PYTHONHASHSEED": seed, "PYTHONPATH": str(ROOT)}
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True)
        files = {path.name: path.stat().st_mtime_ns for path in tmp_path.glob("cache/qis2.*")}
        return done.returncode, files, done.stderr, done.stdout, (tmp_path / "a.xlsx").read_bytes()

    first = status, files, *_ = fill("1")
    assert (status, sorted(files)) == (1, ["qis2.checks", "qis2.form0", "qis2.formulas", "qis2.study"])
    assert fill("2") == first


def test_a_kept_form_knows_what_it_prints(runs):
    arguments = (named_definition("pfs"), rendering.Calibration(), 0, rendering.Provenance())
    assert rendering._form(*arguments).printed == rendering._form(*arguments).printed


@pytest.mark.slow
def test_a_kept_form_is_the_same_whichever_return_drew_it(runs, tmp_path):
    runs(sample("pfs_life").update({"general.name": "Secret Mutual"}))
    (path,) = kept_files(tmp_path)
    assert b"Secret" not in path.read_bytes()
    first = kept.found("pfs", "form0")
    path.unlink()
    runs()
    assert first
    assert kept.found("pfs", "form0") == first


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:5000] + bytes([data[5000] ^ 1]) + data[5001:],
        lambda data: data.partition(b"\n")[0],
        lambda data: data + b"\xff",
    ],
)
@pytest.mark.slow
def test_a_damaged_form_is_drawn_and_kept_again(runs, tmp_path, damage):
    fresh, _ = runs()
    (path,) = kept_files(tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    assert [runs(), runs()] == [(fresh, True), (fresh, False)]


@pytest.mark.slow
def test_a_change_to_the_package_makes_a_form_stale(runs, tmp_path):
    runs()
    (tmp_path / "package" / "study.py").write_text("22")
    assert [runs()[1], runs()[1]] == [True, False]
    assert len(kept_files(tmp_path)) == 1


def test_a_program_that_is_older_than_its_files_keeps_nothing(runs, tmp_path, monkeypatch):
    monkeypatch.setattr(kept, "_LOADED_AT", 0)
    runs()
    assert not kept_files(tmp_path)


@pytest.mark.slow
def test_a_folder_that_cannot_be_made_is_not_needed(runs, tmp_path):
    (tmp_path / "cache").write_text("in the way")
    content, _ = runs()
    (tmp_path / "cache").unlink()
    assert runs() == (content, True)


def test_no_form_with_a_users_parameters_or_study_is_kept(runs, tmp_path):
    parameter = named_definition("pfs").parameters[0]
    runs(sample("pfs_life").update({parameter.key: parameter.setting.value / 2}))
    assert kept.kept(own_study.define(), "form0", lambda: {"form": b"drawn"}) == {"form": b"drawn"}
    assert not kept_files(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Windows has LOCALAPPDATA")
def test_the_folder_is_the_users_own_unless_turned_off(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("QIS_CACHE", raising=False)
    assert kept.cache_folder() == tmp_path / "qis-workbook"
    monkeypatch.setenv("QIS_CACHE", "off")
    assert kept.cache_folder() is None
