"""A closing on the page: from a recipe or from raw tables, with its answers and its downloads."""

import html
import io
import zipfile

import openpyxl
import pytest

import qis_workbook as qis
from tests.web.small_firm import FILES, RECIPE, TABLES, add, fill_in, open_closing, parts, written
from tests.web.uploads import MARKUP, shown, submit, zipped

pytestmark = pytest.mark.slow

CLAIMS = b"segment,time,amount\nfire,1,700\nfire,2,300\n"
RATES = b"maturity,spot\n1,3%\n2,3%\n"
FIRM = b"key,value\nstudy,solvency2-2026\ngeneral.currency,EUR\ngeneral.unit,1000\n"
SMALL = "base = 'firm.csv'\n[[derive]]\nkind = 'provisions'\nfile = 'flows.csv'\ncurve = '{}'\n"
KEY, WORTH = "provisions.line.fire.claims", 700 / 1.03 + 300 / 1.03**2


def small(curve="3%", **more):
    return {"firm.csv": FIRM, "flows.csv": CLAIMS, "r.toml": SMALL.format(curve).encode(), **more}


def words(page):
    return html.unescape(page.text)


def workspace(client, address):
    return client.application.extensions["shelf"].get(address.split("/")[2])


def calculation(client, address):
    return workspace(client, address).filing().calculation


def run_again(client, address, folder):
    """What the command makes of the download."""
    zipfile.ZipFile(io.BytesIO(client.get(f"{address}closing.zip").data)).extractall(folder)
    return qis.read(next(folder.rglob("*.toml")))


def test_a_zipped_recipe_gives_the_commands_return_and_workings(client, tmp_path):
    address = open_closing(client, {"Q4.zip": zipped({f"Q4/{name}": data for name, data in FILES.items()})})
    page, expected = words(shown(client, address)), qis.read(written(tmp_path, FILES) / "closing.toml")
    assert dict(calculation(client, address).inputs) == expected.inputs
    assert f"{expected['scr.ratio']:.1%}" in page
    assert f"Other reading: {expected.assumptions[0].effect * 100:+.1f} pts" in page
    assert "Not used, and so in no figure: Praemien.csv." in page
    workings = openpyxl.load_workbook(io.BytesIO(client.get(f"{address}workings.xlsx").data), read_only=True)
    assert {"Dreiecke", "Kapitalanlagen", "Summen"} <= set(workings.sheetnames)
    assert client.get(f"{address}closing.toml").text == RECIPE


def test_an_answer_shows_its_effect_and_goes_into_the_recipe(client, tmp_path):
    address = open_closing(client)
    assert 'name="derive/0/tail"' in shown(client, address).text.partition("<h2>Files")[0]
    before = calculation(client, address)
    answers = {"derive/0/tail": "fire = 1.05", "derive/0/net_share": "75%", "set/adjustment.tax_rate": "30%"}
    page = words(fill_in(client, f"{address}closing", answers))
    after = calculation(client, address)
    assert after[KEY] > before[KEY]
    assert after[f"{KEY}_ceded"] == pytest.approx(0.25 * after[KEY], rel=0.01)  # less their default
    assert f"from {before['scr.ratio']:.1%}" in page
    assert 'id="unsaved" class="badge doubtful">' in page

    assert run_again(client, address, tmp_path).inputs == dict(after.inputs)
    assert "# not EIOPA's" in (tmp_path / "closing.toml").read_text("utf-8")
    assert 'id="unsaved" class="badge doubtful" hidden' in shown(client, address).text


def test_tables_alone_become_a_closing_and_what_is_typed_goes_with_it(client, tmp_path):
    address = open_closing(client, {"flows.csv": CLAIMS, "rates.csv": RATES})
    said = {"role 0": "provisions", "role 1": "curve", "/study": "solvency2-2026"}
    said |= {"set/general.currency": "EUR", "set/general.unit": "1000"}
    fill_in(client, f"{address}closing", said, f"{address}closing/roles")
    assert calculation(client, address)[KEY] == pytest.approx(WORTH)
    submit(client, f"{address}filing/answers", **{"general.name": "Deich", "general.date": "2026-12-31"})
    again = run_again(client, address, tmp_path)
    assert (again["general.name"], again[KEY]) == ("Deich", pytest.approx(WORTH))

    submit(client, f"{address}closing/entries")
    assert "Move it into the recipe" not in (page := words(shown(client, address)))
    assert "general.name = Deich" in page


