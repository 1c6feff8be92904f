"""Stresses of plain returns, worked by hand; the file of scenarios; the search; and the command."""

import csv
import io
import json
from math import exp

import pytest

import qis_workbook as qis
from qis_workbook.actuarial.toml_file import TomlFile
from qis_workbook.api.returns import filing_of
from qis_workbook.steering.revaluation import Stressable
from qis_workbook.steering.scenarios import scenario_of
from tests.support.environment import SAMPLES
from tests.support.returns import sample, sample_closing, small

NET, OWED = "balance.solvency2.net_assets", "balance.solvency2.deferred_tax_liabilities"
SYMMETRIC = "market.equity.symmetric_adjustment"
MUTUAL = SAMPLES / "inputs" / "solvency2_mutual.csv"
FIRM = {
    "general.undertaking": "nonlife",
    "general.date": "2026-12-31",
    SYMMETRIC: 0.02,
    **{f"term_structure.first.y{year}": 0.02 for year in range(1, 31)},
    "balance.solvency2.listed_equities": 1000,
    "market.equity.type1.ordinary.exposure": 1000,
    "balance.solvency2.corporate_bonds": 4000,
    "market.interest.flows.y5.assets": 4000 * 1.02**5,
    "market.spread.bonds.step2.to5.value": 4000,
    "market.spread.bonds.step2.to5.duration": 4.9,
    "provisions.line.fire.claims": 2500,
    "provisions.line.fire.claims_ceded": 500,
    "market.interest.flows.y2.liabilities": 2000 * 1.02**2,
    "default.type1.r1.name": "Re",
    "default.type1.r1.kind": "reinsurance",
    "default.type1.r1.exposure": 500,
    "default.type1.r1.step": "step 1",
    "market.currency.r1.currency": "USD",
    "market.currency.r1.assets": 600,
    "market.currency.r1.liabilities": 200,
    "adjustment.tax_rate": 0.25,
    OWED: 100,
}
UNLISTED = {
    "balance.solvency2.corporate_bonds": None,
    "balance.solvency2.government_bonds": 4000,
    "market.spread.bonds.step2.to5.value": None,
}


def under(inputs=(), **scenario):
    return qis.stress(small("solvency2-2026", FIRM | dict(inputs)), [{"name": "It", **scenario}])


@pytest.mark.parametrize(
    ("scenario", "gain"),
    [
        ({"equity": "-25%"}, -250),
        ({"equity": "+10%"}, 100),
        ({"rates": "+100bp"}, 4000 * ((1.02 / 1.03) ** 5 - 1) - 2000 * ((1.02 / 1.03) ** 2 - 1)),
        ({"curve": "1%"}, 4000 * ((1.02 / 1.01) ** 5 - 1) - 2000 * ((1.02 / 1.01) ** 2 - 1)),
        ({"corporate_spreads": "50bp"}, 4000 * (exp(-4.9 * 0.005) - 1)),
        ({"government_spreads": "50bp"}, 0),
        ({"currency": "-10%"}, -40),
        ({"currency": {"GBP": "-10%"}}, 0),
        ({"claims": "+10%"}, -200),
        ({"premiums": "+10%"}, 0),
        ({"set": {"provisions": {"line": {"fire": {"claims": 2600}}}}}, -100),
    ],
)
@pytest.mark.slow
def test_own_funds_move_by_the_revaluation_less_its_tax(scenario, gain):
    before = small("solvency2-2026", FIRM)
    assert under(**scenario).under("It")[NET] - before[NET] == pytest.approx(0.75 * gain, abs=1e-6)


