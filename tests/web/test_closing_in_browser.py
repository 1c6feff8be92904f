"""From raw tables to XBRL, on a phone and by keyboard."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

import qis_workbook as qis
from tests.web.small_firm import FILES, FOR_THE_FILING, TABLES
from tests.web.walking import PHONE, assert_fits, downloaded, drop, link, press, tab_to, tile

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]

ROLES = {
    "Dreiecke.csv": "Triangles of paid claims",
    "Praemien.csv": "Cash flows",
    "Kapitalanlagen.csv": "List of assets",
    "Fonds.csv": "List of assets: funds",
    "Summen.csv": "Sums insured by zone",
    "USD.csv": "Spot rates of another currency",
    "Zins.csv": "Risk-free rates",
}


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def type_into(page, field, text):
    """In a menu, that chooses the entry which starts so."""
    tab_to(page, field)
    page.keyboard.type(text)


def test_a_closing_from_raw_tables_to_xbrl(start, run, tmp_path):
    page = start(PHONE)
    drop(page, "#closing", TABLES)
    for name, role in ROLES.items():
        type_into(page, page.get_by_label(f"What {name} is"), role)
        if name == "USD.csv":
            type_into(page, page.get_by_label(f"The currency of {name}"), "USD")
    assert_fits(page)
    press(page, button(page, "Run the closing"))

    refusal = page.get_by_role("alert")
    expect(refusal).to_contain_text('no exchange rate from "USD"')
    assert_fits(page)
    type_into(page, refusal.get_by_label("Converted"), "yes")
    press(page, button(refusal, "Run again"))
    press(page, button(refusal, "Let the table count"))
    type_into(page, refusal.get_by_label("Tail"), "fire = 1.01")
    type_into(page, refusal.get_by_label("Claims expenses"), "0%")
    press(page, button(refusal, "Run again"))

    errors = page.locator("#errors .question")
    type_into(page, errors.get_by_label("Symmetric adjustment"), "3%")
    press(page, button(errors.first, "Run again"))
    assumed = page.locator(".question", has_text="expected default of reinsurers")
    tab_to(page, assumed.locator("summary"))
    page.keyboard.press("Enter")
    type_into(page, assumed.get_by_label("Reinsurers"), "Hanse Rück")
    assert_fits(page)
    press(page, button(assumed, "Run again"))
    expect(page.locator("#verdict")).to_contain_text("Accepted")
    expect(tile(page, "SCR ratio")).to_contain_text("pts, from")
    ratio = tile(page, "SCR ratio").locator("b").inner_text()

    page.evaluate("document.querySelector('nav a').focus()")
    press(page, link(page, "Filing"))
    for key, answer in FOR_THE_FILING.items():
        type_into(page, page.locator(f'[name="{key}"]'), answer)
    assert_fits(page)
    press(page, button(page, "Take these answers"))
    xbrl = downloaded(page, "XBRL", tmp_path)

    link(page, "Closing").click()
    bundle = downloaded(page, "Recipe with its files", tmp_path)
    zipfile.ZipFile(io.BytesIO(bundle.read_bytes())).extractall(tmp_path)
    closed = qis.read(tmp_path / "closing.toml")
    assert f"{closed['scr.ratio']:.1%}" == ratio
    assert closed["balance.solvency2.assets"] - closed["provisions.line.total.ceded"] == pytest.approx(10_200)
    assert closed.filing().content("again.xbrl") == xbrl.read_bytes()


def test_no_answer_is_lost_to_another_questions_button(start):
    page = start()
    drop(page, "#closing", FILES)
    refusal, tail = page.get_by_role("alert"), page.locator('[id="derive/0/tail"]')
    page.locator("#recipe summary", has_text="Triangles").click()
    page.locator('[id="derive/0/claims_expenses"]').fill("4%")
    page.once("dialog", lambda question: question.dismiss())
    link(page, "Start").click()

    question = page.locator(".question", has=page.get_by_label("Tail"))
    question.locator("summary").click()
    question.get_by_label("Tail").fill("1,020")
    button(question, "Run again").click()
    expect(refusal).to_contain_text("could be 1020 or 1.02")
    tail.fill("1.02")
    button(question, "Run again").click()
    expect(page.locator("#recipe summary", has_text="Triangles")).to_contain_text("tail: 1.02")
    expect(refusal).to_have_count(0)
    recipe = page.locator("#text").input_value()
    assert 'claims_expenses = "4%"' in recipe
