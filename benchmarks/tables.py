"""The raw tables of a fictional insurer, at any size."""

import math
import random
from collections.abc import Iterator
from datetime import date, timedelta

_TODAY = date(2026, 12, 31)
PLAIN_TYPES = {"bond": 60, "covered_bond": 8, "equity": 10, "cash": 3}
TYPES = PLAIN_TYPES | {"government": 15, "reinsurance": 4}
_LETTERS = ["AAA", "AA+", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BB", "B-", "CCC", "NR", ""]
_MOODYS = ["Aaa", "Aa1", "Aa3", "A1", "A2", "A3", "Baa1", "Baa2", "Ba2", "B3", "Caa2", "WR", ""]
_CATEGORIES = {"21": 50, "11": 20, "27": 8, "31": 12, "41": 3, "64": 2, "72": 1, "74": 1, "81": 2, "91": 1}
_PLACES = [
    *dict.fromkeys(("DE", "FR", "IT", "NL"), "EUR").items(),
    ("US", "USD"),
    ("GB", "GBP"),
    ("SE", "SEK"),
]

Records = Iterator[dict[str, object]]


def exposures(rows: int, types: dict[str, int] = TYPES) -> Records:
    """A counterparty has five exposures on average."""
    pick = random.Random(1)
    for kind in pick.choices(list(types), list(types.values()), k=rows):
        party, value = pick.randrange(rows // 5 + 1), pick.lognormvariate(6, 1.5)
        yield {
            "counterparty": f"Issuer {party}",
            "type": kind,
            "value": f"{value:.2f}",
            "rating": _LETTERS[party % len(_LETTERS)],
            "moodys": _MOODYS[party * 2 % len(_MOODYS)],
            "fitch": _LETTERS[party * 3 % len(_LETTERS)],
            "duration": f"{pick.uniform(0, 20):.2f}",
            "spread": f"{pick.uniform(0, 0.04):.4f}",
            "eea": "yes" if party % 3 else "no",
            "collateral": f"{value * 0.2:.2f}" if kind == "reinsurance" else "",
            "risk_mitigation": f"{value * 0.3:.2f}" if kind == "reinsurance" else "",
        }


def assets(rows: int) -> Records:
    """An issuer has ten assets on average, and a group three issuers. Codes and titles are unique."""
    pick = random.Random(1)
    for number, category in enumerate(pick.choices(list(_CATEGORIES), list(_CATEGORIES.values()), k=rows)):
        issuer, days = pick.randrange(rows // 10 + 1), pick.randrange(30, 11_000)
        country, currency = _PLACES[issuer % len(_PLACES)]
        debt = {
            "C0340": issuer % 7,
            "C0360": f"{days / 450:.2f}",
            "C0390": _TODAY + timedelta(days),
            "coupon": f"{pick.uniform(0, 0.05):.4f}",
        }
        yield {
            "C0040": f"XS{number:010}",
            "C0090": 1 if number % 20 == 0 else 2,
            "C0170": f"{pick.lognormvariate(11, 1.5):.2f}",
            "C0190": f"Asset {number}",
            "C0200": f"Issuer {issuer} AG",
            "C0240": f"Group {issuer // 3}",
            "C0270": country,
            "C0280": currency,
            "C0290": (country if currency == "EUR" else "LU") + category,
            **({} if category[0] in "349" else debt),
        }


def derivatives(rows: int) -> Records:
    """Swaps, forwards and puts in turn, with forty dealers. Their notionals add up to about 10 million."""
    pick = random.Random(1)
    for number in range(rows):
        dealer, years = pick.randrange(40), pick.uniform(1, 30)
        notional = round(pick.uniform(0.1, 1.9) * 1e7 / rows)
        swap = {"cic": "XTD1", "notional": notional, "fixed_rate": 0.027, "receives": "fixed", "term": years}
        forward = {"cic": "XTE2", "bought_currency": "EUR", "bought": notional, "sold_currency": "USD"}
        forward |= {"sold": notional, "term": years / 31}
        put = {"cic": "DEC1", "notional": notional, "position": "bought", "underlying": "DE31", "strike": 100}
        put |= {"underlying_price": 105, "volatility": 0.2, "term": years / 10, "value": notional / 20}
        party = {"id": f"D{number}", "counterparty": f"Dealer {dealer}", "step": 1 + dealer % 3}
        terms = {"currency": "EUR", "value": 0, "qualifying": "yes", "rolled": "yes"}
        yield dict.fromkeys(swap | forward | put, "") | party | terms | (swap, forward, put)[number % 3]


def daily_rates(days: int) -> Records:
    """A smooth curve, as a model gives it."""
    for years in (day / 365 for day in range(1, days + 1)):
        yield {"maturity": years, "spot": 0.031 - 0.012 * math.exp(-years / 6)}


def swaps(years: int) -> Records:
    return ({"maturity": n, "swap": f"{0.03 - 0.01 * math.exp(-n / 7):.5f}"} for n in range(1, years + 1))


def triangle(periods: int) -> Records:
    """Paid claims by month, up to the reporting date."""
    pick = random.Random(periods)
    for origin in range(periods):
        year, month = divmod(12 * (_TODAY.year + 1) - periods + origin, 12)
        ultimate, paid, row = pick.lognormvariate(8, 0.2), 0.0, {}
        for age in range(periods - origin):
            paid += ultimate * math.exp(-8 * age / periods) * pick.gammavariate(10, 0.1) / periods
            row[str(age + 1)] = f"{paid:.2f}"
        yield {"origin": f"{year}-{month + 1:02}", **row}


def cash_flows(rows: int) -> Records:
    """Monthly, for model points of 50 years each."""
    pick = random.Random(1)
    for number in range(rows):
        month = number % 600 + 1
        gross = pick.lognormvariate(4, 1) * math.exp(-month / 200)
        yield {"segment": "fire", "time": month / 12, "gross": f"{gross:.2f}", "net": f"{gross * 0.8:.2f}"}


def simulated_flows(simulations: int) -> Records:
    """Of 50 years each."""
    pick = random.Random(1)
    for simulation in range(1, simulations + 1):
        for year in range(1, 51):
            amount = f"{pick.lognormvariate(9, 0.2) * 0.9**year:.2f}"
            yield {"segment": "life.other", "simulation": simulation, "time": year, "gross": amount}


def run_off(years: int) -> Records:
    return ({"time": year, "scr": f"{9000 * 0.93**year:.2f}"} for year in range(years))


def sums_insured(rows: int) -> Records:
    """A row for each policy."""
    pick, zones = random.Random(1), {"DE": 95, "FR": 95, "NL": 90, "AT": 77}
    for region in pick.choices(list(zones), k=rows):
        sums = {"fire": f"{pick.lognormvariate(6, 1):.0f}", "motor": f"{pick.lognormvariate(3, 1):.0f}"}
        yield {"region": region, "zone number": pick.randint(1, zones[region]), **sums}
