from tests.studies.source_tables import paragraphs_listed, sources_listed
from tests.support.cases import Case, assert_case, for_each


def spread_row(number, value, duration, spread):
    row = f"credit.spread.r{number}"
    return {f"{row}.value": value, f"{row}.duration": duration, f"{row}.spread": spread}


@for_each(
    Case(
        "Annex B.5: 100 of AAA costs 1.6",
        {"credit.exposure.aaa_aa": 100},
        {"credit.charge.severe": 1.6, "credit.charge.moderate": 0, "events.severe.credit.delta": -1.6},
    ),
    Case(
        "Annex B.8: 100 basis points become 160",
        spread_row(1, 1000, 5, 0.01),
        {
            "credit.spread.r1.severe_spread": 0.016,
            "credit.spread.r1.moderate_spread": 0.014,
            "credit.charge.severe": 1000 * 5 * 0.006,
            "credit.charge.moderate": 1000 * 5 * 0.004,
        },
    ),
    Case(
        "every band, and both methods together",
        {
            f"credit.exposure.{band}": 100 * n
            for n, band in enumerate(["aaa_aa", "a", "bbb", "bb_b", "below_b", "unrated"], 1)
        }
        | spread_row(1, 1000, 5, 0.01),
        {
            "credit.charge.moderate": 0.08 * (0 + 40 + 150 + 400 + 750 + 600) + 20,
            "credit.charge.severe": 0.08 * (20 + 100 + 300 + 600 + 1000 + 900) + 30,
        },
    ),
    Case(
        "two bonds in one row give the sum of their charges",
        spread_row(1, 400, (100 * 2 + 300 * 6) / 400, (200 * 0.01 + 1800 * 0.02) / 2000),
        {"credit.charge.severe": 0.6 * (100 * 2 * 0.01 + 300 * 6 * 0.02)},
    ),
    Case(
        "an entered effect replaces the credit charge, even if it is 0",
        {
            "credit.exposure.a": 100,
            "events.severe.credit.assets": 0,
            "events.moderate.credit.liabilities": -0.5,
        },
        {"events.severe.credit.delta": 0, "events.moderate.credit.delta": -1.6 + 0.5},
    ),
)
def test_credit(case):
    assert_case("pfs", case)


@for_each(
    Case("no rate, no shift", {}, {"interest.shift.severe": None, "surcharge.equity.severe_share": None}),
    Case(
        "the shifts follow the own curve",
        {"term_structure.first.y5": 0.03},
        {"interest.shift.moderate": 0.006, "interest.shift.severe": 0.009},
    ),
    Case(
        "an entered rate comes first",
        {"term_structure.first.y5": 0.03, "interest.five_year_rate": 0.04},
        {"interest.shift.severe": 0.012},
    ),
    Case(
        "the balance sheet, and what two events leave of it",
        {
            "assets.equity.current": 900,
            "assets.equity.market": 1000,
            "assets.equity.derivatives": -20,
            "reinsurance.r1.current": 50,
            "reinsurance.r1.value": 40,
            "liabilities.r1.current": 800,
            "liabilities.r1.best_estimate": 600,
            "liabilities.r1.risk_margin": 30,
            "liabilities.r1.options": 20,
            "liabilities.r1.bonuses": 70,
            "liabilities.r30.best_estimate": -20,
            "liabilities.nonlife": 60,
            "liabilities.other.current": 10,
            "events.severe.equity.assets": -350,
            "events.severe.equity.liabilities": -70,
            "events.severe.lapse.liabilities": -5,
        },
        {
            "liabilities.r1.to_current": 720 / 800,
            "balance.current.surplus": 950 - 870,
            "balance.value.surplus": 1020 - (700 + 60 + 10),
            "balance.value.surplus_before_bonuses": 250 + 70,
            "events.severe.equity.delta": -280,
            "surcharge.equity.severe_surplus": 250 - 280,
            "surcharge.equity.severe_share": 280 / 700,
            "events.severe.lapse.delta": 5,
            "surcharge.lapse.severe": 0,
        },
    ),
    Case(
        "the shocks of ¶25-27",
        {},
        {
            f"events.{severity}.{event}.shock": shock
            for event, shocks in {
                "equity": (0.2, 0.35),
                "real_estate": (0.15, 0.25),
                "currency": (0.1, 0.25),
                "underwriting": (0.1, 0.15),
                "lapse": (0.25, 0.5),
            }.items()
            for severity, shock in zip(("moderate", "severe"), shocks, strict=True)
        },
    ),
)
def test_balance_sheet_and_events(case):
    assert_case("pfs", case)


def test_the_docs_list_every_paragraph_that_asks_for_something():
    only_explain = {1, 3, 21, 28}
    assert paragraphs_listed("pfs") == set(range(1, 38)) - only_explain
    assert {"Working hypotheses", "Annex A", "Annex B.1", "Annex B.2-5", "Annex B.6-8"} <= sources_listed(
        "pfs"
    )
