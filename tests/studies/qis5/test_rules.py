import pytest

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from tests.support.cases import Fault, assert_fires, for_each_fault, untested_rules
from tests.support.returns import sample, small


def typed(rule, key, value):
    """A fault that is found at the cell that has it."""
    return Fault(rule, key, {key: value})


def blank(*keys):
    return dict.fromkeys(keys)


INTEREST_REVERSED = {"market.interest_up.nav_change": -31000, "market.interest_down.nav_change": 74000}
FAULTS = [
    Fault(
        "capital.shortfall",
        "scr.total",
        {"market.property.nav_change": -3e6, "market.property.net_nav_change": None},
    ),
    typed("consistency.balance", "balance.accounting.equity", 1),
    typed("consistency.discounting", "provisions.illiquidity.b100.without", 100),
    typed("consistency.foreign-currency", "market.currency.r1.currency", "EUR"),
    typed("consistency.grandfathering", "capital.instrument.subordinated.dated.grandfathered_tier1", 60000),
    typed("consistency.lgd-sums", "default.type1.further.a.lgd_root", 4100**2),
    typed("consistency.lgd-sums", "default.type1.further.a.lgd_root", None),
    typed("consistency.split-name", "market.concentration.r2.name", "example bank nv"),
    typed("consistency.split-name", "default.type1.r2.name", "Example Re AG"),
    typed("consistency.listed-twice", "market.currency.r2.currency", "USD"),
    Fault(
        "completeness.part",
        "nonlife.credit.written_last",
        {"provisions.nonlife.direct.credit.claims": 30_000},
    ),
    typed("consistency.net-gross-estimate", "provisions.life.other.death.recoverable", -10),
    typed("consistency.reconciliation", "balance.qis5.risk_margin", 50000),
    typed("consistency.reconciliation", "balance.qis5.provisions.nonlife", 1),
    typed("consistency.reconciliation", "balance.qis5.recoverables.nonlife", 1),
    Fault("consistency.reconciliation", "nonlife.region.fire.total", {"nonlife.region.fire.oceania": 500}),
    typed("consistency.tax-absorption", "adjustment.deferred_tax", 400000),
    Fault(
        "consistency.thereof", "market.concentration.total.exposure", {"market.concentration.assets": 3250}
    ),
    Fault("consistency.thereof", "capital.instrument.total.tier1", {"balance.qis5.subordinated": 0}),
    typed("consistency.thereof-estimate", "provisions.life.with_profit.death.discretionary", 999999),
    typed("consistency.valuation", "balance.qis5.goodwill", 22000),
    typed("input.layer", "net_gross.fire.retention", 0),
    typed("completeness.part", "default.type1.r1.mitigation", None),
    typed("input.own-parameter", "nonlife.motor_other.own_premium_years", 4),
    typed("input.required-because", "market.spread.bonds.a.duration", None),
    typed("input.required-because", "market.spread.structured.nav_change", None),
    typed("input.required-because", "term_structure.first.y7", None),
    typed("input.required-because", "default.type1.r1.rating", None),
    typed("input.required-because", "net_gross.fire.retention", None),
    typed("input.stand-in", "market.interest_down.nav_change", None),
    typed("completeness.part", "mcr.life.capital_at_risk.volume", None),
    typed("input.zero", "market.concentration.assets", 0),
    Fault("plausibility.mcr-above-scr", "mcr.total", {"general.unit": 1}),
    typed("plausibility.net-charge", "life.longevity.net_nav_change", -35000),
    Fault(
        "plausibility.proportion",
        "scr.total",
        {"market.property.exposure": 9e12, "market.property.net_nav_change": None},
    ),
    typed("plausibility.sign", "life.longevity.nav_change", 34000),
    Fault("plausibility.unit", "balance.qis5.assets", {"balance.qis5.cash": 9e12}),
    # A blank that would understate a charge, or overstate own funds.
    typed("completeness.part", "balance.qis5.payables", None),
    typed("input.stand-in", "market.currency.r1.exposure", None),
    typed("input.stand-in", "market.concentration.r1.exposure", None),
    typed("input.stand-in", "market.spread.covered.aaa.value", None),
    typed("input.stand-in", "default.type1.r2.exposure", None),
    typed("input.stand-in", "default.type2.residential.exposure", None),
    typed("input.stand-in", "life.mortality.capital_at_risk", None),
    typed("input.stand-in", "health.slt.expense.amount", None),
    typed("input.stand-in", "net_gross.liability.limit", None),
    typed("input.stand-in", "risk_margin.projection.t1.scr", None),
    Fault(
        "input.required-because",
        "market.currency.r9.nav_change_down",
        {"market.currency.r9.nav_change_up": 50},
    ),
    Fault(
        "completeness.part",
        "life.longevity.nav_change",
        blank("life.longevity.nav_change", "life.longevity.net_nav_change"),
    ),
    typed("completeness.part", "nonlife.fire.written_last", None),
    typed("completeness.part", "nonlife.cat.event.np_property.premium", None),
    Fault(
        "completeness.part",
        "provisions.nonlife.direct.credit.claims",
        {"nonlife.credit.written_last": 30_000},
    ),
    typed("consistency.volume", "market.equity.other.exposure", None),
    typed("consistency.volume", "market.equity.other.exposure", 4200),
    typed("completeness.charge", "market.property.exposure", 186),
    typed("consistency.volume", "market.concentration.assets", 3.25e9),
    # One input does not excuse the rest of its module.
    Fault(
        "completeness.part",
        "life.lapse.mass.nav_change",
        blank("life.lapse.mass.nav_change", "life.lapse.mass.net_nav_change"),
    ),
    typed("completeness.part", "health.slt.disability.nav_change", None),
    typed("completeness.part", "nonlife.cat.scenario.liability.loss", None),
    Fault(
        "completeness.charge",
        "default.type1.formula",
        {"default.type1.further.a.lgd": None} | blank(*(f"default.type1.r{n}.exposure" for n in range(1, 5))),
    ),
    Fault(
        "consistency.volume",
        "default.type2.receivables.exposure",
        blank("default.type2.receivables.exposure", "default.type2.overdue.exposure"),
    ),
    typed("consistency.volume", "balance.qis5.funds", 500_000),
    typed("plausibility.missing", "market.property.net_nav_change", None),
    # An input that replaces a formula.
    typed("completeness.part", "market.spread.bonds.nav_change", 0),
    typed("plausibility.override", "market.equity.global.net_nav_change", 0),
    typed("plausibility.override", "adjustment.net_nav_change", 0),
    Fault(
        "plausibility.override",
        "market.currency.r1.nav_change_up",
        {"market.currency.r1.nav_change_up": 0, "market.currency.r1.nav_change_down": 0},
    ),
    typed("plausibility.override", "nonlife.motor_liability.claims", 0),
    typed("plausibility.override", "operational.nonlife.provisions", 740),
    typed("plausibility.override", "mcr.nonlife.fire.premiums", 112),
    typed("plausibility.override", "provisions.nonlife.direct.assistance.claims", 1_200_000),
    # A figure against its twin, its range and its series.
    typed("plausibility.yardstick", "adjustment.deferred_tax", 170_000),
    typed("plausibility.yardstick", "balance.qis5.payables", 64),
    Fault(
        "plausibility.yardstick",
        "provisions.line.total.gross",
        {"balance.accounting.provisions.nonlife": 69_150},
    ),
    typed("plausibility.range", "simplified.premium.assistance.combined_ratio", 0.009),
    typed("plausibility.range", "market.spread.bonds.a.duration", 0.0049),
    typed("plausibility.series", "term_structure.first.y7", -0.03126),
    # A sign the wrong way round.
    typed("plausibility.sign", "market.interest_down.net_nav_change", 46000),
    Fault("plausibility.sign", "market.interest_down.nav_change", INTEREST_REVERSED),
    typed("plausibility.sign", "market.currency.r1.net_nav_change", 9000),
    typed("plausibility.sign", "adjustment.net_nav_change", 352000),
    typed("plausibility.sign", "default.type1.r1.exposure", -68000),
    # An answer that lowers the floor of the MCR.
    typed("consistency.mcr-floor", "general.undertaking", "life"),
    typed("consistency.mcr-floor", "general.undertaking", "nonlife"),
    typed("consistency.mcr-floor", "mcr.liability_classes", "no"),
    typed("consistency.mcr-floor", "mcr.captive", "yes"),
    typed("consistency.reconciliation", "scr.discretionary_benefits", 400000),
    typed("consistency.reconciliation", "term_structure.first.currency", "USD"),
    typed("consistency.thereof", "ring_fenced.r1.shareholders", 20000),
]


