"""Each path, as a person walks it in Chromium."""

import re
import threading

import openpyxl
import pytest
from playwright.sync_api import expect

import qis_workbook as qis
from qis_workbook.pipeline import impact
from qis_workbook.web.views import many_returns
from qis_workbook.writer.reports.comparison import Stage
from tests.support.returns import sample, sample_workbook
from tests.web.uploads import MARKUP, market, pfs, zipped
from tests.web.walking import (
    PATIENCE_SECONDS,
    PHONE,
    assert_fits,
    downloaded,
    drop,
    file,
    link,
    press,
    tab_to,
    tile,
)

pytestmark = pytest.mark.xdist_group("browser")


def test_a_template_and_a_sample(start, tmp_path):
    page = start()
    assert qis.read(downloaded(page, "Blank template of PFS", tmp_path)).inputs == {}
    assert qis.read(downloaded(page, "Life sample of PFS", tmp_path)).inputs == sample("pfs_life").inputs


@pytest.mark.slow
def test_bad_files_and_then_a_faulty_return_with_its_workbooks(start, tmp_path):
    page = start()
    page.locator("#one").evaluate("form => form.dataset.mostBytes = 1000")
    drop(page, "#one", {"large.xlsx": 1001})
    expect(page.locator("#one [role=status]")).to_contain_text("The upload is too large")
    drop(page, "#one", {"scan.pdf": b"%PDF-1.7"})
    expect(page.get_by_role("alert")).to_contain_text("scan.pdf is a PDF document")
    page.goto("/")

    drop(page, "#one", {"heron.json": pfs(general__name=MARKUP, assets__cash__market=-5)})
    expect(page.locator(".verdict")).to_contain_text("Rejected")
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("#the-findings")).to_contain_text("assets.cash.market")
    completed = downloaded(page, "Completed workbook", tmp_path)
    assert (completed.name, qis.read(completed)["assets.cash.market"]) == ("heron_completed.xlsx", -5)
    marked = openpyxl.load_workbook(downloaded(page, "Marked workbook", tmp_path))
    assert any(cell.value == -5 and cell.comment for sheet in marked for row in sheet for cell in row)

    address = page.url
    page.get_by_role("button", name="Forget this upload").click()
    expect(page.get_by_role("alert")).to_contain_text("is forgotten")
    assert page.goto(address).status == 404


def test_a_return_by_keyboard_on_a_narrow_screen(start):
    page = start(PHONE)
    assert_fits(page)
    with page.expect_file_chooser() as chooser:
        tab_to(page, page.get_by_label("Drop a return here"))
        page.keyboard.press("Space")
    chooser.value.set_files(file("heron.xlsx", sample_workbook("pfs_life")))
    press(page, page.get_by_role("button", name="Check the return"))
    expect(page.locator(".verdict")).to_contain_text("Accepted")
    assert_fits(page)
    assert page.locator(".drawing rect").first.bounding_box()["width"] > 100


