"""Each asset's stress against the `solvency2` package, and the workings against the sheets."""

import math
import random
from functools import cache

import pandas as pd
import pytest
from solvency2 import counterparty, market

from qis_workbook.actuarial import read_recipe
from tests.studies.solvency2.investments.laws import NEW, QUALIFIED, both_laws, close, curve, oracle
from tests.studies.solvency2.investments.listed import derived
from tests.studies.solvency2.investments.test_default import oracle_lgd, oracle_probability
from tests.studies.solvency2.investments.test_spread import oracle_stress
from tests.support.environment import SAMPLES

pytestmark = pytest.mark.slow

ADJUSTMENT = 0.12
STEPS = [*range(7), None]
# What the list says, the table that the law gives it, and the steps for which it does.
DEBTS = [
    ({"cic": "DE21"}, "bonds", STEPS),
    ({"cic": "FR54", "treatment": "bond or loan"}, "bonds", [2]),
    ({"cic": "XT81"}, "bonds", [None]),
    ({"cic": "DE26"}, "bonds", [0]),
    ({"cic": "DK27", "country": "DK"}, "covered", [0, 1]),
    ({"cic": "DK27", "country": "DK"}, "bonds", [2]),
    ({"cic": "BR11", "country": "BR", "currency": "BRL"}, "governments", [2, 3, 4, 5, 6]),
    ({"cic": "BR11", "country": "BR", "currency": "BRL"}, "bonds", [None]),
    ({"cic": "LU11", "country": "PL", "currency": "EUR"}, "bonds", [2]),
    ({"cic": "US13", "country": "US", "currency": "USD"}, "bonds", [1]),
    ({"cic": "FR21", "infrastructure": "project"}, "project_debt", [0, 1, 2, 3]),
    ({"cic": "FR21", "infrastructure": "19"}, "corporate_debt", [0, 3]),
    ({"cic": "FR21", "infrastructure": "19"}, "bonds", [4]),
    ({"cic": "IE64", "treatment": "senior STS"}, "senior_sts", STEPS),
    ({"cic": "IE64", "treatment": "non-senior STS"}, "junior_sts", STEPS),
    ({"cic": "IE64", "treatment": "resecuritisation"}, "resecuritised", [0, 3, 6]),
    ({"cic": "IE64", "treatment": "senior securitisation"}, "senior_other", range(7)),
    ({"cic": "IE64"}, "junior_other", range(7)),
]
EQUITIES = [
    ({"cic": "NO31"}, "type1"),
    ({"cic": "JP34"}, "type1"),
    ({"cic": "BR31", "country": "DE"}, "type2"),
    ({"cic": "XL31", "country": "DE"}, "type2"),
    ({"cic": "LU41"}, "type2"),
    ({"cic": "XL31", "participation": "2"}, "type2"),
    ({"cic": "XL31", "strategic": "yes"}, "strategic"),
    ({"cic": "DE31", "long_term": "1 - Yes"}, "long_term"),
    ({"cic": "XL31", "infrastructure": "project"}, "infrastructure"),
    ({"cic": "XL31", "infrastructure": "12"}, "infrastructure_corporate"),
]


def expected_stresses(study, chance):
    context = oracle(study)
    for columns, table, steps in DEBTS:
        for step in steps:
            for duration in (
                chance.choice([0.3, 5, 10, 20]),
                chance.uniform(1, 5),
                chance.uniform(5, 40),
                120,
            ):
                stress = oracle_stress(study, table, "unrated" if step is None else f"step{step}", duration)
                yield columns | {"step": step, "duration": duration}, stress.value
    for columns, category in EQUITIES:
        held = min(ADJUSTMENT, 0.13 if study == NEW else 0.1)
        yield columns, market.equity_shock(category, held, context=context).value
    for ratio, cover in ((0.5, 0.5), (1.1, 0.97), (1.8, 1), (2.5, 1.4)):
        debt = {"cic": "XL81", "duration": (duration := chance.uniform(0.5, 25))}
        by_ratio = market.insurer_solvency_spread_stress(duration, ratio, **QUALIFIED, context=context)
        yield debt | {"solvency_ratio": ratio}, by_ratio.value
        plain = oracle_stress(study, "bonds", "unrated", duration).value
        secured = market.secured_bond_spread_stress(plain, 100, 100 * cover, **QUALIFIED, context=context)
        yield debt | {"value": 100, "collateral": 100 * cover}, secured.value
    bank = market.insurer_solvency_spread_stress(3, 1, **QUALIFIED, context=context)
    yield {"cic": "XT74", "duration": 3}, bank.value
    yield (
        {"cic": "FR14", "country": "FR", "duration": 12},
        oracle_stress(study, "governments", "step2", 12).value,
    )
    yield {"cic": "IE64", "duration": 2}, 1
    yield {"cic": "XT92"}, 0.25
    for columns in (
        {"country": "IT"},
        {"country": "SE", "currency": "SEK"},
        {"country": "US", "currency": "USD"},
    ):
        yield {"cic": "LU11", "step": 1, "duration": 9} | columns, 0


@cache
def portfolio(study):
    chance = random.Random(1)
    cases = list(expected_stresses(study, chance))
    assets = pd.DataFrame(
        {"issuer": f"Issuer {chance.randrange(45)}", "value": chance.lognormvariate(5, 1), "currency": "EUR"}
        | columns
        for columns, _ in cases
    )
    rates = curve([0.02 + 0.0001 * years for years in range(100)])
    typed = rates | {"market.equity.symmetric_adjustment": ADJUSTMENT}
    curves = {"BRL": 0.1, "SEK": 0.025, "USD": 0.04}
    return *derived(assets, study, typed, curve=curves, converted=True), [stress for _, stress in cases]