@pytest.mark.parametrize(
    ("inputs", "scenario", "gain"),
    [
        ({"market.equity.type1.ordinary.exposure": None}, {"equity": "-25%"}, -250),
        ({"balance.solvency2.property": 400}, {"property": "-25%"}, -100),
        (UNLISTED, {"government_spreads": "50bp"}, 4000 * (exp(-5 / 1.02 * 0.005) - 1)),
        (UNLISTED, {"rates": "+100bp"}, 4000 * ((1.02 / 1.03) ** 5 - 1) - 2000 * ((1.02 / 1.03) ** 2 - 1)),
    ],
)
def test_what_only_the_balance_sheet_has_is_revalued_too(inputs, scenario, gain):
    result = under(inputs, **scenario)
    assert result.under("It")[NET] - result.under("base")[NET] == pytest.approx(0.75 * gain, rel=1e-6)


def test_a_deducted_participation_loses_as_much_as_its_deduction():
    """Only the equities cost own funds, of which a fund holds 800. The tax on all three is released."""
    inputs = {"balance.solvency2.participations": 2000, "participations.r1.tier1_unrestricted": 2000}
    inputs |= {"balance.solvency2.funds": 800, "market.equity.type1.ordinary.exposure": 1800}
    result = under(inputs, equity="-10%")
    assert result.under("It")["capital.basic"] - result.under("base")["capital.basic"] == pytest.approx(
        -180 + 0.25 * 380
    )


@pytest.mark.slow
def test_a_closing_moves_the_equities_that_are_typed_over_its_list_and_has_no_figure_for_such_bonds():
    closing, lines = sample_closing("closing"), ("listed_equities", "government_bonds")
    typed = closing.update({key: closing[key] for key in (f"balance.solvency2.{line}" for line in lines)})
    scenarios = [{"name": "Equity", "equity": "-25%"}, {"name": "Rates", "rates": "1%"}]
    exact, found = (qis.stress(each, scenarios).to_frame()["scr.ratio"] for each in (closing, typed))
    assert (found["Equity"], found.isna()["Rates"]) == (pytest.approx(exact["Equity"]), True)


def test_a_loss_releases_only_the_tax_that_was_owed():
    after = under({"adjustment.deferred_tax": 130}, equity="-80%").under("It")
    assert (after[OWED], after["adjustment.deferred_tax"], after[NET]) == pytest.approx((0, 30, 2200))


@pytest.mark.slow
def test_new_capital_bears_no_tax():
    paid_in = {
        "balance.solvency2.cash": 500,
        "default.type1.r1.cash": 500,
        "capital.item.share_capital.tier1_unrestricted": 500,
    }
    assert under(set=paid_in).under("It")[OWED] == pytest.approx(100)


def test_exposures_follow_and_the_reinsurer_owes_more():
    after = under(equity="-25%", claims="20%").under("It")
    assert after["market.equity.charge"] == pytest.approx(750 * 0.41)
    assert after["default.type1.r1.exposure"] == pytest.approx(600)
    assert after["market.interest_up.liabilities"] == pytest.approx(2400)


def test_the_symmetric_adjustment_is_held_and_said_to_be_unless_it_follows():
    held, follows = under(equity="-10%"), under(equity="-10%", symmetric_adjustment="follows")
    assert held.under("It")[SYMMETRIC] == 0.02
    assert held.remarks["text"].str.contains("symmetric adjustment stays at 2.00%").any()
    # Art. 172(2): the index is 12% above its average, and then 0.8%.
    assert follows.under("It")[SYMMETRIC] == pytest.approx((0.008 - 0.08) / 2)
    assert not follows.remarks["text"].str.contains("symmetric").any()


def test_the_volatility_adjustment_moves_only_the_liabilities():
    adjusted = {f"term_structure.adjusted.y{year}": 0.022 for year in range(1, 31)}
    adjusted["market.interest.flows.y2.liabilities"] = 2000 * 1.022**2
    after = under(adjusted, volatility_adjustment="30bp").under("It")
    assert after["provisions.line.total.net"] == pytest.approx(2000 * (1.022 / 1.025) ** 2)
    assert after["balance.solvency2.corporate_bonds"] == 4000
    assert under(adjusted, corporate_spreads="1%").remarks["text"].str.contains("volatility adj").any()


SHARED = {
    "provisions.life.with_profit.best_estimate": 1000,
    "market.own.equity.type1.liabilities": 1000,
    "market.own.equity.type1.liabilities_after": 795,
}


