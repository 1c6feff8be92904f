"""Cases worked by hand, above all where the package does not answer."""

from math import hypot, sqrt

import pandas as pd
import pytest

import qis_workbook as qis
from tests.studies.solvency2.underwriting.oracle import cells, each_law
from tests.support.cases import Case, near
from tests.support.returns import small


def under(prefix, **values):
    return {f"{prefix}.{name.replace('__', '.')}": value for name, value in values.items()}


def scenario(row, gross, net=None):
    after = under(row, liabilities=1000, shocked_liabilities=1000 + gross)
    return after if net is None else after | under(row, net_shocked_liabilities=1000 + net)


STORM = "nonlife.cat.windstorm.de"
STORM_LOSS = under(STORM, specified_loss=1000, exposure=2e6)
LAYER = under("nonlife.cat.programme.windstorm", retention=100, limit=800, reinstatements=1)
FIRE = {"nonlife.fire.earned_next": 1000}
TWO_REGIONS = under("nonlife.region.fire", western_europe=500, oceania=500)
COVER = {"provisions.line.fire.claims": 1000} | under(
    "nonlife.adverse_development.fire", reserves=1000, attachment=1100, size=150, cession=0.8, premium=30
)


CASES = {}
CASES[2026] = (
    Case(
        "the net charge picks the lapse scenario, Art. 142(7)",
        scenario("life.lapse.up", 50, 40) | scenario("life.lapse.mass", 300, 30),
        {"S.26.03.R0400.C0080": 50, "S.26.03.R0400.C0060": 40},
    ),
    Case(
        "of lapse scenarios that are wholly absorbed, the largest counts",
        scenario("health.slt.lapse.up", 50, 0) | scenario("health.slt.lapse.down", 70, 0),
        {"S.26.04.R0400.C0080": 70, "S.26.04.R0400.C0060": 0},
    ),
    Case(
        "a gain bears no charge, and diversification is negative",
        scenario("life.mortality", 30) | scenario("life.revision", 40) | scenario("life.longevity", -20),
        {"life.longevity.charge": 0, "S.26.03.R0800.C0080": -20, "scr.life": 50},
    ),
    Case(
        "falling lapse rates have a floor of 40% in life, and none in health",
        under("life.lapse.down", strain=1000, rate=0.1, years=4)
        | under("health.slt.lapse.down", strain=1000, rate=0.1, years=4),
        {"life.lapse.charge": 800, "health.slt.lapse.charge": 200},
    ),
    Case(
        "mass lapse is 70% of the strain of pension funds, and 40% of the rest",
        {"life.lapse.up.strain": 1000, "life.lapse.mass.pension_strain": 200},
        {"life.lapse.mass.charge": 140 + 320},
    ),
    Case(
        "revision, with the standard shock and with an own one",
        {"life.revision.best_estimate": 1000} | under("health.slt.revision", best_estimate=1000, usp=0.025),
        {"life.revision.charge": 30, "health.slt.revision.charge": 25},
    ),
    Case(
        "a part of a year counts in proportion, and a blank year repeats the first",
        under("life.mortality", capital_at_risk=1e6, rate=0.01, duration=1.5)
        | under("term_structure.first", y1=0.21, y2=0.44),
        {"life.mortality.charge": 1500 * (1 / 1.1 + 0.5 * 0.99 / 1.728)},
    ),
    Case(
        "a scenario replaces the simplification",
        {"life.cat.capital_at_risk": 1e5} | scenario("life.cat", 120),
        {"life.cat.formula": 150, "life.cat.charge": 120},
    ),
    Case(
        "bonus cuts absorb a health catastrophe",
        {"health.cat.mass_accident.is.death": 1e6, "health.cat.mass_accident.absorbed": 450},
        {"S.26.04.R1540.C0260": 2450, "S.26.04.R1540.C0250": 2000},
    ),
    Case("the factor of 80% needs no reinsurance", FIRE, {"scr.nonlife": 3 * 0.08 * 0.8 * 1000}),
    Case(
        "a cap by the board sets last year's premiums aside, Art. 116(4)",
        FIRE | under("nonlife.fire", earned_last=5000, capped="yes", future_long=100),
        {"S.26.05.R0130.C0060": 1030},
    ),
    Case("two equal regions", FIRE | TWO_REGIONS, {"S.26.05.R0130.C0080": 0.5, "S.26.05.R0130.C0090": 875}),
    Case(
        "an own gross σ keeps the factor, and loses the regions",
        FIRE | TWO_REGIONS | under("nonlife.fire", usp_premium=0.05, usp_basis="gross"),
        {"scr.nonlife": 3 * 0.04 * 1000},
    ),
    Case(
        "an own net σ", FIRE | under("nonlife.fire", usp_premium=0.05, usp_basis="net"), {"scr.nonlife": 150}
    ),
    Case(
        "an own reinsurance factor keeps the regions",
        FIRE | TWO_REGIONS | {"nonlife.fire.usp_reinsurance": 0.5},
        {"scr.nonlife": 3 * 0.04 * 875},
    ),
    Case("an own σ of reserves", under("nonlife.fire", claims=1000, usp_reserve=0.07), {"scr.nonlife": 210}),
    Case(
        "risk equalisation of three quarters of the premiums, Art. 149(3)",
        {"health.medical.earned_next": 1000}
        | under("health.equalised.medical", premium_share=0.75, premium_deviation=0.03),
        {"scr.health": 3 * 0.035 * 1000},
    ),
    Case(
        "without reinsurance the scenarios tie, and the country factor is not applied again",
        STORM_LOSS,
        {"S.27.01.R0460.C0090": 1200, "S.27.01.R0460.C0070": 0.0005, "scr.nonlife": 1200},
    ),
    Case(
        "800 in excess of 100 leaves 100 + 100 in A, and 200 + 100 in B",
        STORM_LOSS | LAYER | {"nonlife.cat.programme.windstorm.reinstatement_premium": 80},
        under(STORM, a__programme=1000, b__programme=900, mitigation=900, reinstatement=80, net=380),
    ),
    Case(
        "without a reinstatement the layer pays once",
        STORM_LOSS | LAYER | {"nonlife.cat.programme.windstorm.reinstatements": 0},
        under(STORM, mitigation=800, reinstatement=0, net=400),
    ),
    Case(
        "the quota share comes first, and the reinstatement is in proportion",
        {"nonlife.cat.earthquake.it.specified_loss": 1000}
        | under(
            "nonlife.cat.programme.earthquake",
            quota_share=0.5,
            retention=100,
            limit=800,
            reinstatements=1,
            reinstatement_premium=80,
        ),
        under("nonlife.cat.earthquake.it", mitigation=900, reinstatement=40, net=140),
    ),
    Case(
        "premiums in Europe count, but do not diversify",
        under("nonlife.cat.hail.premium", eastern_europe=800, oceania=100, eastern_asia=100),
        {"S.27.01.R1910.C0350": 0.3 * 0.75 * 1000},
    ),
    Case("no vehicles, no motor loss", {"nonlife.cat.motor.low_limit_vehicles": 0}, {"scr.nonlife": 0}),
    Case(
        "the motor floor is in euros",
        {"nonlife.cat.motor.low_limit_vehicles": 5}
        | under("general", currency="SEK", eur_rate=0.1, unit=1000),
        {"nonlife.cat.motor.gross": 60_000},
    ),
    Case(
        "the number of claims exceeds a whole quotient, and is one for unlimited cover",
        under("nonlife.cat.liability", other__premium=345, other__limit=100, employers__premium=345),
        under("nonlife.cat.liability", other__claims=4, employers__claims=1, directors__claims=0),
    ),
    Case(
        "other catastrophes are reinsured after their diversification",
        under(
            "nonlife.cat.other", transport__premium=300, miscellaneous__premium=1000, total__mitigation=100
        ),
        {"S.27.01.R0170.C0010": 500, "S.27.01.R0180.C0010": -200, "S.27.01.R0210.C0030": 400},
    ),
)


