"""What is typed over a return, and what the grid then shows. The browser's part is in test_typing.py."""

import io
import json
from datetime import date

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.errors import InputError, UsageError
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.web.closings import ClosingSpace
from qis_workbook.web.grid import Grid
from qis_workbook.web.options import Options
from qis_workbook.web.workspace import Parts, ReturnSpace
from tests.support.returns import sample_workbook
from tests.web.small_firm import FILES
from tests.web.uploads import pfs, send, shown, submit

CASH, EQUITY, SHOCK = "assets.cash.market", "assets.equity.market", "shock.moderate.equity"


@pytest.fixture
def space():
    return ReturnSpace(Parts({"heron.json": pfs()}))


def grid_of(space):
    return Grid(space.reading().outcome(), space.current(), space.parts.entries, space.decimal)


def look(space, key):
    return grid_of(space).look(space.current().filing.calculation.definition.cells[key])


def value(space, key):
    return space.filing().calculation[key]


@pytest.mark.parametrize(
    ("key", "text", "meant"),
    [
        (CASH, "1,234,567.5", 1_234_567.5),
        (CASH, "1.234.567,5", 1_234_567.5),
        (CASH, "1\u00a0234,50 €", 1234.5),
        (CASH, "1'234", 1234),
        (CASH, "(500)", -500),
        (CASH, "1,5E+06", 1_500_000),
        (CASH, " - ", None),
        (CASH, "", None),
        (SHOCK, "12,5 %", 0.125),
        (SHOCK, "0.125", 0.125),
        ("general.date", "31.03.2005", date(2005, 3, 31)),
        ("general.unit", "1,000", 1000),
        ("general.name", "1,200", "1,200"),
    ],
)
def test_the_spellings_that_people_use(space, key, text, meant):
    space.type({key: text})
    assert value(space, key) == meant


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        (CASH, "1.200", "could be 1200 or 1.2. Choose the decimal mark."),
        (CASH, "lots", "is not a number"),
        (CASH, "=1+2", "is not a number"),
        (CASH, "USD 5", "is not in EUR"),
        (SHOCK, "1", "could be 1% or 100%"),
        (SHOCK, "-5%", "is out of range"),
        (SHOCK, "", "A parameter needs a number"),
        ("general.date", "01/02/2005", "could be 1 February 2005 or 2 January 2005. Type it as year"),
    ],
)
def test_what_cannot_be_used_stays_in_its_cell_and_bars_every_figure(space, key, text, message):
    space.type({key: text})
    assert [(each.key, message in each.message) for each in space.current().faults] == [(key, True)]
    assert (look(space, key).shown, look(space, "balance.value.assets").shown) == (text, "?")
    assert space.current().report.verdict == "rejected"
    with pytest.raises(InputError):
        space.filing()
    space.undo()
    assert space.current().report.verdict == "accepted"


def test_a_block_shows_its_own_decimal_mark_and_one_entry_says_nothing_of_another(space):
    space.choose_decimal("point")
    space.type({CASH: "1.200", EQUITY: "2.400,5"})
    assert (value(space, CASH), value(space, EQUITY)) == (1200, 2400.5)

    space.decimal = None
    space.type({CASH: "1.200"})
    assert grid_of(space).doubts == ["1.200"]
    space.type({CASH: "1.200", EQUITY: "2,5", "assets.other.market": "2.5"})
    assert grid_of(space).doubts == ["1.200"]


def test_the_choice_of_a_mark_settles_what_waits_for_it_and_nothing_else(space):
    space.type({CASH: "1,200"})
    space.choose_decimal("point")
    space.choose_decimal("comma")
    space.type({EQUITY: "1,200"})
    assert (value(space, CASH), value(space, EQUITY)) == (1200, 1.2)
    assert (look(space, CASH)[:2], look(space, EQUITY)[:2]) == (("1,200", "1200"), ("1.2", "1,2"))


@pytest.mark.parametrize("decimal", [None, "point", "comma"])
@pytest.mark.parametrize(("key", "number"), [(CASH, 1.234), (CASH, 1e20), (CASH, 1e-7), (SHOCK, 0.03125)])
def test_what_is_copied_from_a_cell_is_read_back_as_it_was(space, decimal, key, number):
    space.decimal = decimal
    space.type({key: f"{number:.10f}"})
    copied = look(space, key).exact
    space.set_entries({})
    space.decimal = {"point": "comma", "comma": "point"}.get(decimal)
    space.type({key: copied})
    assert value(space, key) == number


