from tests.support.cases import Fault, assert_fires, for_each_fault, untested_rules
from tests.support.returns import sample, small


def blank(rule, key):
    return Fault(rule, key, {key: None})


def wrong(rule, key, value):
    return Fault(rule, key, {key: value})


FAULTS = [
    blank("input.required-because", "market.interest_down.nav_change"),
    blank("input.required-because", "market.spread.bbb.duration"),
    blank("input.required-because", "market.concentration.assets"),
    blank("input.required-because", "default.reinsurance.r1.rating"),
    blank("input.required-because", "health.market_share"),
    blank("input.required-because", "provisions.nonlife.fire.claims.net"),
    blank("input.required-because", "term_structure.first.y7"),
    blank("input.required-because", "mcr.rps.surrender_values"),
    blank("input.stand-in", "life.revision.nav_change"),
    blank("completeness.part", "nonlife.fire.written_next"),
    blank("input.stand-in", "scr.discretionary_benefits"),
    blank("completeness.part", "operational.premium.life"),
    blank("completeness.part", "risk_margin.projection.t0.scr"),
    Fault("input.history", "nonlife.fire.years", {"nonlife.fire.earned_net.y2": None}),
    Fault("input.stand-in", "mcr.floor.choice", {"mcr.floor.choice": None, "general.unit": 1}),
    Fault(
        "completeness.part",
        "market.concentration.assets",
        {
            f"market.concentration.{key}": None
            for key in ("assets", "r1.exposure", "r2.exposure", "r3.exposure")
        },
    ),
    blank("input.required-because", "market.spread.bbb.value"),
    blank("input.required-because", "market.concentration.r1.exposure"),
    blank("input.required-because", "market.concentration.r1.rating"),
    blank("input.required-because", "default.derivatives.r1.cost"),
    blank("input.stand-in", "market.currency.exposure"),
    blank("completeness.part", "life.cat.surrender_strain"),
    blank("completeness.part", "mcr.health.expenses"),
    blank("completeness.part", "provisions.life.other.best.gross"),
    blank("completeness.part", "provisions.nonlife.fire.claims.gross"),
    blank("input.stand-in", "risk_margin.projection.t1.scr"),
    blank("input.stand-in", "risk_margin.projection.t7.scr"),
    Fault(
        "completeness.part",
        "default.reinsurance.r1.cost",
        {f"default.reinsurance.r{n}.cost": None for n in range(1, 5)},
    ),
    Fault("input.empty-year", "nonlife.fire.years", {"nonlife.fire.earned_net.y2": 0}),
    wrong("plausibility.full-absorption", "life.lapse.nav_change_net", 0),
    wrong("plausibility.full-absorption", "market.interest_down.nav_change_net", 79_000),
    Fault(
        "plausibility.health-floor",
        "health.expected_result",
        {f"health.expense_ratio.y{n}": 0.12 for n in range(1, 11)},
    ),
    wrong("consistency.volume", "market.concentration.assets", 5_434_935),
    Fault("completeness.charge", "market.spread.total.value", {"market.spread.a.value": 330}),
    Fault(
        "completeness.charge",
        "market.property.exposure",
        {"market.property.exposure": 330, "market.property.nav_change": None},
    ),
    blank("completeness.part", "mcr.health.benefits"),
    wrong("input.zero", "mcr.health.persons", 0),
    wrong("input.zero", "market.concentration.assets", 0),
    Fault("consistency.balance", "balance.qis3.assets", {"balance.qis3.capital": 0}),
    wrong("consistency.nil-value", "balance.qis3.intangibles", 10),
    wrong("consistency.historic-cost", "balance.qis3.illiquid", 43_000),
    wrong("consistency.split-name", "market.concentration.r2.name", "avocet bank"),
    wrong("consistency.net-gross", "provisions.nonlife.fire.claims.net", 60_000),
    wrong("consistency.net-gross-estimate", "provisions.life.other.best.net", 400_000),
    wrong("consistency.reconciliation", "balance.qis3.provisions", 4_000_000),
    wrong("consistency.reconciliation", "risk_margin.projection.t0.scr", 1),
    wrong("consistency.thereof", "capital.tier1.subordinated", 40_000),
    wrong("consistency.volume", "scr.discretionary_benefits", 3_000_000),
    wrong("consistency.volume", "mcr.market.life_bonds", 1_000_000),
    wrong("plausibility.sign", "life.mortality.nav_change", 17_000),
    Fault("plausibility.sign", "market.interest_up.nav_change", {"market.interest_down.nav_change": 148_000}),
    wrong("plausibility.net-charge", "life.lapse.nav_change_net", -50_000),
    Fault("plausibility.unit", "balance.qis3.assets", {"general.unit": 1_000_000}),
    Fault("plausibility.proportion", "scr.diversified", {"life.lapse.nav_change": -38e9}),
    Fault("plausibility.mcr-above-scr", "mcr.total", {"mcr.market.equity": 9_000_000}),
    wrong("plausibility.yardstick", "provisions.nonlife.fire.claims.net", 43.5),
    wrong("plausibility.yardstick", "balance.qis3.reinsurance", 140),
    wrong("plausibility.yardstick", "operational.premium.health", 118),
    wrong("completeness.part", "market.equity.global.nav_change", 0),
    wrong("plausibility.override", "operational.provisions.life", 0),
    wrong("completeness.part", "mcr.market.equity", 520),
    wrong("plausibility.range", "nonlife.fire.loss_ratio.y2", -0.668),
    wrong("plausibility.range", "market.spread.a.duration", 0.0048),
    wrong("plausibility.range", "mcr.interest.assets.rate", -0.041),
    wrong("plausibility.series", "nonlife.fire.earned_next", 78_030_000),
    blank("plausibility.missing", "market.property.nav_change_net"),
    wrong("consistency.split-name", "default.reinsurance.r2.name", "Albatross  R.E."),
    wrong("consistency.listed-twice", "nonlife.cat.r2.name", "Wind storm"),
    Fault(
        "completeness.charge",
        "market.equity.global.exposure",
        {f"market.equity.global.{name}": None for name in ("exposure", "nav_change", "nav_change_net")}
        | {"market.equity.other.exposure": None},
    ),
    Fault("capital.shortfall", "scr.total", {"life.longevity.nav_change": -5_000_000}),
]


@for_each_fault(FAULTS)
def test_rule_fires(fault):
    assert_fires("qis3_composite", fault)


def test_every_rule_has_a_fault():
    assert untested_rules("qis3", FAULTS) == set()


def test_charges_without_a_balance_sheet_say_that_capital_is_missing():
    findings = small("qis3", {"market.property.exposure": 100}).validate()
    assert ("input.stand-in", "balance.qis3.assets") in {(each.rule, each.key) for each in findings}


def test_fully_collateralised_counterparties_raise_nothing():
    rows = [
        "reinsurance.r1",
        "reinsurance.r2",
        "reinsurance.r3",
        "reinsurance.r4",
        "derivatives.r1",
        "derivatives.r2",
    ]
    secured = sample("qis3_composite").update({f"default.{row}.cost": 0 for row in rows})
    assert secured["scr.default"] == 0
    assert list(secured.validate()) == []
