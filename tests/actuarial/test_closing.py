"""A closing is a value: whatever is replaced, and however, it is run again from tables that are read once."""

import json

import openpyxl
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.actuarial.kinds import KINDS
from qis_workbook.actuarial.tables.rows import Rows
from tests.actuarial.tables import table
from tests.support.environment import SAMPLES
from tests.support.returns import sample_closing

SAMPLE = SAMPLES / "closing" / "closing.toml"
WINDSTORM = "catastrophe.windstorm.country_factor.de"
CLAIMS = "provisions.line.fire.claims"
BASE = {
    "study": "solvency2-2026",
    "general.currency": "EUR",
    "general.unit": 1000,
    "general.date": "2026-12-31",
}
TRIANGLE = b"origin,1,2,3,4\n2023,100,200,260,270\n2024,120,230,300,\n2025,90,200,,\n2026,110,,,\n"
FLOWS = "segment,time,amount,net\nfire,1,1030,1030\n"


@pytest.fixture(scope="module")
def mutual():
    return sample_closing("closing")


@pytest.fixture
def readings(monkeypatch):
    """The name of each table, as often as it is parsed."""
    names, parse = [], Rows._open
    monkeypatch.setattr(Rows, "_open", lambda self, *given: names.append(self.name) or parse(self, *given))
    return names


def of_flows(flows=FLOWS, base=BASE, **options):
    recipe = {"base": "firm", "derive": [{"kind": "provisions", "file": "flows", "curve": "3%", **options}]}
    return actuarial.read_recipe(recipe, {"firm": base, "flows": table(flows)})


def of_triangle(tmp_path, lines):
    recipe = tmp_path / "recipe.toml"
    recipe.write_text(
        f'base = "firm"\n[[derive]]\nkind = "reserves"\nfile = "paid"\nsegment = "fire"\n{lines}\n'
    )
    return actuarial.read_recipe(recipe, {"firm": BASE, "paid": TRIANGLE})


@pytest.mark.slow
def test_a_parameter_means_the_same_however_it_is_given(mutual, run, tmp_path):
    doubled = 2 * mutual[WINDSTORM]
    (tmp_path / "own.toml").write_text(f'"{WINDSTORM}" = {doubled}')
    by_command = [
        json.loads(run("export", SAMPLE, *how).out)
        for how in (["--set", f"{WINDSTORM}={doubled}"], ["--parameters", tmp_path / "own.toml"])
    ]
    variants = [
        *by_command,
        mutual.update({WINDSTORM: doubled}),
        qis.read(SAMPLE, parameters={WINDSTORM: doubled}),
    ]
    # Art. 121(5): the specified loss is in proportion to the country's factor.
    loss = "nonlife.cat.windstorm.de.specified_loss"
    assert [each[loss] for each in variants] == pytest.approx([2 * mutual[loss]] * 4)
    assert len({each["scr.total"] for each in variants} - {mutual["scr.total"]}) == 1


@pytest.mark.slow
def test_the_impact_of_a_set_parameter_is_not_booked_to_the_first_change(mutual):
    rows = qis.impact(mutual.update({WINDSTORM: 2 * mutual[WINDSTORM]}), "solvency2-2027").rows
    moved = [row["step"] for row in rows if row["key"] == "scr.nonlife" and row["value"]]
    assert "Lower cost of capital" not in moved
    assert moved[0] == "before"


@pytest.mark.slow
def test_no_table_is_read_a_second_time(readings):
    closed = qis.read(SAMPLE)
    first = list(readings)
    qis.impact(closed.update({WINDSTORM: 0.002, "general.name": "Other"}), "solvency2-2027")
    assert {"asset_list.csv", "sums_insured.csv"} <= set(first)
    assert readings == first


@pytest.mark.slow
def test_a_set_input_reaches_the_steps_and_wins_over_them():
    closed = of_flows(FLOWS.replace("time", "date").replace(",1,", ",2028-12-31,"))
    assert closed[CLAIMS] == pytest.approx(1030 / 1.03**2)
    later = closed.update({"general.date": "2027-12-31"})
    assert later[CLAIMS] == pytest.approx(1000)
    assert later.update({CLAIMS: 7}).update({"general.date": "2026-12-31"})[CLAIMS] == 7
    assert later.update({CLAIMS: 7}).convert("solvency2-2027")[CLAIMS] == 7


