import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_provisions
from tests.actuarial.tables import SPOTS, assert_refused, refusals, table

CLAIMS = table("""
    segment, time, gross, net
    fire, 1, 100, 80
    fire, 2, 60, 30
    Fire and other damage to property, 3, 40, 10
""")


def test_claims_are_discounted_with_the_full_curve():
    derived = derive_provisions(CLAIMS, "qis2", curve=SPOTS)
    best = 100 / 1.02 + 60 / 1.03**2 + 40 / 1.04**3
    assert dict(derived) == pytest.approx(
        {
            "nonlife.fire.claims.best.gross": best,
            "nonlife.fire.claims.best.gross_undiscounted": 200,
            "nonlife.fire.claims.best.net": 80 / 1.02 + 30 / 1.03**2 + 10 / 1.04**3,
            "nonlife.fire.claims.best.net_undiscounted": 120,
            "nonlife.fire.duration": (100 / 1.02**2 + 2 * 60 / 1.03**3 + 3 * 40 / 1.04**4) / best,
            "nonlife.fire.paid_next_year": 80 / 120,
        }
    )
    assert qis.read({"study": "qis2"}).update(derived)["provisions.total.best"] == pytest.approx(best)


def test_duration_approach_uses_the_one_rate_at_the_average_duration():
    flows = table("segment,time,amount\nwith_profit,1,100\nwith_profit,5,100")  # (1 + 5) / 2 = 3 years: 4%
    derived = derive_provisions(flows, "qis2", curve=SPOTS, approach="duration")
    assert derived["life.with_profit.best.gross"] == pytest.approx(100 / 1.04 + 100 / 1.04**5)
    assert derived["general.discounting"] == "duration"
    assert derived.workings["rate"].tolist() == pytest.approx([0.04])


@pytest.mark.parametrize(
    ("time", "timing", "discount"),
    [
        (0, "end", 1),
        (0.5, "end", 1.02**-0.5),
        (2, "middle", (1.02**-1 * 1.03**-2) ** 0.5),
        (7, "end", 1.05**-5 * (1.04**4 / 1.05**5) ** 2),
    ],
)
def test_the_forward_rate_is_constant_between_and_beyond_maturities(time, timing, discount):
    derived = derive_provisions(pd.DataFrame({"time": [time], "amount": [100]}), curve=SPOTS, timing=timing)
    assert derived.workings["best"][0] == pytest.approx(100 * discount)
    assert any("carried on" in note for note in derived.notes) == (time > 5)


def test_times_within_a_year_are_not_moved_to_its_middle():
    flows = pd.DataFrame({"time": [1, 1.25, 1.5], "amount": 100})
    found = refusals(derive_provisions, flows, curve=SPOTS, timing="middle")
    assert_refused(found, "row 1", "time", "whole years")


def test_a_bare_sum_under_a_list_of_policies_is_refused():
    policies = table("""
        policy, best_estimate, surrender_value
        P1, 10, 12
        P2, 20, 18
        , 30, 30
    """)
    assert_refused(refusals(derive_provisions, policies), "row 2", "best_estimate", "sum of the rows above")


def test_life_cash_flows_split_into_guaranteed_and_discretionary():
    flows = table("provision,time,cash flow\nguaranteed,1,110\nguaranteed,1,-55\nbonus,2,121")
    derived = derive_provisions(flows, "qis2", curve=0.1, segment="with_profit", net_share="90%")
    filled = qis.read({"study": "qis2"}, derived)
    assert filled["life.with_profit.best.gross"] == pytest.approx(50 + 100)
    assert filled["life.with_profit.best_guaranteed.net"] == pytest.approx(45)
    assert filled["life.with_profit.discretionary.gross"] == pytest.approx(100)


def test_rows_that_name_their_basis_are_not_added_together():
    flows = table("segment,basis,time,amount\nfire,Gross,1,100\nfire,net,1,70")
    derived = derive_provisions(flows, "qis2", curve=0)
    assert [derived[f"nonlife.fire.claims.best.{basis}"] for basis in ("gross", "net")] == [100, 70]


