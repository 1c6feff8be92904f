import csv
import math
import random

import pytest
from solvency2 import counterparty, reinsurance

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
from tests.support.environment import shared

DERIVATIVES = {"cleared": "3", "unprotected": "3a", "margined": "3b", "derivative": "3c"}


def name(number, **values):
    return under(f"default.type1.r{number}", **{"name": f"Name {number}"} | values)


def test_lloyds_template_is_reproduced():
    with shared("data/lloyds_results.csv").open(encoding="utf-8") as file:
        published = {row["item"]: float(row["lloyds"]) for row in csv.DictReader(file)}
    found = results(
        NOW,
        name(1, step="step 0", kind="simplified", exposure=3000, mitigation=636141.677714),
        *(name(number, step=f"step {step}", cash=500) for number, step in enumerate((0, 3, 6), 2)),
        {"default.type2.overdue.exposure": 200, "default.type2.receivables.exposure": 500},
    )
    for key, item in {
        "default.type1.r1.lgd": "default.lgd_art112a",
        "S.26.02.R0100.C0080": "default.type1",
        "S.26.02.R0300.C0080": "default.type2",
        "S.26.02.R0400.C0080": "default.total",
    }.items():
        assert found[key] == pytest.approx(published[item], rel=1e-9)


def oracle_lgd(study, kind, exposure, mitigation, collateral, in_full):
    common = {"collateral_ignored_in_estate_share": in_full, **QUALIFIED, "context": oracle(study)}
    if kind in DERIVATIVES:
        basis = "risk_adjusted" if kind == "derivative" else "market_value"
        return counterparty.default_derivative_lgd(
            exposure, mitigation, collateral, variant=DERIVATIVES[kind], collateral_basis=basis, **common
        )
    if kind == "simplified":
        common |= {
            "counterparty_is_insurer": None,
            "method": "simplified_112a",
            "proportionality_reference": "test",
        }
    else:
        common |= {"counterparty_is_insurer": True, "encumbered_asset_fraction": 0.7 * (kind == "pledged")}
    return counterparty.default_reinsurance_lgd(exposure, mitigation, collateral, **common)


def oracle_probability(study, kind, step, solvency):
    def of(category, **details):
        return counterparty.default_probability(
            category, classification_reference="test", **details, context=oracle(study)
        ).value

    if kind in ("cleared", "unprotected"):
        return of(f"cleared_article192_{DERIVATIVES[kind]}")
    if step.startswith("step"):
        return of("rated", credit_quality_step=step[-1])
    if step == "unrated" and solvency:
        return of("unrated_insurer", solvency_ratio=solvency, mcr_compliant=True, sfcr_published=True)
    return of("other" if step == "unrated" else step.replace(" ", "_"))


@both_laws
@pytest.mark.parametrize("seed", range(4))
def test_type_1_agrees_with_the_oracle(study, seed):
    chance, inputs, names = random.Random(seed), {}, []
    steps = [f"step {n}" for n in range(7)] + ["unrated"] * 4 + ["unrated bank", "sovereign"]
    for number in range(1, (25, 6, 3, 1)[seed] + 1):
        kind, step = (
            chance.choice(["reinsurance", "pledged", "simplified", *DERIVATIVES]),
            chance.choice(steps),
        )
        exposure, mitigation, collateral = (chance.uniform(0, most) for most in (1000, 500, 600))
        solvency, in_full = chance.choice([None, chance.uniform(0.6, 2.2)]), chance.random() < 0.3
        inputs |= name(
            number,
            step=step,
            solvency=solvency,
            kind=kind,
            exposure=exposure,
            mitigation=mitigation,
            collateral=collateral,
            outside_estate="yes" if in_full else "no",
        )
        lgd = oracle_lgd(study, kind, exposure, mitigation, collateral, in_full).value
        names.append({"id": str(number), "lgd": lgd, "pd": oracle_probability(study, kind, step, solvency)})
    found = results(study, inputs)
    assert [found[f"default.type1.r{each['id']}.lgd"] for each in names] == close(
        [each["lgd"] for each in names]
    )
    assert found["default.type1.charge"] == close(counterparty.default_type1(names, context=oracle(study)))


