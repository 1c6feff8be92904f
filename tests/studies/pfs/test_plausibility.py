import pytest

from tests.studies.pfs.firms import sound_return
from tests.support.cases import assert_slips_are_found
from tests.support.firms import FRESH
from tests.support.returns import sample


@pytest.mark.parametrize("on", [None, "balance.current.life"])
def test_gross_slips_are_found(on):
    assert_slips_are_found(sample("pfs_life"), 0.95 if on else 0.98, on)


def test_few_sound_firms_are_warned_and_none_is_rejected():
    severities = [{f.severity for f in sound_return(FRESH + n).validate()} for n in range(100)]
    assert not any("error" in each for each in severities)
    assert sum("warning" in each for each in severities) < 10
