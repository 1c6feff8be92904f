"""Provisions, the shocks, the interest scenario and the risk margin of the Solvency II studies."""

import numpy as np
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.studies.solvency2 import define
from qis_workbook.studies.solvency2.law import Change, Law
from tests.actuarial.tables import RAW, table
from tests.studies.solvency2.underwriting.oracle import Package, each_law

YEARS = np.arange(1, 101)
SPOTS = pd.Series(0.033 - 0.04 * np.exp(-YEARS / 9), YEARS, name="spot")


def base(year, **inputs):
    curve = actuarial.derive_term_structure(SPOTS, f"solvency2-{year}", currency="EUR")
    return qis.read(
        {"study": f"solvency2-{year}", "general.currency": "EUR", "general.unit": 1, **inputs}, curve
    )


@each_law
def test_provisions_go_to_their_lines(year):
    flows = table("""
        segment, provision, time, amount, net
        fire, claims, 1, 1050, 840
        fire, premium, 1, 210, 210
        with_profit, guaranteed, 1, 2100, 1890
        with_profit, discretionary, 1, 525, 420
    """)
    derived = actuarial.derive_provisions(flows, f"solvency2-{year}", curve=0.05, default_probability=0)
    assert dict(derived) == pytest.approx(
        {
            "provisions.line.fire.claims": 1000,
            "provisions.line.fire.claims_ceded": 200,
            "provisions.line.fire.premium": 200,
            "provisions.line.fire.premium_ceded": 0,
            "provisions.life.with_profit.best_estimate": 2500,
            "provisions.life.with_profit.ceded": 300,
            "provisions.life.with_profit.discretionary": 400,
        }
    )


def test_a_triangle_gives_the_claims_provision():
    paid = table("origin,1,2,3\n2024,100,150,150\n2025,200,300,\n2026,400,,")
    derived = actuarial.derive_reserves(paid, "solvency2-2027", curve=0.0, segment="medical", net_share=0.75)
    # Art. 61 for an unrated reinsurer, who pays in half a year.
    ceded = 50 * (1 - 0.5 * 0.042 / (1 - 0.042) * 0.5)
    assert "an unrated reinsurer" in str(derived.assumptions)
    assert dict(derived) == pytest.approx(
        {"provisions.line.medical.claims": 200, "provisions.line.medical.claims_ceded": ceded}
    )


@each_law
def test_the_shocks_are_the_sheets_own(year):
    shocked, sheet = actuarial.curve(SPOTS, study=f"solvency2-{year}"), base(year)
    for way in ("up", "down"):
        expected = [sheet[f"market.interest.flows.y{n}.rate_{way}"] for n in YEARS]
        assert shocked[f"spot_{way}"].tolist() == pytest.approx(expected, abs=1e-12)


def test_the_shocks_between_and_beyond_the_sheets_years():
    flat = pd.Series({1: 0.06}, name="spot")
    up = actuarial.curve(flat, study="solvency2-2026", years=150, points_per_year=2).set_index("maturity")[
        "spot_up"
    ]
    assert up[[0.5, 2.5, 150]].tolist() == pytest.approx([0.06 * 1.7, 0.06 * 1.67, 0.06 * 1.2])


@each_law
def test_cash_flows_stay_live_where_the_sheet_values_them_alike(year):
    settings = {"market.interest.extrapolation.ufr": 0.04} if year == 2027 else {}
    start = base(
        year, **settings, **{"market.interest.flows.y2.assets": 70, "market.interest.flows.y9.liabilities": 5}
    )
    flows = table("side,time,amount\nliabilities,3,100\nliabilities,45,900")
    derived = actuarial.derive_provisions(flows, curve=SPOTS, base=start)
    filled = start.update(derived)
    assert [
        filled[f"market.interest.flows.{key}"] for key in ("y45.liabilities", "y9.liabilities", "y2.assets")
    ] == [900, None, 70]
    change = (
        filled["market.interest.reporting.liabilities_down"] - filled["market.interest.reporting.liabilities"]
    )
    assert change == pytest.approx(derived.workings["change_down"].item())


