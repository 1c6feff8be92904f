from math import exp, hypot, log, sqrt
from statistics import NormalDist

from tests.studies.qis3.inputs import filled, scenario, years
from tests.support.cases import Case, assert_case, for_each
from tests.support.returns import small

NORMAL = NormalDist()


def vasicek(probability):
    return NORMAL.cdf((NORMAL.inv_cdf(probability) + sqrt(0.5) * NORMAL.inv_cdf(0.995)) / sqrt(0.5))


def rho(deviation):
    return exp(NORMAL.inv_cdf(0.995) * sqrt(log(1 + deviation**2))) / sqrt(1 + deviation**2) - 1


@for_each(
    Case(
        "all six risks",
        scenario("market.interest_up", 30)
        | scenario("market.interest_down", -100, -60)
        | scenario("market.equity.global", -200, -170)
        | {"market.property.exposure": 250, "market.currency.exposure": 100}
        | filled("market.spread.bbb", value=200, duration=4)
        | {"market.concentration.assets": 1000}
        | filled("market.concentration.r1", rating="AA", exposure=150),
        {
            "market.concentration.charge": 1000 * 0.1 * (0.184 + 0.0401 * 0.1),
            "scr.market": sqrt(
                100**2
                + 200**2
                + 50**2
                + 10**2
                + 18.801**2
                + 20**2
                + 2
                * (
                    0.5 * 100 * 50
                    + 0.75 * 200 * 50
                    + 0.25 * 10 * (100 + 200 + 50)
                    + 0.25 * 20 * (100 + 200 + 50 + 10)
                )
            ),
            "scr.kc.market": hypot(40, 30),
        },
    ),
    Case(
        "the cuts change which interest scenario is the worse",
        scenario("market.interest_up", -80, -70) | scenario("market.interest_down", -100, -20),
        {"market.interest.charge": 100, "market.interest.kc": 100 - 70},
    ),
    Case(
        "exposures stand in for blank equity scenarios",
        {"market.equity.global.exposure": 100, "market.equity.other.exposure": 100},
        {"market.equity.charge": sqrt(32**2 + 45**2 + 2 * 0.75 * 32 * 45), "scr.kc.market": 0},
    ),
    Case(
        "a ΔNAV of 0 is not blank", filled("market.property", exposure=100, nav_change=0), {"scr.market": 0}
    ),
    Case(
        "cuts that raise the loss absorb nothing", scenario("market.property", -10, -15), {"scr.kc.market": 0}
    ),
    Case(
        "only low ratings have a duration cap",
        filled("market.spread.aaa", value=1000, duration=30)
        | filled("market.spread.bb", value=100, duration=9)
        | filled("market.spread.unrated", value=100, duration=3),
        {"market.spread.charge": 1000 * 30 * 0.0025 + 100 * 8 * 0.0339 + 100 * 3 * 0.02},
    ),
    Case(
        "concentration at and above the thresholds; no rating is unrated",
        {"market.concentration.assets": 1000}
        | filled("market.concentration.r1", rating="A", exposure=50)
        | filled("market.concentration.r2", rating="BBB", exposure=50)
        | filled("market.concentration.r35", exposure=130),
        {
            "market.concentration.r1.charge": 0,
            "market.concentration.charge": hypot(
                20 * (0.3862 - 0.0416 * 0.02), 100 * (0.9227 - 0.4314 * 0.1)
            ),
        },
    ),
    Case(
        "the shocked curves",
        filled("term_structure.first", y1=0.04, y16=0.05, y60=0.05),
        filled("term_structure.first.up", y1=0.04 * 1.94, y2=None, y16=0.05 * 1.41, y60=0.05 * 1.37)
        | filled("term_structure.first.down", y1=0.04 * 0.49, y60=0.05 * 0.69),
    ),
)
def test_market(case):
    assert_case("qis3", case)


@for_each(
    Case(
        "a single name in each list",
        filled("default.reinsurance.r1", rating="unrated under Solvency II", cost=100)
        | filled("default.derivatives.r1", rating="BB", cost=10),
        {"scr.default": 100 * 0.24 + 10 * 1},
    ),
    Case(
        "two reinsurers, so H is 0.75² + 0.25²",
        filled("default.reinsurance.r1", rating="AA", cost=300)
        | filled("default.reinsurance.r2", rating="A", cost=100),
        {
            "default.reinsurance.total.herfindahl": 0.625,
            "scr.default": 0.375 * (300 * vasicek(0.0001) + 100 * vasicek(0.0005))
            + 0.625 * (300 * 0.01 + 100 * 0.05),
        },
    ),
    Case(
        "costs of 300 and 100 in one row",
        filled("default.reinsurance.r1", rating="A", cost=400, count=400**2 / (300**2 + 100**2)),
        {"scr.default": 400 * (0.375 * vasicek(0.0005) + 0.625 * 0.05)},
    ),
)
def test_default(case):
    assert_case("qis3", case)


