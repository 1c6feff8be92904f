import json

import pytest

import qis_workbook as qis
from tests.support.returns import sample


@pytest.fixture(scope="module")
def last_year():
    return sample("qis2_composite")


def moves(now, previous):
    return [finding for finding in now.validate(previous) if finding.rule.startswith("previous.")]


def scaled(completed, factor):
    money = {cell["key"] for cell in completed.study.cells() if cell["type"] == "money"}
    return completed.update({key: value * factor for key, value in completed.inputs.items() if key in money})


def test_a_year_of_growth_is_no_large_move(last_year):
    assert moves(scaled(last_year, 1.2), last_year) == []


def test_another_unit_is_no_move(last_year):
    assert moves(scaled(last_year, 1000).update({"general.unit": 1}), last_year) == []


def test_dropped_digits_are_found_and_ranked_by_their_effect(last_year):
    small, large = "market.property.exposure", "market.equity.exposure"
    slipped = scaled(last_year, 1.05).update({key: last_year[key] / 10 for key in (small, large)})
    falls = [
        last_year["scr.total"] - last_year.update({k: last_year[k] / 10})["scr.total"] for k in (large, small)
    ]
    assert falls[0] > falls[1] > 0
    assert [(f.severity, f.key) for f in moves(slipped, last_year)] == [
        ("warning", large),
        ("warning", small),
    ]


def test_a_move_that_changes_no_headline_is_passed_over(last_year):
    assert moves(last_year.update({"term_structure.third.y29": 0.2}), last_year) == []


def test_a_return_that_moved_everywhere_gets_a_short_list(last_year):
    *listed, rest = moves(last_year, scaled(last_year, 1000))
    assert (len(listed), rest.key, "more inputs" in rest.message) == (10, None, True)


def test_the_return_of_another_firm_is_pointed_out(last_year):
    (finding,) = moves(last_year, last_year.update({"general.id": "X"}))
    assert finding.rule == "previous.undertaking"


@pytest.mark.slow
def test_the_commands_take_it(last_year, run, tmp_path):
    before, key = tmp_path / "before.xlsx", "market.equity.exposure"
    last_year.write(before)
    slip = f"{key}={last_year[key] * 2}"
    assert (
        "previous.move"
        in run("fill", before, "--set", slip, "--previous", before, "-o", tmp_path / "a.xlsx").err
    )
    (report,) = json.loads(run("validate", tmp_path / "a.xlsx", "--previous", before, "--format", "json").out)
    assert (report["verdict"], key) in [("accepted", f["key"]) for f in report["findings"]]
    assert run("fill", tmp_path / "a.xlsx", "--previous", before, "-o", before).status == 2
    assert run("validate", before, "--previous", tmp_path / "none.xlsx").status == 2
    with pytest.raises(qis.UsageError, match="pfs"):
        qis.validate(before, previous=sample("pfs_life"))
