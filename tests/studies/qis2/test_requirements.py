"""II.1 to II.3: the SCR, eligible capital and both MCRs."""

from math import sqrt

from tests.studies.qis2.inputs import under, years
from tests.support.cases import Case, assert_case, for_each

MARKET = {"market.equity.exposure": 100}  # A charge of 40.
CREDIT = under("credit.unrated", exposure=1875, duration=1)  # 30.
LIFE = {"life.expense.fixed": 200}  # 20.
HEALTH = {"health.premium": 100, "health.risk_ratio.y1": -0.1}  # 10.
NONLIFE = {"nonlife.fire.written.gross": 60} | under("country.cat.fire", loss=1, premium=1)  # 60.
OPERATIONAL = {"operational.premium.nonlife": 200}  # 6.
EVERY_MODULE = MARKET | CREDIT | LIFE | HEALTH | NONLIFE | OPERATIONAL
SQUARES = 40**2 + 30**2 + 20**2 + 10**2 + 60**2 + 6**2
# Row by row of the default matrix.
PRODUCTS = 30 * 0.75 * 40 + 20 * 0.25 * 70 + 10 * 0.25 * 90 + 60 * (10 + 15) + 6 * (20 + 0.25 * 60 + 30)


@for_each(
    Case("a blank return", {}, {"scr.total": 0, "mcr.total": 0, "scr.ratio": None, "mcr.ratio": None}),
    Case(
        "the default correlations",
        EVERY_MODULE,
        under(
            "scr",
            basic=sqrt(SQUARES + 2 * PRODUCTS),
            independent=sqrt(SQUARES),
            undiversified=166,
            diversification=166 - sqrt(SQUARES + 2 * PRODUCTS),
        ),
    ),
    Case(
        "an own estimate of zero is not a blank, and leaves the MCR alone",
        MARKET | CREDIT | {"scr.correlation.credit.market": 0},
        {"scr.basic": 50, "mcr.total": sqrt(20**2 + 15**2 + 2 * 0.75 * 20 * 15)},
    ),
    Case(
        "the sum under the root, 2900 − 2 × 2600, is not taken below zero",
        MARKET
        | CREDIT
        | LIFE
        | under("scr.correlation", credit__market=-1, life__market=-1, life__credit=-1),
        {"scr.basic": 0},
    ),
    Case(
        "profit sharing",
        MARKET | under("scr", k_factor=0.25, discretionary_benefits=60),
        {"scr.profit_sharing": 15, "scr.total": 25, "mcr.total": 20},
    ),
    Case("a blank k-factor absorbs nothing", MARKET | {"scr.discretionary_benefits": 60}, {"scr.total": 40}),
    Case("the floor", MARKET | under("scr", k_factor=1, discretionary_benefits=60), {"scr.total": 0}),
    Case(
        "an expected loss of 10% × 50 raises the SCR; the factor of 0 leaves no premium risk",
        MARKET
        | {"nonlife.fire.premium_next.net": 50, "nonlife.premium_factor.fire": 0}
        | years("nonlife.fire.combined_ratio", 1.1, 1.1, 1.1)
        | years("nonlife.fire.earned_net", 50, 50, 50),
        {"scr.basic": 40, "scr.total": 45},
    ),
    Case(
        "an internal model is shown and changes nothing",
        MARKET | {"market.internal": 33, "scr.internal": 30},
        under("scr", total=40, compared__market__internal=33, compared__life__internal=None),
    ),
    Case(
        "the MCR's modules are 20, 15, 10, 10 and 30",
        EVERY_MODULE | {"mcr.run_off_expenses": 999},
        {"mcr.total": sqrt(1725 + 2 * (15 * 0.75 * 20 + 10 * 0.25 * 35 + 10 * 0.25 * 45 + 30 * (5 + 7.5)))},
    ),
)
def test_scr_and_post_transition_mcr(case):
    assert_case("qis2", case)


SOLVENCY1 = under("balance.solvency1", investments=1000, provisions=900, capital=100)
QIS2 = under("balance.qis2", investments=1050, provisions=870, capital=180)


@for_each(
    Case(
        "hidden reserves of 50 in assets and 30 in provisions",
        SOLVENCY1 | QIS2 | MARKET | {"solvency1.nonlife_margin": 120},
        {
            "capital.hidden_reserves": 80,
            "capital.eligible": 180,
            "scr.ratio": 4.5,
            "mcr.ratio": 9,
            "mcr.transitional_ratio": 3,
        },
    ),
    Case(
        "a deficit can take capital below zero",
        SOLVENCY1 | under("balance.qis2", investments=1000, provisions=1020, capital=-20) | MARKET,
        {"capital.eligible": -20, "scr.ratio": -0.5},
    ),
    Case(
        "stated capital outranks III.1", SOLVENCY1 | QIS2 | {"capital.solvency1": 0}, {"capital.eligible": 80}
    ),
    Case("without the QIS2 balance sheet nothing is adjusted", SOLVENCY1, {"capital.eligible": 100}),
    Case("nor without that of Solvency I", QIS2 | {"capital.solvency1": 70}, {"capital.eligible": 70}),
)
def test_eligible_capital(case):
    assert_case("qis2", case)


# 4% × (1000 + 500) + 1% × 2000 = 80, and 0.3% × 6000 + 0.15% × 2000 + 0.1% × 2000 = 23.
PROVISIONS = under("solvency1", provisions_gross=1000, linked_with_risk=500, linked_fixed_expenses=2000)
AT_RISK = under("solvency1", at_risk_long=6000, at_risk_3_to_5=2000, at_risk_under_3=2000)


def margin(amount):
    return {"solvency1.life.margin": amount, "mcr.transitional": amount / 2}


@for_each(
    Case("a blank net figure means no reinsurance", PROVISIONS | AT_RISK, margin(103)),
    Case("retention of 90%", PROVISIONS | {"solvency1.provisions_net": 900}, margin(72)),
    Case(
        "a net figure of zero meets the floor of 85%",
        PROVISIONS | {"solvency1.provisions_net": 0},
        margin(68),
    ),
    Case("retention of 60%", AT_RISK | {"solvency1.at_risk_net": 6000}, margin(13.8)),
    Case("the floor of 50%", AT_RISK | {"solvency1.at_risk_net": 1000}, margin(11.5)),
    Case("only linked business", under("solvency1", linked_with_risk=500, provisions_net=0), margin(20)),
    Case(
        "expenses, supplementary and non-life insurance",
        under("solvency1", linked_other_expenses=40, supplementary_margin=6, nonlife_margin=50),
        {"solvency1.full.total": 10 + 6 + 50, "solvency1.adjusted.nonlife": 25, "mcr.transitional": 33},
    ),
)
def test_transitional_mcr(case):
    assert_case("qis2", case)
