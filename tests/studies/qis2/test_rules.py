import pytest

from tests.studies.qis2.inputs import under
from tests.support.cases import Fault, assert_fires, for_each_fault, untested_rules
from tests.support.returns import sample, small

COMPOSITE = "qis2_composite"


def slip(rule, key, value, at=None):
    return Fault(rule, at or key, {key: value})


def blank(rule, key, at=None):
    return slip(rule, key, None, at)


def times(factor, rule, key, at=None):
    return slip(rule, key, factor * sample(COMPOSITE)[key], at)


def cleared(*prefixes):
    return {key: None for key in sample(COMPOSITE).inputs if key.startswith(prefixes)}


LONE_FAULTS = [
    blank("input.required-because", "credit.a.duration"),
    Fault(
        "completeness.charge",
        "market.equity.exposure",
        {"market.equity.exposure": None, "market.equity.after_event": 309_319},
    ),
    blank("input.required-because", "life.mortality.contracts"),
    blank("input.required-because", "life.mortality.cat_exposure"),
    blank("input.required-because", "life.longevity.capital_at_risk"),
    blank("completeness.part", "health.premium"),
    blank("input.required-because", "nonlife.fire.premium_next.net"),
    blank("input.required-because", "nonlife.fire.xl_lower"),
    blank("input.required-because", "term_structure.second.currency"),
    slip("input.zero", "life.disability.contracts", 0),
    slip("input.zero", "life.mortality.probability", 0),
    blank("input.zero", "country.cat.fire.premium"),
    blank("completeness.charge", "market.property.exposure"),
    blank("completeness.part", "life.lapse.provisions"),
    blank("input.stand-in", "life.longevity.provisions"),
    blank("completeness.part", "operational.provisions.life"),
    blank("input.national", "country.cat.marine.loss"),
    blank("completeness.part", "country.health.claims"),
    blank("input.history", "nonlife.legal.earned_net.y9", at="nonlife.legal.years"),
    Fault(
        "input.short-history",
        "nonlife.legal.combined_ratio.y1",
        cleared("nonlife.legal.combined_ratio", "nonlife.legal.earned_net"),
    ),
    blank("completeness.part", "solvency1.nonlife_margin"),
    Fault("completeness.part", "operational.premium.life", cleared("operational.")),
    Fault("completeness.part", "health.premium", cleared("health.")),
    Fault(
        "completeness.part",
        "scr.life",
        cleared(
            *(
                f"life.{risk}."
                for risk in ("mortality", "longevity", "morbidity", "disability", "lapse", "expense")
            )
        ),
    ),
    times(1.01, "consistency.balance", "balance.current.provisions", at="balance.current.assets"),
    times(1.01, "consistency.balance", "balance.solvency1.capital", at="balance.solvency1.assets"),
    times(1000, "consistency.balance", "balance.qis2.investments", at="balance.qis2.assets"),
    times(1.01, "consistency.totals", "capital.solvency1"),
    times(0.99, "consistency.totals", "investments.bonds", at="investments.total"),
    times(1.01, "consistency.totals", "insurance.current.life.gross", at="insurance.current.total.gross"),
    times(1.01, "consistency.totals", "life.other.current.life.gross", at="insurance.current.life.gross"),
    times(2, "consistency.totals", "market.interest.nav_change_up"),
    times(1.01, "consistency.reconciliation", "life.linked.p75.gross", at="insurance.qis2.linked.gross"),
    times(0.99, "consistency.reconciliation", "nonlife.fire.claims.p75.net", at="insurance.qis2.nonlife.net"),
    times(1.1, "consistency.reconciliation", "provisions.diversified.nonlife.p75"),
    times(1.1, "consistency.reconciliation", "market.currency.exposure"),
    times(2, "consistency.net-gross", "nonlife.fire.premium_next.net"),
    times(2, "consistency.net-gross", "solvency1.at_risk_net"),
    times(2, "consistency.net-gross-estimate", "life.other.own_approach.net"),
    times(2, "consistency.thereof", "nonlife.marine.current.unexpired.gross"),
    times(2, "consistency.thereof", "life.health.p75_guaranteed.gross"),
    times(
        2,
        "consistency.percentile",
        "nonlife.fire.claims.best.gross_undiscounted",
        at="nonlife.fire.claims.p75.gross_undiscounted",
    ),
    times(
        0.9,
        "consistency.discounting",
        "nonlife.fire.claims.best.net_undiscounted",
        at="nonlife.fire.claims.best.net",
    ),
    times(10, "consistency.limits", "nonlife.fire.xl_lower"),
    slip("consistency.currency", "market.currency.positions.r2.currency", "USD"),
    slip("consistency.currency", "market.currency.positions.r1.currency", "EUR"),
    times(1.2, "consistency.discretionary", "scr.discretionary_benefits"),
    times(0.5, "consistency.death-benefits", "life.mortality.cat_exposure"),
    times(0.75, "completeness.charge", "market.property.exposure"),
    times(0.1, "completeness.charge", "credit.aaa.exposure", at="credit.total.exposure"),
    times(2, "consistency.volume", "operational.provisions.nonlife"),
    times(-1, "plausibility.sign", "market.currency.nav_change"),
    times(-1, "plausibility.sign", "life.lapse.nav_change"),
    times(-1, "plausibility.sign", "market.interest.assets.stressed_duration_down"),
    times(100, "plausibility.percentage", "life.mortality.probability"),
    times(1000, "plausibility.proportion", "life.morbidity.sum_assured"),
    times(1000, "plausibility.proportion", "country.health.claims"),
    times(1000, "plausibility.proportion", "nonlife.legal.premium_next.gross"),
    blank("plausibility.missing", "scr.k_factor"),
    times(0.001, "plausibility.range", "scr.k_factor"),
    times(-1, "plausibility.range", "scr.correlation.life.market"),
    times(0.001, "plausibility.range", "credit.a.duration"),
    times(0.001, "plausibility.range", "country.cat.fire.loss"),
    times(1000, "plausibility.range", "health.expense_ratio.y7"),
    *(slip("plausibility.range", "nonlife.fire.combined_ratio.y2", ratio) for ratio in (-0.946, 0.00946, 0)),
    times(1000, "plausibility.series", "nonlife.fire.earned_net.y4"),
    times(-1, "plausibility.series", "term_structure.second.y9"),
    blank("plausibility.series", "term_structure.second.y9"),
    blank("plausibility.series", "health.risk_ratio.y4"),
    blank("plausibility.yardstick", "credit.bbb.exposure"),
    blank("plausibility.yardstick", "nonlife.motor_liability.paid_next_year"),
    times(0.001, "plausibility.yardstick", "scr.discretionary_benefits"),
    times(0.01, "plausibility.yardstick", "solvency1.provisions_net"),
    times(0.1, "plausibility.override", "mcr.interest.assets.stressed_duration_up"),
]
# Each of these also puts a related figure out of line.
WIDER_FAULTS = [
    Fault(
        "plausibility.mcr-above-scr",
        "mcr.total",
        {"scr.k_factor": 1, "mcr.interest.assets.stressed_duration_up": 0.9},
    ),
    times(0.5, "completeness.charge", "market.property.exposure"),
    times(100, "plausibility.percentage", "market.interest.assets.stressed_duration_up"),
    times(1000, "plausibility.proportion", "life.disability.capital_at_risk"),
    slip(
        "plausibility.correlations",
        "scr.correlation.operational.nonlife",
        -1,
        at="scr.correlation.credit.market",
    ),
    slip("plausibility.override", "market.equity.after_event", 490_000),
    times(0.1, "plausibility.yardstick", "nonlife.motor_liability.claims.best.net"),
    times(0.001, "plausibility.yardstick", "life.with_profit.best.gross"),
]
FAULTS = [
    *LONE_FAULTS,
    *WIDER_FAULTS,
    slip("plausibility.after-event", "market.equity.after_event", 525_000),
    slip("plausibility.unit", "general.unit", 1_000_000, at="balance.qis2.assets"),
    times(1000, "plausibility.proportion", "country.cat.fire.loss", at="nonlife.cat_risk"),
    times(1000, "plausibility.proportion", "life.expense.fixed"),
    times(10, "plausibility.scr-floor", "scr.discretionary_benefits", at="scr.total"),
    slip("capital.shortfall", "market.interest.liabilities.change_down", 2e6, at="scr.total"),
    blank("input.stand-in", "nonlife.fire.claims.p75.net"),
    Fault("completeness.part", "balance.solvency1.assets", cleared("balance.solvency1.")),
    Fault("completeness.part", "scr.nonlife", cleared("nonlife.")),
    Fault("completeness.part", "solvency1.life.margin", cleared("solvency1.")),
    Fault("input.required-because", "nonlife.fire.claims.best.net", cleared("nonlife.fire.claims.")),
    Fault("input.required-because", "nonlife.fire.written.gross", cleared("nonlife.fire.written.")),
    Fault(
        "consistency.totals",
        "balance.current.provisions",
        cleared("insurance.current.", "life.other.current."),
    ),
]


