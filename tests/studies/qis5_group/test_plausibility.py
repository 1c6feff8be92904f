"""The rules find slips, and leave sound groups alone."""

import pytest

from tests.studies.qis5.helpers import share_of_slips_found, warned
from tests.studies.qis5_group.firms import sound_return
from tests.support.cases import assert_slips_are_found
from tests.support.firms import FRESH
from tests.support.returns import sample

SEEDS = range(FRESH + 100, FRESH + 111)


def test_slips_in_the_sample_are_found():
    assert_slips_are_found(sample("qis5_group"))


@pytest.mark.slow
def test_slips_in_other_groups_are_found():
    assert share_of_slips_found(map(sound_return, SEEDS)) >= 0.95


@pytest.mark.slow
def test_fewer_than_one_sound_group_in_ten_is_warned():
    # A subsidiary's deficit is a fact about the group, and no doubt about its figures.
    assert len(warned(map(sound_return, SEEDS), but=("group.deficit",))) <= 1
