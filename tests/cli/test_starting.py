import shlex
from pathlib import Path

import pytest

import qis_workbook as qis
from tests.support.returns import sample


@pytest.fixture(autouse=True)
def _outside_a_clone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("target", ["a.xlsx", "a.csv", "a.json"])
def test_sample(run, target):
    assert run("sample", "QIS2", "-o", target).status == 0
    assert qis.read(target).inputs == sample("qis2_composite").inputs


def test_another_sample_and_one_that_is_not_there(run):
    assert run("sample", "qis2", "--kind", "life").status == 0
    assert qis.read("qis2_life.xlsx")["general.undertaking"] == "life"
    assert "composite, life, nonlife" in run("sample", "qis2", "--kind", "pet").err
    assert run("sample", "../qis2").status == 2


def test_a_new_study_works_as_its_advice_says(run):
    advice = run("new-study", "my-study", "-o", "R&D études").err.partition("Try it: qis ")[2]
    outcome = run(*shlex.split(advice))
    assert (outcome.status, "no findings" in outcome.err) == (0, True)
    # Losses of 3,000, 4,000 and 2,000: 29 + 2 × (0.5 × 12 + 0.25 × 6 + 0.75 × 8) is 56, in millions.
    required = qis.read("my-study.xlsx", study="R&D études/my-study_study.py")["capital.required"]
    assert required == pytest.approx(56e6**0.5)
    assert run("freeze", "R&D études/my-study_study.py").status == 0


@pytest.mark.parametrize("name", ["qis2", "My Study", "../up", "twice"])
def test_a_new_study_needs_a_name_of_its_own(run, name):
    run("new-study", "twice")
    with Path("twice_study.py").open("a") as study:
        study.write("# My own work\n")
    assert run("new-study", name).status == 2