def test_cash_flows_in_the_middle_of_their_years_stay_live():
    flows = table("side,time,amount\nliabilities,1,100\nliabilities,30,900")
    derived = actuarial.derive_provisions(flows, curve=SPOTS, base=base(2026), timing="middle")
    filled = base(2026).update(derived)
    assert filled["market.interest.own.liabilities"] is None
    assert filled["market.interest.formula.liabilities"] == pytest.approx(derived.workings["value"].item())
    assert filled["market.interest.flows.y30.liabilities"] == pytest.approx(450, rel=0.03)


@pytest.mark.parametrize(
    ("derive", "text", "typed"),
    [
        (actuarial.derive_risk_margin, "time,scr\n0,5", ["risk_margin.stated"]),
        (
            actuarial.derive_provisions,
            "side,time,amount\nliabilities,1,100",
            ["market.interest.own.liabilities", "market.interest.own.net_liabilities_up"],
        ),
    ],
)
def test_a_typed_figure_that_would_be_stale_is_refused(derive, text, typed):
    with pytest.raises(qis.UsageError, match="The return"):
        derive(table(text), curve=SPOTS, base=base(2026, **dict.fromkeys(typed, 7)))


def test_other_cash_flows_go_in_as_values_and_each_currency_keeps_its_row():
    start = base(2026, **{"market.interest.r2.currency": "USD"})
    flows = table("side,time,amount,currency\nassets,1,104,EUR\nliabilities,1,104,USD")
    curves = {"EUR": 0.04, "USD": 0.04}
    derived = actuarial.derive_provisions(flows, curve=curves, base=start, exchange_rates={"USD": 0.5})
    assert {
        key.removeprefix("market.interest."): value for key, value in derived.items() if value
    } == pytest.approx(
        {"own.assets": 100, "own.assets_up": 104 / 1.068, "own.assets_down": 104 / 1.01, "r2.currency": "USD"}
        | {"r2.liabilities": 50, "r2.liabilities_up": 52 / 1.068, "r2.liabilities_down": 52 / 1.01}
    )


@each_law
def test_the_risk_margin_is_the_sheets_and_the_packages(year):
    scrs, start = [100 * 0.9**t for t in range(30)], base(year)
    derived = actuarial.derive_risk_margin(
        pd.DataFrame({"time": range(30), "scr": scrs}), curve=SPOTS, base=start
    )
    expected = pytest.approx(Package(year).risk_margin(scrs, SPOTS.iloc[:30].tolist(), True))
    assert derived.workings["risk_margin"].item() == expected
    assert start.update(derived)["risk_margin.total"] == expected


@pytest.mark.slow
def test_a_law_between_the_two_derives_with_its_own_changes():
    study = define(Law(frozenset({Change.COST_OF_CAPITAL})))
    derived = actuarial.derive_risk_margin(table("time,scr\n0,100\n1,100"), study, curve=0.0)
    assert derived.workings["risk_margin"].item() == pytest.approx(0.0475 * 200)
    sums = actuarial.derive_catastrophe(table("peril,region,motor\nhail,LU,10"), study)
    assert sums["nonlife.cat.hail.lu.exposure"] == 50


def test_a_run_off_alone_takes_the_sheets_own_scr():
    start = base(2026, **{"risk_margin.initial_scr": 100, "risk_margin.projection.t0.scr": 7})
    derived = actuarial.derive_risk_margin(table("time,best_estimate\n0,800\n1,200"), curve=SPOTS, base=start)
    expected = 0.06 * (100 / (1 + SPOTS[1]) + 25 / (1 + SPOTS[2]) ** 2)
    assert start.update(derived)["risk_margin.total"] == pytest.approx(expected)


def test_a_list_of_exposures_is_sent_to_the_asset_list():
    with pytest.raises(qis.UsageError, match="Use `qis derive assets`"):
        actuarial.derive_credit(RAW / "exposures.csv", study="solvency2-2026")
