"""Where neither reading is surely the prudent one, the user is asked. Tables of one kind add up."""

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from tests.actuarial.tables import table
from tests.studies.solvency2.investments.listed import GENERAL, derived

FIRM = {"study": "solvency2-2026", "balance.solvency2.cash": 600} | GENERAL
CLAIMS = "provisions.line.fire.claims"
# Its last factor is 270 / 260.
TRIANGLE = table("origin,1,2,3,4\n2023,100,200,260,270\n2024,120,230,300,\n2025,90,200,,\n2026,110,,,")


def closing(firm, *steps, **tables):
    return actuarial.read_recipe({"base": "firm", "derive": list(steps)}, {"firm": qis.read(firm), **tables})


def reserves(**options):
    step = {"kind": "reserves", "file": "paid", "segment": "fire", "curve": "3%", "claims_expenses": 0}
    return closing(FIRM, step | options, paid=TRIANGLE)


@pytest.mark.slow
def test_a_closing_is_refused_while_a_tail_would_lower_its_ratio():
    with pytest.raises(qis.UsageError, match=r"still grows by 3.8%.*`tail`.*other reading gives -"):
        reserves()
    assert reserves(tail="fit")["scr.ratio"] < 0.99 * reserves(tail=1)["scr.ratio"]


def derived_alone(**options):
    return actuarial.derive_reserves(TRIANGLE, "solvency2-2026", segment="fire", curve=0.03, **options)


def test_without_a_ratio_to_weigh_it_by_a_return_gets_a_fitted_tail():
    unsaid = derived_alone(base=qis.read(FIRM), claims_expenses=0)
    assert unsaid[CLAIMS] == derived_alone(tail="fit")[CLAIMS] > 267.48
    assert "gets a fitted tail" in str(unsaid.assumptions)


@pytest.mark.parametrize(
    ("said", "words"), [({"tail": 1}, "--claims-expenses"), ({"claims_expenses": 0}, "--tail")]
)
def test_no_return_takes_figures_that_leave_a_tail_or_the_expenses_open(said, words):
    plain = derived_alone(**said)
    assert plain[CLAIMS] == pytest.approx(267.47, abs=0.01)
    for take in (lambda: qis.read(FIRM, plain), lambda: qis.read(FIRM).update(plain)):
        with pytest.raises(qis.InputError, match=rf"source.open(?s:.*){words}"):
            take()


def test_beside_a_base_the_expenses_are_asked_for_at_once():
    with pytest.raises(qis.UsageError, match="fire: The paid claims are taken to include all the expenses"):
        derived_alone(base=qis.read(FIRM))


@pytest.mark.slow
def test_a_closing_is_refused_while_the_expenses_of_a_line_would_lower_its_ratio():
    paid = pd.concat([TRIANGLE.assign(segment=name) for name in ("fire", "legal")], ignore_index=True)
    step = {"kind": "reserves", "file": "paid", "curve": "3%", "tail": 1, "claims_expenses": {"fire": 0}}
    with pytest.raises(qis.UsageError, match=r"paid, nonlife.legal: .*`claims_expenses`.*gives -"):
        closing(FIRM, step, paid=paid)


@pytest.mark.slow
def test_a_closing_is_refused_while_its_reinsurers_default_could_matter():
    with pytest.raises(qis.UsageError, match=r"Art. 42"):
        reserves(tail=1, net_share="10%")
    stated = reserves(tail=1, net_share="10%", default_probability=0)
    assert stated["provisions.line.fire.claims_ceded"] == pytest.approx(0.9 * 267.47, abs=0.01)


def test_a_bare_zone_is_read_as_whichever_loses_more():
    def loss(heading, zone):
        sums = pd.DataFrame({"peril": ["windstorm"], "region": "DE", heading: zone, "fire": 1e6})
        return actuarial.derive_catastrophe(sums, "solvency2-2026")["nonlife.cat.windstorm.de.specified_loss"]

    readings = {zone: (loss("zone number", zone), loss("postcode", zone)) for zone in ("16", "26")}
    assert {zone: loss("zone", zone) for zone in readings} == {z: max(both) for z, both in readings.items()}
    assert {number > postcode for number, postcode in readings.values()} == {True, False}


