import sys
from functools import cache

import pytest
from solvency2._core.core import load_resource

_load_once = cache(load_resource)


@pytest.fixture(autouse=True)
def _quick_oracle(monkeypatch):
    """The package parses its tables anew at every call, which takes a hundred times as long as the call."""
    for name, module in list(sys.modules.items()):
        if name.startswith("solvency2.") and hasattr(module, "load_resource"):
            monkeypatch.setattr(module, "load_resource", _load_once)