@for_each(
    Case(
        "all seven risks",
        scenario("life.mortality", -10)
        | scenario("life.longevity", -20, -12)
        | scenario("life.disability", -30)
        | scenario("life.lapse", -40, -25)
        | scenario("life.expense", -50)
        | scenario("life.revision", -60)
        | filled("life.cat", capital_at_risk=20_000, surrender_strain=160 / 3),
        {
            "life.cat.charge": hypot(30, 40),
            "scr.life": sqrt(
                100
                + 400
                + 900
                + 1600
                + 2500
                + 3600
                + 50**2
                + 2
                * (
                    0.5 * (10 * 30 + 30 * 50 + 40 * 50)
                    + 0.25 * (20 * 40 + 10 * 50 + 20 * 50 + 20 * 60 + 50 * 60)
                )
            ),
            "scr.kc.life": sqrt(8**2 + 15**2 + 2 * 0.25 * 8 * 15),
        },
    ),
    Case("a gain is no charge", scenario("life.mortality", 10), {"scr.life": 0}),
    Case(
        "the stresses on the slide",
        {},
        filled(
            "life.stress",
            **{
                "mortality.shock": 0.1,
                "longevity.shock": 0.25,
                "lapse.level": 1.5,
                "lapse.addition": 0.03,
                "expense.shock": 0.1,
                "expense.inflation": 0.01,
            },
        ),
    ),
)
def test_life(case):
    assert_case("qis3", case)


@for_each(
    Case(
        "deviations of 1% and 2%, and means of 1% and 0",
        filled("health", premium=1000, market_share=0.2)
        | years("health.expense_ratio", [0, 0.01, 0.02])
        | years("health.risk_ratio", [-0.02, 0, 0.02]),
        {"health.accumulation": 13, "scr.health": sqrt(25.8**2 + 51.6**2 + 25.8 * 51.6 + 13**2) - 10},
    ),
    Case(
        "steady profits leave no charge",
        {"health.premium": 1000} | years("health.risk_ratio", [0.1, 0.1]),
        {"scr.health": 0},
    ),
)
def test_health(case):
    assert_case("qis3", case)


def fire_history(ratios):
    premiums = years("nonlife.fire.earned_net", [500] * len(ratios))
    return {"nonlife.fire.written_next": 1000} | years("nonlife.fire.loss_ratio", ratios) | premiums


@for_each(
    Case(
        "last year's premiums set the volume; two catastrophes",
        filled("nonlife.fire", written_next=1000, earned_next=1040, written_last=1000)
        | {"nonlife.cat.r1.cost": 30, "nonlife.cat.r2.cost": 40},
        {"nonlife.volume": 1050, "scr.nonlife": hypot(1050 * rho(0.1), 50)},
    ),
    Case(
        "premiums of 100 σ and 50 σ, with reserves of 250 σ",
        {
            "nonlife.motor_liability.earned_next": 1000,
            "nonlife.fire.written_next": 500,
            "provisions.nonlife.motor_liability.claims.net": 2000,
        },
        {
            "scr.nonlife": 3500
            * rho(
                sqrt(100**2 + 50**2 + 250**2 + 2 * (0.25 * 100 * 50 + 0.5 * 100 * 250 + 0.125 * 50 * 250))
                / 3500
            )
        },
    ),
    Case("six years earn no credibility", fire_history([0.5, 0.9] * 3), {"nonlife.deviation": 0.1}),
    Case(
        "seven years earn 7 / 11",
        fire_history([0.5, 0.9] * 3 + [0.7]),
        {"nonlife.deviation": sqrt(7 / 11 * (6 * 500 * 0.2**2) / (6 * 1000) + 4 / 11 * 0.1**2)},
    ),
)
def test_nonlife(case):
    assert_case("qis3", case)


def test_lognormal_factor_of_ten_percent():
    assert_case("qis3", Case("", {"nonlife.fire.written_next": 1}, {"scr.nonlife": 0.286554}), rel=2e-6)


@for_each(
    Case(
        "premiums bind",
        scenario("life.lapse", -1000) | filled("operational.premium", life=1000, nonlife=500, health=100),
        {"scr.operational": 30 + 10 + 2, "scr.total": 1042},
    ),
    Case(
        "provisions bind, and come from their sheet unless entered",
        scenario("life.lapse", -1000)
        | {
            "operational.premium.life": 100,
            "provisions.life.linked.hedgeable": 10_000,
            "provisions.life.health.best.gross": 1000,
            "provisions.nonlife.fire.claims.gross": 9999,
            "operational.provisions.nonlife": 500,
        },
        {"scr.operational": 30 + 2 + 10},
    ),
    Case(
        "the limit binds",
        scenario("life.lapse", -50) | {"operational.premium.life": 1000},
        {"scr.operational": 15},
    ),
)
def test_operational(case):
    assert_case("qis3", case)


def test_an_exposure_exactly_at_its_threshold_bears_no_charge():
    assert 0.9 / 30 > 0.03
    inputs = filled("market.concentration.r1", rating="BBB", exposure=0.9)
    assert small("qis3", inputs | {"market.concentration.assets": 30})["market.concentration.charge"] == 0


def test_a_loss_that_is_the_same_after_the_cuts_has_no_kc():
    assert 0.2 * 3 > 0.6
    assert (
        small("qis3", filled("market.property", exposure=3, nav_change_net=-0.6))["market.property.kc"] == 0
    )
