"""Each result in the manual's worked examples follows from its hand calculation, and is the product's."""

import math
import re

import pytest

import qis_workbook as qis
from tests.support.environment import ROOT

AS_PYTHON = {"×": "*", "−": "-", "√": "sqrt", "²": "**2", "⁸": "**8"}


def rows_of(page):
    text = (ROOT / f"docs/studies/solvency2/{page}.md").read_text(encoding="utf-8")
    tables = "".join(re.findall(r"^\| Key \| Value \| By hand \|\n((?:\|.*\n)+)", text, re.M))
    return re.findall(r"^\| `(.*)` \| (.*) \| ?(.*?) \|$", tables, re.M)


def worked_out(arithmetic):
    text = (
        re.sub(r"(?<=\d),(?=\d{3})", "", arithmetic).replace("%", "e-2").translate(str.maketrans(AS_PYTHON))
    )
    return eval(text, {"sqrt": math.sqrt})


@pytest.mark.parametrize("page", ["market", "default", "life", "nonlife", "capital"])
def test_a_worked_example(page):
    rows = rows_of(page)
    inputs = {key: value.replace(",", "") for key, value, by_hand in rows if not by_hand}
    firm = qis.read({"study": "solvency2-2026", "general.currency": "EUR"} | inputs, decimal="point")
    results = [row for row in rows if row[2]]
    assert len(results) >= 4
    for key, shown, by_hand in results:
        last_digit = 0.1 ** (len(shown.partition(".")[2]) + 2 * shown.endswith("%"))
        assert firm[key] == pytest.approx(worked_out(shown), abs=last_digit / 2), key
        # By hand, rounded figures are used again.
        assert worked_out(by_hand.rpartition(": ")[2]) == pytest.approx(firm[key], abs=last_digit), key
