"""How a command line becomes a command's parameters."""

import json

import pytest

from qis_workbook.cli import app
from tests.support.environment import SAMPLES

SAMPLE = SAMPLES / "pfs_life.xlsx"


@pytest.mark.parametrize("name", app._COMMANDS)
def test_every_command_is_listed_and_has_its_help(run, name):
    listing, own = run("--help"), run(name, "--help")
    assert f"\n  {name} " in listing.out
    assert (own.status, own.out.startswith(f"usage: qis {name} ")) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("fil", "Did you mean fill?"),
        ("derive reserve", "Did you mean reserves?"),
        ("fill a.csv", "required: --output"),
        ("fill a.csv -o b.xlsx --sett x", "Did you mean --set?"),
        ("fill a.csv -o b.xlsx --form json", "Did you mean --format?"),
        ("fill a.csv -o b.xlsx --format pdf", "'pdf' is not one of text, json, csv"),
        ("explain a.csv scr.total more", "more is not understood"),
        ("explain a.csv scr.total --depth two", "'two' is not a whole number"),
        ("validate a.csv --jobs 0", "0 is not from 1 to"),
        ("fill a.csv -o b.xlsx --\x1b[2J", "--\\x1b[2J is not understood"),
    ],
)
def test_wrong_usage_is_refused_with_a_hint(run, arguments, told):
    outcome = run(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert told in outcome.err


def test_sources_may_stand_on_both_sides_of_an_option(run, tmp_path):
    (later := tmp_path / "later.csv").write_text("key,value\ngeneral.name,Later\n")
    given = run("export", SAMPLE, "--format=JSON", later, "--inputs").out
    assert json.loads(given)["general.name"] == "Later"


def test_a_negative_rate_is_no_option(run, tmp_path):
    (flows := tmp_path / "flows.csv").write_text("segment,time,amount\nfire,1,80\n")
    (row,) = json.loads(run("derive", "provisions", flows, "--flat-rate", "-2%", "--format", "json").out)
    assert row["best"] == pytest.approx(80 / 0.98)


def test_two_hyphens_may_end_the_options(run):
    assert "pfs_life.xlsx: accepted" in run("validate", "--jobs", "1", "--", SAMPLE).out


def test_an_interrupted_command_ends_quietly(run, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(app, "app", interrupt)
    assert run("studies") == (130, "", "")
