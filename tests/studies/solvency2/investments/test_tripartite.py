"""Funds' holdings, as their managers send them. The firm holds 1,000 of each fund."""

import io

import pandas as pd
import pytest

from qis_workbook import InputError, UsageError, actuarial
from tests.actuarial.tables import refusals
from tests.studies.solvency2.investments.laws import NOW, close
from tests.studies.solvency2.investments.listed import GENERAL, derived, given, says

# As version 5 spells them.
TITLES = {
    1: "Portfolio identifying data",
    4: "Portfolio currency (B)",
    5: "Net asset valuation of the portfolio or the share class in portfolio currency",
    6: "Valuation date",
    12: "CIC code of the instrument",
    14: "Identification code of the financial instrument",
    17: "Instrument name",
    21: "Quotation currency (A)",
    24: "Market valuation in portfolio currency (B)",
    26: "Valuation weight",
    30: "Market Exposure in weight",
    31: "Market exposure for the 3rd currency in weight over NAV",
    33: "Coupon rate",
    39: "Maturity date",
    46: "Issuer name",
    52: "Issuer country",
    56: "Securitisation",
    59: "Credit quality step",
    65: "Hedging Rolling",
    67: "CIC code of the underlying asset",
    71: "Quotation currency of the underlying asset (C)",
    80: "Issuer name of the underlying asset",
    89: "Credit quality step of the underlying asset",
    90: "Modified Duration to maturity date",
    93: "Sensitivity to underlying asset price (delta)",
    1000: "TPT Version",
}
EQUITY = {12: "US31", 17: "Beta", 21: "USD", 26: 1, 46: "Beta Inc", 52: "US"}
BANK = {21: "EUR", 26: 0, 46: "Alpha Bank", 59: 2, 39: "2027-03-31"}
FUNDS = "id,cic,currency,C0170\nF1,LU41,EUR,1000\n"


def template(*lines, fund="F1", version=5):
    rows = [{1: fund, 4: "EUR", 6: "2026-12-31", 1000: f"V{version}.0"} | line for line in lines]
    frame = pd.DataFrame(rows, columns=list(TITLES))
    titles = [f"{number}_{title}" for number, title in TITLES.items()]
    return frame.set_axis([each.replace(" ", "_") if version > 5 else each for each in titles], axis=1)


def looked_through(*lines, **options):
    return derived(FUNDS, typed={"market.equity.symmetric_adjustment": 0}, funds=template(*lines), **options)


@pytest.mark.parametrize("version", [5, 7])
def test_holdings_keep_their_own_currencies_and_need_no_exchange_rates(version):
    fund = {4: "JPY", 5: 8e9}
    lines = [
        EQUITY | {24: 4e9, 26: 0.5},
        {12: "FR21", 21: "EUR", 24: 2.4e9, 26: 0.3, 46: "Delta", 52: "FR", 59: 2, 90: 4, 39: "9999-12-31"},
        {12: "IE64", 21: "EUR", 24: 0.8e9, 26: 0.1, 46: "Pool", 56: "b", 59: 0, 90: 2},
        {12: "XT72", 21: "JPY", 24: 0.72e9, 26: 0.09, 46: "Alpha Bank", 52: "XT", 59: 2},
        {12: "XT79", 17: "Receivables", 21: "EUR", 24: 0.16e9, 26: 0.02},
        {12: "XT79", 17: "Fees to be paid", 21: "EUR", 24: -0.08e9, 26: -0.01},
    ]
    found, filled = derived(FUNDS, funds=template(*(fund | each for each in lines), version=version))
    assert filled["market.equity.type1.ordinary.exposure"] == close(500)
    # An unrated bank stands 22/27 of the way from step 3 to step 4 (Art. 180(8)).
    assert filled["market.spread.charge"] == close(300 * 0.056 + 100 * 0.02 + 20 * (0.025 + 0.02 * 22 / 27))
    assert filled["market.currency.charge"] == close(0.25 * (500 + 90))
    assert (filled["default.type1.lgd"], filled["market.equity.type2.exposure"]) == close((90, 0))
    assert says(found, "CIC 79")
    assert not says(found, "not read")


@pytest.mark.parametrize("coupon", [5, 0.05])
def test_a_coupon_gives_the_duration_whether_or_not_it_is_in_percent(coupon):
    found, _ = looked_through({12: "FR21", 21: "EUR", 26: 1, 59: 2, 33: coupon, 39: "2028-12-31"})
    assert found.workings["duration"][1] == close((0.05 + 2 * 1.05) / 1.1)


TWO_LINES = [{21: "USD", 26: -0.8, 30: 0.8}, {26: 0.8, 30: 0.8}]
ONE_LINE = [{21: "USD", 30: -0.8}]
BY_FIELD_31 = [{30: 0.8, 31: -0.8, 71: "USD"}]


