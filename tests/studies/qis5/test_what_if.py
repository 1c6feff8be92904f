"""A pinned result flows on to everything below it, with every input blank."""

from math import sqrt

import pandas as pd

import qis_workbook as qis
from tests.studies.qis5.helpers import under
from tests.support.cases import Case, for_each, near


@for_each(
    Case(
        "market risks, with rates down",
        under("market", interest_up__charge=40, interest_down__charge=30, equity__charge=50),
        # Up: 40² + 50² = 4100. Down: 30² + 50² + 2 × 0.5 × 30 × 50 = 4900.
        {"scr.market": 70, "scr.net.market": 70, "market.equity.net_charge": 50, "scr.total": 70},
    ),
    Case(
        "market risks, with rates up",
        under("market", interest_up__charge=120, interest_down__charge=30, equity__charge=50),
        {"scr.market": 130, "market.interest_up.weight": 12 / 13, "market.interest_down.weight": 0},
    ),
    Case(
        "spread against illiquidity",
        under("market", spread__charge=10, illiquidity__charge=10, concentration__charge=5),
        {"scr.market": sqrt(100 + 100 - 100 + 25)},
    ),
    Case(
        "life risks",
        under("life", mortality__charge=20, longevity__charge=40, cat__charge=10, expense__charge=8),
        {"scr.life": sqrt(400 + 1600 + 100 + 64 + 0.5 * (-800 + 200 + 160 + 320 + 80))},
    ),
    Case(
        "a pinned module is not absorbed",
        under("scr", market=30, life=40, discretionary_benefits=100),
        {"scr.basic": sqrt(2500 + 600), "scr.net.basic": sqrt(3100), "scr.adjustment": 0},
    ),
    Case("nor is a pinned basic SCR", under("scr", basic=90, discretionary_benefits=100), {"scr.total": 90}),
    Case(
        "a pinned net charge is",
        {"life.lapse.charge": 50, "life.lapse.net_charge": 20, "scr.discretionary_benefits": 100},
        {"scr.adjustment": 30, "scr.total": 20},
    ),
    Case(
        "the two linear MCRs, with their floors",
        {"scr.total": 200} | under("mcr", linear_life=30, linear_nonlife=10, floor_life=5, floor_nonlife=15),
        # The SCR splits into 150 and 50, whose corridors start at 37.5 and 12.5.
        under("mcr", linear=40, absolute_floor=20, total=50, notional_life=37.5, notional_nonlife=15),
    ),
    Case(
        "tiers with and without grandfathering",
        {"scr.total": 100, "mcr.total": 40}
        | under("capital", tier1_unrestricted=40, tier1_restricted=25, tier2_ancillary=30, tier3=20),
        # 10 of the restricted 25 stay. Tier 2 is 15 + 30, which leaves 5 for tier 3. The MCR takes 8.
        under("capital", eligible=100, eligible_mcr=58, grandfathered__eligible=100) | {"mcr.ratio": 1.45},
    ),
)
def test_pins_flow_downstream(case):
    results = qis.study("qis5").evaluate(pd.DataFrame([case.inputs])).iloc[0]
    assert {key: results[key] for key in case.expected} == near(case.expected)
