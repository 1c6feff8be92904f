"""Debian's Firefox, driven by Selenium. Neither of them fetches or sends anything of its own accord."""

import os
from contextlib import contextmanager
from unittest.mock import patch

from selenium import webdriver

from tests.support.environment import program

# Given both programs, Selenium has no need of its manager, which would download drivers and count its use.
_ENVIRONMENT = {"SE_OFFLINE": "true", "SE_AVOID_STATS": "true", "MOZ_CRASHREPORTER_DISABLE": "1"}

_SWITCHED_OFF = """
    app.normandy.enabled app.shield.optoutstudies.enabled app.update.auto browser.newtabpage.enabled
    browser.region.update.enabled browser.safebrowsing.blockedURIs.enabled
    browser.safebrowsing.downloads.enabled browser.safebrowsing.malware.enabled
    browser.safebrowsing.phishing.enabled browser.search.suggest.enabled browser.search.update
    browser.topsites.contile.enabled browser.translations.enable datareporting.healthreport.uploadEnabled
    datareporting.policy.dataSubmissionEnabled datareporting.usage.uploadEnabled dom.push.connection.enabled
    extensions.blocklist.enabled extensions.getAddons.cache.enabled extensions.systemAddon.update.enabled
    extensions.update.enabled media.gmp-manager.updateEnabled network.captive-portal-service.enabled
    network.connectivity-service.enabled network.prefetch-next toolkit.telemetry.enabled
    toolkit.telemetry.unified
"""
_PREFERENCES = dict.fromkeys(_SWITCHED_OFF.split(), False) | {
    "network.dns.disabled": True,  # no name leads anywhere, and the test's server has none
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "browser.download.folderList": 2,
    # A new process for each page, and drawing at full rate, would take most of the tests' time.
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
    "layout.frame_rate": 10,
    "ui.prefersReducedMotion": 1,
}


@contextmanager
def firefox(downloads):
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr", "firefox")
    options.add_argument("-headless")
    for name, value in (_PREFERENCES | {"browser.download.dir": str(downloads)}).items():
        options.set_preference(name, value)
    with patch.dict(os.environ, _ENVIRONMENT):
        service = webdriver.FirefoxService(executable_path=program("geckodriver"))
        with webdriver.Firefox(options, service) as browser:
            yield browser
