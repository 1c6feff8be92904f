from tests.studies.qis2.inputs import under
from tests.support.cases import Case, assert_case, for_each

# 6% × (100 + 10% × 500) + 3% × 200 + 3% × 300 = 24.
PREMIUMS = under("operational.premium", life=100, linked=500, nonlife=200, health=300)
# 0.6% × (2000 + 10% × 5000) + 3% × 400 + 0.3% × 1000 = 30.
PROVISIONS = under("operational.provisions", life=2000, linked=5000, nonlife=400, health=1000)


@for_each(
    Case("premiums alone", PREMIUMS, {"scr.operational": 24}),
    Case("provisions give the larger charge", PREMIUMS | PROVISIONS, {"scr.operational": 30}),
    Case(
        "the totals are compared, not each segment",
        {"operational.premium.life": 100, "operational.provisions.nonlife": 100},
        {"scr.operational": 6},
    ),
    Case("it is no part of the MCR", PREMIUMS, {"scr.total": 24, "mcr.total": 0}),
)
def test_operational_risk(case):
    assert_case("qis2", case)
