"""A QIS5 return carried into Solvency II."""

import pytest

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.studies.solvency2.from_qis5 import FROM_QIS5
from tests.support.cases import sample

STUDY = "solvency2-2026"


def converted(inputs):
    return qis.read({"study": "qis5", **inputs}).convert(STUDY)


def told(filled, rule):
    return " ".join(finding.message for finding in filled.validate() if finding.rule == f"convert.{rule}")


@pytest.mark.parametrize(("name", "preference_shares"), [("qis5_life", 0), ("qis5_composite", 20_000)])
@pytest.mark.slow
def test_what_both_laws_work_out_alike_stays_the_same(name, preference_shares):
    old = sample(name)
    new = old.convert(STUDY)
    for key in (
        "risk_margin.total",
        "provisions.line.total.net",
        "provisions.life.total.net",
        "scr.operational",
    ):
        assert new[key] == pytest.approx(old[key])
    # The samples' balance sheets are typed in whole units.
    assert new["balance.solvency2.net_assets"] == pytest.approx(
        old["balance.qis5.net_assets"] + preference_shares, abs=1
    )
    assert new["balance.accounting.assets"] == old["balance.accounting.assets"]
    for way in ("up", "down"):
        assert -new[f"market.interest.reporting.loss_{way}"] == pytest.approx(
            old[f"market.interest_{way}.nav_change"]
        )
    assert "market.equity.symmetric_adjustment" in [finding.key for finding in new.validate()]
    assert "QIS5's interest shocks" in told(new, "kept")
    assert "solvency1.required" in told(new, "not-carried")


@pytest.mark.slow
def test_exposures_take_their_new_places():
    new = converted(
        {
            "market.equity.global.exposure": 100,
            "participations.other.global": 5,
            "participations.strategic_other.other": 7,
        }
        | {"market.spread.bonds.unrated.value": 30, "market.spread.bonds.unrated.duration": 11}
        | {"market.spread.governments.unrated.value": 10, "market.spread.governments.unrated.duration": 19}
        | {"market.spread.bonds.a.value": 50, "market.spread.bonds.a.duration": 10}
        | {"balance.qis5.government_bonds": 90, "market.currency.r1.exposure": -4}
        | {"market.concentration.r1.rating": "unrated", "default.type1.r1.rating": "AA"}
        | {"default.type1.r2.rating": "solvency over 150", "default.type1.r2.cash": 1}
    )
    expected = {
        "market.equity.type1.ordinary.exposure": 105,
        "market.equity.type2.strategic.exposure": 7,
        "market.spread.bonds.unrated.to20.value": 40,
        "market.spread.bonds.unrated.to20.duration": 13,
        "market.spread.bonds.step2.to10.value": 50,
        "market.spread.governments.exempt.value": 80,
        "market.currency.r1.liabilities": 4,
        "market.concentration.r1.step": 5,
        "default.type1.r1.step": "step 1",
        "default.type1.r2.probability.used": 0.001,  # Art. 199(3), at 150%
    }
    assert {key: new[key] for key in expected} == pytest.approx(expected)


def test_health_and_the_expected_default_are_taken_out_of_life_provisions():
    figures = {"best_estimate": 1000, "health": 250, "recoverable": 100, "default_adjustment": 20}
    new = converted({f"provisions.life.annuities.{name}": amount for name, amount in figures.items()})
    lines = [f"provisions.life.{line}" for line in ("annuities", "health_annuities")]
    assert [new[f"{line}.{name}"] for line in lines for name in ("best_estimate", "ceded")] == [
        750,
        60,
        250,
        20,
    ]


def test_a_change_in_net_assets_becomes_the_same_charge():
    new = converted(
        {"provisions.life.other.death.best_estimate": 500, "life.mortality.nav_change": -40}
        | {
            "life.mortality.net_nav_change": -30,
            "life.longevity.nav_change": 9,
            "nonlife.lapse.mass.nav_change": -6,
        }
    )
    keys = (
        "life.mortality.charge",
        "life.mortality.net_charge",
        "life.longevity.charge",
        "nonlife.lapse.loss",
    )
    assert [new[key] for key in keys] == [40, 30, 0, 6]


def test_names_beyond_the_new_lists_are_reported():
    lost = {
        "market.concentration.r31.exposure": 1,
        "default.type1.r26.cash": 1,
        "market.currency.r13.exposure": 1,
    }
    message = told(converted(lost), "not-carried")
    assert [key for key in lost if key not in message] == []


def test_a_return_with_every_input_filled_finds_only_inputs_of_the_new_study():
    def filled(cell):
        return cell.type.choices[0] if cell.type.choices else None if cell.type.is_textual else 0.5

    old, new = named_definition("qis5"), named_definition(STUDY)
    carried = FROM_QIS5.carry({key: filled(cell) for key, cell in old.cells.items()})
    assert len(carried) > 300
    assert carried.keys() <= {cell.key for cell in new.inputs}
