"""Catastrophes against the `solvency2` package."""

import math

import pytest

from qis_workbook.studies.common.regions import REGIONS
from qis_workbook.studies.solvency2.catastrophe.perils import COUNTRIES, PERILS
from tests.studies.solvency2.underwriting.oracle import Package, cells, close, each_law, matrix, seeded

pytestmark = pytest.mark.slow

LIABILITY = ["professional", "employers", "directors", "other", "non_proportional"]
OTHER = ["transport", "np_transport", "miscellaneous", "np_casualty", "np_credit"]
FIRES = ["industrial", "commercial", "residential"]
OUTCOMES = {
    "death": "death",
    "permanent": "permanent_disability",
    "temporary": "twelve_month_disability",
    "medical": "medical_treatment",
}
CARE = {"hospital": "hospital", "doctor": "general_practitioner", "no_care": "no_formal_care"}


def _regions(year, peril):
    keys = cells(year)
    return [name for name in peril.rows if f"{peril.key}.{name}.specified_loss" in keys]


@each_law
def test_natural_catastrophes_agree_with_the_package(year):
    package, regions = Package(year), {peril.name: _regions(year, peril) for peril in PERILS}

    def exposures(chance):
        inputs = {}
        for peril in PERILS:
            for region in regions[peril.name]:
                inputs[f"{peril.key}.{region}.specified_loss"] = loss = chance.uniform(0, 1e8)
                for scenario in ("a.", "b.") if peril.has_scenarios else ("",):
                    inputs[f"{peril.key}.{region}.{scenario}recoveries"] = loss * chance.uniform(0.2, 1)
                    inputs[f"{peril.key}.{region}.{scenario}reinstatement_premiums"] = loss * chance.uniform(
                        0, 0.1
                    )
            if peril.name != "subsidence":
                inputs |= {f"{peril.key}.premium.{name}": chance.uniform(0, 1e7) for name in REGIONS}
        return inputs

    def retained(inputs, peril, region):
        key = f"{peril.key}.{region}"
        loss = inputs[f"{key}.specified_loss"]
        if not peril.has_scenarios:
            return loss - inputs[f"{key}.recoveries"] + inputs[f"{key}.reinstatement_premiums"]
        charges = {
            s.upper(): sum(
                package.natural_cat_event_loss(loss, peril.name, s.upper(), event) for event in (1, 2)
            )
            - inputs[f"{key}.{s}.recoveries"]
            + inputs[f"{key}.{s}.reinstatement_premiums"]
            for s in "ab"
        }
        return package.natural_cat_scenario_risk(peril.name, charges)

    for inputs, ours in seeded(year, exposures, count=1):
        theirs = {}
        for peril in PERILS:
            charges = {region.upper(): retained(inputs, peril, region) for region in regions[peril.name]}
            if peril.name == "subsidence":
                theirs[peril.name] = math.hypot(*charges.values())
                continue
            premiums = [inputs[f"{peril.key}.premium.{name}"] for name in REGIONS]
            outside = {str(number): premium for number, premium in enumerate(premiums, 1) if number >= 5}
            index = package.natural_cat_other_diversification(peril.name, outside)
            other = package.natural_cat_other_loss(peril.name, sum(premiums), index)
            if peril.name == "earthquake":
                # The package refuses this matrix, in which the law misprints the code of Saint Martin.
                pairs = matrix(year, "natcat_corr_earthquake").items()
                variance = sum(c * charges[a.upper()] * charges[b.upper()] for (a, b), c in pairs)
                theirs[peril.name] = math.sqrt(variance + other**2)
            else:
                theirs[peril.name] = package.catastrophe_region_aggregation(peril.name, charges, other)
        assert {name: ours[f"nonlife.cat.{name}.total.net"] for name in theirs} == close(theirs)
        assert ours["nonlife.cat.summary.natural.net"] == close(package.aggregate_risk(theirs, "natural_cat"))


def man_made(chance):
    amounts = [f"liability.{group}.{name}" for group in LIABILITY for name in ("premium", "limit")]
    amounts += [f"other.{group}.premium" for group in OTHER] + [f"fire.simplified.{kind}" for kind in FIRES]
    amounts += ["marine.vessel.hull", "marine.vessel.pollution", "marine.platform.well", "aviation.liability"]
    amounts += ["credit.default.first.exposure", "credit.default.second.exposure", "np_property.premium"]
    inputs = {key: chance.uniform(1e5, 2e7) for key in [*amounts, "earthquake.it.specified_loss"]}
    inputs |= {f"motor.{kind}_limit_vehicles": round(10 ** chance.uniform(1, 6)) for kind in ("high", "low")}
    inputs |= {
        "fire.simplified.average": chance.uniform(1e5, 5e5),
        "fire.simplified.market_share": chance.uniform(0, 0.2),
    }
    inputs |= {
        f"np_property.region.{name}": inputs["np_property.premium"] / 4
        for name in chance.sample(list(REGIONS), 4)
    }
    return {f"nonlife.cat.{key}": value for key, value in inputs.items()} | {
        "nonlife.credit.gross_earned_next": 3e6
    }


