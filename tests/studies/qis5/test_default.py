from math import sqrt

from tests.studies.qis5.helpers import under
from tests.support.cases import Case, assert_case, for_each


def counterparty(row, **values):
    return under(f"default.type1.r{row}", **values)


def alone(p, lgd):
    """For one name u + v = p(1 − p), so √V is the deviation of a single all-or-nothing loss."""
    return lgd * sqrt(p * (1 - p))


# Between A (0.05%) and BBB (0.24%).
U = 0.0005 * 0.9995 * 0.0024 * 0.9976 / (1.25 * 0.0029 - 0.0005 * 0.0024)
# Within A.
U_A = (0.0005 * 0.9995) ** 2 / (1.25 * 0.001 - 0.0005**2)
TWO_OF_A = 3 * sqrt(alone(0.0005, 30) ** 2 + alone(0.0005, 40) ** 2 + 2 * U_A * 30 * 40)


@for_each(
    Case(
        "loss given default",
        counterparty(1, kind="reinsurance", exposure=100, mitigation=40, collateral=20, cash=5)
        | counterparty(2, kind="pledged", exposure=100)
        | counterparty(3, kind="derivative", exposure=-10, mitigation=30)
        | counterparty(4, kind="reinsurance", exposure=10, collateral=50),
        under("default.type1", r1__lgd=65, r2__lgd=90, r3__lgd=18, r4__lgd=0),
    ),
    Case(
        "three deviations", counterparty(1, rating="BBB", cash=100), {"scr.default": 3 * alone(0.0024, 100)}
    ),
    Case("five deviations", counterparty(1, rating="BB", cash=100), {"scr.default": 5 * alone(0.012, 100)}),
    Case("at most all", counterparty(1, rating="CCC", cash=100), {"scr.default": 100}),
    Case("no rating is unrated", counterparty(40, cash=100), {"default.type1.deviation": alone(0.1, 100)}),
    Case(
        "an unrated insurer",
        counterparty(1, rating="solvency over 175", cash=100),
        {"scr.default": 3 * alone(0.0005, 100)},
    ),
    Case(
        "two classes, with an unrated bank as BBB",
        counterparty(1, rating="A", cash=30) | counterparty(2, rating="unrated bank", cash=40),
        {"scr.default": 3 * sqrt(alone(0.0005, 30) ** 2 + alone(0.0024, 40) ** 2 + 2 * U * 30 * 40)},
    ),
    Case(
        "two names of one class",
        counterparty(1, rating="A", cash=30) | counterparty(2, rating="A", cash=40),
        {"scr.default": TWO_OF_A},
    ),
    Case(
        "the same as sums", under("default.type1.further.a", lgd=70, lgd_root=50), {"scr.default": TWO_OF_A}
    ),
    Case(
        "sums add to the list",
        counterparty(1, rating="A", cash=30) | under("default.type1.further.a", lgd=40, lgd_root=40),
        {"scr.default": TWO_OF_A},
    ),
    Case(
        "type 2, with the mortgage haircuts",
        under("default.type2", receivables__exposure=120, receivables__collateral=20, overdue__exposure=10)
        | under("default.type2.residential", exposure=100, collateral=120)
        | under("default.type2.commercial", exposure=100, collateral=120),
        {"scr.default": 15 + 9 + 0.15 * (100 - 90) + 0.15 * (100 - 60)},
    ),
    Case(
        "well secured", under("default.type2.residential", exposure=100, collateral=200), {"scr.default": 0}
    ),
    Case(
        "both types",
        counterparty(1, rating="CCC", cash=20) | {"default.type2.receivables.exposure": 200},
        {"scr.default": sqrt(20**2 + 30**2 + 1.5 * 20 * 30)},
    ),
)
def test_counterparty_default(case):
    assert_case("qis5", case)
