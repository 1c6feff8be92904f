"""Life and SLT health against the `solvency2` package."""

import pytest

from tests.studies.solvency2.underwriting.oracle import Package, close, each_law, seeded

MODULES = {"life": "life", "health": "health.slt"}
RISKS = ["mortality", "longevity", "disability", "expense", "revision"]
WAYS = ["up", "down", "mass"]
HEALTH_CATASTROPHES = ["mass_accident", "concentration", "pandemic"]


def scenarios(chance):
    health = ["mortality", "longevity", "medical.up", "medical.down", "income", "expense", "revision"]
    rows = [f"life.{risk}" for risk in [*RISKS, "cat"]] + [f"health.slt.{risk}" for risk in health]
    rows += [f"{prefix}.lapse.{way}" for prefix in MODULES.values() for way in WAYS]
    inputs = {}
    for row in rows:
        before, rise = chance.uniform(-1e6, 1e7), chance.uniform(1e4, 1e6)
        ceded = chance.uniform(0, 0.3)
        inputs |= {
            f"{row}.assets": ceded * before,
            f"{row}.shocked_assets": ceded * (before + rise),
            f"{row}.liabilities": before,
            f"{row}.shocked_liabilities": before + rise,
            f"{row}.net_shocked_liabilities": before + rise * chance.uniform(0.3, 1),
        }
    inputs |= {f"health.cat.{name}.charge": chance.uniform(0, 1e6) for name in HEALTH_CATASTROPHES}
    return inputs | {
        "health.medical.earned_next": 3e6,
        "health.lapse.shocked_liabilities": chance.uniform(0, 1e5),
    }


def _loss(inputs, row, after):
    before = inputs[f"{row}.assets"] - inputs[f"{row}.liabilities"]
    return max(0, before - inputs[f"{row}.shocked_assets"] + inputs[f"{row}.{after}"])


@each_law
@pytest.mark.slow
def test_scenarios_aggregate_as_in_the_package(year):
    package = Package(year)
    for inputs, ours in seeded(year, scenarios):
        for column, after in (("charge", "shocked_liabilities"), ("net_charge", "net_shocked_liabilities")):

            def loss(row, after=after, inputs=inputs):
                return _loss(inputs, row, after)

            def lapse(kind, after=after, inputs=inputs):
                rows = {way: f"{MODULES[kind]}.lapse.{way}" for way in WAYS}
                net = {way: _loss(inputs, row, "net_shocked_liabilities") for way, row in rows.items()}
                return getattr(package, f"{kind}_lapse_risk")(
                    {w: _loss(inputs, r, after) for w, r in rows.items()}, net
                )

            life = {risk: loss(f"life.{risk}") for risk in RISKS}
            life |= {"lapse": lapse("life"), "catastrophe": loss("life.cat")}
            assert ours[f"life.total.{column}"] == close(package.aggregate_risk(life, "life"))

            medical = package.health_medical_risk(
                loss("health.slt.medical.up"), loss("health.slt.medical.down")
            )
            slt = {risk: loss(f"health.slt.{risk}") for risk in RISKS if risk != "disability"}
            slt |= {"lapse": lapse("health")}
            slt["disability"] = package.health_disability_risk(medical, loss("health.slt.income"))
            short = {"premium_reserve": 3 * 0.05 * 3e6, "lapse": inputs["health.lapse.shocked_liabilities"]}
            cats = [inputs[f"health.cat.{name}.charge"] for name in HEALTH_CATASTROPHES]
            cats = dict(zip(["mass_accident", "accident_concentration", "pandemic"], cats, strict=True))
            health = {
                "slt": package.aggregate_risk(slt, "health_slt"),
                "nslt": package.aggregate_risk(short, "health_nslt"),
                "catastrophe": package.aggregate_risk(cats, "health_cat"),
            }
            assert ours[f"health.total.{column}"] == close(package.aggregate_risk(health, "health"))


def simplifications(chance):
    inputs = {f"term_structure.first.y{n}": chance.uniform(-0.005, 0.05) for n in range(1, 41)}
    for prefix, disability in (("life", "disability"), ("health.slt", "income")):
        amounts = [
            "mortality.capital_at_risk",
            "longevity.best_estimate",
            "lapse.up.strain",
            "expense.amount",
        ]
        amounts += [f"{disability}.{name}_amount" for name in ("first", "later", "claims")]
        amounts += [f"mortality.year.y{n}.capital_at_risk" for n in range(2, 41)]
        rates = ["mortality.rate", "longevity.rate", "expense.inflation"]
        rates += [f"{disability}.{name}_rate" for name in ("first", "later", "claims")]
        years = ["longevity.duration", f"{disability}.duration", "lapse.up.years", "expense.years"]
        inputs |= {f"{prefix}.{key}": chance.uniform(1e5, 1e8) for key in amounts}
        inputs |= {f"{prefix}.{key}": chance.uniform(0, 0.05) for key in rates}
        inputs |= {f"{prefix}.{key}": chance.uniform(1, 30) for key in years}
        inputs |= {
            f"{prefix}.mortality.duration": chance.randint(1, 40),
            f"{prefix}.lapse.up.rate": chance.random(),
        }
    medical = {
        "amount": chance.uniform(0, 1e7),
        "years": chance.uniform(1, 30),
        "inflation": chance.choice([0, 0.04]),
    }
    return (
        inputs
        | {f"health.slt.medical.{k}": v for k, v in medical.items()}
        | {"life.cat.capital_at_risk": 1e9}
    )


@each_law
@pytest.mark.slow
def test_simplifications_agree_with_the_package(year):
    """It refuses a broken duration of mortality and the fall in lapse rates, which have worked cases."""
    package = Package(year)
    for inputs, ours in seeded(year, simplifications):
        for kind, prefix in MODULES.items():

            def of(risk, *names, prefix=prefix, inputs=inputs):
                return [inputs[f"{prefix}.{risk}.{name}"] for name in names]

            at_risk, rate, n = of("mortality", "capital_at_risk", "rate", "duration")
            by_year = [at_risk, *of("mortality", *(f"year.y{k}.capital_at_risk" for k in range(2, n + 1)))]
            spot = [inputs[f"term_structure.first.y{k}"] for k in range(1, n + 1)]
            disability = "disability" if kind == "life" else "income"
            names = [
                "first_amount",
                "later_amount",
                "first_rate",
                "later_rate",
                "claims_rate",
                "duration",
                "claims_amount",
            ]
            strain, lapses, years = of("lapse.up", "strain", "rate", "years")
            policy = {"all": {"termination_payment_net": strain, "technical_provisions_excluding_rm": 0}}
            theirs = {
                "mortality": package.simplified_mortality_risk(by_year, spot, rate, n, kind=kind),
                "longevity": package.simplified_longevity_risk(
                    *of("longevity", "rate", "duration", "best_estimate"), kind=kind
                ),
                disability: package.simplified_disability_risk(
                    *of(disability, *names), kind="life" if kind == "life" else "health_income"
                ),
                "lapse.up": package.simplified_lapse_risk(
                    policy, lapses, years, kind=kind.replace("health", "health_slt"), direction="up"
                ),
                "expense": package.simplified_expense_risk(
                    *of("expense", "amount", "years", "inflation"), kind=f"{kind}_expense"
                ),
            }
            if kind == "life":
                theirs["cat"] = package.simplified_life_catastrophe_risk(1e9)
            else:
                medical = of("medical", "amount", "years", "inflation")
                theirs["medical.up"] = package.simplified_expense_risk(*medical, kind="health_medical")
            assert {risk: ours[f"{prefix}.{risk}.charge"] for risk in theirs} == close(theirs)
