"""III and IV: the balance sheets and the technical provisions."""

from tests.studies.qis2.inputs import under
from tests.support.cases import Case, assert_case, for_each

WITH_PROFIT = under(
    "life.with_profit",
    current__life__gross=900,
    current__bonuses__gross=60,
    current__acquisition_costs__gross=25,
    best__gross=940,
    best_guaranteed__gross=800,
    p75__gross=970,
    cost_of_capital__gross=975,
)
MARINE = under(
    "nonlife.marine",
    current__claims__gross=200,
    current__other__gross=30,
    current__unexpired__gross=20,
    premium__best__gross=40,
    premium__p75__gross=44,
    claims__best__gross=170,
    claims__p75__gross=185,
    claims__best__net_undiscounted=120,
    claims__p75__net_undiscounted=131,
)


@for_each(
    Case(
        "acquisition costs are no part of a life group's provisions",
        WITH_PROFIT,
        under("life.with_profit", current__total__gross=960, discretionary__gross=140, risk_margin__gross=30),
    ),
    Case(
        "unexpired risk is not counted twice",
        MARINE,
        under(
            "nonlife.marine",
            current__total__gross=230,
            best__gross=210,
            p75__gross=229,
            risk_margin__gross=4 + 15,
            risk_margin__net_undiscounted=11,
        ),
    ),
    Case(
        "a margin needs both of its figures",
        under("life.other", best__gross=100, p75__net=90),
        under("life.other", risk_margin__gross=0, risk_margin__net=0, discretionary__gross=0),
    ),
    Case(
        "negative provisions",
        under("life.other", best__gross=-50, p75__gross=-42),
        {"life.other.risk_margin.gross": 8},
    ),
    Case(
        "the summary adds the gross figures of life and non-life",
        WITH_PROFIT | MARINE | {"life.health.best.gross": 7, "life.health.best.net": 5},
        under(
            "provisions.total",
            current=960 + 230,
            best=940 + 7 + 210,
            p75=970 + 229,
            risk_margin=49,
            cost_of_capital=975,
        ),
    ),
    Case(
        "a balance sheet",
        under(
            "balance.current",
            investments=700,
            linked_investments=200,
            reinsurance=50,
            prepayments=20,
            other_assets=30,
        )
        | under(
            "balance.current",
            capital=90,
            provisions=640,
            linked_provisions=200,
            future_appropriations=10,
            other_liabilities=55,
        ),
        under("balance.current", assets=1000, capital_and_liabilities=995, net_assets=95)
        | {"balance.qis2.assets": 0},
    ),
    Case(
        "the detail of liabilities and investments",
        under("insurance.qis2", life__gross=500, nonlife__gross=80, nonlife__net=60)
        | under("investments", bonds=400, other=15),
        {"insurance.qis2.total.gross": 580, "insurance.qis2.total.net": 60, "investments.total": 415},
    ),
)
def test_totals_and_margins(case):
    assert_case("qis2", case)
