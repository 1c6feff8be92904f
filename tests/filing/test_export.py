"""What a return gives a filing. Expected figures are worked out by hand from the samples' inputs."""

import io
from datetime import date

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.filing.instances import read_xbrl
from qis_workbook.filing.taxonomy import load_module
from tests.support.arelle import judge
from tests.support.environment import ROOT, SAMPLES
from tests.support.filed import errors, filed, value
from tests.support.returns import sample, sample_closing

RETURNS = ["solvency2_mutual", "solvency2_life", "solvency2_composite", "solvency2_2027_composite"]
CLOSINGS = sorted(path.parent.name for path in SAMPLES.glob("*/closing.toml"))
MUTUAL = ROOT / "qis_workbook/studies/solvency2_2026/samples/solvency2_mutual.csv"


def rows(*lines):
    return pd.DataFrame(lines, columns=["template", "row", "column", "value"])


@pytest.mark.slow
@pytest.mark.parametrize("name", [*RETURNS, *CLOSINGS])
def test_no_sample_breaks_a_blocking_rule(name):
    ret = sample(name) if name in RETURNS else sample_closing(name)
    assert errors(ret.filing("ars")) == errors(ret.filing("qrs")) == []


@pytest.mark.slow
@pytest.mark.xdist_group("arelle")
def test_arelle_accepts_the_quarterly_filings(tmp_path):
    made = [each.filing("qrs") for each in (*map(sample, RETURNS[1:2]), *map(sample_closing, CLOSINGS))]
    paths = [tmp_path / f"{n}.xbrl" for n in range(len(made))]
    for each, path in zip(made, paths, strict=True):
        each.write(path)
    for verdict in judge(paths, load_module("qrs", "2.8.2")):
        assert verdict.errors == []
        assert len(verdict.evaluated) > 50


@pytest.mark.slow
def test_the_mutuals_quarterly_filing_is_complete_from_one_command(run, tmp_path):
    paths = [tmp_path / name for name in ("first.xbrl", "second.xbrl")]
    for path in paths:
        done = run("export", SAMPLES / "closing/closing.toml", "--module", "qrs", "-o", path)
    assert (done.status, "It is complete." in done.err, "warning" in done.err) == (0, True, False)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    facts = read_xbrl(io.BytesIO(paths[0].read_bytes()), "first")
    assert {code for code, is_in in facts.filed.items() if is_in} == {
        *("S.01.01", "S.01.02", "S.02.01", "S.05.01", "S.06.02", "S.06.03", "S.17.01", "S.23.01", "S.28.01")
    }


def test_amounts_are_whole_units_and_a_blank_stays_blank():
    facts = filed(sample("solvency2_mutual"))
    assert value(facts, "S.17.01.R0160.C0080") == 6_400_000
    assert value(facts, "S.17.01.R0260.C0180") == (1150 + 6400 + 260 + 7900 + 190 + 2700) * 1000
    assert value(facts, "S.05.01.R0240.C0070") == (16_800 - 12_100) * 1000
    assert value(facts, "S.01.02.R0090.C0010") == date(2026, 12, 31)
    for blank in ("S.02.01.R0030.C0010", "S.17.01.R0240.C0110", "S.17.01.R0160.C0050"):
        assert value(facts, blank) is None


def test_a_blank_statutory_column_is_left_out_of_the_rows_too():
    ret = sample("solvency2_mutual")
    blank = ret.update({key: None for key in ret.inputs if key.startswith("balance.accounting.")})
    assert not [row for row in blank.templates() if row["template"] == "S.02.01" and row["column"] == "C0020"]
    assert blank.filing().owed["S.02.01"] == "the statutory accounts' values"


def test_a_formula_shows_the_liabilities_before_and_after_its_shock():
    """Revision is 3% of annuities of 19,400. Without bonus cuts, the two columns after a shock are one."""
    found = {
        (r["template"], r["row"], r["column"]): r["value"] for r in sample("solvency2_composite").templates()
    }
    assert [found["S.26.03", "R0600", f"C00{n}0"] for n in (3, 5, 7)] == pytest.approx(
        [19_400, 19_982, 19_982]
    )
    assert found["S.26.04", "R0100", "C0050"] == found["S.26.04", "R0100", "C0070"] > 0


