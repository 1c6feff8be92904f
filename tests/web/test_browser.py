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


def test_a_return_and_a_change_by_keyboard_on_a_narrow_screen(start, tmp_path):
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

    press(page, link(page, "What if"))
    expect(tile(page, "Assets at market value")).to_contain_text("5,794,000")
    tab_to(page, page.get_by_role("searchbox"))
    with page.expect_navigation():
        page.keyboard.type("cash deposits market without\n")
    tab_to(page, page.get_by_role("textbox", name="assets.cash.market"))
    with page.expect_navigation():
        page.keyboard.type("242,000\n")  # from 142,000
    expect(tile(page, "Assets at market value")).to_contain_text("5,894,000 +100,000, from 5,794,000")
    assert_fits(page)
    assert qis.read(downloaded(page, "Completed workbook", tmp_path))["assets.cash.market"] == 242_000
    press(page, page.get_by_role("button", name="Undo assets.cash.market"))
    expect(tile(page, "Assets at market value")).to_contain_text("5,794,000 as uploaded")


def test_a_parameter_without_script(start):
    page = start(has_script=False)
    page.get_by_label("Drop a return here").set_input_files(file("heron.json", pfs()))
    page.get_by_role("button", name="Check the return").click()
    link(page, "What if").click()
    page.get_by_role("searchbox").fill("shock.moderate.credit")
    page.get_by_role("button", name="Find").click()
    page.get_by_role("textbox", name="shock.moderate.credit").fill("80%")
    page.get_by_role("button", name="Change shock.moderate.credit").click()
    # 40 points more, on spreads worth 612,000 × 5 × 0.45% + 392,000 × 5.5 × 0.8% = 31,018.
    row = page.get_by_role("row", name="Credit risk, moderate loss")
    expect(row.get_by_role("cell")).to_have_text(["44,519", "56,926", "+12,407"])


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
    tab_to(page, page.get_by_text("The new law asks more"))
    page.keyboard.press("Enter")
    assert_fits(page)
    page.locator(f"[name='{question}']").select_option("yes")
    page.locator("[name$='extrapolation.ufr']").fill("high")
    press(page, page.get_by_role("button", name="Calculate again"))
    expect(page.get_by_role("alert")).to_contain_text("extrapolation.ufr")
    page.locator("[name$='extrapolation.ufr']").clear()
    press(page, page.get_by_role("button", name="Calculate again"))
    expect(page.locator(".tile").first).to_contain_text(answered)
    assert answered in downloaded(page, "This report", tmp_path).read_text(encoding="utf-8")
    page.get_by_role("button", name="Go on with the return of 2027").click()
    expect(page.locator(".verdict")).to_be_visible()
    expect(page.locator("header")).to_contain_text("from 30 January 2027")
    expect(page.locator(".tile").first).to_contain_text(answered)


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
    pause.set()
    expect(tile(page, "Accepted").locator("b")).to_have_text("6")
    expect(page.locator(".files summary").first).to_contain_text("unreadable broken.xlsx")
    assert_fits(page)

    press(page, link(page, "Register"))
    expect(page.locator("#list")).to_contain_text("Firm 5")
    assert_fits(page)
    register = openpyxl.load_workbook(downloaded(page, "As a workbook", tmp_path))
    assert any("Firm 5" in row for sheet in register for row in sheet.values)

    press(page, link(page, "Market report"))
    expect(page.locator("main")).to_contain_text("34,764")  # six times 5,794 million
    assert "Firm 5" not in page.content()
    assert_fits(page)
    assert openpyxl.load_workbook(downloaded(page, "As a workbook", tmp_path)).sheetnames


@pytest.mark.slow
def test_a_zip_archive_without_script(start, pause):
    page = start(has_script=False)
    page.get_by_label("Drop the returns here").set_input_files(file("market.zip", zipped(market(3))))
    page.get_by_role("button", name="Read the returns").click()
    expect(page.locator("#progress")).to_contain_text("2 of 3 done")
    pause.set()
    expect(page.locator(".files")).to_contain_text("market.zip/firm2.json")
