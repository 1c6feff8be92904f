"""Solo returns as the source of the rows."""

import pytest

import qis_workbook as qis
from tests.support.environment import SAMPLES
from tests.support.returns import GENERAL, sample

SOLOS = [SAMPLES / "inputs" / f"{name}.csv" for name in ("qis5_composite", "qis5_life")]
GROUP = {"study": "qis5-group", **GENERAL, "general.unit": 1000}
FIGURES = ("scr", "mcr", "own_funds", "solvency1_required", "solvency1_available")


def test_a_solo_return_fills_the_row_with_its_id_in_the_groups_currency_and_unit():
    group = qis.read(GROUP | {"entity.r7.id": "EX-502", "entity.r7.share": 0.8}, *SOLOS)
    assert (group["entity.r1.id"], group["entity.r7.name"]) == ("EX-501", "Example Pension A/S")
    # A million kroner at 0.1344 are 134.4 thousand euros.
    assert group["entity.r7.scr_share"] == pytest.approx(0.8 * 134.4 * sample("qis5_life")["scr.total"])


def test_a_row_filled_that_way_is_reported_until_it_has_its_share():
    group = qis.read(GROUP | {"entity.r1.id": "EX-501", "entity.r1.kind": "parent"}, *SOLOS)
    assert [finding.key for finding in group.validate() if finding.rule == "group.share"] == [
        "entity.r2.share"
    ]


def test_the_sample_group_is_made_of_the_sample_solos():
    typed = sample("qis5_group")
    filled = qis.read(SAMPLES / "inputs" / "qis5_group.csv", *SOLOS)
    keys = [f"entity.{row}.{name}" for row in ("r1", "r2") for name in FIGURES]
    assert [round(filled[key]) for key in keys] == [typed[key] for key in keys]
    assert list(filled.validate()) == []


def test_a_list_that_is_too_long_is_refused_with_advice():
    full = {f"entity.r{n}.id": f"E{n}" for n in range(1, 51)}
    with pytest.raises(qis.QisError, match="Add up wholly owned undertakings"):
        qis.read(GROUP | full, SOLOS[1])
