"""Solo returns among the sources of a group."""

import pytest

import qis_workbook as qis
from tests.support.returns import GENERAL

GROUP = {"study": "qis5-group", **GENERAL}


def solo(identifier, **changes):
    inputs = GENERAL | {f"general.{name}": value for name, value in changes.items()}
    return {
        "study": "qis5",
        **inputs,
        "market.equity.global.exposure": 0,
        "general.id": identifier,
        "general.undertaking": "life",
    }


def test_a_solo_return_may_come_first_and_the_later_source_wins():
    own = GROUP | {"entity.r2.id": "a", "entity.r2.name": "Renamed"}
    assert qis.read(solo("A"), own)["entity.r2.name"] == "Renamed"
    assert qis.read(own, solo("A"))["entity.r2.name"] == "Test Insurance"


def test_amounts_arrive_in_the_groups_unit():
    # With no business, the MCR of a life insurer is the absolute floor of EUR 3.2 million.
    assert qis.read(GROUP | {"general.unit": 1000}, solo("A", unit=1_000_000))[
        "entity.r1.mcr"
    ] == pytest.approx(3200)


def test_a_solo_return_with_errors_is_an_error_of_the_group():
    with pytest.warns(UserWarning, match="1 error"):
        group = qis.read(GROUP, solo("A", date=None))
    assert "source.member" in [finding.rule for finding in group.validate()]


def test_one_undertaking_twice_is_refused():
    with pytest.raises(qis.InputError, match="the same id"):
        qis.read(GROUP, solo("A"), solo("a"))


def test_the_unit_cannot_change_after_the_conversion():
    with pytest.raises(qis.UsageError, match="converted as it was read"):
        qis.read(GROUP, solo("A")).update({"general.unit": 1000})


def test_returns_of_unrelated_studies_are_not_merged():
    with pytest.raises(qis.UnreadableError, match="not for qis2"):
        qis.read({"study": "qis2"}, solo("A"))
