from math import sqrt

from tests.studies.qis2.inputs import under
from tests.support.cases import Case, assert_case, for_each

# The deviation is √(0.1 × 0.9 / 900) = 1%, so volatility is 2.58 × 1% × 10,000 = 258.
VOLUMES = {"capital_at_risk": 10_000, "probability": 0.1, "contracts": 900, "provisions": 5000}
MORTALITY = under("life.mortality", **VOLUMES, cat_exposure=15_000)
BENEFITS = {"sum_assured": 8000, "annual_benefit": 400}


@for_each(
    Case(
        "mortality",
        MORTALITY,
        under("life.mortality", volatility=258, trend=10, catastrophe=45, charge=313)
        | {"scr.life": 313, "mcr.life": 156.5},
    ),
    Case(
        "longevity has no catastrophe",
        under("life.longevity", **VOLUMES),
        {"life.longevity.charge": 258 + 25, "mcr.life": 141.5},
    ),
    Case(
        "morbidity and disability do not diversify",
        under("life.morbidity", **VOLUMES, **BENEFITS) | under("life.disability", **VOLUMES, **BENEFITS),
        {
            "life.morbidity.charge": 258 + 10 + 8 + 2,
            "life.disability.charge": 278,
            "scr.life": 556,
            "mcr.life": 278,
        },
    ),
    Case("no contracts", MORTALITY | {"life.mortality.contracts": 0}, {"life.mortality.charge": 55}),
    Case(
        "a blank probability", MORTALITY | {"life.mortality.probability": None}, {"life.mortality.charge": 55}
    ),
    Case("a certain event", MORTALITY | {"life.mortality.probability": 1}, {"life.mortality.volatility": 0}),
    Case(
        "lapse and expense correlate by a half",
        under("life", lapse__provisions=4000, lapse__receivables=100, expense__fixed=500),
        {
            "life.lapse.charge": 20 + 10,
            "life.expense.charge": 50,
            "scr.life": sqrt(900 + 2500 + 1500),
            "mcr.life": 35,
        },
    ),
    Case(
        "mortality and longevity are independent",
        under("life", mortality__provisions=1500, longevity__provisions=800),
        {"scr.life": sqrt(3**2 + 4**2)},
    ),
)
def test_factor_based_charges(case):
    assert_case("qis2", case)


@for_each(
    Case(
        "the catastrophe part stays factor-based",
        MORTALITY | under("life.mortality", volatility_nav_change=-200, trend_nav_change=-30),
        {"life.mortality.scenario": 200 + 30 + 45, "life.alternative": 275, "scr.life": 313},
    ),
    Case(
        "a gain offsets no loss",
        under("life.longevity", volatility_nav_change=-20, trend_nav_change=15),
        {"life.longevity.scenario": 20},
    ),
    Case(
        "lapse and expense",
        under("life", lapse__nav_change=-30, expense__nav_change=-50),
        {"life.alternative": 70, "scr.life": 0},
    ),
)
def test_scenario_based_charges(case):
    assert_case("qis2", case)
