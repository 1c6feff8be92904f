import random

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_credit
from tests.actuarial.tables import RAW, assert_refused, refusals, table


def grade_of(**ratings):
    return derive_credit(pd.DataFrame([{"value": 1, **ratings}])).workings["grade"].item()


@pytest.mark.parametrize(
    ("grade", "spellings"),
    {
        "aaa": ["AAA", "Aaa", " aaa ", "AAA (sf)", "AAAu"],
        "aa": ["AA+", "AA−", "Aa3", "AA (high)", "AA- *-", "AA-/*+"],
        "a": [
            "A",
            "A-",
            "A1",
            "(P)A2",
            "Api",
            "A (low)",
            "A+/Stable",
            "A- (Negative outlook)",
            "A+/Watch Neg/A-1",
            "A2/P-1",
        ],
        "bbb": ["BBB-", "Baa1", "BBBH"],
        "bb": ["BB+", "Ba2", "BB+/B", "BB/Stable/B", "Ba1/NP"],
        "b": ["B-", "B3"],
        "ccc": ["CCC+", "Caa1", "CC", "Ca", "C", "D", "SD", "RD"],
        "unrated": ["", None, "NR", "n/a", "N/R", "WR", "not rated", "Unrated", "-"],
    }.items(),
)
def test_agencies_spellings(grade, spellings):
    assert [grade_of(rating=text) for text in spellings] == [grade] * len(spellings)


@pytest.mark.parametrize(
    ("ratings", "grade"),
    [
        ({"S&P": "AA", "Moody's": "A1"}, "a"),
        ({"S&P": "BBB", "Moody's": "Aaa", "Fitch": "A"}, "a"),
        ({"S&P": "AA", "Moody's": "Aa1", "Fitch": "B"}, "aa"),
        ({"rating1": "NR", "rating2": "AA", "rating3": None}, "aa"),
        ({"rating": "AAA / Baa2; A"}, "a"),
        ({"S&P": "BB+/B"}, "bb"),
        ({"S&P": "AA-/A1"}, "aa"),
        ({"Fitch": "AA/F1+"}, "aa"),
        ({"rating": "AA-/A1"}, "a"),
        ({"rating": "BB+ / B"}, "b"),
        ({"AM Best": "A+"}, "aa"),
        ({"AM Best": "B++"}, "bbb"),
        # The scales are those of the Annex to Implementing Regulation (EU) 2016/1800.
        ({"AM Best": "a+"}, "a"),
        (
            {
                "rating": "B+",
                "agency": "A.M. Best (EU) Rating Services B.V. (LEI code: 549300Z2RUKFKV7GON79)",
            },
            "bbb",
        ),
        ({"rating": "B+", "agency": "Standard & Poor's"}, "b"),
        ({"rating": "Ba1/B"}, "b"),
        ({"rating": "A2", "agency": "Moody’s"}, "a"),
        ({"rating": "A2", "agency": "S&P"}, "bbb"),
        *(({"rating": each}, "aa") for each in ("F1+", "A-1+", "P-1", "R-1 (middle)")),
        *(({"rating": each}, "a") for each in ("F1", "A-1", "P-2", "R-1 (low)")),
        *(({"rating": each}, "bbb") for each in ("F2", "A-3", "P-3", "R-2 (high)")),
        ({"rating": "NP"}, "bb"),
    ],
)
def test_the_second_highest_rating_counts(ratings, grade):
    assert grade_of(**ratings) == grade


def test_unrated_reinsurers_go_by_their_supervision():
    listed = table("type,value,rating,duration,eea\nreinsurance,1,,1,yes\nreinsurance,20,,1,no\nbond,300,,1,")
    derived = derive_credit(listed, "qis2")
    assert [derived[f"credit.{bucket}.exposure"] for bucket in ("bbb", "b", "unrated")] == [1, 20, 300]


@pytest.mark.parametrize("longest", [5, 8])
def test_qis2_charge_is_the_sum_over_the_list(longest):
    weights = {"AAA": 0.00008, "AA": 0.00056, "A": 0.0066, "BBB": 0.01312, "CCC": 0.0695, "NR": 0.016}
    pick = random.Random(1)
    rows = [
        (pick.choice(list(weights)), *(pick.uniform(0, most) for most in (1000, 300, 50, 15, 0.05)))
        for _ in range(200)
    ]
    listed = pd.DataFrame(rows, columns=["rating", "value", "collateral", "mitigant", "duration", "spread"])
    study = qis.study("qis2", {"credit.longest_duration": longest})
    stale = {"credit.bb.exposure": 1e6, "credit.bb.duration": 3}
    filled = qis.read(stale, derive_credit(listed, study), study=study)

    charge = sum(weights[r] * min(max(d, 1), longest) * (max(v - c, 0) + m) for r, v, c, m, d, _ in rows)
    assert filled["scr.credit"] == pytest.approx(charge, rel=1e-12)


