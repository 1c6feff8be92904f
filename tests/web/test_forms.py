"""The forms over a recipe, scenarios and a plan write what the commands read."""

import tomllib

import pytest

from qis_workbook.actuarial.kinds import CURVE, KINDS
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError
from qis_workbook.web.bundles import PLAN, RECIPE, SCENARIOS, unpacked, written_as
from qis_workbook.web.forms import recipe
from qis_workbook.web.forms.drafts import Draft
from qis_workbook.web.forms.values import Control, shown, value_of
from tests.support.environment import SAMPLES
from tests.web.uploads import zipped


def written(text, control, before=None, decimal=None):
    draft = Draft("")
    draft.put((), {"x": value_of(text, control, before, Conventions(decimal))})
    return tomllib.loads(draft.text).get("x")


@pytest.mark.parametrize(
    ("text", "control", "value"),
    [
        ("", Control.TEXT, None),
        ("007", Control.TEXT, "007"),
        ('a "b" \\ c', Control.TEXT, 'a "b" \\ c'),
        ("yes", Control.MENU, True),
        ("12", Control.MENU, 12),
        ("3 %", Control.FIGURE, "3 %"),
        ("-0.25", Control.FIGURE, -0.25),
        ("3 %", Control.FIGURES, "3 %"),
        ("100 200 300", Control.FIGURES, [100, 200, 300]),
        ("70%\t68,5%; 50 bp", Control.FIGURES, ["70%", "68,5%", "50 bp"]),
        ('["60%", "40%"]', Control.FIGURES, ["60%", "40%"]),
        ("[500]", Control.FIGURES, [500]),
        ("80%", Control.PAIRS, "80%"),
        ("Hanse Rück = 60%\n\nAlp Re\t40%", Control.PAIRS, {"Hanse Rück": "60%", "Alp Re": "40%"}),
        ("a.b = 1; 2\na.c = step 4", Control.PAIRS, {"a.b": [1, 2], "a.c": "step 4"}),
        ("a.csv\nb.csv", Control.FILES, ["a.csv", "b.csv"]),
    ],
)
def test_what_is_typed_becomes_a_value_of_the_file(text, control, value):
    assert written(text, control) == value
    assert written(shown(value, control), control, value) == value


@pytest.mark.parametrize(("decimal", "value"), [("point", [1.2, 17500]), ("comma", [1200, 17.5])])
def test_a_number_with_two_readings_needs_the_decimal_mark(decimal, value):
    assert written("1.200; 17,500", Control.FIGURES, decimal=decimal) == value
    with pytest.raises(NotUnderstoodError, match=r"could be 1200 or 1\.2"):
        written("1.200", Control.FIGURES)


@pytest.mark.parametrize("text", ["fire = 1\nfire = 2", "1\n2"])
def test_no_line_is_dropped_unsaid(text):
    with pytest.raises(NotUnderstoodError):
        written(text, Control.PAIRS)


def test_a_file_keeps_its_sheet_when_another_is_added():
    usd = {"file": "rates.xlsx", "sheet": "USD"}
    assert written("USD = rates.xlsx\nCHF = chf.csv", Control.PAIRS, {"USD": usd})["USD"] == usd
    assert written("rates.xlsx\nb.csv", Control.FILES, usd) == [usd, "b.csv"]


@pytest.mark.parametrize(
    "text",
    [
        'curve = "c.csv"\nderive = [{kind = "reserves", file = "t.csv", net-share = 0.8}]\nset.a.b = 1',
        '[set.a]\nb = 1\n[derive]\nkind = "reserves"\nfile = "t.csv"\nnet_share.fire = 0.8\n'
        '[curve]\nfile = "c.csv"',
        '[[derive]]\nkind = "reserves"\nfile = "t.csv"\n[curve]\nfile = "c.csv"\n[derive.net_share]\n'
        'fire = 0.8\n[set]\n"a.b" = 1',
    ],
)
def test_a_file_can_be_changed_however_it_is_written(text):
    draft = Draft(text)
    draft.put(("curve",), {"years": 50})
    draft.put(("derive", 0), {"net_share": None, "tail": {"fire": "fit"}})
    draft.put(("derive", 1), {"kind": "assets", "file": "a.csv"})
    draft.put(("set",), {"a.b": 2, "a.c": 3})
    draft.put((), {"base": "firm.csv"})
    assert tomllib.loads(draft.text) == {
        "base": "firm.csv",
        "curve": {"file": "c.csv", "years": 50},
        "derive": [
            {"kind": "reserves", "file": "t.csv", "tail": {"fire": "fit"}},
            {"kind": "assets", "file": "a.csv"},
        ],
        "set": {"a.b": 2, "a.c": 3},
    }
    draft.remove(("derive", 0))
    draft.put(("set",), {"a.b": None, "a.c": None})
    assert tomllib.loads(draft.text).keys() == {"base", "curve", "derive"}
    assert draft.table(("derive", 0))["kind"] == "assets"


@pytest.mark.parametrize("kind", [CURVE, *KINDS.values()], ids=lambda kind: kind.name)
def test_each_option_of_each_kind_has_a_field_whose_choices_it_takes(kind):
    recipe.assign(draft := Draft(""), "table.csv", kind.name, "")
    (card,) = recipe.steps_of(draft)
    fields = {field.name.rpartition("/")[2]: field for group in card.fields(draft) for field in group}
    assert fields.keys() >= kind.options.described().keys()
    for name, option in kind.options.described().items():
        for choice in fields[name].choices:
            assert shown(option.type.read(written(choice, Control.MENU), name), Control.MENU) == choice


def test_a_file_is_said_to_be_something_else():
    draft = Draft((SAMPLES / "closing" / "closing.toml").read_text())
    recipe.rename(draft, "SPOT_rates.csv", None)
    recipe.rename(draft, "fund_holdings.csv", "funds.xlsx")
    recipe.assign(draft, "spot_rates.csv", recipe.FOREIGN_CURVE, "chf")
    changed = tomllib.loads(draft.text)
    assert "curve" not in changed
    assert changed["derive"][2]["curve"] == {"USD": "dollar_rates.csv", "CHF": "spot_rates.csv"}
    assert changed["derive"][2]["funds"] == "funds.xlsx"
    assert "# its title says that it is in euros" in draft.text


def test_no_file_silently_takes_anothers_place():
    draft = Draft('[curve]\nfile = "a.csv"')
    with pytest.raises(UsageError, match="already"):
        recipe.assign(draft, "b.csv", "curve", "")
    with pytest.raises(UsageError, match="which file holds the list of assets"):
        recipe.assign(draft, "b.csv", "further/funds", "")


def test_archives_are_unpacked_and_a_loose_correction_counts():
    archive = zipped({"Q4/r.toml": b"1", "Q4/data/a.csv": b"old", "__MACOSX/Q4/._r": b"", "Q4/~$b.xlsx": b""})
    assert unpacked({"a.csv": b"new", "Q4.zip": archive}, {}) == {"r.toml": b"1", "data/a.csv": b"new"}
    assert len(unpacked({"2025.zip": archive, "2026.zip": archive}, {})) == 4
    assert unpacked({"z.zip": zipped({"../../a.csv": b"", "/b.csv": b""})}, {}).keys() == {"a.csv", "b.csv"}


@pytest.mark.parametrize(("kind", "name"), [(RECIPE, "closing"), (PLAN, "plan"), (SCENARIOS, "scenarios")])
def test_a_toml_file_is_known_by_what_it_holds(kind, name):
    files = {path.name: path.read_bytes() for path in (SAMPLES / "closing").iterdir()}
    assert written_as(kind, files) == [f"{name}.toml"]