@both_laws
def test_every_stress_agrees_with_the_oracle(study):
    found, _, stresses = portfolio(study)
    assert found.workings["stress"].tolist() == close(stresses)


@both_laws
def test_the_workings_add_up_to_the_sheets(study):
    found, filled, _ = portfolio(study)
    workings = found.workings

    def charge(prefix):
        return workings["charge"][workings["key"].str.startswith(prefix, na=False)].sum()

    assert filled["market.spread.charge"] == close(charge("market.spread"))
    assert filled["S.26.01.R0300.C0080"] == close(charge("market.property"))
    first, rest = charge("market.equity.type1"), charge("market.equity") - charge("market.equity.type1")
    assert filled["S.26.01.R0200.C0080"] == close(math.sqrt(first**2 + 1.5 * first * rest + rest**2))
    for key, value in workings.groupby("key", observed=True)["exposure"].sum().items():
        assert filled[f"{key}.value" if "spread" in key else f"{key}.exposure"] == close(value)
    by_name = workings.groupby(
        ["single_name", workings["class"].where(lambda c: c.isin(["covered bond", "property"])).cat.codes]
    )
    assert filled["S.26.01.R0500.C0080"] == close(math.hypot(*by_name["concentration"].sum())) != 0
    for row, column in (("R0120", "interest_up"), ("R0110", "interest_down")):
        before, after = (filled[f"S.26.01.{row}.{code}"] for code in ("C0020", "C0040"))
        assert before - after == close(workings[column].sum())
    assert before == close(workings["value"][workings["interest_basis"].notna()].sum())
    assert [str(f) for f in filled.validate() if f.severity == "error" and "market." in (f.key or "")] == []


@both_laws
def test_more_single_names_than_rows_agree_with_the_oracle(study):
    chance, context = random.Random(2), oracle(study)
    held = [
        (f"Name {n}", chance.uniform(95, 105), chance.choice([2, 3, 4, 9])) for n in range(40) for _ in "ab"
    ]
    assets = pd.DataFrame(held, columns=["issuer", "value", "step"]).assign(cic="DE21", duration=3)
    losses = []
    for _, name in assets.groupby("issuer"):
        mean = (name["step"].replace(9, 5) * name["value"]).sum() / name["value"].sum()
        step = {"credit_quality_step": str(math.ceil(round(mean, 9))), **QUALIFIED, "context": context}
        threshold, factor = (
            market.concentration_threshold("standard", **step),
            market.concentration_factor("standard", **step),
        )
        excess = market.concentration_excess(
            name["value"].sum(), assets["value"].sum(), threshold.value, context=context
        )
        losses.append(factor.value * excess.value)
    _, filled = derived(assets, study)
    assert filled["market.concentration.further"] > 0
    assert filled["S.26.01.R0500.C0080"] == close(math.hypot(*losses))


@both_laws
def test_more_counterparties_than_rows_agree_with_the_oracle(study):
    chance, assets, names = random.Random(3), [], []
    for number in range(45):
        step, ratio = chance.choice([(0, None), (2, None), (3, None), (None, 1.3), (None, 1.9), (5, None)])
        row = {
            "issuer": f"Name {number}",
            "step": step,
            "solvency_ratio": ratio,
            "value": chance.uniform(1, 900),
        }
        kind, lgd = chance.choice(["cash", "reinsurance", "pledged", "derivative"]), row["value"]
        if kind != "cash":
            row |= {"risk_mitigation": chance.uniform(0, 500), "collateral": chance.uniform(0, 300)}
            row["treatment"] = "hedge" if kind == "derivative" else None
            lgd = oracle_lgd(study, kind, lgd, row["risk_mitigation"], row["collateral"], False).value
        assets.append(row | {"type": kind.replace("pledged", "reinsurance"), "pledged": kind == "pledged"})
        probability = oracle_probability(study, kind, "unrated" if step is None else f"step {step}", ratio)
        names.append({"id": str(number), "lgd": lgd, "pd": probability})
    found, filled = derived(
        pd.DataFrame(assets), study, {"market.concentration.own_charge": 0}, currency="EUR"
    )
    assert found.workings["lgd"].tolist() == close([name["lgd"] for name in names])
    assert found.workings["probability"].tolist() == close([name["pd"] for name in names])
    assert filled["default.type1.further.total.lgd"] > 0
    assert filled["default.type1.charge"] == close(counterparty.default_type1(names, context=oracle(study)))


@both_laws
def test_mortgages_agree_with_the_oracle_one_by_one(study):
    loans = [(1000, 900, 0), (1000, 2000, 0), (1000, 1200, 20), (500, 900, 600), (300, 100, 10)]
    assets = pd.DataFrame(loans, columns=["value", "collateral", "guarantee"])
    found, filled = derived(assets.assign(cic="XT84", treatment="retail mortgage"), study, currency="EUR")
    lgds = [
        counterparty.default_mortgage_lgd(*loan, **QUALIFIED, context=oracle(study)).value for loan in loans
    ]
    assert found.workings["lgd"].tolist() == close(lgds)
    assert filled["default.type2.charge"] == close(found.workings["charge"].sum()) == close(0.15 * sum(lgds))


@pytest.mark.parametrize("study", [None, NEW])
def test_the_sample_closing_is_accepted_without_warnings(study):
    filled = read_recipe(SAMPLES / "closing" / "closing.toml")
    filled = filled.convert(study) if study else filled
    wanted = ("error",) if study else ("error", "warning")
    assert [str(finding) for finding in filled.validate() if finding.severity in wanted] == []
    # The total row of the list, in thousands.
    lines = ("investments", "own_property", "loans", "cash")
    assert sum(filled[f"balance.solvency2.{line}"] for line in lines) == close(42_540.28237)
