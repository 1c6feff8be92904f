"""One set of cash flows gives all that follows from it. Expected values are worked by hand, at a flat 3%."""

from dataclasses import replace

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.api.returns import filing_of
from qis_workbook.pipeline.closing import Variation
from tests.actuarial.tables import table
from tests.support.environment import shared
from tests.support.filed import value
from tests.support.returns import sample_closing

approx = pytest.approx
FIRM = {
    "study": "solvency2-2026",
    "general.undertaking": "composite",
    "general.date": "2026-12-31",
    "general.currency": "EUR",
    "general.unit": 1000,
}
RATES = pd.DataFrame({"maturity": range(1, 101), "spot": 0.03, "with_adjustment": 0.035})
CLAIMS = "segment,provision,time,amount\nfire,claims,1,1030\nfire,claims,2,1060.9"
"""Each payment is worth 1,000."""
PAID = "segment,origin,1,2,3\nfire,2024,100,150,150\nfire,2025,200,300,\nfire,2026,400,,"
"""200 is left to pay, within a year."""
BONDS = "id,counterparty,cic,country,currency,rating,duration,C0170\n{},Alpha,DE21,DE,EUR,A,5,{}"
REINSURERS = {
    f"default.type1.{row}.{column}": value
    for row, name, step in (("r1", "Isar Re", "step 4"), ("r2", "Inn Re", "step 5"))
    for column, value in (("name", name), ("step", step), ("kind", "reinsurance"))
}
OWED, RUN_OFF = "market.interest.reporting.liabilities", "risk_margin.projection.t{}.best_estimate"


def step(text, kind="provisions", **options):
    return {"kind": kind, "file": table(text), **options}


def closing(*steps, typed=None, **curve):
    tables = {f"table {n}": each["file"] for n, each in enumerate(steps, 1)}
    derive = [each | {"file": name} for name, each in zip(tables, steps, strict=True)]
    recipe = {"base": "firm", "curve": {"file": "rates", **curve}, "derive": derive}
    return actuarial.read_recipe(recipe, {"firm": FIRM | (typed or {}), "rates": RATES, **tables})


def assumed(closed, words):
    return [each for each in filing_of(closed).derivations for note in each.assumptions if words in note.what]


@pytest.mark.parametrize("study", ["solvency2-2026", "solvency2-2027"])
def test_cash_flows_give_the_estimate_the_volumes_interest_risk_and_the_margin(study):
    closed = closing(step(CLAIMS), typed={"study": study})
    keys = ("provisions.line.fire.claims", "nonlife.fire.claims.used", "mcr.nonlife.fire.provisions", OWED)
    assert [closed[key] for key in keys] == approx([2000] * 4)
    assert [closed[f"market.interest.flows.y{n}.liabilities"] for n in (1, 2)] == approx([1030, 1060.9])
    assert [closed[RUN_OFF.format(year)] for year in range(4)] == [approx(2000), approx(1030), 0, None]
    assert closed["risk_margin.total"] > 0


def test_a_foreign_provision_bears_currency_risk_and_is_shocked_on_its_own_curve():
    flows = "segment,provision,currency,time,amount\nfire,claims,USD,1,2100"
    closed = closing(step(flows, exchange_rates={"USD": 0.5}, curve={"USD": "5%"}))
    assert closed["market.currency.r1.currency"] == closed["market.interest.r1.currency"] == "USD"
    assert closed["market.currency.charge"] == approx(250)
    assert closed["market.interest.r1.liabilities_down"] == approx(1050 / 1.0125)


def test_linked_flows_count_in_the_estimate_and_the_run_off_alone():
    closed = closing(step("segment,linked,time,amount\nlife.linked,,1,1030\nlife.linked,no,1,103"))
    assert [closed["provisions.life.linked.best_estimate"], closed[RUN_OFF.format(0)]] == approx([1100, 1100])
    assert closed[OWED] == approx(100)
    with pytest.raises(qis.InputError, match="not linked business"):
        closing(step("segment,linked,time,amount\nlife.other,yes,1,1030"))


