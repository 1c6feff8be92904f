"""Sound fictional insurers, drawn from the economics of their business. No study's limits went into them.

`firm(seed)` gives a profile in euros. A study's tests turn it into a return: `firm.general()` has the
`general.*` inputs, `firm.reported(euros)` is an amount as the firm would type it, and `firm.chance(topic)`
draws what only that study asks for. Seeds under `FRESH` are for tuning limits, the others for measuring.
"""

import math
import random
from dataclasses import dataclass, replace

FRESH = 10_000
KINDS = {"nonlife": 42, "life": 26, "composite": 13, "health": 10, "reinsurer": 9}
# Country, currency, euros for one of it at the end of 2009, and the level of long interest rates.
HOMES = [
    *[(country, "EUR", 1, 0.04) for country in ("DE", "FR", "NL", "IT", "ES", "BE", "IE", "LU")],
    ("GB", "GBP", 1.126, 0.045),
    ("SE", "SEK", 0.0975, 0.037),
    ("DK", "DKK", 0.1344, 0.04),
    ("NO", "NOK", 0.1205, 0.047),
    ("PL", "PLN", 0.2436, 0.06),
    ("CZ", "CZK", 0.0378, 0.04),
    ("HU", "HUF", 0.0037, 0.075),
    ("IS", "ISK", 0.00556, 0.08),
    ("LI", "CHF", 0.674, 0.025),
]
# The usual loss ratio, the mean years until a claim is paid, and the weight in a mixed book.
HEALTH_LINES = {"medical": (0.82, 0.3, 3), "income": (0.55, 2.2, 1), "workers": (0.78, 5.5, 1)}
DIRECT_LINES = {
    "motor_liability": (0.8, 3.2, 5),
    "motor_other": (0.68, 0.35, 3),
    "marine": (0.68, 1.8, 0.7),
    "fire": (0.62, 0.9, 5),
    "liability": (0.66, 5.5, 2),
    "credit": (0.55, 1.6, 0.4),
    "legal": (0.56, 2.4, 0.5),
    "assistance": (0.55, 0.3, 0.3),
    "miscellaneous": (0.55, 1.1, 0.6),
}
NON_PROPORTIONAL_LINES = {
    "np_property": (0.55, 1.9, 3),
    "np_casualty": (0.75, 8, 2),
    "np_marine": (0.65, 2.8, 1),
    "np_health": (0.65, 3.5, 0.4),
}
LINES = HEALTH_LINES | DIRECT_LINES | NON_PROPORTIONAL_LINES
# Ranges of the provisions per premium, the capital at risk per premium, and the duration.
PRODUCTS = {
    "with_profit": ((6, 18), (1, 12), (6, 16)),
    "linked": ((2.5, 10), (0.1, 4), (5, 14)),
    "term": ((0.3, 4), (150, 600), (4, 12)),
    "annuities": ((6, 25), None, (8, 15)),
    "disability": ((1.5, 9), (30, 150), (5, 13)),
    "health": ((2, 9), None, (9, 22)),
}
# How many insurers hold each class, and the range of its weight where they do.
ASSET_CLASSES = {
    "government_bonds": (0.92, 0.1, 0.7),
    "corporate_bonds": (0.85, 0.05, 0.55),
    "listed_equities": (0.7, 0.01, 0.25),
    "unlisted_equities": (0.3, 0.003, 0.06),
    "property": (0.5, 0.01, 0.15),
    "own_property": (0.4, 0.003, 0.04),
    "funds": (0.4, 0.02, 0.4),
    "participations": (0.3, 0.005, 0.15),
    "asset_backed": (0.2, 0.005, 0.06),
    "mortgages": (0.25, 0.01, 0.2),
    "deposits": (0.4, 0.01, 0.3),
    "cash": (1, 0.005, 0.15),
}
_BOND_RATINGS = {"aaa": 2, "aa": 3, "a": 4, "bbb": 2, "bb": 0.3, "b": 0.1, "unrated": 0.4}


