import gc
import os
import sys
from functools import cache
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from qis_workbook.cli import main
from qis_workbook.writer.workbook import rendering

gc.set_threshold(200_000)  # or the collector would search all eight studies again and again
os.environ["QIS_CACHE"] = "off"  # all is made afresh, and nothing is left in the user's home
rendering._form = cache(rendering._form.__wrapped__)  # the last few forms are enough for a user, not for us
pytest.register_assert_rewrite("tests.support.cases")
settings.register_profile("steady", deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
settings.load_profile("steady")


def pytest_runtest_logfinish():
    """What outlives a test is not searched again, as each page that forgets a return would do for seconds."""
    gc.collect()
    gc.freeze()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs the `qis` program in this process. An exception that escapes it fails the test."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["qis", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
