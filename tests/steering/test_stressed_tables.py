"""A stress gives what the closing gives on tables that are edited here, by code of its own."""

import random
from copy import deepcopy

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import read_recipe

pytestmark = pytest.mark.slow

UNTAXED, OWED = "balance.taxes.untaxed", "balance.solvency2.deferred_tax_liabilities"
KEYS = ["market.*charge", "provisions.line.total.*", "balance.solvency2.net_assets", "capital.eligible_tier2"]


def firm(seed):
    """In thousands. Every payment falls at a year's end."""
    draw = random.Random(seed)

    def asset(number, cic, currency="EUR", **more):
        country = "US" if currency == "USD" else "DE"
        return {
            "id": f"A{number}",
            "name": f"Asset {number}",
            "counterparty": f"Issuer {number % 11}",
            "cic": country + cic,
            "country": country,
            "currency": currency,
            "step": number % 11 % 4,
            "C0170": draw.uniform(200, 3000),
            "linked": "no",
            **more,
        }

    def any_asset(number):
        cic, currency = ("11", "21", "31", "21", "91", "72")[number % 6], draw.choice(["EUR", "EUR", "USD"])
        timing = {"term": draw.randint(1, 25), "coupon": draw.uniform(0, 0.05)} if cic < "3" else {}
        return asset(number, cic, currency, **timing)

    holdings = [any_asset(number) | {"fund": "A90"} for number in range(60, 64)]
    assets = [any_asset(number) for number in range(36)]
    assets += [asset(90, "41", C0170=sum(each["C0170"] for each in holdings)), asset(91, "31", linked="yes")]
    flows = [
        {
            "segment": segment,
            "provision": provision,
            "currency": currency,
            "time": year,
            "gross": gross,
            "net": 0.8 * gross,
        }
        for segment, provision, currency in (
            ("fire", "claims", "EUR"),
            ("fire", "premium", "EUR"),
            ("liability", "claims", "USD"),
        )
        for year in range(1, 9)
        for gross in [draw.uniform(1000, 4000) / year]
    ]
    level, slope = draw.uniform(0.005, 0.03), draw.uniform(0, 0.0002)
    curves = {
        currency: [{"maturity": n, "spot": start + slope * min(n, 40)} for n in range(1, 101)]
        for currency, start in (("EUR", level), ("USD", level + 0.015))
    }
    for each in curves["EUR"]:
        each["with_adjustment"] = each["spot"] + 0.002 * min(1, 20 / each["maturity"])
    base = {
        "general.name": "Random",
        "general.undertaking": "nonlife",
        "general.date": "2026-12-31",
        "general.currency": "EUR",
        "general.unit": 1000,
        "market.equity.symmetric_adjustment": 0.02,
        "adjustment.tax_rate": 0.25,
        OWED: draw.uniform(500, 4000),
        "mcr.liability_classes": "yes",
        "default.type1.r1.name": "Re",
        "default.type1.r1.step": "step 2",
        "default.type1.r1.kind": "reinsurance",
        "capital.item.subordinated.tier2": 9000,
        "balance.solvency2.subordinated_own_funds": 9000,
        **{
            f"nonlife.{line}.{name}": draw.uniform(4000, 9000)
            for line in ("fire", "liability")
            for name in (
                "gross_earned_last",
                "gross_earned_next",
                "earned_last",
                "earned_next",
                "written_last",
            )
        },
    }
    return {"base": base, "assets": assets, "holdings": holdings, "flows": flows, **curves}


def closing(study, tables):
    curves = {"curve": {"EUR": "EUR", "USD": "USD"}, "unit": 1000, "converted": True}
    recipe = {
        "study": study,
        "base": "base",
        "curve": {"file": "EUR", "volatility_adjustment": True},
        "derive": [
            {"kind": "provisions", "file": "flows", "reinsurers": {"Re": 1}, **curves},
            {"kind": "assets", "file": "assets", "funds": "holdings", **curves},
        ],
    }
    frames = {name: rows if name == "base" else pd.DataFrame(rows) for name, rows in tables.items()}
    return read_recipe(recipe, tables=frames)


def price(bond, curve, added):
    payments = {year: bond["coupon"] + (year == bond["term"]) for year in range(1, bond["term"] + 1)}
    return sum(amount / (1 + curve[year - 1]["spot"] + added) ** year for year, amount in payments.items())


def edited(original, shocks):
    tables, shock = deepcopy(original), lambda name: shocks.get(name, 0)
    for each in (*tables["assets"], *tables["holdings"]):
        kind, curve = each["cic"][2], original[each["currency"]]
        growth = {"3": 1 + shock("equity"), "9": 1 + shock("property")}.get(kind, 1)
        if kind in "12":
            spread = shock("government_spreads" if kind == "1" else "corporate_spreads")
            growth = price(each, curve, shock("rates") + spread) / price(each, curve, 0)
        if each["linked"] == "no":
            each["C0170"] *= growth * (1 + shock("currency") * (each["currency"] == "USD"))
    tables["assets"][-2]["C0170"] = sum(each["C0170"] for each in tables["holdings"])
    for each in tables["flows"]:
        for basis in ("gross", "net"):
            each[basis] *= 1 + shock("claims") * (each["provision"] == "claims")
            each[basis] *= 1 + shock("currency") * (each["currency"] == "USD")
    for each in tables["EUR"]:
        added = (each["with_adjustment"] - each["spot"]) * shock("volatility_adjustment") / 0.002
        each["with_adjustment"] += shock("rates") + added
    for each in (*tables["EUR"], *tables["USD"]):
        each["spot"] += shock("rates")
    tables["base"] |= {
        k: v * (1 + shock("premiums")) for k, v in tables["base"].items() if k.endswith("_next")
    }
    return tables


