"""Each tab gives what its command gives."""

import html
import re

import pytest

from qis_workbook.web.app import create_app
from tests.web.small_firm import FILES, FOR_THE_FILING, add, fill_in, open_closing, parts, written
from tests.web.uploads import pfs, send, shown, submit

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("steering on the page")]

SCENARIOS = b'[[scenario]]\nname = "Crash"\nequity = "-40%"\ncurve = "low.csv"\n'
LOW = b"maturity,spot\n1,1%\n20,1%\n"
PLAN = """\
years = 1
tax_rate = "30%"
[[line]]
name = "fire"
gross_premiums = [5400, 5600]
net_loss_ratio = "68%"
net_expense_ratio = "28%"
"""


@pytest.fixture(scope="module")
def client():
    return create_app().test_client()


@pytest.fixture(scope="module")
def address(client):
    shown(client, address := open_closing(client, browser="one"))
    return address


@pytest.fixture
def command(run, tmp_path, monkeypatch):
    """The file that a command writes, from the same files on disk."""
    monkeypatch.chdir(written(tmp_path, FILES))

    def command(*arguments, output="out.csv"):
        run(*arguments, "-o", output)
        return (tmp_path / output).read_bytes()

    return command


def words(page):
    return html.unescape(page.text)


def test_the_usual_stresses(client, run, tmp_path):
    run("sample", "qis3", "-o", source := tmp_path / "qis3.csv")
    address = send(client, source.read_bytes(), "qis3.csv").location
    assert "Equities -25%" in shown(client, f"{address}stress").text
    run("stress", source, "-o", tmp_path / "out.csv")
    assert client.get(f"{address}stress.csv").data == (tmp_path / "out.csv").read_bytes()


def test_scenarios_from_a_file_and_from_the_form(client, address, command, tmp_path):
    tab = f"{address}stress"
    written(tmp_path, {"own.toml": SCENARIOS, "low.csv": LOW})
    assert "low.csv, which was not given with it" in add(client, tab, {"own.toml": SCENARIOS}).text
    add(client, tab, {"low.csv": LOW})
    assert client.get(f"{tab}.csv").data == command("stress", "closing.toml", "own.toml")

    page = fill_in(client, tab, {"remove": "scenario/0", "scenario/1/claims": "10"})
    assert "“Claims” is 10. Write it with its unit" in words(page)
    assert re.search(r'name="scenario/0/claims" aria-invalid="true"', page.text)
    fill_in(client, tab, {"scenario/0/claims": "+30%", "until": "150%", "keys": "scr.market"})
    written(tmp_path, {"own.toml": b'[[scenario]]\nclaims = "+30%"'})
    expected = command("stress", "closing.toml", "own.toml", "--until", "150%", "--keys", "scr.market")
    assert client.get(f"{tab}.csv").data == expected
    assert b"stress.scale" in expected


def test_allocation_and_a_trade(client, address, command, tmp_path):
    tab = f"{address}allocation"
    assert client.get(f"{tab}.csv").data == command("allocate", "closing.toml")
    written(tmp_path, {"trade.csv": b"id,value\nE1,-400\n"})
    expected = command("allocate", "closing.toml", "--trade", "trade.csv", output="out.txt").decode()
    outcome = re.search(r"With the trade, the SCR ratio is .*", expected)[0].strip()
    assert outcome in words(submit(client, tab, rows="id\tvalue\r\nE1\t-400"))
    assert (
        "cash"
        in words(submit(client, tab, rows="id,value\nE1,90000")).partition('class="fault"')[2][:400].lower()
    )
    assert "With the trade" not in submit(client, tab, rows="id,value\nE1,-400", without="").text


def test_last_year_against_this(client, run, tmp_path):
    years = {"old.json": pfs(general__date="2003-12-31", general__unit=1), "new.json": pfs()}
    run(
        "impact",
        written(tmp_path, years) / "old.json",
        "--to",
        tmp_path / "new.json",
        "-o",
        tmp_path / "o.csv",
    )
    new = send(client, years["new.json"], "new.json", browser="two").location
    add(client, f"{new}change", {"old.json": years["old.json"]}, browser="two")
    assert client.get(f"{new}change.csv").data == (tmp_path / "o.csv").read_bytes()

    assert "old.json" not in client.post(f"{new}change/others", data={"browser": "another"}).text
    old = re.search('value="(.*?)"', client.post(f"{new}change/others", data={"browser": "two"}).text)[1]
    submit(client, f"/work/{old}/change", other=new.split("/")[2])
    assert client.get(f"/work/{old}/change.csv").data == (tmp_path / "o.csv").read_bytes()

    client.post(f"/work/{old}/forget")
    assert "Compared with" not in shown(client, f"{new}change").text
    assert client.get(f"{new}change.csv").status_code == 422


def test_a_plan_from_the_form(client, address, command, tmp_path):
    tab = f"{address}projection"
    assert 'value="fire"' in shown(client, tab).text
    page = fill_in(client, tab, {"/years": "1", "/tax_rate": "30%", "line/0/gross_premiums": "5400\t5600"})
    assert "Add “Net loss ratio” (such as 65%) and “Net expense ratio”" in words(page)
    fill_in(client, tab, {"line/0/net_loss_ratio": "68%", "line/0/net_expense_ratio": "28%"})
    written(tmp_path, {"plan.toml": PLAN.encode(), "saved.toml": client.get(f"{address}plan.toml").data})
    assert client.get(f"{tab}.csv").data == command("project", "closing.toml", "plan.toml")
    assert (tmp_path / "saved.toml").read_text().split() == PLAN.split()


def test_a_filing_says_why_it_has_no_xbrl(client):
    rows = FILES["Kapitalanlagen.csv"].splitlines()
    without_ids = b"\n".join(row.partition(b";")[2] for row in rows).replace(b"Mischfonds", b"F1")
    address = open_closing(client, FILES | {"Kapitalanlagen.csv": without_ids})
    page = submit(client, f"{address}filing/answers", **FOR_THE_FILING).text
    assert "There is no XBRL until the files have" in page


def test_a_filing_and_its_check(client, command, tmp_path):
    address = open_closing(client)
    tab, rows = f"{address}filing", b"template,row,column,value\nS.05.01,R0310,C0070,2650000\n"
    page = add(client, tab, {"rows.csv": rows}, module="qrs").text
    assert "<b>Not to be filed</b>" in page
    assert "XBRL</a>" not in page
    assert client.get(f"{tab}.xbrl").status_code == 422
    assert "XBRL</a>" in submit(client, f"{tab}/answers", **FOR_THE_FILING).text

    written(tmp_path, {"rows.csv": rows, "closing.toml": client.get(f"{address}closing.toml").data})
    export = ("export", "closing.toml", "--module", "qrs", "--rows", "rows.csv")
    xbrl = client.get(f"{tab}.xbrl").data
    assert xbrl == command(*export, output="q.xbrl")
    assert client.get(f"{tab}.xlsx").data == command(*export, "--templates", output="q.xlsx")

    files = {"q.xbrl": xbrl}
    checked = client.post("/filings", data={"files": parts(files)}).location
    assert "Küstenkasse Nord" in shown(client, checked).text
    assert client.get(f"{checked}filings.csv").data == command("register", "--reported", "q.xbrl")


def test_a_tab_shows_only_where_it_applies(client):
    address = send(client, pfs()).location
    assert not re.search("Projection|Filing|Closing", shown(client, address).text.partition("</nav>")[0])
    for tab in ("projection", "filing", "allocation"):
        assert 'class="fault"' in shown(client, f"{address}{tab}").text
