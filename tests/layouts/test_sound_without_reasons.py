"""A return that gives no reason and no 0 stays accepted where its other figures show that it is sound."""

import pytest

from tests.support.returns import sample


def errors(completed):
    return [finding.key for finding in completed.validate() if finding.severity == "error"]


def row(prefix, **values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


def unhedged(name, exposure, shock):
    return {exposure.replace("exposure", "nav_change"): -0.05 * shock * sample(name)[exposure]} | {
        exposure.replace("exposure", "nav_change_net" if "qis3" in name else "net_nav_change"): None
    }


@pytest.mark.slow
def test_a_listed_derivative_explains_a_small_loss_of_solvency_2():
    hedged = sample("solvency2_mutual").update({"market.own.equity.type1.assets_after": 4100})
    put = row("default.type1.r4", name="Bank", kind="derivative", step="step 2", exposure=0)
    assert errors(hedged.update(put | {"default.type1.r4.mitigation": 900})) == []
    assert errors(hedged.update(put | {"default.type1.r4.mitigation": 10})) == [
        "market.own.equity.type1.assets_after"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "hedge"),
    [
        ("qis3_composite", row("default.derivatives.r9", name="Bank", rating="AA", cost=40_000)),
        (
            "qis5_composite",
            row("default.type1.r20", name="Bank", kind="derivative", rating="AA", exposure=0, mitigation=1e5),
        ),
    ],
)
def test_a_listed_derivative_explains_a_small_loss_of_an_impact_study(name, hedge):
    own = {key: None for key in sample(name).inputs if key.startswith("default.derivatives.")}
    own |= {
        key.replace("kind", "mitigation"): 0 for key, v in sample(name).inputs.items() if v == "derivative"
    }
    hedged = sample(name).update(unhedged(name, "market.equity.global.exposure", 0.3) | own)
    assert "market.equity.global.nav_change" in errors(hedged)
    assert errors(hedged.update(hedge)) == []


@pytest.mark.slow
def test_a_blank_life_scenario_of_qis3_is_an_error_only_beside_its_volume():
    sound = sample("qis3_composite")

    def without(risk):
        return row(f"life.{risk}", nav_change=None, nav_change_net=None)

    assert errors(sound.update(without("disability"))) == []
    assert errors(sound.update(without("disability") | without("mortality"))) != []
    assert errors(sound.update(without("longevity"))) != []
    assert errors(sound.update(without("longevity") | {"mcr.life.longevity_provisions": None})) == []
