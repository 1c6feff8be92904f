"""Small tables for tests, and what a refusal says."""

import io
import textwrap

import pandas as pd
import pytest

from qis_workbook import InputError
from tests.support.environment import SAMPLES

RAW = SAMPLES / "raw"


def table(text):
    return pd.read_csv(io.StringIO(textwrap.dedent(text)), skipinitialspace=True, keep_default_na=False)


def refusals(function, *arguments, **options):
    """Each finding as its place, its column and its message."""
    with pytest.raises(InputError) as raised:
        function(*arguments, **options)
    return [(finding.address, finding.key, finding.message) for finding in raised.value.findings]


def assert_refused(found, place, column, words):
    assert [(each[0], each[1]) for each in found] == [(place, column)]
    assert words in found[0][2]


SPOTS = table("""
    maturity, spot
    1, 0.02
    2, 0.03
    3, 0.04
    4, 0.04
    5, 0.05
""")


def findings_under(filled, *prefixes):
    return [str(finding) for finding in filled.validate() if (finding.key or "").startswith(prefixes)]
