"""Euler's shares, against a hand calculation, a published tree, and returns that are calculated again."""

import csv
import json
from collections import defaultdict
from functools import cache

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from tests.support.environment import ROOT, SAMPLES, shared
from tests.support.returns import random_return, sample, small

FIRM = {
    "general.name": "Test",
    "general.currency": "EUR",
    "general.unit": 1000,
    "general.date": "2026-12-31",
    "general.undertaking": "nonlife",
    "market.equity.symmetric_adjustment": 0,
    "nonlife.fire.earned_next": 4000,
    "provisions.line.fire.claims": 3000,
    "market.interest.flows.y3.liabilities": 3200,
    **{f"term_structure.first.y{year}": 0.03 for year in range(1, 31)},
}
COLUMNS = ["id", "name", "cic", "counterparty", "country", "currency", "rating", "duration", "value"]
ASSETS = pd.DataFrame(
    [
        ("G", "Bund", "DE11", "Germany", "DE", "EUR", "AAA", 8, 9e6),
        ("B", "Alpha bond", "DE21", "Alpha AG", "DE", "EUR", "BBB", 6, 2e6),
        ("C", "Gamma bond", "US21", "Gamma Inc", "US", "USD", "A", 3, 3e5),
        ("E", "Beta shares", "US31", "Beta Inc", "US", "USD", None, None, 1e6),
        ("P", "Office", "XT91", None, "DE", "EUR", None, None, 2.5e6),
        ("K", "Account", "XT72", "Delta Bank", "DE", "EUR", "A", None, 3e6),
        ("L", "Account", "XT72", "Omega Bank", "DE", "EUR", "BBB", None, 1e6),
    ],
    columns=COLUMNS,
)


def closing_with(assets):
    step = {"kind": "assets", "file": "assets", "unit": 1, "converted": True, "flat_rate": {"USD": "4%"}}
    base = qis.read({"study": "solvency2-2026", **FIRM})
    return actuarial.read_recipe({"base": "firm", "derive": [step]}, {"firm": base, "assets": assets})


@cache
def closing():
    return closing_with(ASSETS)


def assert_adds_up(rows):
    sums = defaultdict(float)
    for row in rows:
        sums[row["parent"]] += row["allocated"]
    shares = {row["key"]: row["allocated"] for row in rows}
    assert len(shares) == len(rows)
    for parent in sums.keys() - {None}:
        assert sums[parent] == pytest.approx(shares[parent], rel=1e-11, abs=1e-9), parent


def test_a_study_of_ones_own_is_allocated_as_by_hand():
    """Losses of 3,000 and 5,000, correlated by a half, give 7,000."""
    flood = qis.read(ROOT / "examples/flood_return.csv", study=ROOT / "examples/flood_study.py")
    shares = qis.allocate(flood).to_frame()
    assert shares["label"].tolist() == ["Flood charge", "Coast", "River plains"]
    assert shares["alone"].tolist() == pytest.approx([7000, 3000, 5000])
    assert shares["allocated"].tolist() == pytest.approx([7000, 3000 * 5500 / 7000, 5000 * 6500 / 7000])


@pytest.mark.parametrize(
    "name", ["qis2_composite", "qis3_composite", "qis5_composite", "solvency2_composite"]
)
def test_the_shares_add_up_and_reach_the_lines_of_business(name):
    rows = qis.allocate(completed := sample(name)).rows
    assert_adds_up(rows)
    by_key = {row["key"]: row for row in rows}
    assert (rows[0]["key"], rows[0]["allocated"]) == ("scr.total", completed["scr.total"])
    assert (by_key["scr.basic"]["parent"], by_key["scr.market"]["parent"]) == ("scr.total", "scr.basic")
    assert by_key["scr.market"]["alone"] == pytest.approx(completed["scr.market"])
    assert any(".motor_liability." in row["key"] and "premium" in row["parent"] for row in rows[1:])
    assert [key for key in by_key if key.endswith("/rest")] == []


@pytest.mark.slow
@pytest.mark.parametrize("study", ["qis2", "qis3", "qis5", "qis5-group", "solvency2-2027"])
def test_the_shares_of_any_return_add_up(study):
    for completed in (random_return(study, 1), qis.read({"study": study})):
        assert_adds_up(qis.allocate(completed).rows)


