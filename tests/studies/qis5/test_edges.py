"""Where a share, a floor or a threshold is at its limit."""

from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each

MOTOR = {"provisions.nonlife.direct.motor_liability.claims": 262_000}
CEDED = "provisions.ceded.direct.motor_liability"
FLAT = under("term_structure.first", y1=0.02, y20=0.02, y30=0.005)


@for_each(
    Case(
        "claims bear the whole default adjustment where premiums are owed to the reinsurer",
        MOTOR | under(CEDED, claims=31_000, premium=-30_990, default_adjustment=150),
        {"nonlife.motor_liability.claims.used": 231_150},
    ),
    Case(
        "and otherwise their share of it",
        MOTOR | under(CEDED, claims=30_000, premium=10_000, default_adjustment=200),
        {"nonlife.motor_liability.claims.used": 232_150},
    ),
    Case(
        "the equivalent scenario of falling rates alone is the standard one",
        FLAT | {"market.interest_down.nav_change": -100},
        under("equivalent.rate", y1=0.005, y20=0.01, y30=0, y2=None),
    ),
    Case(
        "and scales the least fall with its weight",
        # 30 and 50, correlated by a half, give 70, of which rates weigh (30 + 25) / 70.
        FLAT | {"market.interest_down.nav_change": -30, "market.property.nav_change": -50},
        {"equivalent.rate.y20": 0.02 - 0.01 * 55 / 70},
    ),
    Case(
        "an exposure of exactly 3% bears no concentration loss",
        {"market.concentration.assets": 3_250_007}
        | under("market.concentration.r1", rating="A", exposure=97_500.21, liability_change=5000),
        {"market.concentration.r1.loss": 0},
    ),
)
def test_edge(case):
    assert_case("qis5", case)
