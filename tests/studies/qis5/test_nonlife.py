from math import hypot, log, pi, sqrt

import numpy as np
import pytest

from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each, near
from tests.support.returns import small

RHO_OF_TEN_PERCENT = 0.286554
FIRE = {"nonlife.fire.written_last": 1000}
TWO_REGIONS = under("nonlife.region.fire", western_europe=600, oceania=400)


@for_each(
    Case("one line", FIRE, {"scr.nonlife": 1000 * RHO_OF_TEN_PERCENT}),
    Case(
        "premium volume",
        under("nonlife.fire", written_last=90, written_next=80, earned_next=100, later_premiums=15),
        {"nonlife.fire.premium_volume": 115},
    ),
    Case(
        "premium with reserve risk, whose volume comes from the provisions",
        FIRE | {"provisions.nonlife.direct.fire.claims": 700, "provisions.ceded.direct.fire.claims": 200},
        {"nonlife.premium_reserve.deviation": sqrt(100**2 + 55**2 + 100 * 55) / 1500},
    ),
    Case(
        "two lines, with casualty and marine as mended",
        {"nonlife.np_casualty.written_next": 100, "nonlife.np_marine.written_next": 200},
        {"nonlife.premium_reserve.deviation": sqrt(17**2 + 32**2 + 0.5 * 17 * 32) / 300},
    ),
    Case(
        "two regions",
        FIRE | TWO_REGIONS,
        {"nonlife.fire.index": 0.52, "scr.nonlife": 1000 * (0.75 + 0.13) * RHO_OF_TEN_PERCENT},
    ),
    Case(
        "an own parameter forgoes them",
        FIRE | TWO_REGIONS | under("nonlife.fire", own_premium_deviation=0.05, own_premium_years=7),
        under("nonlife.fire", index=1, deviation=0.67 * 0.05 + 0.33 * 0.1),
    ),
    Case(
        "credibility by years",
        under("nonlife.liability", own_reserve_deviation=0.05, own_reserve_years=10)
        | under("nonlife.liability", own_premium_deviation=0.05, own_premium_years=30)
        | under("nonlife.fire", own_premium_deviation=0.05, own_premium_years=4)
        | under("nonlife.fire", own_reserve_deviation=0.05, own_reserve_years=5),
        under("nonlife.liability", own_reserve_weight=0.74, own_premium_weight=1)
        | under("nonlife.fire", own_premium_weight=0, own_reserve_weight=0.34),
    ),
    Case(
        "lapse",
        under("nonlife.lapse", up__nav_change=-8, down__nav_change=9, mass__nav_change=-5),
        {"scr.nonlife": 8},
    ),
    Case(
        "catastrophe by both methods",
        under("nonlife.cat.scenario", windstorm__loss=30, motor__loss=40)
        | under("nonlife.cat.event", storm__premium=30, fire__premium=40, np_property__premium=10)
        | under("nonlife.cat.event", marine__premium=5, np_marine__premium=2, hail__premium=100),
        {"nonlife.cat.method1": 50, "scr.nonlife": hypot(50, 1.75 * 50 + 25, 5 + 5, 30)},
    ),
    Case(
        "the three risks",
        FIRE | {"nonlife.lapse.mass.nav_change": -50, "nonlife.cat.scenario.hail.loss": 100},
        {"scr.nonlife": sqrt(286.554**2 + 50**2 + 100**2 + 0.5 * 286.554 * 100)},
    ),
)
def test_nonlife_risk(case):
    assert_case("qis5", case, rel=1e-6)


@pytest.mark.parametrize(
    ("mean", "deviation", "retention", "limit"), [(10, 30, 50, 200), (10, 30, 50, None), (100, 40, 60, 30)]
)
def test_net_gross_ratio_against_numerical_integration(mean, deviation, retention, limit):
    sigma = sqrt(log(1 + (deviation / mean) ** 2))
    z, step = np.linspace(-12, 12, 400_001, retstep=True)
    weights = np.exp(-(z**2) / 2) / sqrt(2 * pi) * step
    claims = mean * np.exp(sigma * z - sigma**2 / 2)
    kept = claims - np.clip(claims - retention, 0, limit)
    net_mean = kept @ weights
    net_deviation = sqrt((kept - net_mean) ** 2 @ weights)
    ratio = sqrt((1 + (net_deviation / net_mean) ** 2) / (1 + (deviation / mean) ** 2))

    layer = under("net_gross.fire", mean=mean, deviation=deviation, retention=retention, limit=limit)
    expected = under("net_gross.fire", net_mean=net_mean, net_deviation=net_deviation, ratio=ratio)
    expected |= under("nonlife.fire", premium_deviation=0.1 * ratio, reserve_deviation=0.11)
    completed = small("qis5", layer)
    assert {key: completed[key] for key in expected} == near(expected, rel=1e-6)
