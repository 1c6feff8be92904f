import pytest

from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each
from tests.support.returns import small

BASIC_OF_100 = {"market.property.exposure": 400}
NET_OF_60 = BASIC_OF_100 | {"market.property.net_nav_change": -60}
IN_MILLIONS = {"general.unit": 1_000_000}


@for_each(
    Case(
        "intangibles", {"balance.qis5.intangibles": 50} | BASIC_OF_100, under("scr", intangible=40, basic=140)
    ),
    Case(
        "operational risk on growing premiums",
        BASIC_OF_100
        | under("operational", life__earned=300, life__prior=150, nonlife__earned=200, nonlife__prior=200)
        | under("operational.linked", earned=100, prior=50, expenses=8),
        {"scr.operational": 0.04 * 200 + 0.04 * (200 - 110) + 0.03 * 200 + 2},
    ),
    Case(
        "on provisions",
        BASIC_OF_100
        | under("provisions.life", other__death__best_estimate=2000, linked__savings__whole=9000)
        | {"provisions.nonlife.direct.medical.claims": 100},
        {"scr.operational": 9 + 3},
    ),
    Case(
        "limited to 30%, except on linked expenses",
        BASIC_OF_100 | under("operational", nonlife__provisions=5000, linked__expenses=8),
        {"scr.operational": 30 + 2, "scr.total": 132},
    ),
    Case(
        "modular adjustment",
        NET_OF_60 | {"scr.discretionary_benefits": 70, "adjustment.deferred_tax": 5},
        under("scr", adjustment=45, total=55),
    ),
    Case(
        "limited to the discretionary benefits",
        NET_OF_60 | {"provisions.life.with_profit.death.discretionary": 25},
        {"scr.adjustment": 25},
    ),
    Case(
        "never negative",
        BASIC_OF_100 | {"market.property.net_nav_change": -130, "scr.discretionary_benefits": 70},
        {"scr.adjustment": 0},
    ),
    Case(
        "by the equivalent scenario",
        NET_OF_60
        | {"scr.discretionary_benefits": 70}
        | under("adjustment", method="equivalent", net_nav_change=-75),
        {"adjustment.modular": 40, "scr.adjustment": 25},
    ),
    Case(
        "which absorbs nothing without its result",
        NET_OF_60 | {"scr.discretionary_benefits": 70, "adjustment.method": "equivalent"},
        {"adjustment.equivalent": None, "scr.adjustment": 0},
    ),
    Case(
        "an internal model",
        BASIC_OF_100 | {"internal.total.charge": 80},
        {"internal.total.ratio": 0.8, "internal.market.ratio": None, "scr.total": 100},
    ),
)
def test_scr(case):
    assert_case("qis5", case)


@for_each(
    Case(
        "each line takes the larger of its two terms",
        {"provisions.nonlife.direct.fire.claims": 100, "nonlife.fire.written_last": 200}
        | under("mcr.nonlife", credit__provisions=100, credit__premiums=10, legal__provisions=-50),
        {"mcr.linear_nonlife": 26 + 25},
    ),
    Case(
        "life volumes from the provisions",
        under("provisions.life.with_profit.savings", best_estimate=1100, discretionary=100)
        | under("provisions.life.linked.savings", whole=600, guaranteed=200)
        | {"provisions.life.annuities.best_estimate": 100, "mcr.life.capital_at_risk.volume": 3000},
        {"mcr.linear_life": (50 - 8.8) + 2 + 3.6 + 2.9 + 3},
    ),
    Case(
        "the with-profit floor",
        under("mcr.life", guaranteed__volume=1000, discretionary__volume=900),
        {"mcr.linear_life": 16},
    ),
    Case("below the corridor", IN_MILLIONS | BASIC_OF_100, {"mcr.total": 25}),
    Case("within it", IN_MILLIONS | BASIC_OF_100 | {"mcr.life.other.volume": 1000}, {"mcr.total": 29}),
    Case("above it", IN_MILLIONS | BASIC_OF_100 | {"mcr.life.other.volume": 9000}, {"mcr.total": 45}),
    Case(
        "a composite's floor", IN_MILLIONS, under("mcr", total=5.4, notional_life=3.2, notional_nonlife=2.2)
    ),
    Case(
        "liability business",
        {"general.undertaking": "nonlife", "mcr.nonlife.liability.premiums": 1},
        {"mcr.total": 3.2e6},
    ),
    Case(
        "liability classes",
        {"general.undertaking": "health", "mcr.liability_classes": "yes"},
        {"mcr.total": 3.2e6},
    ),
    Case("a reinsurer", {"general.undertaking": "reinsurer"}, {"mcr.total": 3.2e6}),
    Case("a captive", {"general.undertaking": "reinsurer", "mcr.captive": "yes"}, {"mcr.total": 1e6}),
    Case(
        "in thousands of another currency",
        under("general", undertaking="life", currency="SEK", unit=1000, eur_rate=0.1),
        {"mcr.absolute_floor": 32_000},
    ),
)
def test_mcr(case):
    assert_case("qis5", case)


