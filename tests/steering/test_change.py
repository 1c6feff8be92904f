"""The analysis of change: each cause lands in its own step, and the steps close."""

import json
from functools import cache

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.pipeline.catalogue import BUILT_IN
from tests.support.environment import ROOT, SAMPLES
from tests.support.returns import random_return, sample, sample_closing

STEPS = ["Law", "Curve", "Assets", "Provisions", "Volumes", "Reinsurance", "Capital", "Tax and other items"]
MAIN = ["scr.total", "capital.eligible", "scr.ratio"]


@cache
def old():
    return sample("solvency2_mutual")


def times(factor, *starts, of=None):
    inputs = (of or old()).inputs
    return {
        key: factor * inputs[key]
        for key in inputs
        if key.startswith(starts) and isinstance(inputs[key], float)
    }


def steps_between(first, second):
    frame = qis.impact(first, second).to_frame()
    for key in frame.dropna(axis=1):
        assert frame.loc["after", key] == pytest.approx(second[key] or 0, rel=1e-12)
        noise = 1e-6 + 1e-8 * frame[key].abs().max()
        assert frame[key][:-1].sum() == pytest.approx(frame.loc["after", key], abs=noise)
    return frame[1:-1]


def moving(first, second):
    frame = steps_between(first, second)
    return frame.index[frame.ne(0).any(axis=1)].tolist()


def restated(completed, factor, general):
    cells = completed.to_frame()
    money = [key for key in completed.inputs if cells.loc[key, "type"] == "money"]
    amounts = {key: factor * completed[key] for key in money}
    return qis.read({"study": completed.study.name, **completed.inputs, **amounts, **general})


@pytest.mark.parametrize(
    ("step", "changes"),
    [
        ("Law", lambda: {"market.property.shock": 0.3}),
        ("Curve", lambda: times(1.5, "term_structure.first")),
        (
            "Assets",
            lambda: times(1.2, "market.property", "balance.solvency2.property", "default.type1.r1.cash"),
        ),
        ("Provisions", lambda: times(1.3, "provisions.line.fire.claims", "market.interest.flows.y2.liab")),
        ("Volumes", lambda: times(1.3, "nonlife.fire.gross_earned", "nonlife.fire.earned")),
        ("Reinsurance", lambda: times(0.9, "nonlife.fire.earned", "provisions.line.fire.claims_ceded")),
        ("Capital", lambda: {"capital.reconciliation.dividends": 500}),
        ("Tax and other items", lambda: {"balance.solvency2.deferred_tax_liabilities": 1000}),
    ],
)
def test_one_cause_moves_one_step(step, changes):
    """Business that grows with its ceded share unchanged is no matter of reinsurance."""
    assert moving(old(), old().update(changes())) == [step]


def test_each_step_is_the_return_as_edited_by_hand():
    assets, volumes = (
        times(2, "market.property"),
        times(1.5, "nonlife.legal.earned", "nonlife.legal.gross_earned"),
    )
    between, new = old().update(assets), old().update(assets | volumes)
    steps = steps_between(old(), new)
    assert steps.index.tolist() == STEPS
    for key in MAIN:
        assert steps.loc[["Assets", "Volumes"], key].tolist() == pytest.approx(
            [between[key] - old()[key], new[key] - between[key]]
        )


def test_new_capital_brings_its_own_money():
    """It is in the bank at the year's end, but the assets did not earn it."""
    raised = {
        "capital.item.initial_fund.tier1_unrestricted": old()["capital.item.initial_fund.tier1_unrestricted"]
        + 700,
        "balance.solvency2.cash": old()["balance.solvency2.cash"] + 1000,
    }
    own_funds = steps_between(old(), old().update(raised))["capital.eligible"]
    assert own_funds[own_funds != 0].to_dict() == pytest.approx({"Assets": 300, "Capital": 700})


def with_rows_reversed(completed, table):
    inputs = {key: value for key, value in completed.inputs.items() if key.startswith(f"{table}.r")}
    rows = list(dict.fromkeys(key.split(".")[2] for key in inputs))
    swapped = dict(zip(rows, reversed(rows), strict=True))
    moved = {
        f"{table}.{swapped[key.split('.')[2]]}.{key.split('.', 3)[3]}": value for key, value in inputs.items()
    }
    return completed.update(dict.fromkeys(inputs) | moved)


@pytest.mark.slow
def test_the_rows_of_a_list_are_matched_by_name():
    first = sample("solvency2_composite")
    newcomer = {"name": "New Re", "step": "step 3", "kind": "reinsurance", "exposure": 9000, "mitigation": 0}
    second = first.update(times(2, "default.type1.r1.cash", "market.currency.r1.liabilities", of=first))
    second = second.update({f"default.type1.r9.{column}": value for column, value in newcomer.items()})
    shuffled = with_rows_reversed(with_rows_reversed(second, "default.type1"), "market.currency")
    pd.testing.assert_frame_equal(steps_between(first, shuffled), steps_between(first, second))
    assert (steps := steps_between(first, second)["scr.default"])[steps != 0].index.tolist() == [
        "Assets",
        "Reinsurance",
    ]
    assert moving(first, with_rows_reversed(first, "default.type1")) == []


