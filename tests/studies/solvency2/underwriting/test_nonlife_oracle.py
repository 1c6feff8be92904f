"""Premium and reserve risk against the `solvency2` package, and against Lloyd's template."""

import csv

import pytest

from qis_workbook.studies.common.regions import REGIONS
from qis_workbook.studies.solvency2.lines import HEALTH_LINES, NONLIFE_LINES
from tests.studies.solvency2.underwriting.oracle import Package, cells, close, each_law, seeded
from tests.support.environment import shared
from tests.support.returns import small

MODULES = {"nonlife": NONLIFE_LINES, "health": HEALTH_LINES}
PREMIUMS = ["earned_next", "earned_last", "later_premiums", "future_short", "future_long"]
COVER = ["reserves", "attachment", "size", "cession", "premium"]


def _segments(module):
    return {str(number): line for number, line in enumerate(MODULES[module], 1)}


def _business(year):
    known = cells(year)

    def business(chance):
        inputs = {
            "nonlife.lapse.shocked_liabilities": chance.uniform(0, 1e7),
            "nonlife.cat.charge": chance.uniform(0, 3e7),
        }
        for module, lines in MODULES.items():
            for line in lines:
                inputs |= {f"{module}.{line}.{name}": chance.uniform(0, 1e7) for name in PREMIUMS}
                inputs[f"provisions.line.{line}.claims"] = claims = chance.uniform(1e5, 3e7)
                inputs[f"provisions.line.{line}.claims_ceded"] = claims * chance.uniform(0, 1.1)
                inputs[f"{module}.{line}.has_cover"] = chance.choice(["yes", "no"])
                regions = chance.sample(list(REGIONS), 4)
                inputs |= {f"{module}.region.{line}.{region}": chance.uniform(0, 1e7) for region in regions}
                shares = (1, chance.uniform(0.8, 1.05), chance.uniform(0.05, 1), None, chance.uniform(0, 0.1))
                for name, share in zip(COVER, shares, strict=True):
                    inputs[f"{module}.adverse_development.{line}.{name}"] = (
                        share * claims if share else chance.random()
                    )
        return {key: value for key, value in inputs.items() if key in known}

    return business


def _volumes(package, inputs, module):
    volumes = {}
    for segment, line in _segments(module).items():
        regions = {
            str(number): {
                "premium_volume": inputs.get(f"{module}.region.{line}.{name}", 0),
                "reserve_volume": 0,
            }
            for number, name in enumerate(REGIONS, 1)
        }
        # A segment without cells for regions is given some, which the package must ignore too.
        if not any(volume["premium_volume"] for volume in regions.values()):
            regions["1"]["premium_volume"] = regions["2"]["premium_volume"] = 1
        premiums = (inputs[f"{module}.{line}.{name}"] for name in PREMIUMS)
        claims = (inputs[f"provisions.line.{line}.{name}"] for name in ("claims", "claims_ceded"))
        volumes[segment] = {
            "premium_volume": getattr(package, f"{module}_premium_volume")(*premiums, method="standard"),
            "reserve_volume": getattr(package, f"{module}_reserve_volume")(*claims),
            "geographic_diversification": package.premium_reserve_diversification(
                risk_type="health_nslt" if module == "health" else module,
                segment=segment,
                method="calculated",
                uses_usp=False,
                regional_volumes=regions,
            ),
        }
    return volumes


def _covers(package, inputs, module):
    factors = {}
    for segment, line in _segments(module).items():
        reserves, attachment, size, *terms = (
            inputs[f"{module}.adverse_development.{line}.{n}"] for n in COVER
        )
        recovery = getattr(package, f"{module}_adc_recovery_2027")(segment, reserves, attachment, size)
        factors[segment] = getattr(package, f"{module}_adc_reserve_factor_2027")(
            segment, reserves, recovery, *terms
        )
    return {"reserve_adjustments": factors, "adjustment_reference": "test"}


