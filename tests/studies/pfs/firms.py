"""Sound fictional life insurers, as returns of the PFS."""

from collections import Counter

import qis_workbook as qis
from tests.support.firms import firm

# The study's class, and the range of the book value over the market value: many held assets at cost.
CLASSES = {
    "government_bonds": ("government_bonds", 0.88, 1.03),
    "corporate_bonds": ("corporate_bonds", 0.9, 1.05),
    "asset_backed": ("corporate_bonds", 0.95, 1.1),
    "mortgages": ("loans", 0.9, 1.02),
    "deposits": ("cash", 1, 1),
    "cash": ("cash", 1, 1),
    "property": ("real_estate", 0.3, 1),
    "own_property": ("real_estate", 0.2, 1),
}
EQUITY = ("equity", 0.5, 1.1)
BANDS = {"aaa": "aaa_aa", "aa": "aaa_aa", "bb": "bb_b", "b": "bb_b"}
# The document's moderate and severe shocks.
SHOCKS = {"interest": (0.2, 0.3), "equity": (0.2, 0.35), "real_estate": (0.15, 0.25), "currency": (0.1, 0.25)}


def sound_return(seed):
    profile = firm(seed, "composite" if seed % 4 == 0 else "life")
    chance = profile.chance("pfs")
    euros, others = _balance_sheet(profile, chance)
    for amounts, more in (_credit(profile, euros), _events(profile, chance, euros)):
        euros, others = euros | amounts, others | more
    amounts = {key: profile.reported(amount) for key, amount in euros.items()}
    general = profile.general("2004-12-31") | {"general.discounting": "prescribed"}
    return qis.read({"study": "pfs"} | general | amounts | others)


def _balance_sheet(profile, chance):
    held, others = Counter(), {}
    for name, value in profile.investments.items():
        code, low, high = CLASSES.get(name, EQUITY)
        held.update(
            {f"assets.{code}.market": value, f"assets.{code}.current": value * chance.uniform(low, high)}
        )
    euros = dict(held)
    for code in ("government_bonds", "equity"):
        if chance.happens(0.3) and (value := held[f"assets.{code}.market"]):
            euros[f"assets.{code}.derivatives"] = value * chance.uniform(-0.04, 0.08)
    acquisition_costs = profile.written * chance.choice([0, chance.uniform(0.02, 0.5)])
    euros |= {
        "assets.other.market": profile.receivables,
        "assets.other.current": profile.receivables + acquisition_costs,
        "assets.linked.market": profile.linked_assets,
        "assets.linked.current": profile.linked_assets,
        "liabilities.other.current": profile.payables + profile.subordinated,
        "liabilities.nonlife": profile.prudence * sum(line.provisions for line in profile.lines.values()),
    }
    for number, (name, book) in enumerate(profile.products.items(), 1):
        row = f"liabilities.r{number}"
        others |= {f"{row}.name": name, f"{row}.duration": round(book.duration, 1)}
        euros |= {
            f"{row}.current": book.booked,
            f"{row}.best_estimate": book.provisions - book.discretionary,
            f"{row}.bonuses": book.discretionary,
            f"{row}.risk_margin": book.booked * chance.between(0.005, 0.06) + book.capital_at_risk * 3e-4,
            f"{row}.options": book.booked * chance.choice([0, chance.between(0.002, 0.08)]),
        }
    booked = sum(book.ceded * book.booked for book in profile.products.values())
    booked += sum(line.ceded * line.provisions * profile.prudence for line in profile.lines.values())
    for number, (_, share) in enumerate(profile.reinsurers if booked else (), 1):
        others[f"reinsurance.r{number}.name"] = f"Reinsurer {number}"
        euros[f"reinsurance.r{number}.current"] = share * booked
        euros[f"reinsurance.r{number}.value"] = share * profile.recoverables
    return euros, others


def _credit(profile, euros):
    exposures = Counter({"aaa_aa": euros.get("assets.government_bonds.market", 0), "a": profile.recoverables})
    exposures["unrated"] = euros.get("assets.loans.market", 0) + profile.receivables
    for rating, share in profile.bond_ratings.items():
        exposures[BANDS.get(rating, rating)] += share * euros.get("assets.corporate_bonds.market", 0)
    return {f"credit.exposure.{band}": amount for band, amount in exposures.items()}, {}


def _events(profile, chance, euros):
    """Each effect at the moderate shock; guarantees make the severe one more than proportional."""
    books = profile.products.values()
    bonds = sum(
        euros.get(f"assets.{code}.market", 0) for code in ("government_bonds", "corporate_bonds", "loans")
    )
    shift = 0.2 * profile.spot_rate(5)
    on_assets = bonds * profile.bond_duration * shift
    on_liabilities = sum(book.provisions * book.duration for book in books) * shift
    way = 1 if on_liabilities > on_assets else -1
    passed_on = chance.uniform(0.1, 0.7) if any(book.discretionary for book in books) else 0
    effects = {"interest": (way * on_assets, way * on_liabilities)}
    for event in ("equity", "real_estate"):
        fall = (
            SHOCKS[event][0]
            * euros.get(f"assets.{event}.market", 0)
            * chance.choice([1, chance.uniform(0.4, 1)])
        )
        effects[event] = (-fall, -fall * passed_on)
    effects["currency"] = (-0.1 * abs(sum(profile.foreign.values())), 0)
    strain = sum(
        0.1 * book.capital_at_risk * book.claim_rate * book.duration + 0.01 * book.booked for book in books
    )
    effects["underwriting"] = (strain * max(book.ceded for book in books) * 0.8, strain)
    effects["lapse"] = (
        0,
        sum(book.surrender_strain * book.lapse_rate for book in books) * chance.uniform(-1, 3),
    )

    amounts, tests = {}, {}
    for event, (assets, liabilities) in effects.items():
        moderate, severe = SHOCKS.get(event, (1, 2))
        for severity, scale in (("moderate", 1), ("severe", severe / moderate * chance.uniform(0.95, 1.3))):
            tests[f"events.{severity}.{event}.test"] = "decrease"
            amounts[f"events.{severity}.{event}.assets"] = assets * scale
            amounts[f"events.{severity}.{event}.liabilities"] = liabilities * scale
    return amounts, tests
