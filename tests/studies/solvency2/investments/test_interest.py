import math
import random

import pytest
from solvency2 import market, rates

from tests.studies.solvency2.investments.laws import (
    NEW,
    NOW,
    QUALIFIED,
    both_laws,
    close,
    curve,
    oracle,
    results,
    under,
)

FLOWS = "market.interest.flows"
UP, DOWN = "market.interest_up", "market.interest_down"


def random_curve(seed):
    chance = random.Random(seed)
    return [chance.uniform(-0.015, 0.06) for _ in range(100)]


def revalued(row, assets, liabilities, net=(None, None)):
    names = ("", "_up", "_down")
    return under(
        f"market.interest.{row}",
        **{f"assets{name}": value for name, value in zip(names, assets, strict=True)},
        **{f"liabilities{name}": value for name, value in zip(names, liabilities, strict=True)},
        net_liabilities_up=net[0],
        net_liabilities_down=net[1],
    )


def test_shocks_of_2026_agree_with_the_oracle_at_short_and_long_maturities():
    spots = random_curve(1)
    found = results(NOW, curve(spots))
    for years, rate in list(enumerate(spots, 1))[::3]:
        for way in ("up", "down"):
            expected = market.interest_stress(rate, years, way, context=oracle(NOW))
            assert found[f"{FLOWS}.y{years}.rate_{way}"] == close(expected)


def test_a_rise_is_at_least_one_point_and_a_negative_rate_does_not_fall_until_2027():
    keys = [f"{FLOWS}.y1.rate_{way}" for way in ("up", "down")]
    now, new = (results(study, curve([-0.005])) for study in (NOW, NEW))
    assert [now[key] for key in keys] == close([0.005, -0.005])
    # -0.5% x 1.61 + 2.14 points; -0.5% x 0.42 - 1.16 points is under the floor.
    assert [new[key] for key in keys] == close([0.01335, -0.0125])


def test_shocks_of_2027_agree_with_the_oracle_up_to_the_first_smoothing_point():
    spots, context = random_curve(2), oracle(NEW)
    found = results(NEW, curve(spots), {"market.interest.extrapolation.point": 50})
    for years, rate in list(enumerate(spots[:50], 1))[::7]:
        down = market.interest_down_stress_2027(rate, years, 50, **QUALIFIED, context=context)
        # The oracle gives the two parts of the rise, but refuses to combine them.
        share = market.interest_relative_factor_2027(years, "up", context=context).value
        shift = market.interest_additive_shift_2027(years, "up", context=context).value
        assert found[f"{FLOWS}.y{years}.rate_down"] == close(down)
        assert found[f"{FLOWS}.y{years}.rate_up"] == close(rate * (1 + share) + shift)


@pytest.mark.parametrize(("currency", "point", "forward"), [("EUR", 20, None), ("SEK", 10, 0.021)])
def test_shocked_curves_of_2027_are_extrapolated_as_the_oracle_does(currency, point, forward):
    context = oracle(NEW, currency)
    settings = under("market.interest.extrapolation", ufr=0.033, point=None if currency == "EUR" else point)
    forwards = {f"market.interest.ends.{way}.forward": forward for way in ("up", "down")}
    found = results(
        NEW, curve(0.02 + n / 1e4 for n in range(100)), settings, forwards, {"general.currency": currency}
    )
    for way in ("up", "down"):
        last, before = (found[f"{FLOWS}.y{years}.rate_{way}"] for years in (point, point - 1))
        liquid = forward or math.log((1 + last) ** point / (1 + before) ** (point - 1))
        ufr = market.interest_ufr_stress_2027(0.033, way, context=context).value
        for beyond in (1, 30, 100 - point):
            mean = rates.rfr_extrapolated_forward_2027(
                ufr, liquid, beyond, phase_in=False, **QUALIFIED, context=context
            )
            spot = rates.rfr_extrapolated_spot_2027(
                point, last, beyond, mean.value, **QUALIFIED, context=context
            )
            assert found[f"{FLOWS}.y{point + beyond}.rate_{way}"] == close(spot)


def test_a_blank_ufr_is_read_off_the_end_of_the_curve():
    spots = [(1.02**20 * 1.033 ** (n - 20)) ** (1 / n) - 1 if n > 20 else 0.02 for n in range(1, 101)]
    assert results(NEW, curve(spots))["market.interest.extrapolation.ufr.used"] == close(0.033)


def test_cash_flows_are_discounted_with_each_curve():
    flows = {f"{FLOWS}.y0.assets": 50, f"{FLOWS}.y5.assets": 1000, f"{FLOWS}.y2.liabilities": 600}
    found = results(NOW, curve([0.02] * 5), flows)
    before = 1000 / 1.02**5 - 600 / 1.02**2
    assert found["S.26.01.R0120.C0020"] == close(50 + 1000 / 1.02**5)
    assert found["S.26.01.R0120.C0080"] == close(before - (1000 / 1.031**5 - 600 / 1.034**2))
    assert found["S.26.01.R0110.C0040"] == close(50 + 1000 / 1.0108**5)
    assert found["S.26.01.R0110.C0080"] == 0
    assert found["S.26.01.R0100.C0080"] == found["S.26.01.R0120.C0080"]


