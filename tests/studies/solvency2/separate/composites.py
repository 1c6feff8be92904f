"""Seeded random composites, as the raw tables that a firm has. Amounts are in thousands of euros."""

import random
from itertools import accumulate
from math import ceil
from types import SimpleNamespace

LINES = ("motor_liability", "fire", "liability", "income")
PERILS = ("windstorm", "earthquake", "flood", "hail")
CURRENCIES = {"DE": "EUR", "FR": "EUR", "IT": "EUR", "US": "USD"}
ZONES = {"DE": 95, "AT": 77, "CH": 26}


def composite(seed):
    chance = random.Random(seed)
    size = 10 ** chance.uniform(3.7, 4.7)
    curves = {currency: _curve(chance) for currency in ("EUR", "USD")}
    adjustment, first = chance.uniform(0.001, 0.006) * bool(seed % 4), chance.uniform(0.2, 0.8)
    return SimpleNamespace(
        curves=curves,
        adjusted={year: rate + adjustment * min(1, 20 / year) for year, rate in curves["EUR"].items()},
        triangles={line: _triangle(chance, size) for line in LINES},
        net_shares={line: chance.uniform(0.5, 0.95) for line in LINES},
        loading=chance.uniform(0, 0.1),
        reinsurers={"Isar Re": first, "Loire Re": 1 - first},
        flows=list(_flows(chance, size)),
        assets=list(_assets(chance, size, curves)),
        derivatives=_derivatives(chance, size, curves["EUR"]),
        sums=list(_sums(chance, size)),
        base=_base(chance, size),
    )


def bond_payments(term, coupon):
    """For a nominal of 1, with a coupon each year back from the last."""
    return {term - back: coupon + (back == 0) for back in range(ceil(term))}


def _curve(chance):
    short, long = chance.uniform(-0.005, 0.045), chance.uniform(0.015, 0.04)
    return {year: long + (short - long) * 0.9**year for year in range(1, 101)}


def _triangle(chance, size):
    speed, first = chance.uniform(0.2, 0.7), size * chance.uniform(0.3, 1)
    paid = ([first * speed**age * chance.uniform(0.6, 1.4) for age in range(n)] for n in range(7, 0, -1))
    return [list(accumulate(row)) for row in paid]


