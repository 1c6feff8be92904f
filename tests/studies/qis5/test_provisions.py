from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each

RATES = under("term_structure.first", y1=0.02, y2=0.03)
TWO_LINES = {"provisions.nonlife.direct.fire.claims": 300, "provisions.life.other.death.best_estimate": 100}
PROJECTED = RATES | under("risk_margin.projection", t0__scr=100, t1__scr=50)
MARGIN = 0.06 * (100 / 1.02 + 50 / 1.03**2)


@for_each(
    Case(
        "a life segment",
        under(
            "provisions.life.linked.savings",
            whole=500,
            best_estimate=-20,
            recoverable=80,
            default_adjustment=1,
        ),
        under("provisions.life.total", gross=480, net=401),
    ),
    Case(
        "expected default at the average rate",
        under("recoverables.bb", best_estimate=100, duration=4, recovery=0.2, probability=0.02)
        | under("provisions.life.annuities", best_estimate=90, recoverable=49)
        | under("provisions.life.other.death", recoverable=51, default_adjustment=0),
        {"recoverables.total.rate": 0.8 * 4 / 49, "provisions.life.total.default_adjustment.used": 3.2},
    ),
    Case(
        "direct and proportional business make a line",
        under(
            "provisions.nonlife",
            direct__fire__premium=50,
            direct__fire__claims=200,
            proportional__fire__claims=40,
        )
        | under("provisions.ceded.direct.fire", premium_net_ratio=0.8, claims=30, default_adjustment=4),
        # Recoverables of 10 and 30, of which a tenth is expected to default.
        under("provisions.line.fire", gross=290, recoverable=40, net=254, net_claims=240 - 27),
    ),
    Case(
        "premium provision by the first simplification",
        {"term_structure.first.y1": 0.03}
        | under("simplified.premium.legal", future=10, unearned=80, unexpired=11),
        {"provisions.line.legal.gross": 100},
    ),
    Case(
        "and by the second",
        under("simplified.premium.np_marine", future=10, unearned=80, combined_ratio=0.9),
        {"provisions.line.np_marine.gross": 72 - 1},
    ),
    Case(
        "claims by number and cost",
        under("simplified.reported.legal", number=20, average=5, paid=30)
        | under("simplified.ibnr.legal", number=3, average=6),
        {"provisions.line.legal.claims": 70 + 18},
    ),
    Case(
        "claims by case and factor",
        {"simplified.reported.legal.by_case": 50, "simplified.ibnr.legal.factor": 0.2},
        {"provisions.line.legal.claims": 60},
    ),
    Case(
        "an entered provision replaces the simplification",
        {"simplified.reported.legal.by_case": 50, "provisions.nonlife.direct.legal.claims": 0},
        {"provisions.line.legal.claims": 0},
    ),
    Case(
        "the transitional rate",
        TWO_LINES | under("provisions.transitional.affected", best_estimate=90, without=100),
        under("provisions.transitional.all", without=400, best_estimate=390),
    ),
)
def test_best_estimate(case):
    assert_case("qis5", case)


@for_each(
    Case(
        "projected, and allocated by best estimates",
        PROJECTED | TWO_LINES,
        under("risk_margin", total=MARGIN, line__fire__provisions=300 + 0.75 * MARGIN),
    ),
    Case(
        "allocated by the lines' SCRs",
        PROJECTED | TWO_LINES | under("risk_margin.line", fire__scr=10, life__other__death__scr=40),
        under(
            "risk_margin.line",
            fire__margin=0.2 * MARGIN,
            total__margin=MARGIN,
            total__provisions=400 + MARGIN,
        ),
    ),
    Case(
        "in proportion to the best estimate",
        RATES
        | under(
            "risk_margin",
            initial_scr=100,
            projection__t0__best_estimate=800,
            projection__t1__best_estimate=400,
        ),
        under("risk_margin", level=2, total=MARGIN),
    ),
    Case(
        "by duration, as chosen over a projection",
        PROJECTED | under("risk_margin", method="duration", initial_scr=102, duration=5),
        {"risk_margin.total": 0.06 * 5 * 100},
    ),
    Case(
        "by percentage",
        TWO_LINES
        | {
            "risk_margin.line.life.other.death.percentage": 0.02,
            "provisions.nonlife.direct.legal.premium": -9,
        },
        under("risk_margin", level=4, total=16.5 + 2, line__fire__margin=16.5, line__legal__margin=0),
    ),
    Case(
        "none on provisions as a whole",
        {"provisions.nonlife.direct.fire.whole": 100},
        {"risk_margin.total": 0},
    ),
)
def test_risk_margin(case):
    assert_case("qis5", case)