def after_tax(study, tables, before):
    untaxed = closing(study, tables)
    return untaxed.update({OWED: max(before[OWED] + 0.25 * (untaxed[UNTAXED] - before[UNTAXED]), 0)})


SIZES = {
    "equity": 0.5,
    "property": 0.4,
    "currency": 0.3,
    "claims": 0.3,
    "premiums": 0.3,
    "rates": 0.01,
    "corporate_spreads": 0.02,
    "government_spreads": 0.01,
    "volatility_adjustment": 0.001,
}


@pytest.mark.parametrize(
    ("seed", "study", "names"),
    [
        (1, "solvency2-2026", list(SIZES)),
        (2, "solvency2-2027", list(SIZES)),
        (3, "solvency2-2026", ["equity", "corporate_spreads", "premiums"]),
        (4, "solvency2-2027", ["currency"]),
        (5, "solvency2-2026", ["claims", "property", "government_spreads"]),
    ],
)
def test_a_stress_is_the_closing_of_edited_tables(seed, study, names):
    tables, draw = firm(seed), random.Random(-seed)
    shocks = {name: draw.uniform(-SIZES[name], SIZES[name]) for name in names}
    before = closing(study, tables)
    found = qis.stress(before, [{"name": "It", **shocks}], keys=KEYS).to_frame().loc["It"]
    expected = after_tax(study, edited(tables, shocks), before)
    assert expected["scr.total"] != pytest.approx(before["scr.total"], rel=0.001)
    assert found.dropna().to_dict() == pytest.approx(
        {key: expected[key] for key in found.index if expected[key] is not None}, rel=1e-8, abs=1e-6
    )


def test_a_new_curve_is_the_closing_on_it_with_the_bonds_priced_again():
    tables = firm(6)
    steeper = [{"maturity": n, "spot": 0.001 + 0.0004 * min(n, 50)} for n in range(1, 101)]
    before = closing("solvency2-2026", tables)
    found = qis.stress(before, [{"name": "It", "curve": pd.DataFrame(steeper)}]).under("It")
    for each in (*tables["assets"], *tables["holdings"]):
        if "term" in each and each["currency"] == "EUR":
            each["C0170"] *= price(each, steeper, 0) / price(each, tables["EUR"], 0)
    tables["assets"][-2]["C0170"] = sum(each["C0170"] for each in tables["holdings"])
    for old, new in zip(tables["EUR"], steeper, strict=True):
        old |= {"spot": new["spot"], "with_adjustment": new["spot"] + old["with_adjustment"] - old["spot"]}
    expected = after_tax("solvency2-2026", tables, before)
    for key in ("scr.ratio", "mcr.ratio", "scr.market", "risk_margin.total"):
        assert found[key] == pytest.approx(expected[key], rel=1e-8)


def test_hedges_are_revalued_and_then_shocked_from_where_they_stand():
    def swap(rate):
        """30,000 for ten years, on which 3% is received."""
        factors = [(1 + rate) ** -year for year in range(1, 11)]
        return 30_000 * (0.03 * sum(factors) + factors[-1] - 1)

    def hedged(rate, dollar):
        tables = firm(7)
        tables["USD"] = [{"maturity": n, "spot": rate} for n in range(1, 101)]
        tables["EUR"] = [each | {"with_adjustment": rate} for each in tables["USD"]]
        both = {"counterparty": "Bank", "step": 2, "currency": "EUR", "qualifying": "yes", "linked": "no"}
        forward = {"bought_currency": "EUR", "bought": 5000, "sold_currency": "USD", "sold": 5000 * dollar}
        return tables, [
            both
            | {
                "cic": "XTD1",
                "term": 10,
                "notional": 30_000,
                "fixed_rate": 0.03,
                "receives": "fixed",
                "C0170": swap(rate),
            },
            both | {"cic": "XTE2", "term": 2, **forward, "C0170": 5000 * (1 - dollar) / (1 + rate) ** 2},
        ]

    tables, hedges = hedged(0.02, 1)
    before = closing("solvency2-2026", tables | {"assets": [*hedges, *tables["assets"]]})
    shocks = {"rates": 0.015, "currency": -0.1}
    found = qis.stress(before, [{"name": "It", **shocks}]).under("It")
    tables = edited(tables, shocks)
    expected = after_tax(
        "solvency2-2026", tables | {"assets": [*hedged(0.035, 0.9)[1], *tables["assets"]]}, before
    )
    assert found["balance.solvency2.derivative_liabilities"] == pytest.approx(-swap(0.035))
    for key in ("scr.ratio", "scr.market", "scr.default", "market.currency.charge", "market.interest.charge"):
        assert found[key] == pytest.approx(expected[key], rel=1e-8)