@pytest.mark.parametrize(
    ("step", "simplified", "charge"),
    [
        ("sovereign", None, 0),
        ("step 3", None, 3000 * math.sqrt(0.0024 * 0.9976)),
        ("step 3", "yes", 5000 * math.sqrt(0.0024 * 0.9976)),
        ("unrated bank", None, 5000 * math.sqrt(0.005 * 0.995)),
        ("unrated", None, 1000),
    ],
)
def test_one_name_has_the_variance_of_a_single_trial(step, simplified, charge):
    found = results(NOW, name(1, step=step, cash=1000), {"default.type1.simplified": simplified})
    assert found["default.type1.charge"] == close(charge)


def test_further_names_give_what_listing_them_gives():
    first = name(1, step="step 2", cash=900)
    listed = results(NOW, first, name(2, probability=0.003, cash=300), name(3, probability=0.003, cash=400))
    summed = results(NOW, first, under("default.type1.further.r1", probability=0.003, lgd=700, lgd_root=500))
    assert summed["default.type1.charge"] == close(listed["default.type1.charge"])


def test_cash_and_a_cleared_derivative_with_one_bank_weight_their_probabilities():
    found = results(NOW, name(1, step="step 3", cash=54, kind="cleared", exposure=100, mitigation=0))
    assert found["S.26.02.R0110.C0060"] == close((54 * 0.0024 + 18 * 0.00002) / 72)


def test_the_template_lists_the_largest_names_first_and_keeps_ties():
    sizes = {2: 50, 5: 300, 6: 50, 25: 70}
    found = results(
        NOW, *(name(number, step="step 1", cash=cash) for number, cash in sizes.items()), name(1, cash=0)
    )
    assert [(found[f"S.26.02.R01{n}0.C0020"], found[f"S.26.02.R01{n}0.C0050"]) for n in range(1, 6)] == [
        ("Name 5", 300), ("Name 25", 70), ("Name 2", 50), ("Name 6", 50), (None, None)
    ]  # fmt: skip


def test_each_simplification_of_the_mitigating_effect_stands_in_where_it_is_blank():
    segment = {"catastrophe": 80, "premiums": 300, "recoverables": 100, "deviation": 0.08}
    found = results(
        NOW,
        *(name(number, step="step 2", kind="reinsurance", exposure=100 * number) for number in (1, 2, 3)),
        name(4, step="step 2", kind="reinsurance", exposure=400, mitigation=7),
        name(5, step="step 2", kind="derivative", exposure=999),
        {"default.mitigation.overall": 500},
        under(
            "default.mitigation.proportional.r1",
            counterparty="row 2",
            recoverables=200,
            all_recoverables=400,
            best_estimate=2400,
            charge=900,
        ),
        under("default.mitigation.segment.r2", counterparty="row 3", **segment),
    )
    treaty = reinsurance.simplified_single_segment_mitigation(
        80,
        0,
        300,
        0,
        0.08,
        100,
        single_segment=True,
        eligibility_reference="test",
        valuation_reference="test",
        context=oracle(NOW),
    )
    assert [found[f"default.type1.r{n}.mitigation.used"] for n in range(1, 6)] == close(
        [50, 90, treaty.value, 7, 0]
    )


@both_laws
def test_type_2_agrees_with_the_oracle(study):
    context, groups = oracle(study), [(1000, 900, 0), (1000, 2000, 0), (1000, 1200, 20), (500, 900, 600)]
    inputs = under("default.type2.receivables", exposure=700, collateral=100) | {
        "default.type2.overdue.exposure": 40
    }
    other = 600
    for number, (loans, secured, guarantee) in enumerate(groups, 1):
        inputs |= under(f"default.mortgages.r{number}", loans=loans, property=secured, guarantee=guarantee)
        other += counterparty.default_mortgage_lgd(
            loans, secured, guarantee, **QUALIFIED, context=context
        ).value
    if study == NOW:
        expected = counterparty.default_type2_shock(40, other, context=context)
    else:
        inputs |= under("default.defaulted.r1", loans=100, recoverable=90) | under(
            "default.defaulted.r2", loans=100, recoverable=20
        )
        expected = counterparty.default_type2_shock_2027(40, 36 + 80, other, **QUALIFIED, context=context)
        assert results(NEW, inputs)["S.26.02.R0315.C0050"] == close(116)
    assert results(study, inputs)["S.26.02.R0300.C0080"] == close(expected)


def test_cuts_in_bonuses_give_the_net_charge():
    found = results(NOW, {"default.type2.receivables.exposure": 1000, "default.own_net_charge": 90})
    assert (found["S.26.02.R0400.C0080"], found["S.26.02.R0400.C0070"]) == (150, 90)
