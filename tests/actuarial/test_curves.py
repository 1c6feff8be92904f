import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qis_workbook as qis
from qis_workbook.actuarial import curve, derive_provisions, derive_term_structure
from tests.actuarial.tables import RAW, SPOTS, assert_refused, refusals, table
from tests.support.environment import shared

UFR = {"constant-forward": {}, "smith-wilson": {"ufr": 0.042}}
METHODS = ("constant-forward", "smith-wilson")
BASIS_POINT = 1e-4


def swap_price(built, maturity, rate, coupons=1):
    discounts = built["discount"].to_numpy()[: round(maturity * coupons)]
    return rate / coupons * discounts.sum() + discounts[-1]


def test_annex_c_formulas_for_two_years():
    built = curve(pd.Series({1: 0.02, 2: 0.03}), years=3)
    z2 = ((1 + 0.03) / (1 - 0.03 / 1.02)) ** 0.5 - 1
    f12 = (1 + z2) ** 2 / 1.02 - 1
    assert list(built.columns) == ["maturity", "spot", "forward", "discount"]
    assert built["spot"].tolist()[:2] == pytest.approx([0.02, z2], abs=1e-14)
    assert built["forward"].tolist() == pytest.approx([0.02, f12, f12], abs=1e-14)
    assert built["discount"][2] == pytest.approx(1 / (1 + z2) ** 2 / (1 + f12))


def test_forwards_are_constant_between_quotes_and_after_the_last():
    forwards = curve(RAW / "fictional_swaps.csv", years=70).set_index("maturity")["forward"]
    assert np.ptp(forwards.loc[21:25]) < 1e-13
    assert np.ptp(forwards.loc[41:70]) < 1e-13
    assert abs(forwards[25] - forwards[26]) > 1e-5


def test_published_constant_forward_curve():
    published = pd.read_csv(shared("data/eiopa_constant_forward.csv"))
    swaps = published.set_index("maturity")["par_swap_before_cra"].dropna()
    built = curve(swaps, years=50, credit_adjustment="10bp")
    assert np.log1p(built["spot"]).tolist() == pytest.approx(
        published["zero_rate_continuous"].tolist(), abs=1e-10
    )
    assert [swap_price(built, t, rate - 0.001) for t, rate in swaps.items()] == pytest.approx(
        [1] * len(swaps), abs=1e-12
    )


def test_published_smith_wilson_curves():
    published = pd.read_csv(shared("data/eiopa_sw_curves.csv")).groupby(["date", "currency"])
    compared = 0
    for name, swaps in pd.read_csv(shared("data/eiopa_sw_inputs.csv")).groupby(["date", "currency"]):
        first, rates = swaps.iloc[0], swaps.set_index("tenor")["par_rate_after_cra"]
        coupons = int(first["coupons_per_year"])
        options = {"ufr": first["ufr"], "alpha": first["alpha"], "coupons_per_year": coupons, "years": 150}
        expected = published.get_group(name)["spot"].tolist()
        assert curve(rates, "smith-wilson", **options)["spot"].tolist() == pytest.approx(
            expected, abs=0.06 * BASIS_POINT
        )
        built = curve(rates, "smith-wilson", points_per_year=coupons, **options)
        prices = [swap_price(built, t, rate, coupons) for t, rate in rates.items()]
        assert prices == pytest.approx([1] * len(rates), abs=1e-10)
        compared += len(expected)
    assert compared == 900


@pytest.mark.parametrize("example", [0, 1])
def test_worked_examples_of_ceiops(example):
    row = pd.read_csv(shared("data/qis5_smith_wilson_examples.csv")).iloc[example]
    swaps = pd.Series({years: row[f"swap_{years}y"] for years in (1, 2, 3, 5)})
    coupons = int(row["coupons_per_year"])
    built = curve(swaps, "smith-wilson", ufr=0.042, alpha=0.1, coupons_per_year=coupons, years=4)
    assert round(built["discount"].iloc[-1], 4) == row["published_discount_factor_4y"]


def test_alpha_follows_eiopas_rule_unless_it_is_given():
    swaps = pd.Series({1: 0.01, 10: 0.012, 20: 0.013})
    forward = curve(swaps, "smith-wilson", ufr=0.042)["forward"]
    assert forward[60] == pytest.approx(0.042, abs=1.1e-4)
    assert curve(swaps, "smith-wilson", ufr=0.042, alpha=0.1)["forward"][60] < 0.042 - 2e-4


