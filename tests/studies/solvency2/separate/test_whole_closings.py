"""A closing of random triangles and cash flows agrees with plain arithmetic on the same tables.

The inputs are worked out here payment by payment, and the separate implementation takes them to the ratio.
Not covered: the list of assets, which has its own oracle.
"""

import random
from collections import defaultdict
from math import ceil, floor

import pandas as pd
import pytest

from qis_workbook import actuarial

from .firm import Firm
from .interest import shocked_curve
from .law import Law
from .mcr import mcr
from .own_funds import own_funds
from .scr import scr

LINES, LIFE = ("motor_liability", "fire", "income"), ("other", "linked", "annuities")
PROBABILITIES = {"step 2": 0.0005, "step 3": 0.0024, "step 4": 0.012}  # Art. 199(2)


def chain_ladder(triangle):
    """The payments of each year to come."""
    to_come = defaultdict(float)
    for row in triangle:
        paid = row[-1]
        for year, age in enumerate(range(len(row), len(triangle))):
            older = [each for each in triangle if len(each) > age]
            factor = sum(each[age] for each in older) / sum(each[age - 1] for each in older)
            to_come[year + 0.5] += paid * (factor - 1)
            paid *= factor
    return to_come


def discount(rates, time):
    """Forward rates are constant within a year."""
    before, after = ((1 + rates.get(year, 0)) ** -year for year in (floor(time), ceil(time)))
    return before * (after / before) ** (time % 1)


def worth(flows, rates):
    return sum(amount * discount(rates, time) for time, amount in flows.items())


def net_of(gross, share, loading, chance, rates):
    """Art. 42 and 61, and expenses that stay with the undertaking."""
    timed = sum(a * discount(rates, t) * t * discount(rates, t) ** (1 / t) for t, a in gross.items())
    lost = 0.5 * chance / (1 - chance) * timed / worth(gross, rates)
    return {time: amount * (1 + loading - (1 - share) * (1 - lost)) for time, amount in gross.items()}


def inputs_of(provisions, used, basic):
    """`provisions` has the gross and the net payments, by the keys of the estimate and of its recoverable."""
    inputs = defaultdict(float)
    for (estimate, ceded), (gross, net) in provisions.items():
        inputs[estimate] = worth(gross, used)
        inputs[ceded] = worth(gross, used) - worth(net, used)
        inputs["default.type1.r1.exposure"] += inputs[ceded]
        for time, amount in net.items():
            for year in range(ceil(time)):
                left = amount * discount(basic, time) / discount(basic, year)
                inputs[f"risk_margin.projection.t{year}.best_estimate"] += left
    return inputs


def interest_of(provisions, used, basic, shocked):
    """Each payment under the shock for its own time. The adjustment is not shocked."""

    def rate(rates, time):
        return discount(rates, time) ** (-1 / time) - 1

    def move(curve, time):
        low, high = (curve[max(year, 1)] - basic[max(year, 1)] for year in (floor(time), ceil(time)))
        return low + (high - low) * (time % 1)

    owed = [item for (key, _), (_, net) in provisions.items() if "linked" not in key for item in net.items()]
    return {
        f"market.interest.own.liabilities{way}": sum(
            a * (1 + rate(used, t) + move(curve, t)) ** -t for t, a in owed
        )
        for way, curve in {"": basic, **shocked}.items()
    }


def figures_of(inputs, law):
    firm = Firm(dict(inputs), law)
    for each in (scr, mcr, own_funds):
        each(firm)
    return firm.figures


