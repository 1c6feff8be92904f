"""Currencies, dates and units: what ties a table to its return."""

import json
from datetime import date

import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_credit, derive_provisions, derive_risk_margin
from tests.actuarial.tables import assert_refused, refusals, table

GENERAL = {"study": "qis2", "general.currency": "EUR", "general.unit": 1000, "general.date": "2005-12-31"}
RATES = {"USD": 0.8, "JPY": 0.005}
FLOWS = "segment,time,amount,currency\nfire,1,110,EUR\nfire,2,144,usd"


@pytest.fixture(scope="module")
def base():
    return qis.read(GENERAL)


def best(text, **options):
    return derive_provisions(table(text), **{"curve": 0.1, **options}).workings["best"][0]


@pytest.mark.parametrize(
    "text",
    [
        "value,rating\nEUR 600,A\nJPY 140000,A",
        "value,rating\n€ 600,A\n¥140000,A",
        "value,rating\n600,A\n140000 JPY,A",
        "value,rating,currency\n600,A,EUR\n140000,A,JPY",
        "value (EUR),rating,currency\n600,A,USD\n700,A,JPY",
        "value,collateral,rating\nUSD 1625,JPY 100,A",
    ],
)
def test_amounts_are_converted(text):
    derived = derive_credit(table(text), currency="eur", exchange_rates=RATES)
    assert derived.workings["value"].item() == pytest.approx(1300)
    assert derived.header["source.currency"] == "EUR"


def test_rates_may_be_in_a_third_currency_and_a_whole_table_in_another(base):
    listed, in_pounds = table("value,rating,duration\n100,A,1"), {"EUR": 0.5, "USD": 0.4}
    derived = derive_credit(listed, base=base, currency="USD", exchange_rates=in_pounds)
    assert derived["credit.a.exposure"] == pytest.approx(80)
    assert "converted at 1 USD = 0.8 EUR" in "".join(derived.notes)


@pytest.mark.parametrize(
    ("derive", "text"),
    [
        (derive_credit, "value,rating,currency\n1,A,EUR\n1,A,JPY"),
        (derive_provisions, "time,amount,currency\n1,1,EUR\n1,1,JPY"),
        (derive_provisions, "time,assets,liabilities,currency\n1,1,1,EUR\n1,1,1,JPY"),
        (derive_provisions, "be,sv,currency\n1,1,EUR\n1,1,JPY"),
        (lambda rows: derive_risk_margin(rows, curve=0), "time,scr,currency\n0,1,EUR\n1,1,JPY"),
    ],
)
def test_no_table_adds_up_two_currencies(derive, text):
    assert_refused(refusals(derive, table(text)), "row 1", "currency", "second currency")


@pytest.mark.parametrize(
    ("text", "rates", "place", "column", "words"),
    [
        ("value,rating\nEUR 6,A\nCHF 1,A", RATES, "row 1", "value", 'no exchange rate from "CHF"'),
        ("value,rating\n$6,A", {"USD": 0.8, "CAD": 0.6}, "row 0", "value", "Write its code"),
        ("value,rating,currency\n6,A,USD\n1,A,", RATES, "row 1", "currency", "Name it here too"),
        ("value,rating\nJPY 6,A", {"JPY": 160}, "row JPY", "rate", "perhaps 0.00625"),
        ("value,rating\nJPY 6,A", {"JPY": 0}, "row JPY", "rate", "above 0"),
    ],
)
def test_what_cannot_be_converted_is_refused(text, rates, place, column, words):
    found = refusals(derive_credit, table(text), currency="EUR", exchange_rates=rates)
    assert_refused(found, place, column, words)


def test_a_column_of_currencies_may_stand_beside_converted_amounts():
    listed = table("value,rating,currency\n600,A,USD\n700,A,JPY")
    assert derive_credit(listed, converted=True).workings["value"].item() == 1300
    assert best(FLOWS, converted=True, curve={"EUR": 0.1, "USD": 0.2}) == pytest.approx(200)


