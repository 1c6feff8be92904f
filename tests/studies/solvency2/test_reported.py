"""The check of reported templates, on what Dutch insurers have published."""

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.pipeline.templates import COLUMNS
from tests.studies.solvency2 import published
from tests.studies.solvency2.published import dnb
from tests.support.returns import sample

pytestmark = pytest.mark.slow


def report_on(row, codes):
    rows = [(*code.rsplit(".", 2), row[name]) for name, code in codes.items()]
    return qis.validate_reported(pd.DataFrame(rows, columns=COLUMNS))


@pytest.mark.parametrize(
    ("name", "codes", "hard", "unmarked"),
    [
        # The hard rows have net charges, limits that bind, negative volumes, or were rounded on the way.
        ("s2501_bscr", published.SCR, {20, 51, 72, 189}, set()),
        ("s2301_own_funds", published.OWN_FUNDS, {98, 103, 164}, set()),
        (
            "s2801_linear_mcr",
            published.VOLUMES | published.LINEAR | published.CORRIDOR,
            {10, 27, 70, 184},
            {published.WRONG_FLOOR},
        ),
    ],
)
def test_the_rows_that_depart_from_the_law_are_rejected_and_no_others(name, codes, hard, unmarked):
    data = dnb(name)
    departing = set(data.index[(data.filter(like="ok_") == 0).any(axis=1)]) | unmarked
    tried = departing | hard | set(data.index[::250])
    assert {n for n in tried if report_on(data.loc[n], codes).verdict == "rejected"} == departing


def test_the_published_variant_of_the_scr_template_is_checked_too():
    codes = {
        name: code.replace(".C0040", ".C0110").replace("S.25.01", "S.25.01.21")
        for name, code in published.SCR.items()
        if "net" not in name
    }
    row = dnb("s2501_bscr").loc[293]
    errors = [finding.key for finding in report_on(row, codes).findings if finding.severity == "error"]
    assert errors == ["S.25.01.R0060.C0110"]


@pytest.fixture(scope="module")
def exported():
    return pd.DataFrame(sample("solvency2_mutual").templates())


def findings_on(frame):
    return [
        (f.rule, f.key)
        for f in qis.validate_reported(frame).findings
        if f.rule not in ("reported.coverage", "filing.rules")
    ]


@pytest.mark.parametrize("decimals", [None, 0, 2])
def test_our_own_export_passes_however_it_is_rounded(exported, decimals):
    values = [
        round(v, decimals) if isinstance(v, float) and decimals is not None else v for v in exported.value
    ]
    assert findings_on(exported.assign(value=values)) == []


@pytest.mark.parametrize("code", ["S.25.01.R0060.C0040", "S.23.01.R0760.C0060", "S.26.01.R0800.C0080"])
def test_one_wrong_figure_in_our_own_export_gives_one_error(exported, code):
    is_it = exported.template + "." + exported.row + "." + exported.column == code
    values = [value + 50 if changed else value for value, changed in zip(exported.value, is_it, strict=True)]
    assert findings_on(exported.assign(value=values)) == [("reported.mismatch", code)]
