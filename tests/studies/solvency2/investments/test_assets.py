"""`derive_assets` on small lists, worked by hand."""

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_assets
from tests.actuarial.tables import table
from tests.studies.solvency2.investments.laws import NEW, NOW, close, curve, under
from tests.studies.solvency2.investments.listed import derived, given, says

FLAT = curve([0.02] * 100)
REINSURER = under(
    "default.type1.r2", name="Beta Re", step="step 1", kind="reinsurance", exposure=90, mitigation=9
)


def test_each_asset_stands_in_one_line_of_the_balance_sheet():
    found, _ = derived(
        """
        C0290, C0170, C0090, C0310, C0200, C0360, C0270, C0340
        DE11,      1,     2,      ,     G,      , DE
        XL31,      2,     2,     1,     A,      ,
        XL31,      4,     2,     2,     B,      ,
        FR31,      8,     1,      ,     C,      ,
        XT73,     16,     2,      ,     D,      ,
        XT72,     32,     2,      ,     D,      ,
        XT84,     64,     2,      ,      ,     9,
        XT95,    128,     2,      ,      ,      ,
    """,
        currency="EUR",
    )
    assert given(found, "balance.solvency2") == {
        "government_bonds": 1,
        "unlisted_equities": 2,
        "participations": 4,
        "linked_assets": 8,
        "deposits": 16,
        "cash": 32,
        "individual_loans": 64,
        "own_property": 128,
    }
    assert given(found, "market.equity") == {"type2.ordinary.exposure": 134}
    assert found["market.concentration.assets"] == 255 - 8 - 32
    assert says(found, "Interest rate risk is not derived")


def test_single_names_are_grouped_before_the_threshold():
    _, filled = derived("""
        cic,  C0170, issuer,    group,    C0210,                    step, duration, country, currency
        DE11,   500, Germany,   ,         ,                            0,         , DE,      EUR
        US11,   100, USA,       ,         ,                            1,         , US,      USD
        DE21,    15, Alpha AG,  Holding,  ,                            2,        3, ,        EUR
        DE21,    15, ALPHA A.G.,,         LEI/EXAMPLE0000000000001,    2,        3, ,        EUR
        DE21,     5, Alfa Fin,  ,         LEI/EXAMPLE0000000000001,    3,        3, ,        EUR
        DE27,   160, Alpha AG,  ,         ,                            0,        3, DE,      EUR
        XT91,   120, Tower,     ,         ,                             ,         , DE,
        BR11,    60, Brazil,    ,         ,                            3,        3, BR,      BRL
        XT74,    25, Bank,      ,         ,                            9,        3, DE,      EUR
    """)
    names = {
        filled[f"market.concentration.r{n}.name"]: filled[f"market.concentration.r{n}.loss"]
        for n in range(1, 6)
    }
    assert names == close(
        {
            "Holding": 0.27 * (35 - 15),
            "Holding (covered bonds)": 0.12 * (160 - 150),
            "Tower": 0.12 * (120 - 100),
            "Brazil": 0.21 * (60 - 15),
            "Bank": 0.73 * (25 - 15),
        }
    )


def test_a_short_position_offsets_only_its_own_name_and_only_if_asked():
    assets = table("""
        cic,  value, issuer, step, duration
        DE21,   100,      A,    2,        4
        DE21,   -40,      A,    2,        2
        DE21,   -50,      B,    2,        2
        DE31,    30,      A,     ,
        DE31,   -80,      A,     ,
        DE31,    10,      C,     ,
    """)
    assert derived(assets)[1]["market.spread.charge"] == close(0.014 * 400)
    found, filled = derived(assets.assign(netting_set="x"))
    assert filled["market.spread.charge"] == close(0.014 * (400 - 80))
    assert found["market.equity.type1.ordinary.exposure"] == close(10)
    assert found["balance.solvency2.corporate_bonds"] == 10