@each_law
@pytest.mark.slow
def test_premium_and_reserve_risk_agrees_with_the_package(year):
    package = Package(year)
    for inputs, ours in seeded(year, _business(year), count=2):
        nonlife, health = {}, {"uses_usp": False, "uses_hres": False}
        if year == 2027:
            cover = {
                s: inputs.get(f"nonlife.{line}.has_cover") != "no" for s, line in _segments("nonlife").items()
            }
            nonlife = _covers(package, inputs, "nonlife") | {
                "premium_nonproportional_cover": cover,
                "uses_usp": False,
            }
            health |= _covers(package, inputs, "health")
        charge = package.premium_reserve_risk(_volumes(package, inputs, "nonlife"), **nonlife)
        assert ours["nonlife.premium_reserve.loss"] == close(charge)
        theirs = package.health_premium_reserve_risk(_volumes(package, inputs, "health"), **health)
        assert ours["health.premium_reserve.loss"] == close(theirs)
        lapse, cat = inputs["nonlife.lapse.shocked_liabilities"], inputs["nonlife.cat.charge"]
        risks = {"premium_reserve": charge, "lapse": lapse, "catastrophe": cat}
        assert ours["nonlife.total.charge"] == close(package.aggregate_risk(risks, "nonlife"))


@each_law
@pytest.mark.slow
def test_the_simplification_for_captives_agrees_with_the_package(year):
    package, business = Package(year), _business(year)
    for inputs, ours in seeded(
        year, lambda chance: business(chance) | {"nonlife.premium_reserve.captive": "yes"}, 1
    ):
        charges = {
            segment: package.captive_nonlife_segment(volume["premium_volume"], volume["reserve_volume"])
            for segment, volume in _volumes(package, inputs, "nonlife").items()
        }
        assert ours["nonlife.premium_reserve.loss"] == close(package.captive_nonlife_aggregation(charges))


def _rows(name):
    return list(csv.DictReader(shared(f"data/{name}.csv").read_text().splitlines()))


def test_lloyds_template_is_reproduced():
    inputs = {"general.unit": 1000}
    for row in _rows("lloyds_premium_reserve_inputs"):
        module, line = row["module"], _segments(row["module"])[row["segment"]]
        amounts = {
            f"{module}.{line}.earned_next": row["premium_next"],
            f"{module}.{line}.earned_last": row["premium_last"],
            f"provisions.line.{line}.claims": row["reserve"],
        }
        inputs |= {key: inputs.get(key, 0) + float(amount) for key, amount in amounts.items()}
        region = list(REGIONS)[int(row["region"]) - 1]
        inputs[f"{module}.region.{line}.{region}"] = float(row["premium_next"]) + float(row["reserve"])
    catastrophes = {
        "liability.professional.premium": 200,
        "liability.employers.premium": 400_000,
        "liability.employers.limit": 10_000,
        "liability.employers.mitigation": 640_000 - 1000,
        "liability.other.premium": 50_000,
        "liability.other.limit": 10_000,
        "liability.other.mitigation": 50_000 - 200,
        "motor.high_limit_vehicles": 50,
        "motor.low_limit_vehicles": 50,
        "motor.mitigation": 6000 - 500,
        "fire.sum_insured": 20,
        "earthquake.it.specified_loss": 206.460059438,
    }
    completed = small("solvency2-2026", inputs | {f"nonlife.cat.{k}": v for k, v in catastrophes.items()})
    codes = {
        "nonlife.premium_reserve": "S.26.05.R0300.C0100",
        "health.premium_reserve": "S.26.04.R1100.C0180",
        "cat.liability.gross": "S.27.01.R2820.C0960",
        "cat.liability.claims_group2": "S.27.01.R2710.C0910",
        "cat.liability.claims_group4": "S.27.01.R2730.C0910",
        "cat.liability.net": "S.27.01.R2820.C0980",
        "cat.motor.gross_eur_thousand": "S.27.01.R2100.C0540",
        "cat.manmade.net": "S.27.01.R0090.C0030",
        "cat.total.net": "S.27.01.R0210.C0030",
        "nonlife.total": "S.26.05.R0700.C0160",
    }
    published = {row["item"]: float(row["lloyds"]) for row in _rows("lloyds_results") if row["item"] in codes}
    assert {item: completed[code] for item, code in codes.items()} == pytest.approx(published, rel=1e-9)
