from math import sqrt

from tests.studies.qis2.inputs import under, years
from tests.support.cases import Case, assert_case, for_each

PREMIUM = {"health.premium": 1000}
# Sample standard deviations of 3% and 5%, and means of 0 and 1%.
EXPENSE = years("health.expense_ratio", -0.03, 0, 0.03)
RISK = years("health.risk_ratio", -0.04, 0.01, 0.06)
MARKET = under("country.health", claims=60, premium=80)


@for_each(
    Case(
        "both spreads, an epidemic and an expected profit",
        PREMIUM | EXPENSE | RISK | MARKET,
        under("health", expense__spread=77.4, risk__spread=129, risk__charge=129 - 10, epidemic=7.5)
        # √(3² + 5² + 3 × 5) = 7.
        | {"scr.health": 25.8 * 7 + 7.5 - 10, "mcr.health": 12.9 * 7 + 3.75 - 10},
    ),
    Case(
        "one year has no spread, and an expected loss is a charge",
        PREMIUM | years("health.risk_ratio", -0.02),
        {"health.risk.spread": 0, "scr.health": 20, "mcr.health": 20},
    ),
    Case(
        "a blank year is skipped, and year 4 is not in the mean",
        PREMIUM | years("health.risk_ratio", -0.01, None, 0.03, 0.07),
        under("health.risk", deviation=0.04, expected_result=10),
    ),
    Case(
        "a year of zero counts",
        PREMIUM | years("health.risk_ratio", 0, 0.02),
        under("health.risk", deviation=sqrt(2) / 100, expected_result=10),
    ),
    Case(
        "without a recent year nothing is expected",
        PREMIUM | years("health.risk_ratio", *[None] * 7, 0.1, 0.2, 0.3),
        {"health.risk.expected_result": 0, "scr.health": 258},
    ),
    Case(
        "profits bring the charge down to zero and no further",
        PREMIUM | years("health.risk_ratio", 0.1, 0.1),
        {"health.risk.charge": -100, "scr.health": 0, "mcr.health": 0},
    ),
    Case("no national figures", PREMIUM, {"health.epidemic": 0}),
    Case("no premium", EXPENSE | RISK | MARKET, {"scr.health": 0}),
)
def test_health_underwriting_risk(case):
    assert_case("qis2", case)
