"""A composite whose results were computed by a separate implementation of the same method."""

import json

import pytest

import qis_workbook as qis
from tests.support.cases import near
from tests.support.environment import shared


@pytest.fixture(scope="module")
def case():
    return json.loads(shared("studies/qis2-case.json").read_text(encoding="utf-8"))


def test_every_expected_result_is_reproduced(case):
    completed = qis.read(case["inputs"])
    # The expected figures are rounded to six decimals.
    assert {key: completed[key] for key in case["expected"]} == near(case["expected"], rel=0, abs=1e-6)


def test_it_has_no_error(case):
    assert [str(f) for f in qis.read(case["inputs"]).validate() if f.severity == "error"] == []
