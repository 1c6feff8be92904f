"""The main paths once more, in Firefox."""

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import qis_workbook as qis
from tests.support.browsing import serving
from tests.support.firefox import firefox
from tests.web.small_firm import FOR_THE_FILING, RECIPE, TABLES
from tests.web.uploads import market, pfs
from tests.web.walking import PATIENCE_SECONDS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("firefox")]

_DROP = """
const [zone, files] = arguments, dataTransfer = new DataTransfer();
for (const [name, data] of files) dataTransfer.items.add(new File([new Uint8Array(data)], name));
zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
"""


class Person:
    def __init__(self, browser, downloads):
        self.browser, self.downloads = browser, downloads
        self.until = WebDriverWait(browser, PATIENCE_SECONDS, 0.1, [StaleElementReferenceException]).until

    def sees(self, selector, text=""):
        def first(browser):
            return next((e for e in browser.find_elements(By.CSS_SELECTOR, selector) if text in e.text), None)

        return self.until(first, f"No {selector} says {text!r}")

    def drops(self, form, files):
        self.until(lambda browser: browser.execute_script("return document.readyState") == "complete")
        self.browser.execute_script(
            _DROP, self.sees(f"{form} .zone"), [[n, list(d)] for n, d in files.items()]
        )

    def types(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def holds(self, modifier, *keys):
        ActionChains(self.browser).key_down(modifier).send_keys(*keys).key_up(modifier).perform()

    def gets(self, name):
        path = self.downloads / name
        self.until(
            lambda _: path.exists() and path.stat().st_size and not list(self.downloads.glob("*.part"))
        )
        return path


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    downloads = tmp_path_factory.mktemp("downloads")
    with serving() as address, firefox(downloads) as browser:
        yield address, Person(browser, downloads)


@pytest.fixture
def person(site):
    address, person = site
    person.browser.get(address)
    return person


def test_typing_pasting_undoing_and_saving(person):
    person.sees('[aria-label="Type a return of QIS2"]').click()
    person.sees("td #editor")
    person.types(f"Heron{Keys.ENTER}H1{Keys.TAB}DE{Keys.ENTER}non{Keys.ENTER}31.12.2005{Keys.ENTER}")
    person.types(f"eur{Keys.ENTER}1000{Keys.ENTER}")
    person.sees("h1", "Heron")
    person.holds(Keys.CONTROL, "f")
    person.types("credit.aaa.exposure", Keys.ENTER)
    person.sees("#found a:focus")
    person.types(Keys.ENTER)
    person.sees('[data-key="credit.aaa.exposure"] #editor')

    person.types("1.000,5", Keys.TAB, "20", Keys.ENTER, Keys.UP)
    person.holds(Keys.SHIFT, Keys.RIGHT)
    person.holds(Keys.CONTROL, "c")
    person.types(Keys.DOWN)
    person.holds(Keys.CONTROL, "v")
    person.sees('[data-key="credit.total.exposure"]', "2,001")
    person.types("7", Keys.ENTER)
    person.holds(Keys.CONTROL, "z")
    person.sees("#remark", "Undone")
    person.browser.refresh()
    person.sees('[data-key="credit.total.mitigant"]', "40")

    person.sees("#download").click()
    typed = qis.read(person.gets("qis2_completed.xlsx"))
    assert (typed["general.undertaking"], typed["credit.aa.exposure"]) == ("nonlife", 1000.5)

    person.browser.execute_script("fetch(document.querySelector('.in-force form').action, {method: 'POST'})")
    person.sees("#alarm", "no longer holds this return")
    person.sees("#alarm button").click()
    assert qis.read(person.gets("qis2_typed.json")).inputs == typed.inputs


def test_one_return(person):
    person.drops("#one", {"heron.json": pfs(assets__cash__market=-5)})
    person.sees("#verdict", "Rejected")
    person.sees("#the-findings", "assets.cash.market")
    person.sees("a", "Completed workbook").click()
    assert qis.read(person.gets("heron_completed.xlsx"))["assets.cash.market"] == -5


def test_many_returns(person):
    person.drops("#many", market(6))
    person.sees("main", "Firm 5")
    person.sees("nav a", "Market report").click()
    person.sees("main", "34,764")  # six times 5,794 million


def test_a_closing_to_xbrl(person):
    recipe = f'{RECIPE}[[derive]]\nkind = "provisions"\nfile = "Praemien.csv"\n'
    person.drops("#closing", {**TABLES, "closing.toml": recipe.encode()})
    person.sees("#verdict", "Accepted")
    person.sees("nav a", "Filing").click()
    person.sees("#answer")
    for key, answer in FOR_THE_FILING.items():
        for field in person.browser.find_elements(By.NAME, key):
            (Select(field).select_by_visible_text if field.tag_name == "select" else field.send_keys)(answer)
    person.sees("#answer").click()
    person.sees(".downloads a", "XBRL").click()
    assert FOR_THE_FILING["filing.lei"] in person.gets("closing_ars.xbrl").read_text(encoding="utf-8")
