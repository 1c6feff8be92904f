"""`qis project`. The expected figures are worked out here, by the arithmetic of the regulation."""

import io
import json
import re
from math import sqrt

import pandas as pd
import pytest
from openpyxl import load_workbook

import qis_workbook as qis
from tests.support.environment import SAMPLES
from tests.support.returns import sample, sample_closing

CLOSING = SAMPLES / "closing"
SHEET, LEGAL = "balance.solvency2", "provisions.line.legal"
MARGIN, FUNDS, OWED = "risk_margin.total", "capital.basic", f"{SHEET}.deferred_tax_liabilities"


def firm(rate=0.0, **changes):
    """Legal expenses insurance, backed by property and bills. Its law stays that of 2026 for five years."""
    inputs = {
        "study": "solvency2-2026",
        "general.name": "Small Legal",
        "general.undertaking": "nonlife",
        "general.date": "2021-12-31",
        "general.currency": "EUR",
        "general.unit": 1000,
        **{f"term_structure.first.y{year}": rate for year in (1, 2, 3)},
        f"{SHEET}.property": 4000.0,
        f"{SHEET}.government_bonds": 16000.0,
        OWED: 0.0,
        f"{LEGAL}.claims": 3000.0,
        f"{LEGAL}.premium": 0.0,
        **{f"nonlife.legal.{name}": 10000.0 for name in ("gross_earned_last", "earned_last", "written_last")},
        **{f"nonlife.legal.{name}": 10000.0 for name in ("gross_earned_next", "earned_next")},
        "operational.nonlife.prior": 10000.0,
        "market.property.exposure": 4000.0,
        "market.interest.flows.y0.assets": 16000.0,
        "market.interest.flows.y0.liabilities": 3000.0,
        "risk_margin.projection.t0.best_estimate": 3000.0,
        "risk_margin.projection.t1.best_estimate": 0.0,
        "adjustment.tax_rate": 0.25,
    }
    return qis.read(inputs | changes)


def plan(line=None, **entries):
    """By default nothing grows, nothing is earned, and half of each year's claims is left at its end."""
    legal = {
        "name": "legal",
        "growth": 0,
        "net_loss_ratio": 0.6,
        "net_expense_ratio": 0.4,
        "pattern": [0.5, 0.5],
    }
    return {"years": 3, "line": [legal | (line or {})], "returns": {"bonds": 0, "property": 0}} | entries


def by_hand(earned, coming, reserve, buildings, rate=0.0):
    """The SCR and the risk margin: Art. 115 to 117, 174, 204, 37 and 38, and Annex IV of the Directive."""
    premium, claims = 0.083 * max(earned, coming), 0.055 * reserve
    nonlife, market = 3 * sqrt(premium**2 + premium * claims + claims**2), 0.25 * buildings
    basic, operational = sqrt(nonlife**2 + 2 * 0.25 * nonlife * market + market**2), 0.03 * earned
    return basic + operational, 0.06 * (nonlife + operational) / (1 + rate)


def of(projection, key, scenario="base"):
    return projection.to_frame([] if key.startswith("movement") else [key]).loc[scenario, key].tolist()


@pytest.mark.slow
def test_a_plan_of_no_change_gives_the_return_every_year():
    projection, (scr, margin) = qis.project(firm(), plan()), by_hand(10000, 10000, 3000, 4000)
    assert of(projection, "scr.total") == pytest.approx([scr] * 4)
    assert of(projection, FUNDS) == pytest.approx([20000 - 3000 - margin] * 4)
    assert of(projection, f"{LEGAL}.claims") == pytest.approx([3000] * 4)
    assert of(projection, "movement.claims") == pytest.approx([0, -6000, -6000, -6000])