@pytest.mark.parametrize(
    ("name", "share", "inputs"),
    [
        ("solvency2_composite", "market.property.charge", "market.property.exposure"),
        ("solvency2_composite", "default.type1.r1.lgd", "default.type1.r1.cash"),
        (
            "solvency2_mutual",
            "nonlife.legal.deviation_amount",
            "nonlife.legal.earned provisions.line.legal.claims",
        ),
        ("qis5_composite", "default.type1.r5.lgd", "default.type1.r5.cash"),
        ("qis5_group", "scr.life", "scr.life"),
    ],
)
def test_a_share_is_the_finite_difference_of_the_basic_scr(name, share, inputs):
    completed = sample(name)
    scaled = {key: value for key, value in completed.inputs.items() if key.startswith(tuple(inputs.split()))}
    up, down = (
        completed.update({key: value * by for key, value in scaled.items()}) for by in (1.0001, 0.9999)
    )
    allocated = qis.allocate(completed).to_frame().loc[share, "allocated"]
    assert allocated == pytest.approx((up["scr.basic"] - down["scr.basic"]) / 0.0002, rel=1e-6)


@pytest.mark.parametrize("year", ["2023", "2024"])
def test_the_published_tree_of_a_group(year):
    with shared("data/steering/scr_tree_2023_2024.csv").open() as file:
        tree = {(row["parent"], row["item"]): row for row in csv.DictReader(file)}
    charge = {place: float(row[f"published_{year}"]) for place, row in tree.items()}
    market, life, nonlife = (
        {n: x for (p, n), x in charge.items() if p == m} for m in ("market", "life", "non_life")
    )
    inputs = {
        "market.interest.own.assets": market["interest_up"],
        "market.interest.own.assets_up": 0,
        "market.interest.own.assets_down": market["interest_up"],
        "market.equity.type1.ordinary.exposure": market["equity"] / 0.39,
        "market.property.exposure": market["property"] / 0.25,
        "market.spread.bonds.other.loss": market["spread"],
        "market.concentration.own_charge": market["concentration"],
        "market.currency.r1.assets": market["currency"] / 0.25,
        "default.type2.receivables.exposure": charge["basic", "default"] / 0.15,
        "health.slt.mortality.shocked_liabilities": charge["basic", "health"],
        "nonlife.legal.earned_next": nonlife["premium_reserve"] / 3 / 0.083,
        "nonlife.cat.fire.sum_insured": nonlife["catastrophe"],
        "nonlife.lapse.shocked_liabilities": nonlife["lapse"],
        **{f"life.{name}.shocked_liabilities": life[name] for name in ("mortality", "longevity", "expense")},
        "life.lapse.mass.shocked_liabilities": life["lapse"],
        "life.cat.shocked_liabilities": life["catastrophe"],
    }
    shares = qis.allocate(small("solvency2-2026", inputs)).to_frame()["allocated"]
    for (parent, item), row in tree.items():
        key = f"scr.{item}" if parent in ("scr", "basic") else f"{parent}.{item}.charge"
        if expected := row[f"derived_euler_{year}"]:
            key = key.replace("non_life", "nonlife").replace("catastrophe", "cat")
            assert shares.get(key, 0) == pytest.approx(float(expected), abs=0.2), key


def test_the_scenario_that_binds_is_that_of_the_net_charges(run):
    """Gross, the fall in rates would cost this firm more."""
    out = run("allocate", SAMPLES / "inputs/solvency2_life.csv").out
    assert "“Interest rates up” (6,992) binds, not “Interest rates down” (17,423)." in out
    assert "“Mass lapse” (41,200) binds, not “Lapse rates up” (17,400) or" in out


def test_a_sole_line_and_names_beyond_the_list_are_parts_too():
    further = {"step": "step 2", "lgd": 900, "lgd_root": 400}
    inputs = {f"default.type1.further.r1.{name}": value for name, value in further.items()}
    shares = qis.allocate(small("solvency2-2026", {"nonlife.legal.earned_next": 1000} | inputs)).to_frame()
    below = shares.groupby("parent")["label"].agg(list)
    assert below["nonlife.premium_reserve.charge"] == ["Legal expenses"]
    assert below["default.type1.charge"] == ["Type 1: further names, row 1"]
    assert shares.loc["nonlife.legal.deviation_amount", "alone"] == pytest.approx(3 * 0.083 * 1000)


def test_a_study_without_a_requirement_is_refused():
    with pytest.raises(qis.UsageError, match="qis1 has no capital requirement"):
        qis.allocate(qis.read({"study": "qis1"}))


