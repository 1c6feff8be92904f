import pytest

from tests.support.returns import sample, small

ALWAYS = {"I.1", "II.1", "II.2", "II.3", "II.4", "II.5", "II.10", "III.1"}


def sheets_to_fill_in(completed):
    calculation = completed._calculation
    with_inputs = {cell.sheet_name for cell in calculation.definition.inputs}
    return {
        sheet.name.split()[0]
        for sheet in calculation.definition.sheets
        if sheet.name in with_inputs and (sheet.scope is None or calculation.number(sheet.scope))
    }


@pytest.mark.parametrize(
    ("kind", "segments", "sheets"),
    [
        ("nonlife", ["nonlife.fire"], {"I.4", "II.8", "IV.10"}),
        ("nonlife", [], {"I.4", "II.8", *(f"IV.{n}" for n in range(6, 17))}),
        ("life", ["life.linked"], {"II.6", "IV.2"}),
        ("health", [], {"I.4", "II.8", "II.7", "IV.5", "IV.6"}),
        ("composite", ["life.other", "nonlife.legal"], {"I.4", "II.8", "II.6", "IV.3", "IV.13"}),
    ],
)
def test_the_type_and_the_segments_settle_the_sheets(kind, segments, sheets):
    answers = {f"general.business.{segment}": "yes" for segment in segments}
    assert sheets_to_fill_in(small("qis2", {"general.undertaking": kind} | answers)) == ALWAYS | sheets


def test_no_further_line_is_asked_for_once_the_lines_add_up_to_the_balance_sheet():
    lines = {"IV.6", "IV.7", "IV.8", "IV.10", "IV.11", "IV.13"}
    assert sheets_to_fill_in(sample("qis2_nonlife")) == ALWAYS | {"I.4", "II.8", "III.2"} | lines