@pytest.mark.slow
def test_a_growing_firm_agrees_with_a_calculation_by_hand():
    line = {"growth": "10%", "net_expense_ratio": "30%"}
    entries = {"dividends": 100, "new_capital": [0, 500, 0], "returns": {"bonds": "2%", "property": "4.5%"}}
    projection = qis.project(firm(0.02), plan(line, other_expenses=50, **entries))
    assets, reserve, dividend, earned = 20000, 3000, 0, 10000
    margin = by_hand(10000, 10000, 3000, 4000, 0.02)[1]
    for year, capital in enumerate([0, 500, 0], 1):
        earned *= 1.1
        # Premiums, less expenses, half of the new claims, and the old ones with half a year's interest.
        trading = earned - 0.3 * earned - 0.3 * earned - reserve * 1.02**0.5 - 50
        income = 0.025 * (assets + trading / 2)
        new_reserve = 0.3 * earned / 1.02**0.5
        new_margin = by_hand(earned, 1.1 * earned, new_reserve, 0, 0.02)[1]
        tax = 0.25 * (trading + income - (new_reserve - reserve) - (new_margin - margin))
        assets += trading + income - tax - dividend + capital
        reserve, margin, dividend = new_reserve, new_margin, 100
        funds, scr = (
            assets - reserve - margin - dividend,
            by_hand(earned, 1.1 * earned, reserve, assets / 5)[0],
        )
        projected = projection.year(year)
        figures = [projected[key] for key in (f"{SHEET}.assets", MARGIN, FUNDS, "scr.total", "scr.ratio")]
        assert figures == pytest.approx([assets, margin, funds, scr, funds / scr])
        assert of(projection, "movement.tax")[year] == pytest.approx(-tax)


@pytest.mark.slow
def test_a_loss_releases_deferred_tax_and_the_rest_is_carried_forward():
    projection = qis.project(firm(**{OWED: 100.0}), plan(other_expenses=[1000, 0, 0], new_capital=[0, 0, 0]))
    assert of(projection, "movement.tax") == pytest.approx([0, 100, 0, 0])
    assert of(projection, OWED) == pytest.approx([100, 0, 0, 0])
    # Of the tax on 1,000, 150 is left. A profit of 1,000 then bears 100, and the next one 250.
    line = {"net_expense_ratio": ["50%", "30%", "30%"]}
    assert of(qis.project(firm(**{OWED: 100.0}), plan(line)), "movement.tax") == pytest.approx(
        [0, 100, -100, -250]
    )


def test_a_run_off_gives_back_the_profit_that_the_premium_provision_had_counted():
    line = {"growth": None, "gross_premiums": [10000, 0, 0, 0], "net_expense_ratio": "20%"}
    projection = qis.project(firm(**{f"{LEGAL}.premium": 4000.0}), plan(line))
    # 4,000 is 80% of the 5,000 that were unearned.
    assert of(projection, "movement.advance") == pytest.approx([0, -1000, 0, 0])
    assert of(projection, f"{LEGAL}.gross") == pytest.approx([7000, 3000, 0, 0])


@pytest.mark.slow
def test_reinsurers_share_the_new_claims_and_their_debt_follows():
    reinsurer = {f"default.type1.r1.{k}": v for k, v in (("kind", "reinsurance"), ("exposure", 600.0))}
    ceding = firm(**{f"{LEGAL}.claims_ceded": 600.0, "default.type1.r1.step": "step 2"}, **reinsurer)
    first = qis.project(ceding, plan({"retained": "70%"})).year(1)
    keys = (
        f"{LEGAL}.claims",
        f"{LEGAL}.claims_ceded",
        "default.type1.r1.exposure",
        "nonlife.legal.earned_last",
    )
    assert [first[key] for key in keys] == pytest.approx([3000, 900, 900, 7000])


@pytest.mark.slow
def test_a_stress_strikes_in_its_year_and_the_plan_goes_on_from_there():
    scenarios = [
        {"name": "Property", "year": 2023, "property": "-25%"},
        {"name": "At once", "year": 0, "property": "-25%"},
        {"name": "Claims", "year": 1, "loss_ratio": "+10%"},
        {"name": "Growth", "year": 1, "premiums": "+10%"},
    ]
    projection = qis.project(firm(), plan(scenario=scenarios))
    (scr, _), funds = by_hand(10000, 10000, 3000, 4000), of(projection, FUNDS)[0]
    assert of(projection, FUNDS, "Property") == pytest.approx([funds, funds, funds - 1000, funds - 1000])
    assert of(projection, "scr.total", "Property") == pytest.approx(
        [scr, scr, *[by_hand(10000, 10000, 3000, 3000)[0]] * 2]
    )
    assert of(projection, "movement.stress", "At once") == pytest.approx([-1000, 0, 0, 0])
    assert of(projection, f"{LEGAL}.claims", "Claims") == pytest.approx([3000, 3500, 3000, 3000])
    assert of(projection, "movement.premiums", "Growth") == pytest.approx([0, 10000, 11000, 11000])


