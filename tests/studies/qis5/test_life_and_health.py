from math import sqrt

from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each


@for_each(
    Case(
        "mortality",
        under("life.mortality", capital_at_risk=1e6, rate=0.002, duration=5),
        {"life.mortality.charge": 0.15 * 2000 * 5 * 1.21},
    ),
    Case(
        "longevity",
        under("life.longevity", best_estimate=1e4, rate=0.02, duration=7),
        {"life.longevity.charge": 0.2 * 200 * 7 * 1.331},
    ),
    Case(
        "disability",
        under("life.disability", first_amount=1000, first_rate=0.01, later_amount=800, later_rate=0.02)
        | under("life.disability", claims_amount=100, claims_rate=0.1, duration=3),
        {"life.disability.charge": 0.35 * 10 + 0.25 * 16 * 3.3 + 0.2 * 10 * 3.3},
    ),
    Case(
        "lapse",
        under("life.lapse.up", strain=100, non_retail=20, rate=0.05, years=10)
        | under("life.lapse.down", strain=200, rate=0.04, years=9),
        under("life.lapse", up__loss=25, down__loss=36, mass__loss=24 + 14, charge=38),
    ),
    Case(
        "the worst lapse differs after bonus cuts",
        under("life.lapse", mass__nav_change=-50, mass__net_nav_change=-10, down__nav_change=-30),
        under("life.lapse", charge=50, net_charge=30),
    ),
    Case(
        "expense",
        under("life.expense", amount=100, years=3, inflation=0.02),
        {"life.expense.charge": 30 + 100 * ((1 + 1.03 + 1.03**2) - (1 + 1.02 + 1.02**2))},
    ),
    Case(
        "expense without inflation",
        under("life.expense", amount=100, years=2, inflation=0),
        {"life.expense.charge": 20 + 100 * (2.01 - 2)},
    ),
    Case("revision", {"life.revision.best_estimate": 500}, {"life.revision.charge": 15}),
    Case(
        "catastrophe",
        under("life.cat", sum_assured=9000, annuities=200, annuity_factor=10, best_estimate=1000),
        {"life.cat.charge": 15},
    ),
    Case("no capital at risk", under("life.cat", sum_assured=10, best_estimate=20), {"life.cat.charge": 0}),
    Case(
        "a scenario replaces its simplification",
        under("life.revision", best_estimate=500, nav_change=-4, net_nav_change=-3),
        {"scr.life": 4, "scr.net.life": 3},
    ),
)
def test_life_risk(case):
    assert_case("qis5", case)


@for_each(
    Case(
        "similar to life, with its own shocks",
        under("health.slt", lapse__down__strain=100, lapse__down__rate=0.05, lapse__down__years=10)
        | {"health.slt.revision.best_estimate": 100, "health.slt.expense.nav_change": -6},
        # Lapse 10, revision 4 and expense 6, which is correlated 0.5 with each.
        {"scr.health": sqrt(100 + 16 + 36 + 60 + 24), "scr.life": 0},
    ),
    Case(
        "two lines not similar to life",
        {"health.medical.written_last": 1000, "health.income.claims": 500},
        under("health.premium_reserve", volume=1500, deviation=sqrt(40**2 + 70**2 + 40 * 70) / 1500),
    ),
    Case(
        "with lapse",
        under("health.workers", written_next=100, own_premium_deviation=0.1, own_premium_years=10)
        | {"health.lapse.mass.nav_change": -20},
        {"scr.health": sqrt(28.65539**2 + 20**2)},
    ),
    Case(
        "catastrophe",
        under("health.cat", arena__nav_change=-3, concentration__nav_change=-4, pandemic__nav_change=-12),
        {"scr.health": 13},
    ),
    Case(
        "the three modules",
        under(
            "health", slt__disability__nav_change=-10, lapse__up__nav_change=-20, cat__arena__nav_change=-40
        ),
        {"scr.health": sqrt(100 + 400 + 1600 + 200 + 0.5 * (400 + 800))},
    ),
)
def test_health_risk(case):
    assert_case("qis5", case, rel=1e-6)
