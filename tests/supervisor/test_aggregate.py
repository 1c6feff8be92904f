"""The figures of `qis aggregate`, and which returns they cover."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.supervisor import DisclosureRule, aggregate
from tests.supervisor.markets import FLOOD, by_place, flood_return, saved, scaled_sample, varied_floods

STUDY = ("--study", FLOOD)
RETURNS = list(varied_floods(42))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("market"), RETURNS)


def in_pandas():
    """The market from its raw inputs, without the package."""
    raw = pd.DataFrame(RETURNS)
    euros = raw["general.unit"] * raw["general.eur_rate"]
    firms = pd.DataFrame(
        {
            "result.charge": 0.02 * raw["flood.coast.insured"] * euros,
            "result.capital": raw["result.capital"] * euros,
            "country": raw["general.country"],
            "undertaking": raw["general.undertaking"],
        }
    )
    firms["result.ratio"] = firms["result.capital"] / firms["result.charge"]
    firms["size"] = pd.qcut(firms["result.capital"], 3, labels=["small", "medium", "large"]).astype(str)
    return firms


@pytest.mark.parametrize("by", ["country", "undertaking", "size"])
@pytest.mark.parametrize("rule", [None, DisclosureRule()])
def test_aggregates_equal_pandas_over_mixed_units_and_currencies(folder, by, rule):
    firms = in_pandas()
    expected = {}
    for group, members in [("all", firms), *firms.groupby(by)]:
        for key in ("result.charge", "result.capital", "result.ratio"):
            values = members[key].sort_values()
            # With disclosure control, a quartile is read off the moving average of three.
            smooth = values.rolling(3, center=True, min_periods=1).mean() if rule else values
            quartiles = dict(zip(("q1", "median", "q3"), smooth.quantile([0.25, 0.5, 0.75]), strict=True))
            if rule:  # and rounded: to two digits, or a large ratio to a whole percent
                digits = {name: 1 - int(np.floor(np.log10(value))) for name, value in quartiles.items()}
                least = 2 if key == "result.ratio" else -99
                quartiles = {
                    name: round(value, max(digits[name], least)) for name, value in quartiles.items()
                }
            expected[group, key] = {
                "count": len(values),
                "total": values.sum(),
                "mean": values.mean(),
                **quartiles,
            }
        expected[group, "result.ratio"] |= {
            "total": None,
            "weighted": members["result.capital"].sum() / members["result.charge"].sum(),
            "below": (members["result.ratio"] < 1).sum(),
            "share_below": (members["result.ratio"] < 1).mean(),
        }
    rows = by_place(aggregate(folder, study=FLOOD, by=by, disclosure=rule).rows)
    assert rows.keys() == expected.keys()
    for place, figures in expected.items():
        assert {name: rows[place][name] for name in figures} == pytest.approx(figures)


def test_a_built_in_study_is_added_up_in_euros(tmp_path):
    returns = [
        scaled_sample(f"qis2_{kind}", n, 1 + n) for n, kind in enumerate(["life", "nonlife", "composite"])
    ]
    frame = pd.DataFrame([dict(qis.read(each)) for each in returns])
    euros = frame["general.unit"] * frame["general.eur_rate"].astype(float).fillna(1)
    assert euros.nunique() == 3
    table = aggregate(saved(tmp_path, returns), disclosure=None).to_frame().loc["all"]
    for key in ("scr.market", "scr.diversification", "scr.total", "capital.eligible"):
        assert table.loc[key, "total"] == pytest.approx((frame[key] * euros).sum())


@pytest.mark.slow
def test_the_formats_agree(folder, run, tmp_path):
    rows = json.loads(run("aggregate", folder, *STUDY, "--format", "json").out)
    assert rows == aggregate(folder, study=FLOOD).rows
    assert run("aggregate", folder, *STUDY, "-o", tmp_path / "m.csv")[:2] == (0, "")
    assert pd.read_csv(tmp_path / "m.csv")["mean"].tolist() == pytest.approx([row["mean"] for row in rows])
    assert f"{rows[2]['weighted']:.1%}" in run("aggregate", folder, *STUDY).out


def test_what_if_gives_before_after_and_changes_of_status(tmp_path, run):
    # Each charge goes from 2% to 3% of 1,000: capital of 20 to 29 no longer covers it.
    saved(tmp_path / "in", [flood_return(n, 1000, c) for n, c in enumerate([15, 20, 25, 29, 30, 40])])
    (tmp_path / "w.toml").write_text("flood.damage_ratio.coast = 0.03")
    outcome = run("aggregate", tmp_path / "in", *STUDY, "--what-if", tmp_path / "w.toml", "--format", "json")
    charge, capital, ratio = json.loads(outcome.out)
    assert [charge[name] for name in ("total", "total_after", "change")] == pytest.approx([120, 180, 60])
    assert (capital["total_after"], capital["change"]) == (159, 0)
    assert (ratio["weighted"], ratio["weighted_after"]) == pytest.approx((159 / 120, 159 / 180))
    assert [ratio[name] for name in ("below", "below_after", "newly_below", "newly_above")] == [1, 4, 3, 0]


def test_what_if_keeps_the_parameters_in_force(tmp_path):
    saved(tmp_path, [flood_return(n) | {"flood.coast.cover": 10} for n in range(5)])
    options = {"parameters": {"flood.damage_ratio.coast": 0.05}, "what_if": {"flood.recovery": 0.5}}
    charge = aggregate(tmp_path, study=FLOOD, **options).rows[0]
    assert (charge["total"], charge["total_after"]) == pytest.approx((5 * (50 - 9), 5 * (50 - 5)))


def test_rejected_and_repeated_returns_are_left_out_and_told_to_the_operator(tmp_path, run):
    sound = [flood_return(n) for n in range(5)]
    faulty = [flood_return(5, -1), flood_return(6), flood_return(6, 5000)]
    outcome = run(
        "aggregate", saved(tmp_path, sound + faulty), *STUDY, "--format", "json", "--use", "secret07.json"
    )
    assert (outcome.status, json.loads(outcome.out)[0]["total"]) == (1, 5 * 20 + 100)
    for told in ("secret05.json (rejected)", "secret06.json (duplicate)", "superseded by"):
        assert told in outcome.err
    assert "secret" not in outcome.out.lower()


@pytest.mark.parametrize(
    ("first", "second", "is_same"),
    [
        (("A", "1", "DE"), ("B", " 1", "Germany"), True),
        (("A", "1", "DE"), ("B", "1", "FR"), False),
        (("A", "1", "DE"), ("A", "1", "FR"), True),
        (("A", "1", "DE"), ("B", "1", None), True),
        (("A", "1", "DE"), ("A", "2", "DE"), False),
        (("A Re", None, "DE"), ("a  re", "2", "DE"), True),
        (("A", None, "DE"), ("A", None, "FR"), False),
        (("A", None, "DE"), ("B", None, "DE"), False),
    ],
)
def test_who_is_one_undertaking(tmp_path, first, second, is_same):
    pair = [flood_return(0, name=name, id=code, country=country) for name, code, country in (first, second)]
    market = aggregate(saved(tmp_path, [*pair, flood_return(9)]), study=FLOOD, use="secret01.json")
    assert [each.cause for each in market.left_out] == ["duplicate"] * is_same


def test_the_commonest_study_is_kept_unless_another_is_chosen(tmp_path):
    saved(
        tmp_path,
        [scaled_sample(name, n, 1) for n, name in enumerate(["qis5_life", "qis2_life", "qis2_life"])],
    )
    what_if = {"study": "qis2", "market.equity.shock": 0.5}
    assert [(f.file[-7:], f.cause) for f in aggregate(tmp_path, what_if=what_if).left_out] == [
        ("00.json", "other study")
    ]
    assert [f.file[-7:] for f in aggregate(tmp_path, study="qis5").left_out] == ["01.json", "02.json"]


def test_a_country_is_printed_only_as_a_code(tmp_path, run):
    spellings = ["de", " Germany", "DEU", "U.K.", "Secret Mutual, Berlin", None, "all"]
    saved(tmp_path, [flood_return(n, country=text) for n, text in enumerate(spellings)])
    outcome = run(
        "aggregate", tmp_path, *STUDY, "--by", "country", "--no-disclosure-control", "--format", "csv"
    )
    counts = {row["group"]: row["count"] for row in csv.DictReader(io.StringIO(outcome.out))}
    assert counts == {"all": "7", "DE": "3", "GB": "1", "unknown": "3"}
    assert "secret04.json" in outcome.err


@pytest.mark.slow
def test_the_firm_table_is_tied_to_firms_only_by_its_key(folder, tmp_path, run):
    tables = []
    for _ in range(2):
        run(
            "aggregate",
            folder,
            *STUDY,
            "--firms",
            tmp_path / "firms.csv",
            "--key",
            tmp_path / "key.json",
            "--force",
        )
        tables.append(pd.read_csv(tmp_path / "firms.csv"))
    joined = tables[1].merge(pd.read_json(tmp_path / "key.json"), on=["firm", "country"])
    numbers = joined["id"].str.removeprefix("SECRET-").astype(int)
    assert np.allclose(joined["result.capital"], in_pandas()["result.capital"][numbers])
    assert sorted(numbers) == list(range(42)) != numbers.tolist()
    assert set(tables[0]["firm"]) != set(tables[1]["firm"])
    assert set(tables[1]["country"]).isdisjoint({"DE", "FR", "NL"})
    assert "secret" not in (tmp_path / "firms.csv").read_text().lower()


def test_outliers_are_judged_against_peers_and_not_by_size(tmp_path, run):
    nonlife = [
        flood_return(n, 1000 * (1 + n), (28 + n % 5) * (1 + n), undertaking="nonlife", unit=1_000_000)
        for n in range(9)
    ]
    life = [flood_return(10 + n, 1000, 200 + n, undertaking="life", unit=1_000_000) for n in range(5)]
    saved(
        tmp_path / "in", [*nonlife, *life, flood_return(99, 1000, 200, undertaking="nonlife", unit=1_000_000)]
    )
    run("aggregate", tmp_path / "in", *STUDY, "--outliers", tmp_path / "o.json")
    found = json.loads((tmp_path / "o.json").read_text())
    assert {(row["name"], row["peers"]) for row in found} == {("Secret Mutual 99", "nonlife")}
    assert [found[0][name] for name in ("key", "value", "median")] == ["result.ratio", 10, 1.5]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["-o", "m.pdf"], "End it in .xlsx, .html"),
        (["-o", "m.xlsx", "--format", "json"], "cannot hold json"),
        (["--firms", "f.csv"], "--key go together"),
        (["--firms", "f.csv", "--key", "f.csv"], "named for two outputs"),
        (["--outliers", "o.xlsx"], "End it in .csv"),
        (["--dominance", "85"], "0.85 for 85%"),
        (["--dominance", "most"], "not a share"),
        (["--min-firms", "0"], "1 or more"),
        (["--study", "qis2"], "No return is left"),
    ],
)
def test_wrong_usage_writes_nothing(folder, run, tmp_path, monkeypatch, arguments, advice):
    monkeypatch.chdir(tmp_path)
    outcome = run("aggregate", folder, *STUDY, *arguments)
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (2, "", [])
    assert advice in outcome.err