CASES[2027] = (
    Case("the factor of 80% needs cover", FIRE, {"scr.nonlife": 240}),
    Case("with cover", FIRE | {"nonlife.fire.has_cover": "yes"}, {"scr.nonlife": 192}),
    Case("an adverse development cover", COVER, {"scr.nonlife": 300 - 0.8 * 150 + 30}),
    Case(
        "one that attaches too high",
        COVER | {"nonlife.adverse_development.fire.attachment": 1101},
        {"scr.nonlife": 300},
    ),
    Case(
        "subsidence in two regions",
        under("nonlife.cat.subsidence", fr__specified_loss=40, be__specified_loss=30),
        {"S.27.01.R1970.C0460": hypot(40, 30), "S.27.01.R1960.C0460": -20},
    ),
    Case(
        "Irish floods go with British ones",
        under("nonlife.cat.flood", ie__specified_loss=100, uk__specified_loss=100),
        {"scr.nonlife": 110 * sqrt(2.5)},
    ),
    Case(
        "an entered motor loss replaces the stand-in",
        under("nonlife.cat.motor", low_limit_vehicles=5, amended__loss=8e6),
        under("nonlife.cat.motor", amended__stand_in=8.1e6, gross=8e6),
    ),
)


@each_law
@pytest.mark.slow
def test_worked_cases(year):
    keys = {code: key for key, cell in cells(year).items() for code in cell.codes}
    frame = pd.DataFrame([case.inputs for case in CASES[year]])
    results = qis.study(f"solvency2-{year}").evaluate(frame).to_dict("records")
    for case, ours in zip(CASES[year], results, strict=True):
        assert {name: ours[keys.get(name, name)] for name in case.expected} == near(case.expected), case.name


def test_the_templates_name_the_scenario_and_the_simplifications():
    inputs = (
        STORM_LOSS
        | LAYER
        | under("nonlife.cat.flood.de", specified_loss=100, a__recoveries=1, b__recoveries=50)
    )
    completed = small("solvency2-2026", inputs | {"life.cat.capital_at_risk": 1e5})
    codes = ["S.27.01.R0460.C0080", "S.27.01.R1320.C0250", "S.27.01.R0400.C0080"]
    assert [completed[code] for code in codes] == ["B", "A", None]
    assert [completed[f"S.26.03.{row}.C0010"] for row in ("R0060", "R0010")] == ["yes", "no"]