def test_the_units_of_linked_business_are_worth_the_same_without_the_adjustment():
    flows = step("segment,linked,time,amount\nlife.linked,,1,10350\nlife.linked,no,1,1035")
    closed = closing(flows, typed={"risk_margin.stated": 0}, volatility_adjustment=True)
    found = closed.workings["long-term measures"].set_index("row")
    assert found.loc["R0010", ["C0010", "C0070"]].tolist() == approx([11_000, 1035 / 1.03 - 1000])
    assert value(closed.filing()._facts, "S.12.01.R0340.C0030") == approx(1000 * (10_000 + 1035 / 1.03))


@pytest.mark.parametrize(
    ("column", "ceded", "kept"),
    [("currency", "EUR", "USD"), ("linked", "yes", "no"), ("flow_type", "benefits", "expenses")],
)
def test_what_net_flows_leave_out_is_not_taken_as_reinsured(column, ceded, kept):
    def tables(*texts):
        options = {"exchange_rates": {"USD": 1}, "curve": {"USD": "3%"}, "default_probability": 0}
        return [step(f"segment,time,{column},basis,amount{text}", **options) for text in texts]

    gross, net = f"\nlinked,1,{ceded},gross,1030\nlinked,1,{kept},gross,103", f"\nlinked,1,{ceded},net,824"
    for steps in (tables(gross + net), tables(gross, net)):
        with pytest.raises(qis.UsageError, match=f"with {kept} under {column}, but no net ones"):
            closing(*steps)
    whole = closing(*tables(f"{gross}{net}\nlinked,1,{kept},net,103"))
    assert whole["provisions.life.linked.ceded"] == approx(200)


def test_positive_premiums_show_that_a_model_gives_its_payments_the_minus_sign():
    flows = "segment,flow_type,time,amount\nlife.other,benefits,1,-1545\nlife.other,premiums,1,1030"
    with pytest.raises(qis.InputError, match="premiums of this segment are positive"):
        closing(step(flows))
    assert closing(step(flows, outgo="negative"))["provisions.life.other.best_estimate"] == approx(500)


def test_linked_liabilities_cannot_offset_the_loss_on_the_firms_own_equities():
    assets = step("id,cic,currency,linked,C0170\nA,DE31,EUR,no,1000\nB,DE31,EUR,yes,5000", "assets")

    def moved(before, after, **more):
        own = {"liabilities": before, "liabilities_after": after, **more}
        typed = {f"market.own.equity.type1.{name}": value for name, value in own.items()}
        return closing(assets, typed=typed | {"market.equity.symmetric_adjustment": 0})[
            "market.equity.charge"
        ]

    with pytest.raises(qis.UsageError, match="Leave their units out"):
        moved(5000, 3050)
    assert moved(-200, -122) == approx(390 + 78)
    assert moved(500, 400, reason="Benefits of a hybrid product follow the shares") == approx(390 - 100)


def test_expenses_load_gross_and_net_alike_and_default_lowers_the_recoverable():
    shares = {"Isar Re": "75%", "inn re": "25%"}
    closed = closing(step(CLAIMS, net_share="60%", claims_expenses="5%", reinsurers=shares), typed=REINSURERS)
    odds = 0.75 * 0.012 / 0.988 + 0.25 * 0.042 / 0.958  # Art. 199(2)
    recoverable = 800 * (1 - 0.5 * odds * 1.5 / 1.03)  # Art. 61
    assert closed["provisions.line.fire.claims"] == approx(2100)
    assert closed["provisions.line.fire.claims_ceded"] == approx(recoverable)
    assert closed[OWED] == approx(2100 - recoverable)
    # Art. 42(3): each bears its own default.
    assert closed["default.type1.r1.exposure"] == approx(600 * (1 - 0.5 * 0.012 / 0.988 * 1.5 / 1.03))
    assert closed["default.type1.r2.exposure"] == approx(200 * (1 - 0.5 * 0.042 / 0.958 * 1.5 / 1.03))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reinsurers": "Lech Re", "net_share": 0.5}, "no reinsurer Lech Re. It has Isar Re"),
        ({"reinsurers": {"Isar Re": "70%"}}, "add up to 100%"),
        ({"claims_expenses": {"marine": "4%"}}, "segment that the table lacks"),
        ({"adds": True}, "table of assets or liabilities"),
    ],
)
def test_a_faulty_loading_is_refused(options, words):
    with pytest.raises(qis.UsageError, match=words):
        closing(step(CLAIMS, **options), typed=REINSURERS)


