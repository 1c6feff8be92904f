"""The rules of the frame: each with a fault that it finds."""

import pytest

import qis_workbook as qis
from tests.support.cases import Fault, assert_fires, for_each_fault

MUTUAL = "solvency2_mutual"
YARDSTICK, MISSING, PART = "plausibility.yardstick", "plausibility.missing", "completeness.part"


def fault(rule, key, value, at=None):
    return Fault(rule, at or key, {key: value})


@pytest.mark.parametrize(
    ("study", "day", "is_noted"),
    [
        ("solvency2-2026", "2019-12-31", True),
        ("solvency2-2026", "2027-01-29", False),
        ("solvency2-2026", "2027-01-30", True),
        ("solvency2-2027", "2027-01-29", True),
        ("solvency2-2027", "2027-01-30", False),
    ],
)
def test_a_date_outside_the_period_of_the_law_is_a_note(study, day, is_noted):
    findings = qis.read({"study": study, "general.date": day}).validate()
    assert [f.severity for f in findings if f.key == "general.date"] == ["note"] * is_noted


@for_each_fault(
    [
        fault("consistency.reconciliation", "term_structure.first.currency", "USD"),
        fault(YARDSTICK, "provisions.line.fire.claims", 6_400_000),
        fault(YARDSTICK, "provisions.line.fire.claims_ceded", -1750),
        fault(PART, "provisions.line.liability.claims", None),
        fault(MISSING, "provisions.line.fire.claims_ceded", None),
        fault(YARDSTICK, "provisions.line.fire.premium", 1.15),
        fault(YARDSTICK, "balance.solvency2.pensions", 0.98),
        fault(YARDSTICK, "balance.solvency2.intangibles", 2500),
        fault("plausibility.range", "provisions.life.annuities.best_estimate", -900),
        fault(MISSING, "nonlife.cat.flood.de.specified_loss", None, at="nonlife.cat.flood.at.specified_loss"),
        fault(YARDSTICK, "adjustment.deferred_tax", 2.8),
        fault(YARDSTICK, "capital.reconciliation.dividends", 900_000, at="capital.item.reconciliation.total"),
        fault(YARDSTICK, "nonlife.fire.earned_next", 12.6),
        fault(YARDSTICK, "balance.solvency2.corporate_bonds", None),
        fault(PART, "provisions.life.annuities.best_estimate", 9000, at="life.longevity.shocked_liabilities"),
        fault(
            "consistency.absolute-floor",
            "provisions.life.linked.best_estimate",
            900,
            at="general.undertaking",
        ),
        fault("consistency.absolute-floor", "mcr.liability_classes", "no"),
        fault("consistency.absolute-floor", "mcr.floors.nonlife.stated", 4_000_000),
        fault(YARDSTICK, "balance.solvency2.deferred_tax_liabilities", 0),
        fault(MISSING, "operational.nonlife.prior", None),
        fault("input.stand-in", "adjustment.tax_rate", None),
        fault("plausibility.tax-rate", "adjustment.tax_rate", 0.003),
        fault("consistency.tax-limit", "adjustment.deferred_tax", 9000),
        fault("plausibility.future-profits", "adjustment.deferred_tax", 2800),
        fault("plausibility.override", "risk_margin.stated", 9000),
        fault(MISSING, "risk_margin.projection.t1.best_estimate", None),
        fault("input.required-because", "term_structure.first.y4", None),
        fault(
            "consistency.reconciliation",
            "balance.solvency2.subordinated_own_funds",
            500,
            at="capital.item.subordinated.total",
        ),
        fault(YARDSTICK, "balance.taxes.exempt", 900_000),
        fault(YARDSTICK, "mcr.last_scr", 8_000_000),
        fault(YARDSTICK, "default.type1.r3.other", 300_000, at="default.type1.total.lgd"),
        fault("plausibility.override", "default.mitigation.overall", 14),
        Fault(
            YARDSTICK,
            "default.mitigation.overall.used",
            {"default.type1.r1.mitigation": None, "default.type1.r1.share": 0.07},
        ),
        Fault(
            "consistency.thereof",
            "risk_margin.line.credit.transitional",
            {"provisions.transitional": 2500, "risk_margin.line.credit.transitional": 2500},
        ),
        Fault(
            "input.required-because",
            "ring_fenced.notional.remaining",
            {"ring_fenced.r1.own_funds": 9, "ring_fenced.r1.scr": 5},
        ),
    ]
)
def test_a_fault_is_found(fault):
    assert_fires(MUTUAL, fault)


def test_a_matching_portfolio_is_queried_from_2027():
    findings = qis.read({"study": "solvency2-2027", "ring_fenced.r1.kind": "matching"}).validate()
    assert [f.rule for f in findings if f.key == "ring_fenced.r1.kind"] == ["consistency.matching-portfolio"]