def test_simulations_give_percentiles_of_their_present_values():
    # At 10%, the five simulations are worth 100, 200, 300, 400 and 1000.
    flows = table("""
        simulation, time, amount
        a, 1, 110
        b, 1, 110
        b, 2, 121
        c, 2, 363
        d, 1, 440
        e, 2, 1210
    """)
    derived = derive_provisions(flows, "qis2", curve=0.1, segment="fire")
    deviation = ((300**2 + 200**2 + 100**2 + 0 + 600**2) / 4) ** 0.5
    assert derived["nonlife.fire.claims.best.gross"] == pytest.approx(400)
    assert derived["nonlife.fire.claims.p75.gross"] == pytest.approx(400)
    assert derived["nonlife.fire.claims.p75.gross_undiscounted"] == pytest.approx(440)
    assert derived["nonlife.fire.half_deviation"] == pytest.approx(deviation / 2)
    assert derived.workings["p90"][0] == pytest.approx(400 + 0.6 * 600)
    assert any("only 5" in note for note in derived.notes)


def test_a_total_percentile_is_of_the_sums_not_a_sum_of_percentiles():
    flows = table("provision,sim,t,cf\nclaims,1,1,0\npremium,1,1,100\nclaims,2,1,100\npremium,2,1,0")
    workings = derive_provisions(flows, curve=0).workings.set_index("provision")
    assert workings["p75"].to_dict() == {"claims": 75, "premium": 75, "total": 100}


def test_surrender_excess_is_policy_by_policy_and_takes_the_highest_present_value():
    policies = table("""
        policy, best_estimate, time, surrender_value
        A, 100, 0, 105
        A, 100, 1, 132
        B, 500, 0, 300
        C, -10, 0, 0
    """)
    derived = derive_provisions(policies, "qis2", curve=0.1, segment="other")
    assert derived.workings["excess"][0] == pytest.approx((132 / 1.1 - 100) + 0 + 10)
    assert dict(derived) == {"life.other.surrender_values": 405}


def test_interest_scenario_revalues_each_cash_flow_on_the_shocked_curve():
    flows = table("side,time,amount,spread\nassets,2,1000,1%\nliabilities,10,900,")
    derived = derive_provisions(flows, "qis2", curve=0.04)
    assets, liabilities = 1000 / 1.05**2, 900 / 1.04**10
    assets_down, liabilities_down = 1000 / 1.034**2 - assets, 900 / 1.028**10 - liabilities  # −40%, −30%
    assert derived["market.interest.assets.change_up"] == pytest.approx(1000 / 1.08**2 - assets)  # +75%
    assert derived["market.interest.liabilities.modified_duration"] == pytest.approx(10 / 1.04)
    assert derived["market.interest.assets.stressed_duration_down"] == pytest.approx(-assets_down / assets)

    filled = qis.read({"study": "qis2", "market.interest.nav_change_down": -1}, derived)
    assert filled["market.interest.scenario"] == pytest.approx(liabilities_down - assets_down)
    assert filled["market.interest.factor"] == pytest.approx(liabilities_down - assets_down)
    assert filled["mcr.interest.factor"] == pytest.approx(
        900 / 1.034**10 - liabilities - (1000 / 1.042**2 - assets)
    )
    assert not [finding for finding in filled.validate() if (finding.key or "").startswith("market.")]


def test_the_two_sides_may_stand_side_by_side():
    wide = derive_provisions(table("year,assets,liabilities\n1,5,0\n4,7,9"), "qis2", curve=SPOTS)
    long = table("side,year,amount\nasset,1,5\nasset,4,7\nliability,4,9")
    assert dict(wide) == dict(derive_provisions(long, "qis2", curve=SPOTS))


def test_what_the_sheet_cannot_take_is_said():
    flows = table("segment,time,amount,extra\nfire,1,-5,x\nother,1,100,x\nother,30,-101,x")
    notes = "\n".join(derive_provisions(flows, "qis2", curve=0, outgo="positive").notes)
    assert "nonlife.fire.claims.best.gross will be rejected" in notes
    assert "life.other.duration is left out" in notes
    assert 'not read: "extra"' in notes
    assert "nonlife.fire, life.other: No credit for reinsurance" in notes


