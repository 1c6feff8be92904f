"""The balance sheet, the risk margin, the SCR as a whole, the MCR and own funds, worked by hand."""

import numpy as np
import pandas as pd
import pytest
from solvency2 import Context, provisions

import qis_workbook
from qis_workbook.engine.program import program_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.pipeline.catalogue import named_definition
from tests.support.cases import Case, for_each, near

NO_MODULES = {f"scr.{name}": 0 for name in ("market", "default", "life", "health", "nonlife")}
FLAT_CURVE = {f"term_structure.first.y{n}": 0.02 for n in range(1, 101)}
IN_THOUSANDS = {"general.currency": "EUR", "general.unit": 1000}
CASH, RESERVE = "balance.solvency2.cash", "capital.reconciliation.reserve"


def worked(case, study="solvency2-2026"):
    """The inputs may pin derived cells, as in `Study.evaluate`, whose wide frame is slow for one row."""
    definition = named_definition(study)
    program = program_of(definition)
    values = program.run_many(program.start(Calibration(), NO_MODULES | case.inputs)[:, None])[:, 0]
    assert {key: values[definition.cells[key].index] for key in case.expected} == near(case.expected)


@for_each(
    Case(
        "provisions and the risk margin reach own funds: 6% of 100/1.02 + 50/1.02²",
        FLAT_CURVE
        | {
            CASH: 1000,
            "provisions.line.fire.claims": 400,
            "provisions.line.fire.claims_ceded": 100,
            "provisions.line.medical.premium": 100,
            "risk_margin.projection.t0.scr": 100,
            "risk_margin.projection.t1.scr": 50,
        },
        {
            "risk_margin.total": 9.12 / 1.0404,
            "balance.solvency2.risk_margin.nonlife": 0.75 * 9.12 / 1.0404,
            "balance.solvency2.provisions.health_non_slt": 100 + 0.25 * 9.12 / 1.0404,
            "balance.solvency2.assets": 1100,
            "capital.eligible": 600 - 9.12 / 1.0404,
        },
    ),
    Case(
        "a run-off scales today's SCR without market risk: √(30² + 50² + 30·50) = 70, and 3% of 200",
        FLAT_CURVE
        | {
            "scr.market": 500,
            "scr.default": 30,
            "scr.nonlife": 50,
            "provisions.line.fire.claims": 200,
            "risk_margin.projection.t0.best_estimate": 200,
            "risk_margin.projection.t1.best_estimate": 50,
        },
        {"risk_margin.initial_scr.used": 76, "risk_margin.total": 0.06 * (76 / 1.02 + 19 / 1.0404)},
    ),
    Case(
        "a composite is taken over by two undertakings",
        {"general.undertaking": "composite", "scr.life": 30, "scr.nonlife": 40},
        {"scr.basic": 50, "risk_margin.initial_scr.used": 70},
    ),
    Case(
        "a margin without provisions still lowers own funds",
        {CASH: 100, "risk_margin.stated": 7},
        {"balance.solvency2.liabilities": 7, "capital.eligible": 93},
    ),
    Case(
        "bonuses absorb no more than there are, and taxes no more than is owed",
        {
            "scr.life": 100,
            "scr.net.life": 60,
            "provisions.life.with_profit.discretionary": 25,
            "balance.solvency2.intangibles": 10,
            "balance.solvency2.deferred_tax_liabilities": 15,
            "balance.solvency2.deferred_tax_assets": 3,
            "adjustment.tax_rate": 0.25,
            "scr.add_on.c": 5,
        },
        {
            "scr.basic": 108,
            "scr.absorbed_by_provisions": -25,
            "scr.absorbed_by_taxes": -12,
            "scr.adjustment": 37,
            "scr.total": 76,
        },
    ),
    Case(
        "a tax claim is held to the tax on the loss, and future profits justify the rest",
        {
            "scr.market": 100,
            "adjustment.tax_rate": 0.25,
            "adjustment.deferred_tax": 40,
            "adjustment.carry_back": 4,
            "balance.solvency2.deferred_tax_liabilities": 15,
        },
        {
            "adjustment.by_liabilities": -15,
            "adjustment.by_carry_back": -4,
            "adjustment.by_profits": -6,
            "scr.total": 75,
        },
    ),
    Case(
        "with ring-fenced funds the SCR is the sum of the notional ones, and their surplus does not count",
        {
            CASH: 500,
            "scr.market": 100,
            "ring_fenced.r1.own_funds": 90,
            "ring_fenced.r1.shareholders": 10,
            "ring_fenced.r1.scr": 30,
            "ring_fenced.r2.kind": "matching",
            "ring_fenced.r2.own_funds": 25,
            "ring_fenced.r2.scr": 20,
            "ring_fenced.notional.remaining": 65,
        },
        {"scr.ring_fencing": 15, "scr.total": 115, "capital.eligible": 445},
    ),
    Case(
        "a large participation is deducted whole; of 60 + 90 the half above 10% of 750, pro rata",
        {
            CASH: 750,
            "capital.item.subordinated.tier2": 100,
            "participations.r1.tier1_unrestricted": 76,
            "participations.r2.tier1_unrestricted": 40,
            "participations.r2.tier2": 20,
            "participations.r3.tier1_unrestricted": 75,
            "participations.r4.tier1_unrestricted": 15,
        },
        {"capital.tier1_unrestricted": 750 - 76 - 65, "capital.tier2_basic": 90},
    ),
    Case(
        "the reconciliation reserve is what the other items leave; tiers are held to their limits",
        {
            CASH: 1000,
            "balance.solvency2.deferred_tax_assets": 90,
            "balance.solvency2.own_shares": 10,
            "balance.solvency2.subordinated_own_funds": 560,
            "capital.item.share_capital.tier1_unrestricted": 100,
            "capital.item.subordinated.tier1_restricted": 160,
            "capital.item.subordinated.tier2": 400,
            "capital.ancillary.member_calls.tier2": 20,
            "capital.reconciliation.dividends": 40,
            "scr.total": 1100,
            "mcr.total": 300,
        },
        {
            RESERVE: 540 - 10 - 40 - 190,
            "capital.tier1_unrestricted": 400,
            "capital.eligible_restricted": 100,
            "capital.eligible_tier2": 480,
            "capital.eligible_tier3": 70,
            "capital.eligible": 1050,
            "capital.eligible_mcr": 560,
        },
    ),
    Case(
        "each volume is floored on its own, and the life part may be negative",
        {
            "provisions.line.fire.premium": -50,
            "nonlife.fire.written_last": 1000,
            "provisions.life.with_profit.best_estimate": 1000,
            "provisions.life.with_profit.discretionary": 600,
            "provisions.life.accepted_with_profit.best_estimate": 100,
            "provisions.life.accepted_with_profit.discretionary": 100,
            "provisions.life.other.best_estimate": -300,
            "provisions.life.annuities.best_estimate": 200,
        },
        {"mcr.linear_nonlife": 75, "mcr.linear_life": 0.037 * 500 - 0.052 * 600},
    ),
    Case(
        "a composite's notional MCRs: 7,500 + 2,100 and 4,700 + 21,000 share an SCR of 70,600",
        IN_THOUSANDS
        | {
            "general.undertaking": "composite",
            "nonlife.fire.written_last": 100_000,
            "health.medical.written_last": 100_000,
            "mcr.split.life_premiums.medical": 100_000,
            "provisions.life.annuities.best_estimate": 100_000,
            "provisions.life.other.best_estimate": 1_000_000,
            "scr.before_add_on": 70_600,
            "scr.add_on.a": 30_000,
            "mcr.add_on.life": 0,
        },
        {
            "mcr.notional_scr_nonlife": 19_200,
            "mcr.notional_nonlife": 0.25 * 49_200,
            "mcr.notional_life": 0.45 * 51_400,
            "mcr.absolute_floor": 6_700,
            "mcr.total": 35_300,
        },
    ),
)
def test_under_the_law_of_2026(case):
    worked(case)


