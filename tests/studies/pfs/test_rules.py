from tests.support.cases import Fault, assert_fires, for_each_fault, untested_rules

FAULTS = [
    Fault("plausibility.series", "term_structure.first.y7", {"term_structure.first.y7": -0.03}),
    Fault(
        "plausibility.yardstick", "liabilities.r1.best_estimate", {"liabilities.r1.best_estimate": -1_565_000}
    ),
    Fault("plausibility.missing", "assets.cash.market", {"assets.cash.market": None}),
    Fault("plausibility.yardstick", "events.moderate.real_estate.assets", {"assets.real_estate.market": 6e5}),
    Fault("plausibility.yardstick", "credit.weighted.total.exposure", {"assets.loans.market": 0}),
    Fault("plausibility.override", "liabilities.other.value", {"liabilities.other.value": 168}),
    Fault("plausibility.range", "credit.spread.r1.duration", {"credit.spread.r1.duration": 0.005}),
    Fault("input.required-because", "general.entities", {"general.basis": "group"}),
    Fault("input.required-because", "liabilities.r1.discount_rate", {"general.discounting": "duration"}),
    Fault("input.required-because", "liabilities.r2.best_estimate", {"liabilities.r2.best_estimate": None}),
    Fault("input.required-because", "assets.equity.market", {"assets.equity.market": None}),
    Fault("input.required-because", "credit.spread.r1.duration", {"credit.spread.r1.duration": None}),
    Fault("input.required-because", "events.severe.equity.test", {"events.severe.equity.test": None}),
    Fault("input.required-because", "general.discounting", {"general.discounting": None}),
    Fault("input.required-because", "reinsurance.r1.current", {"reinsurance.r1.current": None}),
    Fault("consistency.volume", "credit.weighted.total.exposure", {"credit.exposure.unrated": None}),
    Fault(
        "plausibility.sign", "events.severe.interest.liabilities", {"events.severe.interest.assets": -241_000}
    ),
    Fault("plausibility.proportion", "events.severe.equity.assets", {"events.severe.equity.assets": -238}),
    Fault("input.stand-in", "liabilities.r1.duration", {"liabilities.r1.duration": None}),
    Fault(
        "input.blank-event",
        "events.severe.currency.assets",
        {"events.severe.currency.assets": None, "events.severe.currency.liabilities": None},
    ),
    Fault("consistency.reconciliation", "events.severe.credit.assets", {"events.severe.credit.assets": -5}),
    Fault("plausibility.severity", "events.severe.equity.delta", {"events.severe.equity.assets": -100_000}),
    Fault("plausibility.sign", "events.severe.equity.delta", {"events.severe.equity.assets": 238_000}),
    Fault("plausibility.unit", "balance.value.assets", {"general.unit": 1_000_000}),
    Fault("plausibility.proportion", "balance.value.life", {"liabilities.r1.best_estimate": 1_565_000_000}),
]


@for_each_fault(FAULTS)
def test_rule_fires(fault):
    assert_fires("pfs_life", fault)


def test_every_rule_has_a_fault():
    assert untested_rules("pfs", FAULTS) == set()
