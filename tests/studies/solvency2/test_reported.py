"""The check of reported templates, on what Dutch insurers have published."""

import pandas as pd
import pytest

from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.templates import COLUMNS, examine_reported
from tests.studies.solvency2 import published
from tests.studies.solvency2.published import dnb


def report_on(row, codes):
    rows = [(*code.rsplit(".", 2), row[name]) for name, code in codes.items()]
    return examine_reported(pd.DataFrame(rows, columns=COLUMNS), Reading())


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
    tried = departing | hard | set(data.index[::100])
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