def test_a_value_of_the_upload_that_was_not_understood_is_mended_by_typing_over_it():
    space = ReturnSpace(Parts({"heron.json": pfs(assets__cash__market="x", assets__equity__market="y")}))
    space.type({CASH: "142000"})
    assert [each.key for each in space.current().faults] == [EQUITY]
    assert look(space, EQUITY).shown == "?"
    space.type({EQUITY: str(json.loads(pfs())[EQUITY])})
    assert (space.current().report.verdict, value(space, "balance.value.assets")) == ("accepted", 5_794_000)


@pytest.mark.slow
def test_typing_does_not_excuse_a_workbook_whose_formula_was_overwritten():
    book, content = openpyxl.load_workbook(io.BytesIO(sample_workbook("pfs_life"))), io.BytesIO()
    sheet, address = named_definition("pfs").cell("balance.value.assets").location()
    book[sheet][address] = 1
    book.save(content)
    space = ReturnSpace(Parts({"heron.xlsx": content.getvalue()}))
    space.type({"general.id": "H2"})
    assert space.current().report.verdict == "rejected"
    assert any("not mended by typing" in each for each in grid_of(space).cautions)


def test_a_form_is_refused_whole_and_a_calculated_cell_always(space):
    with pytest.raises(InputError, match="lots"):
        space.enter({EQUITY: "5", CASH: "lots"})
    with pytest.raises(UsageError, match="is calculated"):
        space.type({"balance.value.assets": "1"})
    assert not space.has_unsaved_work


def test_entries_outlast_a_change_to_a_study_that_has_no_place_for_them():
    space = ReturnSpace(Parts(options=Options(study="pfs")))
    space.type({CASH: "5"})
    space.change(options=Options(study="qis2"))
    assert any(f"qis2 has no input {CASH}" in each.message for each in space.current().faults)
    assert (grid_of(space).changes(5), grid_of(space).inputs) == ([], {"study": "qis2"})
    space.change(options=Options(study="pfs"))
    assert value(space, CASH) == 5


def test_only_the_sheets_that_apply_are_offered():
    def offered():
        return {each.sheet.name.split()[0] for each in grid_of(space).progress if each.applies}

    space = ReturnSpace(Parts(options=Options(study="qis2")))
    space.type({"general.undertaking": "nonlife", "general.business.nonlife.fire": "yes"})
    assert {name for name in offered() if name.startswith("IV")} == {"IV.10"}
    space.type({"life.linked.current.unearned.gross": "5"})
    assert "IV.2" in offered()


@pytest.mark.slow
def test_a_closings_derived_inputs_look_different_until_they_are_typed_over():
    space, key = ClosingSpace(Parts(FILES)), "market.equity.type1.ordinary.exposure"
    assert (look(space, key).classes, look(space, "general.id").classes) == ("open derived", "open")
    space.type({key: "1234"})
    assert (look(space, key).classes.split()[:2], value(space, key)) == (["open", "typed"], 1234)

    space.type({"general.date": ""})  # without which its bonds cannot be valued
    assert any("Or undo what you typed" in each.message for each in space.current().faults)
    space.undo()
    assert value(space, key) == 1234


@pytest.mark.slow
@pytest.mark.parametrize("study", ["qis5-group", "solvency2-2026"])
def test_every_cell_of_a_blank_study_is_on_one_of_its_sheets(client, study):
    address = client.post("/return/blank", data={"study": study}).location
    shown(client, address)
    for sheet in named_definition(study).sheets:
        page = client.get(address, query_string={"sheet": sheet.name}).text
        assert page.count(" data-address=") == sum(len(table.grid) for table in sheet.tables)


def test_typed_work_is_marked_until_its_workbook_is_downloaded(client):
    address = send(client, pfs()).location
    assert '"isUnsaved": true' in submit(client, f"{address}sheets", key=CASH, value="-5").text
    assert qis.read(io.BytesIO(client.get(f"{address}completed.xlsx").data))[CASH] == -5
    page = shown(client, f"{address}sheets").text
    assert '"isUnsaved": false' in page
    assert "new error" in page
