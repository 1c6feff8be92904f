"""The local page, served from this process, and Chromium to look at it."""

import threading
from contextlib import contextmanager

from playwright.sync_api import sync_playwright
from waitress.wasyncore import close_all

from qis_workbook.web.server import open_server
from tests.support.environment import program

# Each window would start a renderer for the menus of its address bar. This list replaces Playwright's own,
# and so repeats what keeps Chromium steady and off the network.
_SWITCHED_OFF = """
    WebUIOmniboxAimPopup WebUIOmniboxPopup
    AimEnabled AvoidCorsURLLoaderRestartOnRedirect AvoidUnnecessaryBeforeUnloadCheckSync
    DestroyProfileOnBrowserClose HttpsFirstBalancedModeAutoEnable HttpsUpgrades LensOverlay MediaRouter
    NetworkTimeServiceQuerying OptimizationHints PaintHolding PreconnectToSearch
"""
_FLAGS = [
    f"--disable-features={','.join(_SWITCHED_OFF.split())}",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def serving():
    """The address of a server on a free port of the loopback address."""
    server, address = open_server(0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield address
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: close_all(server._map))
        thread.join()


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser,
    ):
        yield browser
