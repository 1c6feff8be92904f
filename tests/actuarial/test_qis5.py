import random
from collections import defaultdict

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import (
    curve,
    derive_credit,
    derive_provisions,
    derive_risk_margin,
    derive_term_structure,
)
from tests.actuarial.tables import SPOTS, assert_refused, findings_under, refusals, table

GRADES = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "NR"]


def by_grade(*figures):
    return dict(zip(GRADES, figures, strict=True))


def filled(*sources):
    return qis.read({"study": "qis5"}, *sources)


def test_shocked_curves_are_those_of_the_sheet():
    spots = pd.Series({1: -0.002, 2: 0.006, 5: 0.018, 30: 0.045}, name="spot")
    built = curve(spots, years=40, study="qis5")
    sheet = filled(derive_term_structure(built, "qis5", currency="EUR"))
    for way in ("up", "down"):
        assert built[f"spot_{way}"].tolist() == pytest.approx(
            [sheet[f"curve.y{n}.{way}"] for n in range(1, 41)]
        )
    # Negative: not shocked. 0.6%: stops at 0. 1.8%: falls by a point, not by 46%. 4.5%: falls by 30%.
    assert built["spot_down"][[0, 1, 4, 29]].tolist() == pytest.approx([-0.002, 0, 0.008, 0.0315])


def test_the_illiquidity_premium_follows_the_parameters():
    study = qis.study("qis5", {"illiquidity.premium.eur": 0.01})
    built = curve(pd.Series({1: 0.03}), study=study, illiquidity_premium="EUR", illiquidity_bucket=50)
    assert [built["spot"][0], built["spot_up"][0]] == pytest.approx([0.035, 0.03 * 1.7 + 0.005])


def test_interest_scenario():
    derived = derive_provisions(table("year,assets,liabilities\n1,1000,0\n10,0,900"), "qis5", curve=0.04)
    change = (1000 / 1.01 - 1000 / 1.04) - (900 / 1.0276**10 - 900 / 1.04**10)  # −75% and −31%
    assert filled(derived)["market.interest_down.charge"] == pytest.approx(-change)


def test_provisions_and_recoverables():
    flows = table("""
        segment, provision, time, gross, net
        fire, claims, 1, 110, 88
        proportional.fire, premium, 1, 55, 55
        with_profit.savings, guaranteed, 2, 1210, 1089
        with_profit.savings, discretionary, 2, 121, 121
    """)
    assert dict(derive_provisions(flows, "qis5", curve=0.1)) == pytest.approx(
        {
            "provisions.nonlife.direct.fire.claims": 100,
            "provisions.ceded.direct.fire.claims": 20,
            "provisions.nonlife.proportional.fire.premium": 50,
            "provisions.ceded.proportional.fire.premium": 0,
            "provisions.life.with_profit.savings.best_estimate": 1100,
            "provisions.life.with_profit.savings.recoverable": 100,
            "provisions.life.with_profit.savings.discretionary": 100,
        }
    )


@pytest.mark.parametrize(
    "rows", [",0,100\n,1,50", "fire,0,70\nfire,1,50\nlegal,0,30", "all,0,100\nall,1,50\nfire,0,90"]
)
def test_the_sheets_risk_margin_is_the_derived_one(rows):
    derived = derive_risk_margin(table(f"segment,time,scr\n{rows}"), "qis5", curve=SPOTS)
    sheet = filled(
        {"risk_margin.projection.t3.scr": 9}, derive_term_structure(SPOTS, "qis5", currency="EUR"), derived
    )
    assert sheet["risk_margin.total"] == pytest.approx(0.06 * (100 / 1.02 + 50 / 1.03**2))


def test_the_cost_of_capital_is_the_studys():
    with pytest.raises(qis.UsageError, match="--parameters"):
        derive_risk_margin(table("time,scr\n0,1"), "qis5", curve=0, cost_of_capital=0.05)


def test_spread_charge_is_the_sum_over_the_list():
    scales = {
        "bond": by_grade((0.9, 36), (1.1, 29), (1.4, 23), (2.5, 13), (4.5, 10), (7.5, 8), (7.5, 8), (3, 12)),
        "government": by_grade(
            (0, 1), (0, 1), (1.1, 29), (1.4, 23), (2.5, 13), (4.5, 10), (4.5, 10), (3, 12)
        ),
    }
    scales["covered bond"] = scales["bond"] | {"AAA": (0.6, 53)}
    pick, rows, charge = random.Random(2), [], 0
    for number in range(400):
        kind, grade, eea = pick.choice(list(scales)), pick.choice(GRADES), pick.choice(["yes", "no"])
        value, duration = pick.uniform(0, 1000), pick.expovariate(1 / 15)
        rows.append((f"Issuer {number}", kind, grade, eea, value, duration))
        percent, cap = scales["bond" if (kind, eea) == ("covered bond", "no") else kind][grade]
        if (kind, eea) != ("government", "yes"):
            charge += value * percent / 100 * min(max(duration, 1), cap)
    listed = pd.DataFrame(rows, columns=["issuer", "type", "rating", "eea", "value", "duration"])
    assert filled(derive_credit(listed, "qis5"))["market.spread.charge"] == pytest.approx(charge, rel=1e-12)


