"""Catastrophe risk, after reinsurance: Art. 90c, 119 to 135 and 160 to 163."""

from math import hypot, sqrt

from .firm import REGIONS, concentration_index, loss

PERILS = ("windstorm", "earthquake", "flood", "hail", "subsidence")
EVENTS = ("death", "permanent", "temporary", "medical")  # Annex XVI
CARE = ("hospital", "doctor", "no_care")
LIABILITY_GROUPS = ("professional", "employers", "directors", "other", "non_proportional")  # Annex XI
OTHER_GROUPS = ("transport", "np_transport", "miscellaneous", "np_casualty", "np_credit")  # Annex XII
MOTOR_INDEXATION = 1.35  # The project's stand-in for the unknown formula of 2027.


def nonlife_catastrophe(firm):
    def put(name, charge):
        return firm.put(f"nonlife.cat.summary.{name}.net", charge)

    natural = put("natural", hypot(*(put(peril, _peril(firm, peril)) for peril in PERILS)))
    man_made = put("man_made", hypot(*(put(name, charge) for name, charge in _man_made(firm).items())))
    return hypot(natural + put("np_property", _np_property(firm)), man_made, put("other", _other(firm)))


def _net(firm, risk, gross):
    """No more can be recovered than is lost."""
    return max(gross - firm(f"{risk}.mitigation"), 0) + firm(f"{risk}.reinstatement")


def _weighted(firm, risk, names, weights):
    return sum(firm(f"{risk}.{name}") * weight for name, weight in zip(names, weights, strict=True))


def _peril(firm, peril):
    law, risk = firm.law, f"nonlife.cat.{peril}"
    regions = [row["region"] for row in law.rows("natcat_country_factors") if row["peril"] == peril]
    charges = {region: _region(firm, peril, f"{risk}.{region.lower()}") for region in regions}
    if peril == "subsidence":
        return law.aggregate("natcat_corr_subsidence", charges) if law.amended else charges["FR"]
    terms = law.table("natural_other_factors")[peril]
    premiums = [firm(f"{risk}.premium.{region}") for region in REGIONS]
    spread_out = terms["div_weight"] * concentration_index(premiums[4:]) + terms["base_weight"]
    elsewhere = _net(firm, f"{risk}.other", terms["multiplier"] * spread_out * sum(premiums))
    return hypot(law.aggregate(f"natcat_corr_{peril}", charges), elsewhere)


def _region(firm, peril, region):
    specified = firm(f"{region}.specified_loss")
    if peril in ("earthquake", "subsidence"):
        return _after_reinsurance(firm, peril, region, [specified])
    shares = firm.law.column(f"natural_{peril}_events", "factor")
    a, b = (
        _after_reinsurance(
            firm, peril, f"{region}.{s.lower()}", [specified * shares[f"{s}/{n}"] for n in (1, 2)]
        )
        for s in "AB"
    )
    return firm.most(peril, a=a, b=b)


def _after_reinsurance(firm, peril, scenario, events):
    """A quota share and then one layer, unless the scenario's recoveries are given."""
    share, retention, limit, reinstatements, premium = (
        firm(f"nonlife.cat.programme.{peril}.{name}")
        for name in ("quota_share", "retention", "limit", "reinstatements", "reinstatement_premium")
    )
    claimed = sum(min(max(event * (1 - share) - retention, 0), limit) for event in events)
    layer = min(claimed, limit * (1 + reinstatements))
    reinstated = min(layer / limit, reinstatements) if limit else 0
    recoveries = firm(f"{scenario}.recoveries", share * sum(events) + layer)
    return max(sum(events) - recoveries, 0) + firm(f"{scenario}.reinstatement_premiums", premium * reinstated)


def _np_property(firm):
    law, risk = firm.law, "nonlife.cat.np_property"
    index = concentration_index([firm(f"{risk}.region.{region}") for region in REGIONS])
    spread_out = law["nonprop property div weight"] * index + law["nonprop property base weight"]
    return _net(firm, risk, law["nonprop property multiplier"] * spread_out * firm(f"{risk}.premium"))


