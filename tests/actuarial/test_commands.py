import json
import re
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import curve, derive_credit
from tests.actuarial.tables import RAW
from tests.support.environment import ROOT, loaded_by

SWAPS, EXPOSURES = RAW / "fictional_swaps.csv", RAW / "exposures.csv"


@pytest.mark.slow
def test_the_program_starts_without_pandas():
    assert "pandas" not in loaded_by("--help")


@pytest.mark.parametrize("ufr", ["0.035", "3.5%", "3,5 %", "350bp"])
def test_a_curve_as_json_has_every_digit(run, ufr):
    options = ("--method", "smith-wilson", "--ufr", ufr, "--alpha", "0.15", "--years", "70")
    status, out, err = run("curve", SWAPS, *options, "--format", "json")
    assert (status, err) == (0, "")
    assert json.loads(out) == curve(SWAPS, "smith-wilson", ufr=0.035, alpha=0.15, years=70).to_dict("records")


def test_a_curve_as_text(run, tmp_path):
    (tmp_path / "swaps.csv").write_text("Tenor;Swap rate\n1Y;2,5 %\n")
    assert run("curve", tmp_path / "swaps.csv", "--years", "1").out.split() == [
        *("maturity", "spot", "forward", "discount"),
        *("1", "2.5000%", "2.5000%", "0.975610"),
    ]


def test_a_written_curve_is_discounted_with(run, tmp_path):
    written, flows = tmp_path / "curve.csv", tmp_path / "flows.csv"
    assert run("curve", SWAPS, "--study", "qis2", "-o", written).status == 0
    rate = pd.read_csv(SWAPS).set_index("maturity")["swap"][2]
    flows.write_text(f"time,amount,net\n1,{rate},0\n2,{1 + rate},0\n")  # the two-year swap
    status, out, err = run("derive", "provisions", flows, "--curve", written, "--format", "json")
    assert json.loads(out)[0]["best"] == pytest.approx(1, abs=1e-13)
    assert (status, "note:" in err) == (0, False)


def test_charts(run, tmp_path):
    for name in ("curve.xlsx", "curve.svg"):
        assert run("curve", SWAPS, "--years", "30", "--study", "qis2", "--chart", tmp_path / name).status == 0
    sheet = openpyxl.load_workbook(tmp_path / "curve.xlsx")["Curve"]
    assert [cell.value for cell in sheet[2][:2]] == pytest.approx([1, pd.read_csv(SWAPS)["swap"][0]])
    assert [series.yVal.numRef.f for series in sheet._charts[0].series] == [
        f"Curve!${column}$2:${column}$31" for column in "BCEF"
    ]
    lines = ElementTree.parse(tmp_path / "curve.svg").findall("{*}polyline")
    heights = [float(line.get("points").split()[-1].split(",")[1]) for line in lines]
    assert heights[2] < heights[0] < heights[3]  # up, spot and down, from the top


@pytest.mark.parametrize("name", ["credit.csv", "credit.json"])
def test_the_output_is_a_source(run, tmp_path, name):
    status, out, err = run("derive", "credit", EXPOSURES, "--study", "qis2", "-o", tmp_path / name)
    assert (status, out) == (0, "")
    assert "inputs of qis2" in err
    assert qis.read(tmp_path / name).inputs == dict(derive_credit(pd.read_csv(EXPOSURES), "qis2"))


def test_parameters_apply_and_workings_are_written(run, tmp_path):
    (tmp_path / "list.csv").write_text("value,rating,duration\n100,A,7\n")
    (tmp_path / "longer.toml").write_text('"credit.longest_duration" = 6\n')
    options = ("--parameters", tmp_path / "longer.toml", "--workings", tmp_path / "workings.csv")
    lines = run("derive", "credit", tmp_path / "list.csv", "--study", "qis2", *options).out.splitlines()
    assert lines[:2] == ["key,value", "study,qis2"]
    assert "credit.a.duration,6" in lines
    assert (tmp_path / "workings.csv").read_text().splitlines()[1] == "bond,a,1,100,100"


def test_faulty_rows_are_named_and_nothing_is_written(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    book = openpyxl.Workbook()
    for row in (["Holdings"], ["Market value", "Rating", "Duration"], [100, "A", 2], [50, "AAB", 3]):
        book.active.append(row)
    book.save("list.xlsx")
    (tmp_path / "list.csv").write_text("value,rating,duration\n\n100,A,2\nmany,A,3\n")
    for name, place in (("list.xlsx", "[list.xlsx]Sheet!B4  rating"), ("list.csv", "list.csv!line 4  value")):
        status, out, err = run("derive", "credit", name, "--study", "qis2", "-o", "out.csv")
        assert (status, out) == (1, "")
        assert place in err
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("curve", SWAPS, "--method", "smith-wilson", "--ufr", "4.2"), "If 4.2% is meant"),
        (("curve", SWAPS, "--chart", "curve.png"), ".xlsx or .svg"),
        (("curve", SWAPS, "--term-structure", "EUR"), "--study"),
        (("curve", SWAPS, "--term-structure", "euro", "--study", "qis2"), "three letters"),
        (("curve", EXPOSURES), "Give it the columns maturity, rate"),
        (("derive", "credit", "copy.csv", "--study", "qis2", "-o", "copy.csv"), "never changed"),
        (("derive", "credit", EXPOSURES, "-o", "a.csv", "--workings", "a.csv"), "two outputs"),
        (("derive", "credit", EXPOSURES, "--parameters", "p.toml"), "--study"),
        (("derive", "credit", "empty.csv"), "no rows"),
        (
            ("derive", "provisions", RAW / "cash_flows.csv", "--curve", SWAPS, "--flat-rate", "3%"),
            "one of them",
        ),
        (("derive", "provisions", RAW / "asset_liability_flows.csv", "--flat-rate", "3%"), "--study"),
    ],
)
def test_wrong_usage(run, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "copy.csv").write_bytes(EXPOSURES.read_bytes())
    (tmp_path / "empty.csv").write_text("value,rating\n")
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert words in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy.csv", "empty.csv"]


def test_the_python_example_of_the_reference_runs():
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "derive.md").read_text("utf-8"), re.DOTALL
    )
    names = {}
    exec(example, names)
    assert names["filled"]["nonlife.fire.claims.best.net_undiscounted"] == 800


def test_the_base_return_settles_the_study_and_the_rows(run, tmp_path):
    (tmp_path / "base.csv").write_text("key,value\nstudy,qis1\nlife.r4.name,=Annuities\n")
    (tmp_path / "policies.csv").write_text("group,best_estimate,surrender_value\n=annuities,10,12\n")
    out = run("derive", "provisions", tmp_path / "policies.csv", "--base", tmp_path / "base.csv").out
    assert out.splitlines()[1:4] == ["study,qis1", "life.r4.name,'=Annuities", "life.r4.surrender_excess,2"]