def test_a_table_is_replaced_by_its_name_and_the_first_closing_stays():
    closed, flows = of_flows(), table(FLOWS.replace("1030", "2060"))
    doubled = closed.update(tables={"flows": flows})
    flows["amount"] = 0  # the closing has its own copy
    assert [each.update({"general.name": "A"})[CLAIMS] for each in (closed, doubled)] == pytest.approx(
        [1000, 2000]
    )
    assert doubled.workings["flows"]["best"].tolist() == pytest.approx([2000, 2000])
    with pytest.raises(qis.UsageError, match="no table 'flow', only flows"):
        closed.update(tables={"flow": flows})


def test_a_recipe_that_is_not_on_disk_sees_only_the_tables_given_with_it(tmp_path):
    (tmp_path / "firm.json").write_text(json.dumps(BASE))
    with pytest.raises(qis.UsageError, match="was not given with it"):
        actuarial.read_recipe({"base": str(tmp_path / "firm.json")})


@pytest.mark.parametrize(
    "lines",
    [
        'curve = "3%"',
        'flat_rate = "300bp"',
        "curve = 0.03\nunit = 1.000",
        'curve = 0.03\nincremental = "no"',
        'curve = { EUR = "3,0 %" }\nunit = "1000"',
    ],
)
def test_an_option_is_read_as_everywhere_else(tmp_path, lines):
    """docs/reserves.md works this triangle out."""
    assert of_triangle(tmp_path, lines)[CLAIMS] == pytest.approx(267.47, abs=0.01)


@pytest.mark.parametrize(
    "line",
    [
        'incremental = "perhaps"',
        "converted = 2",
        "unit = 100",
        "net_share = 80",
        "tail = [1]",
        "seed = true",
    ],
)
def test_a_faulty_option_is_refused_at_its_line_before_any_table_is_read(tmp_path, line, readings):
    with pytest.raises(qis.UsageError, match=rf"recipe.toml, line 7: `{line.split()[0]}`"):
        of_triangle(tmp_path, f"curve = 0.03\n{line}")
    assert readings == []


def test_rates_under_the_heading_rate_are_swaps_wherever_they_are_given():
    rates = pd.DataFrame({"maturity": [1, 2], "rate": [0.02, 0.04]})
    closed = actuarial.read_recipe({"base": "firm", "curve": "rates"}, {"firm": BASE, "rates": rates})
    assert closed["term_structure.first.y2"] == pytest.approx((1.04 / (1 - 0.04 / 1.02)) ** 0.5 - 1)
    assert "par swap" in closed.assumptions[0].what
    with pytest.raises(qis.UsageError, match=r"holds swap rates.*head them spot"):
        actuarial.derive_provisions(table(FLOWS), curve=rates)


@pytest.mark.parametrize("name", KINDS)
def test_the_command_and_the_function_have_each_option_of_their_kind(name, run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    shown, function = (
        run("derive", name, "--help").out,
        getattr(actuarial, f"derive_{name.replace('-', '_')}"),
    )
    for option in KINDS[name].options.described():
        assert option in function.__signature__.parameters
        assert f"--{option.replace('_', '-')} " in shown or f"[{option.upper()}]" in shown


@pytest.mark.slow
def test_the_workings_of_a_recipe_are_one_workbook(run, tmp_path, mutual):
    assert (
        run("export", SAMPLE, "-o", tmp_path / "r.json", "--workings", tmp_path / "workings.xlsx").status == 0
    )
    book = openpyxl.load_workbook(tmp_path / "workings.xlsx", read_only=True)
    assert book.sheetnames == [
        "spot_rates",
        "triangles",
        "premium_flows",
        "all cash flows",
        "sums_insured",
        "asset_list",
    ]
    heading, *rows = book["asset_list"].values
    charges = sum(row[heading.index("charge")] for row in rows if row[heading.index("class")] == "property")
    assert charges / 1000 == pytest.approx(mutual["market.property.charge"])
    plain = run(
        "fill", SAMPLES / "pfs_life.xlsx", "-o", tmp_path / "p.xlsx", "--workings", tmp_path / "w.xlsx"
    )
    assert (plain.status, (tmp_path / "p.xlsx").exists()) == (2, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "validate {0} --previous {0} --annotate {1}/marked.xlsx",
        "validate {0} {2}/pfs_life.xlsx -j 1",
        "register {0} -j 1",
        "aggregate {0} -j 1",
        "upgrade {0} -o {1} -j 1",
        "explain {0} scr.total",
        "diff {0} {0}",
        "report {0} -o {1}/report.html",
        "derive catastrophe {2}/closing/sums_insured.csv --base {0}",
    ],
)
def test_every_command_that_takes_a_return_takes_a_recipe(run, tmp_path, words):
    outcome = run(*(word.format(SAMPLE, tmp_path, SAMPLES) for word in words.split()))
    assert outcome.status == 0, outcome.err