@given(
    level=st.floats(-0.01, 0.05),
    slope=st.floats(-0.01, 0.015),
    maturities=st.sets(st.integers(1, 30), min_size=1, max_size=10),
    coupons=st.sampled_from([1, 2, 4]),
    method=st.sampled_from(METHODS),
)
@pytest.mark.slow
def test_every_swap_prices_back_to_par(level, slope, maturities, coupons, method):
    rates = pd.Series({t: level + slope * (1 - np.exp(-t / 6)) for t in maturities})
    built = curve(
        rates, method, years=max(maturities), coupons_per_year=coupons, points_per_year=coupons, **UFR[method]
    )
    assert [swap_price(built, t, r, coupons) for t, r in rates.items()] == pytest.approx(
        [1] * len(rates), abs=1e-10
    )


@pytest.mark.parametrize("method", METHODS)
def test_spot_rates_are_kept_even_when_negative(method):
    built = curve(
        table("tenor,zero rate\n6M,-0.6%\n2Y,-0.4%\n5Y,0.1%"),
        method,
        years=5,
        points_per_year=2,
        **UFR[method],
    )
    assert built.set_index("maturity")["spot"][[0.5, 2, 5]].tolist() == pytest.approx([-0.006, -0.004, 0.001])


def test_smith_wilson_forward_reaches_the_ultimate_rate():
    built = curve(SPOTS, "smith-wilson", ufr="3.5%", alpha=0.2, years=150)
    assert built["forward"].iloc[-1] == pytest.approx(0.035, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "points"),
    [
        # 75% of 53 bp to year 15, then a fifth less each year
        (
            {"illiquidity_premium": "EUR", "illiquidity_bucket": 75},
            {1: 39.75, 15: 39.75, 17: 23.85, 20: 0, 40: 0},
        ),
        ({"illiquidity_premium": "gbp", "illiquidity_bucket": "100%"}, {30: 82, 34: 16.4, 35: 0}),
        ({"illiquidity_premium": "20bp", "illiquidity_cutoff": 5, "illiquidity_bucket": 50}, {5: 10, 6: 8}),
    ],
)
def test_illiquidity_premium_is_added_to_spot_rates_and_runs_off(options, points):
    spots = curve(pd.Series({10: 0.03}), **options).set_index("maturity")["spot"]
    assert ((spots[list(points)] - 0.03) / BASIS_POINT).tolist() == pytest.approx(
        list(points.values()), abs=1e-9
    )


def test_qis2_shocks_go_by_bucket_and_follow_the_parameters():
    flat = pd.Series({1: 0.04})
    shocked = curve(flat, study="qis2").set_index("maturity")
    assert shocked["spot_up"][[3, 4, 18, 19]].tolist() == pytest.approx([0.07, 0.06, 0.054, 0.052])
    assert shocked["spot_down"][[3, 4, 19]].tolist() == pytest.approx([0.024, 0.026, 0.032])
    recalibrated = qis.study("qis2", {"market.interest.shock_up.d1": 1})
    assert curve(flat, study=recalibrated)["spot_up"][0] == pytest.approx(0.08)


def test_term_structure_rows_fill_the_sheet():
    derived = derive_term_structure(SPOTS, "qis2", currency="chf", column="second")
    filled = qis.read({"study": "qis2"}, derived)
    assert filled["term_structure.second.currency"] == "CHF"
    assert [filled[f"term_structure.second.y{year}"] for year in (1, 5)] == pytest.approx([0.02, 0.05])
    assert filled["term_structure.second.y6"] is None


@pytest.mark.parametrize("name", ["curve.csv", "curve.json"])
def test_a_shorter_curve_leaves_nothing_of_an_earlier_one(run, tmp_path, name):
    earlier = derive_term_structure(pd.Series({30: 0.04}, name="spot"), "qis2", currency="EUR")
    options = ("--years", "10", "--study", "qis2", "--term-structure", "CHF", "-o", tmp_path / name)
    assert "11 inputs" in run("curve", RAW / "fictional_swaps.csv", *options).err
    for later in (tmp_path / name, derive_term_structure(curve(SPOTS, years=10), "qis2", currency="CHF")):
        filled = qis.read(earlier, later, study="qis2")
        assert [key for key in filled.inputs if ".y" in key][-1] == "term_structure.first.y10"


