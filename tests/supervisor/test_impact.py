"""A market under another study, with chosen cells, and what its report says of itself."""

import io

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.supervisor import aggregate
from tests.supervisor.cover import NEW, OLD, uploads
from tests.supervisor.markets import FLOOD, by_place, flood_return, saved, scaled_sample

FIRM = {"assets": 100, "shares": 100, "lives": 40, "gross": 1000, "ceded": 300, "funds": 200}


def steps(market, key):
    row = by_place(market.rows)["all", key]
    moves = {name[8:]: value / 1e6 for name, value in row.items() if name.startswith("change: ") and value}
    assert row["total"] + 1e6 * sum(moves.values()) == pytest.approx(row["total_after"])
    return moves


def test_the_steps_of_each_change_add_up():
    market = aggregate(uploads([FIRM | {"crypto": 7}] * 6), study=OLD, to=NEW)
    assert steps(market, "x.scr") == pytest.approx(
        {"Harsher markets": 6 * 50, "Crypto-assets": 6 * 7, "Lighter life risk": 6 * -4}
    )
    assert steps(market, "x.capital") == pytest.approx({"Lower margin": 6 * 10})
    assert by_place(market.rows)["all", "x.ratio"]["weighted_after"] == pytest.approx(210 / 193)


def test_a_step_that_touches_one_firm_is_pooled_and_kept_figures_are_counted():
    own = [{"crypto": 7, "linear": 50}, {"linear": 60}, *[{}] * 6]
    firms = [
        FIRM | more | {"assets": 100 + 7 * n, "shares": 65 + 10 * n, "lives": 47 - 2 * n}
        for n, more in enumerate(own)
    ]
    open_market = aggregate(uploads(firms), study=OLD, to=NEW, disclosure=None)
    assert steps(open_market, "x.scr")["Crypto-assets"] == pytest.approx(7)
    market = aggregate(uploads(firms), study=OLD, to=NEW)
    assert steps(market, "x.scr") == pytest.approx(
        {"Pooled changes": 8 * 50 + 7, "Lighter life risk": 8 * -4}
    )
    for suffix in (".txt", ".html"):
        text = " ".join(market.render(suffix).decode().split())
        assert "Figures had to be kept in 2 of 8 returns" in text
        assert "new errors or warnings" not in text
        assert "Pooled for SCR: Harsher markets; Crypto-assets." in text
    sheet = openpyxl.load_workbook(io.BytesIO(market.render(".xlsx")))["Impact"]
    assert ("Pooled changes", pytest.approx(407e6)) in [row[:2] for row in sheet.values]


def test_a_study_that_does_not_follow_is_refused(tmp_path, run):
    outcome = run("aggregate", saved(tmp_path, [flood_return(0)]), "--study", FLOOD, "--to", FLOOD, "-j1")
    assert (outcome.status, "Name another study" in outcome.err) == (2, True)
    with pytest.raises(qis.UsageError, match="not both"):
        aggregate(tmp_path, study=FLOOD, to=FLOOD, what_if={})


@pytest.mark.slow
def test_chosen_cells_are_added_up_in_euros_under_the_same_rule(tmp_path, run):
    returns = [flood_return(n, 1000 + n, unit=1000) | {"flood.coast.cover": 5 * (n < 2)} for n in range(6)]
    saved(tmp_path, returns)
    keys = ["flood.coast.insured", "flood.*.cover"]
    rows = by_place(aggregate(tmp_path, study=FLOOD, keys=keys, disclosure=None).rows)
    assert [rows["all", f"flood.coast.{name}"]["total"] for name in ("insured", "cover")] == [
        6_015_000,
        10_000,
    ]
    # Four firms' charge is 2% of their sum insured, so the two together would give the others' cover.
    rows = by_place(aggregate(tmp_path, study=FLOOD, keys=keys).rows)
    assert [rows["all", key]["hidden"] for key in ("result.charge", keys[0], "flood.coast.cover")] == [
        False,
        True,
        True,
    ]
    assert (
        "Chosen figures" in run("aggregate", tmp_path, "--study", FLOOD, "-j1", "--keys", ",".join(keys)).out
    )
    for key, advice in (("flood.coast.insure", "Did you mean"), ("general.name", "cannot be added up")):
        assert advice in run("aggregate", tmp_path, "--study", FLOOD, "-j1", "--keys", key).err


def test_a_total_less_its_chosen_parts_passes_the_rule(tmp_path):
    rivers = [
        {"flood.rivers.insured": 700 + 9 * n, "flood.uplands.insured": 5000 * (n == 0)} for n in range(9)
    ]
    saved(tmp_path, [flood_return(n, 1000 + n) | more for n, more in enumerate(rivers)])
    keys = [f"flood.{row}.insured" for row in ("total", "coast", "rivers")]
    rows = by_place(aggregate(tmp_path, study=FLOOD, keys=keys).rows)
    assert [rows["all", key]["hidden"] for key in keys] == [False, False, True]


def test_a_chosen_ratio_has_a_mean_and_no_total(tmp_path):
    saved(tmp_path, [scaled_sample("pfs_life", n, 1 + n / 9) for n in range(5)])
    key = next(c["key"] for c in qis.study("pfs").cells() if c["type"] == "ratio" and c["kind"] == "input")
    market = aggregate(tmp_path, keys=key, disclosure=None)
    assert (market.rows[-1]["key"], market.rows[-1]["type"], market.rows[-1]["total"]) == (key, "ratio", None)
    assert all(market.render(suffix) for suffix in (".xlsx", ".html", ".txt"))


@pytest.mark.parametrize("suffix", [".txt", ".html", ".xlsx"])
def test_a_report_states_its_date_and_its_parameters(tmp_path, suffix):
    saved(tmp_path, [*map(flood_return, range(5)), flood_return(5, date="2004-06-30")])
    options = {"parameters": {"flood.recovery": 0.8}, "what_if": {"flood.damage_ratio.coast": 0.03}}
    market = aggregate(tmp_path, study=FLOOD, **options)
    content = market.render(suffix)
    if suffix == ".xlsx":
        content = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))]).encode()
    text = " ".join(content.decode().split())
    assert "Reporting date: 2005-12-31 for 5 of them" in text
    assert "(flood.damage_ratio.coast): from 2% to 3%." in text
    assert "(flood.recovery): from 90% to 80%." in text
    assert "2004" not in text
    assert "secret05.json (2004-06-30)" in market.remarks[-1]
