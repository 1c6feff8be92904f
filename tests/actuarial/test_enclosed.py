"""A recipe, scenarios or a plan in memory see the files that came with them, and nothing on disk."""

import io

import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.actuarial.recipes import closing_of
from qis_workbook.actuarial.toml_file import Enclosed, TomlFile
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading
from qis_workbook.steering.plans import Plan
from qis_workbook.steering.scenarios import read_scenarios

FIRM = b"key,value\nstudy,solvency2-2026\ngeneral.currency,EUR\ngeneral.unit,1000\n"
FLOWS = b"segment,time,amount\nfire,1,700\nfire,2,300\n"
RATES = b"maturity,spot\n1,3%\n2,3%\n"
STEP = '[[derive]]\nkind = "provisions"\nfile = "flows.csv"\n'
CLAIMS, WORTH = "provisions.line.fire.claims", 700 / 1.03 + 300 / 1.03**2


def run(recipe, name="closing.toml", files=None):
    files = files or {"firm.csv": FIRM, "flows.csv": FLOWS}
    return closing_of(Enclosed(name, {**files, name: recipe.encode()}), {}, Reading()).run().calculation


@pytest.fixture
def on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder").mkdir()
    for name in ("private.csv", "folder/private.csv"):
        (tmp_path / name).write_bytes(RATES)
    (tmp_path / "own.py").write_text("open('ran', 'w')")
    yield tmp_path
    assert not (tmp_path / "ran").exists()


def test_paths_start_at_the_recipes_folder_and_may_be_spelt_as_on_windows():
    files = {"2026/Firm.csv": FIRM, "2026/flows.csv": FLOWS, "curves/eur.csv": RATES}
    recipe = f"base = './firm.CSV'\n{STEP}curve = '..\\curves\\eur.csv'"
    assert run(recipe, "2026/closing.toml", files)[CLAIMS] == pytest.approx(WORTH)


@pytest.mark.parametrize("name", ["private.csv", "{}/private.csv", "folder", "{}/folder", "own.py"])
@pytest.mark.parametrize(
    "recipe",
    [
        "base = '@'",
        *(f"base = 'firm.csv'\n{entry} = '@'" for entry in ("study", "parameters", "rows", "curve")),
        *(f"base = 'firm.csv'\n{STEP}{option} = '@'" for option in ("curve", "exchange_rates")),
        "base = 'firm.csv'\n[[derive]]\nkind = 'assets'\nfile = 'flows.csv'\nfunds = '@'",
    ],
)
def test_a_recipe_in_memory_reaches_no_file_on_disk(on_disk, recipe, name):
    with pytest.raises(UsageError, match=r"not given with it|name of a (data file|study)|no study"):
        run(recipe.replace("@", name.format(on_disk)))


@pytest.mark.parametrize("name", ["private.csv", "{}/private.csv"])
@pytest.mark.parametrize("as_stream", [False, True])
def test_nor_do_scenarios_and_plans(on_disk, name, as_stream):
    def source(text):
        data = text.format(name.format(on_disk)).encode()
        return io.BytesIO(data) if as_stream else Enclosed("own.toml", {"own.toml": data})

    with pytest.raises(UsageError, match=r"line 2: It names .* not given with it"):
        read_scenarios(TomlFile(source("[[scenario]]\ncurve = '{}'"), "file"), print)
    with pytest.raises(UsageError, match=r"line 4: It names .* not given with it"):
        Plan(source("years = 1\n[[scenario]]\nyear = 1\ncurve = '{}'"), 2026, may_estimate=False)


def test_a_scenario_takes_the_curve_that_came_with_it(on_disk):
    files = {"own.toml": b"[[scenario]]\ncurve = 'private.csv'", "private.csv": b"maturity,spot\n1,5%\n"}
    (scenario,), _ = read_scenarios(TomlFile(Enclosed("own.toml", files), "file"), print)
    assert scenario.curve[""].content == files["private.csv"]


def test_what_is_set_stands_in_for_a_base():
    settings = "[set]\ngeneral.currency = 'EUR'\n'general.unit' = 1000\n"
    closed = run(f"study = 'solvency2-2026'\n{settings}{STEP}curve = '3%'")
    assert (closed[CLAIMS], closed["general.unit"]) == (pytest.approx(WORTH), 1000)
    with pytest.raises(UsageError, match="needs a return to start from"):
        run(settings)


@pytest.mark.parametrize("value", [0, 500])
def test_what_is_set_wins_over_a_table(value):
    assert run(f"base = 'firm.csv'\n[set]\n'{CLAIMS}' = {value}\n{STEP}curve = '3%'")[CLAIMS] == value


def test_a_faulty_setting_is_refused_at_its_line():
    with pytest.raises(UsageError, match=r"line 4: general\.date: "):
        run("base = 'firm.csv'\n[set]\n'general.name' = 'A'\n'general.date' = 'soon'")


def test_a_fault_in_the_base_names_that_file():
    with pytest.raises(qis.InputError, match=r"In firm\.csv: "):
        run("base = 'firm.csv'", files={"firm.csv": FIRM + b"general.date,soon\n"})


def test_a_later_change_wins_over_what_is_set():
    recipe = {"base": "firm", "set": {"adjustment.tax_rate": "25%"}}
    closed = actuarial.read_recipe(recipe, {"firm": qis.read(io.BytesIO(FIRM))})
    assert closed.update({"adjustment.tax_rate": 0.3})["adjustment.tax_rate"] == 0.3
