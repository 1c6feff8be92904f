"""The extrapolation of 2027, against EIOPA's demonstration workbook of May 2026.

Its figures are those of the repository open-source-modelling/EIOPA_constant_forward_methodology.
"""

import math

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.actuarial.curves import smoothing
from qis_workbook.pipeline.catalogue import named_definition
from tests.support.environment import SAMPLES

LIQUID = """.02076 .021621 .022795 .0238 .02469 .02551 .02632 .027 .027631 .02827 .02879 .02927 .029779
    .0301277 .03043 .0306549 .0308534 .0310299 .0311878 .03133"""
ZEROS = dict(enumerate(map(float, LIQUID.split()), 1)) | {25: 0.0315, 30: 0.031431, 40: 0.03106, 50: 0.03031}
MARKET = pd.Series(ZEROS, name="spot")
SHOCKED = {
    21: (0.04761, 0.01069),
    30: (0.04476, 0.01325),
    40: (0.04251, 0.01670),
    50: (0.04099, 0.01936),
    100: (0.03776, 0.02534),
}
NEW = {"method": "solvency2-2027", "ufr": "3.3%"}
STEP, LATER = "New extrapolation of the curve", "solvency2-2027"


def spot_at_60(forward, speed=0.11):
    """By hand, from the rate at 20 years."""
    mean = math.log(1.033) + (forward - math.log(1.033)) * (1 - math.exp(-40 * speed)) / (40 * speed)
    return math.exp((20 * math.log(1.03133) + 40 * mean) / 60) - 1


def test_the_euro_curve_and_its_shocks_are_eiopas():
    curve = actuarial.curve(MARKET, currency="EUR", study=LATER, **NEW).set_index("maturity")
    assert curve["spot"][[20, 60]].tolist() == pytest.approx([0.03133, spot_at_60(0.03188303)], abs=1e-8)
    for years, rates in SHOCKED.items():
        assert curve.loc[years, ["spot_up", "spot_down"]].tolist() == pytest.approx(rates, abs=5.1e-6)


def test_the_sheet_has_eiopas_shocked_forward_rates_and_the_same_constants():
    inputs = {f"term_structure.first.y{n}": rate for n, rate in ZEROS.items() if n <= 20}
    inputs |= {f"market.interest.extrapolation.y{n}": rate for n, rate in ZEROS.items() if n > 20}
    sheet = qis.read(inputs | {"general.currency": "EUR"}, study=LATER)
    forwards = [sheet[f"market.interest.ends.{way}.forward.used"] for way in ("up", "down")]
    assert forwards == pytest.approx([0.04008083, 0.00999360], abs=1e-8)
    constants = {f"liquid_weight.y{n}": weight for n, weight in smoothing.EURO_WEIGHTS.items()}
    constants |= {"speed": smoothing.SPEED, "krona_speed": smoothing.KRONA_SPEED}
    cells = named_definition(LATER).cells
    assert {name: cells[f"market.interest.{name}"].setting.value for name in constants} == constants


LAST_YEAR = 20 * math.log(1.03133) - 19 * math.log(1.0311878)
TO_30 = (30 * math.log(1.031431) - 20 * math.log(1.03133)) / 10


@pytest.mark.parametrize(
    ("rates", "options", "expected", "told"),
    [
        (MARKET.loc[:20], {"currency": "EUR"}, spot_at_60(LAST_YEAR), "only an estimate"),
        (MARKET.loc[:20], {"currency": "SEK"}, spot_at_60(LAST_YEAR, 0.4), "the longest maturity"),
        (MARKET, {"last_liquid_point": 20, "alpha": 0.2}, spot_at_60(LAST_YEAR, 0.2), "have no weight"),
        (
            MARKET,
            {"weights": {"20": "25%", "30": "75%"}},
            spot_at_60(LAST_YEAR / 4 + 0.75 * TO_30),
            "75% at 30",
        ),
    ],
)
def test_other_settings(rates, options, expected, told):
    curve = actuarial.curve(rates, **NEW, **options)
    assert curve["spot"][59] == pytest.approx(expected)
    assert told in " ".join(curve.attrs["notes"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give --currency"),
        ({"weights": {"20": "50%"}}, "add up to 100%"),
        ({"weights": {"20": "50%", "35": "50%"}}, "no rate for 35 years"),
        ({"last_liquid_point": 22}, "no rate at the last liquid point"),
        ({"currency": "EUR", "alpha": "search"}, "fixes alpha"),
    ],
)
def test_what_is_refused(options, words):
    with pytest.raises(qis.UsageError, match=words):
        actuarial.curve(MARKET, **NEW, **options)


def closing(curve, **tables):
    step = {"kind": "provisions", "file": "flows", "replace": "*"}
    tables |= {
        "firm": SAMPLES / "closing" / "firm.csv",
        "market": MARKET.rename_axis("maturity").reset_index(),
        "flows": b"segment,time,amount\nlife.annuities,60,50000\n",
    }
    return actuarial.read_recipe({"base": "firm", "curve": curve, "derive": [step]}, tables)


def step_of(impact):
    return next(r["value"] for r in impact.rows if (r["step"], r["label"]) == (STEP, "Technical provisions"))


@pytest.mark.slow
def test_the_new_curve_is_a_step_of_the_impact_in_which_provisions_are_valued_again():
    key = "provisions.life.annuities.best_estimate"
    today = closing({"file": "market", "method": "smith-wilson", "ufr": "3.3%", "last_liquid_point": 20})
    later = today.convert(LATER)
    assert later[key] == pytest.approx(50_000 / (1 + spot_at_60(0.03188303)) ** 60, rel=1e-6)
    assert later["market.interest.ends.up.forward.used"] == pytest.approx(0.04008083, abs=1e-8)
    # The risk margin follows the best estimate, by a few per cent of its move.
    assert step_of(qis.impact(today, LATER)) == pytest.approx(later[key] - today[key], rel=0.2)
    assert not any("is kept as it is" in each.what for each in later.assumptions)


@pytest.mark.slow
def test_a_finished_curve_is_said_to_be_kept_unless_that_of_2027_is_given():
    kept = closing("market").convert(LATER)
    assert any("the new extrapolation is left out" in each.what for each in kept.assumptions)
    given = closing({"file": "market", "from_2027": "new"}, new=b"maturity,spot\n1,2%\n100,2%\n")
    later = given.convert(LATER)
    assert later["provisions.life.annuities.best_estimate"] == pytest.approx(50_000 / 1.02**60)
    assert not any("is kept as it is" in each.what for each in later.assumptions)


@pytest.mark.parametrize(("time", "is_told"), [(19.7, False), (30.7, True)])
def test_a_value_that_rests_on_a_stand_in_says_so(time, is_told):
    flows = pd.DataFrame({"side": ["liabilities"], "time": [time], "amount": [100]})
    base = qis.read({"general.currency": "EUR", "general.unit": 1}, study=LATER)
    derived = actuarial.derive_provisions(flows, base=base, flat_rate="3%", unit=1)
    assert any("which are unverified" in each.what for each in derived.assumptions) == is_told