def test_funds_are_looked_through_to_any_depth_and_what_is_unknown_is_type_2():
    funds = table("""
        fund,  id, cic,  currency, weight, step, duration
        f1,      , US31, USD,         50%,     ,
        f1,    F2, LU42, EUR,         40%,     ,
        F2,      , DE21, EUR,        125%,    1,        2
        F2,      , XT72, EUR,        -25%,    1,
    """)
    assets = "id,cic,value,linked\nISIN/F1,LU44,600,no\nF1,LU44,400,no\nF1,LU44,70,yes\nF3,LU41,5,no"
    found, _ = derived(table(assets).assign(currency="EUR"), funds=funds)
    assert given(found, "market.equity") == close(
        {"type1.ordinary.exposure": 500, "type2.ordinary.exposure": 105}
    )
    assert given(found, "market.spread") == close(
        {"bonds.step1.to5.value": 500, "bonds.step1.to5.duration": 2}
    )
    assert given(found, "market.currency") == {"r1.currency": "USD", "r1.assets": 500}
    assert given(found, "balance.solvency2") == {"funds": 1005, "linked_assets": 70}
    assert found.workings["value"].sum() == close(1075)
    assert says(found, "type 2 equity as far as it is not looked through")


def test_holdings_by_value_are_scaled_to_the_position():
    funds = table("fund,cic,C0170\nWorld fund,DE31,3000\nWorld fund,XL31,1000")
    found, _ = derived("name,cic,value\nWorld Fund,LU41,80", funds=funds, currency="EUR")
    assert given(found, "market.equity") == {"type1.ordinary.exposure": 60, "type2.ordinary.exposure": 20}


def test_interest_risk_prefers_cash_flows_then_coupons_then_duration():
    assets = f"""
        id, cic,  value, coupon, maturity,   duration, country
        A,  DE11,   100,     9%, 2036-12-31,        9, DE
        B,  DE11,   200,     2%, 2028-12-31,      1.9, DE
        C,  DE11,   300,       , 2036-12-31, {5.5 / 1.02}, DE
    """
    found, _ = derived(assets, typed=FLAT, cash_flows=table("id,date,amount\nA,2029-12-31,7"))
    flows = {"y1": 4, "y2": 204, "y3": 100 * 1.02**3, "y5": 150 * 1.02**5, "y6": 150 * 1.02**6}
    assert given(found, "market.interest.flows") == close(
        {f"{year}.assets": flow for year, flow in flows.items()}
    )
    assert found.workings["interest_basis"].tolist() == ["cash flows", "coupon and maturity", "duration"]
    assert found.workings["interest_up"][0] == close(100 * (1 - (1.02 / (1 + 0.02 * 1.64)) ** 3))


def test_another_currency_is_shocked_on_its_own_curve_and_keeps_its_liabilities():
    typed = FLAT | under(
        "market.interest.r3", currency="USD", liabilities=8, liabilities_up=7, liabilities_down=9
    )
    typed |= under("market.currency.r2", currency="USD", liabilities=8) | under(
        "market.currency.r1", currency="GBP", assets=1
    )
    assets = "cic,C0170,term,coupon,country,currency,step\nUS11,100,1,0%,US,USD,1"
    _, filled = derived(assets, typed=typed, curve={"USD": 0.04})
    assert given(filled.inputs, "market.currency") == under("r2", currency="USD", assets=100, liabilities=8)
    after = [filled[f"market.interest.r3.{name}"] for name in ("assets_up", "assets_down", "liabilities")]
    assert after == close([104 / 1.068, 104 / 1.01, 8])


def test_small_currencies_share_a_row_without_changing_the_charge():
    codes = [
        "USD",
        "GBP",
        "CHF",
        "JPY",
        "SEK",
        "NOK",
        "PLN",
        "CZK",
        "HUF",
        "CAD",
        "AUD",
        "NZD",
        "BRL",
        "MXN",
        "ZAR",
        "DKK",
    ]
    values = [*range(100, 87, -1), -7, -6, 5]
    _, filled = derived(pd.DataFrame({"cic": "XT72", "currency": codes, "C0170": values, "issuer": "Bank"}))
    assert filled["S.26.01.R0600.C0080"] == close(0.25 * sum(map(abs, values[:-1])) + 0.0039 * 5)