def test_tables_add_up_whatever_their_unit_and_their_reinsurance():
    in_euros = "segment,provision,time,amount\nfire,claims,1,103000\nlife.other,guaranteed,1,515000"
    closed = closing(
        step(PAID, "reserves", timing="end", net_share=0.5), step(CLAIMS), step(in_euros, unit=1)
    )
    assert closed["provisions.line.fire.claims"] == approx(200 / 1.03 + 2100)
    assert closed["provisions.line.fire.claims_ceded"] == approx(100 / 1.03)
    assert closed[OWED] == approx(100 / 1.03 + 2600)
    assert assumed(closed, "add to those that table 1 has")
    flows = closed.cash_flows.query("basis == 'gross'")
    assert flows.groupby("segment")["amount"].sum().to_dict() == approx(
        {"nonlife.fire": 2393.9, "life.other": 515}
    )
    assert filing_of(closed).triangles["outstanding"].dropna().tolist() == approx([0, 0, 200])


def test_a_table_of_net_flows_is_the_other_half_of_one_of_gross_flows():
    closed = closing(step(CLAIMS), step("segment,provision,basis,time,amount\nfire,claims,net,1,1545"))
    assert (closed["provisions.line.fire.claims_ceded"], closed[OWED]) == approx((500, 1500))


def test_two_halves_bear_the_default_of_their_reinsurers_as_one_table_does():
    net = step("segment,provision,basis,time,amount\nfire,claims,net,1,1030")
    closed = closing(step(CLAIMS, reinsurers="Inn Re"), net, typed=REINSURERS)
    recoverable = 1000 * (1 - 0.5 * 0.042 / 0.958 * 2 / 1.03)
    assert closed["provisions.line.fire.claims_ceded"] == approx(recoverable)
    assert closed["default.type1.r2.exposure"] == approx(recoverable)


@pytest.mark.parametrize("place", [1, 2])
def test_net_flows_that_could_belong_to_either_of_two_tables_are_refused(place):
    steps = [step(CLAIMS), step(CLAIMS)]
    steps.insert(place, step("segment,provision,basis,time,amount\nfire,claims,net,1,515"))
    with pytest.raises(qis.UsageError, match="could be those of any of table 1"):
        closing(*steps)


def test_the_same_flows_given_three_times_count_once():
    again = step("side,time,amount\nliabilities,1,1030\nliabilities,2,1060.9")
    closed = closing(step(CLAIMS), again, step("time,best_estimate\n0,2000\n1,1100", "risk-margin"))
    assert (closed[OWED], closed[RUN_OFF.format(1)]) == approx((2000, 1100))
    assert assumed(closed, "count once")


def test_debts_add_to_the_provisions_and_a_table_that_could_be_either_is_refused():
    debts = "side,time,amount\nliabilities,1,{}".format
    assert closing(step(CLAIMS), step(debts(515)))[OWED] == approx(2500)
    assert closing(step(debts(5150), adds=True), step(CLAIMS))[OWED] == approx(7000)
    with pytest.raises(qis.UsageError, match=r"worth 1,500, and the provisions 2,000.*adds = true"):
        closing(step(CLAIMS), step(debts(1545)))


def test_what_the_base_has_of_its_own_stands_until_it_is_given_up():
    typed = {"market.interest.flows.y1.liabilities": 2575, RUN_OFF.format(0): 70}
    closed = closing(step(CLAIMS), typed=typed)
    assert (closed[OWED], closed[RUN_OFF.format(0)]) == approx((2500, 70))
    assert len(assumed(closed, "stands")) == 2
    closed = closing(step(CLAIMS, replace="*"), typed=typed)
    assert (closed[OWED], closed[RUN_OFF.format(0)]) == approx((2000, 2000))


@pytest.mark.slow
def test_a_typed_provision_borrows_the_timing_of_its_line_but_not_of_other_business():
    closed = closing(step(CLAIMS), typed={"provisions.line.fire.premium": 1000})
    assert (closed[OWED], closed[RUN_OFF.format(1)]) == approx((3000, 1545))
    closed = closing(step(CLAIMS), typed={"provisions.life.other.best_estimate": 9000})
    assert (closed[OWED], closed[RUN_OFF.format(0)]) == (0, None)
    assert any("risk margin" in each.message for each in closed.validate() if each.severity == "error")