def test_each_currency_is_discounted_on_its_own_curve(base):
    options = {"base": base, "exchange_rates": RATES}
    for approach in ("curve", "duration"):
        assert best(FLOWS, curve={"EUR": 0.1, "usd": 0.2}, approach=approach, **options) == pytest.approx(180)
    assert_refused(refusals(best, FLOWS, **options), "row 1", "currency", "--curve USD=FILE")


def test_each_currency_is_shocked_on_its_own_curve(base):
    sides = table("side,time,amount,currency\nassets,1,100,USD\nliabilities,1,50,EUR")
    derived = derive_provisions(sides, base=base, exchange_rates=RATES, curve={"EUR": 0.02, "USD": 0.04})
    change = (80 / 1.07 - 80 / 1.04) - (50 / 1.035 - 50 / 1.02)  # up by 75%
    assert derived["market.interest.nav_change_up"] == pytest.approx(change)


@pytest.mark.parametrize(
    ("text", "options", "years"),
    [
        ("date,amount\n31.12.2007,1", {}, 2),
        ("payment date,amount\n2008-03-31,1", {}, 2 + 91 / 366),
        ("time,amount\n2007-12-31,1", {}, 2),
        ("year,amount\n2007,1", {}, 1.5),
        ("year,amount\n2007,1", {"timing": "end"}, 2),
        ("projection year,amount\n2,1", {}, 1.5),
        ("maturity,amount\n2,1", {}, 2),
        ("calendar year,amount\n2007,1", {"timing": "middle"}, 1.5),
        ("year,amount\n2005,1", {"date": date(2005, 6, 30), "timing": "end"}, 184 / 365),
        ("year,amount\n2005,1", {"date": "2005-06-30", "timing": "middle"}, 92 / 365),
        ("time,date,amount\n3,2005-12-31,1", {}, 3),
    ],
)
def test_cash_flows_by_date_or_calendar_year(text, options, years):
    assert best(text, **{"date": "2005-12-31", **options}) == pytest.approx(1.1**-years)


@pytest.mark.parametrize(
    ("text", "today", "place", "column", "words"),
    [
        ("year,amount\n2006,1", None, "row 0", "time", "--base or --date"),
        ("date,amount\n2006-01-31,1", None, "row 0", "date", "--base or --date"),
        ("year,amount\n2006,1\n2005,1", "2005-12-31", "row 1", "time", "is over"),
        ("date,amount\n2005-12-30,1", "2005-12-31", "row 0", "date", "before the reporting date"),
        ("date,amount\n9999-12-31,1", "2005-12-31", "row 0", "date", "out of range"),
        ("time,amount\n1,1\nsoon,1", "2005-12-31", "row 1", "time", "not a number"),
        ("time,amount\n03/04/2006,1", "2005-12-31", "row 0", "date", "--date-order"),
        ("year,amount\n2006,1\n2,1", "2005-12-31", "row 1", "time", "in one way"),
    ],
)
def test_a_faulty_time_is_named(text, today, place, column, words):
    assert_refused(refusals(best, text, date=today), place, column, words)


@pytest.mark.parametrize("times", [("year", 2005, 2006), ("date", "2005-12-31", "2006-12-31")])
def test_a_run_off_by_the_calendar_starts_at_the_reporting_date(times):
    run_off = table("{},scr\n{},110\n{},121".format(*times))
    workings = derive_risk_margin(run_off, curve=0.1, date="2005-12-31").workings
    assert workings["risk_margin"].item() == pytest.approx(0.06 * 200)


def test_policies_may_be_surrendered_in_calendar_years():
    policies = table("policy,be,sv,time\nA,100,90,2005\nA,100,132,2006")
    workings = derive_provisions(policies, curve=0.1, date="2005-12-31").workings
    assert workings.loc[0, ["current_values", "excess"]].tolist() == pytest.approx([90, 20])


def test_exchange_rates_need_a_reporting_currency():
    with pytest.raises(qis.UsageError, match="--base or --currency"):
        derive_credit(table("value,rating\nUSD 1,A\n2,A"), exchange_rates=RATES)