def test_reinsurers_stay_and_an_earlier_run_leaves_nothing():
    first = """
        cic, C0170, issuer, step, duration, currency
        XT72,    5, BETA RE,   1,         , EUR
        XT72,    7, Old Bank,  2,         , EUR
        US21,    9, X,         3,        4, USD
    """
    _, earlier = derived(first, typed=REINSURER | FLAT, curve={"USD": 0.04})
    assert (earlier["default.type1.r2.cash"], earlier["default.type1.r1.name"]) == (5, "Old Bank")
    second = table("cic,value,issuer,step,country\nXT72,30,New Bank,2,DE\nXT72,10,New Bank,3,DE")
    again = earlier.update(found := derive_assets(second, base=earlier))
    assert again.inputs == derived(second, typed=REINSURER | FLAT)[1].inputs
    assert again.inputs.items() >= REINSURER.items()
    assert again["default.type1.r1.probability.used"] == close(0.75 * 0.0005 + 0.25 * 0.0024)
    assert says(found, "cash with Old Bank, Beta Re")


def test_without_a_base_the_first_rows_are_left_to_the_return():
    found = derive_assets(table("cic,value,issuer,step,currency\nXT72,5,Bank,1,EUR"), NOW)
    filled = qis.read({"study": NOW} | REINSURER, found)
    assert (filled["default.type1.r2.exposure"], filled["default.type1.total.cash"]) == (90, 5)


def test_the_plain_names_of_derive_credit():
    found, _ = derived(
        """
        counterparty, type,       value, S&P, Moody's, duration, country, treatment
        Italy,        government,    50, BBB,        ,        7, IT
        Alpha,        bond,          20,  AA,      A1,        3,
        Alpha,        equity,        10,    ,        ,         ,        , type 1 equity
        Broker,       overdue,        4,    ,        ,         ,
    """,
        currency="EUR",
    )
    assert given(found, "market.spread") == {"governments.exempt.value": 50} | under(
        "bonds.step2.to5", value=20, duration=3
    )
    assert (found["market.equity.type1.ordinary.exposure"], found["default.type2.overdue.exposure"]) == (
        10,
        4,
    )


def test_a_defaulted_loan_leaves_spread_risk_in_2027():
    assets = "cic,value,duration,collateral,treatment,step,currency\nXT81,100,2,90,defaulted loan,6,EUR"
    now, new = derived(assets)[1], derived(assets, NEW)[1]
    assert (now["market.spread.charge"], now["default.type2.charge"]) == close((15, 0))
    assert (new["market.spread.charge"], new["default.type2.charge"]) == close((0, 36))


def test_the_stresses_are_the_parameters_in_force():
    study = qis.study(NOW, {"market.property.shock": 0.4, "market.spread.bonds_b.to5.step2": 0.5})
    found = derive_assets(
        table("cic,value,step,duration\nXT91,10,,\nDE21,10,2,1\nDE21,10,2,4"), study, currency="EUR"
    )
    assert found.workings["charge"].tolist() == close([4, 5, 10])
    assert found["market.spread.bonds.step2.to5.duration"] == 1.5


def test_an_earlier_study_is_sent_to_derive_credit():
    with pytest.raises(qis.UsageError, match="derive credit"):
        derive_assets(table("cic,value\nDE31,1"), "pfs")


def test_a_blank_duration_is_that_of_the_coupons_and_the_redemption():
    found, _ = derived("cic,value,step,coupon,frequency,maturity\nDE21,1,2,6%,2,2028-07-01", curve=0.03)
    last = 1 + 183 / 366
    values = {last - back: (3 + 100 * (back == 0)) * 1.03 ** (back - last) for back in (0, 0.5, 1)}
    mean_time = sum(time * value for time, value in values.items()) / sum(values.values())
    assert found["market.spread.bonds.step2.to5.duration"] == close(mean_time / 1.03)