def test_a_buckets_spread_is_a_mean_of_the_observed_spreads():
    derived = derive_credit(
        table("value,rating,duration,spread\n100,A,15,0.8%\n300,A,2,45bp\n7,B,9,3%"), "qis2"
    )
    assert derived["credit.b.spread"] == pytest.approx(0.03)
    assert derived["credit.a.spread"] == pytest.approx((500 * 0.008 + 600 * 0.0045) / 1100)
    charge = 100 * 5 * 0.008 + 300 * 2 * 0.0045 + 7 * 5 * 0.03  # durations count up to 5
    assert qis.read(derived, study="qis2")["credit.alternative"] == pytest.approx(charge)


def test_qis2_matrices_and_reinsurers():
    listed = table("""
        counterparty, type, value, rating, duration, collateral, on_balance_sheet
        P, bond, 10, A, 3, ,
        p, bond, 15, A, 1, ,
        Q, bond, 20, A, 2, ,
        R, bond, 30, A, 2, ,
        S, bond, 40, A, 2, ,
        T, bond, 50, A, 2, 45, no
        U, bond, 60, A, 2, ,
        V, bond, 70, A, 3.5, ,
        Re 1, reinsurance, 100, AA, 2, 60, yes
        Re 2, reinsurance, 45, A, 1, ,
        Re 2, reinsurance, 20, A, 20, 5, no
        W, equity, 999, , , ,
    """)
    derived = derive_credit(listed, "qis2")
    expected = {
        "cash_delta.a.to_3": 30 + 15 + 2 * (20 + 30 + 40 + 50 + 60),
        "cash_delta.a.to_6": 70 * 3.5,
        "cash_delta.aa.to_3": 0,
        "reinsurance_delta.aa.to_3": 40 * 2,
        "reinsurance_delta.a.over_18": 15 * 20,
        "largest.a.to_3": 60 + 40 + 30 + (10 + 15) + 20,
        "largest_reinsurer.share": 60 / 100,
        "largest_reinsurer.rating": "a",
        "largest_reinsurer.duration": (45 * 1 + 15 * 20) / 60,
        "collateral.on_balance_sheet": 60,
        "collateral.off_balance_sheet": 5,
        "unrated.exposure": 0,
    }
    assert {key: derived[f"credit.{key}"] for key in expected} == pytest.approx(expected)
    assert "1 row of type equity (999 in all): left out" in derived.notes[0]


@pytest.mark.parametrize(
    ("text", "place", "column", "words"),
    [
        ("value,rating,duration,agency\n1,BBB,1,Creditreform", "row 0", "rating", "scale is not known"),
        ("value,rating,duration,spread\n1,A,1,1%\n1,A,1,", "row 1", "spread", "Other rows give a spread"),
        ("value,rating,duration\n-1,A,1\n-1,A,1\n1,A,1", "row 0", "value", "Most values are negative"),
        ("value,rating,duration\n1,A++,1", "row 0", "rating", "am_best"),
        ("value,ratng,duration\n1,A,1", "row 0", "rating", "no column rating"),
        ("value,rating,duration\n1,A,-151", "row 0", "duration", "out of range"),
        ("value,rating,duration\n1,Stable,1", "row 0", "rating", "not a rating"),
        ("value,rating,duration\n1,A/Shaky,1", "row 0", "rating", "not a rating"),
        ("value,rating,duration\n1,A,1\n1,A,", "row 1", "duration", "in years"),
        ("value,rating\n1,A\n1,A", "row 0", "duration", "no column duration"),
        ("value,rating,duration,spread\n1,A,1,85", "row 0", "spread", "out of range"),
        ("value,rating,duration,type\n1,A,1,bond\n1,A,1,", "row 1", "type", "missing"),
        ("value,rating,duration,type\n1,A,1,swaption", "row 0", "type", "not a choice"),
        ("value,rating,duration,reinsurer\n1,,1,yes", "row 0", "eea", "Reinsurance Directive"),
        ("value,rating,duration,type,reinsurer\n1,A,1,bond,yes", "row 0", "reinsurer", "contradicts"),
    ],
)
def test_a_faulty_row_is_named(text, place, column, words):
    assert_refused(refusals(derive_credit, table(text), "qis2"), place, column, words)


def test_every_faulty_row_is_named_at_once():
    found = refusals(derive_credit, table("value,rating,duration\n1,X,1\n1,A,1\n1,Y,1"), "qis2")
    assert [place for place, _, _ in found] == ["row 0", "row 2"]


@pytest.mark.parametrize(
    ("study", "charges"),
    {
        "pfs": ["credit.charge.severe"],
        "qis2": ["scr.credit", "credit.alternative"],
        "qis3": ["market.spread.charge", "market.concentration.charge", "scr.default"],
        "qis5": ["market.spread.charge", "market.concentration.charge", "scr.default"],
    }.items(),
)
def test_nothing_is_left_of_an_earlier_list(study, charges):
    earlier = derive_credit(pd.read_csv(RAW / "exposures.csv").assign(method="spread"), study)
    later = derive_credit(
        table("name,type,value,rating,duration,spread,eea\nHome,government,0,AAA,1,0,yes"), study
    )
    before, after = qis.read(earlier, study=study), qis.read(earlier, later, study=study)
    assert all(before[key] > 0 for key in charges)
    assert [after[key] for key in charges] == [0] * len(charges)