@pytest.mark.slow
def test_bonds_earn_less_after_rates_have_fallen():
    projection = qis.project(firm(), plan(scenario=[{"name": "Down", "year": 0, "rates": "-100bp"}]))
    assert of(projection, "movement.investments", "Down")[1] == pytest.approx(-160, abs=0.2)


@pytest.mark.slow
def test_a_swap_is_revalued_in_a_later_year_only_as_an_estimate():
    # Rates of 2% rise by 70%, 70% and 64%, and fall by 75%, 65% and 56%. The swap moves by 400 a point.
    gains = {"up": -400 * 2 * (0.7 + 0.7 + 0.64) / 3, "down": 400 * 2 * (0.75 + 0.65 + 0.56) / 3}
    hedged = firm(0.02, **{f"market.interest.formula.derivatives_{way}": gain for way, gain in gains.items()})
    scenario = {"name": "Up", "year": 1, "rates": "+50bp"}
    assert "--estimate" in qis.project(hedged, plan(scenario=[scenario])).gaps["Up"]
    projection = qis.project(hedged, plan(scenario=[scenario]), estimate=True)
    plain, stressed = (of(projection, f"{SHEET}.net_assets", name)[1] for name in ("base", "Up"))
    assert stressed - plain == pytest.approx(-200, rel=0.03)


def test_a_firm_that_runs_out_of_money_gets_no_ratio():
    projection = qis.project(firm(), plan(other_expenses=12000))
    assert pd.isna(of(projection, "scr.ratio")).tolist() == [False, False, True, True]
    assert "In 2023, the investments and the cash run out" in projection.gaps["base"]
    with pytest.raises(qis.UsageError, match="run out"):
        projection.year(2)


@pytest.mark.slow
def test_the_transitional_runs_off_and_a_negative_symmetric_adjustment_ends():
    changes = {"provisions.transitional": 1000.0, "market.equity.symmetric_adjustment": -0.05}
    projection = qis.project(firm(**changes), plan(returns={"bonds": 0}))
    assert of(projection, "provisions.transitional") == pytest.approx([1000, 900, 800, 700])
    assert of(projection, "market.equity.symmetric_adjustment") == [-0.05, 0, 0, 0]
    assert projection.assumptions[0].startswith("These assets earn nothing: property.")


def test_subordinated_debt_costs_interest_and_counts_until_it_is_redeemed():
    projection = qis.project(firm(), plan(subordinated=[1000, 0, -400], debt_interest="5%"))
    assert of(projection, "capital.eligible_tier2") == pytest.approx([0, 1000, 1000, 600])
    assert of(projection, "movement.other") == pytest.approx([0, 0, -50, -50])


@pytest.mark.slow
def test_each_year_follows_its_own_law():
    projection = qis.project(firm(**{"general.date": "2025-12-31"}), plan())
    assert [projection.year(n).study.name[-4:] for n in range(4)] == ["2026", "2026", "2027", "2027"]
    # The cost of capital falls from 6% to 4.75%, and a quarter of the gain is owed in tax.
    margin = by_hand(10000, 10000, 3000, 4000)[1]
    assert of(projection, MARGIN) == pytest.approx([margin, margin, *[margin * 4.75 / 6] * 2])
    assert of(projection, "movement.law") == pytest.approx([0, 0, 0.75 * margin * 1.25 / 6, 0])


@pytest.mark.slow
def test_a_typed_interest_loss_grows_with_the_new_shock():
    own = {
        f"market.interest.own.liabilities{way}": value
        for way, value in (("", 3000.0), ("_up", 2970.0), ("_down", 3042.0))
    }
    old = firm(0.02, **own, **{"general.date": "2026-12-31"})
    first, years = qis.project(old, plan(years=1)).year(1), (1, 2, 3)
    was, now = (sum(0.02 - r[f"market.interest.flows.y{n}.rate_down"] for n in years) for r in (old, first))
    rise = first["market.interest.own.liabilities_down"] / first["market.interest.own.liabilities"] - 1
    assert now > 1.05 * was
    assert rise == pytest.approx(0.014 * now / was)
    relief = first["market.interest.own.liabilities_up"] / first["market.interest.own.liabilities"]
    assert relief >= 0.99 - 1e-12