@pytest.mark.slow
@pytest.mark.parametrize(("year", "seed"), [(2026, 0), (2026, 1), (2027, 2), (2027, 3)])
def test_a_whole_closing_agrees(year, seed):
    chance, law = random.Random(year + 10 * seed), Law(year)
    short, long, adjustment = chance.uniform(0, 0.04), chance.uniform(0.02, 0.04), 0.002 * seed
    basic = {n: long + (short - long) * 0.9**n for n in range(1, 101)}
    used = {n: rate + adjustment * min(1, 20 / n) for n, rate in basic.items()}
    step, share, loading = (
        chance.choice(list(PROBABILITIES)),
        chance.uniform(0.5, 0.9),
        chance.uniform(0, 0.1),
    )
    provisions, paid, flows = {}, [], []
    for line in LINES:
        size, speed = chance.uniform(2e3, 2e4), chance.uniform(0.2, 0.7)
        triangle = [
            pd.Series([size * speed**age * chance.uniform(0.6, 1.4) for age in range(ages)]).cumsum().tolist()
            for ages in range(7, 0, -1)
        ]
        paid += [
            (line, 2020 + n, age, each) for n, row in enumerate(triangle) for age, each in enumerate(row)
        ]
        claims, key = chain_ladder(triangle), f"provisions.line.{line}.claims"
        loaded = {time: amount * (1 + loading) for time, amount in claims.items()}
        provisions[key, f"{key}_ceded"] = loaded, net_of(claims, share, loading, PROBABILITIES[step], used)
    for line in LIFE:
        gross = {n + 0.5: chance.uniform(500, 3000) * 0.95**n for n in range(chance.randint(10, 60))}
        flows += [(f"life.{line}", 2027 + floor(time), each, share * each) for time, each in gross.items()]
        key = f"provisions.life.{line}"
        provisions[f"{key}.best_estimate", f"{key}.ceded"] = (
            gross,
            net_of(gross, share, 0, PROBABILITIES[step], used),
        )
    typed = {
        "general.undertaking": "composite",
        "general.currency": "EUR",
        "general.unit": 1000,
        "balance.solvency2.cash": 200_000,
        "market.interest.flows.y3.assets": 90_000,
        "life.expense.liabilities": 50_000,
        "life.expense.shocked_liabilities": 53_000,
        "default.type1.r1.name": "Re",
        "default.type1.r1.kind": "reinsurance",
        "default.type1.r1.step": step,
        "default.type1.r1.mitigation": 4000,
    }

    options = {"reinsurers": "Re", "run_off": "together"}
    triangles = {"tail": 1, "net_share": share, "claims_expenses": loading, "simulations": 100}
    recipe = {
        "base": "firm",
        "curve": {"file": "rates", "volatility_adjustment": bool(adjustment)},
        "derive": [
            {"kind": "reserves", "file": "paid", **triangles, **options},
            {"kind": "provisions", "file": "flows", **options},
        ],
    }
    tables = {
        "firm": {"study": f"solvency2-{year}", "general.date": "2026-12-31", **typed},
        "rates": pd.DataFrame({"spot": basic, "with_adjustment": used}).rename_axis("maturity"),
        "paid": pd.DataFrame(paid, columns=["segment", "origin", "development", "amount"]),
        "flows": pd.DataFrame(flows, columns=["segment", "year", "gross", "net"]),
    }
    closed = actuarial.read_recipe(recipe, tables)

    typed |= {f"term_structure.first.y{n}": rate for n, rate in basic.items()}
    shocked = {f"_{way}": shocked_curve(Firm(typed, law), basic, way) for way in ("up", "down")}
    inputs = typed | inputs_of(provisions, used, basic) | interest_of(provisions, used, basic, shocked)
    without = figures_of(typed | inputs_of(provisions, basic, basic), law)
    expected = figures_of(
        inputs | {"risk_margin.initial_scr": without["risk_margin.reference.gross.total"]}, law
    )
    for key in ("scr.nonlife", "scr.health", "scr.default", "scr.operational", "risk_margin.total"):
        assert closed[key] == pytest.approx(expected[key], rel=1e-4), key
    # The sheet shares a payment between the year-ends around it.
    size = inputs["market.interest.own.liabilities"]
    assert closed["scr.market"] == pytest.approx(expected["scr.market"], abs=2e-4 * size)
    for key in ("scr.total", "mcr.total", "scr.ratio"):
        assert closed[key] == pytest.approx(expected[key], rel=3e-3), key
