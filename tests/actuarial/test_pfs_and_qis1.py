import random

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import curve, derive_credit, derive_provisions, derive_risk_margin
from tests.actuarial.tables import SPOTS, assert_refused, findings_under, refusals, table


def test_pfs_shifts_the_curve_by_a_share_of_the_five_year_rate():
    first = curve(SPOTS, study="pfs").iloc[0]  # 20% and 30% of 5%, on a one-year rate of 2%
    shocks = ("up_moderate", "down_moderate", "up_severe", "down_severe")
    assert [first[f"spot_{shock}"] for shock in shocks] == pytest.approx([0.03, 0.01, 0.035, 0.005])


def test_pfs_reports_the_worse_direction():
    derived = derive_provisions(table("year,assets,liabilities\n1,100,0\n5,0,100"), "pfs", curve=SPOTS)
    sheet = qis.read({"study": "pfs"}, derived)
    assert sheet["events.severe.interest.test"] == "decrease"
    assert sheet["events.severe.interest.delta"] == pytest.approx(
        (100 / 1.005 - 100 / 1.02) - (100 / 1.035**5 - 100 / 1.05**5)
    )


def test_pfs_keeps_bonuses_apart_and_gives_the_rate_of_the_duration_approach():
    flows = table("group,provision,time,amount\nSavings,guaranteed,2,300\nSavings,discretionary,2,100")
    assert dict(derive_provisions(flows, "pfs", curve=SPOTS, approach="duration")) == pytest.approx(
        {
            "liabilities.r1.name": "Savings",
            "liabilities.r1.best_estimate": 300 / 1.03**2,
            "liabilities.r1.bonuses": 100 / 1.03**2,
            "liabilities.r1.discount_rate": 0.03,
            "liabilities.r1.duration": 2 / 1.03,
            "general.discounting": "duration",
        }
    )


def test_groups_keep_the_rows_that_they_have_in_the_base_return():
    base = qis.read({"study": "pfs", "liabilities.r1.current": 5, "liabilities.r3.name": "Annuities"})
    derived = derive_risk_margin(table("group,time,scr\nTerm,0,100\nANNUITIES,0,200"), curve=0, base=base)
    assert dict(derived) == pytest.approx(
        {
            "liabilities.r2.name": "Term",
            "liabilities.r2.risk_margin": 6,
            "liabilities.r3.name": "Annuities",
            "liabilities.r3.risk_margin": 12,
        }
    )


def test_the_documents_case_of_an_aaa_bond():
    derived = derive_credit(table("value,rating\n100,AAA"), "pfs")
    assert qis.read({"study": "pfs"}, derived)["credit.charge.severe"] == pytest.approx(1.6)  # Annex B.5


def test_pfs_charge_is_the_sum_over_the_list():
    weights = {"Aa3": 0.2, "A+": 0.5, "BBB-": 1, "BB+": 1.5, "B-": 1.5, "CCC+": 2, "": 1.5}
    pick = random.Random(4)
    rows = [
        (
            pick.choice(list(weights)),
            pick.choice(["", "spread"]),
            *(pick.uniform(0, n) for n in (900, 20, 0.05)),
        )
        for _ in range(300)
    ]
    derived = derive_credit(
        pd.DataFrame(rows, columns=["rating", "method", "value", "duration", "spread"]), "pfs"
    )
    stale = {f"credit.spread.r20.{name}": 0.5 for name in ("value", "duration", "spread")}
    sheet = qis.read({"study": "pfs"}, stale, derived)
    charge = sum(v * d * s * 0.6 if method else 0.08 * weights[r] * v for r, method, v, d, s in rows)
    assert sheet["credit.charge.severe"] == pytest.approx(charge, rel=1e-12)
    assert findings_under(sheet, "credit") == []


def test_qis1_takes_both_percentiles_and_the_deviation():
    amounts = [(name, n, 1, 110 * n) for name in ("motor_other", "Annuities") for n in range(1, 12)]
    flows = pd.DataFrame(amounts, columns=["segment", "simulation", "time", "amount"])
    derived = derive_provisions(flows, "qis1", curve=0.1, net_share=0.5)
    expected = {
        "nonlife.motor_other.claims.best.gross": 600,
        "nonlife.motor_other.claims.p75.net": 425,
        "nonlife.motor_other.claims.p90.gross_undiscounted": 1100,
        "nonlife.motor_other.claims.deviation.gross": 100 * 11**0.5,  # 1 to 11 have a variance of 11
        "life.r1.name": "Annuities",
        "life.r1.p90.gross": 1000,
    }
    assert {key: derived[key] for key in expected} == pytest.approx(expected)


def test_qis1_surrender_excess_is_not_offset_between_policies():
    policies = table("segment,best estimate,surrender value\nlife.Credit,100,130\nlife.Credit,500,200")
    assert dict(derive_provisions(policies, "qis1")) == {
        "life.r1.name": "Credit",
        "life.r1.surrender_excess": 30,
        "life.r1.surrender_provisions": 130 + 500,
    }


def test_a_misspelt_line_does_not_become_a_life_group():
    found = refusals(derive_provisions, table("segment,time,amount\nmotor liabilty,1,1"), "qis1", curve=0)
    assert_refused(found, "row 0", "segment", "close to the line motor_liability")


def test_more_groups_than_rows_are_refused():
    flows = pd.DataFrame({"segment": [f"Group {n}" for n in range(13)], "time": 1, "amount": 1})
    assert_refused(refusals(derive_provisions, flows, "qis1", curve=0), "row 12", "segment", "holds 12 rows")


def test_what_a_study_does_not_ask_for_is_refused():
    with pytest.raises(qis.UsageError, match="qis1 asks for no credit risk"):
        derive_credit(table("value,rating\n1,A"), "qis1")
    with pytest.raises(qis.UsageError, match="no interest rate shocks"):
        curve(SPOTS, study="qis1")
    with pytest.raises(qis.UsageError, match="The return is of pfs"):
        derive_provisions(table("time,amount\n1,1"), "qis1", base=qis.read({"study": "pfs"}))


def test_the_pfs_does_not_take_a_nonlife_line_for_a_risk_group():
    flows = pd.DataFrame({"segment": "nonlife.fire", "time": [1], "amount": [100]})
    assert_refused(refusals(derive_provisions, flows, "pfs", curve=SPOTS), "row 0", "segment", "no segment")