@pytest.mark.slow
def test_the_law_of_2027(start, tmp_path, monkeypatch):
    # The dozen studies on the way take long to build, and do not change where it ends.
    monkeypatch.setattr(impact, "stages_between", lambda _, after, __: [Stage("All changes", "", after)])
    today, question = sample("solvency2_composite"), "nonlife.fire.has_cover"
    converted = today.convert("solvency2-2027")
    figures = [
        f"{each['scr.total']:,.0f}" for each in (today, converted, converted.update({question: "yes"}))
    ]
    before, after, answered = figures
    assert len(set(figures)) == 3

    page = start(PHONE)
    press(page, page.get_by_role("button", name="Try a sample"))
    press(page, link(page, "Law of 2027"))
    expect(page.locator(".tile").first).to_contain_text(re.compile(rf"{after}\s.*from {before}"))
    tab_to(page, page.locator("summary", has_text="The new law asks more"))
    page.keyboard.press("Enter")
    assert_fits(page)
    page.locator(f"[name='{question}']").select_option("yes")
    rate = page.get_by_label("Ultimate forward rate")
    rate.fill("abc")
    press(page, page.get_by_role("button", name="Calculate again"))
    expect(rate).to_be_focused()
    expect(page.locator(".cell .fault")).to_contain_text("abc")
    rate.fill("3")
    press(page, page.get_by_role("button", name="Calculate again"))
    expect(page.locator(".cell .fault")).to_contain_text("could be 3% or 300%")
    assert "has_cover" not in " ".join(page.locator(".questions, .caveat").all_inner_texts())

    rate.clear()
    carried = page.locator("[name^='general.carried.']").all()
    assert carried
    for each in carried:
        each.select_option("keep")
    page.get_by_role("button", name="Go on with the return of 2027").click()
    expect(page.locator("header")).to_contain_text("from 30 January 2027")
    expect(page.locator(".tile").first).to_contain_text(answered)
    expect(page.locator(".verdict")).to_contain_text("Accepted")
    copy = page.url

    assert page.go_back().ok  # to the page that refused "abc"
    link(page, "Law of 2027").click()
    expect(page.locator(".tile").first).to_contain_text(answered)
    assert answered in downloaded(page, "This report", tmp_path).read_text(encoding="utf-8")

    page.get_by_role("button", name="Forget this upload").click()
    page.get_by_role("button", name="Forget it").click()  # it asks, for the answer's sake
    expect(page.get_by_role("alert")).to_contain_text("So is the converted return")
    assert page.goto(copy).status == 404


def test_a_remedy_names_a_control_that_works_after_the_drop(start):
    page = start()
    drop(page, "#one", {"heron.json": pfs(shock__moderate__equity=0.3)})
    expect(page.locator(".finding.error")).to_contain_text("tick “Accept changed parameters” under Files and")
    link(page, "Files and options").click()
    page.get_by_label("Accept changed parameters").check()
    page.get_by_role("button", name="Read again").first.click()
    expect(page.locator("#verdict")).to_contain_text("Accepted")
    expect(page.locator("#in-force")).to_contain_text("Accept changed parameters")


def test_only_the_browser_that_made_a_workspace_lists_it(start):
    page, other = start(), start()
    for each, name in ((page, "Own Life"), (other, "Other Life")):
        drop(each, "#one", {"a.json": pfs(general__name=name)})
        expect(each.locator("h1")).to_have_text(name)
    other.goto(page.url)  # to know its address is not to have made it
    for each, name in ((page, "Own Life"), (other, "Other Life")):
        link(each, "Start").click()
        expect(each.locator("#workspaces a")).to_have_text([name])
        assert each.context.cookies() == []


@pytest.fixture
def pause(monkeypatch):
    """Holds the reading of many returns after the second, until it is set."""
    read_many, go_on = many_returns.read_many, threading.Event()

    def read_with_a_pause(files, progress, **options):
        def note(done, total):
            progress(done, total)
            if done == 2:
                go_on.wait(PATIENCE_SECONDS)

        return read_many(files, progress=note, **options)

    monkeypatch.setattr(many_returns, "read_many", read_with_a_pause)
    yield go_on
    go_on.set()


