"""Interest rate risk: Art. 103 and 165 to 167."""

from math import exp, log

from .firm import added, loss, worst
from .law import interpolate

YEARS = range(1, 101)
SIGNS = {"up": 1, "down": -1}
WEIGHTS = {25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}  # Art. 46(1c); the rest is that of 15 to 20 years
CAPTIVE_DURATIONS = {"to1": 0.5, "to3": 2, "to5": 4, "to10": 7, "over10": 12}  # Art. 103(4)


def interest(firm):
    """The charge, and whether it is that of a rise."""
    up, down = (firm.put(f"market.interest_{way}", _scenario(firm, way)) for way in SIGNS)
    charge = firm.put("market.interest", worst(up, down))
    firm.note("interest", "up" if charge is up else "down", SIGNS)
    return charge, charge is up


def _scenario(firm, way):
    basic = {year: firm.spot(year) for year in YEARS}
    shocked = shocked_curve(firm, basic, way)
    flows = {
        side: (_present_value(firm, side, basic), _present_value(firm, side, shocked) - fall)
        for side, fall in _captive(firm, basic, shocked, way).items()
    }
    before, after = flows["assets"]
    flows["assets"] = before, after + firm(f"market.interest.formula.derivatives_{way}")
    home = _currency(firm, "market.interest.own", way, flows)
    nothing = dict.fromkeys(flows, (0, 0))
    return added([home, *(_currency(firm, row, way, nothing) for row in firm.rows("market.interest"))])


def _currency(firm, row, way, flows):
    (assets, assets_after), (debts, debts_after) = (
        (firm(f"{row}.{side}", before), firm(f"{row}.{side}_{way}", after))
        for side, (before, after) in flows.items()
    )
    fall = assets - assets_after - debts - firm(f"{row}.derivatives_{way}")
    return loss(fall + debts_after, fall + firm(f"{row}.net_liabilities_{way}", debts_after))


def shocked_curve(firm, basic, way):
    return _amended_curve(firm, basic, way) if firm.law.amended else _curve(firm.law, basic, way)


def _curve(law, basic, way):
    shocks = law.column("interest", way)
    moves = {year: rate * interpolate(shocks, year) for year, rate in basic.items()}
    if way == "up":
        return {year: basic[year] + max(move, law["interest up floor"]) for year, move in moves.items()}
    return {year: basic[year] - max(move, 0) for year, move in moves.items()}


def _amended_curve(firm, basic, way):
    law, sign, given = firm.law, SIGNS[way], "market.interest.extrapolation"
    point = int(firm(f"{given}.point", 20))
    floors = {
        law["interest 2027 floor short end"]: law["interest 2027 floor short"],
        law["interest 2027 floor long start"]: law["interest 2027 floor long"],
    }
    shocks = law.table(f"interest_{way}")

    def shocked(year, rate):
        rate = rate * (1 + sign * shocks[year]["relative_factor"]) + sign * shocks[year]["additive_shift"]
        return rate if way == "up" else max(rate, interpolate(floors, year))

    curve = {year: shocked(year, basic[year]) for year in range(1, point + 1)}

    # Art. 46, on the shocked rates and towards a shifted ultimate forward rate.
    far_forward = ((1 + basic[100]) ** 100 / (1 + basic[60]) ** 60) ** (1 / 40) - 1
    ultimate = log(1 + firm(f"{given}.ufr", far_forward) + sign * law["interest 2027 ufr shift"])
    currency = "sek" if firm("general.currency") == "SEK" else "other"
    speed = firm(f"{given}.speed", law[f"rfr extrapolation alpha {currency}"])
    growth = point * log(1 + curve[point])
    last = growth - (point - 1) * log(1 + curve.get(point - 1, 0))
    if (firm("general.currency"), point) == ("EUR", 20) and all(firm.has(f"{given}.y{n}") for n in WEIGHTS):
        last = (1 - sum(WEIGHTS.values())) * (growth - 15 * log(1 + curve[15])) / 5
        for year, weight in WEIGHTS.items():
            last += weight * (year * log(1 + shocked(year, firm(f"{given}.y{year}"))) - growth) / (year - 20)
    last = firm(f"market.interest.ends.{way}.forward", last)
    for year in YEARS[point:]:
        past = year - point
        forward = ultimate + (last - ultimate) * (1 - exp(-speed * past)) / (speed * past)
        curve[year] = exp((growth + past * forward) / year) - 1
    return curve


def _present_value(firm, side, curve):
    if side == "liabilities":  # the volatility adjustment is not shocked
        with_it = {year: firm(f"term_structure.adjusted.y{year}", firm.spot(year)) for year in YEARS}
        curve = {year: curve[year] + (with_it[year] - firm.spot(year)) for year in YEARS}
    discount = [1, *((1 + curve[year]) ** -year for year in YEARS)]
    if firm(f"market.interest.timing.{side}") == "through the year":
        discount = [1, *((discount[year - 1] + discount[year]) / 2 for year in YEARS)]
    return sum(firm(f"market.interest.flows.y{year}.{side}") * factor for year, factor in enumerate(discount))


def _captive(firm, basic, shocked, way):
    """Art. 103: the fall in the value of each side."""

    def fall(duration):
        rate = interpolate(basic, duration)
        if firm.law.amended:
            return duration * (interpolate(shocked, duration) - rate)
        stress = interpolate(firm.law.column("interest", way), duration)
        return duration * stress * (rate if way == "up" else -max(rate, 0))

    table = "market.interest.captive"
    assets = sum(
        firm(f"{table}.assets.{band}.value") * fall(years) for band, years in CAPTIVE_DURATIONS.items()
    )
    lines = firm.rows(f"{table}.lines")
    debts = sum(firm(f"{row}.value") * fall(firm(f"{row}.duration")) for row in lines)
    return {"assets": assets, "liabilities": debts}