def test_the_header_is_not_among_the_inputs_and_its_unit_is_converted(base):
    derived = derive_credit(table("value,rating,duration\n5000,A,2"), base=base, unit=1)
    assert derived.header == {"source.unit": 1, "source.currency": "EUR", "source.date": date(2005, 12, 31)}
    assert not derived.header.keys() & derived.keys()
    filled = qis.read(GENERAL, derived)
    assert (filled["credit.a.exposure"], filled["credit.a.duration"]) == (5, 2)


def test_from_the_command_line(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "base.json": json.dumps(GENERAL),
        "flows.csv": "segment,date,amount,ccy\nfire,12/31/2006,110,EUR\nfire,12/31/2007,144,USD",
        "fx.csv": "currency;rate\nUSD;0,8",
        "usd.csv": "maturity,spot,poznámka\n2,10%,pojišťovna",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "cp1250")
    command = ["derive", "provisions", "flows.csv", "--base", "base.json", "--exchange-rates", "fx.csv"]
    command += ["--flat-rate", "10%", "--curve", "USD=usd.csv", "--unit", "1000000"]
    status, _, err = run(*command, "-o", "out.csv")
    assert status == 0
    assert "note: usd.csv" in err.split("--encoding")[0]
    header = ["source.unit,1000000", "source.currency,EUR", "source.date,2005-12-31"]
    assert (tmp_path / "out.csv").read_text().splitlines()[2:5] == header
    filled = qis.read("base.json", "out.csv")
    assert filled["nonlife.fire.claims.best.gross"] == pytest.approx(1000 * (100 + 0.8 * 144 / 1.21))
    assert "poznámka" in run(*command, "--encoding", "cp1250").err
    for source in files:
        assert "never changed" in run(*command, "-o", "new.csv", "--workings", source).err
    assert not (tmp_path / "new.csv").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"unit": 100}, "one of: 1, 1000"),
        ({"date": "soon"}, "as in 2005-12-31"),
        ({"date": "2006-12-31"}, "--date"),
    ],
)
def test_faulty_options(base, options, words):
    with pytest.raises(qis.UsageError, match=words):
        best("time,amount\n1,1", base=base, **options)


def test_outflows_with_a_minus_sign_need_a_word():
    flows = "time,amount\n1,-1000\n2,10"
    assert_refused(refusals(best, flows), "row 0", "amount", "--outgo negative")
    assert [best(flows, curve=0, outgo=sign) for sign in ("negative", "positive")] == [990, -990]
    assert best("time,amount\n1,-1000\n2,900", curve=0) == -100


def test_a_foreign_currency_does_not_borrow_the_curve(base):
    flows = "segment,time,amount,currency\nfire,1,100,USD"
    assert_refused(refusals(best, flows, base=base, exchange_rates=RATES), "row 0", "currency", "no curve")


@pytest.mark.parametrize(
    ("text", "thousands"),
    [
        ("Claims, in euros\ntime,amount\n1,5000", 5),
        ("time,amount (€m)\n1,5", 5000),
        ("time,amount EUR 000\n1,5", 5),
    ],
)
def test_the_unit_that_a_table_states_decides(tmp_path, text, thousands):
    (path := tmp_path / "flows.csv").write_text(text, encoding="utf-8")
    base = qis.read({"study": "qis2", "general.unit": 1000, "general.currency": "EUR"})
    derived = derive_provisions(path, base=base, curve=0, segment="fire")
    assert qis.read(base, derived)["nonlife.fire.claims.best.gross"] == thousands
    with pytest.raises(qis.UsageError, match="Leave out --unit"):
        derive_provisions(path, curve=0, unit=1000 if "euros" in text else 1)


def test_the_duration_approach_reports_the_duration_that_chose_the_rate():
    flows = table("segment,time,amount\nlife.other,5,100\nlife.other,15,100")
    assert derive_provisions(flows, "qis2", curve=0.04, approach="duration")["life.other.duration"] == 10