def test_of_two_returns_neither_is_taken_for_the_base_unasked(client):
    for files, count in (({"a.csv": FIRM}, 1), ({"a.csv": FIRM, "last year.csv": FIRM}, 0)):
        assert shown(client, open_closing(client, files)).text.count('value="base" selected') == count


def test_an_entry_that_is_not_understood_leaves_no_figures(client):
    address = open_closing(client, small())
    assert 'class="tile' in shown(client, address).text
    workspace(client, address).type({"adjustment.tax_rate": "much"})
    assert 'class="tile' not in shown(client, address).text
    assert client.get(f"{address}closing.zip").status_code == 422


def test_an_input_of_the_recipe_that_overrides_the_base_is_named(client):
    address = open_closing(client, small())
    page = fill_in(client, f"{address}closing", {"set/set": "general.unit = 1\ngeneral.currency = EUR"})
    assert "what the base return has for general.unit." in page.text


def test_no_recipe_is_given_that_would_have_other_figures(client):
    address = open_closing(client, small())
    workspace(client, address).type({"market.interest.flows.y1.liabilities": "650"})
    assert "typed over a derived one" in client.get(f"{address}closing.toml").text


def test_the_options_hold_for_the_tables_and_for_the_download(client, tmp_path):
    files = small() | {"flows.csv": b"segment;time;amount\nfire;1;1.030\n"}
    assert "“Decimal mark” under Files and options" in words(shown(client, open_closing(client, files)))
    address = open_closing(client, files, decimal="comma")
    assert calculation(client, address)[KEY] == pytest.approx(1000)
    assert run_again(client, address, tmp_path)[KEY] == pytest.approx(1000)


def test_a_table_is_replaced_by_a_file_of_any_name(client):
    address, half = open_closing(client, small()), CLAIMS.replace(b"700", b"350").replace(b"300", b"150")
    fill_in(client, f"{address}closing", {"instead of 1": parts({"new.csv": half})})
    assert calculation(client, address)[KEY] == pytest.approx(WORTH / 2)
    assert "new.csv" in client.get(f"{address}closing.toml").text
    add(client, f"{address}closing/files", {"new.csv": CLAIMS})
    assert calculation(client, address)[KEY] == pytest.approx(WORTH)


def test_a_recipe_that_is_dropped_takes_the_place_of_the_pages(client):
    address = open_closing(client, small())
    fill_in(client, f"{address}closing", {"derive/0/curve": "10%"})
    add(client, f"{address}closing/files", {"notes.csv": b"a,b"})
    assert calculation(client, address)[KEY] == pytest.approx(700 / 1.1 + 300 / 1.21)
    add(client, f"{address}closing/files", {"r.toml": SMALL.format("0%").encode()})
    assert calculation(client, address)[KEY] == pytest.approx(1000)


def test_of_several_recipes_the_page_asks_which(client):
    address = open_closing(client, small(**{"other.toml": SMALL.format("0%").encode()}))
    assert "Which recipe?" in shown(client, address).text
    assert "several recipes" in shown(client, f"{address}report").text
    submit(client, f"{address}closing/which", recipe=1)
    assert calculation(client, address)[KEY] == pytest.approx(1000)


@pytest.mark.parametrize("name", ["private.csv", "{}/private.csv"])
def test_a_recipe_sees_only_what_was_uploaded(client, tmp_path, monkeypatch, name):
    monkeypatch.chdir(written(tmp_path, {"private.csv": RATES}))
    address = open_closing(client, small(name.format(tmp_path), **{"rates.csv": RATES}))
    assert "which was not given with it" in shown(client, address).text
    assert client.get(f"{address}completed.xlsx").status_code == 422
    fill_in(client, f"{address}closing", {"derive/0/curve": "rates.csv"})
    assert calculation(client, address)[KEY] == pytest.approx(WORTH)


def test_an_uploaded_python_file_never_runs(client, tmp_path, monkeypatch):
    code = {"own.py": b"open('ran', 'w')"}
    monkeypatch.chdir(written(tmp_path, code))
    address = open_closing(client, small(**code))
    assert "must be the name of a study" in fill_in(client, f"{address}closing", {"/study": "own.py"}).text
    assert not (tmp_path / "ran").exists()