@pytest.mark.parametrize(
    ("legs", "hedging", "gain"),
    [(TWO_LINES, "Y", 200), (ONE_LINE, "N", 200 * 90 / 365), (BY_FIELD_31, "Y", 200), (TWO_LINES, "EPM", 0)],
)
def test_a_funds_forward_hedges_as_its_manager_says(legs, hedging, gain):
    _, filled = looked_through(EQUITY, *(BANK | {12: "XLE2", 65: hedging} | leg for leg in legs))
    assert filled["market.currency.charge"] == close(250 - gain)
    assert filled["default.type1.lgd"] == close(0.9 * gain)
    assert filled["balance.solvency2.derivatives"] is None


@pytest.mark.parametrize(
    ("line", "key", "charge"),
    [
        ({12: "DEA1", 30: 0.5, 67: "DE31"}, "equity.type1", 0.39 * 1500),
        ({12: "DEA1", 30: -0.5, 67: "DE31", 65: "Y"}, "equity.type1", 0.39 * 500),
        # A sold put may lose as much as the whole of its underlying.
        ({12: "DEC1", 26: -0.001, 30: 0.1, 93: -0.25, 67: "DE31"}, "equity.type1", 0.39 * 1400),
        ({12: "XLD9", 30: -0.2}, "equity.type2", 0.49 * 200),
        ({12: "DEA2", 30: 0.5, 90: 9, 67: "DE11"}, "interest_up", 500 * (1 - (1.03 / 1.043) ** 9.27)),
        # Nothing says which leg of the swap this is.
        ({12: "XLD1", 30: 0.2}, "equity.type2", 0.49 * 200),
        # Sold protection at step 3: 4.5 points more, for five years.
        ({12: "XLF1", 30: 0.1, 33: 100, 39: "2031-12-31", 89: 3}, "spread", 4.5 * 3.744),
    ],
)
def test_a_funds_derivative_counts_with_its_exposure(line, key, charge):
    equity = EQUITY | {21: "EUR", 52: "DE", 26: 1 - line.get(26, 0)}
    _, filled = looked_through(equity, BANK | line, flat_rate=0.03)
    assert filled[f"market.{key}.charge"] == pytest.approx(charge, rel=0.01)


@pytest.mark.parametrize(("treatment", "exposure"), [(None, 1500), ("pool", 1000)])
def test_a_funds_future_adds_to_its_issuer_unless_it_is_said_to_be_on_an_index(treatment, exposure):
    lines = template(EQUITY | {21: "EUR", 52: "DE"}, BANK | {12: "DEA1", 30: 0.5, 67: "DE31", 80: "Beta Inc"})
    _, filled = derived(FUNDS, funds=lines.assign(treatment=[None, treatment]), flat_rate=0.03)
    assert filled["market.concentration.r1.name"] == "Beta Inc"
    assert filled["market.concentration.r1.exposure"] == close(exposure)
    assert filled["market.concentration.r2.name"] is None


def test_a_fault_is_named_in_its_own_file(tmp_path):
    template(EQUITY).to_csv(tmp_path / "a.csv", index=False)
    template({12: "FR21", 21: "EUR", 26: 1}, fund="F2").to_csv(tmp_path / "b.csv", index=False)
    both = FUNDS + "F2,LU42,EUR,1000\n"
    with pytest.raises(InputError, match=r"b\.csv!line 2  duration"):
        derived(both, funds=tmp_path)
    template(EQUITY).to_csv(tmp_path / "b.csv", index=False)
    assert "a.csv has this fund too" in refusals(derived, both, funds=tmp_path)[0][2]


@pytest.mark.slow
def test_a_recipe_keeps_each_file_of_a_folder(tmp_path):
    (tmp_path / "funds").mkdir()
    template(EQUITY).to_excel(tmp_path / "funds" / "one.xlsx", index=False)
    (tmp_path / "funds" / "~$one.xlsx").write_bytes(b"Excel's lock")
    (tmp_path / "funds" / "two.csv").write_text("fund,cic,currency,weight\nF2,XT91,EUR,100%\n")
    (tmp_path / "list.csv").write_text(FUNDS + "F2,LU45,EUR,1000\n")
    recipe = 'base = "firm"\n[[derive]]\nkind = "assets"\nfile = "list.csv"\nfunds = "funds"\n'
    (tmp_path / "closing.toml").write_text(recipe)
    base = {"firm": {"study": NOW} | GENERAL}
    on_disk = actuarial.read_recipe(tmp_path / "closing.toml", base)
    files = {name: (tmp_path / name).read_bytes() for name in ("list.csv", "funds/one.xlsx", "funds/two.csv")}
    uploaded = actuarial.read_recipe(io.BytesIO(recipe.encode()), base | files)
    (tmp_path / "funds" / "two.csv").unlink()
    shocked = on_disk.update({"market.property.shock": 0.5})
    assert (shocked["market.property.charge"], shocked["market.equity.type1.exposure"]) == close((500, 1000))
    assert given(uploaded.inputs, "market") == given(on_disk.inputs, "market")
    with pytest.raises(UsageError, match="not given with it"):
        actuarial.read_recipe(io.BytesIO(recipe.replace('"funds"', '"."').encode()), base | files)