@for_each(
    Case(
        "the margin costs 4.75% and fades by 4% a year, to a half at most",
        FLAT_CURVE | {f"risk_margin.projection.t{year}.scr": 100 for year in (0, 1, 30)},
        {"risk_margin.total": 4.75 * (1 / 1.02 + 0.96 / 1.02**2 + 0.5 / 1.02**31)},
    ),
    Case(
        "a matching portfolio is no longer kept apart",
        {
            CASH: 500,
            "scr.market": 100,
            "ring_fenced.r1.kind": "matching",
            "ring_fenced.r1.own_funds": 25,
            "ring_fenced.r1.scr": 20,
            "ring_fenced.notional.remaining": 95,
        },
        {"scr.total": 100, "capital.eligible": 500},
    ),
)
def test_under_the_law_of_2027(case):
    worked(case, "solvency2-2027")


@pytest.mark.parametrize(
    ("kind", "more", "floor"),
    [
        ("life", {}, 4000),
        ("nonlife", {}, 2700),
        ("health", {}, 2700),
        ("nonlife", {"provisions.line.credit.claims": 1}, 4000),
        ("nonlife", {"general.captive": "yes", "mcr.liability_classes": "yes"}, 4000),
        ("reinsurer", {}, 3900),
        ("reinsurer", {"general.captive": "yes"}, 1300),
        ("composite", {"mcr.liability_classes": "yes"}, 8000),
        ("composite", {"mcr.minor_activity": "yes"}, 4000),
        ("life", {"general.currency": "SEK", "general.eur_rate": 0.1}, 40_000),
        ("life", {"mcr.floors.life.stated": 4400}, 4400),
    ],
)
def test_the_absolute_floor_is_that_of_article_129(kind, more, floor):
    worked(Case(kind, IN_THOUSANDS | {"general.undertaking": kind} | more, {"mcr.total": floor}))


