from math import hypot, sqrt

import pandas as pd
import pytest

import qis_workbook as qis
from tests.studies.qis3.inputs import filled, scenario
from tests.studies.source_tables import sources_listed
from tests.support.cases import Case, assert_case, for_each

IN_MILLIONS = {"general.unit": 1_000_000}


@pytest.mark.parametrize("key", ["scr.market", "scr.module.market"])
def test_a_module_pinned_below_its_kc_gives_up_that_kc(key):
    inputs = {
        "market.property.nav_change": -100,
        "market.property.nav_change_net": -40,
        "life.lapse.nav_change": -80,
        "scr.discretionary_benefits": 500,
    }
    results = qis.study("qis3").evaluate(pd.DataFrame([inputs | {key: 0}]))
    # Life alone is left, and has no KC. Market's KC of 60 would have cut it to 20.
    assert results["scr.basic"].item() == pytest.approx(80)


def test_pinned_modules_flow_into_the_formula_on_the_slide():
    modules = filled("scr", market=100, default=20, life=50, health=10, nonlife=80) | filled(
        "scr.kc", market=40, life=20
    )
    frame = pd.DataFrame(
        [
            modules | {"scr.discretionary_benefits": benefits, "operational.premium.life": 100}
            for benefits in (0, 30, 500)
        ]
    )
    cross = 0.25 * (100 * (20 + 50 + 10 + 80) + 20 * (50 + 10) + 50 * 10) + 0.5 * 20 * 80
    diversified = sqrt(100**2 + 20**2 + 50**2 + 10**2 + 80**2 + 2 * cross)
    kc = sqrt(40**2 + 20**2 + 2 * 0.25 * 40 * 20)
    totals = qis.study("qis3").evaluate(frame)["scr.total"]
    assert list(totals) == pytest.approx([diversified + 3, diversified - 30 + 3, diversified - kc + 3])


def test_a_pinned_basic_scr_limits_operational_risk():
    frame = pd.DataFrame([{"scr.basic": 100, "operational.premium.life": 5000}])
    assert qis.study("qis3").evaluate(frame)["scr.total"][0] == pytest.approx(130)


MARKET = (
    filled("balance.qis3", equities=100, property=50, other_bonds=400)
    | filled("mcr.market", life_bonds=1000, nonlife_bonds=200)
    | filled("mcr.interest.assets", value=1000, duration=5, rate=0.04)
    | filled("mcr.interest.liabilities", value=900, duration=10, rate=0.05)
)


@for_each(
    Case("market, alternative 1", MARKET, {"mcr.market": hypot(12 + 4, 54 + 5.4)}),
    Case(
        "market, alternative 2",
        MARKET | filled("mcr.market", method="second", equity=0),
        {"mcr.market": hypot(4, 10, 0.2 * (450 - 200))},
    ),
    Case(
        "rising rates hurt long assets",
        filled("mcr.interest.assets", value=1000, duration=5, rate=0.04),
        {"mcr.interest.charge": 0.18 * 200},
    ),
    Case(
        "life",
        {"life.cat.capital_at_risk": 12_000}
        | filled("mcr.life", longevity_provisions=8000 / 3, linked_expenses=50),
        {"mcr.life": hypot(3, 4) + 6},
    ),
    Case(
        "health",
        filled("mcr.health", persons=10_000, benefits=900, expenses=100),
        {"mcr.health": 1.28 * 5 / 100 * 1000},
    ),
    Case(
        "non-life: three equal lines reach the floor of 0.65, and two do not",
        {f"nonlife.{line}.written_last": 100 for line in ("health", "fire", "marine")}
        | {f"provisions.nonlife.{line}.claims.net": 200 for line in ("fire", "np_casualty")},
        {"mcr.nonlife": 0.65 * (4 + 13 + 16.5) + sqrt(0.5) * (26 + 53)},
    ),
    Case(
        "the reduction for profit sharing stops at the benefits",
        IN_MILLIONS
        | filled("mcr.market", equity=1000)
        | {"mcr.life.linked_expenses": 500, "scr.discretionary_benefits": 25}
        | filled("mcr.rps", provisions=1000, surrender_values=960),
        {"mcr.total": sqrt(120**2 + 60**2 + 2 * 0.25 * 120 * 60) - 25},
    ),
    Case(
        "surrender values above the provisions",
        {"scr.discretionary_benefits": 25} | filled("mcr.rps", provisions=900, surrender_values=960),
        {"mcr.profit_sharing": 0},
    ),
    Case(
        "the floor, in thousands of a currency worth 0.125 euros",
        filled("general", unit=1000, currency="SEK", eur_rate=0.125) | {"mcr.floor.choice": "middle"},
        {"mcr.total": 16_000},
    ),
    Case("a blank choice is the high floor", IN_MILLIONS, {"mcr.total": 3}),
)
def test_mcr(case):
    assert_case("qis3", case)


@for_each(
    Case(
        "the lower tiers count up to tier 1",
        IN_MILLIONS
        | filled("balance.qis3", equities=500, provisions=380, subordinated=70)
        | scenario("life.lapse", -60)
        | {
            "capital.tier1.subordinated": 10,
            "capital.tier2.subordinated": 60,
            "capital.tier3.contingent": 15,
        },
        {"capital.tier1": 60, "capital.eligible": 120, "scr.ratio": 2, "mcr.ratio": 120 / (0.12 * 500)},
    ),
    Case(
        "a deficit admits no lower tier",
        {"balance.qis3.provisions": 10, "capital.tier2.contingent": 50},
        {"capital.eligible": -10, "scr.ratio": None},
    ),
    Case(
        "the risk margin, and its allocation",
        filled("term_structure.first", y1=0.04, y2=0.05)
        | {"risk_margin.projection.t0.scr": 104, "risk_margin.projection.t1.scr": 55.125}
        | filled("risk_margin.segment.life.other", scr=50, duration=2)
        | filled("risk_margin.segment.nonlife.fire", scr=50, duration=1)
        | {"provisions.life.other.best.gross": -20, "provisions.nonlife.fire.claims.gross": 300},
        {
            "risk_margin.total": 0.06 * (100 + 50),
            "provisions.life.other.total": -20 + 6,
            "provisions.nonlife.fire.total": 303,
            "provisions.total": 289,
        },
    ),
)
def test_capital_and_provisions(case):
    assert_case("qis3", case)


def test_the_docs_list_every_slide_that_asks_for_something():
    valuation = {"Balance sheet", "Assets", "Eligible capital", "Technical provisions", "Cost of capital"}
    requirements = {"SCR components", "Market risk", "Life risk", "Basic SCR", "Operational risk", "MCR"}
    assert sources_listed("qis3") == valuation | requirements | {"Goals", "Participation", "Calculations"}
