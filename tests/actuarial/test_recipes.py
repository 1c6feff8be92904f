"""From raw tables to the completed workbook in one command."""

import hashlib
import shutil

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.supervisor import validate_many
from tests.support.environment import SAMPLES

RECIPE = """
study = "qis2"
base = "raw/accounts.csv"

[curve]
file = "raw/fictional_swaps.csv"
years = 60

[[derive]]
kind = "provisions"
file = 'raw\\cash_flows.csv'
timing = "middle"

[[derive]]
kind = "credit"
file = "raw/asset_list.csv"
exchange-rates = "raw/exchange_rates.csv"
"""


@pytest.fixture
def recipe(tmp_path):
    shutil.copytree(SAMPLES / "raw", tmp_path / "raw")
    (tmp_path / "closing.toml").write_text(RECIPE)
    return tmp_path / "closing.toml"


def test_a_recipe_gives_what_its_steps_give_one_by_one(recipe):
    raw = recipe.parent / "raw"
    base, spots = qis.read(raw / "accounts.csv"), actuarial.curve(raw / "fictional_swaps.csv", years=60)
    by_hand = qis.read(
        base,
        actuarial.derive_term_structure(spots, "qis2", currency="EUR"),
        actuarial.derive_provisions(raw / "cash_flows.csv", curve=spots, timing="middle", base=base),
        actuarial.derive_credit(raw / "asset_list.csv", base=base, exchange_rates=raw / "exchange_rates.csv"),
    )
    assert actuarial.read_recipe(recipe).inputs == by_hand.inputs


@pytest.mark.slow
def test_the_workbook_records_each_file_and_the_version(recipe, run):
    target = recipe.with_name("return.xlsx")
    outcome = run("fill", recipe, "--set", "general.name=Other", "-o", target)
    assert "In raw/asset_list.csv:" in outcome.err
    rows = list(openpyxl.load_workbook(target)["Made from"].values)
    checksum = hashlib.sha256((recipe.parent / "raw/asset_list.csv").read_bytes()).hexdigest()
    assert {("raw/asset_list.csv", checksum), ("Set afterwards", "general.name")} <= set(rows)
    assert {"closing.toml", "raw/exchange_rates.csv", "raw/accounts.csv"} <= {row[0] for row in rows}
    assert qis.__version__ in rows[1][0]
    assert qis.read(target)["general.name"] == "Other"


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ('"qis2"', '"raw/evil.py"', "--study"),
        ('"raw/accounts.csv"', '"raw/evil.py"', "data file"),
        ('"raw/accounts.csv"', '"closing.toml"', "is a recipe"),
        ("raw/asset_list.csv", "none.csv", "Paths start at the recipe's folder"),
        ('"credit"', '"debit"', "credit, "),
        ("timing", "timeing", "line 12: There is no option 'timeing', only curve"),
        ('"middle"', '"noon"', "line 12: `timing` is 'noon'. Choose from end, middle"),
        ("years = 60", "years = 600", "line 7: `years` is 600. It must be between 1 and 200"),
        ("[curve]", "[curves]", "no entry 'curves'"),
        ("'raw\\cash_flows.csv'", '"raw\\cash_flows.csv"', "single quotes"),
    ],
)
def test_a_mistake_in_a_recipe_is_named_and_nothing_is_written(recipe, run, old, new, advice):
    (recipe.parent / "raw/evil.py").write_text("raise SystemExit(9)")
    recipe.write_text(RECIPE.replace(old, new))
    outcome = run("fill", recipe, "-o", recipe.with_name("return.xlsx"))
    assert (outcome.status, advice in outcome.err) == (2, True), outcome.err
    assert not recipe.with_name("return.xlsx").exists()


def test_a_bad_row_is_named_with_its_file(recipe, run):
    flows = recipe.parent / "raw/cash_flows.csv"
    header, first, *rest = flows.read_text().splitlines()
    flows.write_text("\n".join([header, first.rpartition(",")[0] + ",lots", *rest]))
    outcome = run("fill", recipe, "-o", recipe.with_name("return.xlsx"))
    assert (outcome.status, "line 2" in outcome.err, "cash_flows.csv" in outcome.err) == (1, True, True)


def test_a_recipe_never_replaces_its_files_and_runs_only_where_it_is_named(recipe, run):
    assert run("export", recipe, "-o", recipe.parent / "raw/exchange_rates.csv").status == 2
    assert [report.file for report in validate_many(recipe.parent)] == [
        str(recipe.parent / "raw/accounts.csv")
    ]
    with recipe.open("rb") as upload:
        assert qis.validate(upload).verdict == "unreadable"
