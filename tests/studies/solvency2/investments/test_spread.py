import random

import pytest
from solvency2 import market

from qis_workbook.pipeline.catalogue import named_definition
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

SPREAD = "market.spread"


def oracle_stress(study, table, step, duration):
    """That of a position in one of the study's tables. The oracle lacks 2027's for covered bonds."""
    rated = {} if step == "unrated" else {"credit_quality_step": step.removeprefix("step")}
    suffix, context = "rated" if rated else "unrated", oracle(NOW if table == "covered" else study)
    if table == "bonds":
        category = "rated" if rated else "unrated_unsecured"
        return market.bond_spread_stress(
            duration, category=category, classification_reference="test", **rated, context=context
        )
    specific = {
        "covered": "covered_bond",
        "governments": "sovereign_rated",
        "project_debt": "infrastructure_rated",
        "corporate_debt": "infrastructure_corporate_rated",
    }
    positions = {
        "senior_sts": f"sts_senior_{suffix}",
        "junior_sts": f"sts_non_senior_{suffix}",
        "resecuritised": "resecuritisation_rated",
        "senior_other": "other_rated" if study == NOW else "other_senior_rated",
        "junior_other": "other_rated" if study == NOW else "other_non_senior_rated",
    }
    stress = (
        market.specific_exposure_spread_stress if table in specific else market.securitisation_spread_stress
    )
    return stress(duration, category=(specific | positions)[table], **QUALIFIED, **rated, context=context)


@both_laws
@pytest.mark.slow
def test_every_row_of_every_table_agrees_with_the_oracle(study):
    chance, inputs, expected = random.Random(3), {}, 0
    rows = [
        cell
        for cell in named_definition(study).inputs
        if cell.key.startswith(SPREAD) and cell.column.label == "Modified duration, weighted by value"
    ]
    for cell in rows:
        low, high = cell.type.minimum, min(cell.type.maximum, cell.type.minimum * 5 + 6)
        duration, value = chance.choice([high, chance.uniform(low, high)]), chance.uniform(1, 1000)
        inputs |= under(cell.key.removesuffix(".duration"), value=value, duration=duration)
        expected += value * oracle_stress(study, *cell.key.split(".")[2:4], duration).value
    assert len(rows) == 189
    assert results(study, inputs)["S.26.01.R0400.C0080"] == close(expected)


def test_the_government_table_kept_the_figures_that_the_corporate_one_lost():
    found = results(
        NOW,
        under(f"{SPREAD}.governments.step2.to15", value=1000, duration=12),
        under(f"{SPREAD}.bonds.step1.to15", value=1000, duration=12),
        {f"{SPREAD}.governments.exempt.value": 5000},
    )
    assert (found[f"{SPREAD}.governments.total.loss"], found[f"{SPREAD}.bonds.total.loss"]) == close((94, 95))
    assert (found["S.26.01.R0412.C0020"], found["S.26.01.R0412.C0040"]) == close((7000, 7000 - 189))


def test_a_row_of_capped_durations_gives_the_sum_of_its_positions():
    # At 19.7% a year: 0.5 years count as 1, and 8 years as the 5.08 at which the stress is 100%.
    mean = (100 * 1 + 300 * 3 + 600 / 0.197) / 1000
    found = results(NOW, under(f"{SPREAD}.senior_other.step3", value=1000, duration=mean))
    assert found["S.26.01.R0481.C0080"] == close(19.7 + 300 * 0.591 + 600)


def test_rated_positions_that_are_not_sts_have_their_own_rows_from_2027():
    inputs = under(f"{SPREAD}.senior_other.step0", value=1000, duration=2) | {
        f"{SPREAD}.unrated_other.value": 7
    }
    now, new = results(NOW, inputs), results(NEW, inputs)
    assert (now["S.26.01.R0481.C0080"], now["S.26.01.R0450.C0080"]) == close((257, 257))
    assert [new[f"S.26.01.{row}.C0080"] for row in ("R0463", "R0481", "R0450")] == close([54, 7, 61])


def test_unrated_insurers_and_secured_loans_agree_with_the_oracle():
    chance, context = random.Random(4), oracle(NOW)
    for ratios in ((None, 0.5, 0.8, 1.1, 1.5), (1.8, 2.5, 0.95, 1.22, 1.96)):
        inputs, expected = {}, 0
        for number, (ratio, cover) in enumerate(zip(ratios, (0, 0.5, 0.97, 1, 1.4), strict=True), 1):
            duration = chance.uniform(0.2, 30)
            inputs |= under(f"{SPREAD}.insurers.r{number}", value=100, duration=duration, solvency=ratio)
            inputs |= under(
                f"{SPREAD}.secured.r{number}", value=200, duration=duration, collateral=200 * cover
            )
            plain = oracle_stress(NOW, "bonds", "unrated", duration).value
            expected += (
                100
                * market.insurer_solvency_spread_stress(
                    duration, ratio or 1, **QUALIFIED, context=context
                ).value
            )
            expected += (
                200
                * market.secured_bond_spread_stress(
                    plain, 200, 200 * cover, **QUALIFIED, context=context
                ).value
            )
        assert results(NOW, inputs)[f"{SPREAD}.charge"] == close(expected)


def test_the_simplification_caps_only_unrated_bonds_and_adds_the_rise_in_linked_provisions():
    found = results(
        NOW,
        under(f"{SPREAD}.simplified.step2", value=1000, duration=0.5),
        under(f"{SPREAD}.simplified.step6", value=10, duration=20),
        {"S.26.07.R0010.C0080": 100, "S.26.07.R0020.C0080": 40, "S.26.07.R0030.C0090": 6},
    )
    assert found["S.26.01.R0410.C0080"] == close(14 + 15 + 100 + 6)


def test_credit_derivatives_take_the_direction_of_the_larger_net_loss():
    held = under(f"{SPREAD}.derivatives.step2", spread=0.02, value=10, widening=-50, narrowing=-10)
    found = results(NOW, held)
    assert [found[f"{SPREAD}.derivatives.step2.spread_{way}"] for way in ("widening", "narrowing")] == close(
        [0.046, 0.005]
    )
    assert found["S.26.01.R0420.C0080"] == 60
    cut = under(
        "market.own.spread.widening", liabilities=500, liabilities_after=500, net_liabilities_after=450
    )
    found = results(NOW, held, cut)
    assert (found["S.26.01.R0420.C0080"], found["S.26.01.R0420.C0060"]) == (20, 20)


def test_what_was_stressed_one_by_one_is_added_as_it_stands():
    found = results(
        NOW,
        under(f"{SPREAD}.bonds.other", value=500, loss=40),
        under(f"{SPREAD}.transitional", value=100, loss=3),
        {f"{SPREAD}.guaranteed.value": 70},
    )
    assert (found["S.26.01.R0400.C0080"], found["S.26.01.R0450.C0020"]) == close((43, 170))