def _man_made(firm):
    law = firm.law

    def net(name, *parts, factor=1):
        risk = f"nonlife.cat.{name}"
        return _net(firm, risk, factor * sum(firm(f"{risk}.{part}") for part in parts))

    factors = zip(LIABILITY_GROUPS, law.column("liability_cat_factors", "factor").values(), strict=True)
    lost = law["credit cat default fraction"]
    recession = law["credit cat recession fraction"] * firm("nonlife.credit.gross_earned_next")
    return {
        "motor": _net(firm, "nonlife.cat.motor", _motor(firm)),
        "marine": hypot(
            net("marine.vessel", "hull", "liability", "pollution"),
            net("marine.platform", "property", "wreckage", "income", "well", "liability"),
        ),
        "aviation": net("aviation", "hull", "liability"),
        "fire": _net(firm, "nonlife.cat.fire", firm("nonlife.cat.fire.sum_insured", _simplified_fire(firm))),
        "liability": law.aggregate(
            "corr_liability_cat", [net(f"liability.{group}", "premium", factor=f) for group, f in factors]
        ),
        "credit": hypot(
            sum(net(f"credit.default.{rank}", "exposure", factor=lost) for rank in ("first", "second")),
            _net(firm, "nonlife.cat.credit.recession", recession),
        ),
    }


def _motor(firm):
    law = firm.law
    high, low = (firm(f"nonlife.cat.motor.{limit}_limit_vehicles") for limit in ("high", "low"))
    count = high + law["motor cat low weight"] * low
    count += law["motor cat capped weight"] * min(low, law["motor cat count cap"])
    euros = firm.most("motor", floor=law["motor cat floor"], fleet=law["motor cat multiplier"] * sqrt(count))
    gross = firm.from_euros(euros) if high + low else 0
    return firm("nonlife.cat.motor.amended.loss", MOTOR_INDEXATION * gross) if law.amended else gross


def _simplified_fire(firm):
    law, risk = firm.law, "nonlife.cat.fire.simplified"
    share = max(firm(f"{risk}.market_share"), law["simplified fire market share floor"])
    dwellings = law["simplified fire residential multiplier"] * firm(f"{risk}.average") * share
    return max(dwellings, *(firm(f"{risk}.{use}") for use in ("industrial", "commercial", "residential")))


def _other(firm):
    factors = zip(OTHER_GROUPS, firm.law.column("other_nonlife_cat_factors", "factor").values(), strict=True)
    first, second, *rest = (factor * firm(f"nonlife.cat.other.{group}.premium") for group, factor in factors)
    return _net(firm, "nonlife.cat.other.total", hypot(first + second, *rest))


def health_catastrophe(firm):
    law, mass, crowded, medical = firm.law, [], [], 0
    events = law.column("health_accident_event_weights", "weight").values()
    care = law.column("health_pandemic_care_weights", "weight").values()
    for country, share in law.column("health_mass_accident_regions", "affected_share").items():
        risk = f"health.cat.mass_accident.{country[:2].lower()}"
        mass.append(_net(firm, risk, share * _weighted(firm, risk, EVENTS, events)))
    for country in firm.names("health.cat.concentration"):
        risk = f"health.cat.concentration.{country}"
        crowded.append(_net(firm, risk, firm(f"{risk}.persons") * _weighted(firm, risk, EVENTS, events)))
    for country in firm.names("health.cat.pandemic"):
        risk = f"health.cat.pandemic.{country}"
        medical += firm(f"{risk}.persons") * _weighted(firm, risk, CARE, care)
    income = law["health pandemic income factor"] * firm("health.cat.pandemic.total.exposure")
    pandemic = _net(
        firm, "health.cat.pandemic.total", income + law["health pandemic symptomatic share"] * medical
    )

    def put(name, charge):
        return firm.put(f"health.cat.{name}", loss(charge, charge - firm(f"health.cat.{name}.absorbed")))

    charges = {
        "mass_accident": put("mass_accident", hypot(*mass)),
        "accident_concentration": put("concentration", hypot(*crowded)),
        "pandemic": put("pandemic", pandemic),
    }
    return firm.put("health.cat.total", firm.aggregate("corr_health_cat", charges))
