"""EIOPA's monthly workbook, and the search for its alpha."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from tests.actuarial.tables import table
from tests.support.environment import shared

DATES = ("20200831", "20221231")


def published(date="20221231"):
    return shared(f"data/EIOPA_RFR_{date}_Term_Structures.xlsx")


def sheet(date, name="RFR_spot_no_VA"):
    """As another program reads it: a column for each country, with its settings and then its rates."""
    return (
        pd.read_excel(published(date), name, header=1, index_col=1, engine="openpyxl")
        .iloc[:158, 1:]
        .dropna(axis=1, how="all")
    )


@pytest.fixture
def small(tmp_path):
    """The published layout, with three maturities."""
    book = openpyxl.Workbook()
    for name, added in (("RFR_spot_no_VA", 0), ("RFR_spot_with_VA", 0.002)):
        tab = book.create_sheet(name)
        tab.append([None, None, *(f"{code}_31_12_2026_SWP_LLP_20" for code in ("EUR", "AT", "UK", "US"))])
        tab.append([None, "LLP", 20, 20, 20, 20])
        for years in (1, 2, 3):
            tab.append([None, years, 0.02 + added, 0.09, 0.04 + added, "n/a" if years == 2 else 0.05])
    book.save(tmp_path / "eiopa.xlsx")
    return tmp_path / "eiopa.xlsx"


@pytest.mark.parametrize(
    ("date", "currency", "country", "is_adjusted"),
    [(DATES[0], "EUR", "Euro", False), (DATES[1], "chf", "Switzerland", True)],
)
def test_the_published_rates_come_back_unchanged(date, currency, country, is_adjusted):
    spots = actuarial.curve(published(date), currency=currency, volatility_adjustment=is_adjusted)["spot"]
    expected = sheet(date, "RFR_spot_with_VA" if is_adjusted else "RFR_spot_no_VA")[country]
    assert spots.tolist() == expected.iloc[8:].tolist()


def test_negative_rates_are_shocked_as_eiopa_shocks_them():
    ours = actuarial.curve(
        published(DATES[0]), currency="EUR", volatility_adjustment=True, study="solvency2-2026"
    )
    for way in ("up", "down"):
        theirs = sheet(DATES[0], f"Spot_WITH_VA_shock_{way.upper()}")["Euro"].iloc[8:].to_numpy(float)
        assert np.abs(ours[f"spot_{way}"] - theirs)[:100].max() < 0.6e-5  # they have five decimals
        assert np.abs(ours[f"spot_{way}"] - theirs).max() < 1e-4


def test_the_search_finds_the_published_alphas_from_par_swaps():
    curves = pd.read_csv(shared("data/eiopa_sw_inputs.csv")).groupby(["date", "currency"])
    assert len(curves) == 6
    for _, swaps in curves:
        first = swaps.iloc[0]
        fitted = actuarial.curve(
            pd.Series(swaps["par_rate_after_cra"].to_numpy(), swaps["tenor"].to_numpy()),
            "smith-wilson",
            ufr=first["ufr"],
            alpha="search",
            coupons_per_year=int(first["coupons_per_year"]),
            convergence_point=20 if first["currency"] == "SEK" else None,
        )
        assert fitted.attrs["alpha"] == pytest.approx(first["alpha"], abs=1.1e-6)


def test_a_curve_at_its_ultimate_rate_takes_the_lowest_alpha():
    flat = pd.Series({1: 0.035, 20: 0.035}, name="spot")
    assert actuarial.curve(flat, "smith-wilson", ufr=0.035, alpha="search").attrs["alpha"] == 0.05


def test_each_currency_of_a_table_finds_its_own_curve(small):
    flows = table("time,amount,currency\n2,104.04,EUR\n1,104,GBP")
    derived = actuarial.derive_provisions(flows, curve=small, currency="EUR", exchange_rates={"GBP": 1.2})
    assert derived.workings["best"].item() == pytest.approx(100 + 120)
    assert "The rates are EIOPA's for GBP at 2026-12-31, without volatility adjustment." in derived.notes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Choose by --currency from EUR, GBP, USD"),
        ({"currency": "ATS"}, "no rates for ATS"),
        ({"currency": "USD"}, "no usable rate for USD in row 4"),
        ({"currency": "EUR", "credit_adjustment": "10bp"}, "given as published"),
    ],
)
def test_what_the_workbook_cannot_give_is_refused(small, options, words):
    with pytest.raises(qis.QisError, match=words):
        actuarial.curve(small, **options)


def test_the_volatility_adjustment_stays_out_of_the_sheet_and_the_risk_margin(small):
    adjusted = actuarial.curve(small, currency="EUR", volatility_adjustment=True)
    with pytest.raises(qis.UsageError, match="without the volatility adjustment"):
        actuarial.derive_term_structure(adjusted, "solvency2-2026", currency="EUR")
    with pytest.raises(qis.UsageError, match="without the volatility adjustment"):
        actuarial.derive_risk_margin(table("time,scr\n0,1"), curve=adjusted)


def test_a_recipe_takes_the_workbook_of_its_own_month(small):
    folder = small.parent
    (folder / "firm.csv").write_text("key,value\ngeneral.currency,GBP\ngeneral.date,2026-12-31\n")
    recipe = 'study = "solvency2-2026"\nbase = "firm.csv"\n[curve]\nfile = "eiopa.xlsx"\ncurrency = "GBP"\n'
    (folder / "closing.toml").write_text(recipe)
    filled = actuarial.read_recipe(folder / "closing.toml")
    assert filled["term_structure.first.y3"] == 0.04
    with pytest.raises(qis.UsageError, match="reporting date is 2026-09-30"):
        actuarial.derive_provisions(table("time,amount\n1,1"), curve=small, currency="GBP", date="2026-09-30")


@pytest.mark.parametrize(
    ("codes", "day"),
    [
        (("EU_SWP_LLP_20", "UK_OIS_LLP_50"), "2023-05-31"),
        (("EUR_31_10_2015_", "GBP_31_10_2015_"), "2015-10-31"),
    ],
)
def test_earlier_ways_to_name_the_curves(tmp_path, codes, day):
    book = openpyxl.Workbook()
    book.active.title, book.active["A1"] = "Main_Menu", "2023-05-31"
    tab = book.create_sheet("RFR_spot_no_VA")
    for row in ([None, *codes], [1, 0.01, 0.02]):
        tab.append(row)
    book.save(path := tmp_path / "rates.xlsx")
    curves = [actuarial.curve(path, currency=currency) for currency in ("EUR", "GBP")]
    assert [each["spot"][0] for each in curves] == [0.01, 0.02]
    assert day in curves[1].attrs["notes"][0]
