import pytest

from qis_workbook.pipeline.sweep import sweep
from tests.studies.qis2.firms import sound_return
from tests.studies.qis2.inputs import under
from tests.studies.qis2.test_rules import findings
from tests.support.cases import assert_slips_are_found
from tests.support.firms import FRESH
from tests.support.returns import sample

SAMPLES = ["qis2_composite", "qis2_life", "qis2_nonlife"]


def without(completed, *prefixes):
    return completed.update({key: None for key in completed.inputs if key.startswith(prefixes)})


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_gross_slips_are_found_in_the_samples(name):
    assert sample(name).validate() == []
    assert_slips_are_found(sample(name), 0.95 if name == "qis2_life" else 0.98)


@pytest.mark.slow
def test_gross_slips_are_found_in_sound_firms():
    sweeps = [sweep(sound_return(FRESH + n)._calculation) for n in range(8)]
    assert sum(len(each.missed) for each in sweeps) < 0.05 * sum(len(each.material) for each in sweeps)


@pytest.mark.slow
def test_few_sound_firms_are_warned_and_none_is_rejected():
    returns = [sound_return(FRESH + n) for n in range(100)]
    assert [found for each in returns for found in findings(each, "error")] == []
    # A firm that gives no 75th percentile is rightly told that its best estimate stands in.
    alarms = [
        [key for rule, key in findings(each, "warning") if (rule, key[-7:]) != ("input.stand-in", "p75.net")]
        for each in returns
    ]
    assert sum(map(bool, alarms)) < 10


@pytest.mark.parametrize(("up", "down"), [(10_147_600, 7_653_200), (0, 0)], ids=["no sign", "zeros"])
def test_interest_totals_that_cancel_the_charge_are_held_against_the_factor(up, down):
    totals = without(sample("qis2_nonlife"), "market.interest.assets.ch", "market.interest.liabilities.ch")
    completed = totals.update(under("market.interest", nav_change_up=up, nav_change_down=down))
    (finding,) = completed.validate()
    assert (finding.rule, finding.key) == ("plausibility.yardstick", "market.interest.scenario")
    # 378,652,700 × 3.8 × 3.11% × 50%, less 243,640,100 × 3.2 × 3.06% × 50%.
    assert "10,445,9" in finding.message


@pytest.mark.parametrize(
    ("module", "at"), [("market.", "market.interest.assets.value"), ("credit.", "credit.total.exposure")]
)
def test_a_blank_module_is_noticed_without_the_segments_of_the_investments(module, at):
    completed = without(sample("qis2_nonlife"), "investments.", module)
    assert ("consistency.volume", at) in findings(completed, "warning")


def test_funds_under_other_need_their_exposures():
    completed = without(sample("qis2_nonlife"), "investments.", "market.", "credit.")
    in_funds = completed.update({"investments.other": completed["balance.qis2.investments"]})
    assert ("consistency.volume", "market.interest.assets.value") in findings(in_funds, "warning")


def test_one_input_does_not_excuse_life_risk():
    risks = ("mortality", "longevity", "morbidity", "disability", "lapse")
    completed = without(sample("qis2_life"), *(f"life.{risk}." for risk in risks))
    expenses_only = completed.update({"life.lapse.provisions": 0})
    assert ("consistency.volume", "life.mortality.provisions") in findings(expenses_only, "warning")


def test_own_correlations_of_zero_are_held_against_the_defaults():
    sound = sample("qis2_composite")
    completed = sound.update({key: 0 for key in sound.inputs if key.startswith("scr.correlation.")})
    assert ("plausibility.yardstick", "scr.diversified") in findings(completed, "warning")
    assert completed["scr.by_default"] == pytest.approx(without(sound, "scr.correlation.")["scr.basic"])


def test_a_segment_with_best_estimates_alone_is_not_compared_with_percentiles():
    sound = sample("qis2_life")
    assert findings(without(sound, "life.linked.p75", "provisions.diversified."), "warning") == []