@pytest.mark.parametrize(
    ("assets", "words"),
    [
        ("cic,value,issuer,step\nXT72,100,Bank,2", "Give its currency"),
        ("cic,value,issuer,step,currency\nXT73,100,Bank,2,EUR", "Undated deposits"),
        ("cic,value,step,currency,duration\nDE21,100,2,EUR,-3", "negative duration"),
    ],
)
def test_an_asset_whose_risk_could_go_either_way_is_refused(assets, words):
    with pytest.raises(qis.InputError, match=words):
        derived(assets, curve=0.03)


def test_a_holding_with_a_negative_duration_does_not_get_the_least_credit_charge():
    with pytest.raises(qis.InputError, match="not negative"):
        actuarial.derive_credit(table("issuer,value,rating,duration\nR,70,BB,-2"), "qis2")


def test_lists_of_exposures_are_one_portfolio():
    firm = {"study": "qis3", "general.currency": "EUR", "general.unit": 1000}
    steps = {"kind": "credit", "file": "one"}, {"kind": "credit", "file": "two", "unit": 1}
    one = table("issuer,type,value,rating,duration\nAlpha AG,bond,600,A,5")
    two = table("issuer,value,rating,duration\nALPHA AG,400000,A,2.5")
    both = closing(firm, *steps, one=one, two=two)
    assert (both["market.spread.a.value"], both["market.spread.a.duration"]) == (1000, 4)
    assert both["market.concentration.r1.exposure"] == 1000
    with pytest.raises(qis.InputError, match=r"two!row 0"):
        closing(firm, *steps, one=one, two=two.assign(duration=None))


def test_what_a_further_list_of_assets_brings_is_in_its_own_unit():
    more = {"funds": "holdings", "total_assets": 2_000_000, "unit": 1}
    both = closing(
        {"study": "solvency2-2026"} | GENERAL | {"general.unit": 1000},
        {"kind": "assets", "file": "one"},
        {"kind": "assets", "file": "two"} | more,
        one=table("cic,value,currency\nXT91,600,EUR"),
        two=table("id,cic,value,currency\nF,LU41,400000,EUR"),
        holdings=table("fund,cic,value,currency\nF,DE31,100000,EUR"),
    )
    assert both["market.concentration.assets"] == 2000
    assert [both[f"market.equity.type{n}.exposure"] for n in (1, 2)] == [100, 300]


def test_run_offs_add_up():
    firm = {"study": "pfs", "general.currency": "EUR", "general.unit": 1}
    steps = ({"kind": "risk-margin", "file": name, "curve": "0%"} for name in ("one", "two"))
    one = table("segment,time,scr\nTerm,0,100\nTerm,1,50")
    two = table("segment,time,scr\nAnnuities,0,10\nTerm,0,200")
    both = closing(firm, *steps, one=one, two=two)
    margins = [both[f"liabilities.r{n}.risk_margin"] for n in (1, 2)]
    assert margins == pytest.approx([0.06 * 350, 0.06 * 10])


@pytest.mark.slow
def test_a_closing_is_refused_where_a_tail_is_in_doubt_and_none_fits():
    steady = table(
        "origin,1,2,3,4\n2023,100,103,106.5,110.5\n2024,100,103,106.5,\n2025,100,103,,\n2026,100,,,"
    )
    with pytest.raises(qis.UsageError, match=r"still grows by 3.8%"):
        closing(FIRM, {"kind": "reserves", "file": "paid", "segment": "fire", "curve": 0}, paid=steady)


@pytest.mark.slow
def test_a_closing_is_refused_while_large_liabilities_could_be_debts_beside_the_provisions():
    steps = ({"kind": "provisions", "file": name, "curve": "3%"} for name in ("flows", "debts"))
    flows, debts = table("segment,time,amount\nfire,20,180"), table("side,time,amount\nliabilities,1,300")
    with pytest.raises(qis.UsageError, match=r"leave open.*write adds = true"):
        closing(FIRM, *steps, flows=flows, debts=debts)


def test_a_closing_says_that_its_curve_ends_before_its_payments():
    recipe = {"base": "firm", "curve": "rates", "derive": [{"kind": "provisions", "file": "flows"}]}
    tables = {"rates": b"maturity,spot\n1,3%\n10,5%", "flows": b"segment,time,amount\nlife.other,40,100"}
    closed = actuarial.read_recipe(recipe, {"firm": FIRM, **tables})
    assert "The curve ends at 10 years" in str(closed.assumptions)
    assert closed["term_structure.first.y40"] > 0.05