def test_a_mistake_is_shown_at_its_field_and_nothing_typed_is_lost(client):
    address = open_closing(client, small())
    page = words(
        fill_in(client, f"{address}closing", {"derive/0/net_share": "80", "derive/0/segment": MARKUP})
    )
    assert "“Net share” is 8,000%" in page
    assert MARKUP not in shown(client, address).text
    page = words(
        fill_in(client, f"{address}closing", {"derive/0/default_probability": "1.200", "set/set": "a = 1"})
    )
    assert "could be 1200 or 1.2" in page
    assert ">a = 1</textarea>" in page
    assert "derive/0/default_probability: " not in page


def test_warnings_are_shown_with_their_fields_and_their_sheets(client):
    address = open_closing(client, small())
    warnings = shown(client, address).text.partition('id="warnings"')[2].partition("</section>")[0]
    assert 'name="set/general.country"' in warnings
    assert f"{address}sheets?cell=general.country" in warnings


def test_a_reinsurer_that_the_base_lacks_is_added_under_the_refusal(client):
    address = open_closing(client, small())
    answers = {"derive/0/net_share": "75%", "derive/0/reinsurers": "Alp Re"}
    refusal = words(fill_in(client, f"{address}closing", answers)).partition("<h2>Files")[0]
    assert "default.type1.r1.step = step 2" in refusal
    assert 'name="set/set"' in refusal
    assert "Answer it under Closing" in shown(client, f"{address}sheets").text
    row = {"name": "Alp Re", "step": "step 2", "kind": "reinsurance"}
    lines = "\n".join(f"default.type1.r1.{key} = {value}" for key, value in row.items())
    assert "is refused" not in fill_in(client, f"{address}closing", {"set/set": lines}).text


def test_a_workbook_with_two_tables_asks_for_the_sheet(client):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for name, amount in (("Old", 515), ("New", 1030)):
        sheet = workbook.create_sheet(name)
        sheet.append(["segment", "time", "amount"])
        sheet.append(["fire", 1, amount])
    workbook.save(content)
    address = open_closing(client, small() | {"flows.csv": content.getvalue()})
    assert 'id="refused-derive/0/sheet"' in shown(client, address).text
    fill_in(client, f"{address}closing", {"derive/0/sheet": "New"})
    assert calculation(client, address)[KEY] == pytest.approx(1000)


def test_a_form_that_is_out_of_date_changes_nothing(client):
    address = open_closing(client, small())
    assert (
        "changed on another page" in submit(client, f"{address}closing", version="0", remove="derive/0").text
    )
    assert calculation(client, address)[KEY] == pytest.approx(WORTH)


@pytest.mark.parametrize(
    "text",
    [
        "base = ",
        "base = 3\ncurve = 4\nderive = 5\nset = 6",
        "base = 'firm.csv'\nderive = [true, [1], {kind = 'x'}]\ncurve = [1]\nset = [1]",
        "base = {a = 1}\n[[derive]]\nkind = 'assets'\nfile = [1]\nfunds.x.y = 2026-01-01\ncurve = [[]]",
    ],
)
def test_a_faulty_recipe_can_be_mended_as_text(client, text):
    address = open_closing(client, small() | {"r.toml": text.encode()})
    assert "The closing is refused" in shown(client, address).text
    submit(client, f"{address}closing/text", text=SMALL.format("3%"))
    assert calculation(client, address)[KEY] == pytest.approx(WORTH)


def test_a_damaged_archive_is_refused_on_the_start_page(client):
    assert "Q4.zip" in shown(client, open_closing(client, {"Q4.zip": zipped(TABLES)[:-40]})).text


def test_a_tail_that_matters_is_asked_for_before_any_ratio_is_shown(client):
    growing = FILES["Dreiecke.csv"].replace(b"2669,0", b"2734,1")
    address = open_closing(client, FILES | {"Dreiecke.csv": growing})
    assert "still grows by 3.5%" in words(page := shown(client, address))
    assert ("SCR ratio" in words(page), 'name="derive/0/tail"' in page.text) == (False, True)