FIRE_CLAIMS = {"provisions.nonlife.direct.fire.claims": 300, "provisions.ceded.direct.fire.claims": 100}
EXCESS_OF_80 = under("balance.qis5", cash=500, provisions__life=360, subordinated=60)


@for_each(
    Case(
        "the reconciliation reserve closes the gap to the accounts",
        EXCESS_OF_80
        | under("balance.accounting", cash=480, provisions__life=390, subordinated=50)
        | under("capital.item", share_capital__tier1=25, share_capital__tier2=5)
        | under("capital.future_premiums.life", best_estimate=100, paid_up=112)
        | {"capital.reconciliation.dividends": 3},
        under(
            "capital.reconciliation", assets=20, provisions=30, liabilities=-10, other=10, total=50 - 3 - 12
        )
        | under("capital", tier1_unrestricted=80 - 5 - 3, tier2_basic=5, item__future_premiums__tier1=12),
    ),
    Case(
        "blank provisions and risk margin follow the other sheets",
        FIRE_CLAIMS | {"balance.qis5.cash": 500},
        # The margin is 5.5% of the net 200.
        {"balance.qis5.assets": 600, "capital.eligible": 600 - 300 - 11},
    ),
    Case(
        "unless the balance sheet gives its own, which may be net",
        FIRE_CLAIMS | under("balance.qis5", cash=500, provisions__nonlife=190, risk_margin=0),
        {"capital.eligible": 310},
    ),
    Case("or is blank", FIRE_CLAIMS | {"capital.item.share_capital.tier1": 70}, {"capital.eligible": 70}),
    Case(
        "adjustments",
        EXCESS_OF_80
        | under("balance.qis5", deferred_tax_assets=10, deferred_tax_liabilities=4)
        | {"participations.financial.other": 7, "capital.adjustment.restricted_reserves": 2}
        | under("capital.ancillary.member_calls", tier2=9, tier3=1),
        under("capital", tier1_unrestricted=86 - 6 - 7 - 2, tier2_basic=2, tier2_ancillary=9, tier3=7),
    ),
    Case(
        "ring-fenced funds count up to their SCRs",
        EXCESS_OF_80
        | BASIC_OF_100
        | under("ring_fenced.r1", own_funds=30, shareholders=4, scr=10)
        | under("ring_fenced.r2", own_funds=5, scr=8),
        {"capital.tier1_unrestricted": 80 - 16, "scr.total": 118},
    ),
    Case(
        "grandfathering",
        IN_MILLIONS
        | EXCESS_OF_80
        | BASIC_OF_100
        | under(
            "capital.instrument.subordinated",
            callable__tier2=35,
            callable__grandfathered_tier1=35,
            dated__tier2=25,
        ),
        # Without it, 50 of 60 in tier 2 count. With it, 20 of the 35 count in tier 1, and 40 in tier 2.
        under(
            "capital",
            eligible=130,
            eligible_mcr=85,
            grandfathered__eligible=140,
            grandfathered__eligible_mcr=105,
        )
        | {"scr.ratio": 1.3, "mcr.ratio": 85 / 25},
    ),
    Case(
        "tier 3 up to 15%",
        EXCESS_OF_80 | BASIC_OF_100 | {"capital.instrument.preference.dated.tier3": 40},
        under("capital", eligible=95, eligible_mcr=80),
    ),
    Case(
        "no restricted tier 1 beside a deficit",
        under("balance.qis5", cash=10, payables=30) | {"capital.instrument.preference.perpetual.tier1": 8},
        under("capital", eligible_tier1=-20, tier2_with_excess=8),
    ),
)
def test_own_funds(case):
    assert_case("qis5", case)


@pytest.mark.parametrize(
    ("equity", "rules"), [(289, []), (500, ["consistency.reconciliation"]), (400, ["consistency.balance"])]
)
def test_capital_that_balances_only_the_typed_items_is_a_warning(equity, rules):
    findings = small("qis5", FIRE_CLAIMS | under("balance.qis5", cash=500, equity=equity)).validate()
    assert [finding.rule for finding in findings if finding.key == "balance.qis5.equity"] == rules
