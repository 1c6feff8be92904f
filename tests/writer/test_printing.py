"""Page breaks, on pages of 20 rows."""

import pytest

from qis_workbook.writer.workbook.printing import best_plan, page_breaks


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


@pytest.mark.parametrize(
    ("width", "rows", "saves_paper", "plan"),
    [
        # A4 has 537 by 784 points inside its margins, or 784 by 537. A width of 1 is 5.6 points.
        pytest.param(90, 70, True, (False, 100, 1), id="full size where that fits"),
        pytest.param(90, 100, True, (False, 76, 1), id="smaller to save a page"),
        pytest.param(90, 100, False, (False, 100, 2), id="unless paper is no object"),
        pytest.param(90, 140, True, (False, 100, 2), id="but never illegibly"),
        pytest.param(200, 50, True, (True, 70, 1), id="turned where upright would be illegible"),
    ],
)
def test_best_plan(width, rows, saves_paper, plan):
    found = best_plan(width, [10] * rows, 0, [], saves_paper)
    assert (found.is_landscape, found.scale, len(found.breaks) + 1) == plan