@pytest.mark.parametrize(
    ("inputs", "scenario", "cause"),
    [
        (SHARED, {"equity": "-25%"}, "III.7"),
        ({"market.interest.flows.y2.liabilities": None}, {"rates": "1%"}, "provisions have no cash flows"),
        ({"market.interest.flows.y5.assets": None}, {"rates": "1%"}, "bonds have no cash flows"),
        ({"balance.solvency2.derivatives": 300}, {"property": "-1%"}, "derivatives"),
        ({"risk_margin.stated": 300}, {"claims": "20%"}, "risk margin"),
        ({"mcr.last_scr": 900}, {"equity": "-25%"}, "last reported"),
        ({}, {"set": {SYMMETRIC: ""}}, f"error at {SYMMETRIC}"),
    ],
)
def test_there_is_no_figure_where_something_that_matters_cannot_be_revalued(inputs, scenario, cause):
    result = under(inputs, **scenario)
    assert {row["value"] for row in result.rows if row["scenario"] == "It"} == {None}
    with pytest.raises(qis.UsageError, match=cause):
        result.under("It")


@pytest.mark.slow
def test_an_own_model_counts_in_proportion_if_that_is_allowed_or_by_its_own_results():
    estimated = under(SHARED, equity="-20%", estimate=True)
    # Its liabilities fall by half of the 410 that the law's shock takes off the equities.
    assert estimated.under("It")["provisions.life.with_profit.best_estimate"] == pytest.approx(900)
    assert "estimated" in set(estimated.remarks["kind"])
    results = dict(zip(SHARED, (930, 930, 800), strict=True))
    assert under(SHARED, equity="-20%", set=results).under("It").inputs.items() >= results.items()


LINKED = {
    "balance.solvency2.linked_assets": 3000,
    "provisions.life.linked.best_estimate": 3000,
    "provisions.life.with_profit.best_estimate": 1000,
    "market.equity.type1.ordinary.exposure": 4000,
    "market.concentration.assets": 5000,
    "market.own.equity.type1.liabilities": 3000,
    "market.own.equity.type1.liabilities_after": 3000 * 0.59,
}


@pytest.mark.parametrize(("adjustment", "shock"), [({}, 0.41), ({"symmetric_adjustment": "follows"}, 0.29)])
def test_linked_assets_that_are_looked_through_leave_the_charge_on_the_firms_own(adjustment, shock):
    after = under(LINKED, equity="-25%", estimate=True, **adjustment).under("It")
    expected = {
        "market.equity.charge": shock * 750,
        "balance.solvency2.listed_equities": 750,
        "balance.solvency2.linked_assets": 2250,
        "provisions.life.linked.best_estimate": 2250,
        "provisions.life.with_profit.best_estimate": 1000,
        "market.concentration.assets": 4750,
    }
    assert {key: after[key] for key in expected} == pytest.approx(expected)


def test_government_bonds_add_nothing_to_what_liabilities_bear_of_corporate_spreads():
    # The law takes 1.4% a year of duration off the corporate bonds, and liabilities bear half of that.
    inputs = {
        "provisions.life.with_profit.best_estimate": 1000,
        "market.own.spread.bonds.liabilities": 1000,
        "market.own.spread.bonds.liabilities_after": 1000 - 0.014 * 4.9 * 4000 / 2,
        "balance.solvency2.government_bonds": 6000,
        "market.spread.governments.exempt.value": 6000,
    }
    after = under(inputs, corporate_spreads="1%", estimate=True).under("It")
    fall = 4000 * (1 - exp(-0.049))
    assert after["provisions.life.with_profit.best_estimate"] == pytest.approx(1000 - fall / 2)