class Chance(random.Random):
    def between(self, low, high):
        """Evenly in the logarithm, as sizes and multiples are spread."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def happens(self, probability):
        return self.random() < probability

    def around(self, value, spread=0.2):
        return value * self.lognormvariate(0, spread)

    def pick(self, weights):
        return self.choices(list(weights), list(weights.values()))[0]

    def shares(self, weights, spread=0.7):
        """Shares that add up to 1, scattered around these weights."""
        drawn = {name: self.around(weight, spread) for name, weight in weights.items()}
        return {name: weight / sum(drawn.values()) for name, weight in drawn.items()}

    def some(self, weights, count):
        return {name: weights[name] for name in self.sample(list(weights), min(count, len(weights)))}


@dataclass(frozen=True)
class Line:
    """A non-life or short-term health line. Amounts are gross best estimates, in euros."""

    written: float
    growth: float
    """Of premiums, from one year to the next."""
    loss_ratio: float
    expense_ratio: float
    ceded: float
    """The reinsurers' share of premiums and of provisions."""
    unearned: float
    claims: float
    duration: float

    @property
    def combined_ratio(self):
        return self.loss_ratio + self.expense_ratio

    @property
    def earned(self):
        return self.written * (1 + 1 / (1 + self.growth)) / 2

    @property
    def premium_provision(self):
        return self.unearned * (self.loss_ratio + self.expense_ratio / 3)

    @property
    def provisions(self):
        return self.claims + self.premium_provision


@dataclass(frozen=True)
class Product:
    """A book of life or long-term health contracts. Amounts are gross, in euros."""

    written: float
    growth: float
    ceded: float
    provisions: float
    """The best estimate. That of term insurance may be negative."""
    booked: float
    """The provisions in the accounts."""
    discretionary: float
    capital_at_risk: float
    claim_rate: float
    """Of death, or of disablement, in a year."""
    lapse_rate: float
    surrender_strain: float
    """Surrender values less the best estimate, summed over the contracts where that is positive."""
    expenses: float
    duration: float


@dataclass(frozen=True)
class Firm:
    seed: int | str
    kind: str
    traits: frozenset
    """Of monoline, run-off, reinsured, loss-making, start-up, captive and mutual."""
    country: str
    currency: str
    eur_rate: float
    unit: int
    decimals: int
    short_rate: float
    long_rate: float
    tax_rate: float
    prudence: float
    """Booked non-life provisions over their best estimate."""
    lines: dict
    products: dict
    reinsurers: list
    """The rating of each, and its share of what is ceded."""
    capital: float = 0
    """Assets less liabilities at market value, before any risk margin and deferred tax."""
    subordinated: float = 0
    payables: float = 0
    receivables: float = 0
    investments: dict = None
    """Market values by class, without the assets of linked business."""
    bond_ratings: dict = None
    """Shares of the corporate bonds."""
    bond_duration: float = 0
    foreign: dict = None
    """Assets less liabilities in each foreign currency."""

    @property
    def books(self):
        return [*self.lines.values(), *self.products.values()]

    @property
    def written(self):
        return sum(book.written for book in self.books)

    @property
    def provisions(self):
        return sum(book.provisions for book in self.books)

    @property
    def recoverables(self):
        return sum(book.ceded * max(0, book.provisions) for book in self.books)

    @property
    def linked_assets(self):
        return self.products["linked"].booked if "linked" in self.products else 0

    @property
    def assets(self):
        return sum(self.investments.values()) + self.linked_assets + self.recoverables + self.receivables

    @property
    def solvency1(self):
        """Roughly the margin that Solvency I requires, before its guarantee fund."""
        short = sum(
            max(0.17 * line.written, 0.04 * line.claims) * max(0.5, 1 - line.ceded)
            for line in self.lines.values()
        )
        return short + sum(
            (0.01 if name == "linked" else 0.04) * book.booked * max(0.85, 1 - book.ceded)
            + 0.002 * book.capital_at_risk * max(0.5, 1 - book.ceded)
            for name, book in self.products.items()
        )

    def spot_rate(self, years):
        return self.long_rate + (self.short_rate - self.long_rate) * math.exp(-(years - 1) / 5)

    def reported(self, euros):
        return round(euros / self.eur_rate / self.unit, self.decimals)

    def chance(self, topic):
        return Chance(f"{self.seed} {topic}")

    def general(self, date):
        return {
            "general.name": f"Fictional Insurance {self.seed}",
            "general.id": f"F-{self.seed}",
            "general.country": self.country,
            "general.undertaking": self.kind,
            "general.date": date,
            "general.currency": self.currency,
            "general.unit": self.unit,
        } | ({} if self.currency == "EUR" else {"general.eur_rate": self.eur_rate})