def test_flows_through_the_year_count_half_at_each_end():
    flows = {f"{FLOWS}.y{n}.liabilities": 100 * n for n in (1, 2)}
    found = results(
        NOW, curve([0.01, 0.02]), flows, {"market.interest.timing.liabilities": "through the year"}
    )
    assert found[f"{UP}.liabilities"] == close(50 + 150 / 1.01 + 100 / 1.02**2)


def test_own_values_replace_one_side_and_leave_the_other():
    flows = {f"{FLOWS}.y1.assets": 102, f"{FLOWS}.y1.liabilities": 51}
    found = results(NOW, curve([0.02]), flows, revalued("own", [None] * 3, (80, 70, 95)))
    assert found["market.interest.formula.liabilities"] == close(50)
    assert found[f"{DOWN}.charge"] == close(15 - (102 / 1.005 - 100))


def test_the_net_charge_picks_the_direction_and_so_the_matrix():
    """The example of EIOPA's Q&A 1053: gross 2,000 up and 1,000 down, net 500 and 600."""
    values = revalued("own", (9000, 7000, 9000), (5000, 5000, 6000), net=(3500, 5600))
    found = results(NOW, values, {"market.property.exposure": 4000})
    assert (found["market.interest.charge"], found["market.interest.net_charge"]) == (1000, 600)
    assert found["market.total.charge"] == close(math.sqrt(3) * 1000)
    assert found["market.total.net_charge"] == close(1400)


def test_where_bonuses_absorb_both_losses_the_larger_gross_one_binds():
    values = revalued("own", (0.3, 0.1, 0.6), (0.7, 0.6, 1.3), net=(0.5, 1.0))
    assert results(NOW, values)["market.interest.charge"] == close(0.3)


def test_a_gain_in_one_currency_offsets_no_loss_in_another():
    found = results(NOW, revalued("own", (100, 90, 108), (0, 0, 0)), revalued("r1", (0, 0, 0), (50, 46, 53)))
    assert (found[f"{UP}.charge"], found[f"{DOWN}.charge"]) == close((10, 3))


@both_laws
@pytest.mark.parametrize("seed", range(4))
def test_the_module_agrees_with_the_oracle(study, seed):
    chance, inputs, gross, net = random.Random(seed), {}, {}, {}
    for row in ("own", "r1", "r2"):
        losses = [chance.uniform(-200, 400) for _ in "ud"]
        cut = [loss - chance.uniform(0, 150) for loss in losses]
        inputs |= revalued(row, [5000] * 3, [4000, *(4000 + x for x in losses)], [4000 + x for x in cut])
        gross[row], net[row] = ({"up": max(0, up), "down": max(0, down)} for up, down in (losses, cut))
    inputs |= {
        "market.equity.type1.ordinary.exposure": chance.uniform(0, 900),
        "market.property.exposure": chance.uniform(0, 900),
        "market.spread.unrated_other.value": chance.uniform(0, 300),
        "market.concentration.further": chance.uniform(0, 300),
        "market.currency.r1.assets": chance.uniform(0, 900),
    }
    found = results(study, inputs)
    others = {
        name: found[f"market.{name}.charge"]
        for name in ("equity", "property", "spread", "concentration", "currency")
    }
    expected = market.market_risk_from_interest_scenarios(
        others, gross, net, valuation_reference="test", context=oracle(study)
    )
    assert found["S.26.01.R0800.C0080"] == close(expected)
    assert found["S.26.01.R0700.C0080"] == close(
        expected.value - sum(others.values()) - found["market.interest.charge"]
    )


def test_a_captive_may_work_from_durations():
    inputs = {"market.interest.captive.assets.to5.value": 1000} | under(
        "market.interest.captive.lines.r1", value=600, duration=2.5
    )
    found = results(NOW, curve([0.01, 0.02, 0.03, 0.04]), inputs)
    up = 1000 * 4 * 0.04 * 0.59 - 600 * 2.5 * 0.025 * 0.67
    assert found["S.26.07.R0040.C0100"] == close(up)
    assert found["S.26.07.R0040.C0110"] == close(600 * 2.5 * 0.025 * 0.605 - 1000 * 4 * 0.04 * 0.5)
    assert found["market.interest.charge"] == close(up)


def test_a_negative_rate_does_not_fall_for_a_captive_either():
    found = results(NOW, curve([-0.01] * 20), {"market.interest.captive.assets.to1.value": 1000})
    assert found["market.interest_down.charge"] == 0
