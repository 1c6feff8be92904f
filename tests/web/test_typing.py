"""The grid, as a person uses it in Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect

import qis_workbook as qis
from qis_workbook.web.workspace import ReturnSpace
from tests.support.returns import sample
from tests.web.uploads import MARKUP, pfs
from tests.web.walking import PHONE, assert_fits, downloaded, file, link

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]

CASH, EQUITY = "assets.cash.market", "assets.equity.market"

# A small fire insurer: where to go, and what to type there or to paste.
TYPED = {
    "general.business.nonlife.fire": "y\n",
    "country.cat.fire.loss": "400000\t5 000 000\n",
    "solvency1.nonlife_margin": "9000\n",
    "market.interest.assets.value": "60000\t4\t3%\t\t\t50000\t2\t3%\t\t\t-900\t1000\n",
    "market.equity.exposure": "10000\n\n\n15000\n",  # on to property, in the next table
    "credit.aa.exposure": "65000\t\t4\n",
    "operational.premium.nonlife": "50000\t55000\n",
    "investments.property": "15000\n\n60000\n10000\n",
}
PASTED = {
    "balance.current.investments": "85.000,0\t85.000\t85.000\r\n\t\t\r\n5.000\t5.000\t5.000\r\n",
    "balance.current.capital": "35000\t35000\t35000\r\n55000\t55000\t55000\r\n",
    "nonlife.fire.current.unearned.gross": "15000\t14000\r\n40000\t36000\r\n",
    "nonlife.fire.premium.best.gross": "13000\t12000\n15000\t14000\n\t\n36000\t32500\n40000\t36000\n",
    "nonlife.fire.written.gross": "50000\t45000\r\n52000\t47000\r\n",
    "nonlife.fire.paid_next_year": "60,0%\r\n",
}


def cell(page, key):
    return page.locator(f'td[data-key="{key}"]')


def expect_shown(page, key, text):
    expect(cell(page, key).locator("a")).to_have_text(text)


def expect_at(page, key):
    expect(cell(page, key).locator("#editor")).to_be_focused()


def figure(page, label):
    return page.locator("#figures a", has_text=re.compile(f"^{label}")).first


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def write(page, text):
    """The first letter of each entry is a key of its own, and the rest comes at once."""
    for first, rest, end in re.findall(r"([^\t\n]?)([^\t\n]*)([\t\n]?)", text):
        page.keyboard.type(first)
        if rest:
            page.keyboard.insert_text(rest)
        if end:
            keys(page, "Tab" if end == "\t" else "Enter")


def find(page, query, key=None):
    """From a cell to the first match, by keyboard."""
    keys(page, "Control+f")
    page.keyboard.insert_text(query)
    keys(page, "Enter")
    expect(page.locator("#found a").first).to_be_focused()
    keys(page, "Enter")
    expect_at(page, key or query)


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    keys(page, "Control+v")


def upload(page, data):
    """The address of its sheets."""
    answer = page.request.post("/return", multipart={"return": file("heron.json", data)}, max_redirects=0)
    return f"{answer.headers['location']}sheets"


def opened(page, data, key):
    page.goto(f"{upload(page, data)}?cell={key}")
    expect_at(page, key)
    return page


def test_a_qis2_return_from_blank_to_an_accepted_workbook_by_keyboard_on_a_narrow_screen(start, tmp_path):
    page = start(PHONE)
    page.get_by_role("button", name="Type a return of QIS2").press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Rejected")
    expect_at(page, "general.name")
    write(page, "Heron Fire\nH1\nDE\nnon\n31.12.2005\neur\n1000\n")
    expect(page.locator("h1")).to_have_text("Heron Fire")
    for key, text in TYPED.items():
        find(page, key)
        write(page, text)
        assert_fits(page)
    expect(page.locator("#sheets > a", has_text="IV.")).to_have_text([re.compile("IV.10 Fire")])
    expect(page.locator("#verdict")).to_contain_text("Rejected")
    for key, text in PASTED.items():
        find(page, key)
        paste(page, text)
    expect(page.locator("#verdict")).to_have_text("Acceptedno errors or warnings")

    expect(page).to_have_url(re.compile(f"cell={key}&"))  # the address follows the cell after a moment
    page.reload()
    expect_at(page, key)
    expect(cell(page, key)).to_be_in_viewport()
    expect(page.locator("#unsaved")).to_be_visible()
    with page.expect_download() as download:
        keys(page, "Control+s")
    download.value.save_as(workbook := tmp_path / "heron.xlsx")
    expect(page.locator("#unsaved")).to_be_hidden()
    assert qis.validate(workbook).verdict == "accepted"
    typed = qis.read(workbook)
    assert (typed["general.undertaking"], typed["balance.qis2.investments"]) == ("nonlife", 85_000)
    assert (typed["market.property.exposure"], typed["capital.eligible"]) == (15_000, 35_000)
    expect(figure(page, "SCR")).to_contain_text(f"{typed['scr.total']:,.0f}")


def test_two_changes_both_count_and_each_can_be_taken_back(start, tmp_path):
    page = opened(start(), pfs(), CASH)
    assets = figure(page, "Assets at market value")
    write(page, "242,000\n")  # from 142,000
    expect(assets).to_contain_text("?")
    keys(page, "F6", "Enter")  # with a decimal point
    expect(assets).to_contain_text("5,894,000 +100,000, from 5,794,000")

    # In the bar above the sheet, and left without Enter.
    cell(page, EQUITY).click()
    page.get_by_label("Value of the cell").fill(f"{json.loads(pfs())[EQUITY] + 1000:,.0f}")
    cell(page, CASH).click()
    expect(assets).to_contain_text("5,895,000")
    page.get_by_role("button", name=f"Restore {CASH}").click()
    expect(assets).to_contain_text("5,795,000")
    keys(page, "Control+z")
    expect(assets).to_contain_text("5,895,000")
    keys(page, "Control+z", "Control+z", "Control+z")
    expect(assets).to_contain_text("5,794,000 as uploaded")
    keys(page, "Control+y", "Control+y")
    expect_shown(page, CASH, "242,000")
    write(page, "7")  # and straight to the download
    assert qis.read(downloaded(page, "Download the workbook", tmp_path))[CASH] == 7
    expect_at(page, CASH)


def test_the_keys_and_the_clipboard_of_a_spreadsheet(start):
    page = opened(start(), b'{"study": "qis2"}', "credit.aaa.exposure")
    write(page, "1\t2\n")
    expect_at(page, "credit.aa.exposure")  # below where the Tabs began
    write(page, "3")
    keys(page, "ArrowRight", "9", "Escape", "4", "F2", "ArrowLeft", "5", "Shift+Tab")
    expect_shown(page, "credit.aa.mitigant", "54")

    keys(page, "ArrowUp", "Shift+ArrowRight", "Shift+ArrowDown")
    expect(page.locator("#sum")).to_have_text("Sum: 60")
    keys(page, "Control+x", "ArrowDown", "ArrowDown", "Control+v")
    expect_shown(page, "credit.bbb.mitigant", "54")
    expect_shown(page, "credit.aaa.exposure", "")
    expect_shown(page, "credit.total.exposure", "4")
    paste(page, "7")  # fills what is selected
    expect_shown(page, "credit.total.exposure", "14")
    paste(page, "1\n" * 20)
    expect(page.locator("#remark")).to_contain_text("Nothing was pasted: 20 × 1 cells do not fit")
    paste(page, "1\t1\t1\t1%\t1")
    expect(page.locator("#remark")).to_contain_text("Left out: 1 of the values")
    keys(page, "Control+z", "Control+z")
    expect_shown(page, "credit.total.exposure", "4")

    keys(page, "Control+ArrowDown", "1")
    expect_at(page, "credit.total.exposure")
    expect(page.locator("#remark")).to_contain_text("This cell is calculated")
    expect(page.locator("#about .line")).to_have_count(2)  # the trace has the two terms that count
    keys(page, "F6", "Enter")
    expect_at(page, "credit.a.exposure")

    find(page, "general.comments")
    paste(page, f'"{MARKUP.replace(chr(34), chr(34) * 2)}\nand\tmore"\r\n')
    expect_shown(page, "general.comments", f"{MARKUP} and more")
    cell(page, "general.undertaking").click()
    page.get_by_label("Choices").select_option("health")
    expect_shown(page, "general.undertaking", "health")
    keys(page, "Alt+PageDown")
    expect(page.locator("#sheet h2")).to_contain_text("I.3")


def test_a_search_by_a_parent_row_and_a_percentage_without_its_sign(start):
    firm = json.dumps({"study": "solvency2-2026", **sample("solvency2_composite").inputs}, default=str)
    page = opened(start(), firm.encode(), "market.equity.symmetric_adjustment")
    page.get_by_role("searchbox").fill("Type 1 equities")
    first = page.locator("#found a").first
    expect(first).to_contain_text(re.compile("III.1 Market risk.*Type 1 equities.*Ordinary"))
    first.click()
    expect_at(page, "market.equity.type1.ordinary.exposure")

    find(page, "symmetric adjustment reporting date", "market.equity.symmetric_adjustment")
    write(page, "5\n")
    expect(page.locator("#findings")).to_contain_text("could be 5% or 500%")
    expect(page.locator("#verdict")).to_contain_text("Rejected")
    expect(figure(page, "SCR ratio").locator("b")).to_have_text("?")
    page.locator("#findings a").click()
    write(page, "500%\n")
    expect(page.locator("#banner")).to_contain_text("This return has errors")
    page.locator("#findings .error a").click()
    write(page, "5%\n")
    expect(page.locator("#verdict")).to_contain_text("Accepted")

    figure(page, "SCR ratio").click()
    expect(page.locator("#about .formula")).to_be_visible()
    expect(page.locator("#about")).to_contain_text("scr.total")


def test_the_banner_follows_when_every_error_is_mended(start):
    page = opened(start(), pfs(assets__cash__market="lots", general__name=None), CASH)
    expect(page.locator("#banner")).to_contain_text("there are no figures")
    write(page, "142000\n")
    expect(page.locator("#banner")).to_contain_text("This return has errors")
    page.locator("#findings .error a").click()
    expect_at(page, "general.name")
    write(page, "Heron\n")
    expect(page.locator("#verdict")).to_contain_text("Accepted")
    expect(page.locator("#banner")).to_have_text("")
    expect(link(page, "Last year")).to_be_visible()


def test_it_goes_on_after_the_currency_of_an_entry_is_taken_back(start):
    page = opened(start(), pfs(), "general.currency")
    page.get_by_role("button", name="Decimal point", exact=True).click()
    write(page, "USD\n")
    find(page, CASH)
    write(page, "USD 200,000\n")
    expect(page.locator("#banner")).to_contain_text("now in thousands of USD. They are not converted")
    page.get_by_role("button", name="Restore general.currency").click()
    expect(page.locator("#findings")).to_contain_text("is not in EUR")
    cell(page, CASH).click()
    write(page, "200,000\n")
    expect(figure(page, "Assets at market value")).to_contain_text("5,852,000")


def test_an_entry_outlasts_a_request_that_fails_and_a_server_that_is_gone(start, monkeypatch, tmp_path):
    page = opened(start(), pfs(), CASH)
    with monkeypatch.context() as patch:
        patch.setattr(ReturnSpace, "type", lambda *_: 1 / 0)
        write(page, "242000\n")
        expect(page.locator("#alarm")).to_contain_text("met a fault")
    page.evaluate("dispatchEvent(new Event('focus'))")  # or within three seconds
    expect(figure(page, "Assets at market value")).to_contain_text("5,894,000")
    expect(page.locator("#alarm")).to_be_hidden()

    page.context.set_offline(True)
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#alarm")).to_contain_text("does not answer")
    cell(page, EQUITY).click()
    write(page, "1234,5\n")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    asked.value.dismiss()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save a copy").click()
    download.value.save_as(copy := tmp_path / download.value.suggested_filename)
    assert qis.read(copy).inputs == qis.read(json.loads(pfs()), {CASH: 242_000, EQUITY: 1234.5}).inputs


def test_a_parameter_without_script(start):
    page = start(has_script=False)
    page.goto(upload(page, pfs()))
    page.get_by_role("searchbox").fill("shock.moderate.credit")
    page.get_by_role("button", name="Find").click()
    page.locator("#found a").click()
    page.get_by_label("Value of the cell").fill("80%")
    page.get_by_role("button", name="Change").click()
    # 40 points more, on spreads worth 612,000 × 5 × 0.45% + 392,000 × 5.5 × 0.8% = 31,018.
    row = page.locator("#headlines").get_by_role("row", name="Credit risk, moderate loss")
    expect(row.get_by_role("cell")).to_have_text(["44,519", "56,926", "+12,407"])
    expect(page.locator("#banner")).to_contain_text("A parameter is changed")
    page.get_by_role("button", name="Undo").click()
    expect(row.get_by_role("cell")).to_have_text(["44,519"])