@pytest.mark.slow
def test_catastrophes_grow_with_their_line_and_do_not_shrink():
    motor = {"name": "motor_liability", "growth": ["0%", "10%", "-50%", "0%"]}
    inputs = {key.replace("legal", "motor_liability"): value for key, value in firm().inputs.items()}
    cover = {"nonlife.cat.motor.low_limit_vehicles": 20000, "nonlife.cat.motor.mitigation": 5000.0}
    projection = qis.project(qis.read({"study": "solvency2-2026", **inputs, **cover}), plan(motor))
    assert [of(projection, key) for key in cover] == [[20000, 22000, 22000, 22000], [5000] * 4]


def life_plan(**entries):
    def line(name, premiums, outgo, start, **more):
        values = {"best_estimate": start, **more}
        grown = {key: [value * 1.02, value * 1.04] for key, value in values.items()}
        return {"name": name, "premiums": premiums, "outgo": outgo, **grown}

    return {
        "years": 2,
        "payout": "50%",
        "debt_interest": "5%",
        "subordinated": 0,
        "returns": {"bonds": "3%", "equities": "5%", "property": "4%", "cash": "2%", "linked": "4%"},
        "life": [
            line("with_profit", 110000, 125000, 1338000, discretionary=142000, capital_at_risk=410000),
            line("linked", 91000, 100000, 589000, capital_at_risk=38000),
            line("other", 37000, 36000, 264000, ceded=8400, capital_at_risk=5200000),
        ],
    } | entries


def test_life_comes_from_the_model_and_what_is_only_scaled_is_named():
    life = sample("solvency2_life").update({"general.date": "2022-12-31"})
    own = {"life.longevity.liabilities": 400000, "life.longevity.shocked_liabilities": [430000, 440000]}
    projection = qis.project(life, life_plan(set=own | {"life.longevity.net_shocked_liabilities": 425000}))
    assert of(projection, "movement.life")[1] == pytest.approx(238000 - 261000 - 0.02 * (2191000 - 8400))
    assert of(projection, "life.longevity.shocked_liabilities")[1:] == [430000, 440000]
    assert of(projection, "life.expense.shocked_liabilities")[1] == pytest.approx(1.02 * 2213800)
    assert of(projection, f"{SHEET}.linked_assets")[2] == pytest.approx(1.04 * 615000)
    assert projection.scaled["Life underwriting risk"].startswith("Life best estimates")
    assert [finding for finding in projection.findings if finding.severity == "error"] == []
    with pytest.raises(qis.UsageError, match=r"give life\.longevity\.net_shocked_liabilities"):
        qis.project(life, life_plan(set=own))
    with pytest.raises(qis.UsageError, match="owners to pay"):
        qis.project(life, life_plan(payout=None))


@pytest.mark.slow
def test_a_closing_gives_the_pattern_and_the_run_off(tmp_path):
    typed = {
        key: value for key, value in firm().inputs.items() if not re.search("claims|flows|projection", key)
    }
    (tmp_path / "firm.json").write_text(json.dumps({"study": "solvency2-2026", **typed}, default=str))
    paid = [
        (2018, 1, 3000),
        (2018, 2, 5400),
        (2018, 3, 6000),
        (2018, 4, 6000),
        (2019, 1, 3000),
        (2019, 2, 5400),
    ]
    paid += [(2019, 3, 6000), (2020, 1, 3000), (2020, 2, 5400), (2021, 1, 6000)]
    rows = "".join(f"legal,{origin},{age},{amount}\n" for origin, age, amount in paid)
    (tmp_path / "paid.csv").write_text(f"segment,origin,development,paid\n{rows}")
    recipe = 'base = "firm.json"\n[[derive]]\nkind = "reserves"\nfile = "paid.csv"\nflat_rate = "0%"\n'
    (tmp_path / "closing.toml").write_text(f"{recipe}claims_expenses = 0")
    projection = qis.project(qis.read(tmp_path / "closing.toml"), plan({"pattern": None}))
    # Half is paid in the first year, 40% in the second and 10% in the third. 2021 was twice as large.
    assert of(projection, f"{LEGAL}.claims") == pytest.approx([6600, 1200 + 3000, 600 + 3000, 3600])
    assert not any("one size" in each for each in projection.assumptions)


