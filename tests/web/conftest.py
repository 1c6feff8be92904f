import pytest
from playwright.sync_api import expect

from qis_workbook.web.app import create_app
from tests.support.browsing import chromium, serving
from tests.web.walking import DESKTOP, PATIENCE_SECONDS


@pytest.fixture
def client():
    return create_app().test_client()


@pytest.fixture(scope="module")
def site():
    """The address of a module's one server, and its one browser."""
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with serving() as address, chromium() as browser:
        yield address, browser


@pytest.fixture
def start(site):
    """Opens the start page, each time as another browser would.

    No page may ask anything of another server, break the page's policy, or have a fault in its script.
    """
    address, browser = site
    pages, faults = [], []

    def start(width=DESKTOP, has_script=True):
        size = {"width": width, "height": 800}
        pages.append(
            page := browser.new_page(base_url=address, java_script_enabled=has_script, viewport=size)
        )
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.goto("/")
        return page

    yield start
    for page in pages:
        page.close()
    assert faults == []