def findings(completed, *severities):
    return [(f.rule, f.key) for f in completed.validate() if f.severity in severities]


@for_each_fault(FAULTS)
def test_a_rule_fires_at_its_cell(fault):
    assert_fires(COMPOSITE, fault)


def test_every_rule_has_a_fault():
    assert untested_rules("qis2", FAULTS) == set()


@for_each_fault(LONE_FAULTS)
def test_one_cause_gives_one_finding(fault):
    found = findings(sample(COMPOSITE).update(fault.changes), "error", "warning", "note")
    assert [(rule, key) for rule, key in found if rule != "capital.shortfall"] == [(fault.rule, fault.at)]


@for_each_fault(WIDER_FAULTS)
def test_no_cause_gives_over_three_findings(fault):
    assert len(sample(COMPOSITE).update(fault.changes).validate()) <= 3


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param(
            cleared("market.interest.assets.change", "market.interest.liabilities.change"),
            id="total ΔNAV only",
        ),
        pytest.param(
            cleared("market.interest.assets.rate", "market.interest.assets.modified"),
            id="stressed durations only",
        ),
        pytest.param(cleared("insurance.", "investments."), id="no detail of the balance sheets"),
        pytest.param(cleared("life.morbidity.sum_assured"), id="annuity benefits only"),
        pytest.param(
            cleared("term_structure.second.y") | under("term_structure.second", y1=0.015, y5=0.02, y10=0.025),
            id="a curve of key maturities",
        ),
        pytest.param(under("life.other.own_approach", gross=-50, net=-40), id="a negative provision, ceded"),
        pytest.param(under("nonlife.credit.premium_next", gross=0, net=0), id="a line in run-off"),
        pytest.param(
            {"operational.provisions.nonlife": sample(COMPOSITE)["insurance.current.nonlife.gross"]},
            id="operational risk on booked provisions",
        ),
        pytest.param(
            {"balance.qis2.other_assets": sample(COMPOSITE)["balance.qis2.other_assets"] + 2}, id="rounding"
        ),
    ],
)
def test_a_legitimate_return_raises_no_alarm(changes):
    assert findings(sample(COMPOSITE).update(changes), "error", "warning") == []


