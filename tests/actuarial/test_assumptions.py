"""What a closing assumes is weighed, and reaches every output. What clashes with the base is refused."""

import io

import openpyxl
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from tests.actuarial.tables import table
from tests.support.environment import ROOT, SAMPLES
from tests.support.returns import sample, workbook_of

FLOOD = ROOT / "examples" / "flood_return.csv"
DERIVING = """
def interest_scenario(target, scenario):
    capital = scenario.sides["assets"].value
    for amount in (10, 30):
        if not target.assume(f"A loan of {amount} is lost.", "Say so.", "The loan").is_reversed():
            capital -= amount
    target.assume("The rest is sound.", "Say so.")
    return {"result.capital": capital}
"""
FLOWS = "side,time,amount\nassets,0,1000\nliabilities,0,0\n"
BONDS = "id,cic,country,currency,step,duration,value\nB,FR21,FR,EUR,2,4,{}\n"


@pytest.fixture
def study(tmp_path):
    """The tutorial's, with a derivation that assumes three things."""
    for path in (ROOT / "examples").glob("flood_*.*"):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    (tmp_path / "flood_deriving.py").write_text(DERIVING)
    (tmp_path / "flows.csv").write_text(FLOWS)
    step = 'kind = "provisions"\nfile = "flows.csv"\ncurve = 0\nreplace = "*"'
    recipe = f'base = "flood_return.csv"\n[[derive]]\n{step}'
    (tmp_path / "closing.toml").write_text(recipe)
    return tmp_path / "flood_study.py"


def assumed(findings):
    return [finding.message for finding in findings if finding.rule == "source.assumed"]


def test_each_is_weighed_by_its_other_reading_and_the_largest_comes_first(study):
    closed = qis.read(study.with_name("closing.toml"), study=study)
    required = closed["result.capital"] / closed["result.ratio"]
    assert closed["result.capital"] == 960
    assert [(each.what, each.effect) for each in closed.assumptions] == [
        ("A loan of 30 is lost.", pytest.approx(30 / required)),
        ("A loan of 10 is lost.", pytest.approx(10 / required)),
        ("The rest is sound.", None),
    ]


@pytest.mark.parametrize(("amounts", "is_refused"), [("(4, 5)", False), ("(6, 7)", True)])
def test_doubts_are_weighed_together(study, amounts, is_refused):
    """A hundredth of the capital is 10."""
    hopeful = DERIVING.replace("if not", "if").replace(".is_rev", ".in_doubt().is_rev")
    study.with_name("flood_deriving.py").write_text(hopeful.replace("(10, 30)", amounts))
    assert (qis.validate(study.with_name("closing.toml"), study=study).verdict == "unreadable") == is_refused


def test_they_follow_the_verdict_in_the_terminal_and_stay_with_the_workbook(study, run):
    recipe, first, second = (study.with_name(name) for name in ("closing.toml", "first.xlsx", "second.xlsx"))
    expected = assumed(qis.validate(recipe, study=study).findings)
    listed = "\nAssumed, the largest effect first:\n" + "".join(f"  - {each}\n" for each in expected)
    assert f"3 notes.{listed}" in run("fill", recipe, "--study", study, "-o", first).err
    assert run("validate", first, "--study", study).out.endswith(f"accepted (3 notes){listed}")
    assert "margin" not in run("fill", first, "--study", study, "-o", second).err
    assert assumed(qis.validate(second, study=study).findings) == expected
    for form in ("json", "csv"):
        assert expected[0] in run("export", recipe, "--study", study, "--format", form).err


def test_the_workbook_lists_them_and_tells_a_derived_input_from_a_typed_one(study):
    closed, content = qis.read(study.with_name("closing.toml"), study=study), io.BytesIO()
    closed.write(content)
    book = openpyxl.load_workbook(content, data_only=True)
    assert [book["0. Index"].cell(row, 1).value for row in (7, 8, 9)] == assumed(closed.validate())
    assert book["Checks"]["A2"].value.endswith("notes: 3")
    places = {each["key"]: book[each["sheet"]][each["address"]] for each in closed.study.cells()}
    derived, typed = places["result.capital"], places["general.id"]
    assert (derived.font.i, typed.font.i, derived.protection.locked) == (True, False, False)
    assert any(str(cell.value).startswith("derived from flows.csv") for cell in derived.parent[derived.row])


def test_a_derived_file_takes_them_to_the_return(study, run):
    base, flows, derived = (study.with_name(name) for name in (FLOOD.name, "flows.csv", "derived.csv"))
    run("derive", "provisions", flows, "--flat-rate", "0%", "--base", base, "--study", study, "-o", derived)
    assert assumed(qis.read(base, derived, study=study).validate())[0] == (
        f"In {derived}: The loan: A loan of 10 is lost. Say so."
    )


def closing(base, **options):
    bonds = table(BONDS.format(options.pop("value", 20_000)).replace("value", options.pop("title", "value")))
    recipe = {"base": "firm", "derive": [{"kind": "assets", "file": "list", "curve": "2%", **options}]}
    return actuarial.read_recipe(
        recipe, {"firm": qis.read(SAMPLES / "closing" / "firm.csv", base), "list": bonds}
    )


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"market.currency.r1.assets": 500, "market.currency.r1.currency": "USD"}, "would change"),
        ({"market.interest.own.assets": 19_000}, "in place of"),
        ({"market.concentration.own_charge": 0}, "in place of"),
    ],
)
@pytest.mark.slow
def test_where_the_base_and_a_table_clash_the_user_chooses(typed, cause):
    key, value = next(iter(typed.items()))
    with pytest.raises(qis.UsageError, match=rf"list: .*{cause}.*{key}.*replace = "):
        closing(typed)
    assert closing(typed, keep=list(typed))[key] == value
    assert closing(typed, replace="market.*")[key] is None
    assert closing({}).update(typed)[key] == value


def test_a_figure_that_the_table_confirms_is_no_clash():
    assert (
        closing({"balance.solvency2.corporate_bonds": 20_000.3})["balance.solvency2.corporate_bonds"]
        == 20_000
    )


@pytest.mark.slow
def test_an_own_result_in_an_impact_study_does_not_override_a_new_list():
    base = sample("qis5_composite").update({"market.concentration.nav_change": -1})
    bonds = pd.DataFrame(
        {"counterparty": ["A"], "type": "bond", "value": 900_000, "rating": "A", "duration": 4}
    )
    with pytest.raises(qis.UsageError, match=r"in place of .*market.concentration.nav_change"):
        actuarial.derive_credit(bonds, base=base)


@pytest.mark.parametrize(("value", "unit"), [(20_000_000, 1), (20, 1_000_000)])
def test_a_table_out_of_scale_with_the_firm_must_state_its_unit(value, unit):
    with pytest.raises(qis.UsageError, match="its unit may not be the return's, 1000"):
        closing({}, value=value)
    assert closing({}, value=value, unit=unit)["balance.solvency2.corporate_bonds"] == 20_000


def test_a_currency_in_a_heading_does_not_make_thousands_a_thousand_times_smaller():
    with pytest.raises(qis.UsageError, match="it may not be in whole units"):
        closing({}, title="value (EUR)")
    assert closing({}, title="value (EUR)", value=20_000_000)["balance.solvency2.corporate_bonds"] == 20_000


@pytest.mark.slow
def test_a_converted_workbook_says_what_was_kept_from_the_other_law():
    converted = workbook_of(sample("solvency2_mutual").convert("solvency2-2027"))
    assert any("specified losses" in each for each in assumed(qis.validate(io.BytesIO(converted)).findings))