def test_percentages_that_pass_for_rates_are_refused():
    yen = table("maturity,spot\n1,0.02\n2,0.03\n5,0.08\n10,0.2")
    for found in (refusals(curve, yen), refusals(derive_provisions, table("time,amount\n1,1"), curve=yen)):
        assert_refused(found, "row 3", "rate", "forward rate of 33.3%")  # 1.2 ** 2 / 1.08 − 1
    meant = curve(table("maturity,spot\n5,8%\n10,20%"), years=10)
    assert curve(meant, years=10)["spot"].iloc[-1] == pytest.approx(0.2)


def test_headings_with_units():
    spots = curve(table("Maturity (months),Spot rate (%)\n12,2.8\n24,3"), years=2)
    assert spots["spot"].tolist() == pytest.approx([0.028, 0.03], abs=1e-15)


@pytest.mark.parametrize(
    ("rows", "place", "column", "words"),
    [
        ("1,0.02\n2,2.5", "row 1", "rate", "If 2.5% is meant"),
        ("1,0.02\n2,", "row 1", "rate", "missing"),
        ("1,0.02\n1,0.03", "row 1", "maturity", "earlier row"),
        ("0,0.02", "row 0", "maturity", "above 0"),
        ("1,0.02\n2.5,0.03", "row 1", "maturity", "coupon date"),
        ("1,0.01\n18M,0.011\n2,0.012", "row 1", "maturity", "coupon date"),
        ("30,1%\n31,20%", "row 1", "rate", "No plausible forward"),
    ],
)
def test_a_faulty_row_is_named(rows, place, column, words):
    assert_refused(refusals(curve, table(f"maturity,rate\n{rows}")), place, column, words)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "spline"}, "Choose from"),
        ({"method": "smith-wilson", "ufr": 4.2}, "If 4.2% is meant"),
        ({"method": "smith-wilson", "alpha": 0}, "alpha is 0"),
        ({"method": "smith-wilson"}, "Give --ufr"),
        ({"ufr": 0.042}, "Only the methods smith-wilson"),
        ({"credit_adjustment": 10}, "If 10bp is meant"),
        ({"credit_adjustment": "ten"}, "Write it as"),
        ({"illiquidity_premium": "EUR"}, "bucket"),
        ({"illiquidity_premium": "53bp", "illiquidity_bucket": 50}, "cut-off"),
        ({"illiquidity_bucket": 50}, "needs the premium"),
        ({"years": 0}, "between 1 and 200"),
        ({"quotes": "swap"}, "heads its rates as spot"),
        ({"coupons_per_year": 2}, "no coupons"),
    ],
)
def test_faulty_options_are_refused_with_advice(options, words):
    with pytest.raises(qis.UsageError, match=words):
        curve(SPOTS, **options)


def test_smith_wilson_refuses_a_negative_discount_factor():
    with pytest.raises(qis.UsageError, match="not positive"):
        curve(pd.Series({9: "2%", 10: "8%"}, name="spot"), "smith-wilson", ufr=0.042, alpha=0.05)


@pytest.mark.parametrize(
    ("study", "shortest", "is_noted"),
    [("qis2", -0.005, True), ("qis5", -0.005, True), ("pfs", -0.005, False), ("qis2", 0, False)],
)
def test_a_relative_shock_of_a_negative_rate_is_noted(study, shortest, is_noted):
    spots = pd.Series({1: shortest, 5: 0.01}, name="spot")
    flows = pd.DataFrame({"time": [1], "assets": [100], "liabilities": [90]})
    for notes in (
        curve(spots, study=study).attrs["notes"],
        derive_provisions(flows, study, curve=spots).notes,
    ):
        assert any("negative" in note for note in notes) == is_noted


DAYS = np.arange(1, 50 * 365 + 1) / 365
DAILY = pd.DataFrame({"maturity": DAYS, "spot": 0.02 + DAYS / 5000})


def test_daily_spot_rates_come_back():
    assert curve(DAILY, years=50)["spot"].tolist() == pytest.approx(0.02 + np.arange(1, 51) / 5000, abs=1e-14)


def test_smith_wilson_refuses_more_rates_than_it_can_fit():
    with pytest.raises(qis.UsageError, match="at most 2,400 rates, and there are 18,250"):
        curve(DAILY, "smith-wilson", ufr=0.033)


def test_spot_rates_without_a_plausible_forward_rate_are_refused_at_their_row():
    steep = table("maturity,spot\n1,1%\n30,1%\n31,20%")
    assert_refused(refusals(curve, steep), "row 2", "rate", "No plausible forward")