def test_a_column_that_tells_rows_apart_is_not_passed_over():
    flows = table("Sicht,Variante,time,amount\nbrutto,A,1,100\nnetto,A,1,70\nbrutto,B,1,10\nnetto,B,1,7")
    derived = derive_provisions(flows, curve=0)
    assert derived.workings["best"].tolist() == [110, 77]
    assert [each.what for each in derived.assumptions] == [
        'Rows that differ only under "Variante" are added up.'
    ]


@pytest.mark.parametrize(
    ("text", "place", "column", "words"),
    [
        ("segment,time,amount\nfire,1,1\nfrie,1,1\nfrie,2,1", "row 1", "segment", "not a segment"),
        (
            "segment,time,amount\nreinsurance,1,1",
            "row 0",
            "segment",
            "life.reinsurance, nonlife.reinsurance.",
        ),
        ("segment,time,amount\nfire,1,1\n,2,1", "row 1", "segment", "missing"),
        ("time,amount\n1,1", "row 0", "segment", "--segment"),
        ("segment,time,amount\nfire,206,1", "row 0", "time", "out of range"),
        ("segment,time,amount\nfire,1,inf", "row 0", "amount", "beyond the limit"),
        ("segment,time,amount,net\nfire,1,1,1\nfire,2,1,", "row 1", "net", "or 0"),
        ("segment,time,amount,basis\nfire,1,1,net\nfire,2,1,", "row 1", "basis", "gross or net"),
        ("segment,time,amount,provision\nlinked,1,1,claims", "row 0", "provision", "guaranteed"),
        ("segment,time,amount,provision\nlinked,1,1,bonus", "row 0", "provision", "no guaranteed"),
        ("segment,time,amount,currency\nfire,1,1,EUR\nfire,1,1,USD", "row 1", "currency", "second currency"),
        ("segment,time,amount,sim\nfire,1,1,1\nfire,1,1,2\nlegal,1,1,1", "row 2", "simulation", '"2"'),
        ("segment,time,amount,sim\nfire,1,1,1\nfire,1,1,", "row 1", "simulation", "simulated"),
        ("segment,policy,be,sv,time\nother,A,1,1,0\nother,A,2,1,1", "row 1", "best_estimate", "another"),
        ("segment,policy,be,sv\nother,A,1,1\nother,A,1,1", "row 1", "policy", "Keep one"),
        ("segment,policy,be,sv\nother,A,1,1\nother,TOTAL,1,1", "row 1", "policy", "row of totals"),
        ("segment,be,sv\nfire,1,1", "row 0", "segment", "not life"),
        ("side,time,amount\nassets,1,1", "row 0", "side", "No row is of liabilities"),
        ("side,time,amount\nassets,1,1\nliabilities,1,-1", "row 1", "amount", "positive amounts"),
    ],
)
def test_a_faulty_row_is_named(text, place, column, words):
    assert_refused(refusals(derive_provisions, table(text), "qis2", curve=0.03), place, column, words)


def test_a_frame_is_addressed_by_its_own_index_and_is_not_changed():
    flows = pd.DataFrame({"time": [1, 2], "amount": [1.0, float("nan")]}, index=["first", "second"])
    before = flows.copy()
    assert_refused(refusals(derive_provisions, flows, curve=0), "row second", "amount", "missing")
    pd.testing.assert_frame_equal(flows, before)
    assert derive_provisions(flows.dropna().set_index("time"), curve=0).workings["best"][0] == 1


def test_flows_that_cancel_have_no_average_duration():
    flows = table("time,amount\n1,-100\n10,100")
    assert_refused(
        refusals(derive_provisions, flows, curve=0.03, approach="duration"), "row 0", "amount", "cancel"
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "no curve"),
        ({"curve": 3}, "If 3% is meant"),
        ({"curve": table("maturity,swap rate\n1,0.02")}, "holds swap rates"),
        ({"curve": 0.03, "segment": "fire"}, "Leave out --segment"),
        ({"curve": 0.03, "net_share": 80}, "If 80% is meant"),
    ],
)
def test_faulty_options_are_refused_with_advice(options, words):
    with pytest.raises(qis.UsageError, match=words):
        derive_provisions(CLAIMS, "qis2", **options)
