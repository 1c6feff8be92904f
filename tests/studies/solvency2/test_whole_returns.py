"""The rules find slips and leave sound firms alone, and the index asks for the right sheets."""

import pytest

from qis_workbook.pipeline.sweep import sweep
from tests.studies.solvency2.firms import sound_return
from tests.support.firms import FRESH
from tests.support.returns import sample

SAMPLES = ["solvency2_mutual", "solvency2_life", "solvency2_composite", "solvency2_2027_composite"]
FACTORS = {"blank": None, "sign": -1, "x1000": 1e3, "/1000": 1e-3}


def unfolded_sweep(completed):
    """Folding the findings of every slip takes most of the time, and finds no further slip."""
    return sweep(completed._calculation, fold=False)


def spoilt(completed, key, kind):
    return completed.update({key: FACTORS[kind] and FACTORS[kind] * completed[key]})


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_slips_in_a_sample_are_found_and_the_widest_give_three_findings_at_most(name):
    assert sample(name).validate() == []
    result = unfolded_sweep(sample(name))
    assert result.share_found >= 0.97, [(slip.name, slip.kind) for slip in result.missed]
    mistyped = (slip for slip in result.slips if slip.kind in FACTORS)
    for slip in sorted(mistyped, key=lambda slip: -len(slip.rules))[:5]:
        assert len(spoilt(sample(name), slip.name, slip.kind).validate()) <= 3, slip


@pytest.mark.parametrize(
    ("key", "kind"),
    [
        ("risk_margin.projection.t0.best_estimate", "/1000"),
        ("provisions.life.health.best_estimate", "x1000"),
    ],
)
def test_the_cause_of_a_cascade_is_named_among_thousands_of_inputs(key, kind):
    findings = spoilt(sample("solvency2_composite"), key, kind).validate()
    assert len(findings) <= 3
    assert any(f"The probable cause is {key}" in finding.message for finding in findings)


@pytest.mark.slow
def test_slips_in_other_firms_are_found():
    slips = [slip for seed in range(FRESH, FRESH + 3) for slip in unfolded_sweep(sound_return(seed)).material]
    assert sum(slip.is_found for slip in slips) >= 0.95 * len(slips) > 200


@pytest.mark.slow
def test_fewer_than_one_sound_firm_in_ten_is_warned():
    returns = {seed: sound_return(seed, 2026 + seed // 2 % 2) for seed in range(FRESH, FRESH + 30)}
    warned = [seed for seed, each in returns.items() if any(f.severity != "note" for f in each.validate())]
    assert len(warned) < 3, warned


def skipped_sheets(completed):
    calculation = completed._calculation
    scoped = [sheet for sheet in calculation.definition.sheets if sheet.scope is not None]
    return {sheet.name for sheet in scoped if not calculation.number(sheet.scope)}


@pytest.mark.parametrize("name", SAMPLES)
def test_no_sheet_that_a_sample_fills_in_is_called_needless(name):
    cells = sample(name)._calculation.definition.cells
    assert skipped_sheets(sample(name)).isdisjoint(cells[key].sheet_name for key in sample(name).inputs)


@pytest.mark.parametrize(
    ("name", "question", "sheet"),
    [
        ("solvency2_mutual", "other_kind", "II.3 Life business"),
        ("solvency2_life", "other_kind", "II.2 Non-life business"),
        ("solvency2_mutual", "regions", "IV.5 Regions"),
        ("solvency2_mutual", "ring_fenced", "V.6 Restrictions"),
    ],
)
def test_an_answer_calls_for_its_sheet(name, question, sheet):
    answered = sample(name).update({f"general.has.{question}": "yes"})
    assert skipped_sheets(sample(name)) - skipped_sheets(answered) == {sheet}
