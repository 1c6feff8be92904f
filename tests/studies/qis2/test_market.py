from math import sqrt

import pytest

from tests.studies.qis2.inputs import under
from tests.support.cases import Case, assert_case, for_each
from tests.support.returns import small


def interest(**values):
    return under("market.interest", **values)


# Assets lose 1000 × 4 × 5% × 50% = 100 when rates rise, and gain 1000 × 4 × 5% × 35% = 70 when they fall.
# Liabilities lose 800 × 10 × 4% × 40% = 128, and gain 800 × 10 × 4% × 30% = 96.
PORTFOLIO = interest(
    assets__value=1000,
    assets__modified_duration=4,
    assets__rate=0.05,
    liabilities__value=800,
    liabilities__modified_duration=10,
    liabilities__rate=0.04,
)


@for_each(
    Case(
        "the fall in rates is the worse",
        PORTFOLIO,
        interest(factor_up=128 - 100, factor_down=70 - 96, factor=26),
    ),
    Case(
        "a stressed duration replaces its own default and no other",
        PORTFOLIO | interest(assets__stressed_duration_up=0.2),
        interest(factor_up=128 - 200, factor_down=-26, factor=72) | {"mcr.interest.factor": 26 / 2},
    ),
    Case(
        "a stressed duration of zero is not a blank",
        PORTFOLIO | interest(assets__stressed_duration_down=0),
        interest(factor=96),
    ),
    Case(
        "the MCR has stressed durations of its own",
        PORTFOLIO | {"mcr.interest.assets.stressed_duration_up": 0.1},
        {"market.interest.factor": 26, "mcr.interest.factor": 100 - 64, "mcr.market": 36},
    ),
    Case(
        "the scenario is the assets' change less the liabilities'",
        PORTFOLIO
        | interest(
            assets__change_up=-90,
            liabilities__change_up=-50,
            assets__change_down=95,
            liabilities__change_down=105,
        ),
        {"market.interest.scenario": 40, "scr.market": 40, "market.all_factor": 26},
    ),
    Case(
        "only the totals are given", interest(nav_change_up=-30, nav_change_down=-45), interest(scenario=45)
    ),
    Case(
        "one side outranks the total, each way on its own",
        interest(assets__change_up=-20, nav_change_up=-99, nav_change_down=-15),
        interest(scenario=20),
    ),
    Case("gains both ways are no charge", interest(nav_change_up=5, nav_change_down=7), interest(scenario=0)),
    Case(
        "the factor stands in for a blank scenario",
        PORTFOLIO,
        {"market.interest.scenario": 0, "scr.market": 26, "market.all_scenario": 0},
    ),
    Case("but not for a scenario of zero", PORTFOLIO | interest(nav_change_up=0), {"scr.market": 0}),
)
def test_interest_rate_risk(case):
    assert_case("qis2", case)


@pytest.mark.parametrize(
    ("duration", "up", "down"),
    [
        (0, 0.75, -0.4),
        (3, 0.75, -0.4),
        (3.01, 0.5, -0.35),
        (6, 0.5, -0.35),
        (6.01, 0.4, -0.3),
        (12, 0.4, -0.3),
        (12.01, 0.35, -0.25),
        (18, 0.35, -0.25),
        (18.01, 0.3, -0.2),
    ],
)
def test_a_limit_belongs_to_the_shorter_duration_bucket(duration, up, down):
    completed = small("qis2", interest(assets__modified_duration=duration))
    shocks = [
        completed[f"{owner}.interest.assets.shock_{way}"]
        for owner in ("market", "mcr")
        for way in ("up", "down")
    ]
    assert shocks == [up, down, up / 2, down / 2]


POSITIONS = under(
    "market.currency.positions", r1__assets=100, r1__provisions=40, r2__assets=10, r2__provisions=30
)


@for_each(
    Case(
        "equities fall by 40%",
        under("market.equity", exposure=500),
        {"market.equity.factor": 200, "mcr.market": 100},
    ),
    Case(
        "a hedge lowers the SCR but not the MCR",
        under("market.equity", exposure=500, after_event=380),
        {"market.equity.factor": 120, "mcr.market": 100},
    ),
    Case(
        "nothing is left", under("market.equity", exposure=500, after_event=0), {"market.equity.factor": 500}
    ),
    Case(
        "a gain is no charge",
        under("market.equity", exposure=500, after_event=510),
        {"market.equity.factor": 0},
    ),
    Case("property", {"market.property.exposure": 300}, {"market.property.factor": 60, "mcr.market": 30}),
    Case(
        "long and short positions add up",
        POSITIONS,
        {"market.currency.factor": (60 + 20) / 4, "mcr.market": 10},
    ),
    Case(
        "a stated sum outranks the table",
        POSITIONS | {"market.currency.exposure": 0},
        {"market.currency.factor": 0},
    ),
    Case(
        "scenarios count losses only, and stay out of the placeholder",
        under("market", equity__nav_change=-70, property__nav_change=-30, currency__nav_change=5),
        under("market", equity__scenario=70, property__scenario=30, currency__scenario=0, all_scenario=100)
        | {"scr.market": 0},
    ),
    Case(
        "charges of 10, 40, 20 and 5 are aggregated",
        under(
            "market",
            interest__nav_change_up=-10,
            equity__exposure=100,
            property__exposure=100,
            currency__exposure=20,
        ),
        {"scr.market": sqrt(100 + 1600 + 400 + 25 + 2 * (0.75 * 10 * 60 + 40 * 20 + 0.25 * 5 * 70))},
    ),
)
def test_equity_property_and_currency_risk(case):
    assert_case("qis2", case)