@each_law
def test_man_made_and_other_catastrophes_agree_with_the_package(year):
    package = Package(year)
    for inputs, ours in seeded(year, man_made):
        given = {key.removeprefix("nonlife.cat."): value for key, value in inputs.items()}
        groups = {}
        for number, group in enumerate(LIABILITY, 1):
            groups[str(number)] = loss = package.liability_cat_loss(
                str(number), given[f"liability.{group}.premium"]
            )
            claims = package.liability_cat_claim_count(loss, False, given[f"liability.{group}.limit"])
            assert ours[f"nonlife.cat.liability.{group}.claims"] == claims
        marine = {
            "vessel": given["marine.vessel.hull"] + given["marine.vessel.pollution"],
            "platform": given["marine.platform.well"],
        }
        credit = {
            "default": 0.1
            * (given["credit.default.first.exposure"] + given["credit.default.second.exposure"]),
            "recession": package.credit_cat_recession_loss(3e6),
        }
        fires = {kind: [given[f"fire.simplified.{kind}"], 0, 0, 0, 0] for kind in FIRES}
        share = {"DE": given["fire.simplified.market_share"]}
        vehicles = given["motor.high_limit_vehicles"], given["motor.low_limit_vehicles"]
        made = {
            # The package refuses the motor loss of 2027, which is our stand-in.
            "motor": Package(2026).motor_cat_loss(*vehicles) * (1.35 if year == 2027 else 1),
            "marine": package.aggregate_risk(marine, "marine_cat"),
            "aviation": given["aviation.liability"],
            "fire": package.simplified_fire_risk(fires, given["fire.simplified.average"], share),
            "liability": package.aggregate_risk(groups, "liability_cat"),
            "credit_surety": package.aggregate_risk(credit, "credit_surety_cat"),
        }
        premiums = {str(number): given[f"other.{group}.premium"] for number, group in enumerate(OTHER, 1)}
        parts = {
            "natural": given["earthquake.it.specified_loss"],
            "nonprop_property": package.nonprop_property_cat_loss(given["np_property.premium"], 0.25),
            "man_made": package.aggregate_risk(made, "man_made_cat"),
            "other": package.other_nonlife_cat_loss(premiums),
        }
        assert ours["nonlife.cat.charge"] == close(package.aggregate_risk(parts, "nonlife_cat"))


def health(chance):
    inputs = {"pandemic.total.exposure": chance.uniform(0, 1e10)}
    for country in COUNTRIES:
        inputs |= {f"mass_accident.{country}.{name}": chance.uniform(0, 1e9) for name in OUTCOMES}
        inputs |= {f"concentration.{country}.{name}": chance.uniform(0, 1e5) for name in OUTCOMES}
        inputs |= {f"pandemic.{country}.{name}": chance.uniform(0, 5e3) for name in CARE}
        inputs |= {
            f"{name}.{country}.persons": chance.randint(0, 9000) for name in ("concentration", "pandemic")
        }
    return {f"health.cat.{key}": value for key, value in inputs.items()}


@each_law
def test_health_catastrophes_agree_with_the_package(year):
    package = Package(year)
    segments = {country: country.upper() for country in COUNTRIES} | {"fr": "FR_MC_AD", "it": "IT_SM_VA"}
    for inputs, ours in seeded(year, health, count=1):

        def of(table, country, names, inputs=inputs):
            return {theirs: inputs[f"health.cat.{table}.{country}.{name}"] for name, theirs in names.items()}

        mass, concentration, pandemic = {}, {}, {}
        for country, segment in segments.items():
            mass[segment] = package.health_mass_accident_loss(segment, of("mass_accident", country, OUTCOMES))
            persons = inputs[f"health.cat.concentration.{country}.persons"]
            benefits = of("concentration", country, OUTCOMES)
            concentration[segment] = package.health_accident_concentration_loss(persons, benefits)
            pandemic[segment] = {
                "persons": inputs[f"health.cat.pandemic.{country}.persons"],
                "medical_cost": package.health_pandemic_medical_cost(of("pandemic", country, CARE)),
            }
        theirs = {
            "mass_accident": package.health_accident_country_aggregation(mass, "mass_accident"),
            "concentration": package.health_accident_country_aggregation(concentration, "concentration"),
            "pandemic": package.health_pandemic_loss(inputs["health.cat.pandemic.total.exposure"], pandemic),
        }
        assert {name: ours[f"health.cat.{name}.charge"] for name in theirs} == close(theirs)