def firm(seed, kind=None, premiums=None):
    """`premiums` is the size of the business in a normal year, in euros."""
    chance = Chance(f"firm {seed}")
    kind = kind or chance.pick(KINDS)
    premiums = premiums or chance.between(1.5e6, 2e10 if chance.happens(0.3) else 1e9)
    traits = _traits(chance, kind)
    country, currency, eur_rate, long_rate = chance.choice(HOMES)
    local = premiums / eur_rate
    unit = chance.choice([1, 1000, 1000] if local < 3e8 else [1, 1000, 1000, 1_000_000])
    lines, products = _business(chance, kind, traits, premiums)
    panel = chance.shares(dict.fromkeys(range(chance.randint(1, 8)), 1))
    grades = {"AAA": 0.5, "AA": 4, "A": 5, "BBB": 1, "unrated": 0.4}
    profile = Firm(
        seed,
        kind,
        traits,
        country,
        currency,
        eur_rate,
        unit,
        decimals=0 if local / unit > 2e4 else 2,
        short_rate=long_rate * chance.uniform(0.2, 1.05),
        long_rate=chance.around(long_rate, 0.08),
        tax_rate=chance.uniform(0.12, 0.35),
        prudence=chance.uniform(1.02, 1.4),
        lines=lines,
        products=products,
        reinsurers=[(chance.pick(grades), share) for share in panel.values()],
    )
    return _financed(chance, profile)


def group(seed):
    """The parent, then its related insurers, each with the share that the group holds."""
    chance = Chance(f"group {seed}")
    size = chance.between(3e7, 2e10)
    members = [(firm(f"{seed}.0", premiums=size), 1)]
    for number in range(1, round(chance.between(2, 14))):
        share = chance.choice([1, 1, 1, chance.uniform(0.51, 0.99), chance.uniform(0.2, 0.5)])
        premiums = max(1.5e6, size * chance.between(0.005, 1.5))
        members.append((firm(f"{seed}.{number}", premiums=premiums), round(share, 2)))
    return members


def _traits(chance, kind):
    odds = {"monoline": 0.25, "reinsured": 0.15, "loss-making": 0.15, "mutual": 0.2}
    traits = {trait for trait, probability in odds.items() if chance.happens(probability)}
    traits |= {chance.pick({"run-off": 1, "start-up": 0.6, None: 8.4})} - {None}
    if kind == "reinsurer" and chance.happens(0.4):
        traits = traits - {"mutual"} | {"captive"}
    return frozenset(traits)


def _business(chance, kind, traits, premiums):
    def weights(lines):
        return {name: weight for name, (_, _, weight) in lines.items()}

    short, long, life_share = {
        "nonlife": (weights(DIRECT_LINES | HEALTH_LINES), {}, 0),
        "life": ({}, {"with_profit": 5, "linked": 4, "term": 0.6, "annuities": 1.5, "disability": 0.4}, 1),
        "composite": (
            weights(DIRECT_LINES | HEALTH_LINES),
            {"with_profit": 5, "linked": 2, "term": 0.6, "annuities": 1, "health": 0.5},
            chance.uniform(0.1, 0.9),
        ),
        "health": (weights(HEALTH_LINES), {"health": 1}, chance.choice([0, 0, chance.uniform(0.3, 0.95)])),
        "reinsurer": (weights(LINES), {"term": 1}, chance.choice([0, 0, chance.uniform(0.1, 0.6)])),
    }[kind]

    def mix(names, share, most):
        count = 1 if "monoline" in traits else chance.randint(2, most)
        chosen = chance.shares(chance.some(names, count)) if share else {}
        return {name: part * share * premiums for name, part in chosen.items()}

    cession = chance.uniform(0.5, 0.92) if "reinsured" in traits else chance.choice([0, 1, 1, 1]) * 0.12
    lines = {n: _line(chance, n, size, traits, cession) for n, size in mix(short, 1 - life_share, 10).items()}
    books = {n: _product(chance, n, size, traits, cession) for n, size in mix(long, life_share, 5).items()}
    return lines, books


def _growth(chance, traits):
    return chance.uniform(0.3, 2) if "start-up" in traits else max(-0.3, chance.gauss(0.03, 0.08))


def _line(chance, name, size, traits, cession):
    usual_ratio, years, _ = LINES[name]
    loss_ratio = chance.around(usual_ratio, 0.15)
    if "loss-making" in traits:
        loss_ratio *= chance.uniform(1.2, 1.8)
    duration = chance.around(years, 0.3)
    maturity = 0.35 if "start-up" in traits else chance.uniform(0.2, 0.9) if "run-off" in traits else 1
    written = size * chance.choice([0, 0, 0.01]) if "run-off" in traits else size
    return Line(
        written=written,
        growth=-0.6 if "run-off" in traits else _growth(chance, traits),
        loss_ratio=loss_ratio,
        expense_ratio=chance.uniform(0.04, 0.12) if "captive" in traits else chance.uniform(0.12, 0.38),
        ceded=min(0.95, chance.around(cession, 0.1 if cession > 0.4 else 0.7)),
        unearned=written * chance.uniform(0.03, 0.55),
        claims=size * loss_ratio * duration * maturity * 0.9,
        duration=duration,
    )