WRITTEN = """years = 3
new_capital = [0, 0, 0]
[returns]
bonds = "2%"
[[line]]
name = "legal"
growth = "0%"
net_loss_ratio = "60%"
net_expense_ratio = "40%"
pattern = ["50%", "50%"]
[set]
"mcr.liability_classes" = "no"
[[scenario]]
year = 1
property = "-25%"
"""


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("years = 3", "years = 30", "line 1: `years` is 30"),
        ("years = 3", "", "Add years = 5"),
        ("[0, 0, 0]", "500", "line 2: Say in which years, as in new_capital = [500, 0, 0]"),
        ("[0, 0, 0]", "[0, 500]", "line 2: `new_capital` has 2 figures"),
        ("[0, 0, 0]", "[0, 500000, 0]", "line 2: `new_capital` has 500,000"),
        ("new_capital = [0, 0, 0]", "subordinated = [-5, 0, 0]", "line 2: It redeems more"),
        ("new_capital", "capital", "line 2: A plan has no entry 'capital'"),
        ('"2%"', "2", "line 4: `bonds` is 200%"),
        ('"legal"', '"lega"', "line 6: lega: There is no such line"),
        ('"legal"', '"fire"', "business that the plan lacks: legal"),
        (
            'growth = "0%"',
            "gross_premiums = 10000000",
            "line 7: legal: `gross_premiums` starts at 10,000,000",
        ),
        ('growth = "0%"', "", "line 5: legal: It needs either"),
        ('"60%"', "60", "line 8: `net_loss_ratio` is 6,000%"),
        ('net_expense_ratio = "40%"', "", "line 5: Add net_expense_ratio"),
        ('["50%", "50%"]', '["50%", "100%"]', "line 10: `pattern` adds up to 150.0%"),
        ('pattern = ["50%", "50%"]', "", "line 5: legal: Add how a year's claims are paid"),
        ('"no"', '"perhaps"', "line 12: mcr.liability_classes"),
        ("mcr.liability_classes", "mcr.nothing", "line 12: "),
        ("mcr.liability_classes", f"{SHEET}.cash", f"line 12: {SHEET}.cash follows from the plan"),
        ("year = 1", "year = 2030", "line 14: `year` is 2030. Choose from 2021 to 2024"),
        ("year = 1", "", "line 13: Say when it strikes"),
        ("property =", "propert =", "line 15: There is no option 'propert'"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, old, new, said):
    (path := tmp_path / "plan.toml").write_text(WRITTEN.replace(old, new))
    with pytest.raises(qis.UsageError, match=re.escape(said)):
        qis.project(firm(), path)


def test_a_return_without_an_scr_of_its_own_is_refused():
    with pytest.raises(qis.UsageError, match=r"has mcr\.last_scr"):
        qis.project(firm(**{"mcr.last_scr": 3000.0}), plan())


def test_an_impact_study_is_refused():
    with pytest.raises(qis.UsageError, match="qis2 has no projection"):
        qis.project(sample("qis2_life"), plan())


@pytest.mark.slow
def test_the_sample_closing_starts_from_its_return_and_reconciles(tmp_path):
    closing = sample_closing("closing")
    projection = qis.project(closing, CLOSING / "plan.toml")
    assert dict(projection.year(0)) == dict(closing)
    assert not projection.gaps
    assert projection.findings == tuple(closing.validate())
    frame = projection.to_frame()
    moved = frame.filter(like="movement.").sum(axis=1).groupby("scenario", sort=False).cumsum()
    assert (closing[FUNDS] + moved).tolist() == pytest.approx(frame[FUNDS].tolist())
    for name in ("report.html", "report.xlsx"):
        projection.write(tmp_path / name)
    assert "It is not an ORSA" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert load_workbook(tmp_path / "report.xlsx").sheetnames[:2] == ["Projection", "Charts"]