@pytest.mark.slow
def test_many_returns_by_keyboard_on_a_narrow_screen(start, pause, tmp_path):
    page = start(PHONE)
    drop(page, "#many", market(6) | {"broken.xlsx": b"PK\x03\x04"})
    expect(page.locator("#progress")).to_contain_text("2 of 7 done")
    assert_fits(page)
    link(page, "Register").click()
    expect(page.locator("#progress")).to_contain_text("2 of 7 done")
    page.get_by_role("button", name="Forget this upload").click()
    expect(page.locator("main")).to_contain_text("is still running")
    link(page, "Keep it").click()
    pause.set()
    expect(tile(page, "Accepted").locator("b")).to_have_text("6")
    expect(page.locator("#undertakings summary").first).to_contain_text("unreadable broken.xlsx")
    assert_fits(page)

    press(page, link(page, "Register"))
    expect(page.locator("#list")).to_contain_text("Firm 5")
    assert_fits(page)
    page.get_by_label("Verdict").select_option("unreadable")
    page.reload()
    expect(page.locator("#list tbody tr:visible")).to_have_count(1)
    register = openpyxl.load_workbook(downloaded(page, "As a workbook", tmp_path))
    assert any("Firm 5" in row for sheet in register for row in sheet.values)

    press(page, link(page, "Market report"))
    expect(page.locator("main")).to_contain_text("34,764")  # six times 5,794 million
    assert not re.search(r"Firm \d|firm\d", page.content())
    assert_fits(page)
    assert openpyxl.load_workbook(downloaded(page, "As a workbook", tmp_path)).sheetnames


@pytest.mark.slow
def test_a_zip_archive_without_script(start, pause):
    page = start(has_script=False)
    page.get_by_label("Drop the returns here").set_input_files(file("market.zip", zipped(market(3))))
    page.get_by_role("button", name="Read the returns").click()
    expect(page.locator("#progress")).to_contain_text("2 of 3 done")
    pause.set()
    expect(page.locator("#undertakings")).to_contain_text("market.zip/firm2.json")


def test_no_option_is_hidden_after_back(start):
    page = start()
    options = page.locator("#many details")
    options.locator("summary").click()
    options.get_by_label("Study").select_option("qis2")
    options.get_by_label("List of those expected").set_input_files(
        file("list.csv", b"name\nFirm 0\nSilent Life")
    )
    options.locator("summary").click()
    drop(page, "#many", market(2))
    expect(page.locator("#in-force")).to_contain_text("Study: QIS2 · List of those expected: list.csv")
    expect(page.locator(".tile b")).to_have_text(["0", "0", "0", "2", "1"])
    expect(page.locator("#undertakings summary").first).to_contain_text("other study Firm 0")
    page.go_back()
    expect(options.get_by_label("Study")).to_be_visible()


def test_a_zip_with_strays_and_a_loose_correction(start):
    page, strays = start(), {"firm9.pdf": b"%PDF-1.7", "prices.csv": b"isin,price\nX,1\n"}
    delta = {"general__name": "Delta", "general__id": "D"}
    earlier, later = pfs(**delta), pfs(**delta, assets__cash__market=242_000)  # from 142,000
    archive = zipped(market(3) | strays | {"Delta 30 Nov.json": earlier})
    drop(page, "#many", {"market.zip": archive, "Delta 15 Dec.json": later})
    expect(page.locator("#skipped li")).to_have_text(["market.zip/firm9.pdf", "market.zip/prices.csv"])
    expect(page.locator(".subtitle")).to_contain_text("4 undertakings, from 5 files: 4 accepted")
    expect(tile(page, "Accepted").locator("b")).to_have_text("4")
    expect(page.locator("#undertakings summary")).to_contain_text(["Delta", "Firm 0", "Firm 1", "Firm 2"])
    expect(page.locator("#remarks")).to_contain_text("until you choose")

    page.get_by_label("Delta 15 Dec.json").check()
    press(page, use := page.get_by_role("button", name="Use the ticked versions"))
    expect(page.locator("#versions")).to_contain_text("Delta 15 Dec.json counts")
    expect(use).to_be_focused()
    link(page, "Market report").click()
    expect(page.locator("main")).to_contain_text("needs 5 firms behind each, and this market has 4")
    expect(page.locator(".drawing, .tile")).to_have_count(0)

    link(page, "Files and options").click()
    drop(page, "#options", {"late.json": pfs(general__name="Late", general__id="L")})
    link(page, "Market report").click()
    expect(page.locator(".tile").first).to_contain_text("29,070")  # five times 5,794 million, and 100 more