@pytest.mark.slow
def test_the_share_of_each_asset_is_the_finite_difference_of_a_closing_run_again():
    allocation = qis.allocate(closing())
    assert_adds_up(allocation.rows)
    assert allocation.assets["value"].tolist() == pytest.approx((ASSETS["value"] / 1000).tolist())
    for number, share in enumerate(allocation.assets["allocated"]):
        edited = (
            ASSETS.assign(value=ASSETS["value"] * (1 + by * (ASSETS.index == number))) for by in (1e-4, -1e-4)
        )
        up, down = (closing().update(tables={"assets": each})["scr.basic"] for each in edited)
        assert share == pytest.approx((up - down) / 2e-4, rel=1e-5), ASSETS["name"][number]


@pytest.mark.slow
def test_hedges_and_nameless_assets_have_their_shares():
    future = {"name": "Future", "cic": "DEA1", "notional": 4e5, "position": "short", "underlying": "US31"}
    forward = {"name": "Forward", "cic": "XTE2", "sold_currency": "USD", "bought_currency": "EUR"}
    terms = {"counterparty": "Delta Bank", "rating": "A", "currency": "EUR", "value": 0, "term": 1}
    hedges = pd.DataFrame([future, forward | {"sold": 6e5, "bought": 6e5}]).assign(**terms, qualifying="yes")
    nameless = ASSETS.assign(counterparty=ASSETS["counterparty"].where(ASSETS["id"] != "B"))
    rows = qis.allocate(closing_with(pd.concat([nameless, hedges], ignore_index=True))).rows
    assert_adds_up(rows)
    alone = {(row["parent"], row["label"]): row["alone"] for row in rows}
    assert alone["market.equity.type1.charge", "Future"] == pytest.approx(-0.39 * 400)
    assert alone["market.currency_down.charge", "Forward"] == pytest.approx(-0.25 * 600, rel=0.05)
    assert [row["parent"] for row in rows if row["key"].endswith("/rest")] == ["market.interest_up.charge"]


@pytest.mark.slow
def test_only_the_liabilities_of_the_sample_closing_are_left_to_no_asset(run, tmp_path):
    recipe, trade = SAMPLES / "closing/closing.toml", SAMPLES / "closing/trade.csv"
    outcome = run("allocate", recipe, "--trade", trade, "--format", "json", "-o", tmp_path / "shares.html")
    assert_adds_up(rows := json.loads(outcome.out))
    assert [row["parent"] for row in rows if row["key"].endswith("/rest")] == ["market.interest_up.charge"]
    assert outcome.err.index("Assumed: ") < outcome.err.index("With the trade, the SCR ratio is")
    page = (tmp_path / "shares.html").read_text(encoding="utf-8")
    assert page.index("What was assumed") < page.index("The proposed trade") < page.index("<svg")


@pytest.mark.slow
def test_a_trade_is_the_closing_of_the_list_as_edited_by_hand():
    """Of the 800,000 that it costs, the two accounts pay 600,000 and 200,000."""
    bought = ("N", "Nu shares", "DE31", "Nu AG", "DE", "EUR", None, None, 1.3e6)
    trade = pd.DataFrame([bought, ("B", *[None] * 7, -5e5)], columns=COLUMNS)
    edited = ASSETS.assign(value=[9e6, 1.5e6, 3e5, 1e6, 2.5e6, 2.4e6, 8e5])
    expected = closing_with(pd.concat([edited, trade[:1]], ignore_index=True))
    found = qis.allocate(closing(), trade=trade).trade
    assert found["after"].to_dict() == pytest.approx({key: expected[key] for key in found.index})
    assert found.loc["scr.ratio", "change"] == pytest.approx(expected["scr.ratio"] - closing()["scr.ratio"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"id": "B", "value": -2.1e6}, "sells 2,100,000.00, but only 2,000,000.00 is held"),
        ({"id": "X", "value": -1}, "Only what is held can be sold"),
        ({"id": "X", "value": 1}, "Say what the asset is"),
        ({"id": "B", "value": 5e6}, "costs 5,000,000.00, and the list has 4,000,000.00 of cash"),
        ({"id": "X", "cic": "DE21", "currency": "EUR", "value": 1}, "(?s)The data frame.*when it pays"),
    ],
)
def test_a_trade_that_cannot_be_done_is_refused(row, message):
    with pytest.raises(qis.QisError, match=message):
        qis.allocate(closing(), trade=pd.DataFrame([row]))


def test_a_workbook_has_no_assets_to_trade():
    with pytest.raises(qis.UsageError, match="needs the list of assets"):
        qis.allocate(sample("solvency2_mutual"), trade=ASSETS)
