from tests.studies.source_tables import paragraphs_listed
from tests.support.cases import Case, assert_case, for_each


def bases(prefix, column, *amounts):
    names = ("current", "best", "p75", "p90")
    return {
        f"{prefix}.{name}.{column}": amount
        for name, amount in zip(names, amounts, strict=True)
        if amount is not None
    }


LIFE = bases("life.r1", "gross", 1000, 900, 950, 1010) | bases("life.r12", "gross", 200, -20, -10, 5)
NONLIFE = (
    bases("nonlife.fire.claims", "gross", 400, 340, 370, 420)
    | bases("nonlife.fire.premium", "gross", 80, 70, 75, 85)
    | bases("nonlife.fire.unexpired", "gross", 20, 10, 15, 20)
    | bases("nonlife.marine.combined", "gross", 300, 280, 275, 350)
)


@for_each(
    Case(
        "life groups, one with a negative best estimate",
        LIFE | {"life.r1.surrender_p75": 10, "life.r1.surrender_excess": 7, "life.r12.surrender_excess": 25},
        {
            "life.r1.p75_margin.gross": 50,
            "life.r12.p90_margin.gross": 25,
            "life.total.p90_margin.gross": 110 + 25,
            "life.r1.best_share.gross": 0.9,
            "life.total.best_share.gross": 880 / 1200,
            "life.r1.surrender_p75_share": 10 / 50,
            "life.r1.surrender_p90_share": None,
            "life.total.surrender_excess": 32,
            "life.r2.best_share.gross": None,
        },
    ),
    Case(
        "a blank percentile gives no margin",
        bases("life.r1", "net", 100, 90, None, 99),
        {"provisions.p75_margin.net": 0, "provisions.p90_margin.net": 9, "life.r1.p75_share.net": None},
    ),
    Case(
        "non-life provisions apart and combined, one with a heavy tail",
        NONLIFE,
        {
            "nonlife.fire.total.best.gross": 420,
            "nonlife.fire.total.p75_margin.gross": 30 + 5 + 5,
            "nonlife.fire.total.p90_share.gross": 525 / 500,
            "nonlife.marine.total.p75_margin.gross": -5,
            "summary.gross.nonlife.p75": 460 + 275,
        },
    ),
    Case(
        "undiscounted estimates are compared with the current basis of their own side",
        {"nonlife.legal.claims.current.gross": 500, "nonlife.legal.claims.current.net": 400}
        | bases("nonlife.legal.claims", "net_undiscounted", None, 380, 410, 460),
        {
            "nonlife.legal.total.best_share.net_undiscounted": 380 / 400,
            "summary.net_undiscounted.nonlife.p90_margin": 80,
            "summary.net_undiscounted.legal.current": 400,
            "provisions.best.net": 0,
        },
    ),
    Case(
        "the entity as a whole",
        LIFE | NONLIFE | {"excluded.life.gross": 300, "entity.nonlife.p90.gross.value": 840},
        {
            "provisions.current.gross": 2000,
            "provisions.best_share.gross": (880 + 700) / 2000,
            "coverage.life.gross": 1200 / 1500,
            "coverage.nonlife.gross": 1,
            "coverage.life.net": None,
            "entity.nonlife.p90.gross.margin": 840 - 700,
            "entity.nonlife.p90.gross.diversification": 875 - 840,
            "entity.nonlife.p90.gross.share": 35 / 175,
            "entity.life.p90.gross.diversification": None,
        },
    ),
)
def test_provisions(case):
    assert_case("qis1", case)


def test_the_docs_list_every_paragraph_that_asks_for_something():
    only_say_how_to_value = {14, 15, 16, 18, 19, *range(23, 29), 34, *range(36, 42), 45, 47, 50, 51}
    assert paragraphs_listed("qis1") == set(range(1, 52)) - only_say_how_to_value
