"""The QIS3 balance sheet takes from sheets III.3 and III.4 what it does not state."""

import pytest

from qis_workbook.model.cells import Cell
from qis_workbook.validation.study_rules import rule_findings
from tests.studies.qis3.inputs import filled
from tests.support.returns import small

# Gross provisions of 600, of which 100 are ceded, and a risk margin of 6% × 104 / 1.04.
FIRM = (
    filled("provisions.nonlife.fire.claims", gross=600, net=500)
    | filled("term_structure.first", currency="EUR", y1=0.04)
    | {"risk_margin.projection.t0.scr": 104, "balance.qis3.government_bonds": 1000}
)


@pytest.mark.parametrize(
    ("stated", "capital", "findings"),
    [
        ({}, 1000 + 100 - 606, []),
        ({"capital": 494}, 494, []),
        ({"reinsurance": 90}, 1000 + 90 - 606, []),
        ({"provisions": 606, "reinsurance": 100}, 494, []),
        # Provisions without reinsurance may be net, so none is added.
        ({"provisions": 506, "capital": 494}, 494, [("warning", "balance.qis3.provisions")]),
        # The items as typed do balance, so this is accepted.
        ({"capital": 1000}, 494, [("warning", "balance.qis3.capital")]),
        ({"capital": 700}, 494, [("error", "balance.qis3.assets")]),
    ],
)
def test_own_funds_follow_the_provisions(stated, capital, findings):
    completed = small("qis3", FIRM | filled("balance.qis3", **stated))
    assert completed["capital.eligible"] == pytest.approx(capital)
    unfolded = rule_findings(completed._calculation, Cell.location, set(), fold=False)
    rules = ("consistency.balance", "consistency.reconciliation")
    assert [(f.severity, f.key) for f in unfolded if f.rule in rules] == findings


def test_provisions_without_a_balance_sheet_are_no_deficit():
    assert small("qis3", FIRM | {"balance.qis3.government_bonds": None})["capital.eligible"] == 0


def test_assets_without_any_provisions_are_rejected():
    findings = small("qis3", {"balance.qis3.government_bonds": 1000}).validate()
    assert ("completeness.part", "balance.qis3.provisions") in {(f.rule, f.key) for f in findings}