@pytest.mark.parametrize("name", ["solvency2_mutual", "solvency2_2027_composite", "solvency2_life"])
def test_a_stressed_sample_has_no_error(name):
    shocks = {"equity": -0.3, "property": -0.2, "rates": -0.005, "corporate_spreads": 0.01, "currency": -0.1}
    result = qis.stress(sample(name), [{"name": "It", "claims": 0.1, **shocks}], estimate=True)
    assert result.under("It")["scr.ratio"] < sample(name)["scr.ratio"]
    assert [each for each in result.under("It").validate() if each.severity is qis.Severity.ERROR] == []


@pytest.mark.slow
def test_next_to_no_shock_leaves_every_input_of_a_whole_closing_as_it_is():
    closing = sample_closing("composite")
    shocks = dict.fromkeys(("equity", "rates", "corporate_spreads", "currency", "claims"), 1e-12)
    after = (
        Stressable(filing_of(closing))
        .under(scenario_of(shocks, TomlFile({}, "file")))
        .filing.calculation.inputs
    )
    before = filing_of(closing).calculation.inputs
    assert after.keys() == before.keys()
    numbers = {key: value for key, value in before.items() if isinstance(value, float)}
    assert {key: after[key] for key in numbers} == pytest.approx(numbers, rel=1e-7, abs=1e-5)


@pytest.mark.slow
def test_a_workbook_comes_near_the_closing_that_made_it():
    closing = sample_closing("closing")
    shocks = [{"equity": -0.25, "rates": 0.01}, {"government_spreads": 0.01, "currency": 0.1}]
    exact, near = (qis.stress(each, shocks).to_frame() for each in (closing, qis.read(closing)))
    assert (exact["scr.ratio"].iloc[1:] < exact["scr.ratio"]["base"] - 0.05).all()
    assert list(near["scr.ratio"]) == pytest.approx(list(exact["scr.ratio"]), abs=0.02)


@pytest.mark.slow
def test_a_scenario_is_scaled_until_the_ratio_is_reached():
    scenarios = [
        {"name": "Claims", "claims": "10%"},
        {"name": "Rally", "equity": "10%"},
        {"name": "Dividend", "set": {"capital.reconciliation.dividends": 4000}},
    ]
    paying = sample("solvency2_mutual").update({"capital.reconciliation.dividends": 0})
    found = qis.stress(paying, scenarios, until="100%").to_frame()
    spare = paying["capital.eligible"] - paying["scr.total"]
    assert 4000 * found["stress.scale"]["Dividend"] == pytest.approx(spare, rel=1e-3)
    times = found["stress.scale"]["Claims"]
    again = qis.stress(sample("solvency2_mutual"), [{"claims": f"{10 * times}%"}]).to_frame()
    assert again["scr.ratio"].iloc[1] == pytest.approx(1, abs=1e-4)
    assert found.loc["Rally"].isna().all()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('name = "A"\nequities = "-25%"', "line 5: There is no option 'equities'"),
        ("equity = -25", "line 4: `equity` is -25. Write it with its unit"),
        ("equity = -1", "line 4: `equity` is -1. Write it with its unit"),
        ('rates = "50%"', "line 4: `rates` is 50%"),
        ('name = "base"\nrates = "1%"', "line 4: 'base' is the name"),
        ('claims = "1%"', "line 3: An earlier scenario"),
        ('name = "A"', "line 3: This scenario moves nothing"),
        ('currency = { EUR = "5%" }', "line 4: EUR is the reporting currency"),
        ('curve = "lost.csv"', "line 4: It names lost.csv"),
        ('rates = "1%"\nset = { "scr.total" = 5 }', "line 5: scr.total is calculated"),
        ('set = { "adjustment.tax_rate" = "many" }', "line 4: adjustment.tax_rate"),
        ('volatility_adjustment = "10bp"', "line 3: The return has no volatility adjustment"),
        ('rates = "1%"\n[grid]\nrates = ["1%"]', "line 5: A grid takes two"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, text, said):
    (path := tmp_path / "s.toml").write_text(f'[[scenario]]\nclaims = "1%"\n[[scenario]]\n{text}\n')
    with pytest.raises(qis.UsageError) as refusal:
        qis.stress(sample("solvency2_mutual"), path)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "sheet", "exposure"), [("qis3_composite", "qis3", 330_000), ("qis5_composite", "qis5", 186_000)]
)
def test_two_impact_studies_revalue_by_their_exposures(name, sheet, exposure):
    before, net = sample(name), f"balance.{sheet}.net_assets"
    after = qis.stress(before, [{"name": "It", "property": "-10%"}]).under("It")
    assert after[net] - before[net] == pytest.approx(-0.1 * exposure)
    assert after["market.property.charge"] == pytest.approx(0.9 * before["market.property.charge"])
    assert [each for each in after.validate() if each.severity is qis.Severity.ERROR] == []
    with pytest.raises(qis.UsageError, match="for rates, only for equity and property"):
        qis.stress(before, [{"rates": "1%"}])


