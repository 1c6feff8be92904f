"""Market risk: Art. 164 to 188."""

from math import ceil, hypot

from . import spread
from .firm import Charge, added, loss, worst
from .interest import interest

EQUITIES = {
    "type1": "type1",
    "type2": "type2",
    "project": "infrastructure",
    "corporate": "infrastructure_corporate",
}


def market(firm):
    rates, rise_binds = interest(firm)
    value = firm("market.property.exposure")
    exposed = value + firm("market.own.property.derivatives")
    charges = {
        "interest": rates,
        "equity": firm.put("market.equity", _equity(firm)),
        "property": _shocked(firm, "property", value, exposed * firm.law["property"]),
        "spread": firm.put("market.spread", _spread(firm)),
        "concentration": firm.put("market.concentration", _concentration(firm)),
        "currency": firm.put(
            "market.currency", added(_currency(firm, r) for r in firm.rows("market.currency"))
        ),
    }
    matrix = "corr_market_up" if rise_binds else "corr_market_down"
    return firm.put("market.total", firm.aggregate(matrix, charges))


def _shocked(firm, name, value, fall, further=0):
    """The loss on the assets, or that of the firm's own model, with the move of the liabilities."""
    own = f"market.own.{name}"
    before, fall = firm(f"{own}.liabilities"), fall - firm(f"{own}.protection")
    after = firm(f"{own}.liabilities_after", before)
    lost = value - firm(f"{own}.assets_after", value - fall) + further - before
    return firm.put(f"market.{name}", loss(lost + after, lost + firm(f"{own}.net_liabilities_after", after)))


def _equity(firm):
    law, shocks, charges = firm.law, firm.law.table("equity"), {}
    adjustment = firm.least(
        "adjustment", given=firm("market.equity.symmetric_adjustment"), cap=law["sa limit"]
    )
    adjustment = firm.most("adjustment below", given=adjustment, floor=-law["sa limit"])
    for name, category in EQUITIES.items():
        ordinary, strategic, long_term, by_duration = (
            firm(f"market.equity.{name}.{kind}.exposure")
            for kind in ("ordinary", "strategic", "long_term", "duration_based")
        )
        shock = shocks[category]["base"] + shocks[category]["sa_weight"] * adjustment
        # The 22% of Art. 170 has no row of its own in the table.
        further = strategic * shocks["strategic"]["base"] + long_term * shocks["long_term"]["base"]
        further += by_duration * 0.22
        exposed = ordinary + firm(f"market.own.equity.{name}.derivatives")
        charges[category] = _shocked(firm, f"equity.{name}", ordinary, exposed * shock, further)
    return firm.aggregate("corr_equity", charges)


def _spread(firm):
    further = {"bonds": firm("market.spread.simplified.linked.rise")}
    charges = []
    for group, classes in spread.classes(firm).items():
        rows = [
            _shocked(firm, f"spread.{name}", *held, further.get(name, 0)) for name, held in classes.items()
        ]
        charges.append(firm.put(f"market.spread.{group}", added(rows)))
    held, ways = firm.total("market.spread.derivatives", "value"), ("widening", "narrowing")
    wider, narrower = (
        _shocked(firm, f"spread.{way}", held, held - firm.total("market.spread.derivatives", way))
        for way in ways
    )
    derivatives = firm.put("market.spread.derivatives", worst(wider, narrower))
    firm.note("credit derivatives", ways[derivatives is not wider], ways)
    return added([*charges, derivatives])


def _concentration(firm):
    losses = [_single_name(firm, row) for row in firm.rows("market.concentration")]
    formula = firm.put("market.concentration.formula", hypot(*losses, firm("market.concentration.further")))
    gross = firm("market.concentration.own_charge", formula)
    return Charge(gross, firm("market.concentration.own_net_charge", gross))


def _single_name(firm, row):
    law, kind = firm.law, firm(f"{row}.kind")
    step = ceil(firm(f"{row}.step", law["concentration residual quality"]))
    threshold = law.column("concentration_threshold", "value")[step]
    factor = law.column("concentration_factor", "value")[step]
    if kind == "property":
        threshold, factor = law["concentration property threshold"], law["concentration property factor"]
    elif kind == "covered" and step <= 1:
        threshold = law["concentration covered threshold"]
    elif kind == "captive" and step <= 2:
        threshold = law["captive concentration threshold"]
    elif kind in ("government", "regional"):
        factor = law.column("concentration_sovereign_factor", "value")[2 if kind == "regional" else step]
    return factor * max(firm(f"{row}.exposure") - threshold * firm("market.concentration.assets"), 0)


def _currency(firm, row):
    pair = {firm("general.currency"), firm(f"{row}.currency")}
    pegs = [
        p["factor"]
        for p in firm.law.rows("currency_peg_factors")
        if {p["currency_a"], p["currency_b"]} == pair
    ]
    shock = pegs[0] if pegs else firm.law["currency standard"]
    held = firm(f"{row}.assets") + firm(f"{row}.other_assets") - firm(f"{row}.liabilities")
    scenarios = []
    for way, move in (("up", shock), ("down", -shock)):
        lost = -move * (held + firm(f"{row}.derivatives_{way}"))
        gross = firm(f"{row}.own_loss_{way}", lost)
        scenarios.append(loss(gross, firm(f"{row}.own_net_loss_{way}", gross)))
    return worst(*scenarios)