@pytest.mark.parametrize(
    "inputs",
    [
        pytest.param({}, id="general information only"),
        pytest.param(
            under("life.other", best__gross=-50, best__net=-40, p75__gross=-45, p75__net=-36)
            | under("insurance.qis2.life", gross=-45, net=-36)
            | under("balance.qis2", investments=100, reinsurance=-9, provisions=-45, capital=136),
            id="negative life provisions",
        ),
        pytest.param(
            under(
                "nonlife.fire",
                claims__best__gross=90,
                claims__best__net=70,
                claims__p75__net=75,
                premium_next__net=0,
            ),
            id="a best estimate in place of the gross percentile",
        ),
    ],
)
def test_an_unusual_part_of_a_return_has_no_error_but_that_the_rest_is_missing(inputs):
    assert {rule for rule, _ in findings(small("qis2", inputs), "error")} <= {
        "completeness.part",
        "completeness.empty",
    }


@pytest.mark.parametrize(
    ("inputs", "at"),
    [
        pytest.param({}, "assets.change_up", id="no scenario"),
        pytest.param(
            {"nav_change_up": -5, "liabilities__change_down": 9}, "assets.change_down", id="one side"
        ),
    ],
)
def test_an_incomplete_interest_scenario_warns_once(inputs, at):
    completed = small(
        "qis2",
        under("market.interest", assets__value=100, assets__modified_duration=4, assets__rate=0.03, **inputs),
    )
    on_interest = [
        (rule, key) for rule, key in findings(completed, "error", "warning") if key.startswith("market.")
    ]
    assert on_interest == [("input.stand-in", f"market.interest.{at}")]


@pytest.mark.parametrize("best", [10_000, -10_000])
@pytest.mark.parametrize(("below", "severity"), [(50, "warning"), (200, "error")])
def test_provisions_with_a_margin_may_lie_only_just_below_their_best_estimate(best, below, severity):
    key = "life.other.cost_of_capital.gross"
    findings = small("qis2", {"life.other.best.gross": best, key: best - below}).validate()
    assert [each.severity for each in findings if each.key == key] == [severity]
