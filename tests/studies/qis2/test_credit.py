import pytest

from tests.studies.qis2.inputs import under
from tests.support.cases import Case, assert_case, for_each

PER_CENT = {
    "aaa": 0.008,
    "aa": 0.056,
    "a": 0.66,
    "bbb": 1.312,
    "bb": 2.032,
    "b": 4.446,
    "ccc": 6.95,
    "unrated": 1.6,
}


@pytest.mark.parametrize(("rating", "weight"), PER_CENT.items())
def test_each_bucket_has_its_weight_and_the_mcr_half_of_it(rating, weight):
    inputs = under(f"credit.{rating}", exposure=100, duration=2)
    assert_case("qis2", Case(rating, inputs, {"scr.credit": 2 * weight, "mcr.credit": weight}))


@pytest.mark.parametrize(("duration", "counted"), [(None, 1), (0, 1), (1, 1), (2.5, 2.5), (5, 5), (30, 5)])
def test_the_duration_counts_between_one_and_five_years(duration, counted):
    inputs = under("credit.unrated", exposure=1000, duration=duration)
    assert_case("qis2", Case("unrated", inputs, {"scr.credit": 16 * counted}))


@for_each(
    Case(
        "buckets add up, with their mitigants",
        under(
            "credit",
            a__exposure=900,
            a__mitigant=100,
            a__duration=2,
            unrated__mitigant=500,
            unrated__duration=3,
        ),
        {"scr.credit": 6.6 * 2 + 8 * 3},
    ),
    Case(
        "the alternative takes the whole duration and no mitigant",
        under("credit.bbb", exposure=1000, mitigant=500, duration=8, spread=0.01),
        {"credit.alternative": 80, "scr.compared.credit.alternative": 80},
    ),
    Case(
        "a duration alone is no charge",
        {"credit.ccc.duration": 4},
        {"scr.credit": 0, "credit.alternative": 0},
    ),
)
def test_credit_risk(case):
    assert_case("qis2", case)