@pytest.mark.parametrize(("year", "edition"), [(2026, "2024-2025"), (2027, "2027")])
def test_the_risk_margin_agrees_with_the_solvency2_package(year, edition):
    context = Context(f"{year}-12-31", f"{year}-12-31", "EUR", f"EU-S2-DOCUMENTS-{edition}-v0.1")
    chance = np.random.default_rng(year)
    scrs, rates = chance.uniform(0, 1000, (10, 60)), chance.uniform(-0.005, 0.06, (10, 60))
    columns = [*(f"risk_margin.projection.t{n}.scr" for n in range(60)), *list(FLAT_CURVE)[:60]]
    ours = qis_workbook.study(f"solvency2-{year}").evaluate(
        pd.DataFrame(np.hstack([scrs, rates]), columns=columns)
    )
    theirs = [
        float(provisions.risk_margin(s.tolist(), r.tolist(), True, context=context).value)
        for s, r in zip(scrs, rates, strict=True)
    ]
    assert ours["risk_margin.total"].tolist() == pytest.approx(theirs, rel=1e-9)


@for_each(
    Case(
        "while the remaining part's notional SCR is blank, the funds' do not replace the SCR",
        {"scr.market": 100, "ring_fenced.r1.scr": 5},
        {"scr.total": 100},
    ),
    Case(
        "Art. 204(4): 0.45% of linked reinsurance, and nothing on linked insurance",
        {
            "provisions.life.accepted_linked.best_estimate": 100_000,
            "provisions.life.linked.best_estimate": 7e5,
        },
        {"operational.provisions": 450},
    ),
    Case(
        "Art. 252: the capital at risk of annuities from claims is the non-life activities', at 0.07%",
        {
            "general.undertaking": "composite",
            "provisions.life.annuities.capital_at_risk": 100_000,
            "provisions.life.other.capital_at_risk": 50_000,
            "mcr.at_risk.nonlife": 20_000,
        },
        {"mcr.notional.nonlife.linear": 84, "mcr.notional.life.linear": 21},
    ),
)
def test_rarer_cases(case):
    worked(case)