def _flows(chance, size):
    for segment, provision, currency, scale, years in (
        ("life.with_profit", "guaranteed", "EUR", 1, 60),
        ("life.with_profit", "discretionary", "EUR", 0.05, 40),
        ("life.other", "guaranteed", "EUR", 0.3, 30),
        ("life.other", "guaranteed", "USD", 0.2, 20),
        ("life.linked", "guaranteed", "EUR", 0.2, 20),
        ("fire", "premium", "EUR", 0.2, 4),
    ):
        kept = chance.uniform(0.7, 0.95) if segment in ("life.other", "fire") else 1
        for year in range(chance.randint(years // 2, years)):
            gross = size * scale * 0.95**year * chance.uniform(0.5, 1.5)
            row = {"segment": segment, "provision": provision, "currency": currency, "year": 2027 + year}
            yield row | {"gross": gross, "net": kept * gross}


def _assets(chance, size, curves):
    def asset(cic, issuer, country, scale, **more):
        row = {"cic": cic, "counterparty": issuer, "country": country, "currency": CURRENCIES[country]}
        return row | {"name": issuer, "value": size * scale * chance.uniform(0.2, 1.8), **more}

    def bond(cic, issuer, country, scale, step):
        term, coupon = chance.uniform(0.3, longest), chance.uniform(0, 0.06)
        rate = curves[CURRENCIES[country]][ceil(term)] + chance.uniform(0, 0.004)
        worth = {time: paid * (1 + rate) ** -time for time, paid in bond_payments(term, coupon).items()}
        duration = sum(time * each for time, each in worth.items()) / sum(worth.values()) / (1 + rate)
        return asset(cic, issuer, country, scale, step=step, term=term, coupon=coupon, duration=duration)

    longest = chance.choice([8, 25, 45])
    for country in CURRENCIES:
        step = chance.randint(0, 4)
        yield from (bond(f"{country}11", f"State {country}", country, 1.3, step) for _ in range(3))
    for name in ("Alder", "Birch", "Cedar", "Elm", "Fir", "Larch", "Maple", "Oak"):
        country, step = chance.choice(list(CURRENCIES)), chance.choice([None, *range(7)])
        yield from (bond(f"{country}21", name, country, 0.6, step) for _ in range(chance.randint(1, 3)))
        if chance.random() < 0.6:
            yield asset(f"{chance.choice([country, country, 'XL'])}31", name, country, 0.6)
    for name, country in (("Quay House", "DE"), ("Mill Yard", "US")):
        yield asset("XT91", None, country, 2.5, name=name)
    for name, country in (("Harbour Bank", "DE"), ("Prairie Bank", "US")):
        yield asset("XT72", name, country, 1, step=2 if country == "DE" else chance.randint(1, 4))
    yield asset("DE41", "Unit Fund", "DE", 2, linked="yes")


def _derivatives(chance, size, rates):
    def contract(name, cic, bank, step, **terms):
        credit = {"qualifying": chance.choice(["yes", "yes", "no"]), "rolled": chance.choice(["yes", "no"])}
        return dict(name=name, cic=cic, counterparty=bank, step=step, currency="EUR", **credit, **terms)

    sold, notional, years = size * chance.uniform(1, 6), size * chance.uniform(1, 8), chance.randint(3, 20)
    fixed, receives = chance.uniform(0.015, 0.04), chance.choice(["fixed", "floating"])
    bond = sum(paid * (1 + rates[time]) ** -time for time, paid in bond_payments(years, fixed).items())
    forward = {"bought_currency": "EUR", "bought": sold, "sold_currency": "USD", "sold": sold}
    forward |= {"term": chance.uniform(0.1, 1.5), "value": sold * chance.uniform(-0.01, 0.01)}
    swap = {"notional": notional, "fixed_rate": fixed, "receives": receives, "term": years}
    swap["value"] = notional * (bond - 1) * (1 if receives == "fixed" else -1)
    return [
        contract("Forward", "XTE2", "Canal Bank", chance.randint(1, 4), **forward),
        contract("Swap", "XTD1", "Harbour Bank", 2, **swap),
    ]


def _sums(chance, size):
    for peril in PERILS:
        for region in chance.sample(list(ZONES), 2):
            for zone in chance.choices(range(1, ZONES[region] + 1), k=5):
                fire, marine, motor = (size * scale * chance.random() for scale in (200, 10, 5))
                row = {"peril": peril, "region": region, "zone number": zone}
                yield row | {"fire": fire, "marine": marine, "motor": motor}


def _base(chance, size):
    """Only what no table gives."""
    amounts = {
        "balance.solvency2.insurance_receivables": 0.5,
        "balance.solvency2.trade_payables": 0.4,
        "balance.accounting.government_bonds": 33,
        "balance.accounting.provisions.life": 26,
        "default.type2.receivables.exposure": 0.4,
        "default.type2.overdue.exposure": 0.1,
        "provisions.life.other.capital_at_risk": 50,
        "operational.life.earned": 2,
        "operational.life.prior": 2,
        "operational.nonlife.prior": 5,
        "operational.linked.expenses": 0.02,
        "capital.item.share_capital.tier1_unrestricted": 1,
        "nonlife.cat.fire.sum_insured": 1,
        "nonlife.cat.fire.mitigation": 0.5,
    }
    for peril in PERILS:
        cover = {"retention": 0.1, "limit": 0.6, "reinstatement_premium": 0.03}
        amounts |= {f"nonlife.cat.programme.{peril}.{name}": scale for name, scale in cover.items()}
    base = {key: size * scale * chance.uniform(0.8, 1.2) for key, scale in amounts.items()}
    base |= {f"nonlife.cat.programme.{peril}.reinstatements": chance.randint(0, 2) for peril in PERILS}
    for line in LINES:
        row, kept = f"{'health' if line == 'income' else 'nonlife'}.{line}", chance.uniform(0.6, 0.95)
        for year in ("last", "next"):
            gross = size * chance.uniform(1, 2)
            base |= {f"{row}.gross_earned_{year}": gross, f"{row}.earned_{year}": kept * gross}
        base[f"{row}.written_last"] = kept * gross
    for risk in ("mortality", "longevity", "expense", "lapse.mass"):
        rise = size * chance.uniform(0.1, 0.6)
        after = {"": 0, "shocked_": rise, "net_shocked_": rise * chance.uniform(0.5, 1)}
        base |= {f"life.{risk}.{when}liabilities": 15 * size + more for when, more in after.items()}
    for row, name in (("default.type1.r1", "Isar Re"), ("default.type1.r2", "Loire Re")):
        base |= {f"{row}.name": name, f"{row}.kind": "reinsurance"}
        base[f"{row}.step"] = f"step {chance.randint(1, 4)}"
    return base | {
        "general.undertaking": "composite",
        "general.date": "2026-12-31",
        "general.currency": "EUR",
        "general.unit": 1000,
        "market.equity.symmetric_adjustment": chance.uniform(-0.09, 0.09),
        "adjustment.tax_rate": chance.uniform(0.15, 0.3),
    }
