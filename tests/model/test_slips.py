"""The sweep of slips, and the folding of the findings that one slip gives."""

import csv
import io
import json
import math

import pytest

import qis_workbook as qis
from qis_workbook.pipeline.sweep import sweep
from tests.support.returns import GENERAL, sample

STUDY = """
from qis_workbook.authoring import *

WITHIN = Rule("own.within", Severity.ERROR, "A part is within its whole.")
COVERED = Rule("own.covered", Severity.NOTE, "Capital covers the charge.")

def define():
    study = StudyBuilder("own", "Own")
    general_information(study, study.sheet("General"))
    table = study.sheet("Own").table("own", "Own")
    base, other, free, small = (table.input(name, name, MONEY) for name in ("base", "other", "free", "small"))
    for n in range(5):
        expect_near(study, table.input(f"twin{n}", "Twin", MONEY), base + small, 0.5, 2, "Twins.")
    part = table.input("part", "Part", AMOUNT)
    study.check(WITHIN, at_most(part, table.derived("whole", "Whole", base + small)), at=part)
    expect_near(study, other, base, 0.001, 0.5, "Less than the base.")
    charge = table.result("charge", "Charge", base + free + small)
    study.check(COVERED, at_most(charge, 5000), at=charge)
    study.headline(charge, "Charge", Role.TOTAL)
    return study.build()
"""
INPUTS = {"own.base": 1000, "own.other": 100, "own.free": 100, "own.small": 0.01, "own.part": 600}
INPUTS |= {f"own.twin{n}": 1000 for n in range(5)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "own.py").write_text(STUDY)
    (folder / "return.json").write_text(json.dumps(GENERAL | INPUTS))
    return folder


@pytest.fixture(scope="module")
def sound(folder):
    return qis.read(folder / "return.json", study=folder / "own.py")


@pytest.mark.parametrize("slip", [None, -1000, 1, 1e6])
def test_one_slip_gives_three_findings_that_name_it(sound, slip):
    findings = sound.update({"own.base": slip}).validate()
    assert len(findings) == 3
    assert (
        "The probable cause is own.base, and 4 more findings follow from it, at own." in findings[0].message
    )
    assert (findings[0].rule == "own.within") == (slip != 1e6), "the only error is kept"


def test_a_second_slip_is_not_folded_though_its_check_reads_the_first(sound):
    findings = sound.update({"own.base": 1, "own.other": 1e5}).validate()
    assert [finding.key for finding in findings] == ["own.part", "own.other", "own.twin0"]


def test_independent_slips_in_checks_that_share_an_input_are_all_shown(sound):
    slips = {f"own.twin{n}": slip for n, slip in enumerate([1e6, None, -1000, 1e6])}
    assert [finding.key for finding in sound.update(slips).validate()] == list(slips)


def test_sweep_lists_the_missed_slips_worst_first(run, folder):
    """Only the base and `free` move the charge of 1,100.01 by over 2%. No rule but a note reads `free`."""
    arguments = ("sweep", folder / "return.json", "--study", folder / "own.py")
    lines = run(*arguments).out.splitlines()
    assert lines[0] == "Of 42 slips, 9 move own.charge by over 2%. The rules find 4 of those: 44.4%."
    assert [line.split() for line in lines[3:]] == [
        ["own.free", "x1000", "100", "+9,081.7%"],
        ["[own]", "cleared", "-100.0%"],
        ["own.free", "sign", "100", "-18.2%"],
        ["own.free", "blank", "100", "-9.1%"],
        ["own.free", "/1000", "100", "-9.1%"],
    ]
    summary = json.loads(run(*arguments, "--format", "json").out)
    assert (summary["share_found"], summary["noisy"], summary["missed"][0]["rules"]) == (
        pytest.approx(4 / 9),
        [],
        ["own.covered"],
    )
    assert len(list(csv.DictReader(io.StringIO(run(*arguments, "--format", "csv").out)))) == 42
    assert "The rules find 4 of those: 80.0%.\n" in run(*arguments, "--on", "own.whole").out


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (("--on", "general.name"), "no move can be measured"),
        (("--set", "own.part=-1"), "own.part is out of range"),
    ],
)
def test_sweep_refuses_what_it_cannot_measure(run, folder, option, words):
    done = run("sweep", folder / "return.json", "--study", folder / "own.py", *option)
    assert done.status == 2
    assert words in done.err


@pytest.mark.parametrize("name", ["pfs_life", "qis2_life"])
@pytest.mark.slow
def test_sweep_says_of_a_slip_what_the_validator_does(name):
    sound = sample(name)
    known = {(finding.rule, finding.key) for finding in sound.validate()}
    result = sweep(sound._calculation)
    for slip in result.material[::3]:
        spoiled = {cell.key: None if math.isnan(number) else number for cell, number in slip.changes.items()}
        try:
            after = sound.update(spoiled)
        except qis.InputError:
            assert slip.is_found
            continue
        added = [finding.rule for finding in after.validate() if (finding.rule, finding.key) not in known]
        assert sorted(slip.rules) == sorted(added)
        assert slip.moves == pytest.approx([(after[c.key] or 0) / sound[c.key] - 1 for c in result.watched])
