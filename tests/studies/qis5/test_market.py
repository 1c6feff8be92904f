from math import hypot, sqrt

from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each

ASSETS = {"market.concentration.assets": 1000}


def name(row, **values):
    return under(f"market.concentration.r{row}", **values)


def position(row, currency, exposure):
    return under(f"market.currency.r{row}", currency=currency, exposure=exposure)


@for_each(
    Case(
        "shocks by maturity",
        under("term_structure.first", y1=0.04, y10=0.02, y20=0.005, y27=0.04, y40=0.04, y50=-0.01),
        under(
            "curve",
            y1__up=0.04 * 1.7,
            y1__down=0.04 * 0.25,
            y2__up=None,
            y10__down=0.01,  # 31% is less than a point
            y20__down=0,
            y27__up=0.04 * 1.256,
            y40__up=0.05,
            y40__down=0.028,
            y50__up=-0.01,
            y50__down=-0.01,
        ),
    ),
    Case(
        "the euro's premium runs off from 15 to 20 years",
        under("term_structure.first", currency="EUR", y15=0.04, y17=0.04, y20=0.04),
        under(
            "curve", y15__b100=0.0453, y15__b50=0.04265, y17__b75=0.04 + 0.75 * 0.6 * 0.0053, y20__b100=0.04
        ),
    ),
    Case(
        "the pound's from 30",
        under("term_structure.first", currency="GBP", y30=0.04, y34=0.04),
        under("curve", y30__premium=0.0082, y34__premium=0.2 * 0.0082),
    ),
    Case(
        "another currency's is entered",
        under("term_structure.first", currency="USD", y31=0.04)
        | under("curve.illiquidity", premium=0.007, last_year=30),
        {"curve.y31.premium": 0.8 * 0.007},
    ),
)
def test_term_structure(case):
    assert_case("qis5", case)


@for_each(
    Case("blank", {}, {"scr.market": 0, "scr.total": 0, "scr.ratio": None}),
    Case(
        "interest scenarios",
        under(
            "market",
            interest_up__nav_change=20,
            interest_down__nav_change=-50,
            interest_down__net_nav_change=-30,
        ),
        under("market", interest_up__charge=0, interest_down__charge=50, interest_down__net_charge=30)
        | {"scr.market": 50, "scr.net.market": 30},
    ),
    Case(
        "interest by duration",
        under("market.interest.assets", value=1000, duration=4.6, rate=0.03)
        | under("market.interest.liabilities", value=900, duration=45, rate=0.04),
        # Down: the assets take the 5-year shock of 46%, and the liabilities the last one of 30%.
        under("market", interest_down__charge=900 * 45 * 0.012 - 1000 * 4.6 * 0.0138, interest_up__charge=0),
    ),
    Case(
        "equity",
        under("market.equity", global__exposure=100, other__exposure=100),
        {"market.equity.charge": sqrt(30**2 + 40**2 + 1.5 * 30 * 40)},
    ),
    Case(
        "participations",
        under("participations", strategic_insurance__global=100, insurance__global=10, financial__other=999)
        | under("participations", excluded__global=7, strategic_other__other=50, other__other=20),
        under("market.equity", global__loss=22 + 3, other__loss=7 + 11 + 8),
    ),
    Case(
        "a ΔNAV of zero replaces the formula",
        under("market.equity.global", exposure=100, nav_change=0),
        {"market.equity.charge": 0},
    ),
    Case("property", {"market.property.exposure": 200}, under("market.property", charge=50, net_charge=50)),
    Case(
        "currencies do not offset each other",
        position(1, "USD", 100)
        | position(2, "GBP", -40)
        | position(3, "DKK", 1000)
        | position(4, "LTL", 500),
        {"market.currency.charge": 25 + 10 + 22.5 + 0},
    ),
    Case(
        "pegs seen from Latvia",
        {"general.currency": "LVL"} | position(1, "EUR", 100) | position(20, "DKK", 100),
        {"market.currency.charge": 1 + 3.5},
    ),
    Case(
        "no peg from Britain",
        {"general.currency": "GBP"} | position(1, "DKK", 100),
        {"market.currency.charge": 25},
    ),
    Case(
        "a hedged currency",
        position(1, "USD", 100) | under("market.currency.r1", nav_change_down=-5, net_nav_change=-2),
        under("market.currency", charge=5, net_charge=2),
    ),
    Case(
        "spread durations within their limits",
        under("market.spread.bonds", aaa__value=100, aaa__duration=0.2, b__value=100, b__duration=20)
        | under("market.spread.covered", aaa__value=100, aaa__duration=60)
        | under("market.spread.governments", aa__value=100, aa__duration=9, bbb__value=100, bbb__duration=5),
        {"market.spread.charge": 0.9 + 7.5 * 8 + 0.6 * 53 + 0 + 1.4 * 5},
    ),
    Case(
        "protection sold, and structured credit",
        under("market.spread.derivatives.bbb", exposure=100, duration=4, spread=0.02)
        | {"market.spread.structured.nav_change": -7},
        {"market.spread.charge": 4 * 4.5 + 7},
    ),
    Case(
        "protection bought",
        under("market.spread.derivatives.bbb", exposure=-100, duration=4, spread=0.02),
        {"market.spread.charge": 4 * 0.75 * 2},
    ),
    Case(
        "concentration by rating",
        ASSETS
        | name(1, rating="AA", exposure=130)
        | name(2, rating="BBB", exposure=115, liability_change=-2)
        | name(3, rating="A", exposure=30, liability_change=5)
        | name(70, exposure=25),
        {"market.concentration.charge": hypot(0.12 * 100, 0.27 * 100 - 2, 0, 0.73 * 10)},
    ),
    Case(
        "concentration by kind",
        ASSETS
        | name(1, kind="covered", rating="AAA", exposure=200)
        | name(2, kind="property", exposure=120)
        | name(3, kind="government", rating="AA", exposure=300)
        | name(4, kind="government", rating="BB", exposure=110),
        under("market.concentration", r1__loss=0.12 * 50, r2__loss=0.12 * 20, r3__loss=0, r4__loss=0.27 * 10),
    ),
    Case(
        "illiquidity",
        under("provisions.illiquidity", b100__best_estimate=480, b100__without=500),
        {"market.illiquidity.charge": 0.65 * 20},
    ),
)
def test_market_risk(case):
    assert_case("qis5", case)