def _product(chance, name, size, traits, cession):
    reserves, at_risk, years = PRODUCTS[name]
    booked = size * chance.between(*reserves) * (0.2 if "start-up" in traits else 1)
    written = size * chance.uniform(0, 0.25) if "run-off" in traits else size
    is_protection = name in ("term", "disability")
    profits = 0.3 if "loss-making" in traits else 1
    if name == "term":
        provisions = booked - size * chance.uniform(0.1, 1.5) * profits
    else:
        provisions = booked * (1 - chance.uniform(0, 0.07) * profits if name == "linked" else 1)
        provisions *= 1 if name == "linked" else chance.uniform(0.88, 1.08)
    shares_profits = name in ("with_profit", "health")
    strain = max(0, booked - provisions) + booked * chance.uniform(0.002, 0.03)
    return Product(
        written=written,
        growth=-0.1 if "run-off" in traits else _growth(chance, traits),
        ceded=0 if name == "linked" else min(0.95, cession * (1 if is_protection or cession > 0.4 else 0.1)),
        provisions=provisions,
        booked=booked,
        discretionary=provisions * chance.between(0.02, 0.3) * profits if shares_profits else 0,
        capital_at_risk=size * chance.between(*at_risk) if at_risk else 0,
        claim_rate=chance.between(0.008, 0.04) if name == "annuities" else chance.between(0.0008, 0.006),
        lapse_rate=0 if name == "annuities" else chance.between(0.015, 0.15),
        surrender_strain=0 if name == "annuities" else strain,
        expenses=size * chance.uniform(0.02, 0.2 if is_protection else 0.06) + booked * 0.001,
        duration=chance.uniform(*years),
    )


def _bad_year(profile):
    """Roughly what a very bad year costs, in claims and in the markets."""
    short = sum(
        (0.5 * line.written * max(1, 1 + line.growth) + 0.33 * line.claims) * (1 - 0.7 * line.ceded)
        + line.written * (name.startswith("np_") or name == "credit")
        for name, line in profile.lines.items()
    )
    return short + sum(
        (0.02 if name == "linked" else 0.16) * book.booked + 0.004 * book.capital_at_risk * (1 - book.ceded)
        for name, book in profile.products.items()
    )


def _financed(chance, profile):
    """Capital follows the risks, and is invested with the provisions."""
    multiple = chance.between(1.3, 2.5) if "loss-making" in profile.traits else chance.between(1.8, 7)
    if profile.traits & {"mutual", "captive"}:
        multiple *= chance.between(1, 3)
    bad_year = _bad_year(profile) * profile.chance("capital").between(1, 2.5)
    capital = max(multiple * profile.solvency1, bad_year, chance.uniform(3.5e6, 8e6))
    subordinated = capital * chance.uniform(0.05, 0.35) if chance.happens(0.25) else 0
    turnover = profile.written + 0.02 * abs(profile.provisions)
    payables, receivables = (turnover * chance.between(0.02, 0.25) for _ in range(2))
    funding = profile.provisions + capital + subordinated + payables
    others = profile.linked_assets + profile.recoverables + receivables
    # A firm whose capital is tied up in future profits still needs money in the bank.
    invested = max(funding - others, 0.3 * capital)
    capital += invested - (funding - others)

    held = {
        name: chance.between(low, high)
        for name, (odds, low, high) in ASSET_CLASSES.items()
        if chance.happens(odds)
    }
    if invested < 5e7 and chance.happens(0.25):
        held = {chance.choice(["funds", "deposits", "government_bonds"]): 1, "cash": held["cash"]}
    investments = {name: invested * weight / sum(held.values()) for name, weight in held.items()}
    weight = sum(abs(book.provisions) for book in profile.books)
    duration = sum(abs(book.provisions) * book.duration for book in profile.books) / weight
    currencies = [code for code in ("USD", "GBP", "EUR", "CHF", "JPY") if code != profile.currency]
    return replace(
        profile,
        capital=capital,
        subordinated=subordinated,
        payables=payables,
        receivables=receivables,
        investments=investments,
        bond_ratings=chance.shares(chance.some(_BOND_RATINGS, chance.randint(3, 7)), 0.5),
        bond_duration=min(15, max(1, chance.around(1 + 0.6 * duration, 0.3))),
        foreign={
            code: invested * chance.between(0.002, 0.12) * chance.choice([1, 1, 1, -0.4])
            for code in chance.sample(currencies, chance.choice([0, 0, 1, 2, 3]))
        },
    )