def test_a_negative_estimate_runs_off_by_the_size_of_its_cash_flows():
    closed = closing(step("segment,time,amount\nlife.other,1,-1030\nlife.other,2,530.45", outgo="positive"))
    assert [closed[RUN_OFF.format(year)] for year in range(3)] == approx([1500, 515, 0])


@pytest.mark.slow
def test_a_composite_takes_the_longer_run_off_until_it_chooses():
    """The reserves bear all the risk, and are paid first."""
    flows = "segment,provision,time,amount\nfire,claims,1,1030\nlife.other,guaranteed,2,1060.9"
    assert closing(step(flows))[RUN_OFF.format(1)] == approx(1030)
    assert closing(step(flows, run_off="apart"))[RUN_OFF.format(1)] == 0
    risky = {"life.expense.liabilities": 1000, "life.expense.shocked_liabilities": 1900}
    assert closing(step(flows), typed=risky)[RUN_OFF.format(1)] == approx(2000 * 0.75 * 1.03)


@pytest.mark.slow
def test_two_lists_of_assets_are_one_portfolio_and_a_table_of_assets_adds_to_it():
    whole = closing(step(BONDS.format("A", 9000), "assets"))
    loan = step("side,time,amount\nassets,1,1030")
    parts = step(BONDS.format("A", 5000), "assets"), step(BONDS.format("B", 4e6), "assets", unit=1)
    closed = closing(loan, *parts)
    for key in ("balance.solvency2.corporate_bonds", "market.concentration.charge", "market.spread.charge"):
        assert closed[key] == approx(whole[key])
    assert closed["market.interest.reporting.assets"] == approx(10_000)
    assert closed["market.interest.flows.y5.assets"] == approx(whole["market.interest.flows.y5.assets"])
    again = closing(step("side,time,amount\nassets,1,9270"), *parts)
    assert again["market.interest.reporting.assets"] == approx(9000)


def test_assets_with_a_spread_add_to_the_bonds_as_values():
    closed = closing(
        step(BONDS.format("A", 9000), "assets"), step("side,time,spread,amount\nassets,9,7%,2e4")
    )
    assert closed["market.interest.reporting.assets"] == approx(9000 + 2e4 / 1.1**9)


def test_two_tables_of_sums_insured_add_up_by_zone():
    sums = "peril,region,zone number,fire\nwindstorm,DE,28,{}".format
    apart = closing(step(sums(3e5), "catastrophe"), step(sums(2e8), "catastrophe", unit=1))
    key = "nonlife.cat.windstorm.de.specified_loss"
    assert apart[key] == approx(closing(step(sums(5e5), "catastrophe"))[key])


def test_a_step_that_repeats_another_is_refused(tmp_path):
    (tmp_path / "flows.csv").write_text(CLAIMS)
    (tmp_path / "firm.csv").write_text("key,value\nstudy,qis5\n")
    again = '[[derive]]\nkind = "provisions"\nfile = "flows.csv"\n'
    (tmp_path / "closing.toml").write_text('base = "firm.csv"\n' + 2 * again)
    with pytest.raises(qis.UsageError, match=r"line 5: .*would count twice"):
        qis.read(tmp_path / "closing.toml")


def test_a_closing_runs_again_on_another_curve_and_with_larger_claims():
    varied = Variation(curve=lambda currency, times, rates: rates - 0.03, scale=lambda *kind: 2)
    again = replace(filing_of(closing(step(CLAIMS))).closing, variation=varied).run().calculation
    assert [again["provisions.line.fire.claims"], again[OWED]] == approx([2 * 2090.9] * 2)


@pytest.mark.parametrize(
    ("study", "typed", "key", "expected"),
    [
        ("qis5", {"risk_margin.initial_scr": 100}, RUN_OFF.format(1), 1030),
        ("qis5", {"market.interest.assets.value": 5}, "market.interest.liabilities.value", 2000),
        ("qis3", {"mcr.interest.assets.value": 5}, "mcr.interest.liabilities.duration", 1.5 / 1.03),
        ("qis2", {"market.interest.assets.value": 5}, "market.interest.liabilities.value", 2000),
        (
            "qis2",
            {"market.interest.assets.value": 5, "life.other.best.gross": 9},
            "market.interest.liabilities.value",
            None,
        ),
    ],
)
def test_an_impact_study_gets_what_it_has_cells_for(study, typed, key, expected):
    assert closing(step(CLAIMS), typed={"study": study, **typed})[key] == approx(expected)


