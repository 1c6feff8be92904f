"""What a closing's raw tables give a filing. The tables are small enough to follow by hand."""

from functools import cache

import pytest

import qis_workbook as qis
from qis_workbook.actuarial.recipes import closing_of
from qis_workbook.pipeline.options import Reading
from tests.support.filed import filed, listed, value
from tests.support.returns import sample

pytestmark = pytest.mark.slow

LEI = "EXAMPLE0071480612885"
POSITIONS = """Positions in EUR 000
C0040;C0170;Portfolio;Par amount;Accrued interest (C0180)
DE0001102580;1.020,5;2;1.000;5
DE0001102580;510,25;Shareholders' funds;500;2,5
L1;300;2;300;0
F1;2.000;2;;
F2;100;2;;
"""
DETAILS = f"""C0040;C0290;C0200;C0210;C0270;C0280;C0360;C0380;External rating
DE0001102580;DE11;Germany;;Germany;EUR;4,5;101,55%;AAA
L1;XT81;Borrower;{LEI};DE;EUR;3;100%;
F1;LU41;Manager;None;LU;EUR;;;
F2;LU42;Manager;None;LU;EUR;;;
"""
HOLDINGS = """fund,id,issuer,cic,country,currency,rating,duration,weight
F1,,Alpha,US31,US,USD,,,30%
F1,,Beta,US31,US,USD,,,20%
F1,F2,Manager,LU42,LU,EUR,,,40%
F2,,Gamma,FR21,FR,EUR,A,4,100%
"""
DERIVATIVES = """\
id,cic,counterparty,country,rating,currency,value,maturity,notional,fixed_rate,receives,Portfolio
SW1,XTD1,Bank,DE,A,EUR,10,2031-12-31,1000,3%,fixed,2
"""
PAID = "segment,origin,1,2,3\nfire,2024,100,150,160\nfire,2025,200,300,\nfire,2026,400,,\n"
FLOWS = """segment,provision,flow_type,time,gross,net
life.other,guaranteed,benefits,0.5,900,800
life.other,guaranteed,premiums,0.5,-300,-300
life.other,guaranteed,expenses,1,40,40
life.other,guaranteed,benefits,35,70,70
life.other,guaranteed,benefits,38,30,30
"""


def closing(steps, tables, **inputs):
    about = {
        k: v for k, v in sample("solvency2_composite").inputs.items() if k.startswith(("general.", "filing."))
    }
    base = {"study": "solvency2-2026", **{k: v for k, v in about.items() if k.count(".") == 1}, **inputs}
    recipe = {"base": "base", "curve": "curve.csv", "derive": steps}
    tables = {
        name: text.encode() for name, text in ({"curve.csv": "maturity,spot\n1,2%\n50,2%\n"} | tables).items()
    }
    return qis.Return(closing_of(recipe, {"base": base, **tables}, Reading()).run())


@cache
def assets():
    step = {"kind": "assets", "file": "p.csv", "details": "d.csv", "funds": "f.csv", "derivatives": "x.csv"}
    tables = {"p.csv": POSITIONS, "d.csv": DETAILS, "f.csv": HOLDINGS, "x.csv": DERIVATIVES}
    return closing([step], tables).filing("qrs")


def test_each_position_keeps_its_columns_in_whole_units():
    first, second, *_ = sorted(listed(filed(assets()), "S.06.02.01.01"), key=lambda row: row["C0001"])
    assert first["C0040"] == second["C0040"] == "ISIN/DE0001102580"
    assert [first[code] for code in ("C0170", "C0140", "C0180")] == [1_020_500, 1_000_000, 5000]
    assert (first["C0060"], second["C0060"]) == ("2 - Non-life", "5 - Shareholders' funds")


def test_an_asset_is_described_once_and_without_what_the_rules_forbid():
    rows = {row["C0040"]: row for row in listed(filed(assets()), "S.06.02.01.02")}
    bond, loan = rows["ISIN/DE0001102580"], rows["CAU/INST/L1"]
    assert (len(rows), bond["C0270"], bond["C0360"], bond["C0380"]) == (4, "GERMANY", 4.5, 1.0155)
    assert (loan["C0210"], "C0360" in loan, rows["CAU/INST/F1"]["C0210"]) == (f"LEI/{LEI}", False, "None")


def test_a_fund_is_looked_through_the_funds_that_it_holds():
    rows = listed(filed(assets()), "S.06.03.01.01")
    assert {(row["C0010"][-2:], row["C0030"][:2], row["C0050"][0]): row["C0060"] for row in rows} == {
        ("F1", "3L", "2"): 1_000_000,
        ("F1", "2 ", "1"): 800_000,
        ("F1", "4 ", "1"): 200_000,
        ("F2", "2 ", "1"): 100_000,
    }


