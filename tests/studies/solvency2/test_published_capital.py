"""The SCR, the MCR and own funds against figures that insurers and Lloyd's have published."""

import numpy as np
import pandas as pd
import pytest

import qis_workbook
from tests.studies.solvency2 import published
from tests.studies.solvency2.published import dnb
from tests.support.environment import shared

pytestmark = pytest.mark.slow


def departures(data, codes, results):
    """For each result, the rows in which it is not the published one. All other columns are pinned."""
    pinned = data[[name for name in codes if name not in results]].rename(columns=codes)
    study = qis_workbook.study("solvency2-2026")
    keys = {code: cell["key"] for cell in study.cells() for code in cell["codes"]}
    values = study.evaluate(pinned.astype(float))
    return {
        name: set(
            data.index[
                abs(values[keys.get(codes[name], codes[name])] - data[name])
                > np.maximum(2, 1e-4 * abs(data[name]))
            ]
        )
        for name in results
    }


def marked(data, column):
    return set(data.index[data[column] == 0])


def test_the_basic_scr_of_dutch_insurers():
    data = dnb("s2501_bscr")
    found = departures(data, published.SCR, ["diversification", "bscr", "net_bscr"])
    assert found["bscr"] == marked(data, "ok_bscr") == found["net_bscr"] == found["diversification"]
    assert (len(data), len(found["bscr"])) == (387, 1)


def test_the_scr_of_dutch_insurers():
    assert departures(dnb("s2501_bscr"), published.SCR, ["scr"]) == {"scr": set()}


def test_the_mcr_corridor_of_dutch_insurers():
    results = ["cap", "floor", "combined", "mcr"]
    found = departures(dnb("s2801_mcr"), published.CORRIDOR, results)
    assert found == {"cap": set(), "floor": {published.WRONG_FLOOR}, "combined": set(), "mcr": set()}


def test_the_linear_mcr_of_dutch_insurers():
    data = dnb("s2801_linear_mcr")
    codes = published.VOLUMES | published.LINEAR | {"linear": published.CORRIDOR["linear"]}
    found = departures(data, codes, ["mcr_nl", "mcr_l", "linear"])
    assert found == {
        "mcr_nl": marked(data, "ok_nl"),
        "mcr_l": marked(data, "ok_l"),
        "linear": marked(data, "ok_linear"),
    }
    assert (len(data), len(found["linear"])) == (419, 8)


def test_the_eligible_own_funds_of_dutch_insurers():
    data = dnb("s2301_own_funds")
    found = departures(data, published.OWN_FUNDS, [name for name in data if name.startswith("elig_")])
    for name, count in (("scr", 3), ("mcr", 1)):
        rows = set().union(*(rows for column, rows in found.items() if column.startswith(f"elig_{name}")))
        assert (rows, len(rows)) == (marked(data, f"ok_{name}"), count)


def test_the_operational_risk_of_dutch_insurers():
    """The volumes are proxies for an unpublished template, so many rows miss without the insurer's fault."""
    data = dnb("operational")
    data["tp_unlinked"] = data.tp_life - data.tp_ul
    codes = {
        "earn_nl": "operational.nonlife.earned",
        "earn_life": "operational.life.earned",
        "earn_ul": "operational.linked.earned",
        "prior_earn_nl": "operational.nonlife.prior",
        "prior_earn_life": "operational.life.prior",
        "prior_earn_ul": "operational.linked.prior",
        "exp_ul": "operational.linked.expenses",
        "tp_unlinked": "S.26.06.R0100.C0020",
        "tp_nl": "S.26.06.R0120.C0020",
        "bscr": "scr.basic",
        "op": "scr.operational",
    }
    assert departures(data, codes, ["op"]) == {"op": marked(data, "ok")}
    assert (len(data), data.ok.sum()) == (244, 138)


def test_the_results_of_the_template_of_lloyds():
    lloyds = pd.read_csv(shared("data/lloyds_results.csv"), index_col="item").lloyds
    provisions = {"medical": 6000, "motor_liability": 20000, "motor_other": 10000}
    provisions |= {"fire": 21000, "liability": 2000, "assistance": 4000}
    inputs = {
        "scr.default": lloyds["default.total"],
        "scr.health": lloyds["health.premium_reserve"],
        "scr.nonlife": lloyds["nonlife.total"],
        "scr.market": 0,
        "scr.life": 0,
        **{f"provisions.line.{name}.claims": amount for name, amount in provisions.items()},
        **{code: 500 for name, code in published.VOLUMES.items() if name.startswith("premium")},
        "provisions.life.with_profit.best_estimate": 400,
        "provisions.life.linked.best_estimate": 400,
        "provisions.life.other.best_estimate": 800,
        "provisions.life.other.capital_at_risk": 10000,
        "operational.life.earned": 1000,
        "operational.life.prior": 500,
        "operational.linked.earned": 300,
        "operational.linked.prior": 200,
        "operational.linked.expenses": 250,
        "nonlife.fire.gross_earned_last": 500,
        "operational.nonlife.prior": 200,
    }
    values = qis_workbook.study("solvency2-2026").evaluate(pd.DataFrame([inputs])).iloc[0]
    keys = {"bscr": "scr.basic", "operational": "scr.operational", "scr": "scr.total"}
    keys |= {name: name for name in ("mcr.linear_nonlife", "mcr.linear_life")}
    assert {item: values[key] for item, key in keys.items()} == pytest.approx(
        dict(lloyds[list(keys)]), rel=1e-6
    )
