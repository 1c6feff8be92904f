"""Page breaks, on pages of 20 rows."""

import pytest

from qis_workbook.writer.workbook.printing import page_breaks


@pytest.mark.parametrize(
    ("blocks", "first_rows"),
    [
        pytest.param([range(12), range(12, 20)], [], id="both fit"),
        pytest.param([range(12), range(12, 24)], [12], id="a short table moves whole"),
        pytest.param([range(10), range(10, 45)], [20, 40], id="a long table starts where it is"),
        pytest.param([range(18), range(18, 45)], [18, 38], id="but not with its headings alone"),
    ],
)
def test_page_breaks(blocks, first_rows):
    assert page_breaks(range(50), blocks, room=20, first_row=0) == first_rows
