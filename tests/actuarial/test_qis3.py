import random
from statistics import NormalDist

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_credit, derive_provisions, derive_risk_margin, derive_term_structure
from tests.actuarial.tables import SPOTS, findings_under, table

# Spread factor, duration cap and probability of default.
SCALE = {
    "AAA": (0.0025, 99, 0.00002),
    "A": (0.0103, 99, 0.0005),
    "BBB": (0.0125, 99, 0.0024),
    "BB": (0.0339, 8, 0.012),
    "B": (0.056, 6, 0.0604),
    "CCC": (0.112, 4, 0.3041),
    "NR": (0.02, 4, 0.3041),
}


def filled(*sources):
    return qis.read({"study": "qis3"}, *sources)


def test_interest_scenario_takes_the_shock_of_the_nearest_year():
    derived = derive_provisions(table("time,assets,liabilities\n1.6,1000,0\n40,0,900"), "qis3", curve=0.04)
    change = (1000 / 1.0708**1.6 - 1000 / 1.04**1.6) - (900 / 1.0548**40 - 900 / 1.04**40)  # +77% and +37%
    assert derived["market.interest_up.nav_change"] == pytest.approx(change)
    assert derived["mcr.interest.liabilities.duration"] == pytest.approx(40 / 1.04)


def test_provisions():
    flows = table("segment,provision,time,gross,net\nfire,premium,1,110,88\nlife.health,,2,121,121")
    assert dict(derive_provisions(flows, "qis3", curve=0.1)) == pytest.approx(
        {
            "provisions.nonlife.fire.premium.gross": 100,
            "provisions.nonlife.fire.premium.net": 80,
            "provisions.life.health.best.gross": 100,
            "provisions.life.health.best.net": 100,
        }
    )


def test_surrender_values_and_strain():
    policies = table("segment,be,sv\nwith_profit,100,70\nlinked,100,108\nlinked,50,40\nother,1,1")
    derived = derive_provisions(policies, "qis3")
    assert dict(derived) == {"mcr.rps.surrender_values": 70, "life.cat.surrender_strain": 8}
    assert "no surrender values of life.other" in derived.notes[0]


def test_each_segment_is_allocated_its_own_risk_margin():
    study = qis.study("qis3", {"risk_margin.cost_of_capital": 0.04})
    derived = derive_risk_margin(
        table("segment,time,scr\nfire,0,70\nlinked,0,30\nlinked,1,50"), study, curve=SPOTS
    )
    sheet = qis.read(derived, derive_term_structure(SPOTS, study, currency="EUR"), study=study)
    assert sheet["risk_margin.segment.nonlife.fire.margin"] == pytest.approx(0.04 * 70 / 1.02)
    assert sheet["risk_margin.segment.life.linked.margin"] == pytest.approx(0.04 * (30 / 1.02 + 50 / 1.03**2))
    assert findings_under(sheet, "risk_margin") == []


def test_spread_charge_is_the_sum_over_the_list():
    pick = random.Random(5)
    rows = [
        (
            n,
            pick.choice(["bond", "government"]),
            pick.choice(list(SCALE)),
            pick.uniform(0, 99),
            pick.uniform(0, 12),
        )
        for n in range(300)
    ]
    derived = derive_credit(
        pd.DataFrame(rows, columns=["name", "type", "rating", "value", "duration"]).assign(eea="yes"), "qis3"
    )
    charge = sum(v * SCALE[r][0] * min(d, SCALE[r][1]) for _, kind, r, v, d in rows if kind == "bond")
    assert filled(derived)["market.spread.charge"] == pytest.approx(charge, rel=1e-12)


def test_a_government_that_is_not_exempt_bears_the_charge_of_a_bond():
    listed = table("issuer,type,value,rating,duration,eea\nFaraway,government,100,BBB,2,no")
    assert filled(derive_credit(listed, "qis3"))["market.spread.charge"] == pytest.approx(
        200 * SCALE["BBB"][0]
    )


def test_concentration():
    listed = table("""
        issuer, type, value, rating, duration, eea
        One, bond, 50, A, 1
        One, equity, 30, A,
        Two, bond, 40, BBB, 1
        Three, bond, 49, AA, 1
        Home, government, 831, BB, 1, yes
    """)
    charges = [1000 * 0.03 * (0.2684 - 0.0163 * 0.03), 1000 * 0.01 * (0.3862 - 0.0416 * 0.01)]
    sheet = filled(derive_credit(listed, "qis3"))
    assert sheet["market.concentration.charge"] == pytest.approx(sum(each**2 for each in charges) ** 0.5)
    with pytest.raises(qis.UsageError, match="the list alone has 1,000"):
        derive_credit(listed, "qis3", total_assets=1)


@pytest.mark.parametrize("count", [3, 40, 200])
@pytest.mark.parametrize(("kind", "key"), [("reinsurance", "reinsurance"), ("derivative", "derivatives")])
def test_default_charge_is_that_of_the_whole_list_however_long(count, kind, key):
    pick, normal = random.Random(6), NormalDist()
    rows = [
        (
            n,
            kind,
            pick.choice(list(SCALE)),
            pick.choice(["yes", "no"]),
            pick.uniform(50, 1000),
            pick.uniform(0, 90),
        )
        for n in range(count)
    ]
    costs = [max(value - collateral, 0) for *_, value, collateral in rows]
    index, charge = sum(cost**2 for cost in costs) / sum(costs) ** 2, 0
    for (_, _, rating, eea, *_), cost in zip(rows, costs, strict=True):
        chance = SCALE["BBB" if (kind, rating, eea) == ("reinsurance", "NR", "yes") else rating][2]
        stressed = normal.cdf((normal.inv_cdf(chance) + 0.5**0.5 * normal.inv_cdf(0.995)) / 0.5**0.5)
        charge += cost * ((1 - index) * stressed + index * min(100 * chance, 1))

    listed = pd.DataFrame(rows, columns=["name", "type", "rating", "eea", "value", "collateral"])
    sheet = filled(derive_credit(listed, "qis3"))
    assert sheet[f"default.{key}.charge"] == pytest.approx(charge, rel=1e-9)
    assert findings_under(sheet, "default") == []
