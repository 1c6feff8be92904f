"""One workspace for each upload: who sees it, what can be changed in it, and when it ends."""

import io
import re

import openpyxl
import pytest

from qis_workbook.pipeline.samples import samples_of
from qis_workbook.web.options import Options
from qis_workbook.web.shelf import Shelf
from qis_workbook.web.workspace import Parts, ReturnSpace
from tests.support.returns import sample
from tests.web.uploads import market, pfs, send, send_many, shown, submit

CASH = "assets.cash.market"


def typed_into(**parts):
    space = ReturnSpace(Parts({"a.json": pfs()}, **parts))
    space.enter({CASH: "1500"})
    return space


def test_typed_work_is_never_evicted_until_it_is_downloaded():
    shelf, typed = Shelf(most_items=1), typed_into()
    for space in (typed, ReturnSpace(Parts())):
        shelf.put(space)
    assert shelf.get(typed.token) is typed
    typed.note_download("entries")
    shelf.put(ReturnSpace(Parts()))
    assert shelf.get(typed.token) is None


def test_typed_work_keeps_what_it_was_made_from():
    shelf, parent = Shelf(most_items=1), ReturnSpace(Parts())
    for space in (parent, ReturnSpace(Parts(entries={CASH: "1"}), parent), ReturnSpace(Parts())):
        shelf.put(space)
    assert shelf.get(parent.token) is parent


def test_an_entry_outlasts_another_option_and_another_file():
    space = typed_into()
    space.change(files={"b.json": pfs(general__name="Other")}, options=Options(decimal="comma"))
    calculation = space.filing().calculation
    assert (calculation[CASH], calculation["general.name"]) == (1500, "Other")


def test_a_parameter_file_is_taken_as_data_and_can_be_removed(client):
    parameters = io.BytesIO(b'name = "Utopia"\n"shock.moderate.credit" = 0.8'), "utopia.toml"
    address = send(client, pfs(), parameters=parameters).location
    # 40 points more, on spreads worth 612,000 × 5 × 0.45% + 392,000 × 5.5 × 0.8% = 31,018.
    page = shown(client, address).text
    assert all(each in page for each in ("56,926", "Parameter file: utopia.toml", "calibration: Utopia"))
    assert "56,926" in submit(client, f"{address}options", decimal="point").text
    assert "44,519" in submit(client, f"{address}options", without="parameters").text


def test_a_parameter_file_holds_for_each_of_many_returns(client):
    parameters = io.BytesIO(b'"shock.moderate.credit" = 0.8'), "utopia.toml"
    address = send_many(client, market(5), parameters=parameters)
    assert "284.6" in shown(client, f"{address}market").text  # five times 56,926 thousand


def test_a_mapping_file_reads_a_workbook_of_another_layout(client):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title, book.active["B2"] = "Ours", "Mapped Mutual"
    book.save(content)
    address = send(client, content.getvalue(), "own.xlsx").location
    assert "“Mapping file”" in shown(client, address).text
    mapping = io.BytesIO(b"key,sheet,address\ngeneral.name,Ours,B2\n"), "map.csv"
    assert "<h1>Mapped Mutual" in submit(client, f"{address}options", study="pfs", map=mapping).text


@pytest.mark.slow
def test_a_groups_return_takes_its_solo_returns(client):
    group = b"key,value\nstudy,qis5-group\ngeneral.name,The Group\n"
    solo = next(iter(samples_of("qis5").values()))
    files = [(io.BytesIO(solo.read_bytes()), solo.name), (io.BytesIO(group), "group.csv")]
    address = client.post("/return", data={"return": files}).location
    assert "<h1>The Group" in shown(client, address).text
    space = client.application.extensions["shelf"].get(address.split("/")[2])
    assert sample(solo.stem)["general.name"] in space.filing().given.values()


def test_two_returns_are_never_merged_into_one(client):
    files = [(io.BytesIO(data), name) for name, data in market(2).items()]
    address = client.post("/return", data={"return": files}).location
    assert "Several files make one return only" in shown(client, address).text
    assert "<h1>Firm 1" in submit(client, f"{address}options", remove=0).text


def test_a_corrected_file_takes_the_place_of_the_return(client):
    address = send(client, pfs(assets__cash__market=-5), "a.json").location
    page = submit(client, f"{address}options", files=(io.BytesIO(pfs()), "a v2.json")).text
    assert "<b>Accepted</b>" in page
    assert "a.json" not in page


def test_a_cookie_lists_nothing(client):
    send(client, pfs(), browser="secret")
    client.set_cookie("browser", "secret")
    for other in ("", "other"):
        assert "/work/" not in client.get("/").text + client.post("/workspaces", data={"browser": other}).text
    assert re.search(
        r"/work/.+return\.json", client.post("/workspaces", data={"browser": "secret"}).text, re.S
    )
