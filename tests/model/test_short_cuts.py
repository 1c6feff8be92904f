"""What is left out for speed changes no result."""

import gc

import numpy as np
import pytest

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.program import program_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.collector import collector_paused
from qis_workbook.pipeline.catalogue import named_definition
from tests.support.returns import sample


@pytest.mark.parametrize("study", ["qis2", "qis5"])
def test_a_cell_or_a_part_of_a_check_has_the_same_value_in_a_program_without_the_checks(study):
    whole = Calculation(named_definition(study), Calibration(), sample(f"{study}_composite").inputs)
    bare = program_of(whole.definition, with_checks=False)
    rows, parts = bare.run(whole.start), [*whole.definition.cells.values(), *whole.program._watched]
    assert len(rows) < len(whole.rows)
    np.testing.assert_array_equal([bare.value(part, rows) for part in parts], list(map(whole.number, parts)))


def test_the_collector_runs_again_after_the_outermost_pause_whatever_goes_wrong():
    @collector_paused()
    def fail():
        with collector_paused():
            pass
        raise ValueError(f"collecting: {gc.isenabled()}")

    with pytest.raises(ValueError, match="collecting: False"):
        fail()
    assert gc.isenabled()