def test_a_derivative_goes_to_its_own_list():
    (swap,) = listed(filed(assets()), "S.08.01.01.01")
    assert (swap["C0131"], swap["C0240"], swap["C0060"][0]) == (1_000_000, 10_000, "2")
    assert swap["C0140"].endswith("Deliver floating-for-fixed")


def test_what_a_funds_holdings_leave_unexplained_is_filed_as_the_fund():
    tables = {
        "list.csv": "id,cic,currency,value\nF1,LU41,EUR,1000\n",
        "f.csv": "fund,cic,country,currency,value\nF1,DE31,DE,EUR,600\n",
    }
    facts = filed(closing([{"kind": "assets", "file": "list.csv", "funds": "f.csv"}], tables).filing("qrs"))
    rows = listed(facts, "S.06.03.01.01")
    assert {row["C0030"][:2]: row["C0060"] for row in rows} == {"3L": 600_000, "4 ": 400_000}


@pytest.mark.parametrize(("heading", "notional"), [("C0131", 96_000), ("C0130", None)])
def test_a_notional_is_filed_only_in_its_contracts_currency_and_in_whole_units(heading, notional):
    columns = f"C0040,{heading},C0240,C0260,C0310,C0370,C0380,C0140,underlying"
    tables = {
        "list.csv": "id,cic,currency,value\nE1,DE31,EUR,1000\n",
        "x.csv": f"{columns}\nFU,96000,0,Bank,2,JPY,JPA1,1,JP31\n",
        "rates.csv": "currency,rate\nEUR,1\nJPY,0.00625\n",
    }
    tables["more.csv"] = tables["list.csv"].replace("E1", "E2")
    more = {"file": "more.csv", "derivatives": "x.csv", "exchange_rates": "rates.csv", "unit": 1}
    steps = [{"kind": "assets", "file": "list.csv"}, {"kind": "assets"} | more]
    (future,) = listed(filed(closing(steps, tables).filing("qrs")), "S.08.01.01.01")
    assert future.get("C0131") == notional


def test_a_finding_leads_to_the_row_of_raw_data():
    places = [each.place for each in assets().findings if each.rule.startswith("BV1130")]
    assert places[:2] == ["p.csv!line 3", "p.csv!line 4"]


def test_triangles_give_the_paid_claims_and_their_run_off():
    """The factors are 1.5 and 16/15, so 200 + 20 are paid next year and 40 after it, with 10% on top."""
    ret = closing(
        [{"kind": "reserves", "file": "paid.csv", "claims_expenses": "10%", "tail": 1}], {"paid.csv": PAID}
    )
    assert [each.key for each in ret.filing().missing] == ["filing.origins"]
    facts = filed(ret.update({"filing.origins": "accident year"}))
    fire = {"Z0010": "s2c_LB:x31", "Z0020": "s2c_AM:x4"}
    codes = ("R0230.C0030", "R0240.C0020", "R0250.C0010", "R0260.C0170", "R0260.C0180")
    assert [value(facts, f"S.19.01.{code}", **fire) / 1000 for code in codes] == [10, 100, 400, 510, 860]
    codes = ("R0010.C0050", "R0020.C0050", "R0010.C0060", "R1000.C1000")
    assert [value(facts, f"S.18.01.{code}") for code in codes] == [220_000, 40_000, 22_000, "7"]


def test_life_cash_flows_are_filed_only_if_they_say_what_they_are():
    step, options = {"kind": "provisions", "file": "flows.csv"}, {"filing.options.other.best_estimate": 0}
    facts = filed(closing([step], {"flows.csv": FLOWS}, **options))
    codes = ("R0010.C0091", "R0010.C0100", "R0010.C0110", "R0310.C0091")
    assert [value(facts, f"S.13.01.{code}") / 1000 for code in codes] == [900, 40, 300, 100]
    assert value(facts, "S.13.01.R0010.C0290") == pytest.approx(100_000, rel=0.01)
    netted = "segment,time,amount\nlife.other,1,600\n"
    assert "S.13.01" in closing([step], {"flows.csv": netted}, **options).filing().owed


def test_the_transitional_is_worth_its_amount():
    inputs = {"filing.options.other.best_estimate": 0, "provisions.transitional": 50}
    facts = filed(closing([{"kind": "provisions", "file": "flows.csv"}], {"flows.csv": FLOWS}, **inputs))
    assert [value(facts, f"S.22.01.R0010.{code}") for code in ("C0030", "C0070")] == [50_000, 0]