@pytest.mark.parametrize(
    "key",
    ["filing.lei", "filing.accepts", "default.type1.r3.code", "filing.options.linked.best_estimate"],
)
def test_what_is_missing_is_asked_for_once_and_nothing_is_written(tmp_path, key):
    made = sample("solvency2_composite").update({key: None}).filing()
    assert [(each.rule, each.key) for each in errors(made)] == [("filing.missing", key)]
    with pytest.raises(qis.InputError):
        made.write(tmp_path / "filing.xbrl")
    assert not list(tmp_path.iterdir())


def test_rows_may_answer_a_question_and_give_a_reason():
    ret = sample("solvency2_mutual").update({"filing.merger": None})
    assert "S.03.01" in ret.filing().owed
    made = ret.filing(rows=rows(("S.01.02", "R0290", "C0010", "2"), ("S.01.01", "R0060", "C0010", "2")))
    assert (made.missing, "S.03.01" in made.owed, "S.12.01" in made.owed) == ([], False, False)


def test_two_sources_that_disagree_are_an_error_that_names_both(run, tmp_path):
    (path := tmp_path / "rows.csv").write_text("template,row,column,value\nS.17.01,R0160,C0080,6400\n")
    done = run("export", MUTUAL, "--rows", path, "-o", tmp_path / "filing.xbrl")
    assert done.status != 0
    assert all(
        text in done.err for text in ("key.conflicting", "6,400,000", "rows.csv", "solvency2_mutual.csv")
    )
    assert not (tmp_path / "filing.xbrl").exists()


@pytest.mark.slow
def test_the_date_chooses_the_module_and_the_taxonomy():
    ret = sample("solvency2_mutual")
    assert (ret.filing().module, ret.filing().taxonomy) == ("ars", "2.8.2")
    later = ret.update({"general.date": "2027-03-31"}).filing()
    assert (later.module, later.taxonomy) == ("qrs", "2.10.0")
    assert "S.05.01" in later.owed  # twelve months' premiums are not the year's to date
    assert "consistency.period" in [each.rule for each in errors(later)]


@pytest.mark.slow
def test_the_transitional_and_accepted_business_keep_the_sums():
    changes = {"provisions.transitional": 60_000, "filing.accepts": "yes"}
    changes |= {"filing.line.fire.accepted_claims": 700, "filing.line.fire.accepted_written": 900}
    made = sample("solvency2_composite").update(changes).filing()
    # Only S.22.01 and S.22.05 are missed, which such a firm must add.
    assert {each.key for each in errors(made)} <= {"S.01.01.R0370.C0010", "S.01.01.R0390.C0010"}
    facts = filed(made)
    assert value(facts, "S.17.01.R0180.C0080") == 700_000
    deducted = [f"S.12.01.R01{row}0.{column}" for row in (2, 3) for column in ("C0150", "C0210")]
    deducted += ["S.17.01.R0300.C0180", "S.17.01.R0310.C0180"]
    assert sum(value(facts, code) or 0 for code in deducted) == pytest.approx(-60_000_000)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--module", "qrs"], "are for a filing"),
        (["-o", "x.xbrl", "--module", "arg"], "Choose ars"),
        (["-o", "x.xbrl", "--taxonomy", "2.9"], "Choose 2.8.2 or 2.10.0"),
        (["-o", "x.xbrl", "--public"], "End x.xbrl in .xlsx"),
        (["-o", "x.xlsx", "--public", "--module", "qrs"], "are annual"),
    ],
)
def test_a_wrong_choice_is_refused(run, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    done = run("export", MUTUAL, *words)
    assert (done.status, message in done.err, list(tmp_path.iterdir())) == (2, True, [])