def test_concentration_is_by_group_and_replaces_an_earlier_list():
    listed = table("""
        issuer, group, type, value, rating, duration, eea
        Bank One, Banks, bond, 30, A, 1,
        Bank Two, banks, equity, 20, A, ,
        Bank One, Banks, covered, 160, AAA, 1,
        Mixed, , bond, 15, A, 1,
        Mixed, , bond, 15, BB, 1,
        Small, , bond, 14, BB, 1,
        Tower, , property, 130, , ,
        Faraway, , government, 110, A, 1, no
        Home, , government, 400, BBB, 1, yes
        Bank One, Banks, cash, 5000, A, ,
    """)
    stale = {
        f"market.concentration.r9.{name}": cell for name, cell in {"exposure": 500, "rating": "B"}.items()
    }
    sheet = filled(stale, derive_credit(listed, "qis5", total_assets=1000))
    losses = [(50 - 30) * 0.21, (160 - 150) * 0.12, (30 - 15) * 0.27, (130 - 100) * 0.12, (110 - 100) * 0.12]
    assert sheet["market.concentration.charge"] == pytest.approx(sum(loss**2 for loss in losses) ** 0.5)
    assert findings_under(sheet, "market.concentration", "market.spread", "default") == []
    assert derive_credit(listed, "qis5")["market.concentration.assets"] == 894


def test_what_the_list_leaves_open_goes_against_the_undertaking():
    listed = table("""
        issuer, type, value, rating, duration
        Mixed, bond, 90, AAA, 1
        Mixed, bond, 10, BBB, 1
        Bank, covered, 50, A, 1
        Holder, cash, 7, ,
        Split, cash, 90, AAA,
        Split, cash, 1, BB,
    """)
    found = derive_credit(listed, "qis5")
    assert [found[f"market.concentration.r{n}.rating"] for n in (1, 2)] == ["AA", "A"]
    assert found["market.concentration.r2.kind"] == "ordinary"
    assert [found[f"default.type1.r{n}.rating"] for n in (1, 2)] == ["BB", "unrated"]


def test_too_many_concentrations_are_refused_not_cut():
    listed = pd.DataFrame({"name": range(71), "type": "equity", "value": 1, "rating": "BB"})
    with pytest.raises(qis.UsageError, match=r"71 names.*holds 70 rows"):
        derive_credit(listed, qis.study("qis5", {"market.concentration.threshold.lower": 0.01}))


def test_default_charge_is_that_of_the_whole_list_however_long():
    chances = by_grade(0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.0604, 0.3041, 0.1)
    by_solvency = {2.5: 0.00025, 2: 0.0005, 1.3: 0.002, 0.85: 0.02, 0.8: 0.1, 0.3: 0.3}
    pick, rows, losses = random.Random(3), [], defaultdict(list)
    for number in range(150):
        grade, pledged = pick.choice([*GRADES, "NR", "NR", "NR"]), pick.choice(["yes", "no"])
        kinds = pick.sample(["reinsurance", "derivative", "cash"], pick.randint(1, 3))
        ratio, lgd = pick.choice([None, None, *by_solvency]), 0
        for kind in kinds:
            value, effect, collateral = (pick.uniform(0, most) for most in (1000, 200, 400))
            effect, collateral = (0, 0) if kind == "cash" else (effect, collateral)
            meets_mcr = "no" if ratio == 0.3 else "yes"
            rows.append(
                (f"Party {number}", kind, grade, value, effect, collateral, pledged, ratio, meets_mcr)
            )
            rate = {"reinsurance": 0.9 if pledged == "yes" else 0.5, "derivative": 0.9, "cash": 1}[kind]
            lgd += rate * max(value + effect - collateral, 0)
        unrated = by_solvency.get(ratio, chances["BBB" if "cash" in kinds else "NR"])
        losses[unrated if grade == "NR" else chances[grade]].append(lgd)
    variance = sum(
        p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q) * sum(losses[p]) * sum(losses[q])
        for p in losses
        for q in losses
    ) + sum(1.5 * p * (1 - p) / (2.5 - p) * sum(lgd**2 for lgd in losses[p]) for p in losses)

    names = "name, type, rating, value, risk_mitigation, collateral, pledged, solvency_ratio, meets_mcr"
    sheet = filled(derive_credit(pd.DataFrame(rows, columns=names.split(", ")), "qis5"))
    assert sheet["default.type1.variance"] == pytest.approx(variance, rel=1e-10)
    assert sheet["default.type1.lgd"] == pytest.approx(sum(map(sum, losses.values())))
    assert findings_under(sheet, "default") == []


def test_one_debtors_collateral_does_not_cover_another():
    listed = table("""
        type, value, collateral, rating
        receivable, 100, 500,
        receivable, 200, ,
        overdue, 10, ,
        residential mortgage, 300, 1000,
        residential mortgage, 300, 200,
    """)
    loss = 0.15 * 200 + 0.9 * 10 + 0.15 * (300 - 0.75 * 200)
    assert filled(derive_credit(listed, "qis5"))["default.type2.charge"] == pytest.approx(loss)


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("X,government,1,AA,1", "eea", "exempt"),
        (",bond,1,AA,1", "counterparty", "Name the counterparty"),
        ("X,reinsurance,1,AA,1", "risk_mitigation", "or 0"),
        ("X,bond,1,AA,", "duration", "in years"),
    ],
)
def test_a_faulty_row_is_named(row, column, words):
    listed = table(f"counterparty,type,value,rating,duration\n{row}")
    assert_refused(refusals(derive_credit, listed, "qis5"), "row 0", column, words)