@pytest.mark.slow
def test_the_first_return_is_brought_to_the_unit_of_the_second():
    new = old().update(times(1.3, "provisions.line.fire.claims", "market.property"))
    in_euros = restated(old(), 1000, {"general.unit": 1})
    pd.testing.assert_frame_equal(qis.impact(in_euros, new).to_frame(), qis.impact(old(), new).to_frame())


def test_a_change_of_currency_is_a_step_of_its_own():
    in_leva = restated(old(), 1.95583, {"general.currency": "BGN", "general.eur_rate": 1 / 1.95583})
    frame = qis.impact(in_leva, old()).to_frame()
    assert frame.loc["before", "capital.eligible"] == pytest.approx(in_leva["capital.eligible"] / 1.95583)
    assert frame.index[2] == "Reporting currency"
    assert not frame.loc[STEPS].to_numpy().any()
    with pytest.raises(qis.UsageError, match=r"the first does not say .* general\.eur_rate"):
        qis.impact(in_leva.update({"general.eur_rate": None}), old())


@pytest.mark.slow
def test_the_law_is_the_first_step_and_takes_the_answers_of_the_second_return():
    lawful = old().convert("solvency2-2027").update({"nonlife.fire.has_cover": "yes"})
    new = lawful.update(times(1.2, "market.property"))
    steps = steps_between(old(), new)
    assert steps.loc["Law", MAIN].tolist() == pytest.approx([lawful[key] - old()[key] for key in MAIN])
    assert moving(old(), new) == ["Law", "Assets"]


@pytest.mark.slow
def test_a_closing_values_its_cash_flows_on_the_new_curve():
    def closing(rate, amount):
        firm = qis.read({"study": "solvency2-2026", "general.currency": "EUR", "general.unit": 1})
        tables = {
            "firm": firm,
            f"rates at {rate}": pd.DataFrame({"maturity": [1, 2, 3], "spot": rate}),
            "flows": pd.DataFrame({"segment": ["fire"], "time": 2.0, "amount": amount, "net": amount}),
        }
        steps = [{"kind": "provisions", "file": "flows", "timing": "end"}]
        return actuarial.read_recipe({"base": "firm", "curve": f"rates at {rate}", "derive": steps}, tables)

    steps = steps_between(closing(0.02, 1000), closing(0.04, 1100))
    best_estimate = steps["risk_margin.line.total.provisions"] - steps["risk_margin.total"]
    assert best_estimate[["Curve", "Provisions"]].tolist() == pytest.approx(
        [1000 / 1.04**2 - 1000 / 1.02**2, 100 / 1.04**2]
    )


@pytest.mark.slow
@pytest.mark.parametrize("study", [name for name in BUILT_IN if name != "solvency2-2026"])
def test_the_steps_close_between_any_two_returns(study):
    general = {"general.unit": 1, "general.currency": "EUR"}
    first, second = (random_return(study, seed).update(general) for seed in (1, 2))
    assert len(moving(first, second)) > 1


def test_a_study_without_drivers_has_a_step_for_each_table():
    first = qis.read(ROOT / "examples/flood_return.csv", study=ROOT / "examples/flood_study.py")
    second = first.update({"flood.rivers.insured": 0, "result.capital": first["result.capital"] + 50})
    steps = steps_between(first, second)
    assert steps["result.charge"].to_dict() == pytest.approx(
        {"Law": 0, "Exposure by region": -4000, "Result": 0}
    )
    assert steps.loc["Result", "result.capital"] == 50
    assert moving(first, first) == []


@pytest.mark.slow
def test_the_command_takes_a_return_and_says_what_is_odd_about_the_pair(run, tmp_path):
    first, second = (SAMPLES / f"inputs/solvency2_{name}.csv" for name in ("mutual", "life"))
    outcome = run("impact", first, "--to", second, "--format", "json", "-o", tmp_path / "change.html")
    rows = [row for row in json.loads(outcome.out) if row["key"] == "scr.ratio"]
    assert [row["step"] for row in rows] == ["before", *STEPS, "after"]
    assert "returns of two undertakings" in outcome.err
    assert f"in this order: {', '.join(STEPS)}." in (tmp_path / "change.html").read_text(encoding="utf-8")
    assert run("impact", first, "--to", second, "-o", second).status == 2


@pytest.mark.slow
def test_what_both_closings_assume_is_listed_once_though_its_effects_differ(tmp_path):
    first = sample_closing("closing")
    second = first.update({"nonlife.fire.earned_next": 30_000})
    assert f"{first.assumptions[0].effect:.3f}" != f"{second.assumptions[0].effect:.3f}"
    qis.impact(first, second).write(tmp_path / "change.txt")
    assert (tmp_path / "change.txt").read_text(encoding="utf-8").count(first.assumptions[0].what) == 1
