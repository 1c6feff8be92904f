from math import exp, log, sqrt
from statistics import NormalDist

import pytest

from tests.studies.qis2.inputs import under, years
from tests.support.cases import Case, assert_case, for_each

MILLIONS = {"general.unit": 1_000_000}


def tail_loss(deviation, level=0.99, steps=4000):
    """The mean excess over 1 in the tail of a lognormal variable: by Simpson's rule, not the closed form."""
    normal, s = NormalDist(), sqrt(log(1 + deviation**2))
    start, width = normal.inv_cdf(level), 10 / steps
    heights = [exp(s * z - s * s / 2) * normal.pdf(z) for z in (start + n * width for n in range(steps + 1))]
    area = (heights[0] + 4 * sum(heights[1::2]) + 2 * sum(heights[2:-1:2]) + heights[-1]) * width / 3
    return area / (1 - level) - 1


def fire(**values):
    return under("nonlife.fire", **values)


def history(ratios, premiums):
    return years("nonlife.fire.combined_ratio", *ratios) | years("nonlife.fire.earned_net", *premiums)


# Both factors of the line are 10%, and at EUR 100 million the size factor is 1.
PREMIUMS = MILLIONS | fire(premium_next__gross=100, premium_next__net=80)
CLAIMS = MILLIONS | fire(
    claims__best__gross=110, claims__best__net=45, claims__p75__gross=120, claims__p75__net=50
)
# The gross loss is 200 × 3000 / 5000 = 120.
STORM = fire(written__gross=200) | under("country.cat.fire", loss=3000, premium=5000)
RHO = tail_loss(0.1)


@pytest.mark.parametrize(
    ("gross", "general", "factor"),
    [
        (None, {}, sqrt(5)),
        (19, {}, sqrt(5)),
        (20, {}, sqrt(5)),
        (25, {}, 2),
        (100, {}, 1),
        (101, {}, 1),
        (200_000, under("general", unit=1000, currency="DKK", eur_rate=0.125), 2),
    ],
)
def test_the_size_factor_takes_the_gross_volume_in_millions_of_euros(gross, general, factor):
    inputs = MILLIONS | general | fire(premium_next__gross=gross, premium_next__net=1)
    assert_case("qis2", Case("size", inputs, {"nonlife.premium.fire.size_factor": factor}))


@for_each(
    Case(
        "one line",
        PREMIUMS,
        {"nonlife.premium_risk": 80 * RHO, "scr.nonlife": 80 * RHO, "mcr.nonlife": 80 * tail_loss(0.1, 0.9)},
    ),
    Case(
        "amounts of 8 and 9 correlate by a half",
        PREMIUMS | under("nonlife.motor_other", premium_next__gross=150, premium_next__net=120),
        {"nonlife.premium_risk": 200 * tail_loss(sqrt(64 + 81 + 72) / 200)},
    ),
    Case("all is ceded", PREMIUMS | fire(premium_next__net=0), {"scr.nonlife": 0}),
    Case(
        "reserve risk takes the 75th percentile",
        CLAIMS | fire(paid_next_year=0.4),
        {"nonlife.reserve_risk": 50 * RHO, "nonlife.reserve_risk_net": 50 * RHO - 0.4 * 5},
    ),
    Case(
        "or the best estimate, on each side alone",
        CLAIMS | fire(claims__p75__net=None),
        under("nonlife.reserve.fire", gross=120, net=45),
    ),
    Case(
        "a percentile of zero is not a blank", CLAIMS | fire(claims__p75__net=0), {"nonlife.reserve_risk": 0}
    ),
    Case(
        "premium and reserve risk correlate by a half, and catastrophes with neither",
        PREMIUMS | CLAIMS | STORM,
        {
            "scr.nonlife": sqrt(RHO**2 * (80**2 + 50**2 + 80 * 50) + 120**2),
            "mcr.nonlife": sqrt(tail_loss(0.1, 0.9) ** 2 * 12_900 + 60**2),
        },
    ),
)
def test_premium_and_reserve_risk(case):
    assert_case("qis2", case)


@for_each(
    Case(
        "ten years earn no credibility",
        PREMIUMS | history([0.8, 1.2] * 5, [80] * 10),
        {"nonlife.premium_risk_own": 80 * RHO},
    ),
    Case(
        "eleven years earn a fifth: the own variance is 10 × 80 × 0.2² / (10 × 80)",
        PREMIUMS | history([0.8, 1.2] * 5 + [1], [80] * 11),
        {
            "nonlife.own.fire.deviation": sqrt(0.2 * 0.04 + 0.8 * 0.01),
            "nonlife.alternative": 80 * tail_loss(sqrt(0.016)),
            "mcr.nonlife.alternative": 80 * tail_loss(sqrt(0.016), 0.9),
            "scr.nonlife": 80 * RHO,
        },
    ),
    Case(
        "fifteen years earn it all: 14 × 20 × 0.1² / (14 × 80)",
        PREMIUMS | history([0.9, 1.1] * 7 + [1], [20] * 15),
        under("nonlife.own.fire", credibility=1, deviation=0.05),
    ),
    Case(
        "a year without its premium does not count",
        PREMIUMS | history([0.8, 1.2] * 5 + [1], [80] * 10),
        {"nonlife.fire.years": 10, "nonlife.own.fire.credibility": 0},
    ),
)
def test_undertaking_specific_premium_risk(case):
    assert_case("qis2", case)


@pytest.mark.parametrize(
    ("cover", "charge"),
    [
        ({}, 120),
        ({"retention": 0.5}, 60),
        ({"retention": 0}, 0),
        ({"xl_lower": 10, "xl_upper": 100}, 10 + 20),
        ({"xl_lower": 10, "xl_upper": 120}, 10),
        ({"xl_lower": 0, "xl_upper": 500}, 0),
        ({"xl_lower": 150, "xl_upper": 500}, 120),
        ({"retention": 0.5, "xl_lower": 10, "xl_upper": 55}, 10 + 5),
        ({"xl_upper": 100}, 120),
    ],
    ids=str,
)
def test_catastrophe_risk_is_net_of_the_quota_share_and_then_the_layer(cover, charge):
    assert_case("qis2", Case("storm", STORM | fire(**cover), {"nonlife.cat_risk": charge}))


@pytest.mark.parametrize(
    ("inputs", "result"),
    [
        pytest.param(history([0.9, 1, 0.7], [20, 10, 10]), 80 * (1 - 35 / 40), id="weighted by premiums"),
        pytest.param(history([1.1] * 5 + [0.1], [10] * 6), -8, id="year 6 is left out"),
        pytest.param(history([0.5, 0.5], [10, 10]), 0, id="two years are too few"),
        pytest.param(history([0.5] * 3, [0] * 3), 0, id="no premiums to weigh by"),
        pytest.param(CLAIMS | fire(paid_next_year=0.4), 0.4 * 5, id="release of risk margin"),
        pytest.param(CLAIMS | fire(paid_next_year=0.4, claims__p75__net=40), -2, id="negative margin"),
        pytest.param(CLAIMS | fire(paid_next_year=0.4, claims__best__net=None), 0, id="no best estimate"),
    ],
)
def test_expected_result_of_next_year(inputs, result):
    assert_case("qis2", Case("expected", PREMIUMS | inputs, {"scr.expected_nonlife_result": result}))