def test_in_an_impact_study_a_table_of_assets_meets_the_provisions():
    assets, study = step("side,time,amount\nassets,1,1030\nassets,2,1060.9"), {"study": "qis5"}
    assert closing(assets, step(CLAIMS), typed=study)["market.interest_down.nav_change"] == approx(
        0, abs=1e-9
    )
    with pytest.raises(qis.UsageError, match="has no liabilities"):
        closing(assets, typed=study)


def test_the_adjustment_discounts_provisions_and_neither_assets_nor_the_run_off():
    """The basic rate is shocked, by 75% at one year, and the adjustment is added back."""
    flows = step("segment,provision,time,amount\nfire,claims,1,1035")
    assets = step("side,time,amount\nassets,1,1030")
    closed, plain = closing(flows, assets, volatility_adjustment=True), closing(flows, assets)
    assert [closed["provisions.line.fire.claims"], closed[OWED]] == approx([1000, 1000])
    assert closed[f"{OWED}_down"] == approx(1035 / 1.0125)
    assert closed["market.interest.own.liabilities"] is None
    assert closed["market.interest.reporting.assets"] == approx(1000)
    assert closed["risk_margin.total"] == approx(plain["risk_margin.total"])
    assert filing_of(plain).measures is None


@pytest.mark.slow
def test_both_of_eiopas_curves_are_read_and_shocked_as_eiopa_shocks_them():
    book = shared("data/EIOPA_RFR_20221231_Term_Structures.xlsx")
    recipe = {
        "base": "firm",
        "curve": {"file": "rates", "volatility_adjustment": True},
        "derive": [{"kind": "provisions", "file": "flows"}],
    }
    flows = table("segment,time,amount\nlife.other,40,1000")
    tables = {"firm": FIRM | {"general.date": "2022-12-31"}, "rates": book, "flows": flows}
    closed = actuarial.read_recipe(recipe, tables)
    names = {"": "RFR_spot_with_VA", "_up": "Spot_WITH_VA_shock_UP", "_down": "Spot_WITH_VA_shock_DOWN"}
    sheets = pd.read_excel(
        book, list(names.values()), engine="openpyxl", header=None, usecols="B:C", index_col=0
    )
    for way, name in names.items():  # the published rates have five decimals
        assert (1000 / closed[OWED + way]) ** (1 / 40) - 1 == approx(sheets[name].loc[40].item(), abs=6e-6)


@pytest.fixture(scope="module")
def composite():
    return sample_closing("composite")


@pytest.mark.slow
def test_the_sample_composite_is_accepted_without_a_warning(composite):
    assert [str(each) for each in composite.validate() if each.severity != "note"] == []


@pytest.mark.slow
def test_the_measures_are_taken_away_in_turn_and_move_as_in_published_returns(composite):
    closed = composite.update({"provisions.transitional": 8000, "adjustment.tax_rate": 0.25})
    found = closed.workings["long-term measures"].set_index("row")
    assert found.loc["R0090", "C0010"] == closed["scr.total"]
    assert found.loc[["R0010", "R0020"], "C0030"].tolist() == approx([8000, -6000])
    flows = closed.cash_flows.query("basis == 'gross' and not linked")
    rise = flows["amount"] @ (
        (1 + flows["basic_rate"]) ** -flows["time"] - (1 + flows["rate"]) ** -flows["time"]
    )
    assert found.loc["R0010", ["C0070", "C0100"]].tolist() == approx([rise, rise + 8000], rel=1e-4)

    # Dutch insurers paid 25% too. The MCR without the adjustment lies in the corridor of the SCR without it.
    dutch = pd.read_csv(shared("data/steering/dnb_s2201.csv")).query("provisions_volatility > 0")
    usual = (dutch["basic_own_funds_volatility"] / dutch["provisions_volatility"]).median()
    assert found.loc["R0020", "C0070"] / rise == approx(usual, abs=0.02)
    assert 0.25 <= found.loc["R0110", "C0060"] / found.loc["R0090", "C0060"] <= 0.45


def test_figures_of_an_own_model_cannot_be_valued_without_the_adjustment():
    closed = closing(
        step(CLAIMS), typed={"market.interest.own.liabilities": 2000}, volatility_adjustment=True
    )
    assert "market.interest.own.liabilities is typed in" in closed.workings["long-term measures"]["remark"][0]
