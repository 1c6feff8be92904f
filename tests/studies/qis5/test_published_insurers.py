"""Dutch insurers' Solvency II figures of 2016-2019, as De Nederlandsche Bank published them.

They test the rules that QIS5 and Solvency II have in common. A row whose `ok_*` column is 0 departs from
the rule itself.
"""

import numpy as np
import pandas as pd

import qis_workbook as qis
from tests.support.environment import shared

MODULES = ("market", "default", "life", "health", "nonlife")


def published(name):
    return pd.read_csv(shared(f"data/dnb_{name}.csv"))


def evaluate(pins):
    return qis.study("qis5").evaluate(pd.DataFrame(pins))


def matches(ours, theirs):
    return (ours - theirs).abs() <= np.maximum(2, 1e-4 * theirs.abs())


def assert_reproduced(ours, theirs, follows_rule, count):
    assert follows_rule.sum() == count
    assert matches(ours, theirs)[follows_rule == 1].all()


def test_basic_scr_from_the_modules():
    rows = published("s2501_bscr")
    results = evaluate({f"scr.{name}": rows[name] for name in (*MODULES, "intangible")})
    assert_reproduced(results["scr.basic"], rows.bscr, rows.ok_bscr, 386)


def test_net_basic_scr_from_the_net_modules():
    rows = published("s2501_bscr")
    gross = {f"scr.{name}": rows[name] for name in (*MODULES, "intangible")}
    results = evaluate(gross | {f"scr.net.{name}": rows[f"net_{name}"] for name in MODULES})
    assert_reproduced(results["scr.net.basic"], rows.net_bscr, rows.ok_net_bscr, 386)


def test_scr_from_the_basic_scr():
    rows = published("s2501_bscr")
    absorbed = -(rows.lac_tp + rows.lac_dt)
    results = evaluate(
        {"scr.basic": rows.bscr, "scr.adjustment": absorbed, "scr.operational": rows.operational}
    )
    assert_reproduced(results["scr.total"], rows.scr, rows.ok_scr, 387)


def test_mcr_from_the_corridor_and_the_absolute_floor():
    rows = published("s2801_mcr")
    pins = {"scr.total": rows.scr, "mcr.absolute_floor": rows.absolute_floor}
    results = evaluate(pins | {"mcr.linear": rows.linear})
    assert_reproduced(results["mcr.combined"], rows.combined, rows.ok_combined, 419)
    assert_reproduced(results["mcr.total"], rows.mcr, rows.ok_mcr, 419)


def test_eligible_own_funds_from_the_tiers():
    rows = published("s2301_own_funds")
    results = evaluate(
        {
            "scr.total": rows.scr,
            "mcr.total": rows.mcr,
            "capital.tier1_unrestricted": rows.t1_unrestricted,
            "capital.tier1_restricted": rows.t1_restricted,
            "capital.tier2_basic": rows.t2_basic,
            "capital.tier2_ancillary": rows.t2 - rows.t2_basic,
            "capital.tier3": rows.t3,
        }
    )
    assert_reproduced(results["capital.eligible"], rows.elig_scr_total, rows.ok_scr, 416)
    assert_reproduced(results["capital.eligible_mcr"], rows.elig_mcr_total, rows.ok_mcr, 418)
