"""Equity, property, concentration and currency risk, and the template S.26.01."""

import math
import random
from itertools import permutations

import pandas as pd
import pytest
from solvency2 import market

import qis_workbook as qis
from tests.studies.solvency2.investments.laws import (
    NEW,
    NOW,
    QUALIFIED,
    both_laws,
    close,
    oracle,
    results,
    under,
)

ADJUSTMENT = "market.equity.symmetric_adjustment"
EQUITIES = {
    "type1": "type1",
    "type2": "type2",
    "project": "infrastructure",
    "corporate": "infrastructure_corporate",
}


@both_laws
@pytest.mark.parametrize("adjustment", [-0.0862, 0.0286])
def test_equity_shocks_agree_with_the_oracle_and_aggregate_as_two_groups(study, adjustment):
    chance, inputs, losses = random.Random(5), {ADJUSTMENT: adjustment}, dict.fromkeys(EQUITIES, 0)
    for name, category in EQUITIES.items():
        for kind in ("ordinary", "strategic", "long_term"):
            value = inputs[f"market.equity.{name}.{kind}.exposure"] = chance.uniform(0, 1000)
            shock = market.equity_shock(
                category if kind == "ordinary" else kind, adjustment, context=oracle(study)
            )
            losses[name] += value * shock.value
    first, rest = losses.pop("type1"), sum(losses.values())
    assert results(study, inputs)["S.26.01.R0200.C0080"] == close(
        math.sqrt(first**2 + 1.5 * first * rest + rest**2)
    )


@pytest.mark.parametrize(("study", "charge"), [(NOW, 290 + 22), (NEW, 270 + 22)])
def test_the_symmetric_adjustment_is_held_within_the_limits_of_each_law(study, charge):
    inputs = {ADJUSTMENT: -0.12, "S.26.01.R0221.C0020": 1000, "S.26.01.R0240.C0020": 100}
    assert results(study, inputs)["market.equity.charge"] == close(charge)


def test_hedges_linked_liabilities_and_cuts_in_bonuses_each_lower_a_charge():
    own = under(
        "market.own.property",
        assets_after=800,
        liabilities=900,
        liabilities_after=870,
        net_liabilities_after=790,
    )
    found = results(NOW, {"market.property.exposure": 1000}, own)
    assert found["market.own.property.formula"] == 750
    assert [found[f"S.26.01.R0300.C00{n}0"] for n in range(2, 9)] == [1000, 900, 800, 790, 90, 870, 170]


def test_a_pinned_cell_of_the_template_moves_what_follows():
    frame = pd.DataFrame([{"S.26.01.R0210.C0080": 300, "S.26.01.R0410.C0080": 400}])
    assert qis.study(NOW).evaluate(frame)["market.total.charge"][0] == close(
        math.sqrt(300**2 + 1.5 * 300 * 400 + 400**2)
    )


def named(number, kind, step, exposure):
    return under(
        f"market.concentration.r{number}", name=f"N{number}", kind=kind, step=step, exposure=exposure
    )


@both_laws
@pytest.mark.slow
def test_concentration_agrees_with_the_oracle(study):
    context, chance = oracle(study), random.Random(6)
    # Each kind, with the oracle's categories for its threshold and its factor.
    kinds = [
        *[("ordinary", "standard", "standard", step) for step in range(7)],
        *[("government", "standard", "sovereign", step) for step in range(7)],
        *[("covered", "covered_bond" if step < 2 else "standard", "standard", step) for step in range(3)],
        ("captive", "captive_external_credit_institution", "standard", 2),
        # From 2027 such a region is an ordinary name of step 1, which has the same factor.
        ("regional", "standard", "regional_local", 5)
        if study == NOW
        else ("regional", "standard", "standard", 1),
        ("property", "property", "property", None),
    ]
    inputs, losses = {"market.concentration.assets": 1e4, "market.concentration.further": 55}, [55]
    for number, (kind, by_threshold, by_factor, step) in enumerate(kinds, 1):
        exposure = chance.uniform(1600, 2500)
        inputs |= named(number, kind, step, exposure)
        rated = {} if step is None else {"credit_quality_step": str(step)}
        threshold = market.concentration_threshold(by_threshold, **QUALIFIED, **rated, context=context)
        factor = market.concentration_factor(
            by_factor, **QUALIFIED, **({} if by_factor == "regional_local" else rated), context=context
        )
        losses.append(
            factor.value * market.concentration_excess(exposure, 1e4, threshold.value, context=context).value
        )
    assert results(study, inputs)["S.26.01.R0500.C0080"] == close(math.hypot(*losses))


@pytest.mark.parametrize(
    ("step", "exposure", "loss"), [(3.82, 115, 73), (2.01, 115, 27), (2, 130, 21), (2, 30, 0)]
)
def test_a_mean_step_is_rounded_up_and_the_threshold_itself_bears_nothing(step, exposure, loss):
    found = results(NOW, {"market.concentration.assets": 1000}, named(1, None, step, exposure))
    assert found["market.concentration.charge"] == pytest.approx(loss, rel=1e-12, abs=0)


def test_each_currency_takes_its_own_worse_direction():
    found = results(
        NOW,
        under("market.currency.r1", currency="USD", assets=1000, liabilities=200),
        under("market.currency.r2", currency="GBP", assets=100, liabilities=500),
    )
    assert [found[f"S.26.01.R0620.C00{n}0"] for n in range(2, 9)] == close(
        [1000, 200, 750, 150, 200, 150, 200]
    )
    assert [found[f"S.26.01.R0610.C00{n}0"] for n in range(2, 9)] == close(
        [100, 500, 125, 625, 100, 625, 100]
    )
    assert found["S.26.01.R0600.C0080"] == close(300)


def test_the_net_loss_picks_a_currencys_direction():
    losses = {"own_loss_up": 60, "own_loss_down": 100, "own_net_loss_up": 50, "own_net_loss_down": 20}
    found = results(NOW, under("market.currency.r1", currency="USD", assets=400, **losses))
    assert (found["market.currency.charge"], found["market.currency.net_charge"]) == (60, 50)


def test_pegged_currencies_agree_with_the_oracle():
    pairs = list(permutations(("EUR", "DKK", "BGN", "XOF", "XAF", "KMF"), 2))
    rows = [
        {"general.currency": home} | under("market.currency.r1", currency=other, assets=1)
        for home, other in [*pairs, ("USD", "DKK")]
    ]
    expected = [
        market.currency_peg_factor(other, **QUALIFIED, context=oracle(NOW, home)).value
        for home, other in pairs
    ]
    assert list(qis.study(NOW).evaluate(pd.DataFrame(rows))["market.currency.charge"]) == close(
        [*expected, 0.25]
    )