@for_each_fault(FAULTS)
def test_rule_fires(fault):
    assert_fires("qis5_composite", fault)


def test_every_rule_is_tested():
    assert untested_rules("qis5", FAULTS) == set()


def test_the_composite_sample_fills_every_sheet():
    inputs, filled = named_definition("qis5").inputs, sample("qis5_composite").inputs
    assert {cell.table.sheet for cell in inputs if cell.key in filled} == {
        cell.table.sheet for cell in inputs
    }


def test_provisions_call_for_an_illiquidity_charge():
    findings = small("qis5", {"provisions.life.annuities.best_estimate": 100}).validate()
    assert any("illiquidity premium risk" in f.message for f in findings if f.severity == "error")


def test_a_reinsurer_may_write_life_and_non_life_business_and_be_a_captive():
    changes = {"general.undertaking": "reinsurer", "mcr.captive": "yes", "mcr.liability_classes": "no"}
    reinsurer = sample("qis5_composite").update(changes)
    assert (reinsurer["mcr.absolute_floor"], list(reinsurer.validate())) == (1000, [])


@pytest.mark.parametrize(
    ("key", "advice"),
    [
        ("market.concentration.r71.exposure", "only the names above their threshold"),
        ("default.type1.r41.cash", "Enter the others by class"),
        ("market.currency.r21.exposure", "smallest long positions"),
        ("ring_fenced.r11.scr", "smallest funds"),
    ],
)
def test_a_list_that_is_too_long_is_refused_with_advice(key, advice):
    with pytest.raises(qis.QisError, match=advice):
        qis.read({"study": "qis5", key: 1})
