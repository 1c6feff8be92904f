import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_risk_margin
from tests.actuarial.tables import SPOTS, assert_refused, refusals, table

# Each year's capital is paid for at its end, and the first year counts.
MARGIN = 0.06 * (100 / 1.02 + 50 / 1.03**2 + 10 / 1.04**3)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,scr\n2,10\n0,100\n1,50", {}),
        ("time,scr,best_estimate\n0,100,800\n1,,400\n2,,80", {}),
        ("year,best estimate\n0,800\n1,400\n2,80", {"scr": 100}),
    ],
)
def test_projected_scrs_and_a_run_off_give_the_same_margin(text, options):
    derived = derive_risk_margin(table(text), curve=SPOTS, **options)
    assert derived.workings["risk_margin"].tolist() == pytest.approx([MARGIN])


def test_qis2_takes_the_provision_with_its_margin():
    run_off = table("""
        segment, basis, time, scr, best_estimate
        fire, gross, 0, 200, 1000
        fire, net, 0, 100, 700
    """)
    derived = derive_risk_margin(run_off, "qis2", curve=0.02, cost_of_capital="5.1%")
    assert dict(derived) == pytest.approx(
        {"nonlife.fire.cost_of_capital.gross": 1000 + 10, "nonlife.fire.cost_of_capital.net": 700 + 5}
    )
    with pytest.raises(qis.UsageError, match=r"best_estimate of nonlife\.fire at time 0"):
        derive_risk_margin(run_off.drop(columns="best_estimate"), "qis2", curve=0.02)


@pytest.mark.parametrize(
    ("text", "place", "column", "words"),
    [
        ("time,scr\n1,100", "row 0", "time", "where year 0 is due"),
        ("time,scr\n0,100\n2,50", "row 1", "time", "where year 1 is due"),
        ("time,scr\n0,100\n0,50", "row 1", "time", "each year once"),
        ("time,scr\n0,-100", "row 0", "scr", "out of range"),
        ("time,scr\n0,100\n1,\n2,5", "row 1", "scr", "every year"),
        ("time,best_estimate\n0,100", "row 0", "scr", "--scr"),
        ("time,scr,best_estimate\n0,9,100\n1,,", "row 1", "best_estimate", "runs off"),
        ("time,scr,best_estimate\n0,9,100\n1,,-5", "row 1", "best_estimate", "above 0"),
        ("time,scr,best_estimate\n0,9,0\n1,,0", "row 0", "best_estimate", "above 0"),
    ],
)
def test_a_faulty_row_is_named(text, place, column, words):
    assert_refused(refusals(derive_risk_margin, table(text), curve=0.03), place, column, words)


def test_one_scr_is_not_spread_over_several_segments():
    with pytest.raises(qis.UsageError, match="one run-off"):
        derive_risk_margin(table("segment,time,be\na,0,1\nb,0,1"), curve=0.03, scr=5)
