"""The worked cases of the "QIS5 Workshop" slides, to the digits that they print."""

import pandas as pd
import pytest

import qis_workbook as qis
from tests.support.cases import near
from tests.support.returns import small


def what_if(values):
    return qis.study("qis5").evaluate(pd.DataFrame([values])).iloc[0]


def correlations(key, names, triangle):
    names = names.split()
    return {
        f"{key}.{names[i]}.{names[j]}": value
        for i, row in enumerate(triangle, 1)
        for j, value in enumerate(row)
    }


@pytest.mark.parametrize(
    ("rating", "printed"), [("aaa", 0.0013), ("aa", 0.0028), ("a", 0.0060), ("bbb", 0.0163)]
)
def test_recoverables_of_duration_five(rating, printed):
    completed = small(
        "qis5", {f"recoverables.{rating}.best_estimate": 1, f"recoverables.{rating}.duration": 5}
    )
    assert round(completed["recoverables.total.adjustment"], 4) == printed


def test_bond_portfolio_of_duration_ten_loses_16_percent():
    inputs = {}
    for rating, share in {"aaa": 2.1, "aa": 20.7, "a": 47.9, "bbb": 29.3}.items():
        inputs |= {f"market.spread.bonds.{rating}.value": share, f"market.spread.bonds.{rating}.duration": 10}
    charge = small("qis5", inputs)["market.spread.charge"]
    assert round(charge) == 16
    assert charge == pytest.approx(0.189 + 2.277 + 6.706 + 7.325)


def test_equivalent_scenario_of_three_risks():
    results = what_if(
        {
            "market.interest_down.nav_change": -50,
            "market.equity.global.nav_change": -100,
            "life.mortality.nav_change": -100,
            # The illustration's own calibration.
            "scr.correlation.life.market": 0,
            "market.equity.symmetric_adjustment": 0,
            "market.interest.shock_down.y1": -0.03,
        }
    )
    assert round(results["scr.basic"]) == round(results["equivalent.total.contribution"]) == 166
    risks = ("market.interest_down", "market.equity", "life.mortality")
    assert [round(results[f"equivalent.{risk}.weight"], 2) for risk in risks] == [0.60, 0.75, 0.60]
    shocks = ("interest.y1", "shock.market.equity.global.scaled", "shock.life.mortality.shock.scaled")
    assert [round(results[f"equivalent.{shock}"], 3) for shock in shocks] == [-0.018, 0.294, 0.090]


@pytest.fixture(scope="module")
def qis4():
    """The slides' QIS4 case, under QIS4's correlations and shocks."""
    market = [[0], [0.5, 0.75], [0.25, 0.25, 0.25], [0.25, 0.25, 0.25, 0.25], [0, 0, 0, 0, 0]]
    life = [[-0.25], [0.5, 0], [0, 0.25, 0], [0.25, 0.25, 0.5, 0.5], [0, 0.25, 0, 0, 0.25], [0] * 6]
    values = correlations(
        "life.correlation", "mortality longevity disability lapse expense revision cat", life
    )
    for way in ("up", "down"):
        names = "interest equity property spread currency concentration"
        values |= correlations(f"market.correlation_{way}", names, market)
    charges = {
        "market": {
            "interest_down": 50,
            "equity": 100,
            "property": 20,
            "spread": 25,
            "concentration": 10,
            "currency": 5,
        },
        "life": {
            "mortality": 15,
            "longevity": 40,
            "disability": 5,
            "lapse": 5,
            "expense": 6,
            "revision": 3,
            "cat": 10,
        },
    }
    values |= {f"{module}.{risk}.charge": x for module, risks in charges.items() for risk, x in risks.items()}
    factors = {"aaa": 0.0025, "a": 0.0103, "bbb": 0.0125, "bb": 0.0339, "b": 0.056, "unrated": 0.02}
    values |= {f"market.spread.bond_factor.{rating}": factor for rating, factor in factors.items()}
    return what_if(values | {"market.property.shock": 0.2})


def test_equivalent_scenario_of_qis4_has_its_totals(qis4):
    assert (round(qis4["scr.market"]), round(qis4["scr.life"])) == (142, 47)


def test_equivalent_scenario_of_qis4_has_every_legible_weight(qis4):
    # The slide's mortality row is misprinted.
    printed = {
        "market.interest_down": (0.474, 0.455),
        "market.equity": (0.861, 0.825),
        "market.property": (0.896, 0.859),
        "market.spread": (0.483, 0.463),
        "market.concentration": (0.070, 0.067),
        "market.currency": (0.378, 0.362),
        "default": (None, 0.0),
        "life.longevity": (None, 0.436),
        "life.disability": (None, 0.170),
        "life.lapse": (None, 0.198),
        "life.revision": (0.310, 0.159),
        "life.cat": (0.214, 0.110),
    }
    expected = {
        f"equivalent.{risk}.{column}": weight
        for risk, weights in printed.items()
        for column, weight in zip(("own_weight", "weight"), weights, strict=True)
        if weight is not None
    }
    assert {key: qis4[key] for key in expected} == near(expected, abs=0.001)


def test_equivalent_scenario_of_qis4_has_its_shocks(qis4):
    assert round(qis4["equivalent.shock.market.property.shock.scaled"], 3) == 0.172
    printed = {"aaa": 0.0012, "a": 0.0048, "bbb": 0.0058, "bb": 0.0157, "b": 0.0259, "unrated": 0.0093}
    key = "equivalent.shock.market.spread.bond_factor.{}.scaled"
    assert {rating: round(qis4[key.format(rating)], 4) for rating in printed} == printed
