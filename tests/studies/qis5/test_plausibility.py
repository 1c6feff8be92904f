"""The rules find slips, and leave sound firms alone."""

import pytest

from tests.studies.qis5.firms import sound_return
from tests.studies.qis5.helpers import share_of_slips_found, warned
from tests.support.firms import FRESH
from tests.support.returns import sample, small


@pytest.mark.parametrize("name", ["qis5_composite", "qis5_life"])
@pytest.mark.slow
def test_slips_in_a_sample_are_found(name):
    assert list(sample(name).validate()) == []
    assert share_of_slips_found([sample(name)]) >= 0.98


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("qis5_composite", "balance.qis5.government_bonds", None),
        ("qis5_composite", "balance.qis5.corporate_bonds", None),
        ("qis5_composite", "provisions.nonlife.direct.fire.claims", 58e6),
        ("qis5_composite", "nonlife.fire.written_last", 112e6),
        ("qis5_composite", "simplified.reported.assistance.average", 450),
        ("qis5_life", "life.expense.amount", 34e3),
        ("qis5_life", "provisions.life.with_profit.survival.best_estimate", -3100),
    ],
)
def test_a_slip_with_wide_effects_gives_at_most_three_findings(name, key, value):
    assert 1 <= len(sample(name).update({key: value}).validate()) <= 3


@pytest.mark.slow
def test_slips_in_other_firms_are_found():
    assert share_of_slips_found(map(sound_return, range(FRESH, FRESH + 6))) >= 0.95


@pytest.mark.slow
def test_fewer_than_one_sound_firm_in_ten_is_warned():
    assert len(warned(map(sound_return, range(FRESH, FRESH + 40)), but=("input.stand-in",))) < 4


def test_a_rate_or_duration_of_nothing_is_not_judged():
    empty = dict.fromkeys(("market.spread.bonds.b.value", "market.spread.bonds.b.duration"), 0)
    empty |= dict.fromkeys(("life.lapse.down.strain", "life.lapse.down.rate", "life.lapse.down.years"), 0)
    assert list(sample("qis5_life").update(empty).validate()) == []


def test_an_override_is_shown_beside_the_formula():
    bonds = {"market.spread.bonds.a.value": 13_000, "market.spread.bonds.a.duration": 4}
    findings = small("qis5", bonds | {"market.spread.bonds.nav_change": -5}).validate()
    (message,) = (finding.message for finding in findings if finding.key == "market.spread.bonds.nav_change")
    assert "Found 5," in message
    assert "728" in message  # 13,000 × 4 × 1.4%


def sheets_for(inputs):
    calculation = small("qis5", inputs)._calculation
    return {
        sheet.name.partition(" ")[0]
        for sheet in calculation.definition.sheets
        if sheet.scope is None or calculation.number(sheet.scope)
    }


def test_a_non_life_insurer_needs_few_sheets_until_its_figures_call_for_more():
    nonlife = {"general.undertaking": "nonlife", "risk_margin.method": "percentage"}
    to_fill_in = {"I.1", "II.1", "II.3", "II.7", "III.2", "IV.1", "IV.4", "IV.8", "IV.11"}
    assert sheets_for(nonlife) == to_fill_in | {"I.2", "I.3"}
    more = {"balance.qis5.corporate_bonds": 1, "provisions.life.annuities.best_estimate": 1}
    assert sheets_for(nonlife | more) - sheets_for(nonlife) == {"II.2", "II.6", "IV.2", "IV.3", "IV.6", "V.1"}
