"""The rules find slips, and leave sound firms alone."""

from functools import cache

import pytest

from tests.studies.qis3.firms import sound_return
from tests.studies.qis5.helpers import share_of_slips_found, warned
from tests.support.cases import assert_slips_are_found
from tests.support.firms import FRESH
from tests.support.returns import sample, small

SAMPLE = "qis3_composite"


@cache
def fresh_returns():
    return [sound_return(FRESH + n) for n in range(50)]


@pytest.mark.slow
def test_slips_in_the_sample_are_found():
    assert list(sample(SAMPLE).validate()) == []
    assert_slips_are_found(sample(SAMPLE))


@pytest.mark.slow
def test_slips_in_other_firms_are_found():
    assert share_of_slips_found(fresh_returns()[:8]) >= 0.95


@pytest.mark.slow
def test_few_sound_firms_are_warned_and_none_is_rejected():
    assert not any(f.severity == "error" for completed in fresh_returns() for f in completed.validate())
    assert len(warned(fresh_returns())) < 5


def messages(completed, key):
    return [finding.message for finding in completed.validate() if finding.key == key]


def test_an_override_is_shown_beside_the_formula():
    completed = small("qis3", {"market.property.exposure": 13_000, "market.property.nav_change": -5})
    (message,) = messages(completed, "market.property.nav_change")
    assert "Found 5," in message
    assert "2,600" in message  # 20% of 13,000


@pytest.mark.parametrize(
    "zeros",
    [
        ["provisions.nonlife.motor_liability.claims.net"],
        ["life.cat.capital_at_risk"],
        ["life.longevity.nav_change", "life.longevity.nav_change_net"],
        ["market.interest_down.nav_change", "market.interest_up.nav_change"],
        ["market.spread.a.duration"],
        ["health.market_share"],
        ["mcr.rps.surrender_values"],
    ],
)
def test_a_zero_does_not_cancel_a_charge_unseen(zeros):
    assert warned([sample(SAMPLE).update(dict.fromkeys(zeros, 0))])


@pytest.mark.parametrize(
    ("more", "is_queried"),
    [
        ({}, True),
        ({"balance.cash_and_loans": 500_000}, False),
        ({"market.equity.global.exposure": 400_000}, False),
    ],
)
def test_other_investments_are_stressed_or_said_to_be_cash(more, is_queried):
    completed = small("qis3", {"balance.qis3.other_investments": 500_000} | more)
    assert bool(messages(completed, "balance.qis3.other_investments")) == is_queried


def test_a_floor_above_the_scr_is_no_warning():
    completed = small("qis3", {"market.property.exposure": 100})
    assert completed["mcr.total"] > completed["scr.total"] > 0
    assert messages(completed, "mcr.total") == []


@pytest.mark.parametrize(
    ("kind", "provisions", "skipped"),
    [
        ("nonlife", None, "IV.3 IV.4"),
        ("nonlife", "life.other.best.gross", "IV.4"),
        ("life", None, "IV.4 IV.5 IV.6"),
        ("health", None, "IV.3"),
        ("health", "life.health.best.gross", "IV.3 IV.5 IV.6"),
        ("health", "nonlife.health.claims.gross", "IV.3 IV.4"),
        ("reinsurer", "life.reinsurance.best.gross", "IV.4 IV.5 IV.6"),
        ("composite", None, ""),
    ],
)
def test_an_undertaking_skips_the_sheets_of_business_that_it_does_not_write(kind, provisions, skipped):
    inputs = {"general.undertaking": kind} | ({f"provisions.{provisions}": 1} if provisions else {})
    calculation = small("qis3", inputs)._calculation
    sheets = [sheet for sheet in calculation.definition.sheets if sheet.scope is not None]
    found = [sheet.name.partition(" ")[0] for sheet in sheets if not calculation.number(sheet.scope)]
    assert found == [*skipped.split(), "V.1", "V.2"]
