"""What is lost with a reinsurer (Art. 107, 196) follows from the return, and need not be typed."""

import pytest

from tests.actuarial.tables import assert_refused, refusals
from tests.studies.solvency2.investments.laws import NEW, both_laws, close, results, under
from tests.studies.solvency2.investments.listed import derived

GROSS = {
    **under("nonlife.fire", gross_earned_last=900, gross_earned_next=1000),
    **under("nonlife.motor_other", gross_earned_last=500, gross_earned_next=400),
    **under("health.medical", gross_earned_last=300, gross_earned_next=310),
    **under("provisions.line", **{"fire.claims": 700, "liability.claims": 2000, "medical.claims": 90}),
    "nonlife.cat.fire.sum_insured": 800,
}
UNREINSURED = {key.replace("gross_", ""): value for key, value in GROSS.items()}
NET = {
    **{key: 0.6 * value for key, value in UNREINSURED.items() if "earned" in key},
    **under("provisions.line", **{"fire.claims_ceded": 300, "liability.claims_ceded": 2000}),
    "nonlife.cat.fire.mitigation": 650,
}
REINSURERS = {
    **under("default.type1.r1", name="Isar Re", step="step 1", kind="reinsurance", exposure=1725),
    **under("default.type1.r2", name="Inn Re", step="step 2", kind="reinsurance", exposure=575),
    **under("default.type1.r3", name="Bank", step="step 2", kind="derivative", exposure=50),
}


def underwriting(found):
    return found["nonlife.total.charge"] + found["health.total.charge"]


@both_laws
def test_the_effect_is_what_the_same_firm_would_be_charged_without_reinsurance(study):
    cover = {"nonlife.fire.has_cover": "yes"} if study == NEW else {}
    bare, found = results(study, GROSS, UNREINSURED), results(study, GROSS, NET, cover, REINSURERS)
    effect = underwriting(bare) - underwriting(found)
    assert effect > 500
    assert bare["default.mitigation.overall.used"] == close(0)
    used = [found[f"default.type1.r{row}.mitigation.used"] for row in (1, 2, 3)]
    assert used == close([0.75 * effect, 0.25 * effect, 0])
    assert found["default.type1.r2.lgd"] == close(0.5 * (575 + 0.5 * 0.25 * effect))


@pytest.mark.parametrize(
    ("typed", "effect"),
    [({}, 250), ({"default.type1.r2.share": 0.4}, 400), ({"default.type1.r2.mitigation": 70}, 70)],
)
def test_a_reinsurers_share_or_own_figure_comes_before_its_recoverables(typed, effect):
    found = results(NEW, GROSS, NET, REINSURERS, {"default.mitigation.overall": 1000}, typed)
    assert found["default.type1.r2.mitigation.used"] == close(effect)


def test_life_reinsurance_is_taken_to_be_proportional():
    """Art. 108: a quarter is ceded, so the charge of 90 would be 120."""
    life = under("life.mortality", liabilities=750, shocked_liabilities=840)
    found = results(NEW, life, under("provisions.life.other", best_estimate=1000, ceded=250))
    assert found["default.mitigation.overall.used"] == close(30)


def test_life_business_that_is_wholly_ceded_needs_its_effect():
    ceded = under("provisions.life.other", best_estimate=1000, ceded=1000)
    _, filled = derived("type,issuer,step,value\nreinsurance,Isar Re,1,1000\n", typed=ceded, currency="EUR")
    assert any("Art. 108" in finding.message for finding in filled.validate() if finding.severity == "error")


def test_a_reinsurer_in_the_list_gives_the_effect_of_all_its_contracts_or_of_none():
    listed = (
        "type,issuer,step,value,risk_mitigation\nreinsurance,Isar Re,1,100,40\nreinsurance,Isar Re,1,50,\n"
    )
    assert_refused(refusals(derived, listed, currency="EUR"), "row 1", "risk_mitigation", "takes off the SCR")