@pytest.mark.slow
def test_the_command_prints_rows_and_names_a_shortfall(run, tmp_path):
    inputs = {"study": "solvency2-2026", **firm().inputs}
    (source := tmp_path / "firm.json").write_text(json.dumps(inputs, default=str))
    (path := tmp_path / "plan.toml").write_text(
        WRITTEN.replace("new_capital = [0, 0, 0]", "dividends = 5000")
    )
    rows = pd.read_csv(
        io.StringIO(run("project", source, path, "--format", "csv", "--keys", f"{LEGAL}.c*").out)
    )
    assert list(rows) == ["scenario", "year", "key", "value"]
    assert rows.loc[rows["key"] == f"{LEGAL}.claims", "value"].tolist() == pytest.approx([3000] * 8)
    assert "The plan: the SCR ratio is below 100% in 2024." in run("project", source, path).out


LINKED = {
    f"{SHEET}.listed_equities": 1000.0,
    f"{SHEET}.linked_assets": 6000.0,
    "provisions.life.linked.best_estimate": 6000.0,
    "market.equity.symmetric_adjustment": -0.09,
    "market.equity.type1.ordinary.exposure": 7000.0,
    "market.own.equity.type1.liabilities": 6000.0,
    "market.own.equity.type1.liabilities_after": 6000 * 0.7,
}


@pytest.mark.parametrize("linked", [3000.0, 9000.0])
def test_linked_assets_that_are_looked_through_leave_the_charges_on_the_firms_own(linked):
    life = {"name": "linked", "premiums": linked, "outgo": 6000, "best_estimate": linked}
    year = qis.project(firm(**LINKED), plan(years=1, life=[life])).year(1)
    assert year["market.equity.charge"] == pytest.approx(0.39 * year[f"{SHEET}.listed_equities"])
    assert year["market.property.charge"] == pytest.approx(0.25 * year[f"{SHEET}.property"])


@pytest.mark.parametrize(("outgo", "left"), [(0, 3300), (5400, 600)])
def test_policyholders_bear_a_fall_in_linked_assets_in_the_later_years_too(outgo, left):
    life = {"name": "linked", "premiums": 0, "outgo": outgo, "best_estimate": 6600 - outgo}
    fall = {"name": "Fall", "year": 0, "equity": "-50%", "estimate": True}
    entries = plan(years=1, life=[life], scenario=[fall], returns={"linked": "10%"})
    projection = qis.project(firm(**LINKED), entries)
    assert projection.year(1, "Fall")["provisions.life.linked.best_estimate"] == pytest.approx(left)
    life, earned = (of(projection, f"movement.{name}", "Fall")[1] for name in ("life", "investments"))
    assert (life, earned) == pytest.approx((-300, 300))


@pytest.mark.parametrize("change", [0.2, -0.2])
def test_stressed_premiums_count_once_in_a_catastrophe(change):
    key = "nonlife.cat.other.miscellaneous.premium"
    volumes = {f"nonlife.miscellaneous.{name}": 500.0 for name in ("gross_earned_next", "earned_next")}
    volumes["nonlife.miscellaneous.gross_earned_last"] = 500.0
    entries = plan(years=2, scenario=[{"name": "It", "year": 1, "premiums": f"{change:.0%}"}])
    entries["line"] += plan({"name": "miscellaneous"})["line"]
    projection = qis.project(firm(**volumes, **{key: 500.0}), entries)
    assert of(projection, key, "It") == pytest.approx([500, 500 * (1 + change), 500 * (1 + change)])


@pytest.mark.slow
def test_a_catastrophe_of_the_old_law_does_not_pass_for_one_of_the_new():
    key, retention = "nonlife.cat.hail.at.specified_loss", "nonlife.cat.programme.hail.retention"
    hail = {"general.date": "2026-12-31", "nonlife.cat.hail.at.exposure": 1e6, key: 2000.0}
    with pytest.raises(qis.UsageError, match=f"cannot show by how much: {key}"):
        qis.project(firm(**hail), plan(years=1))
    assert of(qis.project(firm(**hail), plan(years=1, set={key: 2500})), key) == [2000, 2500]
    assert of(qis.project(firm(**hail), plan(years=1), estimate=True), key) == [2000, 2000]
    covered = hail | {retention: 100.0, "nonlife.cat.programme.hail.limit": 9000.0}
    assert of(qis.project(firm(**covered), plan(years=1)), key) == [2000, 2000]