def test_a_study_that_cannot_revalue_says_so_and_takes_what_is_set():
    with pytest.raises(qis.UsageError, match="qis2 cannot be revalued"):
        qis.stress(sample("qis2_life"))
    changes = {"market.property.shock": "40%"}
    found = qis.stress(sample("qis2_life"), [{"set": changes}]).to_frame()["scr.total"]
    assert list(found) == [sample("qis2_life")["scr.total"], sample("qis2_life").update(changes)["scr.total"]]


@pytest.mark.slow
def test_the_command_runs_a_usual_set_that_it_does_not_call_the_law(run, tmp_path):
    status, out, _ = run("stress", MUTUAL, "-o", tmp_path / "s.html")
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert status == 0
    for text in (out, page):
        assert "No law prescribes them" in text
        assert "Equities -25%" in text
        assert "under two shocks" in text
    assert "Change in the SCR ratio" in page


def test_the_command_gives_rows_and_tells_beside_them_what_has_no_figure(run, tmp_path):
    (path := tmp_path / "s.toml").write_text('[[scenario]]\nname = "=Crash"\nequity = "-25%"\n')
    source = SAMPLES / "inputs" / "solvency2_composite.csv"
    status, out, err = run("stress", source, path, "--format", "json", "--keys", "market.equity.ch*")
    rows = {(row.pop("scenario"), row.pop("key")): row for row in json.loads(out)}
    assert status == 0
    assert rows["base", "market.equity.charge"] == {
        "value": sample("solvency2_composite")["market.equity.charge"]
    }
    assert rows["=Crash", "scr.ratio"] == {"value": None}
    assert 'No figure for "=Crash"' in err
    _, out, err = run("stress", source, path, "--format", "csv", "--estimate", "-o", tmp_path / "s.xlsx")
    assert all(row["value"] for row in csv.DictReader(io.StringIO(out)))
    assert "Estimated in" in err


@pytest.mark.parametrize("rates", [-0.01, 0.01])
def test_an_own_model_of_rates_gives_about_the_charges_of_its_cash_flows(rates):
    # Under Art. 166 and 167, the rate of ten years rises by 42% but at least a point, or falls by 31%.
    def owed(rate):
        return 2000 * (1.02 / (1 + rate)) ** 10

    own = {
        "market.interest.flows.y2.liabilities": None,
        "market.interest.own.liabilities": 2000,
        "market.interest.own.liabilities_up": owed(0.03),
        "market.interest.own.liabilities_down": owed(0.02 * 0.69),
    }
    after, rate = under(own, rates=f"{rates:.0%}", estimate=True).under("It"), 0.02 + rates
    for way, shocked in (("up", max(rate + 0.01, rate * 1.42)), ("down", rate * 0.69)):
        change = after[f"market.interest.own.liabilities_{way}"] - after["market.interest.own.liabilities"]
        assert change == pytest.approx(owed(shocked) - owed(rate), rel=0.1)


def test_a_loss_on_bonds_is_not_booked_on_mortgages():
    loans = "balance.solvency2.individual_loans"
    after = under({loans: 4000}, corporate_spreads="1%").under("It")
    assert [after[loans], after["balance.solvency2.corporate_bonds"]] == pytest.approx(
        [4000, 4000 / exp(0.049)]
    )
